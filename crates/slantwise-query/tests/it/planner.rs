//! Inputs that are built to fool each side of the planner.

use std::borrow::Cow;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use slantwise_query::{
    Data, Frame, Hints, Options, Plan, Question, Ranges, Source, Stats, Watcher, Zone,
};
use slantwise_testkit::hard_family;

use crate::{PLANS, assign, polygons, question, report, values};

struct Cloud([Vec<f64>; 2]);

impl Cloud {
    /// Uniform in the unit square, then moved by `place` from its row.
    fn new(count: usize, place: impl Fn(usize, [f64; 2]) -> [f64; 2]) -> Self {
        let points = hard_family::<2>("uniform", count, 5).unwrap().into_iter().enumerate();
        let points: Vec<_> = points.map(|(row, point)| place(row, point)).collect();
        Self([0, 1].map(|axis| points.iter().map(|point| point[axis]).collect()))
    }

    fn source(&self) -> Source<'_> {
        let frame = Frame::new().floats("x", &self.0[0]).unwrap().floats("y", &self.0[1]).unwrap();
        Data::in_memory("cloud", frame).unwrap().choose(Hints::default()).unwrap()
    }

    /// What the planner does, once its answer is seen to be the tree's.
    fn plan(&self, ranges: &Ranges, options: &Options) -> Stats {
        let answer = |options| self.source().summarize(ranges, &question("count"), options);
        let (planned, tree) = (answer(options).unwrap(), Options::with_plan(PLANS[2]));
        assert_eq!(values(&planned), values(&answer(&tree).unwrap()));
        planned.stats().clone()
    }
}

/// The unit vector of one of many directions.
fn direction(at: usize) -> [f64; 2] {
    [(at as f64).cos(), (at as f64).sin()]
}

/// A point of the unit square.
fn spot(at: usize) -> [f64; 2] {
    [(at as f64 * 0.754_877_666).fract(), (at as f64 * 0.569_840_291).fract()]
}

fn lines(count: usize) -> Ranges {
    let line = |at| {
        let ([a, b], [x, y]) = (direction(at), spot(at));
        Ok(Zone::Halfspace(Cow::Owned(vec![a, b]), a * x + b * y))
    };
    Ranges::new(2, count, &line).unwrap()
}

/// Long, thin and slanted, and all within 3 of the origin.
fn slivers(count: usize) -> Ranges {
    let sliver = |at| {
        let ([a, b], [x, y]) = (direction(at), spot(at));
        vec![[x - a, y - b], [x + a, y + b], [x + a - 1e-4 * b, y + b + 1e-4 * a]]
    };
    polygons(&(0..count).map(sliver).collect::<Vec<_>>())
}

fn tiles(side: usize) -> Ranges {
    let tile = |at: usize| {
        let corner =
            |[i, j]: [usize; 2]| [at % side + i, at / side + j].map(|k| k as f64 / side as f64);
        [[0, 0], [1, 0], [1, 1], [0, 1]].map(corner).to_vec()
    };
    polygons(&(0..side * side).map(tile).collect::<Vec<_>>())
}

#[test]
fn few_or_compact_ranges_are_streamed() {
    let cloud = Cloud::new(60_000, |_, point| point);
    for ranges in [1, 5, 9, 10, 12, 13, 20].map(lines).into_iter().chain([slivers(10), tiles(70)]) {
        let stats = cloud.plan(&ranges, &Options::default());
        assert_eq!((stats.method, stats.streamed), ("stream", 60_000), "{ranges:?}");
    }
}

#[test]
fn many_long_boundaries_get_a_tree() {
    let cloud = Cloud::new(16_000, |_, point| point);
    let wedge = |at| [at, at + 2, at + 4].map(|at| direction(at).map(|x| 0.5 + 0.6 * x)).to_vec();
    for ranges in
        [lines(10_000), slivers(4000), polygons(&(0..3000).map(wedge).collect::<Vec<_>>())]
    {
        let stats = cloud.plan(&ranges, &Options::default());
        assert_eq!((stats.method, stats.streamed), ("chan", 0), "{ranges:?}");
    }
}

