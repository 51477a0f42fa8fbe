//! Hands out the pieces of a table, and puts what comes of them back in order.
//!
//! No thread ever waits for another's `work`, which may be waiting for rayon. A worker that is too
//! far ahead leaves, and is called back by the one that catches up.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, PoisonError};

use self::threads::Scope;
use super::lock;
use super::worker::Worker;
use crate::options::{Context, Said, Skipped};
use crate::table::append::Request;
use crate::table::{Batch, Table};
use crate::{Decimal, Error, Result};

/// Consumes the result of one batch. False if the scan is to stop.
pub(super) type Consumption<'a> = Box<dyn FnOnce() -> bool + Send + 'a>;

pub(super) enum Event<'a> {
    Result(Consumption<'a>),
    Warning(Error),
    Skipped(Skipped),
    Fault(Error),
    /// The last event of each piece.
    End,
}

pub(super) struct Scan<'s, 'a> {
    pub(super) request: Request<'s>,
    pub(super) work: &'s (dyn Fn(&Batch) -> Consumption<'a> + Sync),
    /// The number of the first row of the scan.
    pub(super) first_row: u64,
    /// Held while a piece is claimed.
    table: Mutex<&'s mut Table>,
    queue: Mutex<Queue<'a>>,
    /// The most pieces that may be claimed and not consumed.
    look_ahead: usize,
    settled: Mutex<Settled>,
    next_turn: Condvar,
    outcome: Mutex<Outcome>,
    is_stopped: AtomicBool,
    /// For each thread, whether a worker is on its stack.
    is_serving: Vec<AtomicBool>,
}

struct Queue<'a> {
    /// The events that wait, for each piece from number `first` on.
    pieces: VecDeque<VecDeque<Event<'a>>>,
    first: usize,
    is_being_consumed: bool,
    /// Whether there is nothing more to claim.
    is_closed: bool,
    idle: Vec<Worker>,
}

/// What is known at the end of the pieces that have been settled.
#[derive(Clone)]
pub(super) struct Settled {
    pub(super) pieces: usize,
    pub(super) next_row: u64,
    pub(super) marks: Vec<Option<Decimal>>,
    pub(super) has_failed: bool,
}

struct Outcome {
    context: Context,
    said: Said,
    skipped: Skipped,
    fault: Option<Error>,
}

