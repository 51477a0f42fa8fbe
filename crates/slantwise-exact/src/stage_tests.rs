//! The filters and the exact stages agree, and the filters rarely give up.

use slantwise_testkit::{awkward, awkward_family, hard_family};

use crate::{Error, Sign, filter, linear, matrix, orientation, sphere};

type Stages = (Option<Sign>, Result<Sign, Error>);

/// A predicate on consecutive points: its name, how many more than `D` it reads, and its two stages.
type Predicate = (&'static str, usize, fn(&[f64], &[f64]) -> Stages);

const PREDICATES: [Predicate; 3] = [
    ("linear", 2, |rest, x| {
        let (normal, through) = (&rest[..x.len()], &rest[x.len()..]);
        let offset = normal.iter().zip(through).map(|(a, x)| a * x).sum::<f64>();
        let offset = if offset.is_finite() { offset } else { 0.0 };
        (filter::linear(normal, x, offset), linear::exact(normal, x, offset))
    }),
    ("orientation", 1, |base, x| {
        let by_big_integers =
            matrix::eliminate(&mut matrix::differences(base, x).unwrap(), x.len()).sign();
        assert_eq!(orientation::exact(base, x), Ok(by_big_integers), "{base:?} {x:?}");
        (filter::orientation(base, x), Ok(by_big_integers))
    }),
    ("in-sphere", 2, |base, x| (filter::in_sphere(base, x), sphere::exact(base, x))),
];

/// The share of calls on which the filter gave up.
fn run<const D: usize>((name, extra, stages): Predicate, points: &[[f64; D]]) -> f64 {
    let mut unsure = 0;
    for window in points.windows(D + extra) {
        let (point, rest) = window.split_last().unwrap();
        match stages(rest.as_flattened(), point) {
            (Some(sign), exact) => assert_eq!(Ok(sign), exact, "{name} of {window:?}"),
            (None, _) => unsure += 1,
        }
    }
    f64::from(unsure) / points.windows(D + extra).len() as f64
}

fn check<const D: usize>(count: usize) {
    for predicate in PREDICATES {
        for (_, points) in awkward::<D>(count, 1) {
            run(predicate, &points);
        }
        // Rounded points of a sphere are all within rounding of a tie.
        run(predicate, &hard_family::<D>("sphere", count, 1).unwrap());
        for family in ["uniform", "thin slab", "mixed units"] {
            let share = run(predicate, &hard_family::<D>(family, count, 1).unwrap());
            assert!(
                share < 0.01,
                "the {} filter gave up on {share} of {family} in {D}-D",
                predicate.0
            );
        }
    }
}

#[test]
fn stages_agree_and_filters_settle_ordinary_input() {
    check::<1>(200);
    check::<2>(1000);
    check::<3>(500);
    check::<4>(100);
    check::<6>(20);
    check::<8>(12);
}

#[test]
fn the_general_filter_works_at_any_scale() {
    for scale in [1e-310, 1e-200, 1e200, 1e308] {
        let points = awkward_family::<5>("uniform", 40, 2).unwrap();
        let scaled: Vec<_> = points.iter().map(|point| point.map(|x| x * scale)).collect();
        assert_eq!(run(PREDICATES[1], &scaled), 0.0, "{scale}");
    }
}
