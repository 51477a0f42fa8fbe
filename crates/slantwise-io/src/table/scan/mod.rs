//! Reads a table by columns, on all threads.
//!
//! A format that can be cut into pieces gives each thread a reader of its own. Each piece then goes
//! through four steps, of which the first, the third and the last keep the order of the file:
//!
//! ```text
//! claim  ->  decode  ->  settle  ->  work, on each batch  ->  consume
//! ```
//!
//! A piece is decoded on the guess that it starts with a record, and that no column has learnt its
//! decimal mark meanwhile. Settling checks the guess, decodes again if it was wrong, and numbers the
//! rows. A piece that knows its rows beforehand needs no settling. Any other format is decoded a
//! batch at a time while it is claimed.

mod queue;
#[cfg(test)]
mod tests;
mod worker;

use std::sync::{Mutex, MutexGuard, PoisonError};

use self::queue::{Consumption, Scan};
use super::append::Request;
use super::{Batch, Projection, Table};
use crate::{Error, Result};

/// The records in a batch, which then stays in a core's cache.
pub(super) const BATCH_RECORDS: usize = 1 << 14;

/// The bytes in a piece of text.
const PIECE_BYTES: usize = 1 << 18;

/// Runs on any thread.
type Work<'a, T, E> = dyn Fn(&Batch) -> std::result::Result<T, E> + Sync + 'a;

/// Runs in the order of the file.
type Consume<'a, T, E> = dyn FnMut(T) -> std::result::Result<(), E> + Send + 'a;

impl Table {
    /// The number of records, exactly or as estimated from the size of the input.
    pub fn expected_records(&self) -> Option<u64> {
        self.opened.rows.expected_records()
    }

    /// Reads the remaining records in batches of some thousands, in memory that does not grow with
    /// their number. No batch is empty.
    ///
    /// `work` gets each batch as soon as it is decoded, on any thread of the current rayon pool. It
    /// may use rayon itself, though not while it holds a lock that another call waits for; it is
    /// never entered twice on one thread. `consume` gets the results in the order of the file. The
    /// error is the first in that order, and neither it nor the warnings depend on the threads.
    ///
    /// ```
    /// use slantwise_io::{Batch, Projection, ReadOptions, Source, Table};
    ///
    /// let text = "x,rain\n1,2.5\n2,NA\n3,4\n";
    /// let table = Table::new(Source::new("rain.csv", text.as_bytes(), &ReadOptions::default()))?;
    /// let mut projection = Projection::default();
    /// projection.values = vec![table.find("rain")?];
    /// let count = |batch: &Batch| Ok(batch.values[0].values.iter().filter(|v| v.is_nan()).count());
    /// let mut missing = 0;
    /// table.scan::<_, slantwise_io::Error>(&projection, &count, &mut |count| Ok(missing += count))?;
    /// assert_eq!(missing, 1);
    /// # Ok::<(), slantwise_io::Error>(())
    /// ```
    pub fn scan<T: Send, E: From<Error> + Send>(
        mut self,
        projection: &Projection,
        work: &(dyn Fn(&Batch) -> std::result::Result<T, E> + Sync),
        consume: &mut (dyn FnMut(T) -> std::result::Result<(), E> + Send),
    ) -> std::result::Result<(), E> {
        self.scan_request(Request { projection, check: None }, work, consume)
    }

    pub(crate) fn scan_request<T: Send, E: From<Error> + Send>(
        &mut self,
        request: Request<'_>,
        work: &Work<'_, T, E>,
        consume: &mut Consume<'_, T, E>,
    ) -> std::result::Result<(), E> {
        self.scan_pieces(request, PIECE_BYTES, work, consume)
    }

    fn scan_pieces<T: Send, E: From<Error> + Send>(
        &mut self,
        request: Request<'_>,
        piece_bytes: usize,
        work: &Work<'_, T, E>,
        consume: &mut Consume<'_, T, E>,
    ) -> std::result::Result<(), E> {
        self.prepare(request.projection)?;
        // The types end here, so that the rest is compiled once.
        let consumer = &Mutex::new((consume, Ok(())));
        let erased = |batch: &Batch| -> Consumption<'_> {
            let result = work(batch);
            Box::new(move || {
                let (consume, outcome) = &mut *lock(consumer);
                *outcome = result.and_then(consume);
                outcome.is_ok()
            })
        };
        Scan::run(self, request, piece_bytes, &erased)?;
        std::mem::replace(&mut lock(consumer).1, Ok(()))
    }

    /// Fails if a scan was cut short, for it had read on past the fault.
    pub(super) fn check_place(&self) -> Result<()> {
        if self.has_lost_place {
            return Err(
                Error::unsupported("reading cannot go on after an error").in_file(self.name())
            );
        }
        Ok(())
    }
}

/// A panic reaches the caller of the scan, so what it left behind need only let the others finish.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
