//! Sequences of inserts and removals, in memory and on disk, against a plain list.

#![no_main]

use libfuzzer_sys::fuzz_target;
use slantwise::disk::{Sum, Weights};
use slantwise::{DynamicIndex, FileOptions, IndexFile, Range, Structure};
use slantwise_fuzz::{Bytes, Space, scratch, sorted};
use slantwise_testkit::QueryRange;

fuzz_target!(|bytes: &[u8]| {
    let bytes = &mut Bytes::new(bytes);
    match bytes.flag() {
        true => run::<3>(bytes, &[Structure::Envelopes, Structure::Hybrid, Structure::Shallow]),
        false => run::<2>(bytes, &[Structure::Layers, Structure::Envelopes]),
    }
});

fn weight(row: usize) -> i64 {
    i64::MAX - 7 * row as i64
}

fn run<const D: usize>(bytes: &mut Bytes<'_>, shortcuts: &[Structure])
where
    QueryRange<D>: Range<D>,
{
    let structure = if bytes.is_one_in(256) { bytes.pick(shortcuts) } else { Structure::Tree };
    let ((_folder, path), mut space) = (scratch(), Space::<D>::new(bytes));
    let options = FileOptions::default().structure(structure).weight("w");
    let mut file = IndexFile::<D>::create(&path, &[], None, &options).unwrap();
    let mut memory = DynamicIndex::<D, i64>::default();
    let mut list: Vec<Option<[f64; D]>> = Vec::new();

    for step in 0..1 + bytes.below(if bytes.is_one_in(32) { 12 } else { 4 }) {
        // Only runs of over 1,024 points get a shortcut.
        if step == 0 && structure != Structure::Tree || bytes.below(5) < 3 {
            let least = if step == 0 && structure != Structure::Tree { 1025 } else { 0 };
            let most = bytes.pick(if bytes.is_one_in(32) { &[8, 70, 300] } else { &[2, 8, 20] });
            let count = least + bytes.below(most);
            let (points, rows) = (space.points(bytes, count), list.len()..list.len() + count);
            let weights: Vec<i64> = rows.clone().map(weight).collect();
            assert_eq!(file.insert(&points, Some(&Weights::from(&weights[..]))), Ok(rows.clone()));
            assert_eq!(memory.extend_weighted(&points, &weights), Ok(rows));
            list.extend(points.into_iter().map(Some));
        } else {
            let (first, stride) = (bytes.below(list.len() + 1), bytes.pick(&[1, 2, 3, 17, 9999]));
            let rows: Vec<usize> =
                (first..list.len()).step_by(stride).filter(|&row| list[row].is_some()).collect();
            assert_eq!(file.remove(&rows), Ok(rows.len()));
            for row in rows {
                list[row] = None;
                assert!(memory.remove(row) && !memory.remove(row));
            }
            assert!(file.remove(&[list.len()]).is_err());
        }
        if bytes.below(8) == 7 {
            file = IndexFile::open(&path).unwrap();
        }

        let query = space.query(bytes);
        let Ok(range) = query.to_range() else { continue };
        let rows: Vec<usize> = (0..list.len()).filter(|&row| list[row].is_some()).collect();
        let points: Vec<[f64; D]> = list.iter().flatten().copied().collect();
        let want: Vec<usize> = query.matches(&points).into_iter().map(|at| rows[at]).collect();
        let sum: i128 = want.iter().map(|&row| i128::from(weight(row))).sum();
        assert_eq!((memory.len(), file.len()), (rows.len(), rows.len()));
        assert_eq!(sorted(memory.report(&range)), want, "{query:?} {list:?}");
        assert_eq!(
            file.report(&range).map(sorted).as_ref(),
            Ok(&want),
            "{structure} {query:?} {list:?}"
        );
        assert_eq!((memory.count(&range), file.count(&range)), (want.len(), Ok(want.len())));
        assert_eq!(
            (memory.any(&range), file.any(&range)),
            (!want.is_empty(), Ok(!want.is_empty()))
        );
        assert_eq!((memory.sum(&range), file.sum(&range)), (sum, Ok(Sum::Integer(sum))));
    }
    file.validate().unwrap();
}
