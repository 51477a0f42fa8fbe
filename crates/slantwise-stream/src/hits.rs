//! The ranges found for a batch of points.

use crate::groups::Groups;

/// The sets of ranges that hold each point of a batch, as [`locate`](crate::RangeIndex::locate)
/// leaves them. Keep one for many batches, to reuse its memory.
///
/// With `m` ranges, a set `s < m` is range `s` alone, and set `m` is empty. The sets above `m` are
/// groups of ranges that cover whole cells. They are numbered as the index makes them, fewer than
/// `2^16 + m` in all, and [`members`](crate::RangeIndex::members) lists them. A point's ranges are
/// the disjoint union of its set in [`first`](Self::first) and its sets in [`more`](Self::more).
#[derive(Clone, Debug, Default)]
pub struct Hits {
    pub(crate) first: Vec<u32>,
    pub(crate) more: Vec<(u32, u32)>,
}

impl Hits {
    /// One set for each point. It is the empty set only if no range holds the point.
    pub fn first(&self) -> &[u32] {
        &self.first
    }

    /// The other sets, as pairs of a point's position and a set, in any order.
    pub fn more(&self) -> &[(u32, u32)] {
        &self.more
    }

    /// Every pair of a point's position and one of its sets.
    pub(crate) fn pairs(&self) -> impl Iterator<Item = (usize, u32)> {
        let more = self.more.iter().map(|&(point, set)| (point as usize, set));
        self.first.iter().copied().enumerate().chain(more)
    }
}

/// Where a walk writes what it finds.
pub(crate) struct Sink<'a> {
    /// Each point's first set, or its lowest range so far.
    pub(crate) first: &'a mut [u32],
    /// `None` if only the lowest range is wanted.
    pub(crate) more: Option<&'a mut Vec<(u32, u32)>>,
    /// The empty set, which is also above every range.
    pub(crate) empty: u32,
}

impl Sink<'_> {
    #[inline(always)]
    pub(crate) fn wants_lowest(&self) -> bool {
        self.more.is_none()
    }

    /// What a point in a leaf with this set begins with.
    #[inline(always)]
    pub(crate) fn opening(&self, set: u32, groups: &Groups) -> u32 {
        if self.wants_lowest() { groups.lowest(set) } else { set }
    }

    /// Notes that a range holds some points that have their first set.
    #[inline(always)]
    pub(crate) fn add_more(&mut self, mut found: u64, point: impl Fn(usize) -> u32, range: u32) {
        let Some(more) = &mut self.more else { return };
        more.extend((0..found.count_ones()).map(|_| {
            let at = found.trailing_zeros() as usize;
            found &= found - 1;
            (point(at), range)
        }));
    }

    /// Notes that a range holds a point.
    #[inline(always)]
    pub(crate) fn hit(&mut self, point: u32, range: u32) {
        let first = &mut self.first[point as usize];
        match &mut self.more {
            Some(more) if *first != self.empty => more.push((point, range)),
            _ => *first = range.min(*first),
        }
    }
}
