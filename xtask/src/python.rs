//! The virtual environment under `target`, and the Python package in it.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};

use crate::workspace::{Metadata, root, run, text, tool};

/// The package's folder.
pub(crate) const PACKAGE: &str = "crates/slantwise-py";

const DASK: &str = "dask[array,dataframe,distributed]";
const FOR_TESTS: &[&str] =
    &["maturin", "pytest", "geopandas", "matplotlib", "polars", "pyarrow", DASK];
const FOR_BENCHMARKS: &[&str] = &["maturin", "scipy", "shapely", DASK];
const FOR_JOB: &[&str] = &[
    "maturin",
    "geopandas",
    "polars",
    "pyarrow",
    "pycanopy",
    "sedonadb",
    "geoarrow-pyarrow",
    "duckdb",
    "duckdb-extensions",
    "duckdb-extension-spatial",
];

pub(crate) struct Environment {
    target: PathBuf,
    python: PathBuf,
}

impl Environment {
    /// Makes the environment if there is none, and installs some packages in it.
    pub(crate) fn with(metadata: &Metadata, packages: &[&str]) -> Result<Self> {
        let target = metadata.target_directory();
        let folder = target.join("venv");
        let python = folder.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
        if !python.with_file_name(if cfg!(windows) { "pip.exe" } else { "pip" }).exists() {
            run(tool("python3").args(["-m", "venv", "--clear"]).arg(&folder))?;
        }
        let environment = Self { target, python };
        run(environment.install().args(packages))?;
        Ok(environment)
    }

    /// `python -m name`.
    pub(crate) fn module(&self, name: &str) -> Command {
        let mut command = tool(&self.python);
        // Packages are installed without bytecode, so only the modules in use are compiled, once.
        command.args(["-m", name]).env_remove("PYTHONDONTWRITEBYTECODE");
        command
    }

    fn install(&self) -> Command {
        let mut command = self.module("pip");
        command.args(["install", "--quiet", "--disable-pip-version-check", "--no-compile"]);
        command
    }

    /// Builds the wheel in the workspace's target directory, and installs it.
    fn install_wheel(&self, profile: &str, flags: &[String]) -> Result<()> {
        let folder = self.target.join("wheels").join(profile);
        if folder.exists() {
            fs::remove_dir_all(&folder)?;
        }
        run(self
            .module("maturin")
            .args(["build", "--profile", profile, "--manifest-path"])
            .arg(format!("{PACKAGE}/Cargo.toml"))
            .args(flags)
            .arg("--interpreter")
            .arg(&self.python)
            .arg("--out")
            .arg(&folder))?;
        let wheel = fs::read_dir(&folder)?.next().context("maturin built no wheel")??;
        run(self.install().args(["--force-reinstall", "--no-deps"]).arg(wheel.path()))
    }
}

/// Runs pytest on the wheel, built in the dev profile.
pub(crate) fn test(arguments: &[&str]) -> Result<()> {
    let metadata = Metadata::load()?;
    let environment = Environment::with(&metadata, FOR_TESTS)?;
    // maturin resolves features for one package, so it shares only other people's crates with
    // `cargo test`. What it has to compile anew is not worth optimising for such small tests.
    let members = metadata.packages().iter().map(|package| text(&package["name"]));
    // This is also the pass with debug assertions, which would double the time of an optimised build.
    let asserting = members
        .clone()
        .map(|name| format!("--config=profile.dev.package.{name}.debug-assertions=true"));
    let unoptimised = members.chain(["pyo3", "numpy", "ndarray", "matrixmultiply", "arrow-array"]);
    let flags = unoptimised.map(|name| format!("--config=profile.dev.package.{name}.opt-level=0"));
    environment.install_wheel("dev", &flags.chain(asserting).collect::<Vec<_>>())?;
    run(environment.module("pytest").args(arguments).current_dir(root().join(PACKAGE)))
}

/// An interpreter that has the wheel, built for release, and a topic's rivals.
pub(crate) fn for_benchmarks(metadata: &Metadata, topic: &str) -> Result<PathBuf> {
    let environment =
        Environment::with(metadata, if topic == "job" { FOR_JOB } else { FOR_BENCHMARKS })?;
    environment.install_wheel("release", &[])?;
    Ok(environment.python)
}

/// An interpreter that has the rival of the command on the globe.
pub(crate) fn with_scikit_learn(metadata: &Metadata) -> Result<PathBuf> {
    Ok(Environment::with(metadata, &["scikit-learn"])?.python)
}
