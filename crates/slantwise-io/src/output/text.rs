//! Rows as CSV, JSON and GeoJSON.

use std::io::{self, Write};

use super::shape::wound;
use super::types::as_stated;
use super::{Cell, Figure};
use crate::Kind;
use crate::number::{Reading, with_spelling};

/// Appends a value as CSV spells it, without quotes.
#[inline]
pub(super) fn spell(out: &mut Vec<u8>, cell: Cell<'_>) {
    match cell {
        Cell::Empty => {}
        Cell::Bool(value) => out.extend_from_slice(if value { b"true" } else { b"false" }),
        Cell::Integer(value) => {
            let mut digits = itoa::Buffer::new();
            let text = match i64::try_from(value) {
                Ok(narrow) => digits.format(narrow),
                Err(_) => digits.format(value),
            };
            out.extend_from_slice(text.as_bytes());
        }
        Cell::Float(value) => with_spelling(value, |text| out.extend_from_slice(text.as_bytes())),
        Cell::Text(text) | Cell::Numeral(text) => out.extend_from_slice(text.as_bytes()),
    }
}

pub(super) fn spelled(cell: Cell<'_>) -> String {
    let mut text = Vec::new();
    spell(&mut text, cell);
    String::from_utf8(text).unwrap_or_default()
}

pub(super) fn csv_row(out: &mut Vec<u8>, cells: &[Cell<'_>], guard_formulas: bool) {
    let start = out.len();
    for (at, &cell) in cells.iter().enumerate() {
        if at > 0 {
            out.push(b',');
        }
        match cell {
            Cell::Text(text) | Cell::Numeral(text) => csv_text(out, text, guard_formulas),
            _ => spell(out, cell),
        }
    }
    // Readers skip a blank line.
    if out.len() == start {
        out.extend_from_slice(b"\"\"");
    }
    out.push(b'\n');
}

fn csv_text(out: &mut Vec<u8>, text: &str, guard_formulas: bool) {
    let is_quoted = text.bytes().any(|byte| matches!(byte, b',' | b'"' | b'\n' | b'\r'));
    if is_quoted {
        out.push(b'"');
    }
    if guard_formulas
        && text.starts_with(['=', '+', '-', '@', '\t', '\r'])
        && Reading::of(text) == Reading::Word
    {
        out.push(b'\'');
    }
    if is_quoted {
        out.extend_from_slice(text.replace('"', "\"\"").as_bytes());
        out.push(b'"');
    } else {
        out.extend_from_slice(text.as_bytes());
    }
}

/// Appends a comma and an object, which is a feature if there is a `figure`. `keys` are JSON already.
pub(super) fn json_row(
    out: &mut Vec<u8>,
    keys: &[String],
    kinds: &[Kind],
    cells: &[Cell<'_>],
    figure: Option<Figure<'_>>,
) -> io::Result<()> {
    out.extend_from_slice(b",\n");
    if figure.is_some() {
        out.extend_from_slice(br#"{"type":"Feature","properties":"#);
    }
    out.push(b'{');
    for (at, &cell) in cells.iter().enumerate() {
        if at > 0 {
            out.push(b',');
        }
        out.extend_from_slice(keys[at].as_bytes());
        out.push(b':');
        match as_stated(cell, kinds[at]) {
            Cell::Empty | Cell::Numeral("") => out.extend_from_slice(b"null"),
            Cell::Float(value) if !value.is_finite() => write!(out, "\"{value}\"")?,
            // With its point, a whole number keeps its column from being read as integers.
            Cell::Float(value) if kinds[at] == Kind::Float => {
                serde_json::to_writer(&mut *out, &value)?
            }
            Cell::Numeral(text) if text.parse::<serde_json::Number>().is_ok() => {
                out.extend_from_slice(text.as_bytes())
            }
            Cell::Text(text) | Cell::Numeral(text) => serde_json::to_writer(&mut *out, text)?,
            cell => spell(out, cell),
        }
    }
    out.push(b'}');
    if let Some(figure) = figure {
        out.extend_from_slice(br#","geometry":"#);
        json_geometry(out, figure)?;
        out.push(b'}');
    }
    Ok(())
}

fn json_geometry(out: &mut Vec<u8>, figure: Figure<'_>) -> io::Result<()> {
    let (kind, coordinates) = match figure {
        Figure::None | Figure::Lines([]) | Figure::Polygons([]) => return out.write_all(b"null"),
        Figure::Point(point) => ("Point", serde_json::to_string(point)?),
        Figure::Segment(a, b) => ("LineString", serde_json::to_string(&[a, b])?),
        Figure::Lines([line]) => ("LineString", serde_json::to_string(line)?),
        Figure::Lines(lines) => ("MultiLineString", serde_json::to_string(lines)?),
        Figure::Polygons([rings]) => ("Polygon", serde_json::to_string(&wound(rings))?),
        Figure::Polygons(parts) => (
            "MultiPolygon",
            serde_json::to_string(&parts.iter().map(|rings| wound(rings)).collect::<Vec<_>>())?,
        ),
    };
    write!(out, r#"{{"type":"{kind}","coordinates":{coordinates}}}"#)
}
