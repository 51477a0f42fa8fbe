//! The workspace's chores, run as `cargo xtask TASK`.

#![forbid(unsafe_code)]

mod bench;
mod layers;
mod lint;
mod workspace;

use std::process::ExitCode;

use anyhow::{Result, bail};

use workspace::{cargo, run};

const USAGE: &str = "\
cargo xtask test [ARGS]     all tests; ARGS go to cargo test
cargo xtask lint            crate layering, rustfmt, clippy, rustdoc; ruff and mypy on any Python
cargo xtask bench [FILTER]  Slantwise beside its rivals

FILTER is TOPIC, TOPIC/TEXT or TEXT, and keeps the rows whose names hold TEXT. Options of bench:
  --data DIR  the real data sets (default: ../shared/data; their rows are skipped without it)
  --list      print the rows' names and run nothing
  --cpu-time  time single-threaded rows by processor time, for tuning on a busy machine
  --write     rewrite the topics' sections of docs/performance.md
  -- ARGS     arguments for a criterion topic, such as kernels";

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match perform(&arguments) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn perform(arguments: &[String]) -> Result<()> {
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    match arguments[..] {
        [] | ["help" | "--help" | "-h"] | [_, "--help" | "-h"] => {
            println!("{USAGE}");
            Ok(())
        }
        // Default features leave out the rival crates, and with them the topics that need them.
        ["test", ref rest @ ..] => run(cargo().args(["test", "--workspace"]).args(rest)),
        ["lint"] => lint::lint(),
        ["bench", ref rest @ ..] => bench::bench(rest),
        _ => bail!("no task `{}`\n\n{USAGE}", arguments.join(" ")),
    }
}