#[test]
fn a_tree_of_more_dimensions_must_save_more() {
    let points = hard_family::<5>("uniform", 20_000, 5).unwrap();
    let columns =
        [0, 1, 2, 3, 4].map(|axis| points.iter().map(|point| point[axis]).collect::<Vec<_>>());
    let method = |count: usize| {
        let plane = |at: usize| {
            let normal: Vec<f64> = (0..5).map(|axis| direction(5 * at + axis * axis)[0]).collect();
            let offset = normal.iter().zip(points[at]).map(|(a, x)| a * x).sum();
            Ok(Zone::Halfspace(normal.into(), offset))
        };
        let named = ["a", "b", "c", "d", "e"].into_iter().zip(&columns);
        let frame = named.fold(Frame::new(), |frame, (name, own)| frame.floats(name, own).unwrap());
        let source = Data::in_memory("cloud", frame).unwrap().choose(Hints::default()).unwrap();
        let ranges = Ranges::new(5, count, &plane).unwrap();
        source.summarize(&ranges, &question("count"), &Options::default()).unwrap().stats().method
    };
    // The first costs the stream more than a planar tree would, and far less than this one.
    assert_eq!([method(150), method(2000)], ["stream", "chan"]);
}

/// Four batches, of which `near` says which lie among the slivers. The rest are far from all.
fn sorted(near: [bool; 4]) -> Cloud {
    Cloud::new(4 << 14, |row, [x, y]| if near[row >> 14] { [x, y] } else { [x + 50.0, y] })
}

#[test]
fn each_part_of_a_sorted_input_gets_its_own_engine() {
    for near in [[false, false, false, true], [true, false, false, false]] {
        let stats = sorted(near).plan(&slivers(4000), &Options::default());
        assert_eq!((stats.method, stats.streamed, stats.points), ("chan", 3 << 14, 4 << 14));
    }
}

/// Counts the trees that are built.
#[derive(Debug, Default)]
struct Trees(AtomicUsize);

impl Watcher for Trees {
    fn warning(&self, _: &slantwise_query::io::Error) {}

    fn step(&self, what: Option<&'static str>) {
        self.0.fetch_add(usize::from(what == Some("building the index")), Relaxed);
    }
}

#[test]
fn held_points_are_bounded_and_keep_their_order() {
    let (cloud, ranges) = (sorted([true, false, false, true]), slivers(4000));
    let (mut bounded, trees) = (Options::default(), Arc::new(Trees::default()));
    bounded.limits.held_points = 1 << 14;
    bounded.watcher = Some(trees.clone());
    cloud.plan(&ranges, &bounded);
    assert_eq!(trees.0.load(Relaxed), 2);
    // The streamed batches wait behind the first, which is then as many as may wait.
    bounded.limits.held_points = 3 << 14;
    let want = assign(cloud.source(), &ranges, &Options::with_plan(PLANS[2]));
    assert!(want.iter().any(|pair| pair.1.is_some()));
    assert_eq!(assign(cloud.source(), &ranges, &bounded), want);
    assert_eq!(trees.0.load(Relaxed), 4);
}

#[test]
fn a_report_merges_spilled_hits_with_a_trees() {
    let (cloud, ranges) = (sorted([false, true, false, false]), slivers(4000));
    let mut asked = Question::default();
    asked.outside = true;
    let (want, _) = report(cloud.source(), &ranges, &asked, &Options::with_plan(PLANS[2]));
    let mut options = Options::default();
    assert_eq!(report(cloud.source(), &ranges, &asked, &options), (want.clone(), false));
    options.limits.report_bytes = 4096;
    assert_eq!(report(cloud.source(), &ranges, &asked, &options), (want, true));
}

#[test]
fn a_report_of_many_hits_keeps_the_points_instead() {
    let (cloud, ranges, asked) =
        (Cloud::new(5000, |_, point| point), lines(80), Question::default());
    let [planned, streamed] = [Plan::Auto, Plan::Stream].map(|plan| {
        let mut options = Options::with_plan(plan);
        options.limits.report_bytes = 1 << 14;
        report(cloud.source(), &ranges, &asked, &options)
    });
    assert!(planned.0 == streamed.0 && !planned.1 && streamed.1);
}
