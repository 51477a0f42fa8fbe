//! A polygon's window on the map, cut into tiles where positions come.
//!
//! A search of the chains reads some thirty places in memory. A tile keeps together the few edges
//! that may touch it, and knows the side of one point, its *anchor*. Another point is on that side
//! unless the arc between them crosses an odd number of those edges.

use std::ops::ControlFlow::{Break, Continue};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicIsize, Ordering::Relaxed};

use slantwise_geometry::{Enclosure, Range, Relation};

use super::SphericalPolygon;
use super::arc::{GreatCircle, may_touch};
use super::cone::Cone;
use crate::degrees::{Window, overlap, patch};
use crate::unit_vector;
use crate::vector::{Vector, dot};

/// A tile with more edges than this is cut into `SIDE` by `SIDE`.
const MOST_EDGES: usize = 16;
const SIDE: usize = 8;

/// Degrees. No smaller tile is cut, since many edges may meet in one place.
const SMALLEST: f64 = 1e-6;

/// The tiles may take this much memory for each vertex. Those made later search the chains.
const BYTES_A_VERTEX: usize = 256;

#[derive(Debug)]
pub(crate) struct Tiles {
    top: OnceLock<Tile>,
    bytes_left: AtomicIsize,
}

#[derive(Debug)]
enum Tile {
    Uniform(bool),
    /// Part after part.
    Edges(Box<[Edge]>),
    Cut(Box<[OnceLock<Tile>; SIDE * SIDE]>),
    Unindexed,
}

/// An edge with the anchor on its left.
#[derive(Clone, Copy, Debug)]
struct Edge {
    ends: [Vector; 2],
    /// For the last edge of a part, whether the part holds the anchor.
    closes: Option<bool>,
}

/// The slice of a window that a coordinate falls in. It never falls as the coordinate rises.
#[inline]
fn slice((lower, upper): Window, axis: usize, value: f64) -> usize {
    (((value - lower[axis]) / (upper[axis] - lower[axis]) * SIDE as f64) as usize).min(SIDE - 1)
}

/// Holds every position of the window that falls in these slices, whatever [`slice`] rounded.
#[inline]
fn child(window: Window, slices: [usize; 2]) -> Window {
    let (lower, upper) = window;
    let at = |i: usize, slice: usize| lower[i] + (upper[i] - lower[i]) / SIDE as f64 * slice as f64;
    let low = [0, 1].map(|i| at(i, slices[i]) - 1e-12);
    overlap(window, (low, [0, 1].map(|i| at(i, slices[i] + 1) + 1e-12)))
}

/// Off the middle, where the vertices of round numbers are.
#[inline]
fn anchor((lower, upper): Window) -> Option<Vector> {
    unit_vector([0, 1].map(|i| lower[i] + [0.487_123, 0.509_717][i] * (upper[i] - lower[i]))).ok()
}

/// Whether a unit vector of a tile is inside; `None` if rounding leaves that in doubt.
#[inline]
fn holds(edges: &[Edge], anchor: Vector, point: Vector) -> Option<bool> {
    let way = GreatCircle::through(anchor, point);
    let (mut is_sure, mut odd, mut inside) = (true, false, false);
    for &Edge { ends: [a, b], closes } in edges {
        let circle = GreatCircle::through(a, b);
        let (height, from, to) =
            (dot(circle.normal, point), dot(way.normal, a), dot(way.normal, b));
        is_sure &=
            (height.abs() > circle.error) & (from.abs() > way.error) & (to.abs() > way.error);
        odd ^= (height < 0.0) & (from < 0.0) & (to > 0.0);
        if let Some(holds_anchor) = closes {
            inside |= holds_anchor != std::mem::take(&mut odd);
        }
    }
    is_sure.then_some(inside)
}

impl Tiles {
    /// `None` for a polygon whose chains are as quick.
    pub(crate) fn new(polygon: &SphericalPolygon) -> Option<Self> {
        let vertices = polygon.chains.vertices.len();
        let bytes = vertices.saturating_mul(BYTES_A_VERTEX).try_into().unwrap_or(isize::MAX);
        (vertices >= 64).then(|| Self { top: OnceLock::new(), bytes_left: AtomicIsize::new(bytes) })
    }

    /// Whether the polygon holds a position of its window.
    #[inline]
    pub(crate) fn contains(
        &self,
        polygon: &SphericalPolygon,
        mut window: Window,
        at: [f64; 2],
    ) -> bool {
        let mut tile = &self.top;
        let edges = loop {
            match tile.get_or_init(|| self.make(polygon, window)) {
                Tile::Uniform(inside) => return *inside,
                Tile::Edges(edges) => break Some(edges),
                Tile::Unindexed => break None,
                Tile::Cut(children) => {
                    let slices = [0, 1].map(|i| slice(window, i, at[i]));
                    (tile, window) =
                        (&children[slices[1] * SIDE + slices[0]], child(window, slices));
                }
            }
        };
        unit_vector(at).is_ok_and(|point| {
            let quickly = edges.and_then(|edges| holds(edges, anchor(window)?, point));
            quickly.unwrap_or_else(|| polygon.contains(&point))
        })
    }

