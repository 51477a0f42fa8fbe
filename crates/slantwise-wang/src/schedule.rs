//! The multiset of Lemma 2, and the choice of the next cell that replaces Chan's random order.

use crate::exponents::{PLACES, PowerSum, log2};
use crate::vertices::Vertices;

/// The paper's `β` is one over this.
const INVERSE_BETA: u64 = 8;

/// Why a cell was the next to be subdivided.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Criterion {
    /// At least half of the waiting cells had `A ≥ B`, and of those it held the least weight of vertices.
    FewestVertices,
    /// Most waiting cells had `A < B`, and of those it was crossed by the least weight of hyperplanes.
    LightestConflicts,
}

/// One step of a [`Refinement`](crate::Refinement).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Choice {
    /// The cell's position in the input. Among equals, the first is chosen.
    pub cell: usize,
    /// The rule that chose it.
    pub criterion: Criterion,
}

#[derive(Clone, Default)]
struct Line {
    /// The subcells that it crosses so far: `λ(h)`.
    crossings: u32,
    /// `I(h)`. The weight is two to this power, within a factor 2 of `(1 + 1/b)^λ(h)`.
    exponent: u64,
    /// The cells that it crosses, and the vertices on it.
    cells: Vec<usize>,
    vertices: Vec<usize>,
}

struct Vertex {
    cell: usize,
    /// The sum of its hyperplanes' exponents.
    exponent: u64,
}

#[derive(Default)]
struct Load {
    conflicts: PowerSum,
    vertices: PowerSum,
    scale: u64,
}

/// The weights of one round, and the cells that still wait.
pub(crate) struct Schedule {
    dimension: u64,
    /// `log2(1 + 1/b)` in fixed point.
    step: u64,
    /// `log2 b^((1 - β) / (d - 1 + β))` in fixed point.
    handicap: u64,
    hyperplanes: Vec<Line>,
    vertices: Vec<Vertex>,
    loads: Vec<Load>,
    waiting: Vec<usize>,
}

impl Schedule {
    pub(crate) fn new(dimension: usize, branching: usize) -> Self {
        let (dimension, b) = (dimension as u64, branching as u64);
        Self {
            dimension,
            step: log2(b + 1, b),
            handicap: log2(b, 1) * (INVERSE_BETA - 1) / ((dimension - 1) * INVERSE_BETA + 1),
            hyperplanes: Vec::new(),
            vertices: Vec::new(),
            loads: Vec::new(),
            waiting: Vec::new(),
        }
    }

    /// Adds a cell, before any is chosen. Its conflict list is in increasing order.
    pub(crate) fn add(&mut self, conflicts: &[u32], vertices: &Vertices) {
        let cell = self.loads.len();
        let known = conflicts.last().map_or(0, |&last| last as usize + 1);
        self.hyperplanes.resize(known.max(self.hyperplanes.len()), Line::default());
        let mut load = Load { scale: vertices.scale, ..Load::default() };
        for &id in conflicts {
            self.hyperplanes[id as usize].cells.push(cell);
            load.conflicts.add(0);
        }
        for tuple in vertices.tuples.chunks(self.dimension as usize) {
            tuple
                .iter()
                .for_each(|&id| self.hyperplanes[id as usize].vertices.push(self.vertices.len()));
            self.vertices.push(Vertex { cell, exponent: 0 });
            load.vertices.add(0);
        }
        self.loads.push(load);
        self.waiting.push(cell);
    }

    /// Takes the next cell, in time linear in the number that wait.
    pub(crate) fn choose(&mut self) -> Option<Choice> {
        let (mut rich, mut fewest, mut lightest) = (0, None, None);
        for (at, &cell) in self.waiting.iter().enumerate() {
            let load = &self.loads[cell];
            let conflicts = load.conflicts.top().map(|top| top << PLACES);
            let vertices = load.vertices.top().map(|top| (top << PLACES) + load.scale);
            // `A ≥ B`, with both sides raised to the power `d`. `None` is the logarithm of zero.
            let is_rich = vertices.map(|log| log + self.handicap)
                >= conflicts.map(|log| log * self.dimension);
            let (best, key) =
                if is_rich { (&mut fewest, vertices) } else { (&mut lightest, conflicts) };
            if best.is_none_or(|(least, _)| key < least) {
                *best = Some((key, at));
            }
            rich += usize::from(is_rich);
        }
        let (best, criterion) = match 2 * rich >= self.waiting.len() {
            true => (fewest, Criterion::FewestVertices),
            false => (lightest, Criterion::LightestConflicts),
        };
        Some(Choice { cell: self.waiting.remove(best?.1), criterion })
    }

