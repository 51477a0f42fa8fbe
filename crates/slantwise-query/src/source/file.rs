//! An index file as data. Where it cannot be searched in place, it is read as a table of its
//! coordinates and its weight.

use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::Path;

use slantwise_index::FileSummary;
use slantwise_index::disk::{MAGIC, Weights};
use slantwise_io::{Kind, Layout, Numbers, PointHints, Table, Texts};

use super::{Columns, Hints};
use crate::{Error, Index, Result};

/// Whether a file begins as an index file does. Pipes are not looked into.
pub fn is_index_file(path: &Path) -> bool {
    let mut start = [0; MAGIC.len()];
    path != Path::new("-")
        && path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == MAGIC
}

/// The names of an index file's coordinates. Without any, they are those of a table without a header.
pub fn stored_names(summary: &FileSummary) -> Vec<String> {
    let unnamed = |axis: usize| {
        ["x", "y", "z"].get(axis).map_or(format!("column{}", axis + 1), |&name| name.into())
    };
    (0..summary.dimension)
        .map(|axis| summary.columns.get(axis).cloned().unwrap_or_else(|| unnamed(axis)))
        .collect()
}

pub(super) struct Stored {
    /// One state for the whole question, whatever writers do meanwhile.
    pub(super) index: Index,
    summary: FileSummary,
}

impl Stored {
    pub(super) fn new(index: Index) -> Result<Self> {
        let summary = index.summary().ok_or_else(|| Error::value("the index is not a file"))?;
        Ok(Self { index, summary })
    }

    /// The coordinates, and then the weight unless it is one of them.
    pub(super) fn fields(&self) -> Vec<(String, Kind)> {
        let names = stored_names(&self.summary);
        let kind = if self.summary.float_weights { Kind::Float } else { Kind::Integer };
        let weight = self.summary.weight.clone().filter(|weight| !names.contains(weight));
        let coordinates = names.into_iter().map(|name| (name, Kind::Float));
        coordinates.chain(weight.map(|name| (name, kind))).collect()
    }

    /// The position of the weight among the fields.
    pub(super) fn weight(&self) -> Option<usize> {
        let weight = self.summary.weight.as_ref()?;
        self.fields().iter().position(|(name, _)| name == weight)
    }

    pub(super) fn has_float_weights(&self) -> bool {
        self.summary.float_weights
    }

    /// The file's own coordinates, unless others are named or the job needs just two.
    pub(super) fn choose(
        &self,
        table: &mut Table,
        hints: Hints<'_>,
    ) -> Result<(usize, Vec<usize>)> {
        let dimension = self.summary.dimension;
        if hints.columns.is_empty() && (!hints.planar || dimension == 2) {
            return Ok((dimension, (0..dimension).collect()));
        }
        let mut rule = PointHints::default();
        rule.planar = hints.planar;
        rule.weight = self.summary.weight.as_deref().filter(|_| self.weight() == Some(dimension));
        let chosen = table.choose(Layout::Points(rule), hints.columns)?;
        Ok((chosen.len(), chosen))
    }

    pub(super) fn lacks(&self, table: &Table, column: &str) -> Error {
        let (file, weight) = (table.name().to_owned(), self.summary.weight.clone());
        Error::NotStored { file, column: column.to_owned(), weight }
    }

    pub(super) fn contents(&self) -> Result<Contents> {
        let (rows, coordinates, weights) = self.index.contents()?;
        let (dimension, weight) = (self.summary.dimension, self.weight());
        Ok(Contents { fields: self.fields(), dimension, weight, rows, coordinates, weights })
    }
}

pub(super) struct Contents {
    fields: Vec<(String, Kind)>,
    dimension: usize,
    weight: Option<usize>,
    pub(super) rows: Vec<usize>,
    coordinates: Vec<f64>,
    weights: Option<Weights>,
}

impl Columns for Contents {
    fn fields(&self) -> Vec<(String, Kind)> {
        self.fields.clone()
    }

    fn len(&self) -> usize {
        self.rows.len()
    }

    fn numbers(&self, column: usize, rows: Range<usize>, out: &mut Numbers) {
        match self.weights.as_ref().filter(|_| self.weight == Some(column)) {
            Some(Weights::Integers(all)) => all[rows].iter().for_each(|&one| out.push_integer(one)),
            Some(Weights::Floats(all)) => out.values.extend(&all[rows]),
            None => {
                out.values.extend(rows.map(|at| self.coordinates[at * self.dimension + column]))
            }
        }
    }

    /// Every column has numbers.
    fn texts(&self, _: usize, rows: Range<usize>, out: &mut Texts) {
        rows.for_each(|_| out.push(""));
    }
}
