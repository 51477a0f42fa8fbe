//! The polytope's queries, with the dimension known only at run time.

use slantwise_exact::{Dyadic, Sign};
use slantwise_tree::Cost;

use super::Exit;
use crate::convex::centre::{centre, median_size};
use crate::convex::error::{Error, check_query};
use crate::convex::guess::{Guess, TOLERANCE};
use crate::convex::heights::{Ascent, Goal, best, rounded_direction};
use crate::convex::program::{Constraint, Program, TIGHT, Vertex};
use crate::convex::system::{Group, System};
use crate::convex::{dot, exact, exact_dot, exact_value};

/// The box of a guess is this many times larger than the distance to a typical halfspace.
const ROOM: f64 = 1e6;

#[derive(Clone, Debug)]
pub(super) struct Solver {
    /// Rows of a normal and an offset.
    table: Vec<f64>,
    centre: Vec<Dyadic>,
    /// The half-widths of the box in which guesses are made.
    walls: Vec<f64>,
    groups: Vec<Group>,
    strays: Vec<u32>,
}

/// The dual points of one level, waiting for their tree.
pub(super) struct Duals {
    pub(super) level: f64,
    pub(super) coordinates: Vec<f64>,
    pub(super) rows: Vec<u32>,
}

pub(super) enum Outcome {
    Optimal(f64, Vec<f64>),
    Unbounded,
    Infeasible,
}

impl Solver {
    /// The solver is complete when a group has been added for each of the levels returned.
    pub(super) fn new(table: Vec<f64>, dimension: usize) -> Result<(Self, Vec<Duals>), Error> {
        let width = dimension + 1;
        if let Some(at) = table.iter().position(|value| !value.is_finite()) {
            let (row, column, value) = (at / width, at % width, table[at]);
            return Err(Error::NonFiniteHalfspace { row, column, value });
        }
        let centre = exact(&centre(&table, dimension));
        let empty = |level| Duals { level, coordinates: Vec::new(), rows: Vec::new() };
        let (mut levels, mut strays) = ([-1.0, 0.0, 1.0].map(empty), Vec::new());
        for (entries, row) in table.chunks_exact(width).zip(0..=u32::MAX) {
            let (normal, offset) = (&entries[..dimension], entries[dimension]);
            if offset >= 0.0 && normal.iter().all(|&value| value == 0.0) {
                continue;
            }
            let slack = exact_value(offset) - exact_dot(&exact(normal), &centre);
            let dual = dual_point(normal, &slack.abs());
            if dual.iter().all(|value| value.is_finite()) {
                let duals = &mut levels[(slack.sign() as i8 + 1) as usize];
                duals.coordinates.extend(dual);
                duals.rows.push(row);
            } else {
                strays.push(row);
            }
        }
        let wall = |axis: usize| {
            let column = levels[2].coordinates.iter().skip(axis).step_by(dimension);
            (ROOM / median_size(column.copied()).unwrap_or(1.0)).min(f64::MAX)
        };
        let walls = (0..dimension).map(wall).collect();
        let levels = levels.into_iter().filter(|duals| !duals.rows.is_empty()).collect();
        Ok((Self { table, centre, walls, groups: Vec::new(), strays }, levels))
    }

    pub(super) fn add(&mut self, group: Group) {
        self.groups.push(group);
    }

    pub(super) fn table(&self) -> &[f64] {
        &self.table
    }

    fn constraint(&self, row: usize) -> Constraint {
        let dimension = self.centre.len();
        let entries = &self.table[row * (dimension + 1)..];
        Constraint { normal: exact(&entries[..dimension]), offset: exact_value(entries[dimension]) }
    }

