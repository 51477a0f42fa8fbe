//! The command on the globe beside scikit-learn. `benches/globe.py` takes the times and compares
//! the answers; xtask builds the command and names an interpreter that has the rival.

use std::env;
use std::path::Path;
use std::process::{Command, ExitCode, Stdio};

use anyhow::{Context, ensure};
use slantwise_benches::Quantity::Seconds;
use slantwise_benches::Target;

const NOTE: &str = "\
One thread, on cities.csv, beside scikit-learn's haversine `BallTree`. `count` is a batch of 10,000 caps \
round cities, with both indexes built and the rival's `count_only`. `nearest` finds the nearest other of \
every city, and includes the build.";

/// Each row as `globe.py` knows it, and its target.
const ROWS: [(&str, f64); 4] =
    [("count/10 km", 15.0), ("count/100 km", 30.0), ("count/1000 km", 60.0), ("nearest", 5.0)];

fn main() -> ExitCode {
    slantwise_benches::run("globe", "The globe", |bench| {
        bench.note(NOTE);
        for (row, target) in ROWS {
            if !bench.wants(row) {
                continue;
            }
            let Some(cities) = bench.file(row, "cities.csv") else { continue };
            let python = env::var_os("SLANTWISE_PYTHON");
            let command = format!("slantwise{}", env::consts::EXE_SUFFIX);
            let output = Command::new(python.context("start this with cargo xtask bench")?)
                .arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("globe.py"))
                .args([env::current_exe()?.with_file_name(command), cities, row.into()])
                .stderr(Stdio::inherit())
                .output()?;
            ensure!(output.status.success(), "globe.py failed on {row}");
            let text = String::from_utf8(output.stdout)?;
            let (ours, theirs) = text.trim().split_once(' ').context("globe.py gave no times")?;
            let (ours, theirs) = (Seconds(ours.parse()?), Seconds(theirs.parse()?));
            bench.compare(row, ours, "BallTree", theirs, Target::Faster(target));
        }
        Ok(())
    })
}