impl<'s, 'a> Scan<'s, 'a> {
    pub(super) fn run(
        table: &'s mut Table,
        request: Request<'s>,
        piece_bytes: usize,
        work: &'s (dyn Fn(&Batch) -> Consumption<'a> + Sync),
    ) -> Result<()> {
        table.check_place()?;
        let threads = threads::count();
        let mut idle: Vec<Worker> = (0..threads).map(|_| Worker::new(table, piece_bytes)).collect();
        let (is_forked, first) = (idle.iter().any(Worker::is_fork), idle.pop());
        let (first_row, marks) = (table.next_row, table.marks());
        let (context, said) = (table.context.clone(), table.said.clone());
        let scan = Scan {
            request,
            work,
            first_row,
            table: Mutex::new(table),
            queue: Mutex::new(Queue {
                pieces: VecDeque::new(),
                first: 0,
                is_being_consumed: false,
                is_closed: false,
                idle,
            }),
            look_ahead: 2 * threads,
            settled: Mutex::new(Settled {
                pieces: 0,
                next_row: first_row,
                marks,
                has_failed: false,
            }),
            next_turn: Condvar::new(),
            outcome: Mutex::new(Outcome {
                context,
                said,
                skipped: Skipped::default(),
                fault: None,
            }),
            is_stopped: AtomicBool::new(false),
            is_serving: (0..threads).map(|_| AtomicBool::new(false)).collect(),
        };
        threads::scope(|scope| first.into_iter().for_each(|worker| scan.serve(worker, scope)));

        let (mut table, mut outcome) = (lock(&scan.table), lock(&scan.outcome));
        table.has_lost_place = scan.is_stopped();
        table.skipped.append(std::mem::take(&mut outcome.skipped));
        if is_forked && !scan.is_stopped() {
            table.said = outcome.said.clone();
            // The table is at its end, and gives the warnings that are due there.
            table.advance()?;
        }
        outcome.fault.take().map_or(Ok(()), Err)
    }

    fn serve<'t>(&'t self, mut worker: Worker, scope: &Scope<'t>) {
        // A thread that waits for rayon within `work` may pick this job up.
        let is_serving = &self.is_serving[threads::index()];
        if !is_serving.swap(true, Ordering::Relaxed) {
            let _guard = StopOnPanic(self);
            loop {
                let mut table = lock(&self.table);
                let Some(piece) = self.reserve() else { break };
                let claim = worker.claim(&mut table, self.request);
                let mut queue = lock(&self.queue);
                queue.is_closed |= claim.is_last();
                let helper = if self.has_room(&queue) { queue.idle.pop() } else { None };
                drop((queue, table));
                if let Some(helper) = helper {
                    scope.spawn(move |scope| self.serve(helper, scope));
                }
                worker.read(claim, piece, self);
                self.send(piece, Event::End);
            }
            is_serving.store(false, Ordering::Relaxed);
        }
        lock(&self.queue).idle.push(worker);
    }

    fn has_room(&self, queue: &Queue<'_>) -> bool {
        !queue.is_closed && !self.is_stopped() && queue.pieces.len() < self.look_ahead
    }

    /// The number of the next piece, if it may be claimed now.
    fn reserve(&self) -> Option<usize> {
        let mut queue = lock(&self.queue);
        self.has_room(&queue).then(|| {
            queue.pieces.push_back(VecDeque::new());
            queue.first + queue.pieces.len() - 1
        })
    }

    pub(super) fn is_stopped(&self) -> bool {
        self.is_stopped.load(Ordering::Relaxed)
    }

    /// Queues an event, and consumes all that are due unless another thread is at it.
    pub(super) fn send(&self, piece: usize, event: Event<'a>) {
        let mut queue = lock(&self.queue);
        let place = piece - queue.first;
        queue.pieces[place].push_back(event);
        if std::mem::replace(&mut queue.is_being_consumed, true) {
            return;
        }
        while let Some(event) = queue.pieces.front_mut().and_then(VecDeque::pop_front) {
            if let Event::End = event {
                queue.pieces.pop_front();
                queue.first += 1;
            } else if !self.is_stopped() {
                drop(queue);
                self.consume(event);
                queue = lock(&self.queue);
            }
        }
        queue.is_being_consumed = false;
    }

    fn consume(&self, event: Event<'_>) {
        let Outcome { context, said, skipped, fault } = &mut *lock(&self.outcome);
        let mut goes_on = true;
        match event {
            Event::Result(consume) => goes_on = consume(),
            Event::Warning(warning) => said.warn_once(warning, context),
            Event::Skipped(more) => skipped.append(more),
            Event::Fault(error) => (*fault, goes_on) = (Some(error), false),
            Event::End => {}
        }
        self.is_stopped.fetch_or(!goes_on, Ordering::Relaxed);
    }

    /// What is known so far.
    pub(super) fn settled(&self) -> Settled {
        lock(&self.settled).clone()
    }

    /// What is known at the start of `piece`. The pieces before it are all being decoded by now, so
    /// the wait is short.
    pub(super) fn await_turn(&self, piece: usize) -> Settled {
        let is_early = |settled: &mut Settled| settled.pieces < piece && !settled.has_failed;
        let settled = self.next_turn.wait_while(lock(&self.settled), is_early);
        settled.unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub(super) fn end_turn(&self, next: Settled) {
        let mut settled = lock(&self.settled);
        *settled = Settled { has_failed: settled.has_failed || next.has_failed, ..next };
        self.next_turn.notify_all();
    }
}

struct StopOnPanic<'g, 's, 'a>(&'g Scan<'s, 'a>);

impl Drop for StopOnPanic<'_, '_, '_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.is_stopped.store(true, Ordering::Relaxed);
            self.0.end_turn(Settled { has_failed: true, ..self.0.settled() });
        }
    }
}

#[cfg(feature = "rayon")]
mod threads {
    pub(super) use rayon::{Scope, current_num_threads as count, scope};

    pub(super) fn index() -> usize {
        rayon::current_thread_index().unwrap_or(0)
    }
}

#[cfg(not(feature = "rayon"))]
mod threads {
    pub(super) struct Scope<'t>(std::marker::PhantomData<&'t ()>);

    impl Scope<'_> {
        pub(super) fn spawn(&self, job: impl FnOnce(&Self)) {
            job(self);
        }
    }

    pub(super) fn scope<'t>(job: impl FnOnce(&Scope<'t>)) {
        job(&Scope(std::marker::PhantomData));
    }

    pub(super) fn count() -> usize {
        1
    }

    pub(super) fn index() -> usize {
        0
    }
}
