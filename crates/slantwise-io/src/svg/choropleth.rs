//! A map of zones, coloured by a value, with a title and a legend.

use std::collections::HashSet;
use std::fmt::Write;

use super::classes::Classes;
use super::page::{CHARACTER, escape};
use super::path;
use super::projection::{Projection, wrapped};
use super::view::{Point, View};
use crate::{Geometry, Position};

const LONGEST_SIDE: f64 = 960.0;
const MARGIN: f64 = 24.0;
const LEGEND_LINE: f64 = 24.0;
const NO_VALUE: &str = "url(#none)";

/// What must be known of all zones before one is drawn.
#[derive(Debug, Default)]
pub(crate) struct Survey {
    values: Vec<f64>,
    zones: usize,
    /// The lowest and highest corner of each path.
    boxes: Vec<[Point; 2]>,
}

impl Survey {
    pub(crate) fn add(&mut self, geometry: &Geometry, value: Option<f64>) {
        self.values.extend(value);
        self.zones += 1;
        let dots = geometry.points.chunks(1);
        let paths = geometry.polygons.iter().flatten().chain(&geometry.lines).map(Vec::as_slice);
        self.boxes.extend(paths.chain(dots).map(|path| corners(flat(path).into_iter())));
    }
}

fn flat(path: &[Position]) -> Vec<Point> {
    path.iter().map(|&[x, y, _]| [x, y]).collect()
}

fn corners(points: impl Iterator<Item = Point>) -> [Point; 2] {
    points.fold([[f64::INFINITY; 2], [f64::NEG_INFINITY; 2]], |[low, high], [x, y]| {
        [[low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)]]
    })
}

#[derive(Debug)]
pub(crate) struct Choropleth {
    classes: Classes,
    projection: Projection,
    spherical: bool,
    view: View,
    zones: usize,
    /// The elements of each class, and last those of the zones without a value.
    layers: Vec<String>,
    /// The pixels that have a dot. A second would not be seen.
    dotted: HashSet<[i32; 2]>,
}

impl Choropleth {
    pub(crate) fn new(survey: Survey, is_degrees: bool, spherical: bool) -> Self {
        let Survey { values, zones, boxes } = survey;
        let projection = match is_degrees {
            true => Projection::for_degrees(
                corners(boxes.iter().flatten().copied()),
                corners(boxes.iter().flat_map(|corners| wrapped(corners))),
            ),
            false => Projection::Plane,
        };
        let outlines = boxes.iter().flat_map(|&[low, high]| {
            let outline = [low, [high[0], low[1]], high, [low[0], high[1]], low];
            [projection.path(&outline, false), projection.path(&outline, spherical)].concat()
        });
        let classes = Classes::new(values);
        Self {
            view: View::to_scale(corners(outlines), LONGEST_SIDE),
            layers: vec![String::new(); classes.labels.len() + 1],
            dotted: HashSet::new(),
            classes,
            projection,
            spherical,
            zones,
        }
    }

