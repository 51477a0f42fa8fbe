//! Rows that wait for the last one, so that their types and extent are known.
//!
//! A row is its cells, each a tag and then its bytes, and its figure as WKB behind a length.

use std::io::{self, BufWriter, Read, Seek, Write};

use tempfile::SpooledTempFile;

use super::shape::{Extent, write_wkb};
use super::types::{Seen, Type};
use super::{Block, Cell, Figure, Schema};
use crate::{Crs, Kind};

/// Past this many bytes, what waits goes to a temporary file.
pub(super) const IN_MEMORY: usize = 4 << 20;
/// A group is read back whole, and becomes a row group of Parquet. It ends with the block that
/// takes it to either size.
const GROUP_ROWS: usize = 1 << 19;
const GROUP_BYTES: usize = 16 << 20;

const EMPTY: u8 = 0;
const FALSE: u8 = 1;
const TRUE: u8 = 2;
const SHORT: u8 = 3;
const LONG: u8 = 4;
const INTEGER: u8 = 5;
const FLOAT: u8 = 6;
const TEXT: u8 = 7;
const NUMERAL: u8 = 8;

/// A whole result, and all that its [`Schema`] said.
#[derive(Debug)]
pub(super) struct Spool {
    pub(super) names: Vec<String>,
    pub(super) crs: Option<Crs>,
    pub(super) spherical_edges: bool,
    pub(super) mapped: Option<usize>,
    pub(super) label: Option<usize>,
    pub(super) title: Option<String>,
    pub(super) extent: Extent,
    has_geometry: bool,
    columns: Vec<(Kind, Seen)>,
    file: BufWriter<SpooledTempFile>,
    /// The rows and bytes of each group.
    groups: Vec<(usize, usize)>,
}

impl Spool {
    pub(super) fn new(schema: &Schema<'_>, names: &[String]) -> Self {
        Self {
            names: names.to_vec(),
            crs: schema.crs.cloned(),
            spherical_edges: schema.spherical_edges,
            mapped: schema.mapped.filter(|&at| at < names.len()),
            label: schema.label.filter(|&at| at < names.len()),
            title: schema.title.map(str::to_owned),
            extent: Extent::default(),
            has_geometry: schema.has_geometry,
            columns: schema.fields.iter().map(|field| (field.kind, Seen::default())).collect(),
            file: BufWriter::with_capacity(1 << 16, SpooledTempFile::new(IN_MEMORY)),
            groups: Vec::new(),
        }
    }

    pub(super) fn append(&mut self, block: &Block) -> io::Result<()> {
        self.file.write_all(&block.bytes).map_err(in_temporary)?;
        self.columns.iter_mut().zip(&block.seen).for_each(|(column, &seen)| column.1.merge(seen));
        self.extent.merge(&block.extent);
        match self.groups.last_mut() {
            Some((rows, bytes)) if *rows < GROUP_ROWS && *bytes < GROUP_BYTES => {
                *rows += block.rows;
                *bytes += block.bytes.len();
            }
            _ => self.groups.push((block.rows, block.bytes.len())),
        }
        Ok(())
    }

    pub(super) fn types(&self) -> Vec<Type> {
        self.columns.iter().map(|&(kind, seen)| seen.settle(kind)).collect()
    }

    pub(super) fn has_geometry(&self) -> bool {
        self.has_geometry || !self.extent.types().is_empty()
    }

    /// Reads the rows back from the start.
    pub(super) fn groups(&mut self) -> io::Result<impl Iterator<Item = io::Result<Group>>> {
        self.file.rewind().map_err(in_temporary)?;
        let (file, columns) = (self.file.get_mut(), self.columns.len());
        Ok(self.groups.iter().map(move |&(rows, length)| {
            let mut bytes = vec![0; length];
            file.read_exact(&mut bytes).map_err(in_temporary)?;
            Ok(Group { bytes, rows, columns })
        }))
    }
}

/// Says that a full disk is not the output's.
pub(super) fn in_temporary(error: io::Error) -> io::Error {
    let folder = std::env::temp_dir();
    io::Error::new(error.kind(), format!("a temporary file in {}: {error}", folder.display()))
}

