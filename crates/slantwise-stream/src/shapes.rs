//! The ranges behind `dyn`, so that only their own kernels are compiled for each type of range.

use slantwise_geometry::probe::{
    Children, InstructionSet, Kernel, Probe, Search, Simd, Verdict, bits, low_bits, prefetch,
};
use slantwise_geometry::{Polygon, Range};

use crate::grid::Bounds;
use crate::node::Record;

/// The bytes that are taken to stay in the cache.
pub(crate) const CACHE: usize = 1 << 19;

/// What a range's probe is asked to do.
pub(crate) enum Task<'a, const D: usize> {
    /// For each 64 points, which are in the range.
    Scan { points: &'a [[f64; D]], found: &'a mut [u64] },
    /// For each question, the verdict on its lanes of its tile.
    Classify { tiles: &'a [Children<D>], questions: &'a mut [Question] },
}

pub(crate) struct Question {
    pub(crate) tile: usize,
    pub(crate) lanes: u16,
    pub(crate) verdict: Verdict,
}

impl Question {
    #[inline]
    pub(crate) fn new(tile: usize, lanes: u16) -> Self {
        Self { tile, lanes, verdict: Verdict::default() }
    }
}

pub(crate) trait Shapes<const D: usize>: Sync {
    fn count(&self) -> usize;

    /// The range as a polygon, with a margin of 0, or else its outline.
    fn polygon(&self, range: u32) -> Option<(&Polygon, f64)>;

    fn bounds(&self, range: u32) -> Bounds<D>;

    /// Whether the range is one linear or quadratic form, and so scanned in about a nanosecond.
    fn is_simple(&self, range: u32) -> bool;

    /// Which of the `wanted` records have a range that holds a point.
    fn holding(&self, records: &[Record], wanted: u64, point: &[f64; D]) -> u64;

    fn run(&self, range: u32, instructions: InstructionSet, task: Task<'_, D>);
}

impl<const D: usize, R: Range<D> + Sync> Shapes<D> for Vec<R> {
    fn count(&self) -> usize {
        self.len()
    }

    fn polygon(&self, range: u32) -> Option<(&Polygon, f64)> {
        let range = Some(&self[range as usize]).filter(|_| D == 2)?;
        let outline = || range.outline().filter(|(_, margin)| margin.is_normal() && *margin > 0.0);
        range.as_polygon().map(|polygon| (polygon, 0.0)).or_else(outline)
    }

    fn bounds(&self, range: u32) -> Bounds<D> {
        let all = Bounds::EVERYTHING;
        self[range as usize]
            .bounds()
            .map_or(all, |(lower, upper)| all.meet(&Bounds { lower, upper }))
    }

    fn is_simple(&self, range: u32) -> bool {
        self[range as usize].drive(IsSimple)
    }

    fn holding(&self, records: &[Record], wanted: u64, point: &[f64; D]) -> u64 {
        let range = |at: usize| &self[records[at].range as usize];
        if size_of_val(&self[..]) > CACHE && size_of::<R>() <= 512 {
            bits(wanted).for_each(|at| prefetch(range(at)));
        }
        bits(wanted).fold(0, |found, at| found | u64::from(range(at).contains(point)) << at)
    }

    fn run(&self, range: u32, instructions: InstructionSet, task: Task<'_, D>) {
        self[range as usize].drive(Job(instructions, task));
    }
}

/// A probe that sifts has a kernel for a form, and one without a state has only one form.
struct IsSimple;

impl<const D: usize> Search<D> for IsSimple {
    type Output = bool;

    fn run<P: Probe<D>>(self, _: P) -> bool {
        P::SIFTS && size_of::<P::State>() == 0
    }
}

struct Job<'a, const D: usize>(InstructionSet, Task<'a, D>);

impl<const D: usize> Search<D> for Job<'_, D> {
    type Output = ();

    fn run<P: Probe<D>>(self, mut probe: P) {
        self.0.run(Probing(&mut probe, self.1));
    }
}

struct Probing<'a, const D: usize, P>(&'a mut P, Task<'a, D>);

impl<const D: usize, P: Probe<D>> Kernel for Probing<'_, D, P> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self(probe, task) = self;
        let state = probe.start();
        match task {
            Task::Scan { points, found } => {
                for (points, found) in points.chunks(64).zip(found) {
                    *found = probe.scan(simd, state, points) & low_bits(points.len());
                }
            }
            Task::Classify { tiles, questions } => {
                for Question { tile, lanes, verdict } in questions {
                    *verdict = probe.classify(simd, state, &tiles[*tile], *lanes);
                    verdict.inside &= *lanes;
                    verdict.crossed &= *lanes & !verdict.inside;
                }
            }
        }
    }
}
