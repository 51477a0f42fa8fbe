//! Balls round the points of a table.

use std::str::FromStr;

use slantwise_index::globe::Length;
use slantwise_io::{Queries, Radii, Table};

use crate::{Error, Result, Source};

/// The radius of the balls round some points. As text it is a number, a number with a unit such as
/// `250km`, or else the name of a column.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Radius {
    /// In the units of the coordinates; on the globe, in metres.
    Number(f64),
    /// Along the globe.
    Length(Length),
    /// Each point's own [`Number`](Self::Number), in this column.
    Column(String),
}

impl Radius {
    /// Whether it only has a meaning on the globe.
    pub fn implies_globe(&self) -> bool {
        matches!(self, Self::Length(_))
    }
}

impl FromStr for Radius {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        use slantwise_index::globe::Error::NotALength;
        match (text.trim().parse::<f64>(), text.parse::<Length>()) {
            (Ok(number), _) if (0.0..f64::INFINITY).contains(&number) => Ok(Self::Number(number)),
            (_, Ok(length)) => Ok(Self::Length(length)),
            (Err(_), Err(NotALength(_))) => Ok(Self::Column(text.to_owned())),
            _ => Err(Error::Question(format!(
                "a radius must be finite and not negative, but this is {text}"
            ))),
        }
    }
}

impl Source<'_> {
    /// Reads a table of points as the closed balls round them, for [`ranges`](Self::ranges). Its
    /// coordinates are those named as the data's, where it has them. `label` and `keep_properties` are
    /// as for [`Queries::read_with`].
    ///
    /// # Errors
    /// A column is not there, a record cannot be read, or the radius has a unit and the source was not
    /// chosen [on the globe](crate::Hints::globe).
    pub fn balls(
        &self,
        centres: Table,
        radius: &Radius,
        label: Option<&str>,
        keep_properties: bool,
    ) -> Result<Queries> {
        let radii = match radius {
            Radius::Number(number) => Radii::All(*number),
            Radius::Length(length) if self.is_on_globe() => Radii::All(length.metres()),
            Radius::Length(_) => {
                return Err(Error::Question("a radius with a unit needs the globe".into()));
            }
            Radius::Column(name) => {
                let is_meant_as_length = name.starts_with(|c: char| c.is_ascii_digit() || c == '.');
                match name.parse::<Length>() {
                    Err(error) if is_meant_as_length && centres.find(name).is_err() => {
                        return Err(Error::Question(error.to_string()));
                    }
                    _ => Radii::Column(name),
                }
            }
        };
        Ok(Queries::balls(centres, self.names(), radii, label, keep_properties)?)
    }
}
