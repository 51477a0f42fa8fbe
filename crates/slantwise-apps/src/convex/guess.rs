//! The dual simplex method in `f64`. It only proposes constraints; no answer rests on it.

use slantwise_exact::MAX_DIMENSION;

use super::dot;

/// The search for a polytope's centre has one variable more than the polytope.
pub(super) const VARIABLES: usize = MAX_DIMENSION + 1;

pub(super) type Vector = [f64; VARIABLES];

/// How far a constraint may be exceeded, relative to its offset, before it is worth a pivot.
pub(super) const TOLERANCE: f64 = 1e-11;

/// The optimum of as many constraints as there are variables, at first the walls of a box.
pub(super) struct Guess<L> {
    len: usize,
    /// `edges[k]` lowers the left side of constraint `k` by 1 and keeps the others tight.
    edges: [Vector; VARIABLES],
    /// What the objective loses along each edge.
    losses: Vector,
    offsets: Vector,
    /// The caller's name for each constraint; none for a wall.
    labels: [Option<L>; VARIABLES],
    vertex: Vector,
    pivots: usize,
}

impl<L: Copy + PartialEq> Guess<L> {
    pub(super) fn new(objective: &[f64], walls: &[f64]) -> Self {
        let mut guess = Self {
            len: objective.len(),
            edges: [[0.0; VARIABLES]; VARIABLES],
            losses: [0.0; VARIABLES],
            offsets: [0.0; VARIABLES],
            labels: [None; VARIABLES],
            vertex: [0.0; VARIABLES],
            pivots: 0,
        };
        for (j, (&gain, &wall)) in objective.iter().zip(walls).enumerate() {
            let side = if gain > 0.0 { 1.0 } else { -1.0 };
            (guess.edges[j][j], guess.losses[j]) = (-side, gain.abs());
            (guess.offsets[j], guess.vertex[j]) = (wall, side * wall);
        }
        guess
    }

    pub(super) fn vertex(&self) -> &[f64] {
        &self.vertex[..self.len]
    }

    pub(super) fn edges(&self) -> &[Vector] {
        &self.edges[..self.len]
    }

    pub(super) fn labels(&self) -> impl Iterator<Item = L> {
        self.labels.iter().flatten().copied()
    }

    pub(super) fn rests_on_a_wall(&self) -> bool {
        self.labels().count() < self.len
    }

    /// Takes in the violated constraint `normal · x <= offset`. Returns false, after which the
    /// vertex means nothing, if the constraints seem to conflict or rounding has taken over.
    pub(super) fn pivot(&mut self, normal: &[f64], offset: f64, label: L) -> bool {
        let len = self.len;
        let mut slopes = [0.0; VARIABLES];
        let (mut leaving, mut least) = (None, f64::INFINITY);
        for k in 0..len {
            slopes[k] = dot(normal, &self.edges[k][..len]);
            let ratio = self.losses[k].max(0.0) / -slopes[k];
            let size = || (0..len).map(|i| (normal[i] * self.edges[k][i]).abs()).sum::<f64>();
            if slopes[k] < 0.0 && ratio < least && -slopes[k] > TOLERANCE * size() {
                (leaving, least) = (Some(k), ratio);
            }
        }
        self.pivots += 1;
        let is_stuck = self.pivots > 40 * len || self.labels.contains(&Some(label));
        let Some(k) = leaving.filter(|_| !is_stuck) else { return false };
        let scale = -1.0 / slopes[k];
        let (edge, loss) = (self.edges[k].map(|value| value * scale), self.losses[k] * scale);
        (self.edges[k], self.losses[k], slopes[k]) = (edge, loss, 0.0);
        (self.offsets[k], self.labels[k]) = (offset, Some(label));
        self.vertex = [0.0; VARIABLES];
        for j in 0..len {
            self.losses[j] += slopes[j] * loss;
            for i in 0..VARIABLES {
                self.edges[j][i] += slopes[j] * edge[i];
                self.vertex[i] -= self.offsets[j] * self.edges[j][i];
            }
        }
        self.vertex.iter().all(|value| value.is_finite())
    }
}
