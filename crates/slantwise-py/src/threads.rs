//! Work outside the interpreter: without the GIL, in parallel, and with panics caught.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::failure::{Failure, Result};

/// How long a batch runs between two looks at Python's signals.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// This process's pool. A forked child inherits its parent's without the threads, so it makes its
/// own. The GIL keeps the lock from being held across a fork.
fn pool(_: Python<'_>) -> Result<Arc<ThreadPool>> {
    static POOL: Mutex<Option<(u32, Arc<ThreadPool>)>> = Mutex::new(None);
    let mut slot = POOL.lock().unwrap_or_else(PoisonError::into_inner);
    let process = std::process::id();
    if let Some((_, pool)) = slot.as_ref().filter(|(owner, _)| *owner == process) {
        return Ok(pool.clone());
    }
    let pool = ThreadPoolBuilder::new().stack_size(16 << 20).build().map_err(|error| {
        Failure::Io(std::io::ErrorKind::Other, format!("cannot start threads: {error}"))
    })?;
    let pool = Arc::new(pool);
    // Dropping an inherited pool would wake threads that do not exist.
    std::mem::forget(slot.replace((process, pool.clone())));
    Ok(pool)
}

fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        Err(Failure::Bug(text.or(panic.downcast_ref().copied()).unwrap_or("a panic").to_owned()))
    })
}

/// One job, such as a build, which may use the pool's threads.
pub(crate) fn job<T: Send>(py: Python<'_>, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let (pool, mut work, mut result) = (pool(py)?, Some(work), None);
    let run: &mut (dyn FnMut() + Send) = &mut || result = work.take().map(guarded);
    py.detach(|| pool.install(run));
    result.unwrap_or_else(|| Err(Failure::Bug("a job did not run".into())))
}

/// A job that looks at `interrupted` now and then. A signal whose handler raises sets it.
pub(crate) fn watched<T: Send>(
    py: Python<'_>,
    interrupted: &AtomicBool,
    work: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    let (pool, state) = (pool(py)?, Mutex::new((Some(work), None)));
    let run = |_| {
        let (work, result) = &mut *state.lock().unwrap_or_else(PoisonError::into_inner);
        *result = work.take().map(guarded);
        true
    };
    py.detach(|| share(&pool, 1, &run, interrupted))?;
    let (_, result) = state.into_inner().unwrap_or_else(PoisonError::into_inner);
    result.unwrap_or_else(|| Err(Failure::Bug("a job did not run".into())))
}

/// The answers to `count` queries, from a search that takes many at once. They go in waves that grow
/// while they are quick, so that a tree gets long batches and a signal is still soon obeyed.
pub(crate) fn waves<T: Send>(
    py: Python<'_>,
    count: usize,
    answer: &(dyn Fn(Range<usize>) -> Result<Vec<T>> + Sync),
) -> Result<Vec<T>> {
    const LONGEST: usize = 1 << 16;
    if count <= 1 {
        return py.detach(|| guarded(|| answer(0..count)));
    }
    let interrupted = AtomicBool::new(false);
    watched(py, &interrupted, || {
        let (mut answers, mut size) =
            (Vec::with_capacity(count), 16 * rayon::current_num_threads());
        while answers.len() < count && !interrupted.load(Relaxed) {
            let start = Instant::now();
            answers.append(&mut answer(answers.len()..count.min(answers.len() + size))?);
            let growth = 4.0 * SIGNAL_INTERVAL.div_duration_f64(start.elapsed());
            size = (size as f64 * growth.min(32.0)) as usize;
            size = size.clamp(rayon::current_num_threads().min(LONGEST), LONGEST);
        }
        Ok(answers)
    })
}

/// The answer to each of `count` queries, or the error of the first that fails. A signal whose
/// handler raises, such as Ctrl-C, stops the batch.
pub(crate) fn batch<T: Send + Sync>(
    py: Python<'_>,
    count: usize,
    answer: &(dyn Fn(usize) -> Result<T> + Sync),
) -> Result<Vec<T>> {
    let answer = |row| guarded(|| answer(row)).map_err(|failure| failure.in_row(row));
    if count <= 1 {
        return py.detach(|| (0..count).map(answer).collect());
    }
    let pool = pool(py)?;
    let size = (count / (64 * pool.current_num_threads())).clamp(1, 256);
    let blocks: Vec<OnceLock<Result<Vec<T>>>> =
        (0..count.div_ceil(size)).map(|_| OnceLock::new()).collect();
    let interrupted = AtomicBool::new(false);
    let fill = |block: usize| {
        let rows = block * size..count.min((block + 1) * size);
        let answers = rows.take_while(|_| !interrupted.load(Relaxed)).map(answer).collect();
        blocks[block].get_or_init(|| answers).is_ok() && !interrupted.load(Relaxed)
    };
    py.detach(|| share(&pool, blocks.len(), &fill, &interrupted))?;
    let mut answers = Vec::with_capacity(count);
    for block in blocks.into_iter().map_while(OnceLock::into_inner) {
        answers.append(&mut block?);
    }
    Ok(answers)
}

/// Hands out the blocks in order until `fill` says no, while this thread watches for signals.
fn share(
    pool: &ThreadPool,
    blocks: usize,
    fill: &(dyn Fn(usize) -> bool + Sync),
    interrupted: &AtomicBool,
) -> PyResult<()> {
    let next = &AtomicUsize::new(0);
    pool.in_place_scope(|scope| {
        let (running, finished) = channel::<()>();
        for running in vec![running; pool.current_num_threads().min(blocks)] {
            scope.spawn(move |_| {
                while let Some(block) = Some(next.fetch_add(1, Relaxed)).filter(|&at| at < blocks) {
                    if !fill(block) {
                        next.store(blocks, Relaxed);
                    }
                }
                drop(running);
            });
        }
        while finished.recv_timeout(SIGNAL_INTERVAL) == Err(RecvTimeoutError::Timeout) {
            Python::attach(|py| py.check_signals())
                .inspect_err(|_| interrupted.store(true, Relaxed))?;
        }
        Ok(())
    })
}
