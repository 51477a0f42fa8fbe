use std::fs;

use slantwise_disk::{BLOCK_SIZE, FileOptions, IndexFile};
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
fn a_batch_meets_damage_as_lone_counts_do() {
    let ((_folder, path), points) = (scratch(), uniform::<2>(3000, 1));
    let lines = halfspaces_through(&points, 40, 2);
    let ranges: Vec<_> = lines.iter().map(|line| line.to_range().unwrap()).collect();
    let batch = Watched::batch(&ranges, 512);
    IndexFile::create(&path, &points, None, &FileOptions::default()).unwrap();
    let (sound, mut refused) = (fs::read(&path).unwrap(), 0);
    for block in 0..sound.len() / BLOCK_SIZE {
        let mut bytes = sound.clone();
        bytes[block * BLOCK_SIZE..][..BLOCK_SIZE].fill(0xee);
        fs::write(&path, bytes).unwrap();
        let Ok(file) = IndexFile::<2>::open(&path) else { continue };
        let got = file.count_batch(&batch);
        assert_eq!(got, batch.iter().map(|range| file.count(range)).collect(), "block {block}");
        refused += usize::from(got.is_err());
    }
    assert!(refused > 10, "{refused}");
}
