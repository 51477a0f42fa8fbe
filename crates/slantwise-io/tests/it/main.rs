//! Each form of input is compared with the clean file that holds the same data.

mod crs;
mod expressions;
#[cfg(feature = "all-formats")]
mod formats;
mod geometry;
mod holes;
mod output;
#[cfg(feature = "parquet")]
mod parquet;
mod refusals;
mod scan;
mod svg;
mod tables;
mod traps;
mod writers;

use std::io::{Cursor, Write};
use std::sync::{Arc, Mutex};

use slantwise_io::{
    Chunk, Error, Layout, Observer, PointHints, ReadOptions, Result, Selection, Source, Table,
};

#[derive(Debug, Default)]
struct Warnings(Mutex<Vec<String>>);

impl Observer for Warnings {
    fn warning(&self, warning: &Error) {
        self.0.lock().unwrap().push(warning.to_string());
    }
}

/// Options, and a function that returns the warnings given so far.
fn watched() -> (ReadOptions, impl Fn() -> String) {
    let warnings = Arc::new(Warnings::default());
    (options(|options| options.observer = Some(warnings.clone())), move || {
        warnings.0.lock().unwrap().join("\n")
    })
}

fn options(change: impl FnOnce(&mut ReadOptions)) -> ReadOptions {
    let mut options = ReadOptions::default();
    change(&mut options);
    options
}

fn source(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Source {
    Source::new("input", Cursor::new(bytes.as_ref().to_vec()), options)
}

fn read(bytes: impl AsRef<[u8]>, layout: Layout<'_>, options: &ReadOptions) -> Result<Chunk> {
    let mut table = Table::new(source(bytes, options))?;
    let coordinates = table.choose(layout, &[])?;
    table.numbers(Selection::new(coordinates)).read_all()
}

fn points_with(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Result<Vec<f64>> {
    read(bytes, Layout::Points(PointHints::default()), options)
        .map(|chunk| chunk.coordinates().to_vec())
}

fn points(bytes: impl AsRef<[u8]>) -> Result<Vec<f64>> {
    points_with(bytes, &ReadOptions::default())
}

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/data/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// The fields of each record.
fn fields(mut table: Table) -> Vec<Vec<String>> {
    let (columns, mut records) = (table.all_fields(), Vec::new());
    while let Some(record) = table.next_record().unwrap() {
        records.push(columns.iter().map(|&at| record.field(at).into_owned()).collect());
    }
    records
}

fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[track_caller]
fn assert_says(message: impl ToString, words: &[&str]) {
    let message = message.to_string();
    assert!(words.iter().all(|word| message.contains(word)), "wanted {words:?} in: {message}");
}
