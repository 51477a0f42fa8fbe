use slantwise_cuttings::{Error, Hyperplane, ShallowCutting, Sign, test_set};
use slantwise_testkit::{awkward, hard_family};

fn sphere<const D: usize>(n: usize, seed: u64) -> Vec<[f64; D]> {
    hard_family("sphere", n, seed).unwrap()
}

fn caps<const D: usize>(count: usize, height: f64) -> Vec<Hyperplane<D>> {
    sphere(count, 1).into_iter().map(|normal| Hyperplane::new(normal, height).unwrap()).collect()
}

fn above<const D: usize>(hyperplane: &Hyperplane<D>, points: &[[f64; D]]) -> Vec<usize> {
    (0..points.len()).filter(|&at| hyperplane.side(&points[at]) == Sign::Positive).collect()
}

/// Everything that a shallow cutting promises for certain.
fn check<const D: usize>(
    cutting: &ShallowCutting<D>,
    hyperplanes: &[Hyperplane<D>],
    weights: &[f64],
    points: &[[f64; D]],
    r: f64,
) {
    let mut given = cutting.uncovered().to_vec();
    for &at in cutting.uncovered() {
        assert!(hyperplanes.iter().any(|h| h.side(&points[at as usize]) == Sign::Positive));
    }
    for (number, piece) in cutting.pieces().iter().enumerate() {
        let cell = piece.cell();
        assert!(cell.vertices().any(|vertex| vertex == *cutting.apex()));
        assert!(piece.points().iter().all(|&at| cell.contains(&points[at as usize])));
        let reaches = |&id: &u32| {
            cell.vertices().any(|vertex| vertex.side(&hyperplanes[id as usize]) == Sign::Positive)
        };
        let conflicts: Vec<u32> = (0..hyperplanes.len() as u32).filter(reaches).collect();
        assert_eq!(piece.conflict_list(), conflicts);
        let weight: f64 = conflicts.iter().map(|&id| weights[id as usize]).sum();
        assert!(weight * r <= weights.iter().sum());
        assert!(
            cutting.pieces()[..number].iter().take(8).all(|other| !other.cell().overlaps(cell))
        );
        given.extend(piece.points());
    }
    given.sort_unstable();
    assert_eq!(given, Vec::from_iter(0..points.len() as u32));
}

#[test]
fn size_is_linear_in_r_in_space_and_few_points_are_uncovered() {
    // Each cap holds a thousandth of the sphere.
    let (hyperplanes, points) = (caps::<3>(400, 0.998), sphere(3000, 2));
    for r in [2.0, 16.0] {
        let request = ShallowCutting::builder(&hyperplanes, &points).apex([0.0; 3]);
        let cutting = request.build(r).unwrap();
        check(&cutting, &hyperplanes, &[1.0; 400], &points, r);
        let (cells, uncovered) = (cutting.pieces().len() as f64, cutting.uncovered().len() as f64);
        assert!(cells <= 80.0 * r, "{cells} cells for r = {r}");
        assert!((1.0..=20.0 * 3.0 * r).contains(&uncovered), "{uncovered} uncovered for r = {r}");
    }
}

#[test]
fn weights_count_in_four_dimensions() {
    let (hyperplanes, points) = (caps::<4>(60, 0.97), sphere(200, 3));
    let weights: Vec<f64> = (0..60).map(|i| f64::from(1 << (i % 7))).collect();
    let request = ShallowCutting::builder(&hyperplanes, &points).weights(&weights).apex([0.0; 4]);
    check(&request.build(3.0).unwrap(), &hyperplanes, &weights, &points, 3.0);
    assert!(matches!(request.max_cells(2).build(3.0), Err(Error::Limit { limit: 2, .. })));
}

#[test]
fn vertical_cells_take_degenerate_input() {
    for (_, points) in awkward::<2>(40, 4) {
        // Repeated, parallel and concurrent lines, each about through a point.
        let line = |at: usize| {
            let slope = (at % 3) as f64 / 4.0 - 0.25;
            let [x, y] = points[at % 16];
            Hyperplane::new([slope, 0.5], slope * x + 0.5 * y).unwrap()
        };
        let lines: Vec<_> = (0..60).map(line).collect();
        let cutting = ShallowCutting::builder(&lines, &points).seed(5).build(4.0).unwrap();
        assert!(cutting.apex().is_at_infinity());
        check(&cutting, &lines, &[1.0; 60], &points, 4.0);
    }
}

#[test]
fn a_hyperplane_that_cuts_off_the_apex_is_refused() {
    let lines = [[0.0, 1.0], [1.0, 0.0]].map(|normal| Hyperplane::new(normal, 1.0).unwrap());
    let request = ShallowCutting::builder(&lines, &[[0.0, 0.0]]);
    assert_eq!(request.build(2.0).unwrap_err(), Error::ApexNotBelow(1));
    assert_eq!(request.apex([0.0, 1.0]).build(2.0).unwrap_err(), Error::ApexNotBelow(0));
}

#[test]
fn the_test_set_is_shallow_and_stands_for_shallow_hyperplanes() {
    let (points, k) = (hard_family::<2>("uniform", 1500, 6).unwrap(), 60);
    let tests = test_set::shallow(&points, k, 7).unwrap();
    let cut_off: Vec<_> = tests.iter().map(|hyperplane| above(hyperplane, &points)).collect();
    assert!(cut_off.iter().all(|rows| rows.len() <= 6 * k));
    assert!(tests.len() < 2500, "{} of 33,000 oriented pairs", tests.len());
    for normal in sphere::<2>(40, 8) {
        let mut heights: Vec<f64> =
            points.iter().map(|p| p[0] * normal[0] + p[1] * normal[1]).collect();
        heights.sort_by(f64::total_cmp);
        let mut left = above(&Hyperplane::new(normal, heights[1500 - k]).unwrap(), &points);
        for _ in 0..2 {
            let common = |rows: &&Vec<usize>| {
                left.iter().filter(|at| rows.binary_search(at).is_ok()).count()
            };
            let best = cut_off.iter().max_by_key(common).unwrap();
            left.retain(|at| best.binary_search(at).is_err());
        }
        assert_eq!(left, [], "two test lines cover what {normal:?} cuts off");
    }
    assert!(test_set::shallow::<2>(&[], 1, 0).unwrap().is_empty());
    assert!(test_set::shallow(&points, 0, 0).is_err());
}