    /// `tip` is shown when the pointer rests on the zone.
    pub(crate) fn draw(&mut self, geometry: &Geometry, value: Option<f64>, tip: &str) {
        let pixels = |path: &[Position]| -> Vec<Point> {
            let image = self.projection.path(&flat(path), self.spherical);
            image.into_iter().map(|point| self.view.pixel(point)).collect()
        };
        let class = value.map_or(self.classes.labels.len(), |value| self.classes.of(value));
        let (layer, tip) = (&mut self.layers[class], escape(tip, 200));
        if !geometry.polygons.is_empty() {
            let mut data = String::new();
            for rings in &geometry.polygons {
                path::polygon(&mut data, rings.iter().map(|ring| pixels(ring)));
            }
            let _ = writeln!(layer, r#"<path d="{data}"><title>{tip}</title></path>"#);
        }
        if !geometry.lines.is_empty() {
            let (data, _) = path::shapes(geometry.lines.iter().map(|line| pixels(line)), false);
            let style = r#"stroke="currentColor" stroke-width="1.5" fill="none""#;
            let _ = writeln!(layer, r#"<path d="{data}" {style}><title>{tip}</title></path>"#);
        }
        for dot in geometry.points.chunks(1).flat_map(pixels) {
            let [x, y] = dot.map(|value| value.round() as i32);
            if self.dotted.insert([x / 2, y / 2]) {
                let _ = writeln!(
                    layer,
                    r#"<circle cx="{x}" cy="{y}" r="3"><title>{tip}</title></circle>"#
                );
            }
        }
    }

    /// `name` is that of the value. Without one, all zones look alike and there is no legend.
    pub(crate) fn render(self, title: &str, name: Option<&str>) -> String {
        let labels = self.classes.labels.iter().map(String::as_str);
        let mut entries: Vec<_> =
            labels.enumerate().map(|(class, label)| (self.classes.colour(class), label)).collect();
        entries.push((if name.is_some() { NO_VALUE } else { "#48b0be" }.to_owned(), "no value"));

        let mut zones = String::new();
        for ((paint, _), layer) in entries.iter().zip(&self.layers) {
            let line = if paint == NO_VALUE { "#9aa1ac" } else { paint };
            let _ = writeln!(zones, "<g fill=\"{paint}\" color=\"{line}\">\n{layer}</g>");
        }
        if self.layers.last().is_some_and(String::is_empty) {
            entries.pop();
        }
        entries.truncate(if name.is_some() { entries.len() } else { 0 });
        // The highest class is on top, and the zones without a value stay last.
        entries[..self.classes.labels.len()].reverse();

        let name = escape(name.unwrap_or_default(), 28);
        let mut legend = format!(r#"<text y="14" font-weight="bold">{name}</text>"#);
        let mut legend_width = 1.1 * CHARACTER * name.chars().count() as f64;
        for (line, (paint, label)) in entries.iter().enumerate() {
            let y = LEGEND_LINE * (line + 1) as f64;
            let _ = write!(
                legend,
                r##"
<rect y="{y}" width="26" height="18" fill="{paint}" stroke="#5b6470" stroke-width="0.5"/><text x="34" y="{}">{label}</text>"##,
                y + 14.0
            );
            legend_width = legend_width.max(34.0 + CHARACTER * label.chars().count() as f64);
        }

        let [across, down] = self.view.size;
        let top = if title.is_empty() { MARGIN } else { 60.0 };
        let legend_height = LEGEND_LINE * (entries.len() + 1) as f64;
        let left = 2.0 * MARGIN + across;
        let legend_top = top + ((down - legend_height) / 2.0).max(0.0).round();
        let width = (left + legend_width + MARGIN).ceil().max(480.0);
        let height = top + down.max(legend_height) + MARGIN;
        let title = escape(title, ((width - 2.0 * MARGIN) / 12.0) as usize);
        // Borders thin out as zones multiply, or they would be all that is seen.
        let border = (8.0 / (self.zones as f64).sqrt()).clamp(0.02, 0.6);
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" role="img" font-family="Helvetica, Arial, DejaVu Sans, sans-serif" font-size="14" fill="#22262d">
<title>{title}</title>
<pattern id="none" width="5" height="5" patternUnits="userSpaceOnUse" patternTransform="rotate(45)"><rect width="5" height="5" fill="#f1f2f4"/><rect width="1.2" height="5" fill="#b4bac3"/></pattern>
<rect width="{width}" height="{height}" fill="#fff"/>
<text x="{MARGIN}" y="40" font-size="20" font-weight="bold">{title}</text>
<g transform="translate({MARGIN} {top})" stroke="#5b6470" stroke-width="{border:.2}" stroke-linejoin="round">
{zones}</g>
<g transform="translate({left} {legend_top})">{legend}</g>
</svg>
"##
        )
    }
}
