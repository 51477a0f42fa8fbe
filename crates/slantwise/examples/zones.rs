//! Statistics for each zone, from a table and a file of zones, in one pass.
//!
//! `cargo run --example zones --features query -- [TABLE ZONES]`

use slantwise::query::io::{Queries, ReadOptions, Source};
use slantwise::query::{Data, Hints, Options, Question};

const SAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../slantwise-cli/samples");

fn main() -> Result<(), slantwise::Error> {
    let mut paths = std::env::args().skip(1);
    let table = paths.next().unwrap_or_else(|| format!("{SAMPLES}/places.csv"));
    let zones = paths.next().unwrap_or_else(|| format!("{SAMPLES}/regions.geojson"));
    count(&table, &zones)
}

fn count(table: &str, zones: &str) -> Result<(), slantwise::Error> {
    let reading = ReadOptions::default();
    let zones = Queries::read(Source::open(zones, &reading)?, None)?;
    let (source, ranges) = Data::open(table, &reading)?.ask(&zones, Hints::default())?;
    let summary = source.summarize(&ranges, &Question::parse(["count"])?, &Options::default())?;
    for (zone, row) in summary.rows().iter().enumerate() {
        println!("zone {zone}: {:?}", row.values[0]);
    }
    Ok(())
}

#[test]
fn runs() -> Result<(), slantwise::Error> {
    assert!(count("absent.csv", "absent.geojson").is_err());
    count(&format!("{SAMPLES}/places.csv"), &format!("{SAMPLES}/regions.geojson"))
}
