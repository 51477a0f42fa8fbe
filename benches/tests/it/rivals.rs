use std::cell::Cell;

use fearless_simd::Simd;
use slantwise_benches::queries;
use slantwise_benches::rivals::{Block, Bounds, Facets, KdTree, Plane, Region, Scan};
use slantwise_geometry::Relation;
use slantwise_geometry::probe::InstructionSet;
use slantwise_testkit::{Halfspace, Query, hard_family};

/// Small integers, with many ties, on which `f64` arithmetic is exact.
fn lattice<const D: usize>(n: usize) -> Vec<[f64; D]> {
    let points = hard_family::<D>("uniform", n, 3).unwrap();
    points.iter().map(|point| point.map(|x| (x * 30.0).floor())).collect()
}

fn through<const D: usize>(points: [[f64; D]; D]) -> Query<D> {
    Query::Halfspace(Halfspace::Through { points, closed: true })
}

fn check<const D: usize>(points: &[[f64; D]], region: &impl Region<D>, query: &Query<D>) {
    let expected = query.matches(points);
    assert_eq!(Scan::new(points).count(region), expected.len());
    assert_eq!(points.iter().filter(|point| region.contains(point)).count(), expected.len());
    for instructions in InstructionSet::available() {
        let tree = KdTree::new(points).with_instructions(instructions);
        let mut rows = tree.report(region);
        rows.sort_unstable();
        assert_eq!(rows, expected, "{query:?} with {instructions}");
        assert_eq!((tree.count(region), tree.any(region)), (rows.len(), !rows.is_empty()));
    }
}

fn agree_with_the_oracle<const D: usize>() {
    let all = lattice::<D>(1_500);
    for points in [0, 1, 64, 65, 1_500].map(|n| &all[..n]) {
        for tuple in queries::hyperplanes(&all, 6) {
            check(points, &Plane::through(&tuple), &through(tuple));
            let bounds @ Bounds { lower, upper } = Bounds::around(&tuple);
            check(points, &bounds, &Query::Box { lower, upper });
        }
        for vertices in queries::simplices(&all, 6) {
            check(points, &Facets::new(&vertices), &Query::Simplex(vertices));
        }
    }
}

#[test]
fn rivals_are_exact_where_nothing_rounds() {
    agree_with_the_oracle::<2>();
    agree_with_the_oracle::<3>();
}

#[test]
fn the_rounding_bound_is_safe_and_tight() {
    let points = hard_family::<3>("mixed units", 500, 4).unwrap();
    let (tree, bounds) = (KdTree::new(&points), Bounds::around(&points));
    for tuple in queries::hyperplanes(&points, 20) {
        let error = Plane::error(&tuple, &bounds);
        let [least, most] = [-error, error].map(|by| tree.count(&Plane::through(&tuple).grown(by)));
        // Only the three points on the plane are in doubt, and the closed halfspace holds them.
        assert_eq!((least + 3, most), (most, through(tuple).matches(&points).len()));
    }
}

/// A halfplane that counts the boxes that it is shown.
struct Watched(Plane<2>, Cell<usize>);

impl Region<2> for Watched {
    type State = ();

    fn start(&self) {}

    fn classify(&self, state: &mut (), bounds: &Bounds<2>) -> Relation {
        self.1.update(|boxes| boxes + 1);
        self.0.classify(state, bounds)
    }

    fn contains(&self, point: &[f64; 2]) -> bool {
        self.0.contains(point)
    }

    fn select<S: Simd>(&self, simd: S, (): (), block: &Block<'_, 2>) -> u64 {
        self.0.select(simd, (), block)
    }
}

#[test]
fn the_kd_tree_prunes_and_counts_whole_subtrees() {
    // 1,024 leaves in 2,047 nodes, of which a line through uniform points meets O(√1024).
    let points = hard_family::<2>("uniform", 1 << 16, 5).unwrap();
    let tree = KdTree::new(&points);
    for line in queries::hyperplanes(&points, 50) {
        let region = Watched(Plane::through(&line), Cell::new(0));
        tree.count(&region);
        assert!((1..400).contains(&region.1.get()), "{} boxes", region.1.get());
    }
}
