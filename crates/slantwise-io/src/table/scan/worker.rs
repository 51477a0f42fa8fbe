//! One thread's share of a scan.

use std::sync::{Arc, Mutex};

use super::queue::{Event, Scan, Settled};
use super::{BATCH_RECORDS, lock};
use crate::options::{Context, Said, Skipped};
use crate::table::append::Request;
use crate::table::{Batch, Opened, Parts, Piece, Table};
use crate::{Decimal, Error, Observer, Result};

pub(super) struct Worker {
    /// Its own reader, if the format can be cut into pieces.
    fork: Option<Box<Table>>,
    warnings: Arc<Held>,
    /// At least one. They are kept for their buffers.
    batches: Vec<Batch>,
}

pub(super) enum Claim {
    /// A batch has been filled, with this outcome.
    Batch(Result<bool>),
    Piece(Result<Option<Piece>>),
}

impl Claim {
    pub(super) fn is_last(&self) -> bool {
        !matches!(self, Self::Batch(Ok(true)) | Self::Piece(Ok(Some(_))))
    }
}

/// Keeps warnings back until it is their turn.
#[derive(Debug)]
struct Held {
    warnings: Mutex<Vec<Error>>,
    observer: Option<Arc<dyn Observer>>,
}

impl Observer for Held {
    fn warning(&self, warning: &Error) {
        lock(&self.warnings).push(warning.duplicate());
    }

    fn progress(&self, bytes: u64, total: Option<u64>) {
        self.observer.iter().for_each(|observer| observer.progress(bytes, total));
    }
}

impl Held {
    fn take(&self) -> Vec<Error> {
        std::mem::take(&mut lock(&self.warnings))
    }
}

impl Worker {
    pub(super) fn new(table: &mut Table, piece_bytes: usize) -> Self {
        let mut context = table.context.clone();
        let observer = context.options.observer.take();
        let warnings = Arc::new(Held { warnings: Mutex::default(), observer });
        context.options.observer = Some(warnings.clone());
        let fork = table.fork(context, piece_bytes).map(Box::new);
        Self { fork, warnings, batches: vec![Batch::default()] }
    }

    pub(super) fn is_fork(&self) -> bool {
        self.fork.is_some()
    }

    pub(super) fn claim(&mut self, table: &mut Table, request: Request<'_>) -> Claim {
        match &mut self.fork {
            Some(fork) => {
                Claim::Piece(fork.opened.rows.claim().map_err(|e| e.in_file(table.name())))
            }
            None => Claim::Batch(table.fill(request, &mut self.batches[0], BATCH_RECORDS)),
        }
    }

    /// Sends the events of a claim, which is piece `number`.
    pub(super) fn read(&mut self, claim: Claim, number: usize, scan: &Scan<'_, '_>) {
        let Self { fork, warnings, batches } = self;
        let mut reading = Reading { scan, number, warnings, batches };
        let outcome = match (claim, fork) {
            (Claim::Batch(outcome), _) => {
                reading.work(0);
                outcome.map(drop)
            }
            (Claim::Piece(Ok(Some(piece))), Some(fork)) => match piece.offset {
                Some(offset) if !fork.parts.as_ref().is_some_and(Parts::splits) => {
                    reading.stream(fork, scan.first_row + offset)
                }
                _ => reading.settle(fork),
            },
            (Claim::Piece(outcome), _) => {
                reading.warn(reading.warnings.take(), 0);
                outcome.map(drop)
            }
        };
        if let Err(error) = outcome {
            scan.send(number, Event::Fault(error));
        }
    }
}

/// The reading of one piece.
struct Reading<'r, 's, 'a> {
    scan: &'r Scan<'s, 'a>,
    number: usize,
    warnings: &'r Held,
    batches: &'r mut Vec<Batch>,
}

