//! A scan in tiny pieces must give just what the general reader gives record by record.

use std::fmt::Write;
use std::io::Cursor;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::*;
use crate::{Delimiter, Layout, Observer, PointHints, ReadOptions, Source};

#[derive(Debug, Default)]
struct Warnings(Mutex<Vec<String>>);

impl Observer for Warnings {
    fn warning(&self, warning: &Error) {
        lock(&self.0).push(warning.to_string());
    }
}

/// A line for each record, then the warnings and the error.
#[derive(Debug, PartialEq)]
struct Story {
    records: Vec<String>,
    warnings: Vec<String>,
    error: Option<String>,
}

fn describe(batch: &Batch) -> Vec<String> {
    let width = batch.coordinates.len() / batch.len().max(1);
    let record = |index: usize| {
        let coordinates = &batch.coordinates[index * width..][..width];
        let mut text = format!("{} {:?} {coordinates:?}", batch.rows.get(index), batch.line(index));
        for numbers in batch.weights.iter().chain(&batch.values) {
            let residue = numbers.residues.get(index).unwrap_or(&0);
            write!(text, " {:?}+{residue}", numbers.values[index]).unwrap();
        }
        let texts: Vec<&str> = batch.texts.iter().map(|texts| texts.get(index)).collect();
        format!("{text} {texts:?} {:?}", batch.geometries.get(index))
    };
    (0..batch.len()).map(record).collect()
}

fn on_threads<T: Send>(_count: usize, job: impl FnOnce() -> T + Send) -> T {
    #[cfg(feature = "rayon")]
    return rayon::ThreadPoolBuilder::new().num_threads(_count).build().unwrap().install(job);
    #[cfg(not(feature = "rayon"))]
    job()
}

type Choice<'a> = &'a (dyn Fn(&mut Table) -> Projection + Sync);

/// Without a size of pieces, the records are read one by one.
fn read(bytes: &[u8], options: &ReadOptions, choose: Choice<'_>, size: Option<usize>) -> Story {
    let warnings = Arc::new(Warnings::default());
    let options = ReadOptions { observer: Some(warnings.clone()), ..options.clone() };
    let mut table =
        Table::new(Source::new("input", Cursor::new(bytes.to_vec()), &options)).unwrap();
    let (projection, mut records) = (&choose(&mut table), Vec::new());
    let outcome = match size {
        Some(size) => {
            let work = |batch: &Batch| Ok(describe(batch));
            table.scan_pieces(Request { projection, check: None }, size, &work, &mut |more| {
                records.extend(more);
                Ok(())
            })
        }
        None => table.prepare(projection).and_then(|()| {
            // A check has to see every record, so none is read in bulk.
            let (request, mut batch) =
                (Request { projection, check: Some(|_| Ok(None)) }, Batch::default());
            loop {
                let has_more = table.fill(request, &mut batch, 100);
                records.extend(describe(&batch));
                if !has_more? {
                    return Ok(());
                }
            }
        }),
    };
    let warnings = lock(&warnings.0).clone();
    Story { records, warnings, error: outcome.err().map(|error| error.to_string()) }
}

#[track_caller]
fn compare(bytes: &[u8], options: &ReadOptions, choose: Choice<'_>, sizes: &[usize]) -> Story {
    let want = read(bytes, options, choose, None);
    for (&size, threads) in sizes.iter().zip([3, 1, 4].into_iter().cycle()) {
        let found = on_threads(threads, || read(bytes, options, choose, Some(size)));
        let first = want.records.iter().zip(&found.records).find(|(want, found)| want != found);
        assert_eq!(first, None, "in pieces of {size}");
        assert_eq!(
            (&found.error, &found.warnings),
            (&want.error, &want.warnings),
            "in pieces of {size}"
        );
        assert_eq!(found.records.len(), want.records.len(), "in pieces of {size}");
    }
    want
}

/// Always the same choices, of which the first is the likeliest.
struct Dice(u64);

impl Dice {
    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        choices.get((self.0 >> 33) as usize % (3 * choices.len())).unwrap_or(&choices[0])
    }
}

/// One column of each use, and one that is not used.
fn four_columns(_: &mut Table) -> Projection {
    Projection {
        coordinates: vec![1],
        weights: vec![2],
        values: vec![3],
        texts: vec![0],
        geometry: false,
    }
}

fn points(table: &mut Table) -> Projection {
    let coordinates = table.choose(Layout::Points(PointHints::default()), &[]).unwrap();
    Projection { coordinates, texts: vec![0], ..Projection::default() }
}

fn skipping() -> ReadOptions {
    ReadOptions { skip_invalid: true, ..ReadOptions::default() }
}

