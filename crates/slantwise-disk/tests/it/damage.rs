use std::fs;
use std::path::Path;

use slantwise_disk::{BLOCK_SIZE, Error, FileOptions, IndexFile, Sum, Verb, Weights};
use slantwise_geometry::Halfspace;

use crate::{scratch, uniform};

/// Two runs, with weights, flats, marks and unused space.
fn sample(path: &Path) -> Vec<u8> {
    let weights = |count| Weights::Integers((0..count).collect());
    let mut file = IndexFile::create(
        path,
        &uniform::<2>(3000, 1),
        Some(&weights(3000)),
        &FileOptions::default(),
    )
    .unwrap();
    let line: Vec<_> = (0..200).map(|i| [f64::from(i) / 256.0; 2]).collect();
    file.insert(&line, Some(&weights(200))).unwrap();
    file.remove(&(0..3200).step_by(7).collect::<Vec<_>>()).unwrap();
    assert!(file.summary().unused_bytes > 0);
    fs::read(path).unwrap()
}

type Answers = Vec<(usize, bool, Vec<usize>, Sum)>;

fn answers(path: &Path) -> Result<Answers, Error> {
    let file = IndexFile::<2>::open(path)?;
    let answer = |(normal, offset)| {
        let range = Halfspace::new(normal, offset).unwrap();
        Ok((file.count(&range)?, file.any(&range)?, file.report(&range)?, file.sum(&range)?))
    };
    [([1.0, -1.0], 0.0), ([1.0, 2.0], 1.3)].into_iter().map(answer).collect()
}

#[test]
fn a_flipped_bit_gives_an_error_or_the_right_answer() {
    let (_folder, path) = scratch();
    let (bytes, good) = (sample(&path), answers(&path).unwrap());
    let headers = (0..64).chain(BLOCK_SIZE..BLOCK_SIZE + 64);
    let mut outcomes = [0; 2];
    for at in headers.chain((64..bytes.len()).step_by(397)) {
        let mut damaged = bytes.clone();
        damaged[at] ^= 1 << (at % 8);
        fs::write(&path, damaged).unwrap();
        let result = answers(&path);
        outcomes[usize::from(result.is_ok())] += 1;
        assert!(result.is_err() || result.as_ref() == Ok(&good), "byte {at}");
        assert!(IndexFile::<2>::open(&path).and_then(|file| file.validate()).is_err(), "byte {at}");
    }
    assert!(outcomes.iter().all(|&count| count > 100), "{outcomes:?}");
}

#[test]
fn a_cut_file_is_refused() {
    let (_folder, path) = scratch();
    let bytes = sample(&path);
    for length in [0, 5, 8, 12, 64, BLOCK_SIZE, 2 * BLOCK_SIZE, bytes.len() / 2, bytes.len() - 1] {
        fs::write(&path, &bytes[..length]).unwrap();
        let message = answers(&path).unwrap_err().to_string();
        assert!(message.contains(if length < 8 { "not a Slantwise index" } else { "cut short" }));
    }
}

#[test]
fn a_newer_version_is_refused_by_name() {
    let (_folder, path) = scratch();
    let mut bytes = sample(&path);
    bytes[8] = 2;
    fs::write(&path, bytes).unwrap();
    assert!(answers(&path).unwrap_err().to_string().contains("format version 2"));
}

#[test]
fn an_update_does_not_launder_damage() {
    let (_folder, path) = scratch();
    let mut bytes = sample(&path);
    bytes[10 * BLOCK_SIZE] ^= 1;
    fs::write(&path, &bytes).unwrap();
    let result = IndexFile::<2>::open(&path)
        .unwrap()
        .remove(&(1..3000).filter(|row| row % 7 > 1).collect::<Vec<_>>());
    assert!(matches!(result, Err(Error::Damaged { .. })), "{result:?}");
    assert_eq!(fs::read(&path).unwrap(), bytes);
}

/// Exactly the counted blocks matter: spoiling any of them is noticed, and spoiling any other is not.
#[test]
fn blocks_are_counted_truly() {
    let ((_folder, path), range) = (scratch(), Halfspace::new([1.0, 2.0], 0.7).unwrap());
    let bytes = sample(&path);
    let counted =
        IndexFile::open(&path).unwrap().cost_of(Verb::Report, &range).unwrap().blocks_read;
    let matters = |block: &usize| {
        let mut damaged = bytes.clone();
        damaged[block * BLOCK_SIZE..][..BLOCK_SIZE].fill(0xA5);
        fs::write(&path, damaged).unwrap();
        IndexFile::open(&path).is_ok_and(|file| file.report(&range).is_err())
    };
    assert_eq!((2..bytes.len() / BLOCK_SIZE).filter(matters).count(), counted);
}

pub(crate) fn word(bytes: &[u8], at: usize) -> usize {
    u64::from_le_bytes(bytes[at..at + 8].try_into().unwrap()) as usize
}

/// Makes the checksums of an extent, of the directory and of the headers fit the bytes again.
pub(crate) fn reseal(bytes: &mut [u8], (offset, length): (usize, usize)) {
    let mut seal = |from: std::ops::Range<usize>, at: usize| {
        let checksum = crc32fast::hash(&bytes[from]);
        bytes[at..at + 4].copy_from_slice(&checksum.to_le_bytes());
        (word(bytes, 24), word(bytes, 32), word(bytes, 40))
    };
    let mut places = (0, 0, 0);
    for (block, start) in (0..length).step_by(BLOCK_SIZE).enumerate() {
        places = seal(
            offset + start..offset + length.min(start + BLOCK_SIZE),
            offset + length + 4 * block,
        );
    }
    seal(places.1..places.1 + places.2, 48);
    seal(2 * BLOCK_SIZE..places.0, 52);
    seal(0..60, 60);
    bytes.copy_within(..64, BLOCK_SIZE);
}

/// A faulty writer would leave right checksums on wrong contents.
#[test]
fn nonsense_under_right_checksums_does_not_panic() {
    let (_folder, path) = scratch();
    let (bytes, good) = (sample(&path), answers(&path).unwrap());
    let (directory, length) = (word(&bytes, 32), word(&bytes, 40));
    let tree = (word(&bytes, directory + 152), word(&bytes, directory + 160));
    assert_eq!(tree.0, 2 * BLOCK_SIZE);
    let links =
        (0..2).flat_map(|node| (784..880).step_by(2).map(move |at| tree.0 + 896 * node + at));
    let places = links
        .chain((directory..directory + length).step_by(8))
        .chain((tree.0 + 7..tree.0 + tree.1).step_by(2048));
    let mut refused = 0;
    for (at, flip) in places.flat_map(|at| [(at, 1), (at, 0xC0)]) {
        let mut forged = bytes.clone();
        forged[at] ^= flip;
        reseal(&mut forged, tree);
        fs::write(&path, forged).unwrap();
        let result = answers(&path);
        let Ok(mut file) = IndexFile::<2>::open(&path) else { continue };
        let is_sound = file.validate().is_ok();
        refused += usize::from(!is_sound);
        assert!(
            !is_sound || at >= directory || at % 2 == 1 || result == Ok(good.clone()),
            "byte {at}"
        );
        let _ = (file.contents(), file.leaf_count(), file.remove(&[1, 3100]));
    }
    assert!(refused > 150, "{refused}");
}
