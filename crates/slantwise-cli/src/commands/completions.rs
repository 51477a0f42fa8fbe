//! `completions`.

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use crate::failure::Result;
use crate::output::Output;

/// Print a shell's script for completing commands and flags
#[derive(Args, Debug)]
#[command(
    after_help = "Example:\n  slantwise completions bash > ~/.local/share/bash-completion/completions/slantwise"
)]
pub(crate) struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub(crate) fn run(self) -> Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(
            self.shell,
            &mut crate::Arguments::command(),
            "slantwise",
            &mut script,
        );
        Output::new(None, &[])?.text(script)
    }
}
