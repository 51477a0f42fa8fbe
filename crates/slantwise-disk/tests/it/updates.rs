use std::collections::BTreeMap;
use std::fs;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use slantwise_disk::{
    BLOCK_SIZE, Error, FileOptions, FileWriter, IndexFile, MIN_MEMORY, Sum, Weights,
};
use slantwise_geometry::Halfspace;
use slantwise_testkit::oracle::Oracle;
use slantwise_testkit::{awkward_family, queries};
use slantwise_tree::MAX_POINTS;

use crate::{scratch, sorted, uniform};

#[test]
fn any_mix_of_updates_matches_a_list() {
    let ((_folder, path), mut rng) = (scratch(), ChaCha8Rng::seed_from_u64(1));
    let points = awkward_family::<2>("tenths", 6000, 1).unwrap();
    let oracle = Oracle::new(&points);
    let cases: Vec<_> =
        queries(&points, 8, 2).iter().map(|q| (q.to_range().unwrap(), oracle.matches(q))).collect();
    let mut file =
        IndexFile::create(&path, &[], None, &FileOptions::default().weight("w")).unwrap();
    let (mut live, mut next, mut most_runs) = (BTreeMap::new(), 0, 0);
    for step in 0..90 {
        if step % 3 == 2 {
            let share = [0.002, 0.1, 0.3, 0.6][rng.random_range(0..4)];
            let share = if step == 44 { 1.0 } else { share };
            let rows: Vec<usize> =
                live.keys().copied().filter(|_| rng.random_bool(share)).collect();
            assert_eq!(file.remove(&[&rows[..], &rows].concat()), Ok(rows.len()));
            rows.iter().for_each(|row| assert!(live.remove(row).is_some()));
        } else {
            let count = if step == 0 { 2100 } else { [0, 1, 20, 150][rng.random_range(0..4)] };
            let rows = next..points.len().min(next + count);
            let weights: Vec<i128> =
                rows.clone().map(|_| i128::from(rng.random::<i64>()) << (step % 2 * 30)).collect();
            live.extend(rows.clone().zip(weights.clone()));
            next = rows.end;
            assert_eq!(
                file.insert(&points[rows.clone()], Some(&Weights::Integers(weights))),
                Ok(rows)
            );
        }
        file.validate().unwrap();
        most_runs = most_runs.max(file.summary().runs);
        assert_eq!(file.len(), live.len());
        for (range, matches) in &cases {
            let want: Vec<usize> =
                matches.iter().copied().filter(|row| live.contains_key(row)).collect();
            assert_eq!(file.count(range), Ok(want.len()));
            assert_eq!(file.any(range), Ok(!want.is_empty()));
            assert_eq!(file.sum(range), Ok(Sum::Integer(want.iter().map(|row| live[row]).sum())));
            assert_eq!(sorted(file.report(range).unwrap()), want);
        }
    }
    assert!((2..=5).contains(&most_runs), "{most_runs}");
}

#[test]
fn small_updates_write_little_and_counts_stay_cheap() {
    let ((_folder, path), points) = (scratch(), uniform::<2>(200_000, 1));
    let mut file = IndexFile::create(&path, &points, None, &FileOptions::default()).unwrap();
    let (before, range) = (fs::read(&path).unwrap(), Halfspace::new([1.0, 0.3], 0.6).unwrap());
    let fresh = file.cost(&range).unwrap().blocks_read;
    assert!((20..before.len() / BLOCK_SIZE / 8).contains(&fresh), "{fresh}");
    file.insert(&points[..3], None).unwrap();
    file.remove(&[77_777]).unwrap();
    let after = fs::read(&path).unwrap();
    assert!(after.len() <= before.len() + 8 * BLOCK_SIZE);
    assert!(after[2 * BLOCK_SIZE..].starts_with(&before[2 * BLOCK_SIZE..]));

    file.remove(&(0..200_000).filter(|row| row % 5 < 2).collect::<Vec<_>>()).unwrap();
    assert_eq!(file.summary().removed, 80_001);
    assert!(file.cost(&range).unwrap().blocks_read <= fresh + 16);
}

