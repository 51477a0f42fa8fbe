//! Convex hulls, and polytopes given by their halfspaces.

use std::fmt;
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use slantwise_index::{ConvexHull, PolytopeIndex, Solution, Tree, extreme_points_with};

use crate::dimension::{array, points, with_dimension};
use crate::stats::timed;
use crate::{Cost, Options, Result, Stats};

/// The rows of the vertices of the points' convex hull, in rising order; of equal points, the lowest.
///
/// ```
/// use slantwise_query::{Options, extreme_points};
///
/// let points = [0.0, 0.0, 1.0, 1.0, 2.0, 2.0, 2.0, 0.0];
/// assert_eq!(extreme_points(2, &points, &Options::default())?.0, [0, 2, 3]);
/// # Ok::<(), slantwise_query::Error>(())
/// ```
pub fn extreme_points(
    dimension: usize,
    coordinates: &[f64],
    options: &Options,
) -> Result<(Vec<usize>, Stats)> {
    let (trees, start) = (Trees::new(options), Instant::now());
    let rows = options.step("finding the extreme points", || {
        with_dimension!(dimension, D => {
            extreme_points_with(points::<D>(coordinates)?, &|some| trees.build(some))
        })
    })?;
    let stats = trees.stats(dimension, coordinates.len() / dimension);
    Ok((rows, Stats { query_time: start.elapsed().saturating_sub(stats.build_time), ..stats }))
}

/// The vertices and facets of the points' convex hull. It takes no tree.
///
/// ```
/// use slantwise_query::{Options, convex_hull};
///
/// let (hull, _) = convex_hull(2, &[0.0, 0.0, 1.0, 1.0, 2.0, 2.0, 2.0, 0.0], &Options::default())?;
/// assert_eq!(Vec::from_iter(hull.facets()), [[0, 3], [3, 2], [2, 0]]);
/// # Ok::<(), slantwise_query::Error>(())
/// ```
pub fn convex_hull(
    dimension: usize,
    coordinates: &[f64],
    options: &Options,
) -> Result<(ConvexHull, Stats)> {
    let start = Instant::now();
    let hull = options.step(
        "finding the facets",
        || with_dimension!(dimension, D => Ok(ConvexHull::new(points::<D>(coordinates)?)?)),
    )?;
    let (points, query_time) = (coordinates.len() / dimension, start.elapsed());
    let stats = Stats { method: "quickhull", simd: "portable", ..Stats::default() };
    Ok((hull, Stats { dimension, points, query_time, ..stats }))
}

/// Builds the trees that an algorithm asks for, and adds up their sizes.
struct Trees<'a> {
    options: &'a Options,
    stats: Mutex<Stats>,
}

impl<'a> Trees<'a> {
    fn new(options: &'a Options) -> Self {
        Self { options, stats: Mutex::default() }
    }

    fn build<const D: usize>(&self, points: &[[f64; D]]) -> Result<Tree<D>> {
        // The lock is not held meanwhile: a thread that waits in a build may take up another.
        let mut time = Default::default();
        let index = timed(&mut time, || Result::Ok(self.options.builder()?.build(points)?))?;
        let stats = &mut *self.stats.lock().unwrap_or_else(PoisonError::into_inner);
        (stats.method, stats.simd) = (index.method().name(), index.instructions().name());
        stats.build_time += time;
        stats.leaves += index.leaf_count();
        stats.index_bytes += index.bytes();
        Ok(index.into_tree())
    }

    fn stats(self, dimension: usize, points: usize) -> Stats {
        Stats {
            dimension,
            points,
            ..self.stats.into_inner().unwrap_or_else(PoisonError::into_inner)
        }
    }
}

/// The result of a linear program. Which of the three it is, is decided exactly.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Optimum {
    /// `optimal`, `unbounded` or `infeasible`.
    pub status: &'static str,
    /// The maximum, rounded once: infinity if unbounded, and minus infinity if infeasible.
    pub value: f64,
    /// A point that attains it, if there is one.
    pub point: Option<Vec<f64>>,
}

/// The intersection of some halfspaces, indexed. It may be empty, flat or unbounded.
///
/// ```
/// use slantwise_query::{Halfspaces, Options};
///
/// let wedge = Halfspaces::new(2, &[1.0, 1.0, 2.0, 1.0, -1.0, 0.0], &Options::default())?;
/// assert_eq!(wedge.maximize(&[3.0, 0.0])?.point, Some(vec![1.0, 1.0]));
/// assert_eq!(wedge.shoot(&[0.0, 1.0, 0.0, 4.0])?, Some((0, 0.25)));
/// # Ok::<(), slantwise_query::Error>(())
/// ```
#[derive(Debug)]
pub struct Halfspaces {
    index: Box<dyn Convex>,
    stats: Stats,
}