    pub(crate) fn exponent(&self, hyperplane: u32) -> u64 {
        self.hyperplanes[hyperplane as usize].exponent
    }

    /// Step 3: multiplies the weights of the hyperplanes that cross a new subcell by `1 + 1/b`.
    pub(crate) fn charge(&mut self, conflicts: &[u32]) {
        for &id in conflicts {
            let line = &mut self.hyperplanes[id as usize];
            line.crossings += 1;
            if (u64::from(line.crossings) * self.step).div_ceil(1 << PLACES) == line.exponent {
                continue;
            }
            // The step is below 1, so the weight doubles: each sum gains the old weight once more.
            line.cells.iter().for_each(|&cell| self.loads[cell].conflicts.add(line.exponent));
            line.exponent += 1;
            for &vertex in &line.vertices {
                let vertex = &mut self.vertices[vertex];
                self.loads[vertex.cell].vertices.add(vertex.exponent);
                vertex.exponent += 1;
            }
        }
    }

    pub(crate) fn crossing_number(&self) -> usize {
        self.hyperplanes.iter().map(|line| line.crossings as usize).max().unwrap_or(0)
    }
}

#[cfg(test)]
mod tests {
    use super::Criterion::{FewestVertices, LightestConflicts};
    use super::*;

    /// Cells in the plane with `b = 16`, each as its conflict list and its vertices.
    fn schedule(cells: &[(&[u32], &[u32])]) -> Schedule {
        let mut schedule = Schedule::new(2, 16);
        for (conflicts, tuples) in cells {
            schedule.add(conflicts, &Vertices { tuples: tuples.to_vec(), scale: 0 });
        }
        schedule
    }

    fn order(mut schedule: Schedule) -> Vec<(usize, Criterion)> {
        std::iter::from_fn(|| schedule.choose())
            .map(|choice| (choice.cell, choice.criterion))
            .collect()
    }

    #[test]
    fn the_majority_decides_the_criterion() {
        let cells: [(&[u32], &[u32]); 4] = [
            (&[0, 1, 2, 3], &[]),
            (&[0, 1, 2], &[0, 1, 0, 2, 1, 2]),
            (&[0, 1], &[]),
            (&[2, 3], &[2, 3]),
        ];
        let expected = [
            (3, FewestVertices),
            (2, LightestConflicts),
            (1, FewestVertices),
            (0, LightestConflicts),
        ];
        assert_eq!(order(schedule(&cells)), expected);
    }

    #[test]
    fn charged_hyperplanes_delay_their_cells() {
        for (first, second, criterion) in
            [(&[][..], &[][..], LightestConflicts), (&[0, 1], &[2, 3], FewestVertices)]
        {
            let mut schedule = schedule(&[(&[0, 1], first), (&[2, 3], second)]);
            schedule.charge(&[0, 1]);
            assert_eq!(order(schedule), [(1, criterion), (0, criterion)]);
        }
    }

    #[test]
    fn exponents_follow_multiplicities_that_no_float_holds() {
        let mut schedule = schedule(&[(&[0, 1], &[0, 1])]);
        (0..20_000).for_each(|_| schedule.charge(&[0]));
        // 20,000 log2(17/16) is 1749.26.
        assert_eq!((schedule.exponent(0), schedule.exponent(1)), (1750, 0));
        assert_eq!(
            (schedule.loads[0].conflicts.top(), schedule.loads[0].vertices.top()),
            (Some(1750), Some(1750))
        );
    }
}
