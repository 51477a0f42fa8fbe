//! Testing points against the records of their leaves, a point at a time.

use std::hint::select_unpredictable;

use slantwise_geometry::probe::{Kernel, Simd, bits, prefetch};

use crate::edges::{Tally, planar};
use crate::node::{Leaf, Record};
use crate::shapes::CACHE;
use crate::walk::Walk;

/// How many points ahead memory is fetched.
const AHEAD: usize = 6;

impl<const D: usize> Walk<'_, D> {
    /// Answers the points of `tests`, and empties it.
    pub(crate) fn test_each(&mut self) {
        self.tree.options.instructions.run(Tests(self));
        self.tests.clear();
    }

    #[inline(always)]
    fn fetch(&self, leaf: &Leaf<'_>) {
        let (tree, last) = (self.tree, leaf.records.len() - 1);
        if D == 2 && leaf.has_edges {
            for at in 0..4 {
                prefetch(&tree.windows[leaf.records[at.min(last)].window as usize]);
            }
        } else if size_of_val(&*tree.bounds) > CACHE {
            for record in leaf.records.iter().take(32) {
                prefetch(&tree.bounds[record.range as usize]);
            }
        }
    }

    /// Which of up to 64 records, edges aside, have a range that holds a point.
    #[inline(always)]
    fn ranges_holding(&self, records: &[Record], point: &[f64; D]) -> u64 {
        let (mut covering, mut near) = (0, 0);
        for (at, record) in records.iter().enumerate() {
            let is_near =
                !self.tree.has_bounds || self.tree.bounds[record.range as usize].holds(point);
            covering |= u64::from(record.is(Record::COVERS)) << at;
            near |= u64::from(is_near & (record.edges == 0)) << at;
        }
        covering | self.shapes.holding(records, near & !covering, point)
    }

    #[inline(always)]
    fn test<S: Simd>(&mut self, simd: S, position: u32, leaf: &Leaf<'_>) {
        let (tree, point) = (self.tree, &self.points[position as usize]);
        let (mut first, empty) = (self.sink.opening(leaf.set, &tree.groups), self.sink.empty);
        let (mut tally, mut latest) = (Tally::default(), empty);
        for records in leaf.records.chunks(if self.sink.wants_lowest() { 16 } else { 64 }) {
            if self.sink.wants_lowest() && first <= records[0].range {
                break;
            }
            let mut found = 0;
            if D == 2 && leaf.has_edges {
                let polygons = (&*tree.windows, &*tree.margins);
                let (sure, unsettled) = tally.parts_holding(simd, polygons, records, planar(point));
                found = sure;
                if unsettled != 0 {
                    found |= self.shapes.holding(records, unsettled, point);
                }
            }
            if leaf.has_ranges {
                found |= self.ranges_holding(records, point);
            }
            match &mut self.sink.more {
                Some(more) if first != empty || found & found.wrapping_sub(1) != 0 => {
                    // Several parts of one polygon may hold the point.
                    for range in bits(found).map(|at| records[at].range) {
                        if first == empty {
                            first = range;
                        } else if range != latest {
                            more.push((position, range));
                        }
                        latest = range;
                    }
                }
                _ => {
                    let at = (found.trailing_zeros() as usize).min(records.len() - 1);
                    latest = select_unpredictable(found == 0, empty, records[at].range);
                    first = first.min(latest);
                }
            }
        }
        self.sink.first[position as usize] = first;
    }
}

struct Tests<'a, 'b, const D: usize>(&'b mut Walk<'a, D>);

impl<const D: usize> Kernel for Tests<'_, '_, D> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self(walk) = self;
        for at in 0..walk.tests.len() {
            if let Some((_, records)) = walk.tests.get(at + AHEAD) {
                walk.fetch(&Leaf::at(records));
            }
            let (point, records) = walk.tests[at];
            walk.test(simd, point, &Leaf::at(records));
        }
    }
}
