//! Ranges on the map agree with the ranges on the globe that they stand for.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use slantwise_geometry::Range;
use slantwise_globe::{Cap, InDegrees, SphericalPolygon, unit_vector, wrap_longitude};
use slantwise_stream::{Options, RangeIndex};
use slantwise_tree::Chan;

/// The rows that an index of ranges finds, when it splits every cell that it can.
fn streamed(range: impl Range<2> + Send + Sync, places: &[[f64; 2]]) -> Vec<usize> {
    let (mut options, mut rows) = (Options::default(), [Vec::new()]);
    (options.visits_to_split, options.memory_limit) = (0, 1 << 21);
    RangeIndex::with_options(vec![range], options).unwrap().fold(places, &mut rows, Vec::push);
    rows[0].sort_unstable();
    rows[0].clone()
}

fn check<R: Range<3> + Sync>(range: &InDegrees<R>, places: &[[f64; 2]]) {
    let holds = |&row: &usize| range.on_globe().contains(&unit_vector(places[row]).unwrap());
    let rows: Vec<_> = (0..places.len()).filter(holds).collect();
    assert!((0..places.len()).filter(|&row| range.contains(&places[row])).eq(rows.iter().copied()));
    assert!(streamed(range, places) == rows);
    let tree = Chan::default().leaf_size(4).build(places).unwrap();
    let mut found = tree.report(range);
    found.sort_unstable();
    assert!(found == rows && !rows.is_empty());
    assert!(tree.cost(range).leaves_crossed < tree.leaf_count() / 2);
}

#[test]
fn windows_and_patches_lose_no_point() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for centre in [[10.0, 50.0], [180.0, -17.0], [-179.0, 0.0], [30.0, 90.0], [-70.0, -89.5]] {
        for size in [1e-9, 1e-3, 0.4, 20.0, 85.0] {
            let mut near = |spread: f64| {
                let [lon, lat] = centre.map(|at: f64| at + spread * random.random_range(-1.0..1.0));
                let (lon, lat) = match lat.abs() > 90.0 {
                    true => (lon + 180.0, (180.0 - lat.abs()).copysign(lat)),
                    false => (lon, lat),
                };
                [wrap_longitude(lon), lat]
            };
            let ring = [(); 4].map(|()| near(size));
            let mut places: Vec<_> = (0..3000).map(|_| near((3.0 * size).min(180.0))).collect();
            places.extend(ring);
            check(&Cap::new(centre, size * 111e3).unwrap().in_degrees(), &places);
            check(&Cap::new(centre, size * 222e3).unwrap().in_degrees(), &places);
            check(&SphericalPolygon::new([ring]).unwrap().in_degrees(), &places);
        }
    }
}

#[test]
fn a_cap_of_no_size_holds_each_spelling_of_its_centre() {
    let holds = |centre, place| Cap::new(centre, 0.0).unwrap().in_degrees().contains(&place);
    assert!(holds([180.0, 5.0], [-180.0, 5.0]) && holds([-180.0, 5.0], [180.0, 5.0]));
    assert!(holds([0.0, 90.0], [-70.0, 90.0]) && holds([370.5, 1.0], [10.5, 1.0]));
    assert_eq!([190.0, -540.0, 720.5, -180.0].map(wrap_longitude), [-170.0, -180.0, 0.5, -180.0]);
}

#[test]
fn outlines_agree_with_the_whole_polygon() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    for ([lon, lat], size) in [([10.0, 50.0], 1e-4), ([180.0, -17.0], 0.5), ([-60.0, 10.0], 50.0)] {
        let mut blob = |shift: f64, count: u32, roughness: f64| -> Vec<[f64; 2]> {
            let vertex = |i| {
                let angle = f64::from(i) * std::f64::consts::TAU / f64::from(count);
                let reach = size * (1.0 - random.random_range(0.0..roughness));
                [lon + shift * size + reach * angle.cos(), lat + reach * angle.sin()]
            };
            (0..count).map(vertex).collect()
        };
        // Overlapping parts, a ring that cuts into its shell, and long spikes.
        let smooth =
            vec![vec![blob(0.0, 2000, 0.02), blob(0.3, 50, 0.1)], vec![blob(1.0, 300, 0.1)]];
        for parts in [smooth, vec![vec![blob(0.0, 400, 1.0)]]] {
            let mut places = parts.concat().concat();
            let mut near = |_| [lon, lat].map(|at| at + size * random.random_range(-1.5..1.5));
            places.extend((0..30_000).map(&mut near));
            places.iter_mut().for_each(|place| place[0] = wrap_longitude(place[0]));
            check(&SphericalPolygon::from_parts(parts).unwrap().in_degrees(), &places);
        }
    }
}

