//! `cargo xtask lint`: the quick checks first, and every check even after one has failed.

use anyhow::{Result, ensure};

use crate::layers;
use crate::python::{Environment, PACKAGE};
use crate::workspace::{Metadata, cargo, items, read, root, run, text, tool};

/// Fixed, so that a new release of a linter cannot fail an old commit.
const PYTHON_TOOLS: [&str; 3] = ["ruff==0.17.8", "mypy==2.5.0", "numpy"];

/// What a library must not pull in once its default features are off.
const UNWANTED: [&str; 4] = ["rayon", "clap", "indicatif", "pyo3"];

pub(crate) fn lint() -> Result<()> {
    let metadata = Metadata::load()?;
    let everything = ["--workspace", "--all-features"];
    let results = [
        layers::check(metadata.packages()),
        lean_libraries(&metadata),
        run(cargo().args(["fmt", "--all", "--check"])),
        run(cargo().arg("clippy").args(everything).args(["--all-targets", "--", "-Dwarnings"])),
        // Libraries only: the binary has the facade's name, so their pages would collide.
        run(cargo()
            .args(["doc", "--no-deps", "--lib"])
            .args(everything)
            .env("RUSTDOCFLAGS", "-Dwarnings")),
        python(&metadata),
    ];
    let failures: Vec<String> =
        results.into_iter().filter_map(Result::err).map(|error| format!("{error:#}")).collect();
    ensure!(failures.is_empty(), "{}", failures.join("\n"));
    Ok(())
}

/// Checks that the published libraries compile without their default features, and then depend on
/// nothing [`UNWANTED`].
fn lean_libraries(metadata: &Metadata) -> Result<()> {
    let mut selection = vec!["--no-default-features"];
    for package in metadata.packages() {
        let is_library = items(&package["targets"]).iter().any(|target| target["kind"][0] == "lib");
        if is_library && package["publish"].is_null() {
            selection.extend(["--package", text(&package["name"])]);
        }
    }
    let tree = read(cargo().args(["tree", "--edges=no-dev", "--prefix=none"]).args(&selection))?;
    for name in tree.lines().filter_map(|line| line.split(' ').next()) {
        ensure!(!UNWANTED.contains(&name), "a library depends on {name} without default features");
    }
    run(cargo().arg("check").args(&selection))
}

/// Runs ruff on all Python, and mypy on the package's source.
fn python(metadata: &Metadata) -> Result<()> {
    let listing = ["ls-files", "-z", "--cached", "--others", "--exclude-standard", "*.py", "*.pyi"];
    let listing = read(tool("git").args(listing))?;
    let files: Vec<&str> =
        listing.split_terminator('\0').filter(|file| root().join(file).exists()).collect();
    let environment = Environment::with(metadata, &PYTHON_TOOLS)?;
    run(environment.module("ruff").arg("check").args(&files))?;
    run(environment.module("ruff").args(["format", "--check"]).args(&files))?;
    run(environment.module("mypy").current_dir(root().join(PACKAGE)))
}
