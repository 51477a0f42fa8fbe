//! Each checker must reject what it is meant to catch.

use slantwise_cuttings::check::{self, Defect};
use slantwise_cuttings::{Cell, Cutting};

use crate::generic;

fn cell(corners: [[f64; 2]; 3]) -> Cell<2> {
    Cell::new(&corners).unwrap()
}

#[test]
fn gaps_and_overlaps_are_found_even_when_areas_add_up() {
    let region = [cell([[0.0, 0.0], [4.0, 0.0], [0.0, 4.0]])];
    let left = cell([[0.0, 0.0], [2.0, 0.0], [0.0, 4.0]]);
    let right = |x| cell([[x, 0.0], [4.0, 0.0], [0.0, 4.0]]);
    let shifted = cell([[1.0, 0.0], [3.0, 0.0], [0.0, 4.0]]);
    assert_eq!(check::tiling(&region, &[left.clone(), right(2.0)]), Ok(()));
    for other in [right(2.0f64.next_up()), right(2.0f64.next_down()), shifted.clone(), left.clone()]
    {
        assert_eq!(check::tiling(&region, &[left.clone(), other]), Err(Defect::NotATiling));
    }
    assert_eq!(check::tiling(&[], &Cell::<2>::space().unwrap()), Err(Defect::NotATiling));
    assert_eq!(check::packing(&region, &[left.clone(), right(2.0)]), Ok(()));
    assert_eq!(check::packing(&region, &[left.clone(), shifted]), Err(Defect::Overlap(0, 1)));
    assert_eq!(check::packing(&[left], &region), Err(Defect::Outside(0)));
}

#[test]
fn tetrahedra_that_no_facet_separates_may_still_be_disjoint() {
    let wedge = |z: f64| {
        Cell::new(&[[-1.0, 0.0, z], [1.0, 0.0, z], [0.0, -1.0, z + 1.0], [0.0, 1.0, z + 1.0]])
            .unwrap()
    };
    assert!(!wedge(0.0).overlaps(&wedge(1.0)));
    assert!(wedge(0.0).overlaps(&wedge(0.99)));
}

#[test]
fn wrong_and_heavy_conflict_lists_are_found() {
    let lines = generic::<2>(40, 1);
    let pieces = Cutting::builder(&lines).build(2.0).unwrap().into_pieces();
    assert_eq!(check::conflict_lists(&pieces, &lines, None, 2.0), Ok(()));
    assert!(matches!(check::conflict_lists(&pieces, &lines, None, 3.0), Err(Defect::TooHeavy(_))));
    assert!(matches!(
        check::conflict_lists(&pieces, &generic(40, 2), None, 2.0),
        Err(Defect::WrongConflicts(_))
    ));
}

#[test]
fn lost_repeated_and_outlying_points_are_found() {
    let cell = cell([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]);
    let points = [[0.0, 0.0], [0.5, 0.5], [1.0, 1.0]];
    let verdict = |class: &[u32], count| check::points([(&cell, class)], &points[..count]);
    assert_eq!(verdict(&[0, 1], 2), Ok(()));
    assert_eq!(verdict(&[0], 2), Err(Defect::Misplaced(1)));
    assert_eq!(verdict(&[0, 1, 0], 2), Err(Defect::Misplaced(0)));
    assert_eq!(verdict(&[0, 1, 2], 3), Err(Defect::Misplaced(2)));
}
