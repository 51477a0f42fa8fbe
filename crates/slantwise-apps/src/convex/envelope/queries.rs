//! Sending a search for near or high points to the tree of one box.

use std::array::from_fn;

use slantwise_tree::{Cost, Tree};

use super::plan::Score;
use super::{Envelope, List};
use crate::convex::heights::{Ascent, Goal, Heights, Hit};
use crate::convex::{Build, Error, Neighbour, ROUNDOFF, nearest};

/// The most neighbours that the lists are made for.
const DEPTH: usize = 10;

/// Small trees for the nearest neighbours among the points of a plain tree.
#[derive(Clone, Debug)]
pub(crate) struct NearPoints<const D: usize>(Envelope<D>);

impl<const D: usize> NearPoints<D> {
    /// `None` if `budget` bytes buy nothing.
    pub(crate) fn build<E: Send>(
        plain: &Tree<D>,
        budget: usize,
        build: Build<'_, D, E>,
    ) -> Result<Option<Self>, E> {
        let mut by_row = plain.points().to_vec();
        for (&point, &row) in plain.points().iter().zip(plain.rows()) {
            by_row[row as usize] = point;
        }
        let score = Score::Nearness { depth: DEPTH };
        Ok(Envelope::build(&by_row, plain, score, budget, build)?.map(Self))
    }

    pub(crate) fn bytes(&self) -> usize {
        self.0.bytes()
    }

    fn list(&self, query: &[f64; D], k: usize) -> Option<&List<D>> {
        self.0.near(query).filter(|_| k <= DEPTH)
    }

    /// The tree that [`nearest`](Self::nearest) searches.
    pub(crate) fn tree(&self, query: &[f64; D], k: usize) -> Option<&Tree<D>> {
        self.list(query, k).map(|list| &list.0)
    }

    /// `None` if the query is left to the plain tree.
    pub(crate) fn nearest(
        &self,
        query: &[f64; D],
        k: usize,
    ) -> Option<Result<Vec<Neighbour>, Error>> {
        let (tree, rows) = self.list(query, k)?;
        Some(nearest(tree, query, k).map(|mut found| {
            found.iter_mut().for_each(|neighbour| neighbour.row = rows[neighbour.row] as usize);
            found
        }))
    }
}

/// A plain tree with small trees for its highest points in each direction.
#[derive(Debug)]
pub(in crate::convex) struct HighPoints<const D: usize> {
    plain: Tree<D>,
    envelope: Option<Envelope<D>>,
    margin: f64,
}

impl<const D: usize> HighPoints<D> {
    /// Adds at most `budget` bytes to the tree.
    pub(in crate::convex) fn build<E: Send>(
        plain: Tree<D>,
        budget: usize,
        build: Build<'_, D, E>,
    ) -> Result<Self, E> {
        // Far above rounding, and far below the gaps between the heights of most points.
        let largest = plain.points().as_flattened().iter().fold(0.0, |size, x| x.abs().max(size));
        let margin = 4096.0 * ROUNDOFF * largest;
        let envelope =
            Envelope::build(plain.points(), &plain, Score::Height { margin }, budget, build)?;
        Ok(Self { plain, envelope, margin })
    }

    pub(in crate::convex) fn bytes(&self) -> usize {
        self.plain.bytes() + self.envelope.as_ref().map_or(0, Envelope::bytes)
    }

    /// A list holds every point that may be the highest. It holds all above a floor too if none of
    /// its own is as much as the margin above that, as at the end of a linear program.
    fn climb_list(&self, ascent: Ascent<'_>, cost: &mut Cost) -> Option<Vec<Hit>> {
        let direction = from_fn(|i| ascent.direction.get(i).copied().unwrap_or(0.0));
        let envelope = self.envelope.as_ref().filter(|_| ascent.skip.is_none())?;
        let ((tree, positions), size) = envelope.high(&direction)?;
        let mut hits = tree.climb(ascent, cost);
        let allowed = self.margin * size / 2.0 - 4.0 * ROUNDOFF * ascent.floor.abs();
        if ascent.goal == Goal::All && !hits.iter().all(|hit| hit.most - ascent.floor < allowed) {
            return None;
        }
        hits.iter_mut().for_each(|hit| hit.position = positions[tree.row(hit.position)] as usize);
        Some(hits)
    }
}

impl<const D: usize> Heights for HighPoints<D> {
    fn climb(&self, ascent: Ascent<'_>, cost: &mut Cost) -> Vec<Hit> {
        self.climb_list(ascent, cost).unwrap_or_else(|| self.plain.climb(ascent, cost))
    }

    fn highest_near(&self, position: usize, direction: &[f64], floor: f64) -> Option<usize> {
        self.plain.highest_near(position, direction, floor)
    }

    fn point(&self, position: usize) -> &[f64] {
        self.plain.point(position)
    }

    fn row(&self, position: usize) -> usize {
        self.plain.row(position)
    }
}
