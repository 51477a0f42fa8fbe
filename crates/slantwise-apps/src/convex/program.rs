//! The dual simplex method in exact arithmetic, on constraints that an oracle supplies.
//!
//! The program lies in the box `|x[j]| <= M`, where `M` is larger than any number, and ties in the
//! objective go to the lexicographically least point. So it has one optimum or none, and every
//! pivot makes strict progress, however degenerate the constraints are.

use std::cmp::Ordering;

use slantwise_exact::{Dyadic, Sign};

use super::{exact, exact_dot};

/// `normal · x <= offset`.
#[derive(Clone, Debug)]
pub(super) struct Constraint {
    pub(super) normal: Vec<Dyadic>,
    pub(super) offset: Dyadic,
}

/// The point `(near + M far) / scale`, with a positive scale.
#[derive(Clone, Debug)]
pub(super) struct Vertex {
    pub(super) near: Vec<Dyadic>,
    pub(super) far: Vec<Dyadic>,
    pub(super) scale: Dyadic,
}

/// By how much a vertex exceeds a constraint, times its scale: the multiple of `M`, then the rest.
pub(super) type Excess = (Dyadic, Dyadic);

pub(super) const TIGHT: Excess = (Dyadic::ZERO, Dyadic::ZERO);

impl Vertex {
    pub(super) fn at(point: &[f64]) -> Self {
        Self { near: exact(point), far: vec![Dyadic::ZERO; point.len()], scale: Dyadic::ONE }
    }

    pub(super) fn is_finite(&self) -> bool {
        self.far.iter().all(Dyadic::is_zero)
    }

    pub(super) fn excess(&self, constraint: &Constraint) -> Excess {
        let Constraint { normal, offset } = constraint;
        (exact_dot(normal, &self.far), exact_dot(normal, &self.near) - offset * &self.scale)
    }

    pub(super) fn violates(&self, constraint: &Constraint) -> bool {
        self.excess(constraint) > TIGHT
    }

    /// The value of `M` that makes a constraint tight, as a fraction with a positive denominator.
    /// The constraint must not be parallel to `far`.
    pub(super) fn reach(&self, constraint: &Constraint) -> (Dyadic, Dyadic) {
        let (slope, excess) = self.excess(constraint);
        if slope.sign() == Sign::Positive { (-excess, slope) } else { (excess, -slope) }
    }

    /// The finite point with a fraction for `M`.
    pub(super) fn with(&self, (numerator, denominator): &(Dyadic, Dyadic)) -> Self {
        let near = self.near.iter().zip(&self.far);
        Self {
            near: near.map(|(near, far)| near * denominator + far * numerator).collect(),
            far: vec![Dyadic::ZERO; self.far.len()],
            scale: &self.scale * denominator,
        }
    }
}

/// The optimum of some of the constraints.
pub(super) struct Program<'a> {
    objective: &'a [Dyadic],
    /// `edges[k]` lowers the left side of the `k`-th tight constraint by the vertex's scale, and
    /// keeps the others tight. All entries are minors of those constraints, so they stay short.
    edges: Vec<Vec<Dyadic>>,
    pub(super) vertex: Vertex,
}

/// No point satisfies the constraints.
pub(super) struct Infeasible;

impl<'a> Program<'a> {
    pub(super) fn new(objective: &'a [Dyadic]) -> Self {
        let side = |gain: &Dyadic| Dyadic::from(if gain.sign() == Sign::Positive { 1 } else { -1 });
        let far: Vec<Dyadic> = objective.iter().map(side).collect();
        let edges = (0..far.len()).map(|j| along_axis(far.len(), j, -&far[j])).collect();
        let near = vec![Dyadic::ZERO; far.len()];
        Self { objective, edges, vertex: Vertex { near, far, scale: Dyadic::ONE } }
    }

    /// Pivots until the vertex satisfies the known constraints and the oracle names no violated
    /// one. The oracle is asked only when the known ones hold.
    pub(super) fn solve(
        &mut self,
        known: &[Constraint],
        oracle: &mut dyn FnMut(&Vertex) -> Option<Constraint>,
    ) -> Result<(), Infeasible> {
        let mut turns = known.iter().cycle();
        loop {
            let exceeded = |constraint: &'_ Constraint| {
                Some(self.vertex.excess(constraint)).filter(|excess| *excess > TIGHT)
            };
            let mut round = turns.by_ref().take(known.len());
            if let Some((excess, constraint)) = round.find_map(|c| Some((exceeded(c)?, c))) {
                self.pivot(&constraint.normal, excess)?;
            } else if let Some((normal, excess)) = self.violated_wall() {
                self.pivot(&normal, excess)?;
            } else if let Some(constraint) = oracle(&self.vertex) {
                self.pivot(&constraint.normal, self.vertex.excess(&constraint))?;
            } else {
                return Ok(());
            }
        }
    }

    fn violated_wall(&self) -> Option<(Vec<Dyadic>, Excess)> {
        let Vertex { near, far, scale } = &self.vertex;
        (0..far.len()).filter(|&j| !far[j].is_zero()).find_map(|j| {
            let side = Dyadic::from(far[j].sign() as i64);
            let excess = (&side * &far[j] - scale, &side * &near[j]);
            (excess > TIGHT).then(|| (along_axis(far.len(), j, side), excess))
        })
    }

    /// Exchanges a violated constraint for the tight one whose edge mends it at the least loss.
    fn pivot(&mut self, normal: &[Dyadic], (far, near): Excess) -> Result<(), Infeasible> {
        let slopes: Vec<Dyadic> = self.edges.iter().map(|edge| exact_dot(normal, edge)).collect();
        let mending = (0..slopes.len()).filter(|&k| slopes[k].sign() == Sign::Negative);
        let mending = mending.map(|k| (k, -exact_dot(self.objective, &self.edges[k])));
        let by_loss = |(j, first): &(usize, Dyadic), (k, second): &(usize, Dyadic)| {
            let pairs =
                [(first, second)].into_iter().chain(self.edges[*j].iter().zip(&self.edges[*k]));
            let mut orders = pairs.map(|(a, b)| (b * &slopes[*j]).cmp(&(a * &slopes[*k])));
            orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
        };
        let (k, _) = mending.min_by(by_loss).ok_or(Infeasible)?;
        let (edge, scale) = (std::mem::take(&mut self.edges[k]), -&slopes[k]);
        let before = std::mem::replace(&mut self.vertex.scale, scale.clone());
        let others = self.edges.iter_mut().zip(&slopes);
        let moved = [(&mut self.vertex.near, &near), (&mut self.vertex.far, &far)];
        for (vector, amount) in others.chain(moved) {
            for (value, step) in vector.iter_mut().zip(&edge) {
                *value = (&scale * &*value + amount * step)
                    .exact_div(&before)
                    .expect("Sylvester's identity makes the division exact");
            }
        }
        self.edges[k] = edge;
        Ok(())
    }
}

fn along_axis(len: usize, axis: usize, value: Dyadic) -> Vec<Dyadic> {
    let mut vector = vec![Dyadic::ZERO; len];
    vector[axis] = value;
    vector
}
