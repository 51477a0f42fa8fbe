//! Answers many queries in parallel, and hands the answers on in order, in bounded memory.

use std::sync::OnceLock;
use std::time::Duration;

use rayon::prelude::*;

use crate::failure::Result;
use crate::progress::Progress;
use crate::stats::timed;

/// The rows that a wave of reports may hold at once, if each thread's one report allows it.
const ROWS_AT_ONCE: usize = 1 << 23;

/// `answer` for each of `count` queries. The time taken is added to `time`.
pub(crate) fn collect<T: Send + Sync>(
    count: usize,
    time: &mut Duration,
    answer: &(dyn Fn(usize) -> Result<T> + Sync),
) -> Result<Vec<T>> {
    let (progress, mut answers) =
        (Progress::start("searching", Some(count as u64)), Vec::with_capacity(count));
    let wave = count.div_ceil(100).max(64 * rayon::current_num_threads());
    in_waves(count, wave, time, &progress, answer, &mut |_, answer| {
        answers.push(answer);
        Ok(())
    })?;
    Ok(answers)
}

/// For answers of up to `longest` rows each: `consume` gets each in order, outside the timing.
pub(crate) fn stream<T: Send + Sync>(
    count: usize,
    longest: usize,
    time: &mut Duration,
    progress: &Progress,
    answer: &(dyn Fn(usize) -> Result<T> + Sync),
    consume: &mut dyn FnMut(usize, T) -> Result<()>,
) -> Result<()> {
    let wave = (ROWS_AT_ONCE / longest.max(256)).max(rayon::current_num_threads());
    in_waves(count, wave, time, progress, answer, consume)
}

fn in_waves<T: Send + Sync>(
    count: usize,
    wave: usize,
    time: &mut Duration,
    progress: &Progress,
    answer: &(dyn Fn(usize) -> Result<T> + Sync),
    consume: &mut dyn FnMut(usize, T) -> Result<()>,
) -> Result<()> {
    for start in (0..count).step_by(wave) {
        let slots: Vec<OnceLock<Result<T>>> =
            (start..count.min(start + wave)).map(|_| OnceLock::new()).collect();
        timed(time, || in_parallel(slots.len(), &|at| drop(slots[at].set(answer(start + at)))));
        for (query, answer) in (start..).zip(slots.into_iter().filter_map(OnceLock::into_inner)) {
            consume(query, answer?)?;
        }
        progress.set(count.min(start + wave) as u64);
    }
    Ok(())
}

/// Behind `dyn`, so that rayon's machinery is compiled once.
fn in_parallel(count: usize, work: &(dyn Fn(usize) + Sync)) {
    (0..count).into_par_iter().for_each(work);
}
