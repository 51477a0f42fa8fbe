//! `cargo xtask fuzz`: runs cargo-fuzz without a sanitizer, which a stable toolchain can do.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};

use crate::workspace::{Metadata, cargo, items, root, run, text, tool};

pub(crate) const PACKAGE: &str = "slantwise-fuzz";

/// Fixed, because its flags change between releases.
const CARGO_FUZZ_VERSION: &str = "0.13.2";

/// Folders of sample inputs, besides `fuzz/seeds/TARGET`.
const MORE_SEEDS: &[(&str, &str)] = &[("table", "crates/slantwise-io/tests/data")];

pub(crate) fn fuzz(arguments: &[&str]) -> Result<()> {
    let (wanted, seconds) = parse(arguments)?;
    let metadata = Metadata::load()?;
    let package = metadata.packages().iter().find(|package| package["name"] == PACKAGE);
    let targets = items(&package.context("the workspace has no fuzz package")?["targets"]).iter();
    let mut targets: Vec<&str> =
        targets.filter(|target| target["kind"][0] == "bin").map(|bin| text(&bin["name"])).collect();
    if let Some(wanted) = wanted {
        ensure!(targets.contains(&wanted), "no target `{wanted}` among {}", targets.join(", "));
        targets = vec![wanted];
    }

    let folder = metadata.target_directory().join("fuzz");
    let program = folder.join("bin").join(format!("cargo-fuzz{}", std::env::consts::EXE_SUFFIX));
    if !program.exists() {
        let install = ["install", "cargo-fuzz", "--debug", "--locked", "--version"];
        run(cargo().args(install).args([CARGO_FUZZ_VERSION, "--root"]).arg(&folder))?;
    }
    let mut failed = Vec::new();
    for target in targets {
        if run(&mut command(&program, &folder, target, seconds)?).is_err() {
            failed.push(target);
        }
    }
    ensure!(failed.is_empty(), "these targets failed: {}", failed.join(", "));
    Ok(())
}

fn command(program: &Path, folder: &Path, target: &str, seconds: u32) -> Result<Command> {
    // libFuzzer adds what it finds to the first folder, and only reads the others.
    let corpus = root().join("fuzz/corpus").join(target);
    fs::create_dir_all(&corpus)?;
    let more = MORE_SEEDS.iter().filter(|(name, _)| *name == target).map(|(_, path)| path.into());
    let seeds = more.chain([Path::new("fuzz/seeds").join(target)]);

    let mut command = tool(program);
    // The dev profile is optimised, checks for overflow, and builds far sooner than release.
    command.args([
        "fuzz",
        "run",
        "--sanitizer=none",
        "--dev",
        "--codegen-units=16",
        "--target-dir",
    ]);
    command.arg(folder).arg(target).arg(corpus);
    // cargo-fuzz turns on debug assertions, which the dev profile does without.
    let flags = std::env::var("RUSTFLAGS").unwrap_or_default();
    command.env("RUSTFLAGS", format!("-Cdebug-assertions=off -Coverflow-checks=on {flags}"));
    command.args(seeds.filter(|path| root().join(path).is_dir()));
    // Left to itself, libFuzzer would keep a slow target to inputs of four bytes for many minutes.
    command.args(["--", "-timeout=60", "-len_control=0", "-print_final_stats=1"]);
    command.arg("-entropic_scale_per_exec_time=1");
    command.arg(format!("-max_total_time={seconds}"));
    Ok(command)
}

fn parse<'a>(arguments: &[&'a str]) -> Result<(Option<&'a str>, u32)> {
    let (mut target, mut seconds) = (None, 300);
    let mut arguments = arguments.iter().copied();
    while let Some(argument) = arguments.next() {
        match argument {
            // To libFuzzer, 0 seconds means for ever.
            "--seconds" => match arguments.next().map(str::parse) {
                Some(Ok(number @ 1..)) => seconds = number,
                _ => bail!("--seconds needs a whole number above 0"),
            },
            _ if argument.starts_with('-') => bail!("no option {argument}; see cargo xtask help"),
            _ => ensure!(target.replace(argument).is_none(), "one target at most"),
        }
    }
    Ok((target, seconds))
}