    /// Where the positions of a box within the polygon's window lie.
    pub(crate) fn classify(
        &self,
        polygon: &SphericalPolygon,
        window: Window,
        asked: Window,
    ) -> Relation {
        self.settle(polygon, (&self.top, window), asked).map_or(Relation::Crossed, |inside| {
            if inside { Relation::Inside } else { Relation::Outside }
        })
    }

    /// Whether the part of a box that is in a tile is inside, if it is surely on one side.
    fn settle(
        &self,
        polygon: &SphericalPolygon,
        (tile, window): (&OnceLock<Tile>, Window),
        asked: Window,
    ) -> Option<bool> {
        let asked = overlap(asked, window);
        match tile.get_or_init(|| self.make(polygon, window)) {
            Tile::Uniform(inside) => Some(*inside),
            _ if asked == window => None,
            Tile::Edges(edges) => {
                let enclosure = patch(asked)?;
                let cone = Cone::around_enclosure(&enclosure);
                let is_clear =
                    |edge: &Edge| !may_touch(edge.ends[0], edge.ends[1], &enclosure, &cone);
                (cone.is_convex() && edges.iter().all(is_clear)).then_some(())?;
                holds(edges, anchor(window)?, enclosure.centre)
            }
            Tile::Unindexed => match polygon.classify(&patch(asked)?) {
                Relation::Crossed => None,
                relation => Some(relation == Relation::Inside),
            },
            Tile::Cut(children) => {
                let slices = |i: usize| slice(window, i, asked.0[i])..=slice(window, i, asked.1[i]);
                let mut sides =
                    slices(1).flat_map(|y| slices(0).map(move |x| [x, y])).map(|[x, y]| {
                        self.settle(
                            polygon,
                            (&children[y * SIDE + x], child(window, [x, y])),
                            asked,
                        )
                    });
                let first = sides.next()??;
                sides.all(|side| side == Some(first)).then_some(first)
            }
        }
    }

    #[cold]
    fn make(&self, polygon: &SphericalPolygon, window: Window) -> Tile {
        if self.bytes_left.load(Relaxed) <= 0 {
            return Tile::Unindexed;
        }
        let whole = patch(window).zip(anchor(window));
        let tile = whole.and_then(|(enclosure, anchor)| gather(polygon, &enclosure, anchor));
        let tile =
            tile.unwrap_or_else(|| match (0..2).any(|i| window.1[i] - window.0[i] > SMALLEST) {
                true => Tile::Cut(Box::new([const { OnceLock::new() }; SIDE * SIDE])),
                false => Tile::Unindexed,
            });
        let bytes = match &tile {
            Tile::Edges(edges) => size_of_val(&**edges),
            Tile::Cut(children) => size_of_val(&**children),
            _ => 0,
        };
        self.bytes_left.fetch_sub(bytes as isize, Relaxed);
        tile
    }
}

/// The tile of an enclosure; `None` if it has too many edges, or one in line with the anchor.
fn gather(polygon: &SphericalPolygon, enclosure: &Enclosure<3>, anchor: Vector) -> Option<Tile> {
    let cone = Some(Cone::around_enclosure(enclosure)).filter(Cone::is_convex)?;
    let (mut edges, mut is_covered) = (Vec::<Edge>::new(), false);
    let ended = polygon.parts.near(&cone, &mut |part| {
        let before = edges.len();
        polygon.edges_touching(part, enclosure, &cone, &mut |a, b| {
            let circle = GreatCircle::through(a, b);
            let height = dot(circle.normal, anchor);
            edges.push(Edge { ends: if height > 0.0 { [a, b] } else { [b, a] }, closes: None });
            if edges.len() > MOST_EDGES || height.abs() <= circle.error {
                Break(())
            } else {
                Continue(())
            }
        })?;
        let holds_anchor = polygon.part_contains(part, &anchor, anchor);
        match edges[before..].last_mut() {
            Some(last) => last.closes = Some(holds_anchor),
            None => is_covered |= holds_anchor,
        }
        Continue(())
    });
    if is_covered {
        return Some(Tile::Uniform(true));
    }
    ended.continue_value()?;
    Some(if edges.is_empty() { Tile::Uniform(false) } else { Tile::Edges(edges.into()) })
}
