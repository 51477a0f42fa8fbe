//! Reads points past an index of ranges, and compares with asking each range about each point.

#![no_main]

use std::fmt::Debug;

use libfuzzer_sys::fuzz_target;
use slantwise::Range;
use slantwise_fuzz::{Bytes, Space};
use slantwise_stream::{InstructionSet, Options, RangeIndex};
use slantwise_testkit::QueryRange;

fuzz_target!(|bytes: &[u8]| {
    let bytes = &mut Bytes::new(bytes);
    bytes.pick(&[run::<2>, run::<2>, run::<2>, run::<2>, run::<3>, run::<4>, run::<1>])(bytes);
});

fn run<const D: usize>(bytes: &mut Bytes<'_>)
where
    QueryRange<D>: Range<D>,
{
    let mut options = Options::default();
    options.visits_to_split = bytes.pick(&[0, 1, 4, 64]);
    options.memory_limit = bytes.pick(&[1 << 20, 1 << 14, 0]);
    options.expected_points = bytes.pick(&[None, Some(1), Some(1 << 40)]);
    options.instructions = bytes.pick(&InstructionSet::available());
    let (mut space, count, ranges) = (Space::<D>::new(bytes), bytes.below(200), bytes.below(24));
    let points = space.points(bytes, count);
    if bytes.below(4) > 0 {
        let ranges = (0..ranges).filter_map(|_| space.query(bytes).to_range().ok());
        compare(ranges.collect(), options, &points);
    } else {
        let ranges = (0..ranges).filter_map(|_| space.round_query(bytes).to_range().ok());
        compare(ranges.collect(), options, &points);
    }
}

fn compare<const D: usize, R: Range<D> + Debug + Send + Sync>(
    ranges: Vec<R>,
    options: Options,
    points: &[[f64; D]],
) {
    let index = RangeIndex::with_options(ranges, options).unwrap();
    let (ranges, mut lowest) = (index.ranges(), Vec::new());
    let case = || format!("{options:?} {ranges:?} {points:?}");
    assert!(index.cost(points).is_finite(), "{}", case());
    let (counts, mut want) = (index.count(points), vec![0; ranges.len()]);
    index.lowest(points, &mut lowest);
    for (point, lowest) in points.iter().zip(lowest) {
        let holding: Vec<_> = (0..ranges.len()).filter(|&at| ranges[at].contains(point)).collect();
        assert_eq!(index.holding(point), holding, "{point:?} {}", case());
        assert_eq!(lowest as usize, *holding.first().unwrap_or(&ranges.len()), "{}", case());
        holding.iter().for_each(|&range| want[range] += 1);
    }
    assert_eq!(counts, want, "{}", case());
}
