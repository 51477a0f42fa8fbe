//! Queries on an intersection of halfspaces.

mod solver;

use std::array::from_fn;
use std::fmt;
use std::sync::Arc;

use slantwise_geometry::Hyperplane;
use slantwise_tree::{Cost, MAX_POINTS, Tree, check_points, parallel};

use super::Build;
use super::envelope::HighPoints;
use super::error::{Error, check_query};
use super::heights::Heights;
use super::program::Constraint;
use super::system::Group;
use solver::{Outcome, Solver};

/// An intersection of closed halfspaces, indexed for membership, ray shooting and linear
/// programming (Chan, Corollary 7.6). It may be empty, flat or unbounded.
///
/// The index is a tree over the halfspaces' dual points. A query asks it a few emptiness questions,
/// and tests in exact arithmetic the halfspaces that pass within rounding of the answer.
///
/// ```
/// use slantwise_apps::convex::{Error, PolytopeIndex, Solution};
///
/// let triangle = [([-1.0, 0.0], 0.0), ([0.0, -1.0], 0.0), ([1.0, 2.0], 4.0)];
/// let build = |points: &[[f64; 2]]| Ok(slantwise_tree::Chan::default().build(points)?);
/// let index = PolytopeIndex::build::<Error>(&triangle, &build)?;
/// assert!(index.contains(&[2.0, 1.0])?);
/// assert_eq!(index.shoot(&[0.0, 0.0], &[1.0, 0.5])?.map(|exit| exit.t), Some(2.0));
/// assert_eq!(index.maximize(&[1.0, 1.0])?, Solution::Optimal { value: 4.0, point: [4.0, 0.0] });
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone)]
pub struct PolytopeIndex<const D: usize> {
    solver: Solver,
    tree_bytes: usize,
    leaves: usize,
}

/// The bytes of an index of dual points, and the index.
type Searchable = (usize, Arc<dyn Heights>);

/// Where a ray leaves a polytope.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Exit {
    /// The halfspace that the ray leaves first; of several, the lowest row.
    pub row: usize,
    /// The ray's last point inside is `origin + t * direction`. The exact `t` is rounded once.
    pub t: f64,
}

/// The result of a linear program. Which of the three it is, is decided exactly.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Solution<const D: usize> {
    /// The objective has a maximum. Each number is the exact one rounded once, and so is infinite
    /// past `f64::MAX`; the rounded point may lie just outside the polytope.
    Optimal {
        /// The maximum.
        value: f64,
        /// A point that attains it: the lexicographically least, if those points are bounded.
        point: [f64; D],
    },
    /// There are feasible points, and the objective grows without end.
    Unbounded,
    /// There is no feasible point.
    Infeasible,
}

impl<const D: usize> Solution<D> {
    /// `optimal`, `unbounded` or `infeasible`.
    pub fn status(&self) -> &'static str {
        match self {
            Self::Optimal { .. } => "optimal",
            Self::Unbounded => "unbounded",
            Self::Infeasible => "infeasible",
        }
    }
}

impl<const D: usize> PolytopeIndex<D> {
    /// Indexes the halfspaces `normal · x <= offset`, in the time of the builder and `O(n)` space.
    /// A zero normal holds everywhere or nowhere.
    ///
    /// # Errors
    /// A number is not finite, the dimension or the number of halfspaces is outside its limit, or
    /// the builder fails.
    pub fn build<E: From<Error> + Send>(
        halfspaces: &[([f64; D], f64)],
        build: Build<'_, D, E>,
    ) -> Result<Self, E> {
        Self::with_groups(halfspaces, build, &|tree| Ok((tree.bytes(), Arc::new(tree))))
    }

    /// As [`build`](Self::build), with what is left of `budget` bytes spent on small trees for the
    /// halfspaces that bound the polytope in each direction (Corollary 7.10). It is never smaller
    /// than the plain index.
    ///
    /// # Errors
    /// As for [`build`](Self::build).
    pub fn build_within<E: From<Error> + Send>(
        halfspaces: &[([f64; D], f64)],
        budget: usize,
        build: Build<'_, D, E>,
    ) -> Result<Self, E> {
        Self::with_groups(halfspaces, build, &|tree| {
            let share =
                (budget / halfspaces.len()).saturating_sub(size_of::<([f64; D], f64)>() + 4);
            let room = (share * tree.len()).saturating_sub(tree.bytes());
            let points = HighPoints::build(tree, room, build)?;
            Ok((points.bytes(), Arc::new(points)))
        })
    }

    fn with_groups<E: From<Error> + Send>(
        halfspaces: &[([f64; D], f64)],
        build: Build<'_, D, E>,
        finish: &dyn Fn(Tree<D>) -> Result<Searchable, E>,
    ) -> Result<Self, E> {
        check_points::<D>(&[]).map_err(Error::from)?;
        if halfspaces.len() > MAX_POINTS {
            return Err(Error::from(slantwise_tree::Error::TooManyPoints(halfspaces.len())).into());
        }
        let table = halfspaces.iter().flat_map(|(normal, offset)| normal.iter().chain([offset]));
        let (mut solver, levels) = Solver::new(table.copied().collect(), D)?;
        let (mut tree_bytes, mut leaves) = (0, 0);
        for duals in levels {
            let tree = build(duals.coordinates.as_chunks().0)?;
            leaves += tree.leaf_count();
            let (bytes, heights) = finish(tree)?;
            tree_bytes += bytes + size_of_val(&*duals.rows);
            solver.add(Group { level: duals.level, duals: heights, rows: duals.rows });
        }
        Ok(Self { solver, tree_bytes, leaves })
    }