impl Halfspaces {
    /// Each row of `numbers` is `a1, .., ad, b`, for `a . x <= b`.
    pub fn new(dimension: usize, numbers: &[f64], options: &Options) -> Result<Self> {
        let (trees, start) = (Trees::new(options), Instant::now());
        let (index, index_bytes) = options.step("building the index", || {
            with_dimension!(dimension, D => {
                let split = |row: &[f64; D + 1]| (std::array::from_fn(|axis| row[axis]), row[D]);
                let rows: Vec<([f64; D], f64)> = points(numbers)?.iter().map(split).collect();
                // Names the method even if no halfspace needs a tree.
                trees.build::<D>(&[])?;
                let index = PolytopeIndex::build(&rows, &|duals| trees.build(duals))?;
                let bytes = index.bytes();
                Ok((Box::new(index) as Box<dyn Convex>, bytes))
            })
        })?;
        let stats = trees.stats(dimension, numbers.len() / (dimension + 1));
        Ok(Self { index, stats: Stats { index_bytes, build_time: start.elapsed(), ..stats } })
    }

    /// Its sizes, and the time that it took to build.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }

    /// Whether the point is in every halfspace. The boundary counts.
    pub fn contains(&self, point: &[f64]) -> Result<bool> {
        self.index.contains(point)
    }

    /// The halfspace through which a ray leaves, and the `t` of the point `origin + t * direction`
    /// where it does; of several, the lowest row. `ray` is the origin and then the direction.
    ///
    /// # Errors
    /// The origin is outside.
    pub fn shoot(&self, ray: &[f64]) -> Result<Option<(usize, f64)>> {
        let (origin, direction) = ray.split_at(ray.len() / 2);
        self.index.shoot(origin, direction)
    }

    /// The greatest `direction . x`.
    pub fn maximize(&self, direction: &[f64]) -> Result<Optimum> {
        self.index.maximize(direction)
    }

    /// The work of [`contains`](Self::contains).
    pub fn contains_cost(&self, point: &[f64]) -> Result<Cost> {
        self.index.contains_cost(point)
    }

    /// The work of [`shoot`](Self::shoot).
    pub fn shoot_cost(&self, ray: &[f64]) -> Result<Cost> {
        let (origin, direction) = ray.split_at(ray.len() / 2);
        self.index.shoot_cost(origin, direction)
    }

    /// The work of [`maximize`](Self::maximize).
    pub fn maximize_cost(&self, direction: &[f64]) -> Result<Cost> {
        self.index.maximize_cost(direction)
    }
}

trait Convex: fmt::Debug + Send + Sync {
    fn contains(&self, query: &[f64]) -> Result<bool>;
    fn shoot(&self, origin: &[f64], direction: &[f64]) -> Result<Option<(usize, f64)>>;
    fn maximize(&self, direction: &[f64]) -> Result<Optimum>;
    fn contains_cost(&self, query: &[f64]) -> Result<Cost>;
    fn shoot_cost(&self, origin: &[f64], direction: &[f64]) -> Result<Cost>;
    fn maximize_cost(&self, direction: &[f64]) -> Result<Cost>;
}

impl<const D: usize> Convex for PolytopeIndex<D> {
    fn contains(&self, query: &[f64]) -> Result<bool> {
        Ok(self.contains(&array(query, "the query")?)?)
    }

    fn shoot(&self, origin: &[f64], direction: &[f64]) -> Result<Option<(usize, f64)>> {
        Ok(self
            .shoot(&array(origin, "the origin")?, &array(direction, "the direction")?)?
            .map(|exit| (exit.row, exit.t)))
    }

    fn maximize(&self, direction: &[f64]) -> Result<Optimum> {
        let solution = self.maximize(&array(direction, "the direction")?)?;
        let (value, point) = match solution {
            Solution::Optimal { value, point } => (value, Some(point.to_vec())),
            Solution::Unbounded => (f64::INFINITY, None),
            Solution::Infeasible => (f64::NEG_INFINITY, None),
        };
        Ok(Optimum { status: solution.status(), value, point })
    }

    fn contains_cost(&self, query: &[f64]) -> Result<Cost> {
        Ok(self.contains_cost(&array(query, "the query")?)?.into())
    }

    fn shoot_cost(&self, origin: &[f64], direction: &[f64]) -> Result<Cost> {
        Ok(self
            .shoot_cost(&array(origin, "the origin")?, &array(direction, "the direction")?)?
            .into())
    }

    fn maximize_cost(&self, direction: &[f64]) -> Result<Cost> {
        Ok(self.maximize_cost(&array(direction, "the direction")?)?.into())
    }
}
