use std::cmp::Ordering;

use slantwise_geometry::probe::InstructionSet;
use slantwise_geometry::{
    Annulus, Ball, Comparison, Ellipsoid, Error, Formula, Polynomial, Range, Semialgebraic,
};
use slantwise_testkit::curved::{Condition, Query, Term, queries, squared_distance};
use slantwise_testkit::{awkward, flat, hard, hard_family};
use slantwise_tree::{Chan, Tree};

/// Returns how many queries held some points but not all.
fn check<const D: usize>(name: &str, points: &[[f64; D]], queries: &[Query<D>]) -> usize {
    let chan = |leaf_size| Chan::default().leaf_size(leaf_size).build(points).unwrap();
    let mut trees = [chan(3), chan(70), Tree::scan(points).unwrap()];
    let mut splits = 0;
    for query in queries {
        let (want, range) = (query.matches(points), query.to_range().unwrap());
        splits += usize::from((1..points.len()).contains(&want.len()));
        let held: Vec<_> = (0..points.len()).filter(|&i| range.contains(&points[i])).collect();
        assert_eq!(held, want, "{name}: {query:?}");
        for tree in &mut trees {
            for instructions in InstructionSet::available() {
                tree.set_instructions(instructions);
                let mut found = tree.report(&range);
                found.sort_unstable();
                assert_eq!(found, want, "{name}, {instructions}: {query:?}");
            }
        }
    }
    splits
}

fn check_families<const D: usize>(n: usize, count: usize) {
    let families = awkward::<D>(n, 1).into_iter().chain(hard(n, 1));
    let (mut splits, mut total) = (0, 0);
    for (seed, (name, points)) in (0..).zip(families) {
        splits += check(name, &points, &queries(&points, count, seed));
        total += count;
    }
    assert!(2 * splits > total, "only {splits} of {total} queries split the points");
}

#[test]
fn answers_in_the_plane() {
    check_families::<2>(250, 24);
}

#[test]
fn answers_in_space() {
    check_families::<3>(200, 12);
}

#[test]
fn answers_in_five_dimensions() {
    check_families::<5>(100, 6);
}

#[test]
fn answers_on_a_deep_tree() {
    let points = hard_family::<2>("integer grid", 20_000, 1).unwrap();
    assert!(check("grid", &points, &queries(&points, 6, 3)) >= 3);
}

/// Curves that are multiplied out, through many points of a grid, and where that cancels or overflows.
#[test]
fn plane_quartics_on_a_grid_at_any_place_and_scale() {
    let places =
        [(0.0, 0), (6.4e6, -10), (1e15, 0), (0.0, -260), (0.0, -400), (0.0, 252), (0.0, 300)];
    for (origin, exponent) in places {
        let unit = 2f64.powi(exponent);
        let point = |i: i32| [i % 21 - 10, i / 21 - 10].map(|k| origin + unit * f64::from(k));
        let points: Vec<_> = (0..441).map(point).collect();
        let [x, y] = [0, 1].map(|i| Term::Axis(i) - origin);
        let circle = |centre: f64, radius: f64| {
            (x.clone() - centre * unit).pow(2) + y.pow(2) - (radius * unit).powi(2)
        };
        // Its first factor puts the origin of the expansion far from the points.
        let far = (Term::Axis(0) + 1e9 * unit) * (x.clone() - y.clone()).pow(3);
        let curves = [
            circle(0.0, 5.0) * circle(3.0, 10.0),
            circle(1.0, 5.0).pow(2),
            x.pow(3) * y.clone() - x.clone() * y.pow(3),
            x.pow(3) - y.pow(2) * unit,
            x.pow(2) - unit * unit * 16.0,
            far,
        ];
        let signs = |curve: Term| {
            let alone = |sign| Condition::Is(curve.clone(), sign);
            let both = Condition::Any(vec![alone(Ordering::Less), alone(Ordering::Equal)]);
            [alone(Ordering::Greater), alone(Ordering::Equal), both].map(Query::Formula)
        };
        let queries: Vec<_> = curves.into_iter().flat_map(signs).collect();
        assert_eq!(check(&format!("{origin} + 2^{exponent}"), &points, &queries), queries.len());
    }
}

