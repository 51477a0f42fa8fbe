use slantwise_cuttings::{Arrangement, Error, Hyperplane, Sign, test_set};
use slantwise_testkit::awkward;

use crate::{generic, line};

/// The numbers of cells, bounded cells, vertices, and facets counted from both sides.
fn census<const D: usize>(hyperplanes: &[Hyperplane<D>]) -> [usize; 4] {
    let arrangement = Arrangement::new(hyperplanes).unwrap();
    assert_eq!(arrangement.check(), Ok(()));
    let faces = || arrangement.faces();
    let facets = faces().map(|face| face.boundary().len()).sum();
    [
        faces().len(),
        faces().filter(|face| face.is_bounded()).count(),
        arrangement.vertices().len(),
        facets,
    ]
}

#[test]
fn general_position_has_the_known_numbers_of_faces() {
    assert_eq!(census(&generic::<1>(5, 1)), [6, 4, 5, 10]);
    assert_eq!(census(&generic::<2>(12, 1)), [79, 55, 66, 2 * 12 * 12]);
    assert_eq!(census(&generic::<3>(7, 1)), [64, 20, 35, 2 * 7 * 22]);
    assert_eq!(census(&generic::<4>(5, 1)), [31, 1, 5, 2 * 5 * 15]);
}

#[test]
fn degenerate_arrangements_have_fewer() {
    let lines = |make: fn(f64) -> Hyperplane<2>| [0.0, 1.0, 2.0, 3.0].map(make);
    assert_eq!(census::<2>(&[]), [1, 0, 0, 0]);
    assert_eq!(census(&lines(|k| line(1.0, 1.0, k))), [5, 0, 0, 8]);
    assert_eq!(census(&lines(|k| line(k, 1.0, k))), [8, 0, 1, 16]);
    assert_eq!(census(&lines(|k| line(k - 1.5, 0.0, k - 1.5))), [2, 0, 0, 2]);
    assert_eq!(
        census(&[lines(|k| line(1.0, 0.0, k)), lines(|k| line(0.0, 1.0, k))].concat()),
        [25, 9, 16, 80]
    );
}

#[test]
fn a_located_cell_is_on_the_point_s_side_of_everything() {
    for (family, points) in awkward::<2>(40, 4) {
        let lines = test_set::sampled_tuples(&points, 10, 1).unwrap();
        let arrangement = Arrangement::new(&lines).unwrap();
        assert_eq!(arrangement.check(), Ok(()), "{family}");
        for point in &points {
            let face = arrangement.locate(point).unwrap();
            for (id, line) in lines.iter().enumerate() {
                assert!(
                    line.side(point) == Sign::Zero || face.side(id) == Some(line.side(point)),
                    "{family}"
                );
            }
        }
        assert!(arrangement.locate(&[f64::NAN, 0.0]).is_none());
    }
}

#[test]
fn too_many_hyperplanes_are_refused_at_once() {
    assert!(matches!(Arrangement::new(&generic::<2>(1448, 1)), Err(Error::Limit { .. })));
    assert!(matches!(Arrangement::new(&generic::<3>(185, 1)), Err(Error::Limit { .. })));
}
