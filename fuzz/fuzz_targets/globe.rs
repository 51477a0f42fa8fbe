//! Caps and spherical polygons: every way to ask against `contains`, and that against the oracle.

#![no_main]

use std::cmp::Ordering::Equal;

use libfuzzer_sys::fuzz_target;
use slantwise::globe::{Cap, Error, GlobeIndex, SphericalPolygon, unit_vector, wrap_longitude};
use slantwise::stream::{Options, RangeIndex};
use slantwise::{PointIndex, Range};
use slantwise_fuzz::{Bytes, sorted};
use slantwise_testkit::oracle::orientation;

type Position = [f64; 2];
type Vector = [f64; 3];

fuzz_target!(|bytes: &[u8]| {
    let bytes = &mut Bytes::new(bytes);
    let step = bytes.pick(&[45.0, 15.0, 90.0, 0.1, 1e-9]);
    let centre = bytes.pick(&[[0.0, 0.0], [180.0, 0.0], [0.0, 90.0], [-170.3, -61.7]]);
    let position = |bytes: &mut Bytes<'_>| {
        let [lon, lat] = centre.map(|at: f64| at + step * bytes.small());
        let lon = if bytes.below(8) == 7 { lon.next_up() } else { lon };
        [wrap_longitude(lon), lat.clamp(-90.0, 90.0)]
    };
    let ring: Vec<Position> = (0..bytes.pick(&[3, 4, 1, 9, 70])).map(|_| position(bytes)).collect();
    let mut places: Vec<Position> = (0..bytes.below(100)).map(|_| position(bytes)).collect();
    places.extend(&ring);
    let leaf_size = bytes.pick(&[2, 1, 5, 64]);
    let index = PointIndex::builder().leaf_size(leaf_size).build_globe(&places).unwrap();
    let flat = PointIndex::builder().leaf_size(leaf_size).build(&places).unwrap();

    let cap = Cap::new(ring[0], step * 111_195.08 * bytes.small().abs()).unwrap();
    assert!(cap.contains(&unit_vector(ring[0]).unwrap()));
    compare(&places, (&index, &cap), (&flat, &cap.clone().in_degrees()));

    match SphericalPolygon::new([&ring]) {
        Ok(polygon) => {
            compare(&places, (&index, &polygon), (&flat, &polygon.clone().in_degrees()));
            check_parity(&polygon, &ring, &places);
        }
        Err(error) => assert!(matches!(error, Error::Antipodes { .. }), "{error}"),
    }
});

fn compare(
    places: &[Position],
    (index, range): (&GlobeIndex, &impl Range<3>),
    (flat, in_degrees): (&PointIndex<2>, &(impl Range<2> + Sync)),
) {
    let holds = |&row: &usize| range.contains(&unit_vector(places[row]).unwrap());
    let rows: Vec<usize> = (0..places.len()).filter(holds).collect();
    assert_eq!(sorted(index.report(range)), rows, "{places:?}");
    assert_eq!(sorted(flat.report(in_degrees)), rows, "{places:?}");
    let (mut options, mut streamed) = (Options::default(), [Vec::new()]);
    (options.visits_to_split, options.memory_limit) = (0, 1 << 16);
    RangeIndex::with_options(vec![in_degrees], options).unwrap().fold(
        places,
        &mut streamed,
        Vec::push,
    );
    assert_eq!(streamed.map(sorted), [rows], "{places:?}");
}

/// A place is on the side of a far one unless the arc between them crosses an odd number of edges.
fn check_parity(polygon: &SphericalPolygon, ring: &[Position], places: &[Position]) {
    let vector = |&position: &Position| unit_vector(position).unwrap();
    let volume = |a: Vector, b: Vector, c: Vector| orientation(&[a, b, c], &[0.0; 3]);
    let far = vector(&[71.234_567_891, 23.456_789_123]);
    for point in places.iter().map(vector).take(20) {
        let (mut inside, mut is_on_ring) = (polygon.contains(&far), false);
        for (a, b) in ring.iter().map(vector).zip(ring.iter().cycle().skip(1).map(vector)) {
            let (turn, side) = (volume(a, b, far), volume(a, b, point));
            let is_between =
                turn != Equal && volume(a, point, far) == turn && volume(point, b, far) == turn;
            is_on_ring |= point == a || (is_between && side == Equal);
            inside ^= is_between && side == turn.reverse();
        }
        assert_eq!(polygon.contains(&point), inside || is_on_ring, "{point:?} in {ring:?}");
    }
}
