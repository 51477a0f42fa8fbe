//! Answers on degenerate input.

use slantwise_geometry::Range;
use slantwise_stream::{InstructionSet, Options, RangeIndex};
use slantwise_testkit::oracle::Oracle;
use slantwise_testkit::{Query, QueryRange, awkward, queries};

use crate::{check, eager};

/// Default, forced deep on each instruction set, and short of memory.
fn settings() -> Vec<Options> {
    let mut all = vec![Options::default()];
    for (instructions, limit) in InstructionSet::available().into_iter().zip([400_000; 3]) {
        let mut options = eager();
        (options.instructions, options.memory_limit) = (instructions, limit);
        all.push(options);
    }
    let mut tight = eager();
    (tight.memory_limit, tight.expected_points) = (3000, Some(10));
    all.push(tight);
    all
}

fn against_oracle<const D: usize>(size: usize, count: usize, wanted: fn(&Query<D>) -> bool)
where
    QueryRange<D>: Range<D>,
{
    let (mut hits, mut cells) = (0, 0);
    for (family, points) in awkward::<D>(size, 5) {
        let mut queries = queries(&points, count, 11);
        queries.retain(wanted);
        let oracle = Oracle::new(&points);
        let want: Vec<_> = queries.iter().map(|query| oracle.matches(query)).collect();
        let ranges: Vec<_> = queries.iter().map(|query| query.to_range().unwrap()).collect();
        for options in settings() {
            let index = RangeIndex::with_options(ranges.clone(), options).unwrap();
            assert!(index.cost(&points).is_finite(), "{family}");
            check(&index, &points, &want, &format!("{family}, {options:?}"));
            cells += index.cells();
        }
        hits += want.iter().map(Vec::len).sum::<usize>();
    }
    assert!(hits > 10 * size && cells > 10_000, "{hits} hits, {cells} cells");
}

#[test]
fn flat_ranges_on_a_line() {
    against_oracle::<1>(100, 24, |_| true);
}

#[test]
fn flat_ranges_and_polygons_in_the_plane() {
    against_oracle::<2>(150, 40, |_| true);
}

#[test]
fn polygons_alone() {
    against_oracle::<2>(200, 150, |query| matches!(query, Query::Polygon { .. }));
}

#[test]
fn flat_ranges_in_space() {
    against_oracle::<3>(80, 20, |_| true);
}
