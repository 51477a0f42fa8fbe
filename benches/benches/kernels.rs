//! The kernels alone, on data in cache: node test, leaf test and predicates.

use std::array::from_fn;
use std::hint::black_box;

use criterion::{Criterion, Throughput};
use slantwise_benches::data::family;
use slantwise_benches::queries;
use slantwise_exact::{linear_sign, orientation};
use slantwise_geometry::probe::{
    Children, FAN_OUT, InstructionSet, Kernel, Leaf, LinearFilter, Offsets, Simd,
};
use slantwise_geometry::{Enclosure, Hyperplane, Simplex};

/// Queries in an iteration, so that choosing the instruction set is a small part of it.
const BATCH: usize = 256;

#[derive(Clone, Copy)]
enum Test {
    /// Sixteen enclosures.
    Node,
    /// 64 points, by their 16-bit offsets.
    Leaf,
    /// 64 points, by their `f64` coordinates.
    Points,
}

struct Scene<const D: usize> {
    filters: Vec<LinearFilter<D>>,
    children: Children<D>,
    offsets: [Offsets<D>; 2],
    points: Vec<[f64; D]>,
}

impl<const D: usize> Scene<D> {
    /// Hyperplanes through the points of a leaf that fills the unit cube. The kernels do not
    /// branch on the enclosures, so the leaf's siblings are copies of it.
    fn new() -> Self {
        let points = family::<D>("uniform", 64);
        let axes = from_fn(|j| from_fn(|i| if i == j { 0.5 } else { 0.0 }));
        let mut children = Children::default();
        for lane in 0..FAN_OUT {
            children.set(lane, &Enclosure { centre: [0.5; D], axes, slack: [1e-15; D] });
        }
        let offset = |row: usize, j: usize| ((points[row][j] - 0.5) * 65535.0) as i16;
        let offsets = from_fn(|half| Offsets(from_fn(|j| from_fn(|i| offset(32 * half + i, j)))));
        let filter = |tuple| *Hyperplane::through(tuple).expect("independent").filter();
        let filters = queries::hyperplanes(&points, BATCH).iter().map(filter).collect();
        Self { filters, children, offsets, points }
    }
}

struct Running<'a, const D: usize>(&'a Scene<D>, Test);

impl<const D: usize> Kernel for Running<'_, D> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        for filter in &self.0.filters {
            // Hidden each time, or the loads would be hoisted out of the loop.
            let Scene { children, offsets, points, .. } = black_box(self.0);
            black_box(match self.1 {
                Test::Node => filter.children(simd, children).0,
                Test::Leaf => {
                    let slopes = filter.normal().map(|component| 0.5 * component);
                    let height = slopes.iter().sum::<f64>() - filter.offset();
                    let leaf = Leaf::new(children, 0, offsets, 0, points);
                    leaf.sides(simd, height, slopes, filter.error(children.slack()))
                }
                Test::Points => filter.points(simd, points),
            });
        }
    }
}

fn vector_kernels<const D: usize>(criterion: &mut Criterion) {
    let scene = Scene::<D>::new();
    for (name, test) in [("node", Test::Node), ("leaf", Test::Leaf), ("points", Test::Points)] {
        let mut group = criterion.benchmark_group(format!("{name}/{D}d"));
        group.throughput(Throughput::Elements(BATCH as u64));
        for instructions in InstructionSet::available() {
            group.bench_function(instructions.name(), |bencher| {
                bencher.iter(|| instructions.run(Running(&scene, test)));
            });
        }
    }
}

/// These are scalar. A `tie` lies on the hyperplane, so no filter can settle it.
fn predicates<const D: usize>(criterion: &mut Criterion) {
    let points = family::<D>("uniform", 1024);
    let tuples = queries::hyperplanes(&points, BATCH);
    let simplices = queries::simplices(&points, BATCH);
    let mut group = criterion.benchmark_group(format!("predicate/{D}d"));
    group.throughput(Throughput::Elements(BATCH as u64));
    macro_rules! each {
        ($name:literal, $i:ident => $work:expr) => {
            group.bench_function($name, |bencher| {
                bencher.iter(|| (0..BATCH).for_each(|$i| _ = black_box($work)));
            });
        };
    }
    // Products that cancel in pairs, as the dimensions are even.
    let across = |p: &[f64; D]| from_fn(|i| if i % 2 == 0 { p[i + 1] } else { -p[i - 1] });
    let normals: Vec<[f64; D]> = points.iter().map(across).collect();
    each!("linear", i => linear_sign(&tuples[i][0], &points[i], 0.5));
    each!("linear-tie", i => linear_sign(&normals[i], &points[i], 0.0));
    each!("orientation", i => orientation(&tuples[i], &points[BATCH + i]));
    each!("orientation-tie", i => orientation(&tuples[i], &tuples[i][D - 1]));
    each!("make-hyperplane", i => Hyperplane::through(&tuples[i]));
    each!("make-simplex", i => Simplex::new(&simplices[i]));
}

fn main() {
    let time = std::time::Duration::from_millis;
    let criterion = Criterion::default().warm_up_time(time(200)).measurement_time(time(600));
    let criterion = &mut criterion.nresamples(10_000).configure_from_args();
    vector_kernels::<2>(criterion);
    vector_kernels::<4>(criterion);
    predicates::<2>(criterion);
    predicates::<4>(criterion);
    criterion.final_summary();
}
