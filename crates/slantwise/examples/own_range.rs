//! A range of one's own: the black squares of an endless chessboard.
//!
//! A range says whether it holds a point, and whether a cell is surely on one side. It may always
//! answer `Crossed`, which costs time and never an answer.

use slantwise::ranges::{Enclosure, Relation};
use slantwise::{PointIndex, Range};

struct BlackSquares;

fn square(point: &[f64; 2]) -> [f64; 2] {
    point.map(f64::floor)
}

impl Range<2> for BlackSquares {
    fn contains(&self, point: &[f64; 2]) -> bool {
        // Unlike the sum of two floors, a remainder is never rounded.
        let [x, y] = square(point).map(|floor| floor % 2.0 == 0.0);
        x == y
    }

    fn classify(&self, cell: &Enclosure<2>) -> Relation {
        let (lower, upper) = cell.bounds();
        match (square(&lower) == square(&upper), self.contains(&lower)) {
            (true, true) => Relation::Inside,
            (true, false) => Relation::Outside,
            (false, _) => Relation::Crossed,
        }
    }
}

fn main() -> Result<(), slantwise::Error> {
    let point = |i: i32| [i % 200, i / 200].map(|step| (f64::from(step) + 0.5) / 100.0);
    let index = PointIndex::new(&(0..40_000).map(point).collect::<Vec<_>>())?;

    let tested = index.cost(&BlackSquares).leaves_crossed;
    println!(
        "{} points, from {tested} of {} leaves",
        index.count(&BlackSquares),
        index.leaf_count()
    );
    assert_eq!(index.count(&BlackSquares), 20_000);
    assert!(tested < index.leaf_count() / 2);
    Ok(())
}

#[test]
fn runs() -> Result<(), slantwise::Error> {
    main()
}
