//! Many constraints, searched through trees over their dual points.
//!
//! Seen from any centre, `a · x <= b` reads `p · (x - centre) <= level`, where `p` is `a` divided
//! by the size of the slack at the centre, and the level is the slack's sign. So the constraints
//! that a point violates are dual points in a halfspace. The dual points are rounded: the trees
//! only shortlist constraints, and the exact ones decide.

use std::sync::Arc;

use slantwise_exact::Dyadic;
use slantwise_tree::Cost;

use super::heights::{Ascent, Goal, Heights, best, rounded_direction};
use super::program::{Constraint, Vertex};

/// The constraints of one level.
#[derive(Clone, Debug)]
pub(super) struct Group {
    pub(super) level: f64,
    pub(super) duals: Arc<dyn Heights>,
    /// The constraint that each of the tree's rows stands for.
    pub(super) rows: Vec<u32>,
}

impl Group {
    pub(super) fn row(&self, position: usize) -> usize {
        self.rows[self.duals.row(position)] as usize
    }
}

pub(super) struct System<'a> {
    pub(super) centre: &'a [Dyadic],
    pub(super) groups: &'a [Group],
    /// Constraints whose dual points `f64` cannot hold. They are always shortlisted.
    pub(super) strays: &'a [u32],
    /// The exact constraint in a row.
    pub(super) constraint: &'a dyn Fn(usize) -> Constraint,
    /// The position of a constraint that does not count, in a system of one group.
    pub(super) skip: Option<usize>,
}

impl System<'_> {
    /// A constraint that the vertex violates, if there is one.
    pub(super) fn violated(&self, vertex: &Vertex, cost: &mut Cost) -> Option<Constraint> {
        let test = |row: usize| Some((self.constraint)(row)).filter(|c| vertex.violates(c));
        let promising = self.shortlist(vertex, Goal::High, cost);
        if promising.is_empty() {
            return None;
        }
        scattered(&promising)
            .find_map(test)
            .or_else(|| scattered(&self.shortlist(vertex, Goal::All, cost)).find_map(test))
    }

    /// Rows that include every constraint that is violated or tight at the vertex.
    pub(super) fn touching(&self, vertex: &Vertex, cost: &mut Cost) -> Vec<usize> {
        self.shortlist(vertex, Goal::All, cost)
    }

    fn shortlist(&self, vertex: &Vertex, goal: Goal, cost: &mut Cost) -> Vec<usize> {
        let (direction, unit) = if vertex.is_finite() {
            let offset = vertex.near.iter().zip(self.centre).map(|(x, c)| x - c * &vertex.scale);
            let (direction, shift) = rounded_direction(&offset.collect::<Vec<_>>());
            (direction, vertex.scale.scaled(shift).to_f64())
        } else {
            (rounded_direction(&vertex.far).0, 0.0)
        };
        let mut rows: Vec<usize> = self.strays.iter().map(|&row| row as usize).collect();
        for group in self.groups {
            let floor = if group.level == 0.0 { 0.0 } else { group.level * unit };
            let ascent = Ascent::new(&direction, floor, goal).skipping(self.skip);
            let mut hits = group.duals.climb(ascent, cost);
            if goal == Goal::High {
                hits = best(&hits).into_iter().collect();
            }
            rows.extend(hits.iter().map(|hit| group.row(hit.position)));
        }
        rows
    }
}

/// Each row once, in an order that jumps about. Neighbours in a tree are nearly the same
/// constraint, and taking them in turn would make tiny steps.
fn scattered(rows: &[usize]) -> impl Iterator<Item = usize> {
    let size = rows.len().next_power_of_two();
    let stride = (size as f64 * 0.618) as usize | 1;
    (1..=size).filter_map(move |step| rows.get(step.wrapping_mul(stride) % size).copied())
}
