//! The vertices of a convex hull, by one linear program a point (Chan, Corollary 7.11).
//!
//! With the origin inside the hull, `p` is a vertex just if some `y` has `y · p > 1` and
//! `y · q <= 1` for every other point `q`. Each program is tried in `f64`, and ends as soon as it
//! has a proof that survives rounding: a simplex around `p`, or a direction in which `p` is alone on
//! top. Exact arithmetic takes the points on or near the boundary that get neither.

use std::array::from_fn;
use std::sync::Arc;

use slantwise_exact::{Dyadic, Sign, affine_basis};
use slantwise_tree::{Cost, check_points, parallel};

use super::error::Error;
use super::frame::Frame;
use super::guess::{Guess, TOLERANCE, VARIABLES, Vector};
use super::heights::{Ascent, Goal, Heights, best};
use super::program::{Constraint, Program, Vertex};
use super::sieve::outer_rows;
use super::system::{Group, System};
use super::{Build, ROUNDOFF, UNDERFLOW, dot, exact_dot};

/// The rows of the vertices of the points' convex hull, in rising order; of equal points, the
/// lowest row. A point on a facet or an edge is not a vertex. The points may lie in any flat.
///
/// It drops the points that others plainly surround, builds one tree on the rest, and solves at most
/// one linear program a point. No facet is listed, so the cost does not depend on how many there are.
///
/// ```
/// use slantwise_apps::convex::{Error, extreme_points};
///
/// let points = [[0.0, 0.0, 7.0], [1.0, 1.0, 7.0], [2.0, 2.0, 7.0], [2.0, 0.0, 7.0], [0.0, 0.0, 7.0]];
/// let build = |points: &[[f64; 3]]| Ok(slantwise_tree::Chan::default().build(points)?);
/// assert_eq!(extreme_points::<3, Error>(&points, &build)?, [0, 2, 3]);
/// # Ok::<(), Error>(())
/// ```
///
/// # Errors
/// As for [`check_points`], or the builder fails.
pub fn extreme_points<const D: usize, E: From<Error> + Send>(
    points: &[[f64; D]],
    build: Build<'_, D, E>,
) -> Result<Vec<usize>, E> {
    check_points(points).map_err(Error::from)?;
    let rows = distinct_rows(points.as_flattened(), D, outer_rows(points.as_flattened(), D));
    let distinct: Vec<[f64; D]> = rows.iter().map(|&row| points[row]).collect();
    let spanning = affine_basis(&distinct).unwrap_or_default();
    if spanning.len() == rows.len() {
        build(&distinct)?;
        return Ok(rows);
    }
    let (frame, rounded) = Frame::new(distinct.iter().map(|point| &point[..]).collect(), &spanning);
    let padded = |point: &[f64]| from_fn(|i| point.get(i).copied().unwrap_or(0.0));
    let tree = build(&rounded.chunks_exact(frame.rank()).map(padded).collect::<Vec<_>>())?;
    Ok(vertices(&frame, Arc::new(tree), &rows))
}

/// Of some rows, the lowest of each set of equal points, in rising order.
fn distinct_rows(coordinates: &[f64], dimension: usize, rows: Vec<usize>) -> Vec<usize> {
    // Adding zero makes the two zeros one.
    let bits = |row: usize| {
        coordinates[row * dimension..][..dimension].iter().map(|value| (value + 0.0).to_bits())
    };
    let hash = |row| {
        bits(row).fold(0, |h: u64, x| (h ^ x).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29))
    };
    let mut rows: Vec<_> = rows.into_iter().map(|row| (hash(row), row)).collect();
    rows.sort_unstable_by(|a, b| {
        a.0.cmp(&b.0).then_with(|| bits(a.1).cmp(bits(b.1)).then(a.1.cmp(&b.1)))
    });
    rows.dedup_by(|later, first| later.0 == first.0 && bits(later.1).eq(bits(first.1)));
    let mut rows: Vec<usize> = rows.into_iter().map(|(_, row)| row).collect();
    rows.sort_unstable();
    rows
}

/// Points are judged in runs of this many positions. Neighbours need much the same constraints.
const RUN: usize = 2048;

/// How many recent constraints are tried before the tree is asked.
const RECENT: usize = 128;

/// The box of a guess. The points have about unit size.
const WALL: f64 = 1e5;

/// Along a longer direction, a height might overflow.
const FARTHEST: f64 = 1e300;

fn vertices(frame: &Frame<'_>, tree: Arc<dyn Heights>, rows: &[usize]) -> Vec<usize> {
    let group = Group { level: 1.0, duals: tree, rows: (0..rows.len() as u32).collect() };
    let runs = parallel::map((0..rows.len()).step_by(RUN).collect(), |start| {
        let mut judge = Judge {
            frame,
            group: &group,
            recent: Recent { columns: [[0.0; RECENT]; VARIABLES], positions: Vec::new(), next: 0 },
            simplex: None,
        };
        let positions = (start..rows.len().min(start + RUN)).filter(|&at| judge.is_vertex(at));
        positions.map(|at| rows[group.row(at)]).collect::<Vec<_>>()
    });
    let mut vertices = runs.concat();
    vertices.sort_unstable();
    vertices
}

struct Judge<'a> {
    frame: &'a Frame<'a>,
    group: &'a Group,
    recent: Recent,
    /// The simplex that held the last point that was inside.
    simplex: Option<Simplex>,
}

