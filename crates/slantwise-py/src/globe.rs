//! What `_globe.py` asks of the query layer.

use pyo3::prelude::*;
use slantwise_query::{Data, Frame, Hints, Radius};

use crate::failure::{Failure, Result};
use crate::tables::parse_crs;

/// The number that a radius spells, and whether it had a unit. `None` for the name of a column.
#[pyfunction]
pub(crate) fn parse_radius(text: &str) -> Result<Option<(f64, bool)>> {
    match text.parse()? {
        Radius::Number(number) => Ok(Some((number, false))),
        Radius::Length(length) => Ok(Some((length.metres(), true))),
        Radius::Column(_) => Ok(None),
        _ => Err(Failure::value("this kind of radius cannot be used")),
    }
}

/// Refuses coordinates that are known not to be a longitude and a latitude.
#[pyfunction]
pub(crate) fn check_degrees(columns: Vec<String>, crs: Option<String>) -> Result<()> {
    let frame = columns.iter().try_fold(Frame::new(), |frame, name| frame.floats(name, &[]))?;
    let mut hints = Hints::default();
    (hints.columns, hints.globe) = (&columns, true);
    let mut source = Data::in_memory("points", frame)?.choose(hints)?;
    Ok(source.assume_crs(crs.as_deref().map(parse_crs))?)
}
