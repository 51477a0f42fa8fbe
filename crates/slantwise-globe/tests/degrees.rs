//! Ranges on the map agree with the ranges on the globe that they stand for.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use slantwise_geometry::Range;
use slantwise_globe::{Cap, InDegrees, SphericalPolygon, unit_vector, wrap_longitude};
use slantwise_tree::Chan;

fn check<R: Range<3>>(range: &InDegrees<R>, places: &[[f64; 2]])
where
    InDegrees<R>: Range<2>,
{
    let holds = |&row: &usize| range.on_globe().contains(&unit_vector(places[row]).unwrap());
    let rows: Vec<_> = (0..places.len()).filter(holds).collect();
    assert!((0..places.len()).filter(|&row| range.contains(&places[row])).eq(rows.iter().copied()));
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
fn tiles_agree_with_the_whole_polygon() {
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
        // Overlapping parts, a ring that cuts into its shell, and spikes that use up the tiles' memory.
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
