//! The one place that knows whether rayon is there.

use std::sync::OnceLock;

/// Maps `0..count` in order, in parallel where rayon is enabled. The work goes through `dyn`, so
/// that rayon's machinery is compiled once.
pub(crate) fn map<U: Send + Sync>(count: usize, work: impl Fn(usize) -> U + Sync) -> Vec<U> {
    let step = count.div_ceil(512).max(1);
    let slots: Vec<OnceLock<Vec<U>>> = (0..count.div_ceil(step)).map(|_| OnceLock::new()).collect();
    for_each(slots.len(), &|slot| {
        slots[slot]
            .get_or_init(|| (slot * step..count.min((slot + 1) * step)).map(&work).collect());
    });
    slots.into_iter().filter_map(OnceLock::into_inner).flatten().collect()
}

fn for_each(count: usize, work: &(dyn Fn(usize) + Sync)) {
    #[cfg(feature = "rayon")]
    if count > 1 {
        use rayon::prelude::*;
        return (0..count).into_par_iter().for_each(work);
    }
    (0..count).for_each(work);
}
