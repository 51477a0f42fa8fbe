//! Pictures of a tree in the plane, and of ranges over it.

mod kd;

use slantwise_index::{Enclosure, Polygon, Range, Relation, Tree};
use slantwise_io::Region;
use slantwise_io::svg::{Mark, Panel, Style};

use crate::ranges::AnyRange;
use crate::{Error, Index, Ranges, Result};

/// More cells than this are too small to tell apart.
const LEGIBLE_CELLS: usize = 1000;

/// A notebook keeps every picture, so an overview has no more than these.
const OVERVIEW_CELLS: usize = 300;
const OVERVIEW_DOTS: usize = 5000;

/// What a picture shows. Every method fails unless the index is a tree in the plane.
#[derive(Clone, Copy, Debug)]
pub struct Scene<'a> {
    index: &'a Index,
    axes: [&'a str; 2],
    ranges: &'a Ranges,
    label: &'a str,
}

impl<'a> Scene<'a> {
    /// An index with the names of its axes, and some ranges with what the legend calls them.
    pub fn new(index: &'a Index, axes: [&'a str; 2], ranges: &'a Ranges, label: &'a str) -> Self {
        Self { index, axes, ranges, label }
    }

    /// A small picture: some of the points, a coarse layer of cells, and the ranges.
    pub fn overview(&self) -> Result<Panel> {
        let tree = self.index.tree::<2>()?;
        let layers = tree.layers();
        let layer = layers.iter().rfind(|layer| layer.len() <= OVERVIEW_CELLS);
        let cells: Vec<_> =
            layer.into_iter().flatten().map(|cell| corners(&cell.enclosure())).collect();
        // Positions follow the tree, so an even step thins every cell alike.
        let step = tree.len().div_ceil(OVERVIEW_DOTS).max(1);
        let dots: Vec<[f64; 2]> = tree.points().iter().copied().step_by(step).collect();
        let mut panel = Panel::new(&format!("{} points", tree.len()), self.axes, tree.points());
        panel.draw(Mark::Points(&dots), Style::Data, &format!("{} shown", dots.len()));
        panel.draw(Mark::Cells(&cells), Style::Structure, &format!("{} cells", cells.len()));
        draw_ranges(&mut panel, self.ranges, self.label)?;
        Ok(panel)
    }

    /// The cells of a layer, coloured by how the ranges meet them. Layers count from 1 at the top;
    /// the default is the deepest that is legible. A k-d tree with as many cells may come first.
    pub fn cells(&self, wanted: Option<usize>, compares_kd: bool) -> Result<Vec<Panel>> {
        let tree = self.index.tree::<2>()?;
        let ((depth, cells), mut panels) = (layer(tree, wanted)?, Vec::new());
        if compares_kd {
            panels.push(self.panel("k-d tree", &kd::boxes(tree.points(), cells.len()))?);
        }
        let method = self.index.method().unwrap_or_default();
        let layer = if cells.is_empty() { String::new() } else { format!(", layer {depth}") };
        panels.push(self.panel(&format!("Slantwise ({method}{layer})"), &cells)?);
        Ok(panels)
    }

    fn panel(&self, name: &str, cells: &[Enclosure<2>]) -> Result<Panel> {
        let (dots, ranges) = (self.index.tree::<2>()?.points(), self.ranges.planar()?);
        let relations: Vec<Relation> = cells.iter().map(|cell| relation(ranges, cell)).collect();
        let outlines = |wanted: Relation| -> Vec<_> {
            let found = cells.iter().zip(&relations).filter(|(_, relation)| **relation == wanted);
            found.map(|(cell, _)| corners(cell)).collect()
        };
        let crossed = outlines(Relation::Crossed);
        let title = match ranges {
            [] => format!("{name}: {} cells", cells.len()),
            _ => format!("{name}: {} of {} cells crossed", crossed.len(), cells.len()),
        };
        let mut panel = Panel::new(&title, self.axes, dots);
        draw_points(&mut panel, dots, if dots.len() > 3000 { Style::Faint } else { Style::Data });
        if ranges.is_empty() {
            panel.draw(Mark::Cells(&outlines(Relation::Outside)), Style::Structure, "cells");
            return Ok(panel);
        }
        for (outlines, style, word) in [
            (outlines(Relation::Outside), Style::Outside, "outside"),
            (outlines(Relation::Inside), Style::Inside, "inside"),
            (crossed, Style::Crossed, "crossed"),
        ] {
            panel.draw(Mark::Cells(&outlines), style, &format!("{} {word}", outlines.len()));
        }
        draw_ranges(&mut panel, self.ranges, self.label)?;
        Ok(panel)
    }
}

/// A layer's number, from 1, and its cells.
fn layer(tree: &Tree<2>, wanted: Option<usize>) -> Result<(usize, Vec<Enclosure<2>>)> {
    let layers = tree.layers();
    if let Some(wanted) = wanted.filter(|wanted| !(1..=layers.len()).contains(wanted)) {
        let message = format!("there is no layer {wanted}: the tree has {}", layers.len());
        return Err(Error::Question(message));
    }
    let legible = || layers.iter().filter(|layer| layer.len() <= LEGIBLE_CELLS).count().max(1);
    let depth = wanted.unwrap_or_else(legible);
    Ok((depth, layers.get(depth - 1).into_iter().flatten().map(|cell| cell.enclosure()).collect()))
}

/// With several ranges, a cell is crossed if any crosses it, and else inside if any holds it.
fn relation(ranges: &[impl Range<2>], cell: &Enclosure<2>) -> Relation {
    let relations: Vec<Relation> = ranges.iter().map(|range| range.classify(cell)).collect();
    let found =
        [Relation::Crossed, Relation::Inside].into_iter().find(|one| relations.contains(one));
    found.unwrap_or(Relation::Outside)
}

fn corners(Enclosure { centre, axes: [u, v], .. }: &Enclosure<2>) -> Vec<[f64; 2]> {
    let corner = |(s, t): (f64, f64)| [0, 1].map(|i| centre[i] + s * u[i] + t * v[i]);
    [(1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)].map(corner).to_vec()
}

/// Draws dots, with their number in the legend.
pub fn draw_points(panel: &mut Panel, points: &[[f64; 2]], style: Style) {
    let plural = if points.len() == 1 { "" } else { "s" };
    panel.draw(Mark::Points(points), style, &format!("{} point{plural}", points.len()));
}

/// Draws ranges in the plane, with one entry in the legend.
pub fn draw_ranges(panel: &mut Panel, ranges: &Ranges, mut label: &str) -> Result<()> {
    for range in ranges.typed::<2>()? {
        let label = std::mem::take(&mut label);
        let mut paint = |mark: Mark<'_>| panel.draw(mark, Style::Range, label);
        let halfspaces = match &**range {
            AnyRange::Region(Region::Halfspace(halfspace)) => std::slice::from_ref(halfspace),
            AnyRange::Region(Region::Polytope(polytope)) => polytope.halfspaces(),
            AnyRange::Simplex(simplex) => simplex.halfspaces(),
            other => {
                let rings = |polygon: &Polygon| -> Vec<Vec<_>> {
                    polygon.parts().map(|rings| rings.map(<[_]>::to_vec).collect()).collect()
                };
                match other.as_polygon() {
                    Some(polygon) => paint(Mark::Polygons(&rings(polygon))),
                    None => paint(Mark::Set(&|point| other.contains(&point))),
                }
                continue;
            }
        };
        let halfplanes: Vec<_> = halfspaces.iter().map(|one| one.hyperplane().rounded()).collect();
        paint(Mark::Halfplanes(&halfplanes));
    }
    Ok(())
}
