//! Spherical polygons against an oracle that counts crossings in rational arithmetic.

use std::cmp::Ordering::{self, Equal};

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use slantwise_geometry::probe::InstructionSet;
use slantwise_geometry::{Range, Relation};
use slantwise_globe::{Error, SphericalPolygon, unit_vector, unit_vectors};
use slantwise_testkit::oracle::orientation;
use slantwise_tree::{Chan, Tree};

type Ring = Vec<[f64; 2]>;
type Vector = [f64; 3];

fn volume(a: Vector, b: Vector, c: Vector) -> Ordering {
    let term =
        |i: usize| a[i] * (b[(i + 1) % 3] * c[(i + 2) % 3] - b[(i + 2) % 3] * c[(i + 1) % 3]);
    match term(0) + term(1) + term(2) {
        rough if rough.abs() > 1e-12 => rough.total_cmp(&0.0),
        _ => orientation(&[a, b, c], &[0.0; 3]),
    }
}

/// Whether a ring holds a point, given a place outside it that is on no great circle through two
/// of the others. `None` on the ring.
fn ring_holds(ring: &[Vector], outside: Vector, point: Vector) -> Option<bool> {
    let mut odd = false;
    for (at, &a) in ring.iter().enumerate() {
        let b = ring[(at + 1) % ring.len()];
        let (turn, side) = (volume(a, b, outside), volume(a, b, point));
        let (before, after) = (volume(a, point, outside), volume(point, b, outside));
        if point == a || (a != b && side == Equal && before == turn && after == turn) {
            return None;
        }
        odd ^= a != b && side == turn.reverse() && before == turn && after == turn;
    }
    Some(odd)
}

fn part_holds(rings: &[Vec<Vector>], outside: Vector, point: Vector) -> bool {
    let sides = rings.iter().map(|ring| ring_holds(ring, outside, point));
    sides.into_iter().try_fold(false, |odd, side| Some(odd ^ side?)).unwrap_or(true)
}

fn tree_of(points: &[Vector]) -> Tree<3> {
    Chan::default().leaf_size(8).build(points).unwrap()
}

/// Checks every way to ask, and returns how many points are inside.
fn check(parts: &[Vec<Ring>], outside: [f64; 2], tree: &mut Tree<3>) -> usize {
    let polygon = SphericalPolygon::from_parts(parts).unwrap();
    let outside = unit_vector([outside[0] + 0.123_456_7, outside[1] + 0.076_543_21]).unwrap();
    let vectors =
        |rings: &Vec<Ring>| rings.iter().map(|ring| unit_vectors(ring).unwrap()).collect();
    let rings: Vec<Vec<_>> = parts.iter().map(vectors).collect();
    let holds = |&point: &Vector| rings.iter().any(|rings| part_holds(rings, outside, point));
    let truth: Vec<bool> = tree.points().iter().map(holds).collect();
    for (point, &truth) in tree.points().iter().zip(&truth) {
        assert_eq!(polygon.contains(point), truth, "{point:?} in {parts:?}");
    }
    for cell in tree.cells() {
        let (relation, truth) = (polygon.classify(&cell.enclosure()), &truth[cell.positions()]);
        assert!(relation != Relation::Inside || !truth.contains(&false), "{parts:?}");
        assert!(relation != Relation::Outside || !truth.contains(&true), "{parts:?}");
    }
    let rows = tree.rows().iter().zip(&truth).filter(|pair| *pair.1);
    let mut rows: Vec<_> = rows.map(|pair| *pair.0 as usize).collect();
    rows.sort_unstable();
    for set in InstructionSet::available() {
        tree.set_instructions(set);
        let mut found = tree.report(&polygon);
        found.sort_unstable();
        assert_eq!(found, rows, "{set}: {parts:?}");
    }
    rows.len()
}

fn graticule(step: i32) -> Vec<Vector> {
    let row = |lat: i32| (-180 / step..=180 / step).map(move |lon| [lon * step, lat * step]);
    let places: Ring = (-90 / step..=90 / step).flat_map(row).map(|p| p.map(f64::from)).collect();
    unit_vectors(&places).unwrap()
}

fn scattered(count: usize, random: &mut ChaCha8Rng) -> Vec<Vector> {
    let mut place = |_| {
        [random.random_range(-180.0..180.0), random.random_range(-1.0..1.0_f64).asin().to_degrees()]
    };
    unit_vectors(&(0..count).map(&mut place).collect::<Ring>()).unwrap()
}

