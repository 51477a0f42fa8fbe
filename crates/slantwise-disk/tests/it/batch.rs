use std::fs;

use slantwise_disk::{BLOCK_SIZE, FileOptions, IndexFile, Sum, Weights};
use slantwise_testkit::oracle::Oracle;
use slantwise_testkit::{Watched, halfspaces_through};

use crate::{scratch, uniform};

#[test]
fn ranges_are_counted_together_across_runs_and_removals() {
    let ((_folder, path), points) = (scratch(), uniform::<2>(5000, 1));
    let (oracle, lines) = (Oracle::new(&points), halfspaces_through(&points, 20, 2));
    let ranges: Vec<_> = lines.iter().map(|line| line.to_range().unwrap()).collect();
    let matches: Vec<_> = lines.into_iter().map(|line| oracle.matches(&line)).collect();
    let batch = Watched::batch(&ranges, 512);
    let check = |file: &IndexFile<2>, is_live: &dyn Fn(usize) -> bool| {
        let counts = matches.iter().map(|rows| rows.iter().filter(|&&row| is_live(row)).count());
        assert_eq!(file.count_batch(&batch), Ok(counts.cycle().take(batch.len()).collect()));
        assert!(Watched::share_alone(&batch) < 0.05);
    };
    let mut file =
        IndexFile::create(&path, &points[..4700], None, &FileOptions::default()).unwrap();
    check(&file, &|row| row < 4700);
    file.insert(&points[4700..], None).unwrap();
    file.remove(&Vec::from_iter((0..5000).step_by(7))).unwrap();
    assert_eq!(file.summary().runs, 2);
    check(&file, &|row| row % 7 != 0);
}

#[test]
fn sums_go_together_for_every_kind_of_weight() {
    let points = uniform::<2>(1500, 1);
    let (oracle, lines) = (Oracle::new(&points), halfspaces_through(&points, 30, 2));
    let ranges: Vec<_> = lines.iter().map(|line| line.to_range().unwrap()).collect();
    let matches: Vec<_> = lines.into_iter().map(|line| oracle.matches(&line)).collect();
    let batch = Watched::batch(&ranges, 512);
    let signed = |row: usize| if row.is_multiple_of(3) { -1 } else { i32::from(row % 11 != 1) };
    // Each weight is an integer times a power of two. The integers' sums are exact in an `i128`.
    type Size = fn(usize) -> i128;
    let kinds: [(Option<i32>, Size); 6] = [
        (None, |row| i128::from(i64::MAX) - row as i128),
        (None, |row| (1 << 90) + row as i128),
        (Some(-1074), |row| row as i128),
        (Some(-60), |row| ((1 << 53) - 1) << (row % 60)),
        (Some(-40), |row| (row as i128) << (row % 2 * 90)),
        (Some(990), |row| (row as i128) << 10),
    ];
    for (exponent, size) in kinds {
        let integer = |row: usize| size(row) * i128::from(signed(row));
        let float = |value: i128, exponent: i32| {
            value as f64 * 2f64.powi(exponent / 2) * 2f64.powi(exponent - exponent / 2)
        };
        let weights = |rows: std::ops::Range<usize>| match exponent {
            None => Weights::Integers(rows.map(integer).collect()),
            Some(exponent) => {
                Weights::Floats(rows.map(|row| float(integer(row), exponent)).collect())
            }
        };
        let ((_folder, path), options) = (scratch(), FileOptions::default());
        let mut file =
            IndexFile::create(&path, &points[..1400], Some(&weights(0..1400)), &options).unwrap();
        file.insert(&points[1400..], Some(&weights(1400..1500))).unwrap();
        file.remove(&Vec::from_iter((0..1500).step_by(7))).unwrap();
        let sums = matches.iter().map(|rows| {
            let sum = rows.iter().filter(|&row| row % 7 != 0).map(|&row| integer(row)).sum();
            exponent.map_or(Sum::Integer(sum), |exponent| Sum::Float(float(sum, exponent)))
        });
        assert_eq!(file.sum_batch(&batch), Ok(sums.cycle().take(batch.len()).collect()));
        assert!(Watched::share_alone(&batch) < 0.05, "{exponent:?}");
    }
}

#[test]
fn a_batch_meets_damage_as_lone_queries_do() {
    let ((_folder, path), points) = (scratch(), uniform::<2>(3000, 1));
    let lines = halfspaces_through(&points, 40, 2);
    let ranges: Vec<_> = lines.iter().map(|line| line.to_range().unwrap()).collect();
    let batch = Watched::batch(&ranges, 512);
    let weights = Weights::Integers((0..3000).collect());
    IndexFile::create(&path, &points, Some(&weights), &FileOptions::default()).unwrap();
    let (sound, mut refused) = (fs::read(&path).unwrap(), 0);
    for block in 0..sound.len() / BLOCK_SIZE {
        let mut bytes = sound.clone();
        bytes[block * BLOCK_SIZE..][..BLOCK_SIZE].fill(0xee);
        fs::write(&path, bytes).unwrap();
        let Ok(file) = IndexFile::<2>::open(&path) else { continue };
        let got = file.count_batch(&batch);
        assert_eq!(got, batch.iter().map(|range| file.count(range)).collect(), "block {block}");
        let sums = file.sum_batch(&batch);
        assert_eq!(sums, batch.iter().map(|range| file.sum(range)).collect(), "block {block}");
        refused += usize::from(got.is_err());
    }
    assert!(refused > 10, "{refused}");
}
