//! `cargo xtask lint`: the quick checks first, and every check even after one has failed.

use std::path::Path;

use anyhow::{Result, ensure};

use crate::layers;
use crate::workspace::{Metadata, cargo, read, root, run, tool};

/// Fixed, so that a new release of a linter cannot fail an old commit.
const PYTHON_TOOLS: [&str; 3] = ["ruff==0.17.8", "mypy==2.5.0", "numpy"];

pub(crate) fn lint() -> Result<()> {
    let metadata = Metadata::load()?;
    let everything = ["--workspace", "--all-features"];
    let results = [
        layers::check(metadata.packages()),
        run(cargo().args(["fmt", "--all", "--check"])),
        run(cargo().arg("clippy").args(everything).args(["--all-targets", "--", "-Dwarnings"])),
        // Libraries only: the binary has the facade's name, so their pages would collide.
        run(cargo()
            .args(["doc", "--no-deps", "--lib"])
            .args(everything)
            .env("RUSTDOCFLAGS", "-Dwarnings")),
        python(&metadata.target_directory()),
    ];
    let failures: Vec<String> =
        results.into_iter().filter_map(Result::err).map(|error| format!("{error:#}")).collect();
    ensure!(failures.is_empty(), "{}", failures.join("\n"));
    Ok(())
}

/// Runs ruff and mypy, from an environment under `target`, if the repository has any Python.
fn python(target: &Path) -> Result<()> {
    let listing = ["ls-files", "-z", "--cached", "--others", "--exclude-standard", "*.py", "*.pyi"];
    let listing = read(tool("git").args(listing))?;
    let files: Vec<&str> =
        listing.split_terminator('\0').filter(|file| root().join(file).exists()).collect();
    if files.is_empty() {
        return Ok(());
    }
    let environment = target.join("venv");
    let python = environment.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
    if !python.exists() {
        run(tool("python3").args(["-m", "venv"]).arg(&environment))?;
    }
    let install = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check"];
    run(tool(&python).args(install).args(PYTHON_TOOLS))?;
    run(tool(&python).args(["-m", "ruff", "check"]).args(&files))?;
    run(tool(&python).args(["-m", "ruff", "format", "--check"]).args(&files))?;

    // Tests need no annotations, and a stub speaks for the module of its name.
    let is_test = |file: &str| Path::new(file).iter().any(|part| part == "tests");
    let has_stub = |file: &str| files.contains(&format!("{file}i").as_str());
    let typed: Vec<_> = files.iter().filter(|file| !is_test(file) && !has_stub(file)).collect();
    if typed.is_empty() {
        return Ok(());
    }
    run(tool(&python).args(["-m", "mypy", "--strict"]).args(typed))
}
