//! Files that version 1 of the format wrote. Every later release must read them, so they are never
//! made again: a new version adds files of its own.

use std::fs::File;
use std::path::{Path, PathBuf};

use flate2::read::GzDecoder;
use slantwise_disk::{FileOptions, IndexFile, Structure, Sum, Verb, Weights};
use slantwise_geometry::{Halfspace, Range};

use crate::{scratch, sorted};

/// Every tenth is on one line, as are all that were inserted.
fn point<const D: usize>(row: usize) -> [f64; D] {
    let step = |i: usize| {
        if row.is_multiple_of(10) || row >= 1040 { 1 } else { [7919, 104_729, 611_953][i] }
    };
    std::array::from_fn(|i| {
        ((row * step(i) + row * row * i * usize::from(step(i) > 1)) % 1201) as f64 / 8.0
    })
}

fn is_removed(row: usize) -> bool {
    row % 50 == 7
}

fn golden(structure: Structure, dimension: usize) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join(format!("tests/golden/v1-{structure}-{dimension}d.slw.gz"))
}

/// How the files were made: 1,040 points with integer weights, 10 with floats, and a removal.
fn write<const D: usize>(path: &Path, structure: Structure) {
    let points: Vec<[f64; D]> = (0..1050).map(point).collect();
    let options = FileOptions::default()
        .structure(structure)
        .columns(["east", "north", "höhe"][..D].to_vec());
    let weights = Weights::Integers((0..1040).map(|row| row - 500).collect());
    let mut file = IndexFile::create(path, &points[..1040], Some(&weights), &options).unwrap();
    file.insert(&points[1040..], Some(&Weights::Floats(vec![0.25; 10]))).unwrap();
    file.remove(&(0..1050).filter(|&row| is_removed(row)).collect::<Vec<_>>()).unwrap();
}

fn check<const D: usize>(path: &Path, structure: Structure) {
    let mut file = IndexFile::<D>::open(path).unwrap();
    file.validate().unwrap();
    let summary = file.summary();
    assert_eq!((summary.structure, summary.points, summary.next_row), (structure, 1029, 1050));
    assert_eq!((&*summary.columns[1], summary.weight.as_deref()), ("north", Some("weight")));
    let mut was_short = false;
    for (slope, offset) in [(1.0, 12.0), (-1.0, 0.0), (-2.0, -280.0), (0.5, 150.0)] {
        let range = Halfspace::new(std::array::from_fn(|i| [1.0, slope, 0.0][i]), offset).unwrap();
        let want: Vec<usize> =
            (0..1050).filter(|&row| !is_removed(row) && range.contains(&point(row))).collect();
        let sum = want.iter().map(|&row| if row < 1040 { row as f64 - 500.0 } else { 0.25 }).sum();
        assert_eq!((file.count(&range), file.sum(&range)), (Ok(want.len()), Ok(Sum::Float(sum))));
        assert_eq!(sorted(file.report(&range).unwrap()), want);
        // One node is that of the inserted points.
        was_short |= file.cost_of(Verb::Report, &range).unwrap().nodes_visited == 1;
    }
    assert!(
        was_short || structure == Structure::Tree || (structure, D) == (Structure::Envelopes, 2)
    );
    assert_eq!(file.nearest(&point(33), 1).unwrap()[0].row, 33);
    assert_eq!(file.insert(&[[0.0; D]], Some(&Weights::Integers(vec![1]))), Ok(1050..1051));
    assert_eq!(file.remove(&[8, 1050]), Ok(2));
    file.validate().unwrap();
}

fn check_old_and_new<const D: usize>(structure: Structure) {
    let ((_folder, path), golden) = (scratch(), File::open(golden(structure, D)).unwrap());
    write::<D>(&path, structure);
    check::<D>(&path, structure);
    std::io::copy(&mut GzDecoder::new(golden), &mut File::create(&path).unwrap()).unwrap();
    check::<D>(&path, structure);
}

#[test]
fn version_1_opens_and_takes_updates() {
    [Structure::Tree, Structure::Layers, Structure::Envelopes]
        .into_iter()
        .for_each(check_old_and_new::<2>);
    [Structure::Envelopes, Structure::Hybrid, Structure::Shallow]
        .into_iter()
        .for_each(check_old_and_new::<3>);
}
