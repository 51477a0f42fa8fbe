//! A triangulation of the hull's boundary, grown by the farthest point over each simplex (Quickhull).
//!
//! Each point that is still outside waits at one simplex that it is strictly over. Adding a point
//! replaces the simplices that it is strictly over by a cone from it to their horizon. A point in the
//! plane of a simplex does not see it, so no simplex of the cone is flat.

use std::collections::VecDeque;
use std::ops;

use slantwise_exact::{MAX_DIMENSION, Sign};

use super::planes::{Minors, Projection, Step};
use crate::convex::Error;

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct State {
    /// The first point that waits here, which is the farthest, and its height.
    waiting: u32,
    height: f64,
    /// The latest point that was tested against the simplex.
    tested: u32,
    /// Whether a point was added that is over it. Its slot is then used again.
    is_hidden: bool,
}

/// Simplices of `rank` corners, each in an order that gives the outside positive heights.
pub(super) struct Boundary<'a> {
    pub(super) points: &'a Projection<'a>,
    corners: Vec<u32>,
    /// For each corner, the simplex across the ridge that is opposite to it.
    neighbours: Vec<u32>,
    planes: Vec<[f64; 2]>,
    states: Vec<State>,
    /// For each point, the next that waits at the same simplex.
    next: Vec<u32>,
    free: Vec<u32>,
    minors: Box<Minors>,
}

impl<'a> Boundary<'a> {
    /// `spanning` is an affine basis of three points or more, none of which repeats an earlier point.
    pub(super) fn grow(
        points: &'a Projection<'a>,
        spanning: &[usize],
        most_bytes: u64,
    ) -> Result<Self, Error> {
        let most = (most_bytes / (24 * points.rank() + size_of::<State>()) as u64) as usize;
        let mut boundary = Self::simplex(points, spanning);
        let (mut cone, mut hidden) = (Vec::from_iter(0..spanning.len() as u32), Vec::new());
        for point in 0..points.len() as u32 {
            if !boundary.assign(point, spanning[0] as u32, &cone[1..]) {
                boundary.assign(point, spanning[1] as u32, &cone[..1]);
            }
        }
        let mut queue = VecDeque::from(cone.clone());
        while let Some(simplex) = queue.pop_front() {
            let apex = boundary.states[simplex as usize].waiting;
            if apex == NONE {
                continue;
            }
            boundary.add(apex, simplex, &mut hidden, &mut cone);
            if boundary.len() > most {
                return Err(Error::HullTooLarge { simplices: most });
            }
            // A point over a hidden simplex is either over the cone or inside the new hull.
            for &old in &hidden {
                let mut point = std::mem::replace(&mut boundary.states[old as usize].waiting, NONE);
                while point != NONE {
                    let next = boundary.next[point as usize];
                    if point != apex {
                        boundary.assign(point, apex, &cone);
                    }
                    point = next;
                }
            }
            boundary.free.append(&mut hidden);
            queue.extend(cone.iter().filter(|&&new| boundary.states[new as usize].waiting != NONE));
        }
        Ok(boundary)
    }

    /// Simplex `i` leaves out the `i`-th spanning point, so it is the neighbour opposite to that.
    fn simplex(points: &'a Projection<'a>, spanning: &[usize]) -> Self {
        let (corners, neighbours, planes, states, free) = Default::default();
        let (next, minors) = (vec![NONE; points.len()], Box::new([[0.0; 2]; _]));
        let mut boundary = Self { points, corners, neighbours, planes, states, next, free, minors };
        for left_out in 0..spanning.len() {
            let mut others: Vec<_> = (0..spanning.len()).filter(|&i| i != left_out).collect();
            let corners =
                |others: &[usize]| Vec::from_iter(others.iter().map(|&i| spanning[i] as u32));
            if points.exact_side(&corners(&others), spanning[left_out] as u32) == Sign::Positive {
                others.swap(0, 1);
            }
            let simplex = boundary.create(&corners(&others));
            let slots = boundary.slots(simplex);
            boundary.neighbours[slots].iter_mut().zip(others).for_each(|(n, i)| *n = i as u32);
        }
        boundary
    }

    /// One more than the largest number of a simplex.
    pub(super) fn len(&self) -> usize {
        self.states.len()
    }

    pub(super) fn simplices(&self) -> impl Iterator<Item = u32> {
        (0..self.len() as u32).filter(|&simplex| !self.states[simplex as usize].is_hidden)
    }

    #[inline]
    fn slots(&self, simplex: u32) -> ops::Range<usize> {
        let start = simplex as usize * self.points.rank();
        start..start + self.points.rank()
    }

    #[inline]
    pub(super) fn corners(&self, simplex: u32) -> &[u32] {
        &self.corners[self.slots(simplex)]
    }

    #[inline]
    pub(super) fn neighbours(&self, simplex: u32) -> &[u32] {
        &self.neighbours[self.slots(simplex)]
    }

    #[inline]
    pub(super) fn height(&self, simplex: u32, point: u32) -> (Sign, f64) {
        self.height_by(simplex, point, &self.points.step(self.corners(simplex)[0], point))
    }