fn ring(corners: &[[i32; 2]]) -> Ring {
    corners.iter().map(|corner| corner.map(f64::from)).collect()
}

fn parallel(latitude: i32) -> Ring {
    (-6..=6).map(|step| [f64::from(30 * step), f64::from(latitude)]).collect()
}

#[test]
fn named_shapes_match_the_oracle_either_way_round() {
    let mut points = graticule(5);
    points.extend(scattered(2000, &mut ChaCha8Rng::seed_from_u64(1)));
    let mut tree = tree_of(&points);
    let fiji = ring(&[[170, -10], [-170, -10], [-170, 10], [170, 10]]);
    let to_the_pole = ring(&[[180, -75], [180, -90], [0, -90], [-180, -90], [-180, -80]]);
    let band = [parallel(-20), parallel(20).into_iter().rev().collect()].concat();
    let snake = ring(&[[-150, 0], [-50, 0], [50, 0], [150, 0], [150, 10], [0, 10], [-150, 10]]);
    let twice_round = [parallel(10), parallel(30)].concat();
    let west = ring(&[[-180, 60], [-170, 65], [-180, 70]]);
    let shapes = [
        (vec![vec![fiji.clone()]], [0, 0]),
        (vec![vec![fiji.clone(), ring(&[[175, 0], [185, 0], [180, 5]])]], [0, 0]),
        (vec![vec![fiji.clone()], vec![ring(&[[160, 0], [180, 0], [180, 30]])]], [0, 0]),
        (vec![vec![parallel(70), parallel(80)]], [0, 0]),
        (vec![vec![[parallel(-70), to_the_pole].concat()]], [0, 0]),
        (vec![vec![ring(&[[90, 50], [180, 60], [180, 70], [90, 75]])], vec![west]], [0, 0]),
        (vec![vec![ring(&[[0, 0], [90, 0], [0, 90]])]], [-90, -40]),
        (vec![vec![ring(&[[0, 60], [180, 60], [90, 30]])]], [-90, -40]),
        (vec![vec![ring(&[[0, -90], [0, 0], [0, 90], [135, 0]])]], [-90, 0]),
        (vec![vec![ring(&[[0, 0], [40, 40], [40, 0], [0, 40]])]], [-90, 0]),
        (vec![vec![ring(&[[0, 0], [45, 0], [20, 0]])], vec![ring(&[[5, 5]])]], [-90, 40]),
        (vec![vec![parallel(5)]], [0, -40]),
        (vec![vec![parallel(-5), parallel(-40)]], [0, 40]),
        (vec![vec![band]], [0, 80]),
        (vec![vec![snake]], [0, 80]),
        (vec![vec![twice_round]], [0, 80]),
    ];
    for (mut parts, outside) in shapes {
        let count = check(&parts, outside.map(f64::from), &mut tree);
        parts.iter_mut().flatten().for_each(|ring| ring.reverse());
        assert_eq!(check(&parts, outside.map(f64::from), &mut tree), count);
        assert!(count > 0);
    }
}

#[test]
fn tangles_on_the_graticule_match_the_oracle_and_take_the_smaller_side() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    let (mut tree, sample) = (tree_of(&graticule(15)), tree_of(&scattered(4000, &mut random)));
    let mut checked = 0;
    for _ in 0..150 {
        let step = [15, 45, 90][random.random_range(0..3)];
        let count = random.random_range(1..12);
        let mut corner =
            |_| [180, 90].map(|most| random.random_range(-most / step..=most / step) * step);
        let parts = [vec![ring(&(0..count).map(&mut corner).collect::<Vec<_>>())]];
        let Ok(polygon) = SphericalPolygon::from_parts(&parts) else { continue };
        assert!(sample.count(&polygon) < 2120, "{parts:?}");
        let is_outside = |&[lon, lat]: &[f64; 2]| {
            !polygon.contains(&unit_vector([lon + 0.123_456_7, lat + 0.076_543_21]).unwrap())
        };
        let mut places = (0..).map(|i| [f64::from(i * 77), f64::from(i * 31 % 160 - 80)]);
        check(&parts, places.find(is_outside).unwrap(), &mut tree);
        checked += 1;
    }
    assert!(checked > 80);
}

fn wavy(centre: [f64; 2], size: f64, count: u32, random: &mut ChaCha8Rng) -> Ring {
    let vertex = |i| {
        let angle = f64::from(i) * std::f64::consts::TAU / f64::from(count);
        let reach = size * (1.0 + 0.3 * (7.0 * angle).sin() + random.random_range(0.0..0.01));
        [centre[0] + reach * angle.cos(), centre[1] + reach * angle.sin()]
    };
    (0..count).map(vertex).collect()
}

