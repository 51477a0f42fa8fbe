use std::io::Cursor;
use std::sync::{Arc, Mutex};

use slantwise_io::{
    Batch, Error, Layout, Numbers, Observer, Projection, Queries, ReadOptions, Result, Selection,
    Shape, Source, Table, Weights,
};

use crate::{assert_says, gzip, options, source, watched};

pub(crate) fn projection(change: impl FnOnce(&mut Projection)) -> Projection {
    let mut projection = Projection::default();
    change(&mut projection);
    projection
}

pub(crate) fn batches(table: Table, projection: &Projection) -> Result<Vec<Batch>> {
    let mut all = Vec::new();
    table.scan::<_, Error>(projection, &|batch| Ok(batch.clone()), &mut |batch| {
        all.push(batch);
        Ok(())
    })?;
    Ok(all)
}

/// The values of a column of a small table. A missing one is `None`.
pub(crate) fn values(table: Table, name: &str) -> Result<Vec<Option<f64>>> {
    let at = table.find(name)?;
    let all = batches(table, &projection(|p| p.values = vec![at]))?;
    let values = all.iter().flat_map(|batch| &batch.values[0].values);
    Ok(values.map(|&value| Some(value).filter(|value| !value.is_nan())).collect())
}

pub(crate) fn table(bytes: impl AsRef<[u8]>) -> Table {
    Table::new(source(bytes, &ReadOptions::default())).unwrap()
}

fn long_table(records: u64) -> String {
    (0..records).fold(String::from("name,x\n"), |text, row| text + &format!("\"a\nb\",{row}.5\n"))
}

#[test]
fn values_may_be_missing_but_not_words_or_infinite() {
    let text = "x,v\n1,2.5\n2,\n3,NA\n4,null\n5,NaN\n6,7\n";
    assert_eq!(values(table(text), "v").unwrap(), [Some(2.5), None, None, None, None, Some(7.0)]);
    for fault in ["many", "-inf"] {
        let error = values(table(format!("{text}7,{fault}\n")), "v").unwrap_err();
        assert_says(error, &["line 8, column 2 (`v`)", &format!("`{fault}`")]);
    }
}

#[test]
fn skipped_records_keep_their_numbers_and_leave_nothing_behind() {
    let text = "name,w,v\na,1,2\nb,9007199254740993,oops\n\nc,3,4\n";
    let table = Table::new(source(text, &options(|o| o.skip_invalid = true))).unwrap();
    let wanted = projection(|p| (p.texts, p.weights, p.values) = (vec![0], vec![1], vec![2]));
    let batch = batches(table, &wanted).unwrap().remove(0);
    assert_eq!((batch.rows.iter().collect(), batch.line(1)), (vec![0, 2], Some(5)));
    assert!(batch.texts[0].iter().eq(["a", "c"]));
    assert_eq!(
        (&batch.weights[0].values[..], &batch.weights[0].residues[..]),
        (&[1.0, 3.0][..], &[][..])
    );
}

#[test]
fn large_integers_are_a_value_and_a_residue() {
    let integers = [1, (1 << 53) + 1, 5, 1 - (1 << 95)];
    let text = integers.iter().fold(String::from("w\n"), |text, w: &i128| format!("{text}{w}\n"));
    let read = batches(table(text), &projection(|p| p.weights = vec![0])).unwrap().remove(0);
    let mut pushed = Numbers::default();
    integers.into_iter().for_each(|integer| pushed.push_integer(integer));
    for Numbers { values, residues, .. } in [&read.weights[0], &pushed] {
        let exact =
            values.iter().zip(residues).map(|(&value, &rest)| value as i128 + i128::from(rest));
        assert!(exact.eq(integers));
    }
}

#[test]
fn a_long_table_comes_in_order_from_a_stream_and_from_gzip() {
    let text = long_table(60_000);
    for bytes in [text.clone().into_bytes(), gzip(&text)] {
        let all = batches(table(bytes), &projection(|p| p.coordinates = vec![1])).unwrap();
        assert!(all.len() > 2);
        assert!(all.iter().flat_map(|batch| batch.rows.iter()).eq(0..60_000));
        let coordinates = all.iter().flat_map(|batch| batch.coordinates.clone());
        assert!(coordinates.eq((0..60_000).map(|row| f64::from(row) + 0.5)));
    }
    assert_says(values(table(text + "c,oops\n"), "x").unwrap_err(), &["line 120002, column 2"]);
}