impl<'a> Judge<'a> {
    fn point(&self, position: usize) -> &'a [f64] {
        &self.group.duals.point(position)[..self.frame.rank()]
    }

    fn is_vertex(&mut self, position: usize) -> bool {
        let point = self.point(position);
        if self.simplex.as_ref().is_some_and(|simplex| simplex.surely_holds(point)) {
            return false;
        }
        let mut guess = Guess::new(point, &[WALL; VARIABLES]);
        loop {
            let direction = guess.vertex();
            let height = dot(direction, point);
            if height < 1.0 - TOLERANCE && !guess.rests_on_a_wall() {
                let corners: Vec<_> = guess.labels().map(|at| self.point(at)).collect();
                if self.simplex.insert(Simplex::new(&corners, guess.edges())).surely_holds(point) {
                    return false;
                }
                break;
            }
            let Some(rival) = self.rival(position, direction, height) else { return true };
            let is_violated = dot(direction, self.point(rival)) > 1.0 + TOLERANCE;
            let is_moved = is_violated && guess.pivot(self.point(rival), 1.0, rival);
            if !is_moved || guess.vertex().iter().any(|value| value.abs() > FARTHEST) {
                break;
            }
        }
        self.is_vertex_exactly(position, &guess)
    }

    /// Another point that is high in a direction; none only if this one is surely the highest.
    fn rival(&mut self, position: usize, direction: &[f64], height: f64) -> Option<usize> {
        let floor = height - 64.0 * ROUNDOFF * direction.iter().map(|y| y.abs()).sum::<f64>();
        let known = self.recent.highest(direction, floor.max(1.0 + TOLERANCE), position);
        known.or_else(|| {
            let ascent = Ascent::new(direction, floor - UNDERFLOW, Goal::High);
            let hits =
                self.group.duals.climb(ascent.skipping(Some(position)), &mut Cost::default());
            let rival = best(&hits)?.position;
            self.recent.push(rival, self.point(rival));
            Some(rival)
        })
    }

    fn is_vertex_exactly(&self, position: usize, guess: &Guess<usize>) -> bool {
        let constraint = &|row| Constraint { normal: self.frame.locate(row), offset: Dyadic::ONE };
        let system = System {
            centre: &vec![Dyadic::ZERO; self.frame.rank()],
            groups: std::slice::from_ref(self.group),
            strays: &[],
            constraint,
            skip: Some(position),
        };
        let objective = self.frame.locate(self.group.row(position));
        let exceeds_one = |vertex: &Vertex| {
            exact_dot(&objective, &vertex.far).sign() == Sign::Positive
                || exact_dot(&objective, &vertex.near) > vertex.scale
        };
        let known: Vec<_> = guess.labels().map(|at| constraint(self.group.row(at))).collect();
        let mut program = Program::new(&objective);
        let mut oracle = |vertex: &Vertex| {
            exceeds_one(vertex).then(|| system.violated(vertex, &mut Cost::default())).flatten()
        };
        program.solve(&known, &mut oracle).is_ok() && exceeds_one(&program.vertex)
    }
}

/// The points that the tree gave last, in columns.
struct Recent {
    columns: [[f64; RECENT]; VARIABLES],
    positions: Vec<usize>,
    next: usize,
}

impl Recent {
    fn push(&mut self, position: usize, point: &[f64]) {
        self.columns.iter_mut().zip(point).for_each(|(column, &value)| column[self.next] = value);
        match self.positions.get_mut(self.next) {
            Some(slot) => *slot = position,
            None => self.positions.push(position),
        }
        self.next = (self.next + 1) % RECENT;
    }

    fn highest(&self, direction: &[f64], mut floor: f64, skip: usize) -> Option<usize> {
        let mut heights = [0.0; RECENT];
        for (column, component) in self.columns.iter().zip(direction) {
            heights.iter_mut().zip(column).for_each(|(height, value)| *height += component * value);
        }
        let mut highest = None;
        for (&height, &position) in heights.iter().zip(&self.positions) {
            if height > floor && position != skip {
                (highest, floor) = (Some(position), height);
            }
        }
        highest
    }
}

/// The simplex of the origin and some points, with an approximate inverse of those points.
///
/// Let the points be the rows of `A`, and `A R = I - G`. The weights `w` with `w A = p` satisfy
/// `w = p R + w G`. If the rows of `G` sum to at most `g <= 1/2` in magnitude, then `w` is within
/// `2 g |p R|` of `p R`, in the sum norm.
struct Simplex {
    /// The columns of `-R`.
    edges: [Vector; VARIABLES],
    /// A bound on the rounding in `p R`, in the sum norm, for any of the points.
    rounding: f64,
    /// A bound on `g`.
    defect: f64,
}

impl Simplex {
    fn new(corners: &[&[f64]], edges: &[Vector]) -> Self {
        // Coordinates are at most 2. Each is rounded once, and nine times more in a product.
        let size: f64 = edges.as_flattened().iter().map(|value| value.abs()).sum();
        let rounding = 32.0 * ROUNDOFF * (size + 1.0);
        let mut defect = 0.0;
        for (j, corner) in corners.iter().enumerate() {
            let miss = |(k, edge): (usize, &Vector)| (dot(corner, edge) + f64::from(j == k)).abs();
            defect += edges.iter().enumerate().map(miss).sum::<f64>() + rounding;
        }
        let edges = from_fn(|k| edges.get(k).copied().unwrap_or_default());
        Self { edges, rounding, defect }
    }

    /// Whether the point is surely in the interior, and so is no vertex of the hull.
    fn surely_holds(&self, point: &[f64]) -> bool {
        let error = self.rounding + 4.0 * self.defect;
        let mut total = 0.0;
        for edge in &self.edges[..point.len()] {
            let weight = -dot(point, edge);
            total += if weight > error { weight } else { 1.0 };
        }
        total + error < 1.0
    }
}
