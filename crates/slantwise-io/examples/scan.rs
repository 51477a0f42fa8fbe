//! Adds up some columns of a table on all cores, or with no columns counts the ranges of a file.
//!
//! `cargo run --release -p slantwise-io --features parquet --example scan -- points.parquet lon lat`

use slantwise_io::{Batch, Projection, Queries, ReadOptions, Result, Source, Table};

fn main() -> Result<()> {
    let mut arguments = std::env::args().skip(1);
    let source = Source::open(arguments.next().unwrap_or("-".into()), &ReadOptions::default())?;
    if arguments.len() == 0 {
        println!("{} ranges", Queries::read(source, None)?.queries.len());
        return Ok(());
    }
    let table = Table::new(source)?;
    let mut projection = Projection::default();
    projection.coordinates = arguments.map(|name| table.find(&name)).collect::<Result<_>>()?;
    let add = |batch: &Batch| Result::Ok((batch.len(), batch.coordinates.iter().sum::<f64>()));
    let (mut records, mut total) = (0, 0.0);
    table.scan(&projection, &add, &mut |(count, sum)| {
        (records, total) = (records + count, total + sum);
        Ok(())
    })?;
    println!("{records} records, adding up to {total}");
    Ok(())
}
