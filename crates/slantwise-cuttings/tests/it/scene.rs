use slantwise_cuttings::{Cell, Construction, Error, Piece, Scene, check, test_set};
use slantwise_testkit::{awkward, hard_family};

use crate::{generic, uniform};

fn assert_shares_out<const D: usize>(root: &Piece<D>, parts: &[Piece<D>], points: &[[f64; D]]) {
    let cells: Vec<_> = parts.iter().map(|part| part.cell().clone()).collect();
    assert_eq!(check::packing(&[root.cell().clone()], &cells), Ok(()));
    assert_eq!(
        check::points(parts.iter().map(|part| (part.cell(), part.points())), points),
        Ok(())
    );
}

#[test]
fn points_are_balanced_whatever_their_ties() {
    fn run<const D: usize>() {
        let lopsided = (0..300).map(|i| [f64::from(i % 10 / 9 * i); D]).collect();
        for (family, points) in awkward::<D>(300, 2).into_iter().chain([("lopsided", lopsided)]) {
            let hyperplanes = test_set::sampled_tuples(&points, 30, 1).unwrap();
            let scene = Scene::new(&hyperplanes, &points).unwrap();
            let parts = scene.split_points(&scene.root(), &|_| 1.0, 10).unwrap();
            assert!(parts.len() <= 60, "{family}: {} parts", parts.len());
            assert!(parts.iter().all(|part| (1..=10).contains(&part.points().len())), "{family}");
            assert_shares_out(&scene.root(), &parts, &points);
            assert_eq!(check::conflict_lists(&parts, &hyperplanes, None, 1.0), Ok(()));
        }
    }
    run::<1>();
    run::<2>();
    run::<3>();
}

#[test]
fn a_budget_of_cells_buys_an_r_near_its_square_root() {
    let (points, lines) = (uniform::<2>(2000, 1), generic::<2>(500, 2));
    let scene = Scene::new(&lines, &points).unwrap();
    let parts = scene.cut_into(&scene.root(), &|_| 1.0, 100, Construction::Deterministic).unwrap();
    assert!(parts.len() <= 100);
    assert_shares_out(&scene.root(), &parts, &points);
    assert_eq!(check::conflict_lists(&parts, &lines, None, 4.0), Ok(()));
}

#[test]
fn the_enclosing_simplex_of_a_slab_is_thin() {
    let points = hard_family::<2>("thin slab", 500, 1).unwrap();
    let corners: Vec<_> =
        Cell::enclosing(&points).unwrap().vertices().map(|vertex| vertex.rounded()).collect();
    let [a, b] = [1, 2].map(|k| [corners[k][0] - corners[0][0], corners[k][1] - corners[0][1]]);
    assert!((1e-7..1e-6).contains(&(a[0] * b[1] - a[1] * b[0]).abs()));
}

#[test]
fn rounding_outwards_keeps_the_cell_inside() {
    let mut rounded = 0;
    for (_, points) in awkward::<2>(20, 1) {
        let cell = Cell::enclosing(&points).unwrap();
        if let Some(corners) = cell.rounded_outwards() {
            assert!(Cell::new(&corners).unwrap().encloses(&cell));
            rounded += 1;
        }
    }
    assert!(rounded >= 8);
    assert!(Cell::<2>::space().unwrap()[0].rounded_outwards().is_none());
}

#[test]
fn positions_are_checked() {
    let (points, lines) = ([[0.0, 0.0], [9.0, 9.0]], generic::<2>(2, 1));
    let scene = Scene::new(&lines, &points).unwrap();
    let cell = || Cell::enclosing(&points[..1]).unwrap();
    assert!(matches!(
        scene.piece(cell(), &[2], vec![0]),
        Err(Error::NoSuch { kind: "hyperplane", position: 2 })
    ));
    assert!(matches!(
        scene.piece(cell(), &[], vec![2]),
        Err(Error::NoSuch { kind: "point", position: 2 })
    ));
    assert!(matches!(scene.piece(cell(), &[], vec![1]), Err(Error::PointOutside(1))));
    assert!(scene.split_points(&scene.root(), &|_| 1.0, 0).is_err());
}
