//! Blocks read by each structure: against a packed R-tree, against `n` and against the output.

use std::path::Path;

use anyhow::ensure;
use rand::RngExt;
use slantwise::disk::Verb;
use slantwise::{FileOptions, Halfspace, IndexFile, Structure};
use slantwise_benches::Quantity::Of;
use slantwise_benches::data::{self, POINTS};
use slantwise_benches::{Bench, Plot, Result, Table, Target, queries, rounded, timed};

use crate::packed::Packed;

const SIZES: [usize; 4] = [1 << 12, 1 << 14, 1 << 16, 1 << 18];
const OUTPUTS: [usize; 5] = [20, 200, 2_000, 20_000, 100_000];
const QUERIES: usize = 40;

pub(crate) fn rows(bench: &mut Bench, path: &Path) -> Result<()> {
    diagonal(bench, path)?;
    let mut table = Table::new([
        "points",
        "structure",
        "bytes a point",
        "build, µs a point",
        "mean blocks",
        "most blocks",
    ]);
    let planar = [Structure::Tree, Structure::Layers];
    let spatial = [Structure::Tree, Structure::Envelopes, Structure::Hybrid, Structure::Shallow];
    structures::<2>(bench, path, &planar, &mut table)?;
    structures::<3>(bench, path, &spatial, &mut table)?;
    bench.table("Each structure on 2^18 points, and the blocks read to report the 20 lowest in a random direction:", &table);
    neighbours(bench, path)
}

fn create<const D: usize>(
    path: &Path,
    points: &[[f64; D]],
    structure: Structure,
) -> Result<IndexFile<D>> {
    Ok(IndexFile::create(path, points, None, &FileOptions::default().structure(structure))?)
}

fn diagonal(bench: &mut Bench, path: &Path) -> Result<()> {
    if !bench.wants("diagonal") {
        return Ok(());
    }
    let mut random = queries::random();
    let points: Vec<[f64; 2]> = (0..POINTS).map(|_| [random.random(); 2]).collect();
    // The diagonal, turned a little about a point near its end.
    let turned = |_| {
        let turn = 2_f64.powi(-random.random_range(20..30));
        Halfspace::new([1.0 + turn, -1.0], turn * 20.0 / POINTS as f64)
    };
    let (ranges, rival) =
        ((0..QUERIES).map(turned).collect::<Result<Vec<_>, _>>()?, Packed::new(&points));
    for structure in [Structure::Tree, Structure::Layers] {
        let (file, mut ours, mut theirs) = (create(path, &points, structure)?, 0, 0);
        for range in &ranges {
            let (found, blocks) = rival.report(range);
            ensure!(file.report(range)?.len() == found, "diagonal: the answers differ");
            (ours, theirs) =
                (ours + file.cost_of(Verb::Report, range)?.blocks_read, theirs + blocks);
        }
        let [ours, theirs] =
            [ours, theirs].map(|blocks| Of(blocks as f64 / QUERIES as f64, "blocks"));
        bench.compare(
            &format!("diagonal/{structure}"),
            ours,
            "packed R-tree",
            theirs,
            Target::Faster(20.0),
        );
    }
    Ok(())
}

/// Halfspaces in random directions that hold about so many points.
fn caps<const D: usize>(points: &[[f64; D]], hits: usize) -> Result<Vec<Halfspace<D>>> {
    let mut random = queries::random();
    let cap = |_| {
        let normal: [f64; D] = std::array::from_fn(|_| random.random_range(-1.0..1.0));
        let mut heights: Vec<f64> =
            points.iter().map(|point| (0..D).map(|i| normal[i] * point[i]).sum()).collect();
        Ok(Halfspace::new(normal, *heights.select_nth_unstable_by(hits, f64::total_cmp).1)?)
    };
    (0..QUERIES).map(cap).collect()
}