#[test]
fn unused_space_is_reclaimed() {
    let ((_folder, path), points) = (scratch(), uniform::<2>(20_000, 1));
    let options = FileOptions::default().memory(MIN_MEMORY);
    let mut file = IndexFile::create(&path, &points, None, &options).unwrap();
    let (reader, fresh) = (IndexFile::<2>::open(&path).unwrap(), file.summary().bytes);
    for row in 0..60 {
        file.remove(&[row * 300]).unwrap();
        assert!(file.summary().bytes < fresh * 7 / 4);
    }
    file.validate().unwrap();
    assert_eq!(file.len(), 19_940);
    assert_eq!(reader.contents().unwrap().points, points);
}

#[test]
fn a_missing_row_removes_nothing() {
    let (_folder, path) = scratch();
    let mut file =
        IndexFile::create(&path, &uniform::<2>(1000, 1), None, &FileOptions::default()).unwrap();
    file.remove(&[999]).unwrap();
    let before = fs::read(&path).unwrap();
    for missing in [999, 1000, usize::MAX] {
        assert_eq!(file.remove(&[3, missing]), Err(Error::NoSuchRow(missing)));
    }
    assert_eq!(fs::read(&path).unwrap(), before);
    assert_eq!(file.insert(&[[0.0; 2]], None), Ok(1000..1001));
}

#[test]
fn a_removed_float_leaves_no_rounding() {
    let ((_folder, path), all) = (scratch(), Halfspace::new([1.0, 0.0], 9.0).unwrap());
    let weights = Weights::Integers(vec![-3; 2000]);
    let mut file =
        IndexFile::create(path, &uniform(2000, 1), Some(&weights), &FileOptions::default())
            .unwrap();
    let mut floats = vec![0.25; 600];
    (floats[7], floats[300], floats[500]) = (1e300, 1e200, 1e100);
    file.insert(&uniform(600, 2), Some(&Weights::Floats(floats))).unwrap();
    file.remove(&[2007, 2300, 2500]).unwrap();
    assert_eq!(file.sum(&all), Ok(Sum::Float(597.0 / 4.0 - 6000.0)));
    file.validate().unwrap();
}

#[cfg(unix)]
#[test]
fn a_rewrite_keeps_links_and_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let (folder, path) = scratch();
    IndexFile::create(&path, &[[0.0; 2]], None, &FileOptions::default()).unwrap();
    fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&path, folder.path().join("link")).unwrap();
    IndexFile::open(folder.path().join("link")).unwrap().insert(&[[1.0; 2]], None).unwrap();
    assert_eq!(IndexFile::<2>::open(&path).unwrap().len(), 2);
    assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn float_sums_are_rounded_once() {
    let ((_folder, path), points) =
        (scratch(), (0..700).map(|i| [f64::from(i), 0.0]).collect::<Vec<_>>());
    let mut weights = vec![0.0; 700];
    weights[..8].copy_from_slice(&[
        f64::MAX,
        f64::MAX,
        -f64::MAX,
        -5e-324,
        -f64::MAX,
        -0.1,
        -0.2,
        -0.3,
    ]);
    let file =
        IndexFile::create(path, &points, Some(&Weights::Floats(weights)), &FileOptions::default())
            .unwrap();
    file.validate().unwrap();
    for (last, want) in
        [(-1.0, 0.0), (1.0, f64::INFINITY), (2.0, f64::MAX), (4.0, -5e-324), (600.0, -0.6)]
    {
        assert_eq!(file.sum(&Halfspace::new([1.0, 0.0], last).unwrap()), Ok(Sum::Float(want)));
    }
}

#[test]
fn skipped_rows_are_never_given() {
    let (_folder, path) = scratch();
    let mut writer = FileWriter::create(path, &FileOptions::default()).unwrap();
    assert_eq!(writer.push(&uniform::<2>(500, 1), None), Ok(0..500));
    writer.skip(MAX_POINTS - 1000).unwrap();
    assert_eq!(writer.push(&uniform(501, 2), None), Err(Error::RowLimit));
    assert_eq!(writer.push(&uniform(500, 2), None), Ok(MAX_POINTS - 500..MAX_POINTS));
    let mut file = writer.finish().unwrap();
    assert_eq!(file.remove(&[500]), Err(Error::NoSuchRow(500)));
    assert_eq!(file.remove(&[0, 499, MAX_POINTS - 500, MAX_POINTS - 1]), Ok(4));
    assert_eq!(file.len(), 996);
}
