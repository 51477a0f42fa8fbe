//! Degrees that are taken for lengths, and lengths that are taken for degrees.

use std::sync::Mutex;

use slantwise_index::globe::check_position;
use slantwise_io::{Batch, Cause, Crs, Remedy, Table, format_number};

use crate::engine::lock;
use crate::{Error, Options, Ranges, Result, Source, Zone};

/// A range in the plane that is likely a mistake if its coordinates are degrees.
#[derive(Clone, Copy, Debug)]
pub(crate) enum FlatReading {
    Radius,
    LongEdge([f64; 2], [f64; 2]),
}

impl FlatReading {
    pub(crate) fn of(zone: &Zone<'_>) -> Option<Self> {
        // A map's frame is meant as drawn: along a pole, or from one side to the other.
        let is_long = |&(a, b): &(&[f64; 2], &[f64; 2])| {
            let span = (a[0] - b[0]).abs();
            span > 180.0 && span < 359.999 && (a[1] + b[1]).abs() < 2.0 * 89.99
        };
        match zone {
            Zone::Ball(centre, radius) if centre.len() == 2 && *radius > 0.0 => Some(Self::Radius),
            Zone::Polygons(parts) => parts.iter().flatten().find_map(|ring| {
                let mut edges = ring.iter().zip(ring.iter().skip(1).chain(ring.first()));
                edges.find(is_long).map(|(&a, &b)| Self::LongEdge(a, b))
            }),
            _ => None,
        }
    }
}

fn is_named(name: &str, words: &[&str]) -> bool {
    let name = name.to_ascii_lowercase();
    name.split(|c: char| !c.is_ascii_alphabetic()).any(|word| words.contains(&word))
        || name.ends_with(words[0])
}

fn is_longitude(name: &str) -> bool {
    is_named(name, &["longitude", "lon", "lng", "long"])
}

fn is_latitude(name: &str) -> bool {
    is_named(name, &["latitude", "lat"])
}

/// Refuses, for the globe, an input whose coordinates are known not to be degrees.
pub(crate) fn check_system(name: &str, crs: Option<&Crs>) -> Result<()> {
    let Some(crs) = crs.filter(|crs| crs.is_degrees() == Some(false)) else { return Ok(()) };
    let unit = crs.linear_unit().map_or(String::new(), |unit| format!(", the {unit}"));
    let message = format!(
        "the coordinates are in {crs}, not in degrees, so they are not on the globe; stay in the \
         plane, and give a radius as a plain number in their own unit{unit}"
    );
    Err(slantwise_io::Error::from(Cause::Crs(message)).remedy(Remedy::Plane).in_file(name).into())
}

/// Refuses latitudes beyond a pole, or skips their records if the table skips invalid ones.
pub(crate) struct Latitudes {
    name: String,
    skips: bool,
    /// How many were skipped, and the fault of the lowest row.
    skipped: Mutex<(u64, Option<(u64, slantwise_io::Error)>)>,
}

impl Latitudes {
    pub(crate) fn of(table: &Table) -> Self {
        let (name, skips) = (table.name().to_owned(), table.options().skip_invalid);
        Self { name, skips, skipped: Mutex::default() }
    }

    /// Narrows the `kept` records of a batch, where `None` stands for all.
    pub(crate) fn check(&self, batch: &Batch, kept: Option<Vec<u32>>) -> Result<Option<Vec<u32>>> {
        let positions = batch.coordinates.as_chunks::<2>().0;
        // A search that cannot stop early runs in vectors.
        if positions.iter().fold(true, |fits, position| fits & (position[1].abs() <= 90.0)) {
            return Ok(kept);
        }
        let mut valid = Vec::new();
        for record in kept.unwrap_or_else(|| (0..batch.len() as u32).collect()) {
            let at = record as usize;
            let Err(cause) = check_position(positions[at]) else {
                valid.push(record);
                continue;
            };
            let (row, error) = (batch.rows.get(at), Cause::Value(cause.to_string()).into());
            let error = match batch.line(at) {
                Some(line) => slantwise_io::Error::on_line(error, line),
                None => error.in_row(row),
            };
            if !self.skips {
                let is_projected = positions[at][1].abs() > 1e3;
                let remedy = if is_projected { Remedy::Plane } else { Remedy::Columns };
                return Err(error.remedy(remedy).in_file(&self.name).into());
            }
            let (count, first) = &mut *lock(&self.skipped);
            *count += 1;
            *first = first.take().filter(|first| first.0 < row).or(Some((row, error)));
        }
        Ok(Some(valid))
    }

    pub(crate) fn warn_of_skipped(&self, options: &Options) {
        if let (count, Some((_, first))) = &*lock(&self.skipped) {
            let cause = format!(
                "skipped {count} of the records, for a latitude beyond a pole, the first at {first}"
            );
            options.warn(slantwise_io::Error::from(Cause::Value(cause)).in_file(&self.name));
        }
    }
}

impl Source<'_> {
    /// Refuses coordinates that are known not to be a longitude and a latitude, if they should be.
    pub(crate) fn check_globe(&self) -> Result<()> {
        if !self.is_on_globe() {
            return Ok(());
        }
        match self.names() {
            [first, second] if is_latitude(first) && is_longitude(second) => {
                let message = format!("on the globe `{second}` must come before `{first}`");
                let error = slantwise_io::Error::from(Cause::Columns(message));
                Err(error.remedy(Remedy::Columns).in_file(self.name()).into())
            }
            _ => check_system(self.name(), self.crs()),
        }
    }

    /// Whether the coordinates are two, and known to be degrees by their system or their names.
    fn is_in_degrees(&self) -> Option<bool> {
        let [a, b] = self.names() else { return Some(false) };
        let is_pair = is_longitude(a) && is_latitude(b) || is_latitude(a) && is_longitude(b);
        self.crs().and_then(Crs::is_degrees).or(is_pair.then_some(true))
    }

    /// Checks that the points and the ranges are both on the globe or both not. Returns the warning
    /// that is due if degrees are taken as flat where that matters.
    pub(crate) fn check_surface(&self, ranges: &Ranges) -> Result<Option<slantwise_io::Error>> {
        if self.is_on_globe() != ranges.is_on_globe() {
            return Err(Error::value("only one of the points and the ranges is on the globe"));
        }
        let Some((range, reading)) = ranges.flat_reading else { return Ok(None) };
        let spell = |position: [f64; 2]| position.map(format_number).join(" ");
        let message = match reading {
            FlatReading::Radius => "the coordinates are degrees, and so is a radius without a \
                                    unit: its balls are no circles on the ground"
                .to_owned(),
            FlatReading::LongEdge(a, b) => format!(
                "range {range} has an edge from ({}) to ({}), which spans more than 180 degrees of \
                 longitude; it is read as flat, and does not cross the antimeridian",
                spell(a),
                spell(b)
            ),
        };
        let warning = slantwise_io::Error::from(Cause::Value(message)).remedy(Remedy::Globe);
        Ok(self.is_in_degrees().unwrap_or(ranges.is_in_degrees).then_some(warning))
    }
}