    fn ask<T>(&self, question: impl FnOnce(&System<'_>) -> T) -> T {
        let Self { centre, groups, strays, .. } = self;
        let constraint = &|row| self.constraint(row);
        question(&System { centre, groups, strays, constraint, skip: None })
    }

    fn violated(&self, vertex: &Vertex, cost: &mut Cost) -> Option<Constraint> {
        self.ask(|system| system.violated(vertex, cost))
    }

    /// The lowest row that passes a test, among those that are violated or tight at a vertex.
    fn lowest_touching(
        &self,
        vertex: &Vertex,
        test: &dyn Fn(&Constraint) -> bool,
        cost: &mut Cost,
    ) -> usize {
        let mut rows = self.ask(|system| system.touching(vertex, cost));
        rows.sort_unstable();
        let found = rows.into_iter().find(|&row| test(&self.constraint(row)));
        found.expect("a shortlist holds every constraint that is violated or tight")
    }

    pub(super) fn contains(&self, point: &[f64], cost: &mut Cost) -> Result<bool, Error> {
        check_query("point", point)?;
        Ok(self.violated(&Vertex::at(point), cost).is_none())
    }

    /// Pulls the end of the ray back to each constraint that it violates, until there is none.
    pub(super) fn shoot(
        &self,
        origin: &[f64],
        direction: &[f64],
        cost: &mut Cost,
    ) -> Result<Option<Exit>, Error> {
        check_query("origin", origin)?;
        check_query("direction", direction)?;
        let start = Vertex::at(origin);
        if self.violated(&start, cost).is_some() {
            let row = self.lowest_touching(&start, &|constraint| start.violates(constraint), cost);
            return Err(Error::OriginOutside { row });
        }
        let ray = Vertex { far: exact(direction), ..start };
        let Some(first) = self.violated(&ray, cost) else { return Ok(None) };
        let (t, end) = self.slide(&ray, ray.reach(&first), cost);
        let is_exit =
            |constraint: &Constraint| end.excess(constraint) == TIGHT && ray.violates(constraint);
        Ok(Some(Exit { row: self.lowest_touching(&end, &is_exit, cost), t: ratio(&t.0, &t.1) }))
    }

    /// The feasible point of a line that is nearest to a start, with its parameter. The line must
    /// meet the polytope.
    fn slide(
        &self,
        line: &Vertex,
        mut t: (Dyadic, Dyadic),
        cost: &mut Cost,
    ) -> ((Dyadic, Dyadic), Vertex) {
        loop {
            let point = line.with(&t);
            match self.violated(&point, cost) {
                Some(constraint) => t = line.reach(&constraint),
                None => return (t, point),
            }
        }
    }

    /// `flat` holds both sides of each of the query's own hyperplanes.
    pub(super) fn maximize(
        &self,
        direction: &[f64],
        flat: Vec<Constraint>,
        cost: &mut Cost,
    ) -> Outcome {
        let objective = exact(direction);
        let mut known = self.guess(&rounded_direction(&objective).0, &flat, cost);
        known.extend(flat);
        let mut program = Program::new(&objective);
        if program.solve(&known, &mut |vertex| self.violated(vertex, cost)).is_err() {
            return Outcome::Infeasible;
        }
        let mut optimum = program.vertex;
        if exact_dot(&objective, &optimum.far).sign() == Sign::Positive {
            return Outcome::Unbounded;
        }
        if !optimum.is_finite() {
            optimum = self.slide(&optimum, (Dyadic::ZERO, Dyadic::ONE), cost).1;
        }
        let point = optimum.near.iter().map(|value| ratio(value, &optimum.scale)).collect();
        Outcome::Optimal(ratio(&exact_dot(&objective, &optimum.near), &optimum.scale), point)
    }

    /// The constraints that are tight at the optimum, as far as `f64` can tell. With them, the
    /// exact program usually needs one question to the trees.
    fn guess(&self, objective: &[f64], flat: &[Constraint], cost: &mut Cost) -> Vec<Constraint> {
        let centred = |side: &Constraint| {
            let (normal, shift) = rounded_direction(&side.normal);
            let slack = &side.offset - exact_dot(&side.normal, &self.centre);
            (normal, slack.scaled(shift).to_f64())
        };
        let sides: Vec<_> = flat.iter().map(centred).collect();
        // A label is a group and a position in it, or no group and one of the flat's sides.
        let mut guess: Guess<(Option<usize>, usize)> = Guess::new(objective, &self.walls);
        let mut last: (Option<usize>, usize) = (None, 0);
        loop {
            let vertex = guess.vertex();
            let own = sides.iter().enumerate().find_map(|(at, (normal, offset))| {
                let size: f64 = normal.iter().zip(vertex).map(|(a, x)| (a * x).abs()).sum();
                let is_violated = dot(normal, vertex) - offset > TOLERANCE * size;
                is_violated.then_some((&normal[..], *offset, (None, at)))
            });
            // The next constraint is usually stored beside the last, which saves a search.
            let beside = || {
                let (Some(at), position) = last else { return None };
                let Group { level, duals, .. } = &self.groups[at];
                let position = duals.highest_near(position, vertex, level + TOLERANCE)?;
                let label = (Some(at), position);
                guess
                    .labels()
                    .all(|known| known != label)
                    .then(|| (duals.point(position), *level, label))
            };
            let next = own.or_else(beside).or_else(|| {
                self.groups.iter().enumerate().find_map(|(at, Group { level, duals, .. })| {
                    let floor = level + TOLERANCE;
                    let hit = best(&duals.climb(Ascent::new(vertex, floor, Goal::High), cost))?;
                    let label = (Some(at), hit.position);
                    (hit.least > floor).then(|| (duals.point(hit.position), *level, label))
                })
            });
            match next {
                Some((normal, offset, label)) if guess.pivot(normal, offset, label) => last = label,
                _ => break,
            }
        }
        let rows = guess.labels().filter_map(|(group, at)| Some(self.groups[group?].row(at)));
        rows.map(|row| self.constraint(row)).collect()
    }
}

/// `normal / slack` within two roundings, or the normal at about unit size if the slack is zero.
fn dual_point(normal: &[f64], slack: &Dyadic) -> Vec<f64> {
    let largest = normal.iter().fold(0.0, |size, value| value.abs().max(size));
    match slack.to_f64() {
        _ if slack.is_zero() => normal.iter().map(|value| value / largest).collect(),
        size if size.is_normal() => normal.iter().map(|value| value / size).collect(),
        _ => exact(normal).iter().map(|value| ratio(value, slack)).collect(),
    }
}

/// The denominator must be positive.
fn ratio(numerator: &Dyadic, denominator: &Dyadic) -> f64 {
    numerator.ratio_to_f64(denominator).unwrap_or(f64::NAN)
}
