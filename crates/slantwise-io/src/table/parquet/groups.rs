//! The rows of a Parquet file, a span of a row group at a time.

use std::ops::Range;
use std::sync::{Arc, Mutex};

use super::cursor::Cursor;
use super::{Contents, damaged, guarded};
use crate::options::Context;
use crate::table::scan::lock;
use crate::table::{Batch, Piece, Plan, Record, Rows};
use crate::text::trim;
use crate::{Error, Result};

/// The rows that are decoded at a time.
const BLOCK: u64 = 4096;

/// Where the spans that have not been handed out begin.
struct Rest {
    group: usize,
    row: u64,
    /// The rows that forks have claimed.
    claimed: u64,
    /// The most rows in a span.
    span_rows: u64,
}

pub(super) struct Groups {
    file: Arc<Contents>,
    context: Context,
    is_used: Vec<bool>,
    has_shapes: bool,
    rest: Arc<Mutex<Rest>>,
    is_fork: bool,
    /// The current span, without the rows that have been decoded.
    group: usize,
    span: Range<u64>,
    /// The group and the row that the cursors have come to.
    place: Option<(usize, u64)>,
    /// For each column, if it is in use.
    fields: Vec<Option<Cursor>>,
    pub(super) shapes: Vec<Cursor>,
    /// The rows of the block that have not been read.
    pub(super) block: Range<usize>,
    /// The rows of the block that are not plain, and then its end. Empty until it is asked for.
    stops: Vec<usize>,
    points: [Vec<f64>; 3],
    text: String,
}

impl Groups {
    pub(super) fn new(file: Arc<Contents>, context: Context) -> Self {
        let rest = Rest { group: 0, row: 0, claimed: 0, span_rows: 1 << 20 };
        let (is_used, rest) = (vec![true; file.fields.len()], Arc::new(Mutex::new(rest)));
        let (span, fields, shapes, block, stops, points, text) = Default::default();
        let (has_shapes, is_fork, group, place) = (true, false, 0, None);
        Self {
            file,
            context,
            is_used,
            has_shapes,
            rest,
            is_fork,
            group,
            span,
            place,
            fields,
            shapes,
            block,
            stops,
            points,
            text,
        }
    }

    /// Takes the next span, and returns the number of rows that were claimed before it.
    fn next_span(&mut self) -> Option<u64> {
        let rest = &mut *lock(&self.rest);
        while rest.row >= self.file.rows_in(rest.group)? {
            (rest.group, rest.row) = (rest.group + 1, 0);
        }
        let left = self.file.rows_in(rest.group)? - rest.row;
        let rows = left.div_ceil(left.div_ceil(rest.span_rows));
        (self.group, self.span, self.block) = (rest.group, rest.row..rest.row + rows, 0..0);
        (rest.row, rest.claimed) = (rest.row + rows, rest.claimed.saturating_add(rows));
        if let Some(observer) = &self.context.options.observer {
            let (bytes, total) = self.file.progress(rest.group, rest.row);
            observer.progress(bytes, Some(total));
        }
        Some(rest.claimed - rows)
    }

    /// Decodes another block if this one is used up. False at the end.
    pub(super) fn has_row(&mut self) -> Result<bool> {
        if !self.block.is_empty() {
            return Ok(true);
        }
        if self.span.is_empty() && (self.is_fork || self.next_span().is_none()) {
            return Ok(false);
        }
        guarded(|| self.decode()).map(|()| true)
    }

    fn decode(&mut self) -> Result<()> {
        let (file, group) = (&*self.file, self.group);
        let leaves = if self.has_shapes { file.shapes.leaves() } else { &[] };
        let row = match self.place.take() {
            Some((open, row)) if open == group && row <= self.span.start => row,
            _ => {
                // The old pages go first, so that their memory serves the new ones.
                (self.fields, self.shapes) = Default::default();
                let open = |&leaf: &usize| file.cursor(group, leaf, &self.context);
                let fields = file.fields.iter().zip(&self.is_used);
                self.fields = fields
                    .map(|(leaf, &used)| used.then(|| open(leaf)).transpose())
                    .collect::<Result<_>>()?;
                self.shapes = leaves.iter().map(open).collect::<Result<_>>()?;
                0
            }
        };
        let rows = BLOCK.min(self.span.end - self.span.start);
        let fields = self
            .fields
            .iter_mut()
            .zip(&file.fields)
            .filter_map(|(cursor, leaf)| Some((cursor.as_mut()?, leaf)));
        for (cursor, &leaf) in fields.chain(self.shapes.iter_mut().zip(leaves)) {
            let read = guarded(|| {
                cursor.read((self.span.start - row) as usize, rows as usize).map_err(damaged)
            });
            read.map_err(|error| file.locate(group, leaf, error))?;
        }
        self.span.start += rows;
        (self.place, self.block) = (Some((group, self.span.start)), 0..rows as usize);
        self.stops.clear();
        Ok(())
    }

