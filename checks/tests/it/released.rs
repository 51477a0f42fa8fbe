//! A caller that was written against release 0.1.0. It is never changed to follow the library.

use std::ops::ControlFlow;
use std::path::Path;

use slantwise::disk::{Sum, Verb, Weights};
use slantwise::*;

const TOWNS: [[f64; 2]; 4] = [[0.0, 0.0], [2.0, 1.0], [4.0, 4.0], [1.0, 3.0]];
const CORNER: [[f64; 2]; 3] = [[0.0, 0.0], [4.0, 0.0], [0.0, 4.0]];

fn sorted(mut rows: Vec<usize>) -> Vec<usize> {
    rows.sort_unstable();
    rows
}

/// With only the two methods that a range needed then.
struct East;

impl Range<2> for East {
    fn contains(&self, point: &[f64; 2]) -> bool {
        point[0] > 1.5
    }

    fn classify(&self, _: &Enclosure<2>) -> Relation {
        Relation::Crossed
    }
}

#[derive(Clone, Debug, PartialEq)]
struct Tags(u8);

impl Semigroup for Tags {
    fn combine(&mut self, other: &Self) {
        self.0 |= other.0;
    }
}

#[derive(Clone, Copy)]
struct Metres(u16);

impl Coordinate for Metres {
    fn to_exact_f64(self) -> Option<f64> {
        Some(self.0.into())
    }
}

#[test]
fn points() -> Result<(), Error> {
    let (corner, ranges) = (Simplex::new(&CORNER)?, [Halfspace::new([1.0, 1.0], 3.0)?]);
    for name in ["auto", "chan", "chan-strict", "matousek", "wang", "shallow", "polynomial", "scan"]
    {
        let builder = PointIndex::builder().method(name.parse()?).seed(1).leaf_size(2);
        let index: PointIndex<2> = builder.fan_out(FanOut::default()).build(&TOWNS)?;
        index.validate()?;
        let answers: (usize, bool) = (index.count(&corner), index.any(&East));
        assert_eq!((answers, sorted(index.report(&East))), ((3, true), vec![1, 2]));
        assert_eq!((index.count_batch(&ranges), index.any_batch(&ranges)), (vec![2], vec![true]));
        assert_eq!(index.report_batch(&ranges).concat().len(), 2);
        assert!(index.visit(&corner, ControlFlow::Break).is_break());
    }
    let index = PointIndex::new(&TOWNS)?;
    assert_eq!(index.with_weights(&[500_u32, 1200, 80, 3000])?.sum_batch(&[&corner]), [4700_i128]);
    assert_eq!(index.with_weights(&[1, 2, 4, 8].map(Tags))?.sum(&corner), Some(Tags(11)));
    assert_eq!(index.with_weights(&[1, 2, 4, 8].map(Max))?.sum(&East), Some(Max(4)));
    assert_eq!(index.count(&Polygon::new([CORNER])?.with_boundary(Boundary::Excluded)), 1);
    assert_eq!(index.count(&Ball::new([0.0, 0.0], 3.0)?), 2);
    assert_eq!(index.count(&AxisBox::new([1.0, 1.0], [2.0, 3.0])?), 2);
    let [x, y] = Polynomial::variables();
    let above = Formula::compare(&x * &y, Comparison::Greater, 2.0)?;
    assert_eq!(index.count(&Semialgebraic::<2>::new(above)?), 2);
    let nearest: Vec<Neighbour> = index.nearest(&[4.0, 1.0], 1)?;
    assert_eq!((nearest[0].row, nearest[0].distance), (1, 2.0));
    assert_eq!(PointIndex::new(&[[Metres(2), Metres(0)]])?.count(&East), 1);
    assert!(matches!(PointIndex::new(&[[f64::NAN]]), Err(Error::Tree(_))));
    Ok(())
}

