//! The command as a whole process, from files, beside PyCanopy, SedonaDB, DuckDB and GeoPandas.
//! `rows.py` has the rows and takes the times; xtask builds the command and names an interpreter.

use std::env;
use std::process::{Command, ExitCode, Stdio};

use anyhow::{Context, bail, ensure};
use slantwise_benches::Quantity::{Of, Seconds};
use slantwise_benches::{Bench, Result, Target};

const NOTE: &str = "\
Slantwise is timed as a process with default flags, and a rival after its imports, both from the files and \
at their best of three. `world` is 10^7 random cities with normal noise of 0.1 degrees, in Parquet or CSV; \
`us` is the same within the contiguous United States, where `cells` are 10^5 Voronoi cells. The target of a \
`count` row is against its fastest rival. Rivals have their own rules for borders and invalid polygons, so \
counts that differ are reported and fail nothing. `ten-times`, `summarize` (six aggregates), `assign` (to \
Parquet), `globe` and `frames` (Python, from memory) are variants of `count/countries`. The `auto` rows \
count 10^6 uniform points, beside the better of `--method stream` and `--method chan`: in halfplanes, thin \
slanted strips, large triangles and halfspaces of more dimensions, \
from a sorted file whose strips come late or early, and from a pipe.";

fn main() -> ExitCode {
    slantwise_benches::run("job", "The whole job", |bench| {
        bench.note(NOTE);
        for name in output(script().arg("--list"))?.lines() {
            if !bench.wants(name) {
                continue;
            }
            let files = ["cities.csv", "countries.geojson", "counties.geojson"];
            let found: Option<Vec<_>> = files.iter().map(|file| bench.file(name, file)).collect();
            let Some(data) = found.as_ref().and_then(|paths| paths[0].parent()) else { continue };
            let python = env::var_os("SLANTWISE_PYTHON");
            let mut command = script();
            command.args(["--tabs", "--exact", name, "--data"]).arg(data);
            command.arg("--python").arg(python.context("start this with cargo xtask bench")?);
            command.arg("--binary").arg(env::current_exe()?.with_file_name("slantwise"));
            command.arg("--inputs").arg(env::current_exe()?.with_file_name("job-inputs"));
            output(&mut command)?.lines().try_for_each(|line| record(bench, line))?;
        }
        Ok(())
    })
}

fn script() -> Command {
    let mut command = Command::new("python3");
    command.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/src/bin/job/rows.py"));
    command
}

fn output(command: &mut Command) -> Result<String> {
    let output = command.stderr(Stdio::inherit()).output().context("cannot start python3")?;
    ensure!(output.status.success(), "rows.py failed");
    Ok(String::from_utf8(output.stdout)?)
}

fn record(bench: &mut Bench, line: &str) -> Result<()> {
    let fields: Vec<&str> = line.split('\t').collect();
    let [name, ours, against, theirs, unit, faster, within, remarks] = fields[..] else {
        bail!("rows.py printed `{line}`");
    };
    let figure =
        |text: &str| text.parse().map(|x| if unit == "s" { Seconds(x) } else { Of(x, "MB") });
    let target = faster.parse().map(Target::Faster).or(within.parse().map(Target::Within));
    let target = target.unwrap_or(Target::None);
    bench.compare_remarking(name, figure(ours)?, (against, figure(theirs)?), target, remarks);
    Ok(())
}
