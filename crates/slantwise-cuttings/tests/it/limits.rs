//! The last value that each limit accepts, and the first that it refuses.

use std::fmt::Debug;

use slantwise_cuttings::{
    Arrangement, Cutting, Error, Hyperplane, Level, MAX_CLASSES, MAX_LEVEL_LINES, MAX_R,
    SimplicialPartition, test_set,
};

use crate::{generic, line, uniform};

#[track_caller]
fn assert_limit<T: Debug>(result: Result<T, Error>) {
    assert!(result.unwrap_err().to_string().contains("limit"));
}

#[test]
fn r_and_the_ratio_of_layers() {
    let lines = generic::<2>(3, 1);
    let request = || Cutting::builder(&lines);
    assert_eq!(request().build(MAX_R).unwrap().check(), Ok(()));
    assert_limit(request().build(MAX_R.next_up()));
    assert_eq!(request().build_hierarchy(MAX_R, MAX_R).unwrap().check(), Ok(()));
    assert_limit(request().build_hierarchy(2.0, MAX_R.next_up()));
    assert_limit(request().build_hierarchy(2.0, 2f64.next_down()));
}

/// The limit is on the cells that so many hyperplanes could have, so parallel ones reach it cheaply.
#[test]
fn hyperplanes_of_an_arrangement() {
    fn run<const D: usize>(most: usize) {
        let parallel: Vec<_> =
            (0..=most).map(|at| Hyperplane::new([1.0; D], at as f64).unwrap()).collect();
        assert_eq!(Arrangement::new(&parallel[..most]).unwrap().faces().len(), most + 1);
        assert_limit(Arrangement::new(&parallel));
    }
    run::<2>(1447);
    run::<3>(184);
    run::<4>(71);
}

#[test]
fn lines_of_a_level() {
    let lines: Vec<_> = (0..=MAX_LEVEL_LINES).map(|at| line(1.0, 1.0, at as f64)).collect();
    assert!(Level::new(&lines[..MAX_LEVEL_LINES], 5).unwrap().vertices().is_empty());
    assert_limit(Level::new(&lines, 5));
    assert!(Level::lower_envelope(&lines).unwrap().vertices().is_empty());
}

#[test]
fn classes_of_a_partition_and_hyperplanes_of_a_test_set() {
    let points = uniform::<1>(MAX_CLASSES + 1, 1);
    assert_limit(SimplicialPartition::new(&points, MAX_CLASSES as f64 + 1.0, 1));
    assert_limit(test_set::sampled_tuples(&points, test_set::MAX_SIZE + 1, 1));
}

#[test]
fn the_largest_partition_and_test_set() {
    let points = uniform::<1>(MAX_CLASSES, 1);
    let partition = SimplicialPartition::new(&points, MAX_CLASSES as f64, 1).unwrap();
    assert_eq!(partition.classes().len(), MAX_CLASSES);
    assert!(!test_set::sampled_tuples(&points, test_set::MAX_SIZE, 1).unwrap().is_empty());
}