    /// The exact sign of a point's height and about its size, given the step to it from a corner.
    #[inline(always)]
    fn height_by(&self, simplex: u32, point: u32, step: &Step) -> (Sign, f64) {
        let (sign, height) = Projection::height(&self.planes[self.slots(simplex)], step);
        (sign.unwrap_or_else(|| self.points.exact_side(self.corners(simplex), point)), height)
    }

    fn create(&mut self, corners: &[u32]) -> u32 {
        let state = State { waiting: NONE, height: 0.0, tested: NONE, is_hidden: false };
        let simplex = self.free.pop().unwrap_or_else(|| {
            let slots = self.corners.len() + corners.len();
            self.corners.resize(slots, NONE);
            self.neighbours.resize(slots, NONE);
            self.planes.resize(slots, [0.0; 2]);
            self.states.push(state);
            self.len() as u32 - 1
        });
        let slots = self.slots(simplex);
        self.states[simplex as usize] = state;
        self.corners[slots.clone()].copy_from_slice(corners);
        self.neighbours[slots.clone()].fill(NONE);
        self.points.plane(corners, &mut self.minors, &mut self.planes[slots]);
        simplex
    }

    /// Lets a point wait at the first simplex that it is over, of some with a common corner, and says
    /// whether there is one. Equal points stay together and get equal heights, so the lowest of their
    /// rows is added, and then the others are not outside.
    fn assign(&mut self, point: u32, corner: u32, simplices: &[u32]) -> bool {
        let step = self.points.step(corner, point);
        for &simplex in simplices {
            let (Sign::Positive, height) = self.height_by(simplex, point, &step) else { continue };
            let state = &mut self.states[simplex as usize];
            let first = state.waiting;
            if first == NONE || height > state.height || height == state.height && point < first {
                (self.next[point as usize], state.waiting, state.height) = (first, point, height);
            } else {
                self.next[point as usize] =
                    std::mem::replace(&mut self.next[first as usize], point);
            }
            return true;
        }
        false
    }

    /// Hides all that the apex sees, starting from one such simplex, and makes the cone. Across its
    /// horizon ridges, a hidden simplex is left pointing at the cone.
    fn add(&mut self, apex: u32, seen: u32, hidden: &mut Vec<u32>, cone: &mut Vec<u32>) {
        let rank = self.points.rank();
        cone.clear();
        hidden.push(seen);
        self.states[seen as usize].is_hidden = true;
        let mut visited = 0;
        while let Some(&old) = hidden.get(visited) {
            visited += 1;
            for (corner, slot) in self.slots(old).enumerate() {
                let beyond = self.neighbours[slot];
                let state = &mut self.states[beyond as usize];
                if !state.is_hidden
                    && std::mem::replace(&mut state.tested, apex) != apex
                    && self.height(beyond, apex).0 == Sign::Positive
                {
                    self.states[beyond as usize].is_hidden = true;
                    hidden.push(beyond);
                }
                if self.states[beyond as usize].is_hidden {
                    continue;
                }
                // With the apex in the place of the corner that it replaces, the orientation stays.
                let mut corners = [NONE; MAX_DIMENSION];
                corners[..rank].copy_from_slice(self.corners(old));
                corners[corner] = apex;
                let new = self.create(&corners[..rank]);
                let back = place(self.neighbours(beyond), old);
                self.neighbours[beyond as usize * rank + back] = new;
                self.neighbours[new as usize * rank + corner] = beyond;
                self.neighbours[slot] = new;
                cone.push(new);
            }
        }
        for &old in &*hidden {
            for corner in 0..rank {
                let new = self.neighbours(old)[corner];
                if !self.states[new as usize].is_hidden {
                    self.link(new, old, corner);
                }
            }
        }
    }

    /// Finds the neighbours within the cone of the simplex that replaces a corner of an old one.
    ///
    /// ```text
    ///          b---c         Seen from the apex, in space. `new` stands on the horizon ridge
    ///         / \ / \        a-p of the hidden simplex a-p-b. To find its neighbour at p, turn
    ///    ====a===p===d====   about p through hidden simplices until the horizon comes again.
    /// ```
    fn link(&mut self, new: u32, old: u32, replaced: usize) {
        let rank = self.points.rank();
        for corner in 0..rank {
            if self.neighbours(new)[corner] != NONE {
                continue;
            }
            // The two corners of `at` that the turn is not about: the one that stays, and the other.
            let (mut at, mut kept, mut dropped) = (old, replaced, corner);
            let other = loop {
                let across = self.neighbours(at)[dropped];
                if !self.states[across as usize].is_hidden {
                    break across;
                }
                dropped = place(self.corners(across), self.corners(at)[kept]);
                (kept, at) = (place(self.neighbours(across), at), across);
            };
            self.neighbours[new as usize * rank + corner] = other;
            self.neighbours[other as usize * rank + kept] = new;
        }
    }
}

/// Where a member is in a list that holds it once.
#[inline]
pub(super) fn place(list: &[u32], member: u32) -> usize {
    list.iter().enumerate().map(|(at, &other)| if other == member { at } else { 0 }).sum()
}
