//! The traversal of a forest.
//!
//! Every open test is tried on every cell, whatever level the cell was grouped by. A cell on which
//! its own level is settled hands over to its secondary tree, if it has one.

use std::array::from_fn;
use std::ops::ControlFlow;

use slantwise_geometry::probe::{FAN_OUT, Kernel, Leaves, Sides, Simd, bits, low_bits, prefetch};
use smallvec::{SmallVec, smallvec};

use crate::constraint::Batch;
use crate::grouping::{Grouping, LEAF_SIZE};
use crate::question::{MAX_TESTS, Test};
use crate::subset::Part;
use crate::{Cost, Forest, MAX_LEVELS, Question, Subset};

type Sink<'a, 's> = &'s mut dyn FnMut(Subset<'a>) -> ControlFlow<()>;

impl<const D: usize> Forest<D> {
    /// Streams disjoint subsets whose union is the rows that pass, until the sink breaks.
    ///
    /// It takes about `n^(1-1/D)` steps times a power of `log n`, plus an exact test for each row
    /// with a point on or within rounding of a hyperplane.
    pub fn search<'a>(
        &'a self,
        question: &Question<'_, D>,
        sink: &mut dyn FnMut(Subset<'a>) -> ControlFlow<()>,
    ) -> Cost {
        let is_complete =
            question.is_complete && question.tests.iter().all(|test| test.0 < self.levels);
        let (cost, settled) = (Cost::default(), [0; MAX_TESTS]);
        self.instructions.run(Walk { forest: self, question, is_complete, sink, settled, cost })
    }
}

/// What is known of some cells or rows, one bit each.
#[derive(Clone, Copy)]
struct Tally {
    /// No test is surely positive.
    negative: u64,
    /// No test is surely negative, and the question lets such rows pass.
    positive: u64,
    /// Every test is sure.
    decided: u64,
}

impl Tally {
    /// Nothing is known yet of the `live` bits, except which of the three can still hold.
    #[inline(always)]
    fn new(live: u64, flags: [bool; 3]) -> Self {
        let mask = |flag: bool| if flag { live } else { 0 };
        Self { negative: mask(flags[0]), positive: mask(flags[1]), decided: mask(flags[2]) }
    }

    #[inline(always)]
    fn add(&mut self, sides: Sides) {
        self.negative &= !sides.positive;
        self.positive &= !sides.negative;
        self.decided &= sides.negative | sides.positive;
    }

    #[inline(always)]
    fn alive(self) -> u64 {
        self.negative | self.positive
    }
}

/// A node to be tested, and what is left of the question there.
#[derive(Clone, Copy)]
struct Visit {
    grouping: u32,
    node: u32,
    /// The tests that are not settled, in two words.
    open: [u64; 2],
    negative: bool,
    positive: bool,
}

impl Visit {
    #[inline(always)]
    fn open(&self) -> Open {
        Open(self.open)
    }
}

struct Open([u64; 2]);

impl Iterator for Open {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let [low, high] = &mut self.0;
        let (word, base) = if *low != 0 { (low, 0) } else { (high, 64) };
        let bit = bits(*word).next()?;
        *word &= *word - 1;
        Some(base + bit)
    }
}

/// How many nodes are fetched ahead of the one being tested.
const AHEAD: usize = 2;

struct Walk<'a, 'q, 't, 's, const D: usize> {
    forest: &'a Forest<D>,
    question: &'q Question<'t, D>,
    is_complete: bool,
    sink: Sink<'a, 's>,
    /// For each open test, the cells of the latest node that it is sure of.
    settled: [u16; MAX_TESTS],
    cost: Cost,
}

impl<const D: usize> Kernel for Walk<'_, '_, '_, '_, D> {
    type Output = Cost;

    #[inline(always)]
    fn run<S: Simd>(mut self, simd: S) -> Cost {
        if !self.forest.is_empty() {
            let _ = self.descend(simd);
        }
        self.cost
    }
}

