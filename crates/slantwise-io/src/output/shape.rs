//! Figures as well-known binary, and what a set of them spans.

use super::Figure;

/// The kinds of geometry that a figure can be, as WKB numbers and names them.
const TYPES: [(u32, &str); 5] =
    [(1, "Point"), (2, "LineString"), (3, "Polygon"), (5, "MultiLineString"), (6, "MultiPolygon")];

/// The types and the bounding box of some figures.
#[derive(Clone, Copy, Debug)]
pub(super) struct Extent {
    /// A bit for each WKB type in the plane, then one for each with heights.
    types: [u8; 2],
    /// West, south, east and north.
    bounds: [f64; 4],
}

impl Default for Extent {
    fn default() -> Self {
        let far = f64::INFINITY;
        Self { types: [0; 2], bounds: [far, far, -far, -far] }
    }
}

impl Extent {
    pub(super) fn merge(&mut self, other: &Self) {
        self.types = [self.types[0] | other.types[0], self.types[1] | other.types[1]];
        self.widen(other.bounds);
    }

    fn widen(&mut self, [west, south, east, north]: [f64; 4]) {
        let [a, b, c, d] = self.bounds;
        self.bounds = [a.min(west), b.min(south), c.max(east), d.max(north)];
    }

    pub(super) fn bounds(&self) -> Option<[f64; 4]> {
        self.bounds.iter().all(|bound| bound.is_finite()).then_some(self.bounds)
    }

    /// The name of each type that occurs, and whether it has heights.
    pub(super) fn types(&self) -> Vec<(&'static str, bool)> {
        let all = [false, true].into_iter().flat_map(|z| TYPES.map(|(code, name)| (code, name, z)));
        let found = all.filter(|&(code, _, z)| self.types[usize::from(z)] >> code & 1 == 1);
        found.map(|(_, name, z)| (name, z)).collect()
    }
}

/// Appends a figure as little-endian ISO WKB, and returns its extent. Appends nothing for a figure
/// that is not in two or three dimensions.
pub(super) fn write_wkb(out: &mut Vec<u8>, figure: Figure<'_>) -> Extent {
    let mut wkb = Wkb { out, extent: Extent::default() };
    let (code, dimension) = match figure {
        Figure::Point(point) => (1, point.len()),
        Figure::Segment(a, b) if a.len() == b.len() => (2, a.len()),
        Figure::Lines([_]) => (2, 2),
        Figure::Lines([_, ..]) => (5, 2),
        Figure::Polygons([_]) => (3, 2),
        Figure::Polygons([_, ..]) => (6, 2),
        _ => (0, 0),
    };
    if !matches!(dimension, 2 | 3) {
        return wkb.extent;
    }
    wkb.extent.types[dimension - 2] = 1 << code;
    wkb.start(code + 1000 * (dimension - 2));
    match figure {
        Figure::None => {}
        Figure::Point(point) => wkb.position(point),
        Figure::Segment(a, b) => {
            wkb.count(2);
            wkb.position(a);
            wkb.position(b);
        }
        Figure::Lines([line]) => wkb.path(line),
        Figure::Lines(lines) => {
            wkb.count(lines.len());
            for line in lines {
                wkb.start(2);
                wkb.path(line);
            }
        }
        Figure::Polygons([rings]) => wkb.polygon(rings),
        Figure::Polygons(parts) => {
            wkb.count(parts.len());
            for rings in parts {
                wkb.start(3);
                wkb.polygon(rings);
            }
        }
    }
    wkb.extent
}

struct Wkb<'a> {
    out: &'a mut Vec<u8>,
    extent: Extent,
}

impl Wkb<'_> {
    fn start(&mut self, code: usize) {
        self.out.push(1);
        self.count(code);
    }

    fn count(&mut self, count: usize) {
        self.out.extend((count as u32).to_le_bytes());
    }

    fn position(&mut self, position: &[f64]) {
        self.extent.widen([position[0], position[1], position[0], position[1]]);
        self.out.extend(position.iter().flat_map(|value| value.to_le_bytes()));
    }

    fn polygon(&mut self, rings: &[Vec<[f64; 2]>]) {
        self.count(rings.len());
        wound(rings).iter().for_each(|ring| self.path(ring));
    }

    fn path(&mut self, positions: &[[f64; 2]]) {
        self.count(positions.len());
        positions.iter().for_each(|position| self.position(position));
    }
}

/// Closed rings: the first anticlockwise, the holes clockwise.
pub(super) fn wound(rings: &[Vec<[f64; 2]>]) -> Vec<Vec<[f64; 2]>> {
    let wind = |(at, ring): (usize, &Vec<[f64; 2]>)| {
        let mut ring = ring.clone();
        let Some(&[x, y]) = ring.first() else { return ring };
        while ring.len() < 4 || ring.last() != Some(&[x, y]) {
            ring.push([x, y]);
        }
        let area: f64 = ring
            .windows(2)
            .map(|edge| (edge[0][0] - x) * (edge[1][1] - y) - (edge[1][0] - x) * (edge[0][1] - y))
            .sum();
        if (area < 0.0) == (at == 0) {
            ring.reverse();
        }
        ring
    };
    rings.iter().enumerate().map(wind).collect()
}