#[inline]
pub(super) fn put_cell(out: &mut Vec<u8>, cell: Cell<'_>) {
    let mut put = |tag: u8, bytes: &[u8]| {
        out.push(tag);
        out.extend_from_slice(bytes);
    };
    match cell {
        Cell::Empty => put(EMPTY, &[]),
        Cell::Bool(value) => put(if value { TRUE } else { FALSE }, &[]),
        Cell::Integer(value) => put(INTEGER, &value.to_le_bytes()),
        Cell::Float(value) => put(FLOAT, &value.to_le_bytes()),
        Cell::Text(text) | Cell::Numeral(text) => {
            out.push(if matches!(cell, Cell::Text(_)) { TEXT } else { NUMERAL });
            put_bytes(out, text.as_bytes());
        }
    }
}

#[inline]
pub(super) fn put_small_integer(out: &mut Vec<u8>, value: u32) {
    match value.to_le_bytes() {
        [a, b, 0, 0] => out.extend_from_slice(&[SHORT, a, b]),
        [a, b, c, d] => out.extend_from_slice(&[LONG, a, b, c, d]),
    }
}

#[inline]
pub(super) fn put_figure(out: &mut Vec<u8>, figure: Figure<'_>, extent: &mut Extent) {
    if matches!(figure, Figure::None) {
        return out.push(0);
    }
    let mut wkb = Vec::new();
    extent.merge(&write_wkb(&mut wkb, figure));
    put_bytes(out, &wkb);
}

/// A length is one byte, or 255 and then eight.
#[inline]
fn put_bytes(out: &mut Vec<u8>, bytes: &[u8]) {
    out.push(bytes.len().min(255) as u8);
    if bytes.len() >= 255 {
        out.extend((bytes.len() as u64).to_le_bytes());
    }
    out.extend_from_slice(bytes);
}

/// Some consecutive rows.
pub(super) struct Group {
    bytes: Vec<u8>,
    pub(super) rows: usize,
    columns: usize,
}

pub(super) fn damaged() -> io::Error {
    in_temporary(io::ErrorKind::InvalidData.into())
}

impl Group {
    pub(super) fn cursor(&self) -> Cursor<'_> {
        Cursor(&self.bytes)
    }

    /// Visits each row's cells and WKB, which is empty if it has no figure.
    #[inline]
    pub(super) fn each_row(
        &self,
        mut visit: impl FnMut(&[Cell<'_>], &[u8]) -> io::Result<()>,
    ) -> io::Result<()> {
        let (mut rest, mut cells) = (self.cursor(), vec![Cell::Empty; self.columns]);
        for _ in 0..self.rows {
            for cell in &mut cells {
                *cell = rest.cell().ok_or_else(damaged)?;
            }
            visit(&cells, rest.bytes().ok_or_else(damaged)?)?;
        }
        Ok(())
    }
}

/// Reads each row's cells, and then its WKB as [`bytes`](Self::bytes).
pub(super) struct Cursor<'a>(&'a [u8]);

impl<'a> Cursor<'a> {
    #[inline]
    fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        let (taken, rest) = self.0.split_first_chunk()?;
        self.0 = rest;
        Some(*taken)
    }

    #[inline]
    pub(super) fn bytes(&mut self) -> Option<&'a [u8]> {
        let length = match self.take()? {
            [255] => u64::from_le_bytes(self.take()?) as usize,
            [short] => short.into(),
        };
        self.0.split_off(..length)
    }

    /// The next cell, if it is a small integer. Otherwise it is left.
    #[inline(always)]
    pub(super) fn small_integer(&mut self) -> Option<u32> {
        let (value, rest) = match self.0 {
            [SHORT, a, b, rest @ ..] => ([*a, *b, 0, 0], rest),
            [LONG, a, b, c, d, rest @ ..] => ([*a, *b, *c, *d], rest),
            _ => return None,
        };
        self.0 = rest;
        Some(u32::from_le_bytes(value))
    }

    #[inline(always)]
    pub(super) fn cell(&mut self) -> Option<Cell<'a>> {
        if let Some(small) = self.small_integer() {
            return Some(Cell::Integer(small.into()));
        }
        Some(match self.take()? {
            [EMPTY] => Cell::Empty,
            [tag @ (FALSE | TRUE)] => Cell::Bool(tag == TRUE),
            [INTEGER] => Cell::Integer(i128::from_le_bytes(self.take()?)),
            [FLOAT] => Cell::Float(f64::from_le_bytes(self.take()?)),
            [TEXT] => Cell::Text(str::from_utf8(self.bytes()?).ok()?),
            [NUMERAL] => Cell::Numeral(str::from_utf8(self.bytes()?).ok()?),
            _ => return None,
        })
    }
}