    /// The numbers of the block in a column, or on an axis of the points.
    fn numbers(&self, column: usize) -> &[f64] {
        match self.fields.get(column) {
            Some(cursor) => cursor.as_ref().map_or(&[], Cursor::numbers),
            None => &self.points[column - self.fields.len()],
        }
    }

    fn find_stops(&mut self, plan: &Plan<'_>) {
        let (projection, end) = (plan.projection, self.block.end);
        for at in projection.numbers() {
            self.fields.get_mut(at).into_iter().flatten().for_each(Cursor::convert);
        }
        if plan.points.is_some() {
            self.file.shapes.points(&mut self.shapes, end, &mut self.points);
        }
        let position = plan.points.into_iter().flat_map(|x| [x, x + 1]);
        let required =
            projection.coordinates.iter().chain(&projection.weights).copied().chain(position);
        let mut stops = std::mem::take(&mut self.stops);
        for (at, is_required) in
            required.map(|at| (at, true)).chain(projection.values.iter().map(|&at| (at, false)))
        {
            let numbers = self.numbers(at);
            // Without an early exit, so that it is vectorised.
            if !numbers.iter().fold(true, |all, number| all & number.is_finite()) {
                let stops_at = |number: f64| number.is_infinite() || is_required && number.is_nan();
                stops.extend((0..end).filter(|&row| stops_at(numbers[row])));
            }
        }
        stops.push(end);
        stops.sort_unstable();
        self.stops = stops;
    }
}

impl Rows for Groups {
    fn next(&mut self, record: &mut Record) -> Result<bool> {
        if !self.has_row()? {
            return Ok(false);
        }
        let row = self.block.start;
        self.block.start += 1;
        record.clear();
        for cursor in &self.fields {
            self.text.clear();
            cursor.iter().for_each(|cursor| cursor.spell(row, &mut self.text));
            record.push(trim(&self.text));
        }
        if self.has_shapes {
            let geometry = self.file.shapes.read(&mut self.shapes, row);
            record.geometry = geometry.map_err(|error: Error| record.locate(error))?;
        }
        Ok(true)
    }

    fn restrict(&mut self, is_used: &dyn Fn(usize) -> bool) {
        self.is_used = (0..self.is_used.len()).map(is_used).collect();
    }

    fn omit_geometry(&mut self) {
        self.has_shapes = false;
    }

    fn expected_records(&self) -> Option<u64> {
        self.file.rows_before.last().copied()
    }

    fn append_plain(&mut self, plan: &Plan<'_>, batch: &mut Batch) -> Result<usize> {
        let projection = plan.projection;
        if projection.texts.iter().any(|&at| at >= self.is_used.len()) || !self.has_row()? {
            return Ok(0);
        }
        if self.stops.is_empty() {
            self.find_stops(plan);
        }
        let start = self.block.start;
        let rows = start
            ..self.stops[self.stops.partition_point(|&stop| stop < start)].min(start + plan.room);
        batch.append_numbers(projection, rows.len(), |at| {
            self.numbers(at)[rows.clone()].iter().copied()
        });
        for (&at, texts) in projection.texts.iter().zip(&mut batch.texts) {
            for row in rows.clone() {
                self.fields[at].iter().for_each(|cursor| cursor.spell(row, &mut self.text));
                texts.push(trim(&self.text));
            }
        }
        self.block.start = rows.end;
        Ok(rows.len())
    }

    fn fork(&mut self, context: &Context, piece_bytes: usize) -> Option<Box<dyn Rows>> {
        let mut rest = lock(&self.rest);
        if !self.block.is_empty() || !self.span.is_empty() {
            (rest.group, rest.row) = (self.group, self.span.start - self.block.len() as u64);
            (self.block, self.span) = (0..0, 0..0);
        }
        // Where spans meet within a group, a page is unpacked twice. A span with geometry may have
        // to be held whole.
        let is_held = self.has_shapes && !self.file.shapes.leaves().is_empty();
        let (size, all) = (piece_bytes as u64, self.expected_records()?);
        let span_rows = (all / 8).clamp(size / 4, if is_held { size / 2 } else { 2 * size });
        (rest.claimed, rest.span_rows) = (0, span_rows.max(1));
        Some(Box::new(Self {
            is_used: self.is_used.clone(),
            has_shapes: self.has_shapes,
            rest: self.rest.clone(),
            is_fork: true,
            ..Self::new(self.file.clone(), context.clone())
        }))
    }

    fn claim(&mut self) -> Result<Option<Piece>> {
        Ok(self.next_span().map(|offset| Piece { offset: Some(offset) }))
    }
}
