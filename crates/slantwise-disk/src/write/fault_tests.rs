//! Fails each call to the disk in turn, once or for good, in every kind of update.

use std::cell::RefCell;
use std::path::Path;
use std::{fs, io};

use super::device::Call;
use crate::error::Result;
use crate::format::BODY;
use crate::{Error, FileOptions, IndexFile, MIN_MEMORY, Weights};

#[derive(Default)]
struct Script {
    calls: Vec<Call>,
    /// The calls that fail, by number.
    failing: std::ops::Range<usize>,
}

thread_local! {
    static SCRIPT: RefCell<Script> = RefCell::default();
}

pub(super) fn intercept(call: Call) -> io::Result<()> {
    SCRIPT.with_borrow_mut(|script| {
        script.calls.push(call);
        match script.failing.contains(&(script.calls.len() - 1)) {
            true => Err(io::ErrorKind::StorageFull.into()),
            false => Ok(()),
        }
    })
}

/// Windows refuses to rename over a file that is mapped.
pub(super) fn assert_unmapped(path: &Path) {
    let mappings = fs::read_to_string("/proc/self/maps").unwrap_or_default();
    assert!(!mappings.lines().any(|line| line.ends_with(path.to_str().unwrap())), "{path:?}");
}

/// An update, which gives its flush failure.
type Update<'a> = dyn Fn(&Path) -> Result<Option<Error>> + 'a;

/// Changes an open index, which must show the same state as the file afterwards.
fn change(path: &Path, how: impl FnOnce(&mut IndexFile<2>) -> Result<()>) -> Result<Option<Error>> {
    let mut index = IndexFile::open(path)?;
    let result = how(&mut index);
    assert_eq!(index.contents()?, IndexFile::open(path)?.contents()?);
    result.map(|()| index.flush_failure().cloned())
}

fn records(rows: std::ops::Range<usize>) -> (Vec<[f64; 2]>, Weights) {
    let points = rows.clone().map(|i| [(i * 7919 % 1013) as f64, (i * 104_729 % 997) as f64]);
    (points.collect(), Weights::Integers(rows.map(|i| i as i128).collect()))
}

fn insert(path: &Path, count: usize) -> Result<Option<Error>> {
    let (points, weights) = records(5000..5000 + count);
    change(path, |index| index.insert(&points, Some(&weights)).map(drop))
}

fn remove(path: &Path, rows: impl Iterator<Item = usize>) -> Result<Option<Error>> {
    change(path, |index| index.remove(&rows.collect::<Vec<_>>()).map(drop))
}

/// Returns the calls that the update makes when none fails.
fn survives(update: &Update<'_>) -> Vec<Call> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("index");
    let (points, weights) = records(0..4000);
    let mut index =
        IndexFile::create(&path, &points, Some(&weights), &FileOptions::default()).unwrap();
    index.remove(&[17]).unwrap();
    let (old, bytes) = (index.contents().unwrap(), fs::read(&path).unwrap());
    drop(index);
    let attempt = |failing| {
        fs::write(&path, &bytes).unwrap();
        SCRIPT.set(Script { calls: Vec::new(), failing });
        (update(&path), SCRIPT.take().calls)
    };
    let (result, calls) = attempt(0..0);
    assert_eq!(result, Ok(None));
    let new = IndexFile::<2>::open(&path).unwrap().contents().unwrap();
    assert_ne!(old, new);
    let (mut outcomes, mut flush_failures) = ([false; 2], 0);
    for (first, is_killed) in (0..calls.len()).flat_map(|call| [(call, false), (call, true)]) {
        let (result, _) = attempt(first..if is_killed { usize::MAX } else { first + 1 });
        let index = IndexFile::<2>::open(&path).unwrap();
        let now = index.contents().unwrap();
        assert!(now == old || now == new, "call {first} of {calls:?}");
        outcomes[usize::from(now == new)] = true;
        match result {
            Ok(flush_failure) => {
                assert_eq!(now, new);
                assert!(flush_failure.is_some() || !calls[..first].contains(&Call::Rename));
                flush_failures += usize::from(flush_failure.is_some());
            }
            Err(error) => {
                assert!(matches!(error, Error::Io { kind: io::ErrorKind::StorageFull, .. }));
                assert!(now == old, "call {first} of {calls:?}");
            }
        }
        index.validate().unwrap();
        drop(index);
        assert!(is_killed || fs::read_dir(&folder).unwrap().count() == 1);
        // The next writer carries on, and tidies up.
        insert(&path, 1).unwrap();
        let index = IndexFile::<2>::open(&path).unwrap();
        index.validate().unwrap();
        assert_eq!(index.len(), now.rows.len() + 1);
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }
    assert_eq!(outcomes, [true; 2]);
    assert!(flush_failures > 0 || !calls.contains(&Call::Rename));
    calls
}

/// So that a loss of power cannot reorder what matters.
fn assert_flushed_before_each_header(calls: &[Call]) {
    let [body @ .., Call::Flush, Call::Write(first), Call::Flush, Call::Write(second), Call::Flush] =
        calls
    else {
        panic!("{calls:?}");
    };
    assert!(first != second && *first.max(second) < BODY);
    assert!(body.iter().all(|call| matches!(call, Call::Write(BODY..))));
}

fn assert_flushed_around_rename(calls: &[Call]) {
    assert!(calls.ends_with(&[Call::Flush, Call::Rename, Call::Flush]), "{calls:?}");
}

#[test]
fn an_insert_that_appends() {
    assert_flushed_before_each_header(&survives(&|path| insert(path, 1900)));
}

#[test]
fn a_removal_that_marks() {
    assert_flushed_before_each_header(&survives(&|path| remove(path, (100..4000).step_by(9))));
}

#[test]
fn an_insert_that_rebuilds_everything() {
    assert_flushed_around_rename(&survives(&|path| insert(path, 2100)));
}

#[test]
fn a_removal_that_rebuilds_everything() {
    assert_flushed_around_rename(&survives(&|path| remove(path, 100..3000)));
}

#[test]
fn a_build_through_scratch_files() {
    let (points, weights) = records(0..9100);
    let options = FileOptions::default().memory(MIN_MEMORY);
    let build = |path: &Path| {
        let index = IndexFile::create(path, &points, Some(&weights), &options)?;
        assert!(index.summary().runs > 1);
        Ok(index.flush_failure().cloned())
    };
    assert_flushed_around_rename(&survives(&build));
}
