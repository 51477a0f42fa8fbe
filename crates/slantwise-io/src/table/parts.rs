//! Turns geometry into numeric columns: a record for each of its points, edges or triangles.

use super::{Opened, Record};
use crate::geometry::{Builder, Position};
use crate::options::Context;
use crate::{Error, Geometry, Result};

/// The part of a geometry that makes one record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Part {
    Point,
    Edge,
    Triangle,
}

#[derive(Clone)]
pub(super) struct Parts {
    /// `None` leaves each record whole.
    part: Option<Part>,
    /// Coordinates for each vertex: 2, or 3 with heights.
    axes: usize,
    /// The vertices of the current geometry's remaining parts, last first.
    pending: Vec<Position>,
    warned: bool,
    /// How many of the file's records have been begun, skipped ones too.
    pub(super) records: u64,
}

impl Parts {
    pub(super) fn whole() -> Self {
        Self { part: None, axes: 0, pending: Vec::new(), warned: false, records: 0 }
    }

    pub(super) fn new(part: Part, axes: usize) -> Self {
        Self { part: Some(part), axes, ..Self::whole() }
    }

    /// Whether a record of the file may make more rows than one, or none.
    pub(super) fn splits(&self) -> bool {
        self.part.is_some()
    }

    pub(super) fn has_pending(&self) -> bool {
        !self.pending.is_empty()
    }

    /// Whether the next row is a point of the file's next record.
    pub(super) fn is_before_point(&self) -> bool {
        self.part == Some(Part::Point) && !self.has_pending()
    }

    pub(super) fn restart(&mut self) {
        self.pending.clear();
        self.warned = false;
    }

    /// The geometry of the current row.
    pub(super) fn take_geometry(&self, record: &mut Record) -> Geometry {
        let Some(part) = self.part else { return record.geometry.take().unwrap_or_default() };
        let mut builder = Builder::default();
        let vertices = record.numbers.chunks(self.axes);
        let vertices: Vec<Position> =
            vertices.filter_map(|vertex| builder.position(vertex, false).ok()).collect();
        match part {
            Part::Point => builder.points(vertices),
            Part::Edge => builder.line(vertices),
            Part::Triangle => builder.polygon(vec![vertices]),
        }
        builder.finish()
    }

    pub(super) fn next(
        &mut self,
        table: &mut Opened,
        record: &mut Record,
        context: &Context,
    ) -> Result<bool> {
        while self.pending.is_empty() {
            self.records += 1;
            if !table.rows.next(record)? {
                return Ok(false);
            }
            if let Some(column) = table.geometry_column {
                let geometry = Geometry::from_field(record.text(column));
                let located = |error| record.locate(table.columns[column].locate(column, error));
                record.geometry = Some(geometry.map_err(located)?);
            }
            let Some(part) = self.part else { return Ok(true) };
            let geometry =
                record.geometry.as_ref().ok_or_else(|| Error::value("the geometry is missing"));
            self.pending = geometry
                .and_then(|geometry| vertices(geometry, part))
                .map_err(|error| record.locate(error))?;
            self.pending.reverse();
            let has_fields = record.spans.len() > usize::from(table.geometry_column.is_some());
            if part == Part::Point
                && self.pending.len() > 1
                && has_fields
                && !std::mem::replace(&mut self.warned, true)
            {
                let message = "each point of a multipoint is a row of its own, and repeats the record's fields";
                context.warn(record.locate(Error::value(message)));
            }
        }
        let count = match self.part {
            Some(Part::Triangle) => 3,
            Some(Part::Edge) => 2,
            _ => 1,
        };
        // A height that is absent is not a number, so it is refused if and only if it is used.
        let has_z = record.geometry.as_ref().is_some_and(|geometry| geometry.has_z);
        record.numbers.clear();
        for [x, y, z] in self.pending.drain(self.pending.len() - count..).rev() {
            record.numbers.extend(&[x, y, if has_z { z } else { f64::NAN }][..self.axes]);
        }
        Ok(true)
    }
}

fn vertices(geometry: &Geometry, part: Part) -> Result<Vec<Position>> {
    let Geometry { points, lines, polygons, .. } = geometry;
    match part {
        Part::Point if geometry.is_empty() => Err(Error::value("the point is missing")),
        Part::Point if lines.is_empty() && polygons.is_empty() => Ok(points.clone()),
        Part::Point => Err(Error::value("expected a point, found a line string or a polygon")),
        Part::Edge if points.is_empty() => Ok(geometry.edges().flatten().collect()),
        Part::Edge => Err(Error::value("expected line strings or polygons, found a point")),
        Part::Triangle => {
            let is_triangle =
                |rings: &Vec<Vec<Position>>| rings.len() == 1 && (3..=4).contains(&rings[0].len());
            if !points.is_empty() || !lines.is_empty() || !polygons.iter().all(is_triangle) {
                return Err(Error::value("expected a triangle, found another shape"));
            }
            Ok(polygons.iter().flat_map(|rings| &rings[0][..3]).copied().collect())
        }
    }
}
