//! The vertices of a convex hull, against Qhull.

use std::io::{BufWriter, Write};
use std::process::{Command, Stdio};

use anyhow::{Context, ensure};
use rayon::ThreadPoolBuilder;
use slantwise::PointIndex;
use slantwise_benches::Quantity::Seconds;
use slantwise_benches::{Bench, Result, Target, instructions, timed};

pub(crate) fn row<const D: usize>(
    bench: &mut Bench,
    name: &str,
    points: impl FnOnce() -> Vec<[f64; D]>,
) -> Result<()> {
    if !bench.wants(name) {
        return Ok(());
    }
    let points = points();
    let Some((theirs, seconds)) = qhull(&points)? else {
        bench.skip(name, "`qconvex` is not installed (Debian: qhull-bin)");
        return Ok(());
    };
    let (pool, mut ours) = (ThreadPoolBuilder::new().num_threads(1).build()?, Ok(Vec::new()));
    let builder = PointIndex::builder().instructions(instructions());
    let time = timed(|| ours = pool.install(|| builder.extreme_points(&points)));
    let ours = ours?;
    ensure!(
        ours == theirs,
        "{name}: Slantwise finds {} vertices, Qhull {}",
        ours.len(),
        theirs.len()
    );
    bench.compare(name, Seconds(time), "Qhull", Seconds(seconds), Target::Faster(1.0));
    Ok(())
}

/// The sorted rows of the vertices and the seconds taken; `None` if Qhull is not installed.
fn qhull<const D: usize>(points: &[[f64; D]]) -> Result<Option<(Vec<usize>, f64)>> {
    let mut command = Command::new("qconvex");
    command.args(["s", "Fx"]).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = match command.spawn() {
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => return Ok(None),
        child => child?,
    };
    let mut input = BufWriter::new(child.stdin.take().context("qconvex has no input")?);
    writeln!(input, "{D}\n{}", points.len())?;
    for point in points {
        writeln!(input, "{}", point.map(|x| format!("{x:e}")).join(" "))?;
    }
    drop(input.into_inner()?);
    let output = child.wait_with_output()?;
    let summary = String::from_utf8(output.stderr)?;
    ensure!(output.status.success(), "qconvex failed: {summary}");
    let line = summary.lines().find(|line| line.contains("CPU seconds"));
    let seconds =
        line.and_then(|line| line.split_whitespace().last()).context("qconvex gave no time")?;
    let rows = String::from_utf8(output.stdout)?;
    let mut rows =
        rows.lines().skip(1).map(|row| row.trim().parse()).collect::<Result<Vec<_>, _>>()?;
    rows.sort_unstable();
    Ok(Some((rows, seconds.parse()?)))
}
