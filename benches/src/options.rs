//! A topic's command line, as `cargo xtask bench` passes it on.

use std::path::PathBuf;
use std::sync::OnceLock;

use anyhow::{Context, Result, bail, ensure};
use slantwise::InstructionSet;

static INSTRUCTIONS: OnceLock<InstructionSet> = OnceLock::new();

/// The vector instructions of a [`DataSet`](crate::data::DataSet)'s index, k-d tree and scan.
pub fn instructions() -> InstructionSet {
    INSTRUCTIONS.get().copied().unwrap_or_default()
}

#[derive(Debug, Default)]
pub(crate) struct Options {
    /// Texts between commas, one of which a row's name must hold; at its end, if `$` follows.
    pub(crate) filter: String,
    pub(crate) data: Option<PathBuf>,
    pub(crate) list: bool,
    pub(crate) cpu_time: bool,
    pub(crate) write: bool,
    pub(crate) tabs: bool,
}

impl Options {
    pub(crate) fn parse(mut arguments: impl Iterator<Item = String>) -> Result<Self> {
        let mut options = Self::default();
        while let Some(argument) = arguments.next() {
            match argument.as_str() {
                "--data" => {
                    options.data = Some(arguments.next().context("--data needs a folder")?.into());
                }
                "--avx2" => {
                    let avx2 =
                        InstructionSet::available().into_iter().find(|set| set.name() == "avx2");
                    let avx2 = avx2.context("--avx2: this processor does not have it")?;
                    INSTRUCTIONS.get_or_init(|| avx2);
                }
                "--list" => options.list = true,
                "--cpu-time" => options.cpu_time = true,
                "--tabs" => options.tabs = true,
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
