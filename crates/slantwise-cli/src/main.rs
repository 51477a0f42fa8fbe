//! The `slantwise` command.
//!
//! Each family of commands is a module of [`commands`]. They share the option groups of [`options`],
//! ask [`slantwise_query`], and write results through [`output`].

#![forbid(unsafe_code)]

mod batch;
mod commands;
mod failure;
mod options;
mod output;
mod progress;
mod stats;

use std::process::ExitCode;

use clap::Parser;

/// Exact counts, sums and reports in slanted regions.
#[derive(Debug, Parser)]
#[command(name = "slantwise", version, max_term_width = 100, after_help = AFTER_HELP)]
struct Arguments {
    #[command(subcommand)]
    command: commands::Command,
}

const AFTER_HELP: &str = "\
Example:
  slantwise sum places.csv --weight population --queries regions.geojson --label name

Each number is read as the nearest 64-bit float; after that, nothing that decides an answer is rounded. \
Longitude and latitude are treated as planar, unless --globe is given.";

fn main() -> ExitCode {
    match Arguments::parse().command.run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(),
    }
}
