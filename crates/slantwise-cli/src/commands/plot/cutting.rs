//! A cutting of lines through the points, such as a builder makes of its test set.

use slantwise_cuttings::{Cell, Construction, Cutting, Piece, test_set};
use slantwise_io::svg::{Mark, Panel, Style};
use slantwise_query::picture::draw_points;

use super::{Dots, Plot};
use crate::failure::{Failure, Result};
use crate::progress::Progress;

pub(super) fn draw(plot: &Plot, Dots { points: dots, axes }: Dots<'_>, r: usize) -> Result<Panel> {
    let (_progress, seed) = (Progress::start("cutting", None), plot.index.seed);
    let lines = test_set::sampled_tuples(dots, plot.lines, seed).map_err(Failure::data)?;
    let builder = Cutting::builder(&lines).inside(Cell::enclosing(dots).map_err(Failure::data)?);
    let cutting = builder
        .construction(Construction::Randomised { seed })
        .build(r as f64)
        .map_err(Failure::data)?;
    let corners =
        |piece: &Piece<2>| piece.cell().vertices().map(|vertex| vertex.rounded()).collect();
    let triangles: Vec<Vec<[f64; 2]>> = cutting.pieces().iter().map(corners).collect();

    let mut panel =
        Panel::new(&format!("A (1/{r})-cutting: {} triangles", triangles.len()), axes, dots);
    draw_points(&mut panel, dots, Style::Faint);
    panel.draw(Mark::Cells(&triangles), Style::Structure, "triangles");
    let rounded: Vec<_> = lines.iter().map(|line| line.rounded()).collect();
    panel.draw(Mark::Lines(&rounded), Style::Guide, &format!("{} lines", lines.len()));
    let most = cutting.pieces().iter().map(|piece| piece.conflict_list().len()).max().unwrap_or(0);
    let worst = cutting.pieces().iter().filter(|piece| piece.conflict_list().len() == most);
    panel.draw(
        Mark::Cells(&worst.map(corners).collect::<Vec<_>>()),
        Style::Crossed,
        &format!("crossed by the most lines: {most}"),
    );
    Ok(panel)
}
