//! Qhull's `qconvex`, as a process.

use std::io::{BufWriter, Write};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use crate::Bench;

/// What `qconvex` found.
#[derive(Debug)]
pub struct Listing {
    /// The numbers on each line after the first.
    pub lines: Vec<Vec<usize>>,
    /// The processor time that it reports after reading its input.
    pub seconds: f64,
}

/// Runs `qconvex` with an output option such as `Fx`. If it is not installed, the row is skipped.
pub fn qconvex<const D: usize>(
    bench: &mut Bench,
    name: &str,
    option: &str,
    points: &[[f64; D]],
) -> Result<Option<Listing>> {
    let mut command = Command::new("qconvex");
    command.args(["s", option]).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = match command.spawn() {
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => {
            bench.skip(name, "`qconvex` is not installed (Debian: qhull-bin)");
            return Ok(None);
        }
        child => child?,
    };
    let mut input = BufWriter::new(child.stdin.take().context("qconvex has no input")?);
    writeln!(input, "{D}\n{}", points.len())?;
    points.as_flattened().iter().try_for_each(|x| writeln!(input, "{x:e}"))?;
    drop(input.into_inner()?);
    let output = child.wait_with_output()?;
    let (lines, notes) = (String::from_utf8(output.stdout)?, String::from_utf8(output.stderr)?);
    ensure!(output.status.success(), "qconvex failed: {notes}");
    let time = notes.lines().find(|line| line.contains("CPU seconds"));
    let time = time.and_then(|line| line.split_whitespace().last());
    let numbers = |line: &str| line.split_whitespace().map(str::parse).collect();
    Ok(Some(Listing {
        lines: lines.lines().skip(1).map(numbers).collect::<Result<_, _>>()?,
        seconds: time.context("qconvex gave no time")?.parse()?,
    }))
}
