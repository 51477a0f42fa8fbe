use std::cmp::Ordering;

use slantwise_geometry::{Ball, Halfspace, Range};
use slantwise_polynomial::{Error, FanOut, PolynomialTree};
use slantwise_testkit::curved::{Condition, Query, Term};
use slantwise_testkit::{awkward, curved, hard, hard_family};
use slantwise_tree::Tree;

use crate::lattice_sphere;

const FAN_OUTS: [FanOut; 3] = [FanOut::Constant(2), FanOut::Constant(16), FanOut::Power(0.7)];

fn build<const D: usize>(points: &[[f64; D]], fan_out: FanOut, leaf_size: usize) -> Tree<D> {
    let tree =
        PolynomialTree::default().fan_out(fan_out).leaf_size(leaf_size).build(points).unwrap();
    tree.validate().unwrap();
    assert!(tree.leaves().iter().all(|leaf| leaf.len() <= leaf_size));
    tree
}

fn assert_answers<const D: usize>(n: usize) {
    let mut cases = awkward::<D>(n, 1);
    cases.extend([0, 1, 2].map(|n| ("few", hard_family("uniform", n, 1).unwrap())));
    cases.push(("lattice sphere", lattice_sphere(n)));
    for (seed, (name, points)) in (0..).zip(cases) {
        let trees = [0, 1, 2].map(|at| build(&points, FAN_OUTS[at], [1, 8, 3][at]));
        for query in curved::queries(&points, 6, seed) {
            let (want, range) = (query.matches(&points), query.to_range().unwrap());
            for tree in &trees {
                let mut found = tree.report(&range);
                found.sort_unstable();
                assert_eq!(found, want, "{name}: {query:?}");
            }
        }
    }
}

#[test]
fn answers_are_the_oracles() {
    assert_answers::<1>(100);
    assert_answers::<2>(300);
    assert_answers::<3>(200);
}

/// Spheres about one of the points through another.
fn balls<const D: usize>(points: &[[f64; D]]) -> impl Iterator<Item = Ball<D>> {
    points.chunks_exact(2).step_by(points.len() / 100).map(|pair| {
        let radius = (0..D).map(|i| pair[0][i] - pair[1][i]).fold(0.0, f64::hypot);
        Ball::new(pair[0], radius).unwrap()
    })
}

fn assert_crossings<const D: usize>(name: &str, points: &[[f64; D]], factor: f64) {
    for fan_out in [FanOut::default(), FanOut::Power(0.45)] {
        let tree = build(points, fan_out, 8);
        let bound = factor * (tree.leaf_count() as f64).powf(1.0 - 1.0 / D as f64);
        assert!(bound < tree.leaf_count() as f64 / 2.0);
        let halfspaces = points.as_chunks::<D>().0.iter().step_by(points.len() / (50 * D));
        let halfspaces = halfspaces.filter_map(|through| Halfspace::through(through).ok());
        let straight = halfspaces.map(|halfspace| tree.cost(&halfspace).leaves_crossed);
        let most =
            straight.chain(balls(points).map(|b| tree.cost(&b).leaves_crossed)).max().unwrap();
        assert!((1..=bound as usize).contains(&most), "{name}, {fan_out:?}: {most} > {bound}");
    }
}

#[test]
fn boundaries_cross_few_leaves() {
    hard::<2>(1 << 14, 1).iter().for_each(|(name, points)| assert_crossings(name, points, 6.0));
    for name in ["uniform", "sphere", "thin slab"] {
        assert_crossings(name, &hard_family::<3>(name, 1 << 15, 1).unwrap(), 4.0);
    }
}

#[test]
fn points_on_a_circle_are_not_scanned() {
    let circle = hard_family::<2>("sphere", 1 << 15, 1).unwrap();
    for fan_out in [FanOut::default(), FanOut::Constant(256)] {
        let tree = build(&circle, fan_out, 8);
        for ball in balls(&circle) {
            assert_eq!(tree.count(&ball), circle.iter().filter(|p| ball.contains(p)).count());
            assert!(tree.cost(&ball).nodes_visited <= 40, "{fan_out:?}: {:?}", tree.cost(&ball));
        }
        // Equal points are settled together, even on the range's own boundary.
        let tree = build(&lattice_sphere::<2>(1 << 15), fan_out, 8);
        let own = Ball::new([0.0; 2], 25.0).unwrap();
        assert_eq!(tree.count(&own), 1 << 15);
        assert!(tree.cost(&own).leaves_crossed <= 40, "{fan_out:?}: {:?}", tree.cost(&own));
    }
}

/// All 8,748 points with integer coordinates on a circle about the origin, and its radius.
fn lattice_circle() -> (Vec<[f64; 2]>, f64) {
    let (mut points, mut radius) = (vec![[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]], 1.0);
    for [a, b] in [[2, 1], [3, 2], [4, 1], [5, 2], [6, 1], [5, 4], [7, 2]] {
        let [re, im, norm] = [a * a - b * b, 2 * a * b, a * a + b * b].map(f64::from);
        let turns = |&[x, y]: &[f64; 2]| {
            [[re, im], [re, -im], [norm, 0.0]].map(|[c, s]| [x * c - y * s, x * s + y * c])
        };
        (points, radius) = (points.iter().flat_map(turns).collect(), radius * norm);
    }
    (points, radius)
}

#[test]
fn a_circle_that_holds_the_points_settles_them_at_once() {
    let (mut points, radius) = lattice_circle();
    points.extend([[radius, 1.0], [radius - 1.0, 0.0]]);
    let tree = build(&points, FanOut::default(), 16);
    let (centre, x) = ([0.0; 2], Term::Axis(0));
    let excess = curved::squared_distance(&centre) - Term::from(radius).pow(2);
    let arc = vec![Condition::Is(excess * 3.0, Ordering::Equal), Condition::Is(x, Ordering::Less)];
    for query in [
        Query::Ball { centre, radius, closed: true },
        Query::Ball { centre, radius, closed: false },
        Query::Ball { centre: [0.0, radius / 8.0], radius, closed: true },
        Query::Annulus { centre, radii: [radius, 2.0 * radius], closed: [false, true] },
        Query::Formula(Condition::All(arc)),
    ] {
        let range = query.to_range().unwrap();
        assert_eq!(tree.count(&range), query.matches(&points).len(), "{query:?}");
        assert!(tree.cost(&range).leaves_crossed <= 16, "{:?}: {query:?}", tree.cost(&range));
    }
}

#[test]
fn the_seed_alone_decides_the_tree() {
    let points = hard_family::<2>("uniform", 5000, 1).unwrap();
    let with = |seed| PolynomialTree::default().seed(seed).build(&points).unwrap();
    assert!(with(1) == with(1) && with(1) != with(2));
}

#[test]
fn bad_options_are_refused() {
    let refusal = |builder: PolynomialTree| builder.build(&[[0.0; 2]]).unwrap_err();
    let with = |fan_out| PolynomialTree::default().fan_out(fan_out);
    assert_eq!(["8", "n^0.5"].map(str::parse), [Ok(FanOut::Constant(8)), Ok(FanOut::Power(0.5))]);
    assert!(["1", "n^2", "n", "0.5"].iter().all(|text| text.parse::<FanOut>().is_err()));
    assert_eq!(refusal(with(FanOut::Constant(1))), Error::Parts(1));
    assert_eq!(refusal(with(FanOut::Power(1.0))), Error::Exponent(1.0));
    assert!(refusal(with(FanOut::Power(f64::NAN))).to_string().contains("limit"));
    assert!(refusal(PolynomialTree::default().leaf_size(0)).to_string().contains("limit"));
}
