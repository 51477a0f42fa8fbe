//! Cuttings, partitions, arrangements and levels through their checkers.

#![no_main]

use libfuzzer_sys::fuzz_target;
use slantwise_cuttings::{
    Arrangement, Cell, Construction, Cutting, Hyperplane, Level, ShallowCutting, Sign,
    SimplicialPartition, duality,
};
use slantwise_fuzz::{Bytes, Space};
use slantwise_testkit::Halfspace;

fuzz_target!(|bytes: &[u8]| {
    let bytes = &mut Bytes::new(bytes);
    bytes.pick(&[run::<2>, run::<2>, run::<2>, run::<2>, run::<3>, run::<1>, level])(bytes);
});

fn run<const D: usize>(bytes: &mut Bytes<'_>) {
    // The checker's time grows with the square of the cells, and with their vertices' digits.
    let mut space = if D < 3 { Space::<D>::new(bytes) } else { Space::tame(bytes) };
    let (job, r) = (bytes.below(7), 1.0 + bytes.below([0, 32, 12, 3][D]) as f64 / 4.0);
    let hyperplanes: Vec<Hyperplane<D>> = (0..bytes.below([0, 32, 16, 8][D]))
        .filter_map(|_| match space.halfspace(bytes) {
            Halfspace::Coefficients { normal, offset, .. } => Hyperplane::new(normal, offset).ok(),
            Halfspace::Through { points, .. } => Hyperplane::through(&points).ok(),
        })
        .collect();
    let weights: Vec<f64> = (0..hyperplanes.len())
        .map(|_| bytes.pick(&[1.0, 1.0, 1.0, 0.1, 3.0, 5e-324, 1e300, f64::MAX]))
        .collect();
    let (count, seed) = (1 + bytes.below(24), bytes.seed());
    let points = space.points(bytes, count);
    let construction = bytes.pick(&[
        Construction::Randomised { seed },
        Construction::Deterministic,
        Construction::Sampled { seed },
        Construction::Medians,
        Construction::Bisection,
    ]);
    let case = || format!("{job} {construction:?} {r} {hyperplanes:?} {weights:?} {points:?}");

    let request = Cutting::builder(&hyperplanes).weights(&weights).construction(construction);
    let check = |cutting: Cutting<'_, D>| {
        assert_eq!(cutting.check(), Ok(()), "{}", case());
        for point in &points {
            let piece = cutting.locate(point).unwrap_or_else(|| panic!("no cell: {}", case()));
            assert!(cutting.pieces()[piece].cell().contains(point), "{}", case());
        }
    };
    match job {
        0 => check(request.build(r).unwrap()),
        1 => check(request.inside(Cell::enclosing(&points).unwrap()).build(r).unwrap()),
        2 => check(request.around(&points).build(r).unwrap()),
        3 => assert_eq!(request.build_hierarchy(r, 2.0).unwrap().check(), Ok(()), "{}", case()),
        4 => assert_eq!(Arrangement::new(&hyperplanes).unwrap().check(), Ok(()), "{}", case()),
        5 => {
            let partition = SimplicialPartition::new(&points, r.min(count as f64), seed).unwrap();
            assert_eq!(partition.check(), Ok(()), "{}", case());
        }
        _ => shallow(&hyperplanes, &points, r),
    }
}

fn shallow<const D: usize>(hyperplanes: &[Hyperplane<D>], points: &[[f64; D]], r: f64) {
    let facing_away = |hyperplane: &Hyperplane<D>| match hyperplane.side(&points[0]) {
        Sign::Negative => Some(hyperplane.clone()),
        Sign::Zero => None,
        Sign::Positive => Some(hyperplane.clone().reversed()),
    };
    let hyperplanes: Vec<_> = hyperplanes.iter().filter_map(facing_away).collect();
    let cutting = ShallowCutting::builder(&hyperplanes, points).apex(points[0]).build(r).unwrap();
    let mut given = cutting.uncovered().len();
    for piece in cutting.pieces() {
        let cuts_off = |hyperplane: &&Hyperplane<D>| {
            piece.cell().vertices().any(|vertex| vertex.side(hyperplane) == Sign::Positive)
        };
        let conflicts = hyperplanes.iter().filter(cuts_off).count();
        assert_eq!(piece.conflict_list().len(), conflicts);
        assert!(conflicts as f64 * r <= hyperplanes.len() as f64);
        assert!(piece.points().iter().all(|&at| piece.cell().contains(&points[at as usize])));
        given += piece.points().len();
    }
    assert_eq!(given, points.len());
}

fn level(bytes: &mut Bytes<'_>) {
    let (mut space, count) = (Space::<2>::new(bytes), 1 + bytes.below(24));
    let points = space.points(bytes, count);
    let lines: Vec<_> = points.iter().map(|point| duality::of_point(point).unwrap()).collect();
    let k = bytes.below(count);
    let level = Level::new(&lines, k).unwrap();
    assert_eq!(level.check(), Ok(()), "{k} {points:?}");
    let probe = space.point(bytes);
    let mut sides: Vec<Sign> = lines.iter().map(|line| line.side(&probe)).collect();
    sides.sort_by(|a, b| b.cmp(a));
    assert_eq!(level.side(&probe), Some(sides[k]), "{k} {points:?} {probe:?}");
}
