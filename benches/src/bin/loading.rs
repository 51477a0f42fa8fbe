//! Reading a clean CSV file, beside the csv crate with plain float parsing.

use std::fmt::Write;
use std::io::Cursor;
use std::process::ExitCode;
use std::sync::Arc;

use anyhow::ensure;
use slantwise_benches::{Bench, Quantity, Result, Target, data, medians, timed};
use slantwise_io::{ReadOptions, Selection, Source, Table};

const ROWS: usize = 2_000_000;

const NOTE: &str = "\
Each file is read from memory, on one thread, into a vector of two coordinates a row. Slantwise also detects the \
encoding, the delimiter, the header and the decimal mark, and checks each number. The rival reuses one `StringRecord` and \
calls `str::parse`. Generated files have two million rows: `full` of 17 digits a number, `short` of a name, two numbers \
with three decimals and an integer.";

fn main() -> ExitCode {
    slantwise_benches::run("loading", "Reading CSV", |bench| {
        bench.note(NOTE);
        if bench.wants("csv/full") {
            let file = generated("x,y", |text, _, [x, y]| writeln!(text, "{x},{y}"))?;
            race(bench, "csv/full", file, [0, 1])?;
        }
        if bench.wants("csv/short") {
            let file = generated("name,x,y,people", |text, row, [x, y]| {
                writeln!(
                    text,
                    "Place {row},{:.3},{:.3},{}",
                    x * 360.0 - 180.0,
                    y * 180.0 - 90.0,
                    row % 9973
                )
            })?;
            race(bench, "csv/short", file, [1, 2])?;
        }
        if bench.wants("csv/cities")
            && let Some(path) = bench.file("csv/cities", "cities.csv")
        {
            race(bench, "csv/cities", std::fs::read(path)?.into(), [1, 2])?;
        }
        Ok(())
    })
}

fn generated(
    header: &str,
    line: impl Fn(&mut String, usize, [f64; 2]) -> std::fmt::Result,
) -> Result<Arc<[u8]>> {
    let mut text = format!("{header}\n");
    for (row, point) in data::family("uniform", ROWS).into_iter().enumerate() {
        line(&mut text, row, point)?;
    }
    Ok(text.into_bytes().into())
}

fn race(bench: &mut Bench, name: &str, file: Arc<[u8]>, columns: [usize; 2]) -> Result<()> {
    let ours = || {
        let table =
            Table::new(Source::new(name, Cursor::new(file.clone()), &ReadOptions::default()))?;
        table.numbers(Selection::new(columns.to_vec())).read_all()
    };
    let theirs = || -> Result<Vec<f64>> {
        let (mut reader, mut record, mut numbers) =
            (csv::Reader::from_reader(&*file), csv::StringRecord::new(), Vec::new());
        while reader.read_record(&mut record)? {
            for column in columns {
                numbers.push(record[column].parse()?);
            }
        }
        Ok(numbers)
    };
    ensure!(ours()?.coordinates() == theirs()?, "{name}: the readers disagree");
    let [ours, theirs] =
        medians(7, [&mut || timed(ours), &mut || timed(theirs)]).map(Quantity::Seconds);
    bench.compare(name, ours, "csv and str::parse", theirs, Target::Within(1.5));
    Ok(())
}