impl Reading<'_, '_, '_> {
    fn work(&self, batch: usize) {
        if !self.batches[batch].is_empty() && !self.scan.is_stopped() {
            self.scan.send(self.number, Event::Result((self.scan.work)(&self.batches[batch])));
        }
    }

    fn warn(&self, warnings: Vec<Error>, rows_before: u64) {
        for warning in warnings {
            self.scan.send(self.number, Event::Warning(warning.after_rows(rows_before)));
        }
    }

    /// Reads a piece whose rows are known.
    fn stream(&mut self, fork: &mut Table, first_row: u64) -> Result<()> {
        fork.next_row = first_row;
        loop {
            let has_more = fork.fill(self.scan.request, &mut self.batches[0], BATCH_RECORDS);
            self.warn(self.warnings.take(), 0);
            self.work(0);
            if !matches!(has_more, Ok(true)) || self.scan.is_stopped() {
                self.scan.send(self.number, Event::Skipped(std::mem::take(&mut fork.skipped)));
                return has_more.map(drop);
            }
        }
    }

    /// Reads a piece that depends on those before it.
    fn settle(&mut self, fork: &mut Table) -> Result<()> {
        // Nothing may be sent before the turn is over, for the sender may have to consume.
        let of_claim = self.warnings.take();
        let mut marks = self.scan.settled().marks;
        let (mut count, mut outcome) = self.decode(fork, &marks);
        let before = self.scan.await_turn(self.number);
        if before.has_failed {
            return Ok(());
        }
        while fork.opened.rows.settle(marks != before.marks) {
            marks.clone_from(&before.marks);
            fork.forget_warnings();
            self.warnings.take();
            (count, outcome) = self.decode(fork, &marks);
        }
        self.scan.end_turn(Settled {
            pieces: self.number + 1,
            next_row: before.next_row + fork.next_row,
            marks: fork.marks(),
            has_failed: outcome.is_err(),
        });

        self.warn(of_claim, 0);
        self.warn(self.warnings.take(), before.next_row);
        for batch in 0..count {
            self.batches[batch].rows.shift(before.next_row);
            self.work(batch);
        }
        let skipped = std::mem::take(&mut fork.skipped).after_rows(before.next_row);
        self.scan.send(self.number, Event::Skipped(skipped));
        outcome.map_err(|error| error.after_rows(before.next_row))
    }

    /// Decodes the whole piece, with rows from 0, and says into how many batches.
    fn decode(&mut self, fork: &mut Table, marks: &[Option<Decimal>]) -> (usize, Result<()>) {
        (fork.next_row, fork.skipped) = (0, Skipped::default());
        fork.opened.columns.iter_mut().zip(marks).for_each(|(column, &mark)| column.mark = mark);
        let mut count = 0;
        loop {
            if count == self.batches.len() {
                self.batches.push(Batch::default());
            }
            let has_more = fork.fill(self.scan.request, &mut self.batches[count], BATCH_RECORDS);
            count += 1;
            if !matches!(has_more, Ok(true)) {
                return (count, has_more.map(drop));
            }
        }
    }
}

impl Table {
    pub(super) fn marks(&self) -> Vec<Option<Decimal>> {
        self.columns().iter().map(|column| column.mark).collect()
    }

    /// A table that reads the pieces that it claims of what is left of this one.
    fn fork(&mut self, context: Context, piece_bytes: usize) -> Option<Self> {
        if self.parts.as_ref().is_some_and(Parts::has_pending) {
            return None;
        }
        let opened = Opened {
            rows: self.opened.rows.fork(&context, piece_bytes)?,
            columns: self.opened.columns.clone(),
            geometries: self.opened.geometries.as_ref().map(|_| Vec::new()),
            space: self.opened.space.clone(),
            ..self.opened
        };
        let (own_columns, parts) = (self.own_columns, self.parts.clone());
        Some(Self { own_columns, parts, is_fork: true, ..Self::of(opened, context) })
    }

    /// Lets the warnings be given again that a wrong guess has used up.
    fn forget_warnings(&mut self) {
        (self.said, self.has_rounded_coordinate) = (Said::default(), false);
        self.parts.iter_mut().for_each(Parts::restart);
    }
}
