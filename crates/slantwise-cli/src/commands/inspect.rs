//! `inspect`: what was read, what was built, and how well it resists hyperplanes.

use std::fmt::{self, Write};
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use slantwise::disk::FileSummary;
use slantwise::tree::CertifyOptions;
use slantwise_io::{Figure, Format, Kind, format_number};
use slantwise_query::{Audit, Index, Points, Stats};

use super::common::start_table;
use crate::failure::{Failure, Result};
use crate::options::{IndexOptions, InputOptions, up_to};
use crate::output::{Output, OutputOptions};
use crate::progress::{Progress, warn};
use crate::stats;

/// Summarize the points and their index, with the crossing number of each layer
#[derive(Args, Debug)]
#[command(after_help = "Example:\n  slantwise inspect places.csv --columns lon,lat")]
pub(crate) struct Inspect {
    /// The points: a table, GeoJSON, WKT or an index file; - is standard input
    data: PathBuf,
    /// Print the leaf of each row instead
    #[arg(long)]
    leaves: bool,
    /// Prove a bound on the cells of each layer that any hyperplane crosses instead
    #[arg(long, conflicts_with_all = ["leaves", "hyperplanes"])]
    certify: bool,
    /// Stop the proof after this long, with the best bounds so far [default: 50, or 10 above three dimensions]
    #[arg(long, value_name = "SECONDS", value_parser = up_to(1_000_000), requires = "certify")]
    time_limit: Option<usize>,
    /// How many hyperplanes to try in search of the one that crosses the most cells
    #[arg(long, value_name = "N", default_value = "2000", value_parser = up_to(100_000_000), conflicts_with = "leaves")]
    hyperplanes: usize,
    #[command(flatten)]
    input: InputOptions,
    #[command(flatten)]
    output: OutputOptions,
    #[command(flatten)]
    index: IndexOptions,
}

impl Inspect {
    pub(crate) fn run(self) -> Result<()> {
        let (options, output) = (self.index.tree_options()?, self.output.prepare(&[&self.data])?);
        self.index.start_threads()?;
        let source = self.input.points(&self.data, false)?;
        let has_geometry = self.leaves && matches!(source.dimension(), 2 | 3);
        output.check_geometry(
            has_geometry,
            "it needs --leaves, and points with 2 or 3 coordinates",
        )?;
        let (file, crs) = (source.file().and_then(Index::summary), source.crs().cloned());
        let points = source.load(&options)?;
        let index = Index::new(points.dimension(), points.coordinates(), &options)?;
        let mut stats = index.stats(true)?;
        stats.read_time = points.read_time();
        if self.leaves {
            let own = [("row", Kind::Integer), ("leaf", Kind::Integer)];
            let mut rows = start_table(&output, (&own, &[]), crs.as_ref(), has_geometry)?;
            for (at, leaf) in index.leaves()?.into_iter().enumerate() {
                rows.push(&[points.row(at).into(), leaf.into()], Figure::Point(points.point(at)))?;
            }
            rows.finish()?;
        } else if self.certify {
            certify(&index, self.time_limit, &output)?;
        } else {
            let progress = Progress::start("auditing", None);
            let defective =
                |defect| Failure::data(format_args!("the index is defective: {defect}"));
            index.validate().map_err(defective)?;
            let audit = index.audit(self.hyperplanes, self.index.seed)?;
            drop(progress);
            output.text(match output.format {
                Format::Json => json(&points, &stats, &audit),
                _ => summary(&points, file.as_ref(), &stats, &audit).map_err(Failure::data)?,
            })?;
        }
        if self.index.stats {
            stats::print(&stats);
        }
        Ok(())
    }
}

fn certify(index: &Index, seconds: Option<usize>, output: &Output) -> Result<()> {
    let limit = seconds.map(|seconds| Duration::from_secs(seconds as u64));
    let options = limit.into_iter().fold(CertifyOptions::default(), CertifyOptions::time_limit);
    let progress = Progress::start("certifying", None);
    let layers = index.certify(options)?;
    drop(progress);
    if layers.iter().any(|layer| layer.timed_out) {
        warn("the time ran out: the bounds hold, and a longer --time-limit may lower them");
    }
    let own = ["layer", "cells", "found", "proven"].map(|name| (name, Kind::Integer));
    let mut rows = start_table(output, (&own, &[]), None, false)?;
    for (depth, layer) in layers.iter().enumerate() {
        let numbers = [depth + 1, layer.cells, layer.found, layer.proven];
        rows.push(&numbers.map(Into::into), Figure::None)?;
    }
    rows.finish()
}

/// The least and the greatest value on an axis.
fn extent(points: &Points, axis: usize) -> Option<[f64; 2]> {
    let values = || points.coordinates().iter().copied().skip(axis).step_by(points.dimension());
    Some([values().reduce(f64::min)?, values().reduce(f64::max)?])
}

fn summary(
    points: &Points,
    file: Option<&FileSummary>,
    stats: &Stats,
    audit: &Audit,
) -> std::result::Result<String, fmt::Error> {
    let mut text = format!("points      {}\n", stats.points);
    for (axis, name) in points.names().iter().enumerate() {
        let span = extent(points, axis)
            .map(|ends| format!(", from {}", ends.map(format_number).join(" to ")));
        writeln!(text, "coordinate  {}{}", name.escape_debug(), span.unwrap_or_default())?;
    }
    if let Some(file) = file {
        text += &super::files::describe(file);
        text += "\nThe rest describes one tree, built afresh over the file's points.\n";
    }
    writeln!(text, "method      {}, on {} instructions", stats.method, stats.simd)?;
    writeln!(text, "leaves      {}", stats.leaves)?;
    writeln!(
        text,
        "index       {} bytes; every cell holds its points, checked exactly",
        stats.index_bytes
    )?;
    if audit.hyperplanes == 0 {
        return Ok(text + "\nThere are too few cells for a crossing number.\n");
    }
    let optimum = format!("/ cells^(1-1/{})", stats.dimension);
    writeln!(text, "\nlayer       cells  crossing number  {optimum}")?;
    for (depth, layer) in audit.layers.iter().enumerate() {
        let ratio = layer.crossing_number as f64
            / (layer.cells as f64).powf(1.0 - 1.0 / stats.dimension as f64);
        writeln!(
            text,
            "{:>5} {:>11} {:>16} {ratio:>16.2}",
            depth + 1,
            layer.cells,
            layer.crossing_number
        )?;
    }
    writeln!(
        text,
        "\nA crossing number is the most cells that one of {} hyperplanes crossed.",
        audit.hyperplanes
    )?;
    writeln!(text, "The worst had points on both sides in {} leaves.", audit.leaves_split)?;
    Ok(text)
}

fn json(points: &Points, stats: &Stats, audit: &Audit) -> String {
    use serde_json::json;
    let coordinate = |(axis, name)| json!({"name": name, "extent": extent(points, axis)});
    let layer = |layer: &slantwise::LayerAudit| json!({"cells": layer.cells, "crossing_number": layer.crossing_number});
    let summary = json!({
        "points": stats.points,
        "coordinates": points.names().iter().enumerate().map(coordinate).collect::<Vec<_>>(),
        "method": stats.method,
        "simd": stats.simd,
        "leaves": stats.leaves,
        "index_bytes": stats.index_bytes,
        "layers": audit.layers.iter().map(layer).collect::<Vec<_>>(),
        "hyperplanes": audit.hyperplanes,
        "leaves_split": audit.leaves_split,
    });
    format!("{summary:#}\n")
}
