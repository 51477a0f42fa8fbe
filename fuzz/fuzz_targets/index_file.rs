//! Changes bytes of an index file, repairs its checksums, then opens, queries and updates it.
//!
//! Nothing may panic or hang, and a file that passes `validate` must count the points it holds.

#![no_main]

use std::io::Read;
use std::ops;
use std::path::Path;
use std::sync::LazyLock;

use libfuzzer_sys::fuzz_target;
use slantwise::disk::{BLOCK_SIZE, Weights};
use slantwise::{Ball, Halfspace, IndexFile, Range, Structure};
use slantwise_fuzz::{Bytes, scratch, sorted};

const GOLDEN: [&str; 6] =
    ["tree-2d", "layers-2d", "envelopes-2d", "envelopes-3d", "hybrid-3d", "shallow-3d"];

static SAMPLES: LazyLock<[Sample; 6]> = LazyLock::new(|| GOLDEN.map(Sample::golden));

fuzz_target!(|bytes: &[u8]| {
    let bytes = &mut Bytes::new(bytes);
    let sample = &SAMPLES[bytes.below(SAMPLES.len())];
    let mut file = sample.bytes.clone();
    for _ in 0..=bytes.below(4) {
        let part = &sample.parts[bytes.below(sample.parts.len())];
        change(bytes, &mut file[part.clone()]);
    }
    sample.reseal(&mut file);
    let (_folder, path) = scratch();
    std::fs::write(&path, file).unwrap();
    if sample.dimension == 2 { exercise::<2>(bytes, &path) } else { exercise::<3>(bytes, &path) }
});

fn change(bytes: &mut Bytes<'_>, part: &mut [u8]) {
    let width = bytes.pick(&[8, 4, 2, 1]).min(part.len());
    let start = bytes.below(part.len() / width) * width;
    let place = &mut part[start..start + width];
    let old = place.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte));
    let new = match bytes.below(6) {
        0 => old.wrapping_add_signed(bytes.pick(&[1, -1, 2, 64, -64, 4096, -4096])),
        1 => old ^ 1 << bytes.below(8 * width),
        2 => bytes.pick(&[0, u64::MAX, 1 << 31, 1 << 63, f64::INFINITY.to_bits()]),
        3 => bytes.float().to_bits(),
        4 => bytes.byte().into(),
        _ => bytes.word(),
    };
    place.copy_from_slice(&new.to_le_bytes()[..width]);
}

fn exercise<const D: usize>(bytes: &mut Bytes<'_>, path: &Path) {
    let Ok(mut file) = IndexFile::<D>::open(path) else { return };
    let point = std::array::from_fn(|_| f64::from(bytes.byte()) * 0.625);
    let normal = std::array::from_fn(|axis| if axis == 0 { 1.0 } else { bytes.small() });
    let normal: [f64; D] = if bytes.flag() { normal } else { normal.map(|a| -a) };
    let offset = (0..D).map(|axis| normal[axis] * point[axis]).sum();
    let (halfspace, ball) = (Halfspace::new(normal, offset), Ball::new(point, 20.0));

    let contents = file.contents();
    let truth = (bytes.below(4) == 3 && file.validate().is_ok()).then(|| contents.unwrap());
    let truth = truth.as_ref().map(|contents| (&contents.rows[..], &contents.points[..]));
    ask(&file, &halfspace.unwrap(), truth);
    ask(&file, &ball.unwrap(), truth);
    let _ = (file.nearest(&point, 3), file.lowest(&normal, 3), file.leaf_count(), file.summary());

    let _ = match bytes.below(16) {
        0 | 1 => file.remove(&[8, 1041]),
        2 => file.remove(&(0..1040).filter(|row| row % 5 != 2).collect::<Vec<_>>()),
        3 | 4 => {
            file.insert(&[point; 9], Some(&Weights::Integers(vec![1; 9]))).map(|rows| rows.len())
        }
        _ => return,
    };
    let _ = file.count(&Ball::new(point, 90.0).unwrap());
}

fn ask<const D: usize>(
    file: &IndexFile<D>,
    range: &impl Range<D>,
    truth: Option<(&[usize], &[[f64; D]])>,
) {
    let found = (file.count(range), file.any(range), file.report(range).map(sorted));
    let _ = file.sum(range);
    if let Some((rows, points)) = truth {
        let inside = (0..rows.len()).filter(|&at| range.contains(&points[at]));
        let want = sorted(inside.map(|at| rows[at]).collect());
        assert_eq!(found.0, Ok(want.len()));
        // `validate` proves the tree. Of a shortcut it checks the checksums and the copies of points.
        if range.as_halfspace().is_none() || file.summary().structure == Structure::Tree {
            assert_eq!((found.1, found.2), (Ok(!want.is_empty()), Ok(want)));
        }
    }
}

/// A sound file, and where docs/file-format.md says that its parts are.
struct Sample {
    bytes: Vec<u8>,
    dimension: usize,
    /// What is worth changing: the header, the directory, each section and each page of marks.
    parts: Vec<ops::Range<usize>>,
    /// Each range that has a checksum, and that checksum's place; inner ranges first.
    seals: Vec<(ops::Range<usize>, usize)>,
}

impl Sample {
    fn golden(name: &str) -> Self {
        let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../crates/slantwise-disk/tests/golden");
        let (packed, mut bytes) = (std::fs::read(format!("{folder}/v1-{name}.slw.gz")), Vec::new());
        flate2::read::GzDecoder::new(&packed.unwrap()[..]).read_to_end(&mut bytes).unwrap();
        let word = |at: usize| u64::from_le_bytes(bytes[at..at + 8].try_into().unwrap()) as usize;
        let directory = word(32)..word(32) + word(40);
        let (mut parts, mut seals) = (vec![directory.clone(); 8], Vec::new());
        parts.push(8..48);

        let mut words = directory.clone().step_by(8).map(word);
        let mut next = || words.next().unwrap();
        let [dimension, _, weights, _, _, _, names, runs] = std::array::from_fn(|_| next());
        for _ in 0..names + weights.min(1) {
            (0..next().div_ceil(8)).for_each(|_| _ = next());
        }
        for extent in 0..3 * runs {
            if extent % 3 == 0 {
                (0..9).for_each(|_| _ = next());
            }
            let (offset, length) = (next(), next());
            for _ in 0..next() {
                let start = offset + next();
                let section = start..start + next();
                let pages =
                    section.clone().step_by(16).filter(|&at| extent % 3 == 1 && word(at) > 0);
                for at in pages {
                    parts.push(word(at)..word(at) + BLOCK_SIZE);
                    seals.push((word(at)..word(at) + BLOCK_SIZE, at + 8));
                }
                parts.extend((!section.is_empty()).then_some(section));
            }
            for (block, start) in (offset..offset + length).step_by(BLOCK_SIZE).enumerate() {
                let end = (start + BLOCK_SIZE).min(offset + length);
                seals.push((start..end, offset + length + 4 * block));
            }
        }
        seals.extend([(directory, 48), (2 * BLOCK_SIZE..word(24), 52), (0..60, 60)]);

        let sample = Self { bytes, dimension, parts, seals };
        let mut resealed = sample.bytes.clone();
        sample.reseal(&mut resealed);
        assert!(resealed == sample.bytes, "the checksums of {name} are not where they should be");
        sample
    }

    fn reseal(&self, file: &mut [u8]) {
        for (range, at) in &self.seals {
            let checksum = crc32fast::hash(&file[range.clone()]);
            file[*at..at + 4].copy_from_slice(&checksum.to_le_bytes());
        }
        file.copy_within(..64, BLOCK_SIZE);
    }
}
