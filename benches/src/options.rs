//! A topic's command line, as `cargo xtask bench` passes it on.

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};

#[derive(Debug, Default)]
pub(crate) struct Options {
    /// The text that a row's name must hold.
    pub(crate) filter: String,
    pub(crate) data: Option<PathBuf>,
    pub(crate) list: bool,
    pub(crate) cpu_time: bool,
    pub(crate) write: bool,
}

impl Options {
    pub(crate) fn parse(mut arguments: impl Iterator<Item = String>) -> Result<Self> {
        let mut options = Self::default();
        while let Some(argument) = arguments.next() {
            match argument.as_str() {
                "--data" => {
                    options.data = Some(arguments.next().context("--data needs a folder")?.into());
                }
                "--list" => options.list = true,
                "--cpu-time" => options.cpu_time = true,
                "--write" => options.write = true,
                _ if argument.starts_with('-') => bail!("no option {argument}"),
                _ => options.filter = argument,
            }
        }
        ensure!(
            !options.write || (options.filter.is_empty() && !options.list && !options.cpu_time),
            "--write needs a whole topic, run by the wall clock"
        );
        Ok(options)
    }
}