#[test]
fn recognised_formulas_hold_the_same_points() {
    let points = hard_family::<2>("integer grid", 400, 1).unwrap();
    let [x, y] = Polynomial::variables();
    let squared = (&x - 9.0).pow(2) + (&y - 8.0).pow(2);
    let mut recognised = 0;
    use Comparison::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
    for comparison in [Less, LessOrEqual, Greater, GreaterOrEqual, Equal, NotEqual] {
        let compare = |left: Polynomial, right| Formula::compare(left, comparison, right).unwrap();
        let within = Formula::compare(&squared, Less, 65.0).unwrap();
        for formula in [
            compare(squared.clone(), 25.0),
            compare(-3.0 * &squared, -75.0) & within,
            compare(squared.clone(), 0.0),
            compare(2.0 * &x - &y, 5.0),
        ] {
            let range = Semialgebraic::<2>::new(formula).unwrap();
            let (annulus, sides) = (range.to_annulus(), range.to_halfspaces());
            recognised += usize::from(annulus.is_some() || sides.is_some());
            for point in &points {
                let want = range.contains(point);
                assert!(annulus.iter().all(|annulus| annulus.contains(point) == want));
                assert!(sides.iter().all(|all| all.iter().all(|s| s.contains(point)) == want));
            }
        }
    }
    assert_eq!(recognised, 13);
}

fn leaves_crossed<const D: usize>(tree: &Tree<D>, query: &Query<D>) -> usize {
    tree.cost(&query.to_range().unwrap()).leaves_crossed
}

fn negative(term: Term) -> Query<2> {
    Query::Formula(Condition::Is(term, Ordering::Less))
}

#[test]
fn curves_cross_few_leaves_at_any_place_and_scale() {
    let unit = hard_family::<2>("uniform", 1 << 15, 1).unwrap();
    for (origin, scale) in [(0.0, 1.0), (6.4e6, 1.0), (0.0, 1e-200), (0.0, 1e200)] {
        let points: Vec<_> = unit.iter().map(|point| point.map(|x| origin + scale * x)).collect();
        let tree = Chan::default().leaf_size(8).build(&points).unwrap();
        let (centre, radius) = ([origin + 0.5 * scale; 2], 0.3 * scale);
        let semi_axes = [[radius, radius], [-radius / 9.0, radius / 9.0]];
        let [x, y] = [0, 1].map(|i| (Term::Axis(i) - centre[i]) * (1.0 / radius));
        let mut shapes = vec![
            Query::Ball { centre, radius, closed: true },
            Query::Annulus { centre, radii: [radius / 9.0, radius], closed: [true; 2] },
            Query::Ellipsoid { centre, semi_axes, closed: true },
        ];
        if scale == 1.0 {
            shapes.push(negative((x.pow(2) + y.pow(2)).pow(2) - x.pow(2) + y.pow(2)));
            shapes.push(negative(x.pow(16) + y.pow(16) - 1.0));
        }
        for shape in shapes {
            let crossed = leaves_crossed(&tree, &shape);
            assert!((20..400).contains(&crossed), "{crossed} of 4096 leaves: {shape:?}");
        }
    }
}

#[test]
fn a_thin_slanted_node_stays_thin() {
    let unit = hard_family::<2>("uniform", 1 << 15, 1).unwrap();
    let points: Vec<_> = unit.iter().map(|&[x, y]| [x, x + 1e-5 * y]).collect();
    let tree = Chan::default().leaf_size(8).build(&points).unwrap();
    let [x, y] = [0, 1].map(Term::Axis);
    // Each boundary runs along the slab, inside it.
    let centre = [3e4, -3e4];
    for shape in [
        negative(x.pow(2) - x.clone() * y.clone() * 2.0 + y.pow(2) - 2.5e-11),
        negative(squared_distance(&centre) - Term::from(3e4).pow(2) * 2.0 - 1.0),
        Query::Ball { centre, radius: 1_800_000_001f64.sqrt(), closed: true },
        Query::Ellipsoid { centre: [0.5; 2], semi_axes: [[0.5; 2], [0.0, 1e-5]], closed: true },
    ] {
        let crossed = leaves_crossed(&tree, &shape);
        assert!((20..400).contains(&crossed), "{crossed} of 4096 leaves: {shape:?}");
    }
}

