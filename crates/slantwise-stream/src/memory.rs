//! Storage that many threads add to, within a limit.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use slantwise_geometry::probe::prefetch;

/// The bytes that refinement has taken, and may take.
pub(crate) struct Budget {
    used: AtomicUsize,
    pub(crate) limit: usize,
}

impl Budget {
    pub(crate) fn new(limit: usize) -> Self {
        Self { used: AtomicUsize::new(0), limit }
    }

    pub(crate) fn used(&self) -> usize {
        self.used.load(Relaxed)
    }

    /// Takes these bytes, if they are left.
    pub(crate) fn take(&self, bytes: usize) -> bool {
        let add = |used: usize| used.checked_add(bytes).filter(|&sum| sum <= self.limit);
        self.used.fetch_update(Relaxed, Relaxed, add).is_ok()
    }

    pub(crate) fn give_back(&self, bytes: usize) {
        self.used.fetch_sub(bytes, Relaxed);
    }
}

const PAGE: usize = 256;

#[repr(align(64))]
struct Slot<T>(OnceLock<T>);

type Page<T> = Box<[Slot<T>]>;

/// A list that only grows, and is read without a lock.
pub(crate) struct Shelf<T> {
    pages: Box<[OnceLock<Page<T>>]>,
    length: AtomicUsize,
    capacity: usize,
}

impl<T> Shelf<T> {
    pub(crate) fn new(capacity: usize) -> Self {
        let pages = (0..capacity.div_ceil(PAGE)).map(|_| OnceLock::new()).collect();
        Self { pages, length: AtomicUsize::new(0), capacity }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.length.load(Relaxed) == 0
    }

    /// The value's position, or `None` if the shelf is full.
    pub(crate) fn push(&self, value: T) -> Option<u32> {
        let next = |length| (length < self.capacity).then_some(length + 1);
        let at = self.length.fetch_update(Relaxed, Relaxed, next).ok()?;
        let page = self.pages[at / PAGE]
            .get_or_init(|| (0..PAGE).map(|_| Slot(OnceLock::new())).collect());
        page[at % PAGE].0.set(value).ok().map(|()| at as u32)
    }

    #[inline(always)]
    fn slot(&self, at: u32) -> Option<&OnceLock<T>> {
        Some(&self.pages.get(at as usize / PAGE)?.get()?[at as usize % PAGE].0)
    }

    #[inline(always)]
    pub(crate) fn get(&self, at: u32) -> Option<&T> {
        self.slot(at)?.get()
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self, at: u32) {
        self.slot(at).into_iter().for_each(prefetch);
    }
}
