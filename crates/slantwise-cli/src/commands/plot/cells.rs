//! The cells of one layer, coloured by how the ranges meet them.

use slantwise::{Enclosure, Polygon, Range, Relation, Tree};
use slantwise_io::svg::{Mark, Panel, Style};
use slantwise_io::{Queries, Region, Shape};

use super::{Plot, draw_points, kd};
use crate::data::Points;
use crate::engine::{self, AnyRange};
use crate::failure::{Failure, Result};
use crate::stats::{Stats, timed};

/// More cells than this are too small to tell apart.
const LEGIBLE_CELLS: usize = 1000;

pub(super) fn draw(plot: &Plot, points: &Points, queries: &Queries) -> Result<(Vec<Panel>, Stats)> {
    let ranges = engine::lower::<2, Polygon>(queries, &points.axes)?;
    let (index, mut stats) = engine::index::<2>(points, &plot.index)?;
    stats.costs = timed(&mut stats.query_time, || {
        ranges.iter().map(|range| index.cost(range).into()).collect()
    });
    let (depth, cells) = layer(&index, plot.layer)?;
    let scene = Scene { points, queries, ranges: &ranges };
    let mut panels = Vec::new();
    if plot.compare_kd {
        panels.push(scene.panel("k-d tree", &kd::boxes(points.as_arrays(), cells.len())));
    }
    let name = if cells.is_empty() {
        stats.method.to_owned()
    } else {
        format!("{}, layer {depth}", stats.method)
    };
    panels.push(scene.panel(&format!("Slantwise ({name})"), &cells));
    Ok((panels, stats))
}

/// A layer's number, from 1, and its cells.
fn layer(tree: &Tree<2>, wanted: Option<usize>) -> Result<(usize, Vec<Enclosure<2>>)> {
    let layers = tree.layers();
    if let Some(wanted) = wanted.filter(|&wanted| wanted > layers.len()) {
        return Err(Failure::usage(format_args!(
            "there is no layer {wanted}: the tree has {}",
            layers.len()
        )));
    }
    let depth = wanted.unwrap_or_else(|| {
        layers.iter().filter(|layer| layer.len() <= LEGIBLE_CELLS).count().max(1)
    });
    Ok((depth, layers.get(depth - 1).into_iter().flatten().map(|cell| cell.enclosure()).collect()))
}

struct Scene<'a> {
    points: &'a Points,
    queries: &'a Queries,
    ranges: &'a [AnyRange<2, Polygon>],
}

impl Scene<'_> {
    fn panel(&self, name: &str, cells: &[Enclosure<2>]) -> Panel {
        let relations: Vec<Relation> = cells.iter().map(|cell| self.relation(cell)).collect();
        let outlines = |wanted: Relation| -> Vec<_> {
            cells
                .iter()
                .zip(&relations)
                .filter(|(_, relation)| **relation == wanted)
                .map(|(cell, _)| corners(cell))
                .collect()
        };
        let crossed = outlines(Relation::Crossed);
        let title = match self.ranges {
            [] => format!("{name}: {} cells", cells.len()),
            _ => format!("{name}: {} of {} cells crossed", crossed.len(), cells.len()),
        };
        let dots = self.points.as_arrays();
        let mut panel = Panel::new(&title, self.points.axis_names(), dots);
        draw_points(&mut panel, dots, if dots.len() > 3000 { Style::Faint } else { Style::Data });
        if self.ranges.is_empty() {
            panel.draw(Mark::Cells(&outlines(Relation::Outside)), Style::Structure, "cells");
            return panel;
        }
        for (outlines, style, word) in [
            (outlines(Relation::Outside), Style::Outside, "outside"),
            (outlines(Relation::Inside), Style::Inside, "inside"),
            (crossed, Style::Crossed, "crossed"),
        ] {
            panel.draw(Mark::Cells(&outlines), style, &format!("{} {word}", outlines.len()));
        }
        draw_ranges(&mut panel, self.queries, self.ranges);
        panel
    }

    /// With several ranges, a cell is crossed if any crosses it, and else inside if any holds it.
    fn relation(&self, cell: &Enclosure<2>) -> Relation {
        let relations: Vec<Relation> =
            self.ranges.iter().map(|range| range.classify(cell)).collect();
        [Relation::Crossed, Relation::Inside]
            .into_iter()
            .find(|relation| relations.contains(relation))
            .unwrap_or(Relation::Outside)
    }
}

pub(super) fn draw_ranges(panel: &mut Panel, queries: &Queries, ranges: &[AnyRange<2, Polygon>]) {
    let mut label = match &queries.queries[..] {
        [only] => if let Shape::Expression(expression) = &only.shape {
            expression.text()
        } else {
            "range"
        }
        .to_owned(),
        all => format!("{} ranges", all.len()),
    };
    for (query, range) in queries.queries.iter().zip(ranges) {
        let label = std::mem::take(&mut label);
        let halfspaces = match (&query.shape, range) {
            (Shape::Polygons(parts), _) => {
                panel.draw(Mark::Polygons(parts), Style::Range, &label);
                continue;
            }
            (_, AnyRange::Region(Region::Halfspace(halfspace))) => std::slice::from_ref(halfspace),
            (_, AnyRange::Region(Region::Polytope(polytope))) => polytope.halfspaces(),
            _ => {
                panel.draw(Mark::Set(&|point| range.contains(&point)), Style::Range, &label);
                continue;
            }
        };
        let halfplanes: Vec<_> =
            halfspaces.iter().map(|halfspace| halfspace.hyperplane().rounded()).collect();
        panel.draw(Mark::Halfplanes(&halfplanes), Style::Range, &label);
    }
}

fn corners(cell: &Enclosure<2>) -> Vec<[f64; 2]> {
    let corner = |[u, v]: [f64; 2]| {
        [0, 1].map(|axis| cell.centre[axis] + u * cell.axes[0][axis] + v * cell.axes[1][axis])
    };
    [[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]].map(corner).to_vec()
}