#[test]
fn a_chunk_may_be_followed_by_all_the_rest_but_not_after_an_error() {
    let mut reader = table(long_table(30_000)).numbers(Selection::new(vec![1]));
    assert_eq!(reader.next_chunk(20_000).unwrap().unwrap().len(), 20_000);
    let rest = reader.read_all().unwrap();
    assert_eq!((rest.len(), rest.row(0), rest.record(0)), (10_000, 20_000, &[20_000.5][..]));
    assert!(reader.next_chunk(1).unwrap().is_none());

    let mut reader = table("x,y\n1,2\n3,4\n5,\n7,8\n").numbers(Selection::new(vec![0, 1]));
    assert_says(reader.read_all().unwrap_err(), &["line 4"]);
    assert_says(reader.read_all().unwrap_err(), &["cannot go on"]);
}

#[test]
fn weights_become_floats_across_batches_with_one_warning() {
    let (options, warnings) = watched();
    let text =
        format!("x,w\n1,9007199254740993\n{}1,0.5\n1,9007199254740995\n", "1,2\n".repeat(100_000));
    let mut selection = Selection::default();
    selection.weight = Some(1);
    let chunk = Table::new(source(text, &options)).unwrap().numbers(selection).read_all().unwrap();
    assert!(matches!(chunk.weights(), Some(Weights::Floats(floats)) if floats.len() == 100_003));
    assert_eq!(warnings().lines().count(), 1);
    assert_says(warnings(), &["line 100003", "rounded"]);
}

#[test]
fn the_geometry_of_a_part_is_that_part() {
    let text = "LINESTRING (0 0, 1 0, 1 2)\n";
    let whole = batches(table(text), &projection(|p| p.geometry = true)).unwrap().remove(0);
    assert_eq!(whole.geometries[0].lines[0].len(), 3);
    let mut table = table(text);
    table.choose(Layout::Segments, &[]).unwrap();
    let edges = batches(table, &projection(|p| p.geometry = true)).unwrap().remove(0);
    assert_eq!(edges.geometries[1].lines, [[[1.0, 0.0, 0.0], [1.0, 2.0, 0.0]]]);
}

#[derive(Debug, Default)]
struct Progress(Mutex<Vec<(u64, Option<u64>)>>);

impl Observer for Progress {
    fn warning(&self, _: &Error) {}

    fn progress(&self, bytes: u64, total: Option<u64>) {
        self.0.lock().unwrap().push((bytes, total));
    }
}

#[test]
fn the_size_is_estimated_and_progress_runs_to_it() {
    let record = |row| format!("{{\"a\": 1, \"x\": {}}}\n", 100_000 + row);
    let mut files = vec![
        (format!("a,x\n{}", "1,23.5\n".repeat(90_000)).into_bytes(), 90_000),
        ((0..1500).map(record).collect::<String>().into_bytes(), 1500),
        ((0..20_000).map(record).collect::<String>().into_bytes(), 20_000),
    ];
    if cfg!(feature = "parquet") {
        files.push((crate::fixture("long.parquet"), 10_000));
    }
    for (bytes, records) in files {
        let (file, progress) =
            (tempfile::NamedTempFile::new().unwrap(), Arc::new(Progress::default()));
        std::fs::write(&file, &bytes).unwrap();
        let table = Table::open(&file, &options(|o| o.observer = Some(progress.clone()))).unwrap();
        assert!(table.expected_records().unwrap().abs_diff(records) <= records / 100, "{records}");
        assert_eq!(values(table, "x").unwrap().len() as u64, records);
        let (steps, size) = (progress.0.lock().unwrap(), bytes.len() as u64);
        assert!(steps.is_sorted() && steps.last() == Some(&(size, Some(size))), "{steps:?}");
    }
    let stream = Source::new("input", Cursor::new(long_table(90_000)), &ReadOptions::default());
    assert_eq!(Table::new(stream).unwrap().expected_records(), None);
}

#[test]
fn many_ranges_keep_their_order_and_the_first_fault_is_told() {
    let range = |row| format!("x < {row} # {}\n", "-".repeat(500));
    let text: String = (0..3000).map(range).collect();
    let read = |text: &str| Queries::read(source(text, &ReadOptions::default()), None);
    for (row, query) in read(&text).unwrap().queries.iter().enumerate() {
        assert_eq!((query.number, query.line), (row as u64, Some(row as u64 + 1)));
        assert_eq!(query.shape, Shape::parse(range(row).trim_end()).unwrap());
    }
    assert_says(read(&format!("{text}x <\n{text}x >\n")).unwrap_err(), &["line 3001"]);
}