#[test]
fn many_edges_parts_and_holes_match_the_oracle_at_every_size() {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    for size in [20.0, 1e-2, 1e-5] {
        let near = |random: &mut ChaCha8Rng| {
            [180.0, 40.0].map(|centre| centre + size * random.random_range(-1.5..1.5))
        };
        let mut parts = vec![vec![wavy([180.0, 40.0], size, 100, &mut random)]];
        for _ in 0..9 {
            parts[0].push(wavy(near(&mut random), size / 9.0, 5, &mut random));
            parts.push(vec![wavy(near(&mut random), size / 5.0, 7, &mut random)]);
        }
        let mut places: Ring =
            (0..if size > 1.0 { 5000 } else { 200 }).map(|_| near(&mut random)).collect();
        let vertices = parts.concat().concat();
        places.extend(vertices.iter().flat_map(|&[x, y]| [[x, y], [x.next_up(), y]]));
        let count = check(&parts, [0.0, 0.0], &mut tree_of(&unit_vectors(&places).unwrap()));
        assert!(vertices.len() < count && count < places.len());
    }
}

#[test]
fn vectors_of_any_length_stand_for_their_directions() {
    let octant = SphericalPolygon::new([ring(&[[0, 0], [90, 0], [0, 90]])]).unwrap();
    for scale in [5e-324, 1e-120, 0.25, 1e120, 1e307] {
        let point = |i: i32| [i % 9, i / 9 % 9, i / 81].map(|value| f64::from(value - 4) * scale);
        let points: Vec<_> = (0..729).map(point).collect();
        assert_eq!(tree_of(&points).count(&octant), 124);
    }
    assert!(
        !octant.contains(&[f64::NAN, 1.0, 1.0]) && !octant.contains(&[f64::INFINITY, 1.0, 1.0])
    );
}

#[test]
fn tiles_leave_no_gap() {
    let tree = tree_of(&graticule(5));
    let mut covered = vec![false; tree.len()];
    for (lon, lat) in (0..18).flat_map(|i| (0..6).map(move |j| (20 * i - 170, 30 * j - 90))) {
        let corners = [[lon, lat], [lon + 20, lat], [lon + 20, lat + 30], [lon, lat + 30]];
        let tile = SphericalPolygon::new([ring(&corners)]).unwrap();
        tree.report(&tile).into_iter().for_each(|row| covered[row] = true);
    }
    assert!(!covered.contains(&false));
}

#[test]
fn of_equal_halves_a_ring_encloses_the_left() {
    let north = unit_vector([0.0, 90.0]).unwrap();
    assert!(SphericalPolygon::new([ring(&[[0, 0], [120, 0], [240, 0]])]).unwrap().contains(&north));
    assert!(
        !SphericalPolygon::new([ring(&[[0, 0], [240, 0], [120, 0]])]).unwrap().contains(&north)
    );
}

#[test]
fn bad_rings_are_named() {
    let error = SphericalPolygon::new([[[10.1, 20.0], [50.0, 0.0], [-169.9, -20.0]]]).unwrap_err();
    assert!(error.to_string().contains("from (-169.9 -20) to (10.1 20) joins antipodes"));
    let error = SphericalPolygon::new([ring(&[[0, 0], [1, 1]]), ring(&[[0, 0], [0, 91]])]);
    assert!(matches!(error, Err(Error::Position { index: 3, .. })));
}

#[test]
fn a_search_crosses_few_leaves() {
    let mut random = ChaCha8Rng::seed_from_u64(4);
    let points = scattered(60_000, &mut random);
    let tree = tree_of(&points);
    let leaves = tree.cells().filter(|cell| cell.is_leaf()).count() as f64;
    for ring in [
        parallel(5),
        ring(&[[0, 0], [90, 0], [0, 90]]),
        wavy([180.0, 0.0], 40.0, 3000, &mut random),
    ] {
        let polygon = SphericalPolygon::new([ring]).unwrap();
        let inside = points.iter().filter(|point| polygon.contains(point)).count();
        assert!(tree.count(&polygon) == inside && inside > 5000);
        let crossed = tree.cost(&polygon).leaves_crossed as f64;
        assert!(crossed <= 5.0 * leaves.sqrt(), "{crossed} of {leaves}");
    }
}
