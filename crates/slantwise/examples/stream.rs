//! Which zones hold each point, for points that come once: the zones are indexed, not the points.

use slantwise::Polygon;
use slantwise::stream::RangeIndex;

fn main() -> Result<(), slantwise::Error> {
    let west = Polygon::new([[[0.0, 0.0], [4.0, 0.0], [0.0, 4.0]]])?;
    let east = Polygon::new([[[4.0, 0.0], [4.0, 4.0], [0.0, 4.0]]])?;
    let zones = RangeIndex::new(vec![west, east])?;
    assert_eq!(zones.holding(&[1.0, 3.0]), [0, 1]); // a border belongs to both

    let mut takings = [0, 0];
    for (places, prices) in
        [([[1.0, 1.0], [3.0, 3.0]], [5, 7]), ([[9.0, 9.0], [0.0, 2.0]], [11, 13])]
    {
        zones.fold(&places, &mut takings, |total, sale| *total += prices[sale]);
    }
    println!("west {}, east {}", takings[0], takings[1]);
    assert_eq!(takings, [18, 7]);
    Ok(())
}

#[test]
fn runs() -> Result<(), slantwise::Error> {
    main()
}