/// Places on an arc and at all distances from it, down to rounding.
fn beside_edges(ring: &[[f64; 2]], random: &mut ChaCha8Rng) -> Vec<[f64; 2]> {
    let mut place = |at: usize| {
        let [a, b] = [at, at + 1].map(|at| unit_vector(ring[at % ring.len()]).unwrap());
        let (share, spread) =
            (random.random::<f64>().powi(3), 0.1_f64.powi(random.random_range(0..17)));
        let [x, y, z] = [0, 1, 2]
            .map(|i| a[i] + share * (b[i] - a[i]) + spread * random.random_range(-1.0..1.0));
        [y.atan2(x).to_degrees(), z.atan2(x.hypot(y)).to_degrees()]
    };
    (0..3000).map(&mut place).collect()
}

#[test]
fn outlines_follow_rings_over_poles_and_the_antimeridian() {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    let circuit = |turns: i32, lat: f64| {
        (0..40).map(move |i| [f64::from(9 * i * turns), lat + f64::from(i % 3)])
    };
    let mut rings: Vec<Vec<[f64; 2]>> = vec![
        circuit(1, 70.0).collect(),
        circuit(-1, -5.0).collect(),
        circuit(2, -60.0).collect(),
        circuit(3, 87.9).collect(),
        circuit(1, -70.0).chain([[0.0, -70.0], [0.0, -90.0], [360.0, -90.0]]).collect(),
        vec![
            [-180.0, -90.0],
            [-180.0, -80.0],
            [-60.0, -75.0],
            [60.0, -78.0],
            [180.0, -80.0],
            [180.0, -90.0],
        ],
        vec![[0.0, 90.0], [0.0, 0.0], [90.0, 0.0]],
        vec![[0.0, 80.0], [180.0, 80.0], [90.0, 60.0]],
        vec![[0.0, 80.0], [179.999_999, 80.0], [90.0, 60.0]],
        vec![[170.0, 10.0], [180.0, 10.0], [180.0, 20.0], [170.0, 20.0]],
        vec![[170.0, 10.0], [-170.0, 10.0], [-170.0, 20.0], [170.0, 20.0]],
        vec![[0.0, 0.0], [179.9, 0.01], [90.0, -40.0]],
        vec![[5.0, 5.0]],
    ];
    let mut anywhere = || [random.random_range(-180.0..180.0), random.random_range(-90.0..90.0)];
    rings.extend((0..30).map(|i| (0..3 + i % 5).map(|_| anywhere()).collect()));
    for ring in rings {
        let polygon = SphericalPolygon::new([&ring]).unwrap().in_degrees();
        let (_, margin) = polygon.outline().unwrap_or_else(|| panic!("{ring:?} has no outline"));
        let mut places = beside_edges(&ring, &mut random);
        places.extend(ring.iter().map(|&[lon, lat]| [wrap_longitude(lon), lat]));
        // The map's frame, and what lies beyond it.
        let grid = (-19..=19).flat_map(|x| (-10..=10).map(move |y| [x, y]));
        places.extend(grid.map(|at| at.map(|i| f64::from(10 * i))));
        let found = streamed(&polygon, &places);
        for (row, place) in places.iter().enumerate() {
            let is_found = found.binary_search(&row).is_ok();
            assert_eq!(is_found, polygon.contains(place), "{place:?} in {ring:?}, within {margin}");
        }
    }
}

#[test]
fn an_outline_is_close_and_has_few_more_vertices() {
    let vertex = |i| {
        let angle = f64::from(i) * std::f64::consts::TAU / 1000.0;
        [20.0 + 10.0 * angle.cos(), 55.0 + 10.0 * angle.sin()]
    };
    let polygon = SphericalPolygon::new([(0..1000).map(vertex).collect::<Vec<_>>()]).unwrap();
    let polygon = polygon.in_degrees();
    let (outline, margin) = polygon.outline().unwrap();
    let vertices: usize = outline.parts().flatten().map(<[_]>::len).sum();
    assert!(margin < 1e-4 && vertices < 2200, "{vertices} vertices, within {margin}");
}
