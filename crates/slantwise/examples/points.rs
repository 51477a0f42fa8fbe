//! Counts, sums, reports and neighbours on one index, which is then saved and searched in place.

use slantwise::disk::FileOptions;
use slantwise::weights::Max;
use slantwise::{Halfspace, IndexFile, PointIndex, Polygon};

fn main() -> Result<(), slantwise::Error> {
    let grid: Vec<[f64; 2]> = (0..10_000).map(|i| [i % 100, i / 100].map(f64::from)).collect();
    let index = PointIndex::new(&grid)?;

    let below = Halfspace::new([1.0, 1.0], 99.0)?; // x + y <= 99
    let leaves = index.cost(&below).leaves_crossed;
    println!("{} points, from {leaves} of {} leaves", index.count(&below), index.leaf_count());
    assert_eq!(index.count(&below), 5050);

    let field = Polygon::new([[[0.0, 0.0], [4.0, 0.0], [0.0, 4.0]]])?;
    let heights: Vec<_> = (0..10_000_u32).map(Max).collect();
    assert_eq!(index.with_weights(&heights)?.sum(&field), Some(Max(400)));
    println!("in the field: rows {:?}", index.report(&field));
    println!("nearest to (7.2, 3.9): {:?}", index.nearest(&[7.2, 3.9], 1)?);

    let path = std::env::temp_dir().join(format!("grid-{}.slw", std::process::id()));
    IndexFile::create(&path, &grid, None, &FileOptions::default())?;
    assert_eq!(IndexFile::<2>::open(&path)?.count(&below)?, 5050);
    Ok(std::fs::remove_file(path)?)
}

#[test]
fn runs() -> Result<(), slantwise::Error> {
    main()
}
