use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::time::Duration;
use std::{env, thread};

use slantwise_disk::{FileOptions, IndexFile};
use slantwise_geometry::Halfspace;

use crate::{scratch, uniform};

const VICTIM: &str = "SLANTWISE_TEST_VICTIM";

/// Each state has `400 k` rows given and the first `100 j` removed, for `j` equal to `k` or `k - 1`.
fn advance(file: &mut IndexFile<2>) {
    let summary = file.summary();
    let gone = summary.next_row - summary.points;
    if 4 * gone < summary.next_row {
        file.remove(&(gone..gone + 100).collect::<Vec<_>>()).unwrap();
    } else {
        file.insert(&uniform(400, gone as u64), None).unwrap();
    }
}

/// The number of updates that led to a state, which must be a whole one.
fn updates_behind(file: &IndexFile<2>) -> usize {
    file.validate().unwrap();
    let (given, rows) = (file.summary().next_row, file.contents().unwrap().rows);
    let gone = given - rows.len();
    assert!(given % 400 == 0 && [given / 4, (given / 4).saturating_sub(100)].contains(&gone));
    assert!(rows.into_iter().eq(gone..given));
    given / 400 + gone / 100
}

/// The test runs itself again as the process to kill.
#[test]
fn a_killed_writer_loses_nothing_that_it_acknowledged() {
    if let Some(path) = env::var_os(VICTIM) {
        let mut file = IndexFile::open(path).unwrap();
        for _ in 0..1000 {
            advance(&mut file);
            println!("committed");
        }
        return;
    }
    let (_folder, path) = scratch();
    let mut file = IndexFile::create(&path, &[], None, &FileOptions::default()).unwrap();
    for round in 0..16 {
        let before = updates_behind(&file);
        let mut child = Command::new(env::current_exe().unwrap())
            .args(["a_killed_writer_loses_nothing", "--nocapture"])
            .env(VICTIM, &path)
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let lines = BufReader::new(child.stdout.take().unwrap()).lines().map_while(Result::ok);
        let mut commits = lines.filter(|line| line.ends_with("committed"));
        commits.next().unwrap();
        thread::sleep(Duration::from_micros(round * 450));
        child.kill().unwrap();
        child.wait().unwrap();
        let acknowledged = before + 1 + commits.count();
        file.refresh().unwrap();
        assert!([acknowledged, acknowledged + 1].contains(&updates_behind(&file)));
    }
}

#[test]
fn writers_take_turns_while_readers_go_on() {
    let ((_folder, path), all) = (scratch(), Halfspace::new([1.0, 0.0], 9.0).unwrap());
    let first =
        IndexFile::create(&path, &uniform::<2>(1000, 1), None, &FileOptions::default()).unwrap();
    let write = || {
        let mut file = IndexFile::<2>::open(&path).unwrap();
        (0..15).flat_map(|seed| file.insert(&uniform(50, seed), None).unwrap()).collect::<Vec<_>>()
    };
    let rows = thread::scope(|scope| {
        let writers = [(); 3].map(|()| scope.spawn(write));
        let mut latest = 0;
        while !writers.iter().all(|writer| writer.is_finished()) {
            let count = IndexFile::open(&path).unwrap().report(&all).unwrap().len();
            assert!(count >= latest && count % 50 == 0);
            latest = count;
        }
        writers.map(|writer| writer.join().unwrap()).concat()
    });
    assert!(crate::sorted(rows).into_iter().eq(1000..3250));
    assert_eq!(IndexFile::open(&path).unwrap().count(&all), Ok(3250));
    assert_eq!(first.report(&all).unwrap().len(), 1000);
}