#[test]
fn flats_on_the_zero_set_are_not_scanned() {
    let [x, y] = [0, 1].map(Term::Axis);
    let diagonal: Vec<_> = (0..20_000).map(|i| [f64::from(i) / 7.0; 2]).collect();
    let tree = Chan::default().build(&diagonal).unwrap();
    let on_cubic = Condition::Is(x.pow(3) - y.pow(3), Ordering::Equal);
    let either = Condition::Any(vec![Condition::Is(x.clone() - 9.0, Ordering::Less), {
        Condition::is_not(x.pow(2) - x * y, Ordering::Equal)
    }]);
    for (condition, count) in [(on_cubic, 20_000), (either, 63)] {
        let range = Query::Formula(condition).to_range().unwrap();
        assert_eq!(tree.count(&range), count);
        assert!(tree.cost(&range).leaves_crossed <= 3);
    }

    let tree = Chan::default().build(&vec![[3.0, 4.0]; 20_000]).unwrap();
    let ball = Query::Ball { centre: [0.0; 2], radius: 5.0, closed: true };
    assert_eq!((tree.count(&ball.to_range().unwrap()), leaves_crossed(&tree, &ball)), (20_000, 0));

    let plane: Vec<_> = flat::<2>(2, 20_000, 1).iter().map(|&[x, y]| [x, y, x + y]).collect();
    let tree = Chan::default().build(&plane).unwrap();
    let [x, y, z] = [0, 1, 2].map(Term::Axis);
    let query = Query::Formula(Condition::Is((x + y).pow(3) - z.pow(3), Ordering::Equal));
    assert_eq!(
        (tree.count(&query.to_range().unwrap()), leaves_crossed(&tree, &query)),
        (20_000, 0)
    );
}

#[test]
fn bad_shapes_are_refused() {
    assert_eq!(Ball::new([0.0], -1.0).unwrap_err(), Error::NegativeRadius(-1.0));
    assert_eq!(Annulus::new([0.0], -1.0, 1.0).unwrap_err(), Error::NegativeRadius(-1.0));
    assert_eq!(Ellipsoid::upright([0.0], [-1.0]).unwrap_err(), Error::NegativeRadius(-1.0));
    assert!(matches!(Ball::new([f64::NAN], 1.0), Err(Error::NonFiniteParameter { .. })));
    assert!(matches!(Ball::new([0.0], f64::INFINITY), Err(Error::NonFiniteParameter { .. })));
    assert!(matches!(Annulus::new([0.0], 2.0, 1.0), Err(Error::InvertedAnnulus { .. })));
    let parallel = Ellipsoid::new([0.0; 2], [[1.0, 2.0], [2.0, 4.0]]);
    assert_eq!(parallel.unwrap_err(), Error::FlatEllipsoid);
    assert!(!Ball::new([0.0], 1.0).unwrap().contains(&[f64::NAN]));

    let below = |axis| Formula::compare(Polynomial::variable(axis), Comparison::Less, 0.0).unwrap();
    let refusal = |formula| Semialgebraic::<2>::new(formula).unwrap_err();
    assert_eq!(refusal(below(2)), Error::UnknownAxis { axis: 2, dimension: 2 });
    let deep = (0..300).fold(below(0), |formula, _| !(formula & below(1)));
    assert!(refusal(deep).to_string().contains("limit"));
}

#[test]
fn formulas_stop_at_their_limits() {
    let below = Formula::compare(Polynomial::variable(0), Comparison::Less, 0.0).unwrap();
    let nested = |depth| (0..depth).fold(below.clone(), |formula, _| !(formula & below.clone()));
    let deepest = Semialgebraic::<2>::new(nested(Formula::MAX_NESTING)).unwrap();
    assert!(deepest.contains(&[-1.0, 0.0]));
    let wide = |count| Formula::any(std::iter::repeat_n(below.clone(), count));
    let widest = Semialgebraic::<2>::new(wide(Formula::MAX_COMPARISONS)).unwrap();
    assert!(widest.contains(&[-1.0, 0.0]) && !widest.contains(&[0.0, 0.0]));
    for past in [nested(Formula::MAX_NESTING + 1), wide(Formula::MAX_COMPARISONS + 1)] {
        assert!(Semialgebraic::<2>::new(past).unwrap_err().to_string().contains("limit"));
    }
}
