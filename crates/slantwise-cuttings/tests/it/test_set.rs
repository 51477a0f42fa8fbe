use slantwise_cuttings::{Construction, Error, Hyperplane, Scene, Sign, duality, test_set};
use slantwise_testkit::{awkward, flat, hard_family};

use crate::{generic, uniform};

#[test]
fn the_complete_set_has_each_line_once() {
    let grid: Vec<[f64; 2]> = (0..9).map(|i| [f64::from(i % 3), f64::from(i / 3)]).collect();
    assert_eq!(test_set::complete(&grid).unwrap().len(), 20);
    assert_eq!(test_set::complete(&uniform::<3>(7, 1)).unwrap().len(), 35);
    assert!(test_set::complete(&[[1.0, 2.0]; 5]).unwrap().is_empty());
    assert!(test_set::complete::<2>(&[]).unwrap().is_empty());
    assert!(matches!(test_set::complete(&uniform::<3>(1000, 1)), Err(Error::Limit { .. })));
}

#[test]
fn hyperplanes_separate_points_that_lie_in_a_flat() {
    let points = flat::<3>(1, 40, 1);
    for set in [
        test_set::complete(&points),
        test_set::sampled(&points, 8, 1),
        test_set::sampled_tuples(&points, 20, 1),
    ] {
        let separates = |h: &Hyperplane<3>| {
            [Sign::Positive, Sign::Negative].iter().all(|&s| points.iter().any(|p| h.side(p) == s))
        };
        assert!(set.unwrap().iter().filter(|hyperplane| separates(hyperplane)).count() >= 4);
    }
}

#[test]
fn a_test_set_bounds_the_crossings_of_fresh_lines() {
    for family in ["uniform", "thin slab"] {
        let points = hard_family::<2>(family, 2048, 1).unwrap();
        // Cells that are made blind to any line, so that crossing numbers are far from the best.
        let blind = Scene::new(&[], &points).unwrap();
        let cells = blind.split_points(&blind.root(), &|_| 1.0, 32).unwrap();
        let worst = |lines: &[Hyperplane<2>]| {
            lines
                .iter()
                .map(|line| cells.iter().filter(|piece| piece.cell().is_crossed_by(line)).count())
                .max()
                .unwrap()
        };
        let fresh = worst(&test_set::sampled_tuples(&points, 200, 9).unwrap());
        let dual = test_set::from_dual_cutting(&points, 64, Construction::Deterministic).unwrap();
        assert!(dual.len() <= 3 * 64);
        let thinned = test_set::from_sampled_dual_cutting(&points, 64, 1).unwrap();
        for set in [dual, thinned, test_set::sampled(&points, 16, 1).unwrap()] {
            assert!(
                fresh > 32 && fresh <= worst(&set) + 16,
                "{family}: {fresh} against {}",
                worst(&set)
            );
        }
    }
}

#[test]
fn duality_keeps_above_and_below() {
    for (family, points) in awkward::<3>(20, 3) {
        for hyperplane in
            test_set::sampled_tuples(&points, 10, 1).unwrap().into_iter().chain(generic(3, 1))
        {
            let dual = duality::of_hyperplane(&hyperplane);
            let upright = duality::of_vertex(&dual).unwrap();
            assert_eq!(duality::of_hyperplane(&upright), dual);
            assert_ne!(upright.exact().0[2].sign(), Sign::Negative);
            for point in &points {
                assert_eq!(
                    upright.side(point) == Sign::Zero,
                    hyperplane.side(point) == Sign::Zero,
                    "{family}"
                );
                assert_eq!(
                    dual.side(&duality::of_point(point).unwrap()),
                    upright.side(point),
                    "{family}"
                );
            }
        }
    }
}
