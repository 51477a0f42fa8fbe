//! The traversal of a forest.
//!
//! Every open test is tried on every cell, whatever level the cell was grouped by. A cell on which
//! its own level is settled hands over to its secondary tree, if it has one.

use std::array::from_fn;
use std::ops::{AddAssign, ControlFlow};

use slantwise_geometry::probe::{
    Children, FAN_OUT, Kernel, Lanes, Leaf, LinearFilter, Sides, Simd, bits, low_bits, prefetch,
};
use smallvec::{SmallVec, smallvec};

use crate::constraint::Batch;
use crate::grouping::{Grouping, LEAF_SIZE};
use crate::question::Test;
use crate::{Forest, MAX_LEVELS, Question};

/// The work that one query took.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cost {
    /// The nodes whose children, up to sixteen, were classified.
    pub nodes_visited: usize,
    /// The leaves whose rows were tested by a vector kernel.
    pub leaves_crossed: usize,
    /// The rows that were tested one at a time.
    pub rows_tested: usize,
}

impl AddAssign for Cost {
    fn add_assign(&mut self, other: Self) {
        self.nodes_visited += other.nodes_visited;
        self.leaves_crossed += other.leaves_crossed;
        self.rows_tested += other.rows_tested;
    }
}

/// One of the disjoint parts that the rows of an answer are found in. It is never empty.
#[derive(Clone, Copy, Debug)]
pub struct Subset<'a> {
    rows: &'a [u32],
    part: Part,
}

#[derive(Clone, Copy, Debug)]
enum Part {
    /// All rows: those of this cell of this grouping.
    Cell(usize, usize),
    Masked(u64),
}

impl<'a> Subset<'a> {
    /// The number of rows, in constant time.
    #[inline]
    pub fn size(&self) -> usize {
        match self.part {
            Part::Cell(..) => self.rows.len(),
            Part::Masked(mask) => mask.count_ones() as usize,
        }
    }

