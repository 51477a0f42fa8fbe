//! Builds a tree with each method, then compares every kind of query with the oracle.

#![no_main]

use libfuzzer_sys::fuzz_target;
use slantwise::{FanOut, InstructionSet, Method, PointIndex, Range, Tree};
use slantwise_fuzz::{Bytes, Space, sorted};
use slantwise_testkit::oracle::Oracle;
use slantwise_testkit::{Query, QueryRange, curved};
use slantwise_wang::LeafTables;

fuzz_target!(|bytes: &[u8]| {
    let bytes = &mut Bytes::new(bytes);
    bytes.pick(&[run::<2>, run::<2>, run::<2>, run::<3>, run::<3>, run::<4>, run::<1>])(bytes);
});

fn run<const D: usize>(bytes: &mut Bytes<'_>)
where
    QueryRange<D>: Range<D>,
{
    let method = bytes.pick(Method::ALL);
    // The builders that construct simplices are slower by far, the more so in more dimensions.
    let most = match (method, bytes.is_one_in(64)) {
        (Method::Auto | Method::Chan | Method::Scan, true) => 256,
        (Method::Auto | Method::Chan | Method::Scan, false) => 40,
        (_, true) => 256 >> D,
        (_, false) => 14 - 2 * D,
    };
    let builder = PointIndex::builder()
        .method(method)
        .seed(bytes.seed())
        .leaf_size(bytes.pick(&[4, 1, 2, 3, 8, 33, 64]))
        .fan_out(bytes.pick(&[FanOut::default(), FanOut::Constant(2), FanOut::Power(0.5)]))
        .instructions(bytes.pick(&InstructionSet::available()));
    let (mut space, count) = (Space::<D>::new(bytes), bytes.below(most));
    let points = space.points(bytes, count);
    let index = builder.build(&points).unwrap();
    assert_eq!(index.validate(), Ok(()), "{builder:?} {points:?}");

    let oracle = Oracle::new(&points);
    let tables = (method == Method::Wang).then(|| LeafTables::new(&index).ok()).flatten();
    for query in (0..2).map(|_| space.query(bytes)) {
        let Ok(range) = query.to_range() else { continue };
        let (want, case) = (oracle.matches(&query), || format!("{builder:?} {query:?} {points:?}"));
        compare(&index, &range, &want, &case);
        if let (Some(tables), Query::Halfspace(halfspace)) = (&tables, &query) {
            let range = halfspace.to_range().unwrap();
            assert_eq!(sorted(index.report(&tables.halfspace(&range))), want, "{}", case());
        }
    }
    let query = match bytes.flag() {
        true => curved::queries(&points, 8, bytes.seed()).swap_remove(bytes.below(8)),
        false => space.round_query(bytes),
    };
    if let Ok(range) = query.to_range() {
        let case = || format!("{builder:?} {query:?} {points:?}");
        compare(&index, &range, &query.matches(&points), &case);
    }
}

fn compare<const D: usize>(
    tree: &Tree<D>,
    range: &impl Range<D>,
    want: &[usize],
    case: &dyn Fn() -> String,
) {
    assert_eq!(sorted(tree.report(range)), want, "{}", case());
    assert_eq!((tree.count(range), tree.any(range)), (want.len(), !want.is_empty()), "{}", case());
    let weights: Vec<i64> = (0..tree.len() as i64).map(|row| i64::MAX - row * row).collect();
    let sum: i128 = want.iter().map(|&row| i128::from(weights[row])).sum();
    assert_eq!(tree.with_weights(&weights).unwrap().sum(range), sum, "{}", case());
}
