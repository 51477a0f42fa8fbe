//! The formats of geographic information systems: a geometry and typed properties for each feature.

#[cfg(feature = "shapefile")]
mod dbf;
#[cfg(feature = "flatgeobuf")]
pub(super) mod flatgeobuf;
#[cfg(feature = "geopackage")]
pub(super) mod geopackage;
#[cfg(feature = "shapefile")]
mod nesting;
#[cfg(feature = "shapefile")]
pub(super) mod shapefile;

use std::collections::VecDeque;

use super::{Column, Opened, Record, Rows, SAMPLE_RECORDS, Space};
use crate::{Cause, Crs, Geometry, Result};

/// Reads ahead to the first geometries. Errors get the number of their feature.
fn opened(features: impl Rows + 'static, columns: Vec<Column>, crs: Option<Crs>) -> Result<Opened> {
    let mut rows = Features { features, ahead: VecDeque::new(), read: 0 };
    let mut geometries: Vec<Geometry> = Vec::new();
    while geometries.len() < 16 && rows.ahead.len() < SAMPLE_RECORDS {
        let mut record = Record::default();
        match rows.read(&mut record) {
            Ok(false) => break,
            Ok(true) => {
                geometries.extend(record.geometry.iter().filter(|one| !one.is_empty()).cloned());
                rows.ahead.push_back(Ok(record));
            }
            Err(error) if matches!(error.cause(), Cause::Value(_)) => {
                rows.ahead.push_back(Err(error))
            }
            Err(error) => return Err(error),
        }
    }
    if geometries.is_empty() && !rows.ahead.is_empty() {
        geometries.push(Geometry::default());
    }
    Ok(Opened {
        rows: Box::new(rows),
        columns,
        named: true,
        geometry_column: None,
        geometries: Some(geometries),
        space: Space { crs, spherical_edges: false },
    })
}

struct Features<R> {
    features: R,
    ahead: VecDeque<Result<Record>>,
    read: u64,
}

impl<R: Rows> Features<R> {
    fn read(&mut self, record: &mut Record) -> Result<bool> {
        self.read += 1;
        record.clear();
        self.features.next(record).map_err(|mut error| {
            error.place_mut().row = Some(self.read - 1);
            error
        })
    }
}

impl<R: Rows> Rows for Features<R> {
    fn next(&mut self, record: &mut Record) -> Result<bool> {
        let Some(ahead) = self.ahead.pop_front() else { return self.read(record) };
        *record = Record { row: record.row, ..ahead? };
        Ok(true)
    }

    fn restrict(&mut self, is_used: &dyn Fn(usize) -> bool) {
        self.features.restrict(is_used);
    }

    fn expected_records(&self) -> Option<u64> {
        self.features.expected_records()
    }
}
