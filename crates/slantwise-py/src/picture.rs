//! A planar index as SVG: its points, a layer of its cells, and any ranges.

use slantwise::{Ball, Enclosure, Range, Tree};
use slantwise_io::svg::{Mark, Panel, Style, render};

use crate::failure::Result;
use crate::ranges::{Kind, Packed};

/// A notebook keeps every picture, so these are fewer than `slantwise plot` draws.
const MOST_CELLS: usize = 300;
const MOST_DOTS: usize = 5000;

pub(crate) fn draw(tree: &Tree<2>, ranges: &[Packed<'_>], columns: &[String; 2]) -> Result<String> {
    let layers = tree.layers();
    let layer = layers.iter().rfind(|layer| layer.len() <= MOST_CELLS).into_iter().flatten();
    let cells: Vec<_> = layer.map(|cell| outline(&cell.enclosure())).collect();
    // Positions follow the tree, so an even step thins every cell alike.
    let step = tree.len().div_ceil(MOST_DOTS).max(1);
    let dots: Vec<[f64; 2]> = tree.points().iter().copied().step_by(step).collect();

    let title = format!("{} points", tree.len());
    let mut panel = Panel::new(&title, [&columns[0], &columns[1]], tree.points());
    panel.draw(Mark::Points(&dots), Style::Data, &format!("{} shown", dots.len()));
    panel.draw(Mark::Cells(&cells), Style::Structure, &format!("{} cells", cells.len()));
    for (row, range) in ranges.iter().enumerate() {
        let label = if row == 0 { "range" } else { "" };
        let mut paint = |mark: Mark<'_>| panel.draw(mark, Style::Range, label);
        trace(range, columns, &mut paint).map_err(|failure| failure.in_row(row))?;
    }
    Ok(render(&[panel]))
}

fn outline(Enclosure { centre, axes: [u, v], .. }: &Enclosure<2>) -> Vec<[f64; 2]> {
    let corner = |(s, t): (f64, f64)| [0, 1].map(|i| centre[i] + s * u[i] + t * v[i]);
    [(1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)].map(corner).to_vec()
}

fn trace(range: &Packed<'_>, columns: &[String], paint: &mut dyn FnMut(Mark<'_>)) -> Result<()> {
    match range.kind {
        Kind::Halfspace => paint(Mark::Halfplanes(&[range.vector_and_number()])),
        Kind::Simplex => paint(Mark::Cells(&[range.vertices()])),
        Kind::Ball => {
            let (centre, radius) = range.vector_and_number();
            let ball = Ball::new(centre, radius)?;
            paint(Mark::Set(&|point| ball.contains(&point)));
        }
        Kind::Expression => {
            let region = range.region::<2>(columns)?;
            paint(Mark::Set(&|point| region.contains(&point)));
        }
        Kind::Wkb | Kind::Wkt => paint(Mark::Polygons(&range.parts()?)),
    }
    Ok(())
}