#[test]
fn files_and_updates() -> Result<(), Error> {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("released.slw");
    let (options, weights) =
        (FileOptions::default().structure(Structure::Tree), Weights::Integers(vec![1, 2, 4, 8]));
    IndexFile::create(&path, &TOWNS, Some(&weights), &options)?;
    let mut file = IndexFile::<2>::open(&path)?;
    assert_eq!(file.insert(&[[9.0, 9.0]], Some(&Weights::Integers(vec![16])))?, 4..5);
    assert_eq!(file.remove(&[1])?, 1);
    assert_eq!((file.count_batch(&[East])?, file.sum(&East)?), (vec![2], Sum::Integer(20)));
    assert!(file.cost_of(Verb::Count, &East)?.blocks_read > 0 && file.summary().points == 4);

    let mut index = DynamicIndex::new();
    let row: usize = index.insert([2.0, 0.0])?;
    assert!(index.count_batch(&[East]) == [1] && index.remove(row) && !index.any(&East));
    Ok(())
}

#[test]
fn shapes_and_polytopes() -> Result<(), Error> {
    let builder = Builder::new().layout(Layout::Multilevel);
    let walls = builder.segments(&[[[2.0, -1.0], [2.0, 1.0]], [[4.0, 0.0], [5.0, 3.0]]])?;
    assert_eq!(walls.count_batch(&[SegmentQuery::segment([0.0, 0.0], [4.0, 0.0])?]), [2]);
    let hit: Option<Hit> = walls.shoot(&Ray::new([0.0, 0.0], [1.0, 0.0])?);
    assert_eq!(hit.map(|hit| (hit.row(), hit.t())), Some((0, 2.0)));
    assert_eq!(builder.stabbing(&CORNER)?.count_batch(&[[1.0, 1.0]]), [Ok(1)]);
    assert_eq!(builder.inclusion(&CORNER)?.report(&Simplex::new(&CORNER)?), [0]);
    assert_eq!(
        builder.multilevel(TOWNS.as_chunks::<2>().0)?.report([&East, &Simplex::new(&CORNER)?]),
        [1]
    );
    assert_eq!(Builder::new().spanning_tree(&TOWNS)?.edges().len(), 3);

    let triangle = [([-1.0, 0.0], 0.0), ([0.0, -1.0], 0.0), ([1.0, 2.0], 4.0)];
    let optimum = PointIndex::builder().build_polytope(&triangle)?.maximize(&[1.0, 1.0])?;
    assert_eq!(optimum, Solution::Optimal { value: 4.0, point: [4.0, 0.0] });
    let larger: TradeOffIndex<2> =
        PointIndex::builder().build_within(&TOWNS, 1 << 16, Purpose::Counting)?;
    // The argument's type is inferred from the method, and reached through `Deref`.
    assert_eq!(larger.count(&Box::new(Halfspace::new([1.0, 1.0], 3.0)?)), 2);
    assert!(larger.count_batch(&[]).is_empty());
    Ok(())
}

#[test]
fn single_crates() -> Result<(), Box<dyn std::error::Error>> {
    use slantwise_io::{
        Cell, Figure, Format, Layout, PointHints, ReadOptions, ResultWriter, Selection, Source,
        Table,
    };

    assert_eq!(slantwise_exact::orient2d(&CORNER[0], &CORNER[1], &CORNER[2])?, Sign::Positive);
    assert_eq!(slantwise_tree::Chan::default().seed(3).build(&TOWNS)?.count(&East), 2);
    assert_eq!(slantwise_wang::Wang::default().build(&TOWNS)?.count(&East), 2);
    assert_eq!(slantwise_polynomial::PolynomialTree::default().build(&TOWNS)?.count(&East), 2);

    let text = "x;y\n0,5;-2,25\n1234,5;4\n";
    let mut table =
        Table::new(Source::new("points.csv", text.as_bytes(), &ReadOptions::default()))?;
    let columns = table.choose(Layout::Points(PointHints::default()), &[])?;
    assert_eq!(
        table.numbers(Selection::new(columns)).read_all()?.coordinates(),
        [0.5, -2.25, 1234.5, 4.0]
    );
    let mut writer = ResultWriter::new(Vec::new(), Format::Csv, &["name", "count"], true)?;
    writer.row(&[Cell::Text("=1+1"), Cell::Integer(7)], Figure::None)?;
    assert!(std::panic::catch_unwind(|| format!("{writer:?}")).is_ok());
    assert_eq!(std::panic::catch_unwind(|| writer.finish()).unwrap()?, b"name,count\n'=1+1,7\n");
    Ok(())
}
