//! Spanning trees, triangulations, and rays among segments.

use std::path::Path;

use slantwise::Range;
use slantwise_io::svg::{Mark, Panel, Style};
use slantwise_io::{Chunk, GeometryKind, Layout, Selection};
use slantwise_query::picture::{draw_points, draw_ranges};
use slantwise_query::{Ranges, Shapes};

use super::{Dots, Plot};
use crate::commands::common::{Origin, QueryTable};
use crate::failure::Result;
use crate::progress::Progress;

/// An edge is marked if a range holds one of its ends and not the other.
pub(super) fn spanning_tree(
    plot: &Plot,
    Dots { points: dots, axes }: Dots<'_>,
    drawn: &Ranges,
    label: &str,
) -> Result<Panel> {
    let (_progress, ranges) = (Progress::start("building", None), drawn.planar()?);
    let tree = plot.index.builder()?.0.spanning_tree(dots)?;
    let edges = tree.edges().iter().map(|edge| edge.map(|end| dots[end]));
    let (crossed, others): (Vec<_>, Vec<_>) =
        edges.partition(|[a, b]| ranges.iter().any(|range| range.contains(a) != range.contains(b)));
    let title = match ranges.len() {
        0 => format!("Spanning tree: {} edges", others.len()),
        _ => format!("Spanning tree: {} of {} edges crossed", crossed.len(), tree.edges().len()),
    };
    let mut panel = Panel::new(&title, axes, dots);
    draw_points(&mut panel, dots, Style::Faint);
    panel.draw(Mark::Segments(&others), Style::Structure, "edges");
    if !ranges.is_empty() {
        draw_ranges(&mut panel, drawn, label)?;
        panel.draw(Mark::Segments(&crossed), Style::Hit, &format!("{} crossed", crossed.len()));
    }
    Ok(panel)
}

pub(super) fn triangulation(plot: &Plot, Dots { points: dots, axes }: Dots<'_>) -> Result<Panel> {
    let _progress = Progress::start("building", None);
    let mesh = plot.index.builder()?.0.triangulation(dots)?;
    let triangles: Vec<_> = mesh
        .triangles()
        .iter()
        .map(|corners| corners.map(|at| mesh.vertices()[at]).to_vec())
        .collect();
    let mut panel =
        Panel::new(&format!("Steiner triangulation: {} triangles", triangles.len()), axes, dots);
    panel.draw(Mark::Cells(&triangles), Style::Structure, "triangles");
    draw_points(&mut panel, dots, Style::Data);
    Ok(panel)
}

pub(super) fn rays(plot: &Plot, path: &Path) -> Result<Panel> {
    let mut table = plot.input.open_shapes(&plot.data, GeometryKind::Lines)?;
    let (origin, columns) = Origin::choose(&mut table, Layout::Segments, &plot.input.columns)?;
    let queries = QueryTable::read(&plot.input, path, (Layout::Rays(2), &[]), &origin)?;
    let (rays, segments) = (&queries.records, table.numbers(Selection::new(columns)).read_all()?);
    let _progress = Progress::start("shooting", None);
    let index = Shapes::segments(segments.coordinates(), &plot.index.builder()?.0)?;

    let (mut paths, mut struck, mut misses) = (Vec::new(), Vec::new(), Vec::new());
    for (at, &[origin, direction]) in pairs(rays).iter().enumerate() {
        match index.shoot(rays.record(at)).map_err(|error| queries.refusal(at, error))? {
            Some((row, t)) => {
                let segment = pairs(&segments)[row];
                paths.push([origin, landing(origin, direction, t, segment)]);
                struck.push(segment);
            }
            None => misses.push([origin, direction]),
        }
    }
    let origins: Vec<[f64; 2]> = pairs(rays).iter().map(|ray| ray[0]).collect();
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
fn landing(origin: [f64; 2], direction: [f64; 2], t: f64, [a, b]: [[f64; 2]; 2]) -> [f64; 2] {
    let t = t.min(f64::MAX);
    [0, 1].map(|axis| {
        (origin[axis] + t * direction[axis]).clamp(a[axis].min(b[axis]), a[axis].max(b[axis]))
    })
}

fn pairs(chunk: &Chunk) -> &[[[f64; 2]; 2]] {
    chunk.coordinates().as_chunks().0.as_chunks().0
}
