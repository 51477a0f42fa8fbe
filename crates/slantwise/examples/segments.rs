//! Which walls does a line of sight cross, and which does a ray hit first?

use slantwise::Builder;
use slantwise::shapes::{Ray, SegmentQuery};

fn main() -> Result<(), slantwise::Error> {
    let walls: Vec<_> = (1..=100).map(f64::from).map(|x| [[x, -x], [x + 0.5, x]]).collect();
    let index = Builder::new().segments(&walls)?;

    let sight = SegmentQuery::segment([0.0, 0.0], [10.0, 0.0])?;
    println!("the line of sight crosses the walls {:?}", index.report(&sight));
    assert_eq!(index.count(&sight), 9);

    let hit = index.shoot(&Ray::new([0.0, 0.0], [1.0, 0.0])?);
    assert_eq!(hit.map(|hit| hit.t()), Some(1.25));
    Ok(())
}

#[test]
fn runs() -> Result<(), slantwise::Error> {
    main()
}
