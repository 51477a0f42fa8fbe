//! Log-log plots with fitted exponents.

use std::ops::Range;

use anyhow::{Result, ensure};
use plotters::prelude::*;

use crate::{Table, rounded};

/// Okabe and Ito's colours, which stay apart for colour-blind readers.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];

/// The exponent `e` of the least-squares fit of `y = c x^e` on logarithmic axes.
pub fn fitted_exponent(points: &[(f64, f64)]) -> f64 {
    let centre = points.iter().map(|(x, _)| x.ln()).sum::<f64>() / points.len() as f64;
    let covariance: f64 = points.iter().map(|(x, y)| (x.ln() - centre) * y.ln()).sum();
    covariance / points.iter().map(|(x, _)| (x.ln() - centre).powi(2)).sum::<f64>()
}

/// Series of positive figures on logarithmic axes. The legend gives each one's fitted exponent.
#[derive(Clone, Debug)]
pub struct Plot {
    title: String,
    x_label: String,
    y_label: String,
    series: Vec<(String, Vec<(f64, f64)>)>,
}

impl Plot {
    /// A plot with no series yet.
    pub fn new(title: &str, x_label: &str, y_label: &str) -> Self {
        let [title, x_label, y_label] = [title, x_label, y_label].map(str::to_owned);
        Self { title, x_label, y_label, series: Vec::new() }
    }

    /// Adds a series of `(x, y)` in rising order of `x`, and returns its fitted exponent.
    pub fn series(&mut self, name: &str, points: &[(f64, f64)]) -> f64 {
        self.series.push((name.to_owned(), points.to_vec()));
        fitted_exponent(points)
    }

    pub(crate) fn title(&self) -> &str {
        &self.title
    }

    fn points(&self) -> impl Iterator<Item = (f64, f64)> {
        self.series.iter().flat_map(|(_, points)| points).copied()
    }

    pub(crate) fn table(&self) -> Table {
        let mut xs: Vec<f64> = self.points().map(|(x, _)| x).collect();
        xs.sort_by(f64::total_cmp);
        xs.dedup();
        let names = self.series.iter().map(|(name, _)| name);
        let mut table = Table::new([&self.x_label].into_iter().chain(names));
        for x in xs {
            let cells = self.series.iter().map(|(_, points)| {
                points.iter().find(|point| point.0 == x).map_or(String::new(), |p| rounded(p.1))
            });
            table.row([rounded(x)].into_iter().chain(cells));
        }
        let fits = self.series.iter().map(|(_, points)| format!("{:.3}", fitted_exponent(points)));
        table.row(["fitted exponent".to_owned()].into_iter().chain(fits));
        table
    }

    pub(crate) fn svg(&self) -> Result<String> {
        ensure!(
            !self.series.is_empty() && self.points().all(|(x, y)| x > 0.0 && y > 0.0),
            "the plot \"{}\" needs positive figures",
            self.title
        );
        let mut svg = String::new();
        self.draw(&SVGBackend::with_string(&mut svg, (760, 480)).into_drawing_area())?;
        Ok(svg)
    }

    fn draw(&self, area: &DrawingArea<SVGBackend<'_>, plotters::coord::Shift>) -> Result<()> {
        let (xs, ys): (Vec<f64>, Vec<f64>) = self.points().unzip();
        let font = ("sans-serif", 16);
        area.fill(&WHITE)?;
        let mut chart = ChartBuilder::on(area)
            .caption(&self.title, ("sans-serif", 21))
            .margin(20)
            .x_label_area_size(48)
            .y_label_area_size(80)
            .build_cartesian_2d(span(&xs, 1.3).log_scale(), span(&ys, 2.0).log_scale())?;
        let label = |&value: &f64| rounded(value);
        chart
            .configure_mesh()
            .x_desc(&self.x_label)
            .y_desc(&self.y_label)
            .x_label_formatter(&label)
            .y_label_formatter(&label)
            .label_style(font)
            .light_line_style(BLACK.mix(0.04))
            .draw()?;
        for ((name, points), &colour) in self.series.iter().zip(COLOURS.iter().cycle()) {
            let stroke = colour.stroke_width(2);
            chart.draw_series(points.iter().map(|&at| Circle::new(at, 3, colour.filled())))?;
            chart
                .draw_series(LineSeries::new(points.iter().copied(), stroke))?
                .label(format!("{name}: exponent {:.2}", fitted_exponent(points)))
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], stroke));
        }
        chart
            .configure_series_labels()
            .position(SeriesLabelPosition::UpperLeft)
            .label_font(font)
            .background_style(WHITE.mix(0.85))
            .draw()?;
        Ok(area.present()?)
    }
}

/// The range of the values, widened at both ends by a factor.
fn span(values: &[f64], room: f64) -> Range<f64> {
    let least = values.iter().copied().fold(f64::INFINITY, f64::min);
    least / room..values.iter().copied().fold(0.0, f64::max) * room
}

#[cfg(test)]
mod tests {
    use super::Plot;

    #[test]
    fn the_legend_has_the_exponent_of_a_power_law() {
        let mut plot = Plot::new("Title", "n", "nodes");
        let points = [1e4, 1e5, 1e7].map(|n: f64| (n, 3.0 * n.powf(0.75)));
        assert!((plot.series("a < b", &points) - 0.75).abs() < 1e-12);
        assert!(plot.svg().unwrap().contains("a &lt; b: exponent 0.75"));
        plot.series("zero", &[(1.0, 0.0), (2.0, 1.0)]);
        assert!(plot.svg().is_err());
    }
}
