//! What the commands that list some of a table's records share.

use clap::Args;
use slantwise_query::{Hints, Source};

use crate::commands::common::Common;
use crate::failure::Result;
use crate::output::Output;

#[derive(Args, Debug)]
pub(super) struct Listing {
    /// Append these fields of each record; '*' is all of them
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    select: Vec<String>,
    #[command(flatten)]
    pub(super) common: Common,
}

impl Listing {
    /// Also says whether the points can be drawn.
    pub(super) fn open(&self, output: &Output, globe: bool) -> Result<(Source<'static>, bool)> {
        let (input, mut hints) = (&self.common.input, Hints::default());
        (hints.columns, hints.globe) = (&input.columns, globe);
        let mut source = input.open_points(&self.common.data)?.choose(hints)?;
        input.apply_filter(&mut source)?;
        source.select(&self.select)?;
        let is_drawable = matches!(source.dimension(), 2 | 3);
        output.check_geometry(is_drawable, "a point needs 2 or 3 coordinates")?;
        Ok((source, is_drawable))
    }
}
