//! Serves a table, and zones if a second file is given: `cargo run --example serve DATA [ZONES]`.

use slantwise_explore::query::io::{Queries, ReadOptions, Source};
use slantwise_explore::{Explorer, Settings};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (mut paths, options) = (std::env::args_os().skip(1), ReadOptions::default());
    let data = paths.next().ok_or("usage: serve DATA [ZONES]")?;
    let mut settings = Settings::default();
    if let Some(zones) = paths.next() {
        settings.zones = Some(Queries::read(Source::open(zones, &options)?, None)?);
    }
    let explorer = Explorer::open(data, options, settings)?;
    println!("{}", explorer.address());
    loop {
        std::thread::park();
    }
}
