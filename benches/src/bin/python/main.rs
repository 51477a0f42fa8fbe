//! The Python package beside shapely, SciPy and Rust, and the figures that size a Dask cluster.
//! `rows.py` takes the times; xtask names an interpreter that has the wheel.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::{env, fs};

use anyhow::{Context, anyhow, ensure};
use slantwise::Halfspace;
use slantwise_benches::Quantity::{Of, Seconds};
use slantwise_benches::data::{self, Source};
use slantwise_benches::{Bench, Result, Table, Target, grouped, medians, queries, timed};

const NOTE: &str = "\
`countries` counts cities.csv in all of countries.geojson. Both sides start from shapely geometries; the \
rival is `STRtree.query(predicate=\"intersects\")` and `bincount`, which use one thread. `balls` is the time \
of one count with a tenth of 2^20 uniform points inside; the rival is \
`KDTree.query_ball_point(return_length=True)` on as many threads. `batch` counts 2^20 uniform points in \
20,000 halfplanes, given as arrays or as a list of objects, beside `count_batch` on ready-made ranges. Rows \
use all cores unless they say `1 thread`. `sizing` uses one thread and uniform planar points; \
[python.md](../docs/python.md#cost-model) has the model.";

const PARTITION: usize = 10_000_000;
const PARTITIONS: usize = 1000;

fn main() -> ExitCode {
    slantwise_benches::run("python", "Python", |bench| {
        bench.note(NOTE);
        let cities = data::cities();
        for (suffix, threads) in [("", rayon::current_num_threads()), ("/1 thread", 1)] {
            let target =
                |least| if suffix.is_empty() { Target::Faster(least) } else { Target::None };
            let name = format!("countries{suffix}");
            if let Some(data) = cities.open(bench, &name)?
                && let Some(regions) = bench.file(&name, "countries.geojson")
            {
                let points = scratch("points", data.points.as_flattened())?;
                let [ours, theirs, ours_built, theirs_built] =
                    python("countries", threads, &[points.as_os_str(), regions.as_os_str()])?;
                bench.compare(&name, Seconds(ours), "STRtree", Seconds(theirs), target(10.0));
                let (name, ours) = (format!("{name}, built"), Seconds(ours_built));
                bench.compare(&name, ours, "STRtree", Seconds(theirs_built), target(2.0));
            }
            let name = format!("balls{suffix}");
            if bench.wants(&name) {
                let [ours, theirs] = python("balls", threads, &[])?;
                bench.compare(&name, Seconds(ours), "SciPy", Seconds(theirs), target(20.0));
            }
        }
        batch(bench)?;
        if bench.wants("sizing") { sizing(bench) } else { Ok(()) }
    })
}

fn python<const N: usize>(row: &str, threads: usize, arguments: &[&OsStr]) -> Result<[f64; N]> {
    let python = env::var_os("SLANTWISE_PYTHON").context("start this with cargo xtask bench")?;
    let output = Command::new(python)
        .arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("src/bin/python/rows.py"))
        .arg(row)
        .args(arguments)
        .env("RAYON_NUM_THREADS", threads.to_string())
        .stderr(Stdio::inherit())
        .output()?;
    ensure!(output.status.success(), "rows.py {row} failed");
    let text = String::from_utf8(output.stdout)?;
    let figures: Vec<f64> = text.split_whitespace().map(str::parse).collect::<Result<_, _>>()?;
    figures.try_into().map_err(|_| anyhow!("rows.py {row} printed `{text}`"))
}

/// Writes numbers beside this binary, for `numpy.fromfile`.
fn scratch(name: &str, numbers: &[f64]) -> Result<PathBuf> {
    let path = env::current_exe()?.with_file_name(format!("python-{name}.f64"));
    fs::write(&path, numbers.iter().flat_map(|number| number.to_ne_bytes()).collect::<Vec<_>>())?;
    Ok(path)
}

fn batch(bench: &mut Bench) -> Result<()> {
    let uniform = Source::<2>::family("uniform");
    let Some(data) = uniform.open(bench, "batch")? else { return Ok(()) };
    let line = |[[x, y], [u, v]]: [[f64; 2]; 2]| [v - y, x - u, (v - y) * x + (x - u) * y];
    let lines: Vec<_> = queries::hyperplanes(&data.points, 20_000).into_iter().map(line).collect();
    let ranges = lines.iter().map(|&[a, b, offset]| Halfspace::new([a, b], offset));
    let (index, ranges) = (data.index()?, ranges.collect::<Result<Vec<_>, _>>()?);

    let (points, queries) =
        (scratch("points", data.points.as_flattened())?, scratch("lines", lines.as_flattened())?);
    let [arrays, list, total] =
        python("batch", rayon::current_num_threads(), &[points.as_os_str(), queries.as_os_str()])?;
    let [rust] = medians(15, [&mut || timed(|| index.count_batch(&ranges))]);
    let expected: usize = index.count_batch(&ranges).iter().sum();
    ensure!(total == expected as f64, "Python counts {total} points, and Rust {expected}");
    for (name, ours) in [("batch, arrays", arrays), ("batch, list", list)] {
        bench.compare(name, Seconds(ours), "Rust", Seconds(rust), Target::Within(1.2));
    }
    Ok(())
}

fn sizing(bench: &mut Bench) -> Result<()> {
    let [whole, dealt] = python("split", 1, &[])?;
    let [build, bytes, count] = python("partition", 1, &[PARTITION.to_string().as_ref()])?;
    let [task] = python("scheduling", 1, &[])?;
    let mut inputs = Table::new(["measured", "figure"]);
    for (what, figure) in [
        ("b: build of 10^7 points", Seconds(build)),
        ("s: size of their index", Of(bytes / 1e6, "MB")),
        ("q: a halfplane count in it", Seconds(count)),
        ("t: Dask's time a partition and a batch", Seconds(task)),
        ("work in 16 indexes over that in one; the model says 4", Of(dealt / whole, "")),
    ] {
        inputs.row([what.to_owned(), figure.to_string()]);
    }
    bench.table("The inputs of the sizing:", &inputs);

    let all = PARTITIONS as f64;
    let mut estimate =
        Table::new(["cores", "memory a core", "build", "one count", "batch of 100,000 counts"]);
    for cores in [64, 256, PARTITIONS] {
        let each = PARTITIONS.div_ceil(cores) as f64;
        let batch = |queries: f64| Seconds(all * task + each * queries * count).to_string();
        let (memory, build) = (Of(each * bytes / 1e9, "GB"), Seconds(each * build));
        estimate.row([
            grouped(cores),
            memory.to_string(),
            build.to_string(),
            batch(1.0),
            batch(1e5),
        ]);
    }
    let caption = "An estimate from them, not a measurement, for 10^10 points in 1,000 partitions:";
    bench.table(caption, &estimate);
    Ok(())
}