#[test]
fn every_dialect_reads_the_same_in_pieces() {
    const TEXTS: [&str; 20] = [
        "a",
        "",
        " b ",
        "\"c~d\"",
        "\"e\"\"f\"",
        "\"g\nh~1~2~3~i\nj\"",
        "\"\r\n\"",
        "5\"",
        " \"k\" ",
        "\"l\"m",
        "é",
        "\u{a0}n",
        "#7",
        "# note",
        "//",
        "Total",
        "\"\"",
        "\"#o\"",
        "/p",
        "\"\n\n\"\"\n\"",
    ];
    const NUMBERS: [&str; 22] = [
        "12",
        "-0",
        "1.5",
        "-123.456789",
        "0.12345678901234567",
        "1e3",
        "+4",
        " 5 ",
        "\"6\"",
        "\"7,5\"",
        "8,5",
        "1.234",
        "\"1,234\"",
        "",
        "NA",
        "nan",
        "inf",
        "word",
        "9007199254740993",
        "100000000000000000000000000000001",
        "1.",
        "\u{2212}3",
    ];
    const ENDS: [&str; 10] =
        ["\n", "\r\n", "\r", "\n\n", "~\n", "~~ \n", "~x\n", "\n~~~~\n", " \n", "\n# note\n"];
    let (mut dice, mut records, mut warnings) = (Dice(1), 0, Vec::new());
    for round in 0..48 {
        let delimiter = [",", ";", "\t", " "][round % 4];
        // The sample shows no decimal mark, so each column learns its own late.
        let mut text = format!(
            "name~x~w~v~note\n{}",
            "a~1~2~3~b\n".repeat(if round < 16 { 1000 } else { 20 })
        );
        for _ in 0..80 {
            let numbers = [(); 3].map(|()| dice.pick(&NUMBERS)).join("~");
            write!(
                text,
                "{}~{numbers}~{}{}",
                dice.pick(&TEXTS),
                dice.pick(&TEXTS),
                dice.pick(&ENDS)
            )
            .unwrap();
        }
        text +=
            dice.pick(&["", "Total~1~2~3~", "a~1~2~3~\"open\n1\n2\n", "Sum~1~2~3~b\n\n\n\n# end"]);
        let text = text.replace('~', delimiter);
        let delimiter = Some(delimiter.parse().unwrap());
        let options = ReadOptions {
            delimiter,
            header: Some(true),
            skip_invalid: round % 7 != 0,
            ..ReadOptions::default()
        };
        let sizes = if round < 16 { [61, 1 << 18, 200] } else { [1, 1 << 18, 37] };
        let story = compare(text.as_bytes(), &options, &four_columns, &sizes);
        records +=
            story.records.iter().filter(|record| !record.contains("[1.0] 2.0+0 3.0+0")).count();
        warnings.extend(story.warnings.into_iter().chain(story.error));
    }
    assert!(records > 1000, "{records}");
    for topic in
        ["skipped", "totals", "cannot hold", "2^95", "starts with `#`", "never closed", "ambiguous"]
    {
        assert!(warnings.iter().any(|warning| warning.contains(topic)), "{topic}");
    }
}

#[test]
fn a_mark_that_is_learnt_late_holds_for_all_later_pieces() {
    let text = format!(
        "name;x;w;v\n{}a;1,5;2;3\n{}",
        "a;1;2;3\n".repeat(1500),
        "a;1.234;2;3\n".repeat(300)
    );
    let story = compare(text.as_bytes(), &ReadOptions::default(), &four_columns, &[16, 100, 999]);
    assert!(story.records[1800].starts_with("1800 Some(1802) [1234.0]"), "{}", story.records[1800]);
}

#[test]
fn records_may_be_far_longer_than_a_piece() {
    let long = format!("\"{}\",4,5,6\n", "b,1,2,3\n".repeat(3000));
    let text = format!("name,x,w,v\n{0}{long}{0}{long}a,oops,2,3\n", "a,1,2,3\n".repeat(1000));
    let story = compare(text.as_bytes(), &ReadOptions::default(), &four_columns, &[50, 300, 5000]);
    assert_eq!(story.records.len(), 2002);
    assert!(story.error.unwrap().contains("line 8004, column 2"));

    let text = "POINT (1 2)\nMULTIPOINT (\n  3 4,\n  5 6\n)\n".repeat(40);
    let options = ReadOptions { delimiter: Some(Delimiter::None), ..ReadOptions::default() };
    assert_eq!(compare(text.as_bytes(), &options, &points, &[1, 30, 500]).records.len(), 120);
}

#[test]
fn a_late_fault_in_the_encoding_keeps_its_line() {
    let mut bytes = format!("name,x,w,v\n{}", "é,1,2,3\n".repeat(40_000)).into_bytes();
    bytes.extend(b"\xff,1,2,3\n");
    for size in [5000, 1 << 18] {
        let story = read(&bytes, &ReadOptions::default(), &four_columns, Some(size));
        assert_eq!(story.records.len(), 40_000);
        assert!(story.error.unwrap().contains("line 40002: the text is not valid"));
    }
}