    /// The number of halfspaces.
    pub fn len(&self) -> usize {
        self.solver.table().len() / (D + 1)
    }

    /// Whether there are no halfspaces, so that the polytope is all of space.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The bytes of heap that the index owns.
    pub fn bytes(&self) -> usize {
        self.tree_bytes + size_of_val(self.solver.table())
    }

    /// The number of leaves in its trees.
    pub fn leaf_count(&self) -> usize {
        self.leaves
    }

    /// Whether a point is in every halfspace. The boundary counts.
    ///
    /// # Errors
    /// A coordinate is not finite.
    pub fn contains(&self, point: &[f64; D]) -> Result<bool, Error> {
        self.solver.contains(point, &mut Cost::default())
    }

    /// Where a ray that starts inside leaves; `None` if it never does, as with a zero direction.
    /// A ray that runs along a facet stays inside.
    ///
    /// # Errors
    /// A coordinate is not finite, or the origin is outside.
    pub fn shoot(&self, origin: &[f64; D], direction: &[f64; D]) -> Result<Option<Exit>, Error> {
        self.solver.shoot(origin, direction, &mut Cost::default())
    }

    /// The greatest `direction · x` in the polytope. A zero direction finds a feasible point.
    ///
    /// # Errors
    /// A component is not finite.
    pub fn maximize(&self, direction: &[f64; D]) -> Result<Solution<D>, Error> {
        self.maximize_within(direction, &[])
    }

    /// As [`maximize`](Self::maximize), among the points that lie on all of some hyperplanes. They
    /// may repeat, and if they have no common point the program is infeasible.
    ///
    /// # Errors
    /// A component is not finite.
    pub fn maximize_within(
        &self,
        direction: &[f64; D],
        flat: &[Hyperplane<D>],
    ) -> Result<Solution<D>, Error> {
        check_query("direction", direction)?;
        let sides = flat.iter().flat_map(|plane| [plane.clone(), plane.clone().reversed()]);
        let sides = sides.map(|plane| plane.exact());
        let sides = sides.map(|(normal, offset)| Constraint { normal: normal.into(), offset });
        Ok(match self.solver.maximize(direction, sides.collect(), &mut Cost::default()) {
            Outcome::Optimal(value, point) => {
                Solution::Optimal { value, point: from_fn(|i| point[i]) }
            }
            Outcome::Unbounded => Solution::Unbounded,
            Outcome::Infeasible => Solution::Infeasible,
        })
    }

    /// [`contains`](Self::contains) for each point, in parallel.
    pub fn contains_batch(&self, points: &[[f64; D]]) -> Vec<Result<bool, Error>> {
        parallel::map_slice(points, |point| self.contains(point))
    }

    /// [`shoot`](Self::shoot) for each origin and direction, in parallel.
    pub fn shoot_batch(&self, rays: &[[[f64; D]; 2]]) -> Vec<Result<Option<Exit>, Error>> {
        parallel::map_slice(rays, |[origin, direction]| self.shoot(origin, direction))
    }

    /// [`maximize`](Self::maximize) for each direction, in parallel.
    pub fn maximize_batch(&self, directions: &[[f64; D]]) -> Vec<Result<Solution<D>, Error>> {
        parallel::map_slice(directions, |direction| self.maximize(direction))
    }

    /// The work in the trees that [`contains`](Self::contains) takes.
    ///
    /// # Errors
    /// As for the query, which it runs to find out.
    pub fn contains_cost(&self, point: &[f64; D]) -> Result<Cost, Error> {
        let mut cost = Cost::default();
        self.solver.contains(point, &mut cost).map(|_| cost)
    }

    /// The work in the trees that [`shoot`](Self::shoot) takes, over all its steps.
    ///
    /// # Errors
    /// As for the query, which it runs to find out.
    pub fn shoot_cost(&self, origin: &[f64; D], direction: &[f64; D]) -> Result<Cost, Error> {
        let mut cost = Cost::default();
        self.solver.shoot(origin, direction, &mut cost).map(|_| cost)
    }

    /// The work in the trees that [`maximize`](Self::maximize) takes, over all its steps.
    ///
    /// # Errors
    /// As for the query, which it runs to find out.
    pub fn maximize_cost(&self, direction: &[f64; D]) -> Result<Cost, Error> {
        check_query("direction", direction)?;
        let mut cost = Cost::default();
        self.solver.maximize(direction, Vec::new(), &mut cost);
        Ok(cost)
    }
}

impl<const D: usize> fmt::Debug for PolytopeIndex<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("PolytopeIndex")
            .field("halfspaces", &self.len())
            .finish_non_exhaustive()
    }
}