/// The mean and the most blocks of a report. Each must find as many points as a count does.
fn blocks<const D: usize>(file: &IndexFile<D>, ranges: &[Halfspace<D>]) -> Result<(f64, usize)> {
    let (mut sum, mut most) = (0, 0);
    for range in ranges {
        ensure!(
            file.report(range)?.len() == file.count(range)?,
            "a structure disagrees with its tree"
        );
        let blocks = file.cost_of(Verb::Report, range)?.blocks_read;
        (sum, most) = (sum + blocks, most.max(blocks));
    }
    Ok((sum as f64 / ranges.len() as f64, most))
}

fn structures<const D: usize>(
    bench: &mut Bench,
    path: &Path,
    structures: &[Structure],
    table: &mut Table,
) -> Result<()> {
    for family in ["uniform", "sphere"] {
        let label = format!("{D}d-{family}");
        if !bench.wants(&format!("blocks/{label}")) {
            continue;
        }
        let title = |what: &str| format!("Blocks read to report {what}, {D}-D {family}");
        let mut by_size = Plot::new(&title("20 points"), "points", "blocks");
        let mut by_output = Plot::new(&title("from 2^18 points"), "points reported", "blocks");
        let all = data::family::<D>(family, SIZES[SIZES.len() - 1]);
        for &structure in structures {
            let mut series = Vec::new();
            for size in SIZES {
                let mut built = None;
                let seconds = timed(|| built = Some(create(path, &all[..size], structure)));
                let file = built.unwrap()?;
                let (mean, most) = blocks(&file, &caps(&all[..size], OUTPUTS[0])?)?;
                series.push((size as f64, mean));
                if size == all.len() {
                    let each = |total: f64| rounded(total / size as f64);
                    let (bytes, time) = (each(file.summary().bytes as f64), each(seconds * 1e6));
                    table.row([
                        label.clone(),
                        structure.to_string(),
                        bytes,
                        time,
                        rounded(mean),
                        most.to_string(),
                    ]);
                    let at = |hits: usize| Ok((hits as f64, blocks(&file, &caps(&all, hits)?)?.0));
                    by_output.series(
                        structure.name(),
                        &OUTPUTS.into_iter().map(at).collect::<Result<Vec<_>>>()?,
                    );
                }
            }
            by_size.series(structure.name(), &series);
        }
        bench.plot(&format!("{label}-by-size"), &by_size)?;
        bench.plot(&format!("{label}-by-output"), &by_output)?;
    }
    Ok(())
}

fn neighbours(bench: &mut Bench, path: &Path) -> Result<()> {
    if !bench.wants("blocks/neighbours") {
        return Ok(());
    }
    let (points, mut random) = (data::family::<2>("sphere", 1 << 17), queries::random());
    // Near the centre of a circle, nearly every cell meets the ball through the last neighbour.
    let centres: Vec<[f64; 2]> =
        (0..QUERIES).map(|_| [0; 2].map(|_| random.random_range(-1e-6..1e-6))).collect();
    let on_circle: Vec<[f64; 2]> =
        (0..QUERIES).map(|_| queries::pick(&points, &mut random)).collect();
    let mut plot =
        Plot::new("Blocks read for the k nearest of 2^17 points on a circle", "k", "blocks");
    for structure in [Structure::Tree, Structure::Envelopes] {
        let file = create(path, &points, structure)?;
        for (place, queries) in [("from the centre", &centres), ("from the circle", &on_circle)] {
            let mean = |k: usize| {
                let blocks =
                    queries.iter().map(|query| Ok(file.nearest_cost(query, k)?.blocks_read));
                Ok((k as f64, blocks.sum::<Result<usize>>()? as f64 / QUERIES as f64))
            };
            plot.series(
                &format!("{structure}, {place}"),
                &[1, 10, 100, 1000].into_iter().map(mean).collect::<Result<Vec<_>>>()?,
            );
        }
    }
    bench.plot("neighbours", &plot)
}