#[test]
fn features_read_the_same_in_pieces() {
    let (mut dice, mut text) = (Dice(2), String::new());
    for row in 0..1300 {
        let shape = dice.pick(&[
            r#"{"type": "Point", "coordinates": [1.5, 2]}"#,
            r#"{"coordinates": [[3, 4], [5, 6e0]], "type": "MultiPoint"}"#,
            r#"{"type": "Point", "coordinates": [1]}"#,
            "null",
        ]);
        let late = dice.pick(&[r#""v": 1.234"#, r#""v": "2,5""#, r#""v": "1.234""#, r#""new": 0"#]);
        let value = if row < 1000 { r#""v": 1"# } else { late };
        writeln!(
            text,
            r#"{{"type": "Feature", "properties": {{"a": "}}\"", {value}}}, "geometry": {shape}}}"#
        )
        .unwrap();
    }
    let choose =
        |table: &mut Table| Projection { values: vec![1], geometry: true, ..points(table) };
    let story = compare(text.as_bytes(), &skipping(), &choose, &[1, 700, 1 << 18]);
    assert_eq!(story.warnings.len(), 3, "{:?}", story.warnings);
    assert!(compare(text.as_bytes(), &ReadOptions::default(), &choose, &[300]).error.is_some());
}

#[test]
fn binary_formats_read_the_same_in_pieces() {
    let file = |name: &str| {
        std::fs::read(format!("{}/tests/data/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
    };
    let parquet =
        ["mixed.parquet", "mixed-v2.parquet"].into_iter().filter(|_| cfg!(feature = "parquet"));
    for name in parquet.chain(["mixed.npy"]) {
        let story = compare(&file(name), &skipping(), &four_columns, &[1, 64, 1 << 18]);
        assert!(
            story.records.len() > 200 && story.warnings.len() == 1,
            "{name}: {:?}",
            story.warnings
        );
        assert!(
            compare(&file(name), &ReadOptions::default(), &four_columns, &[8, 64]).error.is_some()
        );
    }
    for name in ["multipoints.parquet", "multipoints-arrow.parquet"]
        .into_iter()
        .filter(|_| cfg!(feature = "parquet"))
    {
        let story = compare(&file(name), &skipping(), &points, &[2, 20, 1 << 18]);
        assert!(
            story.records.len() > 200 && story.warnings.len() == 2,
            "{name}: {:?}",
            story.warnings
        );
        assert!(
            compare(&file(name), &ReadOptions::default(), &points, &[4])
                .error
                .unwrap()
                .contains("row 47")
        );
    }
}

fn counting_table(records: usize) -> (Table, Projection) {
    let text = (0..records).fold(String::from("x\ty\n"), |text, row| text + &format!("{row}\t0\n"));
    let table =
        Table::new(Source::new("input", Cursor::new(text), &ReadOptions::default())).unwrap();
    (table, Projection { coordinates: vec![0], ..Projection::default() })
}

#[test]
fn work_stays_near_the_consumer_and_its_first_error_wins() {
    for threads in [1, 4] {
        let ((mut table, projection), waiting) = (counting_table(5000), AtomicUsize::new(0));
        let work = |batch: &Batch| {
            assert!(waiting.fetch_add(1, Ordering::Relaxed) < 2 * threads);
            assert!(batch.rows.iter().map(|row| row as f64).eq(batch.coordinates.iter().copied()));
            #[cfg(feature = "rayon")]
            rayon::join(std::thread::yield_now, std::thread::yield_now);
            match batch.rows.iter().find(|&row| row >= 4000) {
                Some(row) => Err(Error::value(row.to_string())),
                None => Ok(batch.rows.clone()),
            }
        };
        let mut next = 0;
        let mut consume = |rows: crate::RowNumbers| {
            waiting.fetch_sub(1, Ordering::Relaxed);
            assert_eq!(rows.get(0), next);
            next += rows.len() as u64;
            Ok(())
        };
        let request = Request { projection: &projection, check: None };
        let outcome = on_threads(threads, || table.scan_pieces(request, 100, &work, &mut consume));
        assert_eq!(outcome.unwrap_err().to_string(), "4000");
        assert!(next > 3950);
    }
}

#[test]
#[should_panic(expected = "in work")]
fn a_panic_reaches_the_caller() {
    let (mut table, projection) = counting_table(2000);
    let work =
        |batch: &Batch| if batch.rows.get(0) < 1000 { Result::Ok(()) } else { panic!("in work") };
    let request = Request { projection: &projection, check: None };
    on_threads(3, || table.scan_pieces(request, 100, &work, &mut Ok)).unwrap();
}