impl<'a, const D: usize> Walk<'a, '_, '_, '_, D> {
    #[inline(always)]
    fn descend<S: Simd>(&mut self, simd: S) -> ControlFlow<()> {
        let (forest, tests) = (self.forest, &self.question.tests[..]);
        let (mut open, mut by_level) = ([0; 2], [[0u64; 2]; MAX_LEVELS]);
        for (test, &(level, _)) in tests.iter().enumerate().filter(|t| t.1.0 < forest.levels) {
            open[test / 64] |= 1 << (test % 64);
            by_level[level][test / 64] |= 1 << (test % 64);
        }
        let positive = self.question.is_mirrored;
        let mut queue: SmallVec<[Visit; 64]> =
            smallvec![Visit { grouping: 0, node: 0, open, negative: true, positive }];
        while let Some(&visit) = queue.get(self.cost.nodes_visited) {
            if let Some(later) = queue.get(self.cost.nodes_visited + AHEAD) {
                let (grouping, id) =
                    (&forest.groupings[later.grouping as usize], later.node as usize);
                prefetch(&grouping.nodes[id]);
                for test in later.open() {
                    prefetch(grouping.children(id, tests[test].0));
                }
            }
            self.cost.nodes_visited += 1;
            let (grouping, id) = (&forest.groupings[visit.grouping as usize], visit.node as usize);
            let node = &grouping.nodes[id];

            let mut tally =
                Tally::new(node.live.into(), [visit.negative, visit.positive, self.is_complete]);
            for test in visit.open() {
                let cells = grouping.children(id, tests[test].0);
                let sides = match &tests[test].1 {
                    Test::Side(filter) => filter.children(simd, cells).0,
                    Test::Within(range, _) => {
                        range.sort(forest.instructions, Batch::Cells(cells, node.live))
                    }
                };
                self.settled[test] = (sides.negative | sides.positive) as u16;
                tally.add(sides);
            }
            for lane in bits(tally.alive() & tally.decided) {
                let part = Part::Cell(visit.grouping as usize, id * FAN_OUT + lane);
                (self.sink)(Subset { rows: &grouping.rows[node.positions(lane)], part })?;
            }
            let crossed = (tally.alive() & !tally.decided) as u16;
            for lane in bits(crossed & node.inner) {
                let (negative, positive) = (tally.negative >> lane & 1, tally.positive >> lane & 1);
                let mut next = Visit { negative: negative != 0, positive: positive != 0, ..visit };
                for test in visit.open() {
                    let settled = u64::from(self.settled[test] >> lane & 1);
                    next.open[test / 64] &= !(settled << (test % 64));
                }
                let own = by_level[grouping.level];
                if node.secondary[lane] != 0 && next.open[0] & own[0] | next.open[1] & own[1] == 0 {
                    queue.push(Visit { grouping: node.secondary[lane], node: 0, ..next });
                } else {
                    queue.push(Visit { node: node.below[lane], ..next });
                }
            }
            self.test_leaves(simd, grouping, &visit, tally, crossed & !node.inner)?;
        }
        ControlFlow::Continue(())
    }

    /// Tests leaves of the latest node, each through a window of 64 positions at a time.
    #[inline(always)]
    fn test_leaves<S: Simd>(
        &mut self,
        simd: S,
        grouping: &'a Grouping<D>,
        visit: &Visit,
        cells: Tally,
        mut lanes: u16,
    ) -> ControlFlow<()> {
        self.cost.leaves_crossed += lanes.count_ones() as usize;
        let (node, tests) = (&grouping.nodes[visit.node as usize], &self.question.tests[..]);
        let mut starts: [u32; FAN_OUT] = from_fn(|lane| node.positions(lane).start as u32);
        while lanes != 0 {
            let window = |lane: usize| {
                let first = starts[lane % FAN_OUT] as usize / 32 * 32;
                &grouping.rows[first..node.positions(lane).end.min(first + LEAF_SIZE)]
            };
            let mut tallies = [Tally::new(0, [false; 3]); FAN_OUT];
            for lane in bits(lanes) {
                let live = low_bits(window(lane).len()) & !low_bits(starts[lane] as usize % 32);
                let (negative, positive) = (cells.negative >> lane & 1, cells.positive >> lane & 1);
                tallies[lane] = Tally::new(live, [negative != 0, positive != 0, self.is_complete]);
            }
            for test in visit.open() {
                let (&(level, ref kind), lanes) = (&tests[test], lanes & !self.settled[test]);
                match kind {
                    _ if lanes == 0 => {}
                    Test::Side(filter) => {
                        let siblings = grouping.children(visit.node as usize, level);
                        let (ramps, offsets) =
                            (filter.ramps(simd, siblings).0, grouping.offsets(level));
                        let leaves = Leaves { siblings, lanes, offsets, starts: &starts };
                        for lane in bits(lanes) {
                            tallies[lane].add(ramps.sides(simd, &leaves, lane));
                        }
                    }
                    Test::Within(range, points) => {
                        for lane in bits(lanes) {
                            let gathered: SmallVec<[_; LEAF_SIZE]> =
                                window(lane).iter().map(|&row| points[row as usize]).collect();
                            let batch = Batch::Points(&gathered);
                            tallies[lane].add(range.sort(self.forest.instructions, batch));
                        }
                    }
                }
            }
            let mut next = starts;
            for lane in bits(lanes) {
                let (tally, rows) = (tallies[lane], window(lane));
                let mut mask = tally.alive() & tally.decided;
                for i in bits(tally.alive() & !tally.decided) {
                    self.cost.rows_tested += 1;
                    mask |= u64::from((self.question.exact)(rows[i] as usize)) << i;
                }
                if mask != 0 {
                    (self.sink)(Subset { rows, part: Part::Masked(mask) })?;
                }
                next[lane] = starts[lane] / 32 * 32 + rows.len() as u32;
                lanes &= !(u16::from(next[lane] as usize == node.positions(lane).end) << lane);
            }
            starts = next;
        }
        ControlFlow::Continue(())
    }
}
