//! `explore`: a page in the browser.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use clap::Args;
use slantwise_explore::{Explorer, Settings};
use slantwise_io::Queries;

use crate::failure::{Failure, Result, say};
use crate::options::{IndexOptions, InputOptions};
use crate::output::Output;

/// Draw regions on the points in a browser, and see their exact statistics
#[derive(Args, Debug)]
#[command(
    after_help = "Example:\n  slantwise explore places.csv --queries regions.geojson --label name",
    mut_arg("stats", |flag| flag.hide(true))
)]
pub(crate) struct Explore {
    /// The points: a table, a GIS file, a folder of parts or an index file; - is standard input
    data: PathBuf,
    /// Zones to show as a choropleth: a file of polygons, or text with one range a line
    #[arg(long, value_name = "FILE")]
    queries: Option<PathBuf>,
    /// Name each zone by this property or column
    #[arg(long, value_name = "NAME", requires = "queries")]
    label: Option<String>,
    /// The column to measure at first [default: the first numeric one that is not shown]
    #[arg(long, value_name = "COLUMN")]
    weight: Option<String>,
    /// The port on 127.0.0.1 [default: a free one]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// Only print the address, and do not start a browser
    #[arg(long)]
    no_open: bool,
    #[command(flatten)]
    input: InputOptions,
    #[command(flatten)]
    index: IndexOptions,
}

impl Explore {
    pub(crate) fn run(self) -> Result<()> {
        let inputs: Vec<&Path> =
            [Some(&*self.data), self.queries.as_deref()].into_iter().flatten().collect();
        Output::new(None, &inputs)?;
        if self.index.stats {
            return Err(Failure::usage("the page shows each query's cost, so there is no --stats"));
        }
        self.index.method.method()?;
        self.index.start_threads()?;
        let mut settings = Settings::default();
        settings.filter = self.input.filter()?;
        if let Some(path) = &self.queries {
            let zones = Queries::read(self.input.open_queries(path)?, self.label.as_deref())?;
            settings.zones = Some(zones);
        }
        (settings.columns, settings.value) = (self.input.columns.clone(), self.weight);
        (settings.ignores_crs, settings.port) = (self.input.ignore_crs, self.port.unwrap_or(0));
        settings.options = self.index.options();
        settings.explain = Some(|error| Failure::from(error).to_string());
        let explorer = Explorer::open(&self.data, self.input.data_options(), settings)?;

        writeln!(std::io::stdout(), "{}", explorer.address()).map_err(slantwise_io::Error::from)?;
        say("Serving until Ctrl-C. Whoever has this address, on this machine, can read the data.");
        if !self.no_open && !open_browser(explorer.address()) {
            say("No browser could be started; open the address in one.");
        }
        loop {
            std::thread::park();
        }
    }
}

fn open_browser(address: &str) -> bool {
    let (program, arguments): (_, &[&str]) = match std::env::consts::OS {
        "macos" => ("open", &[]),
        "windows" => ("rundll32", &["url.dll,FileProtocolHandler"]),
        _ => ("xdg-open", &[]),
    };
    let mut command = Command::new(program);
    command.args(arguments).arg(address);
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    command.status().is_ok_and(|status| status.success())
}