    /// The rows.
    #[inline]
    pub fn rows(&self) -> impl Iterator<Item = usize> + use<'a> {
        let (rows, (whole, mask)) = (
            self.rows,
            match self.part {
                Part::Cell(..) => (self.rows, 0),
                Part::Masked(mask) => (&[][..], mask),
            },
        );
        whole.iter().chain(bits(mask).map(move |i| &rows[i])).map(|&row| row as usize)
    }

    /// The row at a place in [`rows`](Self::rows), in constant time.
    pub fn row(&self, place: usize) -> Option<usize> {
        let at = match self.part {
            Part::Cell(..) => place,
            Part::Masked(mask) => bits(mask).nth(place)?,
        };
        self.rows.get(at).map(|&row| row as usize)
    }

    pub(crate) fn cell(&self) -> Option<(usize, usize)> {
        match self.part {
            Part::Cell(grouping, cell) => Some((grouping, cell)),
            Part::Masked(_) => None,
        }
    }
}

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
        let slopes = smallvec![Slopes::ZERO; question.tests.len()];
        let is_complete =
            question.is_complete && question.tests.iter().all(|test| test.0 < self.levels);
        let cost = Cost::default();
        self.instructions.run(Walk { forest: self, question, is_complete, sink, slopes, cost })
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
    #[inline(always)]
    fn new(visit: &Visit, live: u64, is_complete: bool) -> Self {
        let mask = |flag: bool| if flag { live } else { 0 };
        Self {
            negative: mask(visit.negative),
            positive: mask(visit.positive),
            decided: mask(is_complete),
        }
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

/// One test over the cells of the latest node, in each cell's own frame.
#[derive(Clone, Copy)]
struct Slopes<const D: usize> {
    heights: [f64; FAN_OUT],
    slopes: [[f64; FAN_OUT]; D],
    error: f64,
    settled: u64,
}

impl<const D: usize> Slopes<D> {
    const ZERO: Self =
        Self { heights: [0.0; FAN_OUT], slopes: [[0.0; FAN_OUT]; D], error: 0.0, settled: 0 };

    /// The sides as [`LinearFilter::children`] gives them. The terms are kept for the leaves.
    #[inline(always)]
    fn measure<S: Simd>(
        &mut self,
        simd: S,
        filter: &LinearFilter<D>,
        cells: &Children<D>,
    ) -> Sides {
        self.error = filter.error(cells.slack());
        let (normal, zero) = (filter.normal(), Lanes::splat(simd, 0.0));
        let (mut heights, mut reach) = (Lanes::splat(simd, -filter.offset()), zero);
        for j in 0..D {
            heights = cells.centre(simd, j).mul_add(Lanes::splat(simd, normal[j]), heights);
            let mut slopes = zero;
            for i in 0..D {
                slopes = cells.axis(simd, j, i).mul_add(Lanes::splat(simd, normal[i]), slopes);
            }
            self.slopes[j] = slopes.to_array();
            reach = reach + slopes.abs();
        }
        self.heights = heights.to_array();
        reach = reach + Lanes::splat(simd, self.error);
        Sides { negative: heights.below(-reach).into(), positive: reach.below(heights).into() }
    }
}

/// How many nodes are fetched ahead of the one being tested.
const AHEAD: usize = 2;

struct Walk<'a, 'q, 't, 's, const D: usize> {
    forest: &'a Forest<D>,
    question: &'q Question<'t, D>,
    is_complete: bool,
    sink: Sink<'a, 's>,
    slopes: SmallVec<[Slopes<D>; 4]>,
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

            let mut tally = Tally::new(&visit, node.live.into(), self.is_complete);
            for test in visit.open() {
                let cells = grouping.children(id, tests[test].0);
                let sides = match &tests[test].1 {
                    Test::Side(filter) => self.slopes[test].measure(simd, filter, cells),
                    Test::Within(range, _) => {
                        range.sort(forest.instructions, Batch::Cells(cells, node.live))
                    }
                };
                self.slopes[test].settled = sides.negative | sides.positive;
                tally.add(sides);
            }
            for lane in bits(tally.alive() & tally.decided) {
                let part = Part::Cell(visit.grouping as usize, id * FAN_OUT + lane);
                (self.sink)(Subset { rows: &grouping.rows[node.positions(lane)], part })?;
            }
            for lane in bits(tally.alive() & !tally.decided) {
                let (negative, positive) = (tally.negative >> lane & 1, tally.positive >> lane & 1);
                let mut next = Visit { negative: negative != 0, positive: positive != 0, ..visit };
                for test in visit.open() {
                    let settled = self.slopes[test].settled >> lane & 1;
                    next.open[test / 64] &= !(settled << (test % 64));
                }
                let own = by_level[grouping.level];
                if node.secondary[lane] != 0 && next.open[0] & own[0] | next.open[1] & own[1] == 0 {
                    queue.push(Visit { grouping: node.secondary[lane], node: 0, ..next });
                } else if node.below[lane] != 0 {
                    queue.push(Visit { node: node.below[lane], ..next });
                } else {
                    self.test_leaf(simd, grouping, lane, &next)?;
                }
            }
        }
        ControlFlow::Continue(())
    }

    #[inline(always)]
    fn test_leaf<S: Simd>(
        &mut self,
        simd: S,
        grouping: &'a Grouping<D>,
        lane: usize,
        visit: &Visit,
    ) -> ControlFlow<()> {
        self.cost.leaves_crossed += 1;
        let (id, lane) = (visit.node as usize, lane % FAN_OUT);
        let (tests, slopes) = (&self.question.tests[..], &self.slopes[..]);
        let std::ops::Range { mut start, end } = grouping.nodes[id].positions(lane);
        while start < end {
            let rows = &grouping.rows[start..end.min(start / 32 * 32 + LEAF_SIZE)];
            let mut tally = Tally::new(visit, low_bits(rows.len()), self.is_complete);
            for test in visit.open() {
                let (level, Slopes { heights, slopes, error, .. }) = (tests[test].0, &slopes[test]);
                tally.add(match (&tests[test].1, grouping.offsets(start, level)) {
                    (Test::Side(_), Some(offsets)) => {
                        // The kernel reads the offsets and the number of points, not the points.
                        let blank = &const { [[0.0; D]; LEAF_SIZE] }[..rows.len()];
                        Leaf::new(grouping.children(id, level), lane, offsets, start % 32, blank)
                            .sides(simd, heights[lane], from_fn(|j| slopes[j][lane]), *error)
                    }
                    (Test::Side(_), None) => Sides { negative: 0, positive: 0 },
                    (Test::Within(range, points), _) => {
                        let mut gathered = [[0.0; D]; LEAF_SIZE];
                        for (point, &row) in gathered.iter_mut().zip(rows) {
                            *point = points[row as usize];
                        }
                        range.sort(self.forest.instructions, Batch::Points(&gathered[..rows.len()]))
                    }
                });
            }
            let mut mask = tally.alive() & tally.decided;
            for i in bits(tally.alive() & !tally.decided) {
                self.cost.rows_tested += 1;
                mask |= u64::from((self.question.exact)(rows[i] as usize)) << i;
            }
            if mask != 0 {
                (self.sink)(Subset { rows, part: Part::Masked(mask) })?;
            }
            start += rows.len();
        }
        ControlFlow::Continue(())
    }
}
