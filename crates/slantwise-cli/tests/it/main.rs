//! Drives the built binary. Add a module for each family of commands.

mod convex;
mod everywhere;
mod files;
mod globe;
mod limits;
#[cfg(unix)]
mod manual;
mod plot;
mod ranges;
mod shapes;
mod zones;

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use tempfile::TempDir;

/// A scratch folder that commands run in.
struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| fs::write(folder.path(name), text).unwrap());
        folder
    }

    /// With the files of `samples/`.
    fn with_samples() -> Self {
        Self::with(&[
            ("places.csv", include_str!("../../samples/places.csv")),
            ("regions.geojson", include_str!("../../samples/regions.geojson")),
        ])
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// `line` is split at spaces, except within single quotes.
    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_slantwise"));
        for (at, part) in line.split('\'').enumerate() {
            command.args(if at % 2 == 0 { part.split_whitespace().collect() } else { vec![part] });
        }
        command.current_dir(self.0.path());
        command
    }

    /// The standard output and standard error of a command that must end with `status`.
    #[track_caller]
    fn ends(&self, status: i32, line: &str) -> (String, String) {
        let Output { status: actual, stdout, stderr } = self.command(line).output().unwrap();
        let (stdout, stderr) =
            (String::from_utf8(stdout).unwrap(), String::from_utf8(stderr).unwrap());
        assert_eq!(actual.code(), Some(status), "{line}: {stderr}");
        (stdout, stderr)
    }

    /// The standard output of a command that must succeed.
    #[track_caller]
    fn run(&self, line: &str) -> String {
        self.ends(0, line).0
    }

    /// What a command that must succeed prints with `--stats`.
    #[track_caller]
    fn stats(&self, line: &str) -> serde_json::Value {
        serde_json::from_str(self.ends(0, &format!("{line} --stats")).1.lines().last().unwrap())
            .unwrap()
    }

    /// Checks that a command ends with `status`, prints no result, and says each of `words`.
    #[track_caller]
    fn refuses(&self, status: i32, line: &str, words: &[&str]) {
        let (stdout, stderr) = self.ends(status, line);
        assert!(
            stdout.is_empty() && words.iter().all(|word| stderr.contains(word)),
            "{line}: {stdout}{stderr}"
        );
    }
}
