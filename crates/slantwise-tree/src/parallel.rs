//! The one place that knows whether rayon is there.
//!
//! For Slantwise's own crates: it is outside the compatibility promise.

/// Maps items in order, in parallel where rayon is enabled.
///
/// The work goes through `dyn`, so that rayon's machinery is compiled once and not for every
/// dimension, range and closure.
pub fn map<T: Send, U: Send>(items: Vec<T>, work: impl Fn(T) -> U + Sync) -> Vec<U> {
    #[cfg(feature = "rayon")]
    if items.len() > 1 {
        use std::sync::{Mutex, PoisonError};
        let slots: Vec<_> = items.into_iter().map(|item| Mutex::new((Some(item), None))).collect();
        for_each_index(slots.len(), &|index| {
            let mut slot = slots[index].lock().unwrap_or_else(PoisonError::into_inner);
            slot.1 = slot.0.take().map(&work);
        });
        let finished = slots.into_iter().map(Mutex::into_inner);
        return finished
            .filter_map(|slot| slot.unwrap_or_else(PoisonError::into_inner).1)
            .collect();
    }
    items.into_iter().map(work).collect()
}

/// Maps a slice of cheap items in order, a run of them at a time.
pub fn map_slice<T: Sync, U: Send>(items: &[T], work: impl Fn(&T) -> U + Sync) -> Vec<U> {
    let runs = items.chunks(items.len().div_ceil(512).max(1)).collect();
    map(runs, |run| run.iter().map(&work).collect::<Vec<U>>()).into_iter().flatten().collect()
}

/// Maps `0..count` in order, a run at a time.
pub fn map_indices<U: Send>(count: usize, work: impl Fn(usize) -> U + Sync) -> Vec<U> {
    let step = count.div_ceil(512).max(1);
    let run = |start: usize| (start..count.min(start + step)).map(&work).collect::<Vec<U>>();
    map((0..count).step_by(step).collect(), run).into_iter().flatten().collect()
}

/// How many threads share the work of [`map`].
pub(crate) fn threads() -> usize {
    #[cfg(feature = "rayon")]
    return rayon::current_num_threads();
    #[cfg(not(feature = "rayon"))]
    1
}

#[cfg(feature = "rayon")]
fn for_each_index(count: usize, work: &(dyn Fn(usize) + Sync)) {
    use rayon::prelude::*;
    (0..count).into_par_iter().with_max_len(count.div_ceil(128)).for_each(work);
}

/// Runs a job of many parallel steps on a worker thread, so that the steps need not wake the pool
/// one by one.
pub(crate) fn in_pool<U: Send>(job: impl FnOnce() -> U + Send) -> U {
    #[cfg(feature = "rayon")]
    return rayon::scope(|_| job());
    #[cfg(not(feature = "rayon"))]
    job()
}
