//! The workspace's chores, run as `cargo xtask TASK`.

#![forbid(unsafe_code)]

mod bench;
mod fuzz;
mod layers;
mod lint;
mod python;
mod workspace;

use std::process::ExitCode;

use anyhow::{Result, bail};

use workspace::{cargo, run};

const USAGE: &str = "\
cargo xtask test [ARGS]     all tests, Rust's and Python's; with ARGS for cargo test, Rust's alone
cargo xtask pytest [ARGS]   the Python package's tests alone, on a fresh wheel; ARGS go to pytest
cargo xtask lint            crate layering, rustfmt, clippy, rustdoc; ruff and mypy
cargo xtask bench [FILTER]  Slantwise beside its rivals
cargo xtask fuzz [TARGET]   one fuzz target, or each in turn, for 300 seconds or --seconds N

FILTER is TOPIC, TOPIC/TEXT or TEXT, and keeps the rows whose names hold TEXT. Options of bench:
  --data DIR  the real data sets (default: ../shared/data; their rows are skipped without it)
  --list      print the rows' names and run nothing
  --cpu-time  time single-threaded rows by processor time, for tuning on a busy machine
  --tabs      print unrounded figures between tabs
  --avx2      search point sets with AVX2, even where the processor has AVX-512
  --write     rewrite the topics' sections of benches/results.md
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
        ["test"] => test_rust(&[]).and_then(|()| python::test(&[])),
        ["test", ref rest @ ..] => test_rust(rest),
        ["pytest", ref rest @ ..] => python::test(rest),
        ["lint"] => lint::lint(),
        ["bench", ref rest @ ..] => bench::bench(rest),
        ["fuzz", ref rest @ ..] => fuzz::fuzz(rest),
        _ => bail!("no task `{}`\n\n{USAGE}", arguments.join(" ")),
    }
}

fn test_rust(arguments: &[&str]) -> Result<()> {
    // The other features bring in the rival crates, with the topics that need them, or Python.
    let features = ["--features", "slantwise/geo-traits"];
    run(cargo()
        .args(["test", "--workspace", "--exclude", fuzz::PACKAGE])
        .args(features)
        .args(arguments))
}
