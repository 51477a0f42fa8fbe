use slantwise_cuttings::{Cell, Error, SimplicialPartition, test_set};
use slantwise_testkit::{awkward, hard_family};

use crate::{line, uniform};

#[test]
fn classes_have_the_promised_sizes_on_awkward_input() {
    fn run<const D: usize>(n: usize, r: f64) {
        for (family, points) in awkward::<D>(n, 6) {
            let partition = SimplicialPartition::new(&points, r, 1).unwrap();
            assert_eq!(partition.check(), Ok(()), "{family}");
            let least = (n as f64 / r).ceil() as usize;
            assert!(
                partition
                    .classes()
                    .iter()
                    .all(|class| (least..2 * least).contains(&class.points().len()))
            );
        }
    }
    run::<1>(50, 7.0);
    run::<2>(120, 12.5);
    run::<2>(9, 9.0);
    run::<3>(50, 5.0);
}

#[test]
fn fresh_lines_cross_few_simplices() {
    for family in ["uniform", "thin slab", "strands", "sphere"] {
        let points = hard_family::<2>(family, 4000, 2).unwrap();
        let partition = SimplicialPartition::new(&points, 400.0, 3).unwrap();
        let fresh = test_set::sampled_tuples(&points, 300, 4).unwrap();
        let most = fresh.iter().map(|line| partition.crossing_number(line)).max().unwrap();
        assert!(
            partition.classes().len() > 200 && (1..=4 * 20).contains(&most),
            "{family}: {most}"
        );
    }
}

/// Vertical lines outvote the horizontal one, so cuts by plain counts make columns, and it crosses them all.
#[test]
fn reweighting_protects_a_lone_hyperplane() {
    let points = uniform::<2>(4000, 1);
    let mut lines: Vec<_> = (0..2000).map(|i| line(1.0, 0.0, f64::from(i) / 2000.0)).collect();
    lines.push(line(0.0, 1.0, 0.5));
    let partition =
        SimplicialPartition::against(lines, Cell::enclosing(&points).unwrap(), &points, 400.0, 1)
            .unwrap();
    let most =
        partition.test_set().iter().map(|line| partition.crossing_number(line)).max().unwrap();
    assert!(most <= 3 * 20, "{most}");
}

/// Cells in one cluster are crossed by the same hyperplanes, which soon outweigh all others.
#[test]
fn a_reused_cutting_is_given_up_in_any_dimension() {
    fn run<const D: usize>() {
        let points = hard_family::<D>("clusters", 4000, 1).unwrap();
        let partition = SimplicialPartition::new(&points, 400.0, 1).unwrap();
        assert_eq!(partition.check(), Ok(()));
        assert!(partition.rejections() > 0, "in {D}-D");
        assert!((2..partition.classes().len() / 8).contains(&partition.cuttings()), "in {D}-D");
    }
    run::<4>();
    run::<5>();
    run::<6>();
}

#[test]
fn r_must_be_from_one_to_the_number_of_points() {
    let points = uniform::<2>(5, 1);
    for r in [0.5, 6.0, f64::NAN] {
        assert!(matches!(
            SimplicialPartition::new(&points, r, 1),
            Err(Error::OutOfRange { name: "r", .. })
        ));
    }
    assert_eq!(SimplicialPartition::new(&points, 1.0, 1).unwrap().classes().len(), 1);
    assert!(SimplicialPartition::<2>::new(&[], 1.0, 1).unwrap().classes().is_empty());
}
