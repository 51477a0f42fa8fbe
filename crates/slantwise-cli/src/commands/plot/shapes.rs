//! Spanning trees, triangulations, and rays among segments.

use std::path::Path;

use slantwise::{Builder, Hit, Polygon, Range, Ray};
use slantwise_io::svg::{Mark, Panel, Style};
use slantwise_io::{Cause, Chunk, Layout, Queries, Selection, Table};

use super::{Plot, cells, draw_points};
use crate::data::Points;
use crate::engine;
use crate::failure::Result;
use crate::progress::Progress;

fn builder(plot: &Plot) -> Builder {
    Builder::new()
        .method(plot.index.tree_method())
        .seed(plot.index.seed)
        .instructions(plot.index.simd.unwrap_or_default())
}

/// An edge is marked if a range holds one of its ends and not the other.
pub(super) fn spanning_tree(plot: &Plot, points: &Points, queries: &Queries) -> Result<Panel> {
    let ranges = engine::lower::<2, Polygon>(queries, &points.axes)?;
    let (_progress, dots) = (Progress::start("building", None), points.as_arrays());
    let tree = builder(plot).spanning_tree(dots)?;
    let edges = tree.edges().iter().map(|edge| edge.map(|end| dots[end]));
    let (crossed, others): (Vec<_>, Vec<_>) =
        edges.partition(|[a, b]| ranges.iter().any(|range| range.contains(a) != range.contains(b)));
    let title = match ranges.len() {
        0 => format!("Spanning tree: {} edges", others.len()),
        _ => format!("Spanning tree: {} of {} edges crossed", crossed.len(), tree.edges().len()),
    };
    let mut panel = Panel::new(&title, points.axis_names(), dots);
    draw_points(&mut panel, dots, Style::Faint);
    panel.draw(Mark::Segments(&others), Style::Structure, "edges");
    if !ranges.is_empty() {
        cells::draw_ranges(&mut panel, queries, &ranges);
        panel.draw(Mark::Segments(&crossed), Style::Hit, &format!("{} crossed", crossed.len()));
    }
    Ok(panel)
}

pub(super) fn triangulation(plot: &Plot, points: &Points) -> Result<Panel> {
    let (_progress, dots) = (Progress::start("building", None), points.as_arrays());
    let mesh = builder(plot).triangulation(dots)?;
    let triangles: Vec<_> = mesh
        .triangles()
        .iter()
        .map(|corners| corners.map(|at| mesh.vertices()[at]).to_vec())
        .collect();
    let mut panel = Panel::new(
        &format!("Steiner triangulation: {} triangles", triangles.len()),
        points.axis_names(),
        dots,
    );
    panel.draw(Mark::Cells(&triangles), Style::Structure, "triangles");
    draw_points(&mut panel, dots, Style::Data);
    Ok(panel)
}

pub(super) fn rays(plot: &Plot, path: &Path) -> Result<Panel> {
    let table = Table::new(plot.input.open_queries(path)?)?;
    let name = table.name().to_owned();
    let rays = read(table, Layout::Rays(2), &[])?;
    let segments = read(plot.input.open_data(&plot.data)?, Layout::Segments, &plot.input.columns)?;
    let _progress = Progress::start("shooting", None);
    let index = builder(plot).segments(pairs(&segments))?;

    let (mut paths, mut struck, mut misses) = (Vec::new(), Vec::new(), Vec::new());
    for (at, &[origin, direction]) in pairs(&rays).iter().enumerate() {
        let ray = Ray::new(origin, direction).map_err(|error| {
            let error = slantwise_io::Error::from(Cause::Value(error.to_string())).in_file(&name);
            rays.line(at).into_iter().fold(error, slantwise_io::Error::on_line)
        })?;
        match index.shoot(&ray) {
            Some(hit) => {
                let segment = pairs(&segments)[hit.row()];
                paths.push([origin, landing(origin, direction, &hit, segment)]);
                struck.push(segment);
            }
            None => misses.push([origin, direction]),
        }
    }
    let origins: Vec<[f64; 2]> = pairs(&rays).iter().map(|ray| ray[0]).collect();
    let hits: Vec<[f64; 2]> = paths.iter().map(|path| path[1]).collect();
    let title = format!("Ray shooting: {} of {} rays hit", hits.len(), rays.len());
    let mut panel =
        Panel::new(&title, ["x", "y"], &[pairs(&segments).as_flattened(), &origins].concat());
    panel.draw(
        Mark::Segments(pairs(&segments)),
        Style::Structure,
        &format!("{} segments", segments.len()),
    );
    panel.draw(Mark::Rays(&misses), Style::Guide, &format!("{} missed", misses.len()));
    panel.draw(Mark::Segments(&paths), Style::Range, "rays");
    panel.draw(Mark::Segments(&struck), Style::Hit, "");
    panel.draw(Mark::Points(&origins), Style::Data, "origins");
    panel.draw(Mark::Points(&hits), Style::Hit, &format!("{} hits", hits.len()));
    Ok(panel)
}

/// Where a ray hits, kept within the segment's bounds in case `t` overflows.
fn landing(origin: [f64; 2], direction: [f64; 2], hit: &Hit, [a, b]: [[f64; 2]; 2]) -> [f64; 2] {
    let t = hit.t().min(f64::MAX);
    [0, 1].map(|axis| {
        (origin[axis] + t * direction[axis]).clamp(a[axis].min(b[axis]), a[axis].max(b[axis]))
    })
}

fn read(mut table: Table, layout: Layout<'_>, columns: &[String]) -> Result<Chunk> {
    let columns = table.choose(layout, columns)?;
    Ok(table.numbers(Selection::new(columns)).read_all()?)
}

fn pairs(chunk: &Chunk) -> &[[[f64; 2]; 2]] {
    chunk.coordinates().as_chunks().0.as_chunks().0
}
