//! Pictures of points, cells, ranges, segments and rays in the plane, from plain coordinates.
//!
//! The size of a picture is bounded by its resolution: a million points make a few hundred kilobytes
//! at most. Drawing rounds; it decides no answer.
//!
//! ```
//! use slantwise_io::svg::{Mark, Panel, Style, render};
//!
//! let points = [[0.0, 0.0], [3.0, 1.0], [1.0, 2.0]];
//! let mut panel = Panel::new("Three wells", ["x", "y"], &points);
//! panel.draw(Mark::Halfplanes(&[([1.0, 1.0], 3.0)]), Style::Range, "x + y <= 3");
//! panel.draw(Mark::Points(&points), Style::Data, "wells");
//! assert!(render(&[panel]).contains("x + y &lt;= 3"));
//! ```

mod choropleth;
mod classes;
mod page;
mod path;
mod projection;
mod view;

use std::fmt::{self, Write};

pub(crate) use self::choropleth::{Choropleth, Survey};
pub use self::page::render;
use self::view::{Point, View};

/// Something to draw.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Mark<'a> {
    /// Dots.
    Points(&'a [[f64; 2]]),
    /// Segments, by their ends.
    Segments(&'a [[[f64; 2]; 2]]),
    /// Rays, by origin and direction.
    Rays(&'a [[[f64; 2]; 2]]),
    /// Whole lines `normal · point = offset`.
    Lines(&'a [([f64; 2], f64)]),
    /// Convex cells, by their corners in order. They may overlap.
    Cells(&'a [Vec<[f64; 2]>]),
    /// Polygons, each as rings under the even-odd rule.
    Polygons(&'a [Vec<Vec<[f64; 2]>>]),
    /// The points with `normal · point <= offset` for every one of these.
    Halfplanes(&'a [([f64; 2], f64)]),
    /// The points that pass a test, which is sampled every two pixels.
    Set(&'a dyn Fn([f64; 2]) -> bool),
}

impl fmt::Debug for Mark<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Mark").field(&self.symbol()).finish()
    }
}

impl Mark<'_> {
    fn symbol(&self) -> Symbol {
        match self {
            Self::Points(_) => Symbol::Dot,
            Self::Segments(_) | Self::Rays(_) | Self::Lines(_) => Symbol::Line,
            _ => Symbol::Area,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Symbol {
    Dot,
    Line,
    Area,
}

/// What a mark means, which decides its colour. The colours stay apart under colour blindness.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Style {
    /// The input itself: dark grey.
    Data,
    /// Input that is only context: light grey.
    Faint,
    /// Lines that a structure is built against: thin, in dark grey.
    Guide,
    /// Cells or edges of a structure: blue outlines.
    Structure,
    /// Cells inside a range: blue.
    Inside,
    /// Cells outside a range: grey.
    Outside,
    /// Cells or edges that a range crosses: orange.
    Crossed,
    /// A range or a ray: black.
    Range,
    /// Hits and other results: large, in vermilion.
    Hit,
}

impl Style {
    /// The colour, the opacity of a fill and the width of a line.
    fn paint(self) -> (&'static str, f64, f64) {
        match self {
            Self::Data => ("#3d4450", 0.1, 0.8),
            Self::Faint => ("#a4abb7", 0.1, 0.5),
            Self::Guide => ("#3d4450", 0.0, 0.35),
            Self::Structure => ("#0072b2", 0.07, 0.9),
            Self::Inside => ("#0072b2", 0.28, 0.7),
            Self::Outside => ("#9aa1ac", 0.14, 0.7),
            Self::Crossed => ("#e07b00", 0.45, 0.9),
            Self::Range => ("#111111", 0.04, 1.3),
            Self::Hit => ("#d53e00", 0.3, 2.2),
        }
    }

    fn attributes(self, symbol: Symbol, dot: f64) -> String {
        let (colour, opacity, width) = self.paint();
        match symbol {
            Symbol::Dot => format!(r#"fill="none" stroke="{colour}" stroke-width="{dot}""#),
            Symbol::Line => format!(r#"fill="none" stroke="{colour}" stroke-width="{width}""#),
            Symbol::Area => format!(
                r#"fill="{colour}" fill-opacity="{opacity}" stroke="{colour}" stroke-width="{width}""#
            ),
        }
    }
}

/// One frame with its axes, title and legend. Later marks cover earlier ones.
#[derive(Clone, Debug)]
pub struct Panel {
    title: String,
    axes: [String; 2],
    view: View,
    body: String,
    legend: Vec<(Symbol, Style, String)>,
}

impl Panel {
    /// An empty panel that shows all of `extent`.
    pub fn new(title: &str, axes: [&str; 2], extent: &[[f64; 2]]) -> Self {
        let view = View::around(extent, 640.0);
        Self {
            title: title.to_owned(),
            axes: axes.map(str::to_owned),
            view,
            body: String::new(),
            legend: Vec::new(),
        }
    }

    /// Draws a mark, and adds it to the legend unless `label` is empty. Of over 12,000 cells or
    /// segments that differ visibly, an even sample is drawn, and the legend says so.
    pub fn draw(&mut self, mark: Mark<'_>, style: Style, label: &str) {
        let view = &self.view;
        let ring = |ring: &Vec<Point>| {
            view.clip_ring(ring.iter().map(|&point| view.pixel(point)).collect())
        };
        let segment = |ends: [Point; 2]| view.clip_segment(ends).map(Vec::from);
        let mut dot = 0.0;
        let paths = match mark {
            Mark::Points(points) => {
                let pitch;
                (dot, pitch) = match points.len() {
                    _ if style == Style::Hit => (6.0, 0.5),
                    0..=300 => (4.0, 0.5),
                    301..=3000 => (2.4, 0.5),
                    3001..=30_000 => (1.3, 1.0),
                    _ => (1.5, 1.5),
                };
                vec![(path::dots(points.iter().map(|&point| view.pixel(point)), view, pitch), 1)]
            }
            Mark::Segments(all) => {
                vec![path::shapes(
                    all.iter().filter_map(|ends| segment(ends.map(|end| view.pixel(end)))),
                    false,
                )]
            }
            Mark::Rays(rays) => {
                let ends = |&[origin, direction]: &[Point; 2]| {
                    let (from, stride) = (view.pixel(origin), view.stride(direction));
                    segment([from, [from[0] + stride[0], from[1] + stride[1]]])
                };
                vec![path::shapes(rays.iter().filter_map(ends), false)]
            }
            Mark::Lines(lines) => {
                let ends = |&(normal, offset): &(Point, f64)| {
                    let ([a, b], c) = view.halfplane(normal, offset);
                    let at = |t: f64| {
                        if a.abs() > b.abs() { [(c - b * t) / a, t] } else { [t, (c - a * t) / b] }
                    };
                    segment([at(-1e4), at(1e4)])
                };
                vec![path::shapes(lines.iter().filter_map(ends), false)]
            }
            Mark::Cells(cells) => {
                vec![path::shapes(cells.iter().map(|cell| clockwise(ring(cell))), true)]
            }
            Mark::Polygons(parts) => {
                parts.iter().map(|rings| path::shapes(rings.iter().map(ring), true)).collect()
            }
            Mark::Halfplanes(all) => {
                let cut = |ring: Vec<Point>, &(normal, offset): &(Point, f64)| {
                    view::cut(&ring, view.halfplane(normal, offset))
                };
                vec![path::shapes(std::iter::once(all.iter().fold(view.surround(), cut)), true)]
            }
            Mark::Set(contains) => {
                vec![path::shapes(path::contours(contains, view).into_iter(), true)]
            }
        };
        let rule = if matches!(mark, Mark::Polygons(_) | Mark::Set(_)) {
            r#" fill-rule="evenodd""#
        } else {
            ""
        };
        let _ = write!(self.body, "<g {}{rule}>", style.attributes(mark.symbol(), dot));
        for (data, _) in paths.iter().filter(|(data, _)| !data.is_empty()) {
            let _ = write!(self.body, r#"<path d="{data}"/>"#);
        }
        self.body.push_str("</g>\n");
        if !label.is_empty() {
            let label = match paths.iter().map(|path| path.1).max() {
                Some(stride) if stride > 1 => format!("{label} (1 in {stride} drawn)"),
                _ => label.to_owned(),
            };
            self.legend.push((mark.symbol(), style, label));
        }
    }
}

/// Cells share one path, where opposite windings would cancel in an overlap.
fn clockwise(mut ring: Vec<Point>) -> Vec<Point> {
    let area: f64 =
        ring.iter().zip(ring.iter().cycle().skip(1)).map(|(a, b)| a[0] * b[1] - a[1] * b[0]).sum();
    if area < 0.0 {
        ring.reverse();
    }
    ring
}
