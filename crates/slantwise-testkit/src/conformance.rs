//! One suite for every index.

use std::collections::BTreeMap;
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::oracle::Oracle;
use crate::random::Random;
use crate::{Query, awkward, awkward_family, flat, halfspaces_through, hard, queries};

/// An index under test. Positions refer to the points that it was built from.
pub trait Index<const D: usize> {
    /// The number of points in the region.
    fn count(&self, query: &Query<D>) -> usize;

    /// Whether the region holds a point.
    fn any(&self, query: &Query<D>) -> bool;

    /// The positions of the points in the region, each once, in any order.
    fn report(&self, query: &Query<D>) -> Vec<usize>;

    /// The sum of `weights[position]` over the region, which often needs more than 64 bits.
    fn sum(&self, query: &Query<D>, weights: &[i64]) -> i128;

    /// The work that counting the region takes.
    fn cost(&self, query: &Query<D>) -> Cost;

    /// The number of leaves.
    fn leaves(&self) -> usize;
}

/// The work of one query.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cost {
    /// The nodes that the search entered.
    pub nodes_visited: usize,
    /// The leaves whose points had to be tested one by one.
    pub leaves_crossed: usize,
}

/// The first case on which an index went wrong. `Debug` prints the message, so `unwrap` reads well.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Failure {
    /// The family, size, dimension and seed that make the points again.
    pub case: String,
    /// What was wrong, and for which query.
    pub problem: String,
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.case, self.problem)
    }
}

impl fmt::Debug for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Failure {}

/// The sizes and seed of a run. Start from [`Suite::default`] and set fields.
///
/// Each check takes a function that builds the index, and stops at the first [`Failure`], panics included.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Suite {
    /// Decides all points, weights and queries. Default 1.
    pub seed: u64,
    /// The size of each awkward family. Default 300.
    pub points: usize,
    /// The number of queries on each point set. Default 24.
    pub queries: usize,
    /// The index's leaf size; sizes around its multiples are tried. Default 8.
    pub leaf_size: usize,
    /// The size of each point set in the checks of cost. Default 8,192.
    pub cost_points: usize,
}

impl Default for Suite {
    fn default() -> Self {
        Self { seed: 1, points: 300, queries: 24, leaf_size: 8, cost_points: 8192 }
    }
}

impl Suite {
    /// Checks count, any, report and sum against the oracle: on every awkward family, on 0, 1 and 2 points, and on sizes
    /// around 1, 2 and 16 full leaves.
    ///
    /// Also fails unless each kind of query at least once held some points but not all, and some query held none.
    pub fn check_answers<const D: usize, I: Index<D>>(
        &self,
        build: impl Fn(&[[f64; D]]) -> I,
    ) -> Result<(), Failure> {
        let mut cases = awkward::<D>(self.points, self.seed);
        let full = [1, 2, 16].map(|leaves| leaves * self.leaf_size.max(1));
        for (turn, size) in
            [0, 1, 2].into_iter().chain(full.into_iter().flat_map(|n| n - 1..=n + 1)).enumerate()
        {
            let name = ["grid", "uniform"][turn % 2];
            cases.extend(awkward_family(name, size, self.seed).map(|points| (name, points)));
        }
        let (mut splits, mut missed) = (BTreeMap::new(), false);
        for (turn, (name, points)) in cases.iter().enumerate() {
            self.run_case(name, points, || {
                let (index, oracle, weights) =
                    (build(points), Oracle::new(points), self.weights(points.len()));
                for query in
                    queries(points, self.queries, self.seed.wrapping_add((turn as u64) << 32))
                {
                    let want = oracle.matches(&query);
                    compare(&index, &query, &want, &weights)?;
                    *splits.entry(query.kind()).or_insert(false) |=
                        (1..points.len()).contains(&want.len());
                    missed |= want.is_empty() && !points.is_empty();
                }
                Ok(())
            })?;
        }
        let kinds = if D == 2 { 6 } else { 5 };
        if missed && splits.values().filter(|&&split| split).count() == kinds {
            return Ok(());
        }
        let problem =
            "too few points or queries: trivial answers to some kind of query would pass".into();
        Err(Failure { case: format!("{self:?}"), problem })
    }

    /// Checks on every hard family that no hyperplane through data points crosses more than `factor * L^(1 - 1/D)` of the
    /// `L` leaves, and that the first of them is answered rightly.
    ///
    /// Also fails if that bound is not below `L`, or if no crossing is ever reported: the check would then be empty.
    pub fn check_crossings<const D: usize, I: Index<D>>(
        &self,
        factor: f64,
        build: impl Fn(&[[f64; D]]) -> I,
    ) -> Result<(), Failure> {
        let mut crossings = 0;
        for (name, points) in hard::<D>(self.cost_points, self.seed) {
            self.run_case(name, &points, || {
                let index = build(&points);
                let bound = factor * (index.leaves() as f64).powf(1.0 - 1.0 / D as f64);
                let queries = halfspaces_through(&points, self.queries, self.seed);
                for query in &queries {
                    crossings += bounded_cost(&index, query, bound)?.leaves_crossed;
                }
                let weights = self.weights(points.len());
                queries.first().map_or(Ok(()), |query| {
                    compare(&index, query, &query.matches(&points), &weights)
                })
            })?;
        }
        if crossings == 0 {
            return Err(Failure {
                case: format!("{self:?}"),
                problem: "no query reported a crossed leaf".into(),
            });
        }
        Ok(())
    }

    /// Checks that equal, collinear and coplanar points are not scanned by a hyperplane that contains them all: it may
    /// cross `2 √L` of the `L` leaves, and visit 32 nodes more than that.
    pub fn check_flats<const D: usize, I: Index<D>>(
        &self,
        build: impl Fn(&[[f64; D]]) -> I,
    ) -> Result<(), Failure> {
        for rank in (0..D).filter(|&rank| rank <= 1 || rank == D - 1) {
            let points = flat::<D>(rank, self.cost_points, self.seed);
            self.run_case(&format!("flat of rank {rank}"), &points, || {
                let (index, oracle, weights) =
                    (build(&points), Oracle::new(&points), self.weights(points.len()));
                let bound = 2.0 * (index.leaves() as f64).sqrt();
                for query in halfspaces_through(&points, self.queries.clamp(1, 8), self.seed) {
                    let want = oracle.matches(&query);
                    compare(&index, &query, &want, &weights)?;
                    let visited = bounded_cost(&index, &query, bound)?.nodes_visited;
                    if visited as f64 > bound + 32.0 {
                        return Err(format!(
                            "visited {visited} nodes, over {:.1}, for {query:?}",
                            bound + 32.0
                        ));
                    }
                }
                Ok(())
            })?;
        }
        Ok(())
    }

    /// Weights across all of `i64`, mostly positive so that sums overflow it.
    fn weights(&self, count: usize) -> Vec<i64> {
        let mut random = Random::new(self.seed, "weights");
        (0..count).map(|_| (random.bits() >> random.pick(&[0, 1, 1, 60])) as i64).collect()
    }

    fn run_case<const D: usize>(
        &self,
        name: &str,
        points: &[[f64; D]],
        check: impl FnOnce() -> Result<(), String>,
    ) -> Result<(), Failure> {
        let outcome = catch_unwind(AssertUnwindSafe(check)).unwrap_or_else(|panic| {
            let text = panic
                .downcast_ref::<String>()
                .map(String::as_str)
                .or(panic.downcast_ref::<&str>().copied());
            Err(format!("panicked: {}", text.unwrap_or("no message")))
        });
        let case = || format!("{name}, {} points in {D}-D, seed {}", points.len(), self.seed);
        outcome.map_err(|problem| Failure { case: case(), problem })
    }
}

fn compare<const D: usize>(
    index: &dyn Index<D>,
    query: &Query<D>,
    want: &[usize],
    weights: &[i64],
) -> Result<(), String> {
    let mut report = index.report(query);
    report.sort_unstable();
    if report != want {
        let first_absent = |from: &[usize], all: &[usize]| {
            all.iter().copied().find(|i| from.binary_search(i).is_err())
        };
        let (missing, extra) = (first_absent(&report, want), first_absent(want, &report));
        let (got, want) = (report.len(), want.len());
        return Err(format!(
            "report has {got} points, want {want} (missing {missing:?}, extra {extra:?}), for {query:?}"
        ));
    }
    let same = |verb: &str, got: &dyn fmt::Display, want: &dyn fmt::Display| match got.to_string()
        == want.to_string()
    {
        true => Ok(()),
        false => Err(format!("{verb} is {got}, want {want}, for {query:?}")),
    };
    same("count", &index.count(query), &want.len())?;
    same("any", &index.any(query), &!want.is_empty())?;
    same(
        "sum",
        &index.sum(query, weights),
        &want.iter().map(|&i| i128::from(weights[i])).sum::<i128>(),
    )
}

fn bounded_cost<const D: usize>(
    index: &dyn Index<D>,
    query: &Query<D>,
    bound: f64,
) -> Result<Cost, String> {
    let (leaves, cost) = (index.leaves(), index.cost(query));
    if bound.is_nan() || bound >= leaves as f64 {
        return Err(format!(
            "too few leaves: a scan of all {leaves} would pass the bound of {bound:.1}"
        ));
    }
    if cost.leaves_crossed as f64 > bound {
        return Err(format!(
            "crossed {} of {leaves} leaves, over {bound:.1}, for {query:?}",
            cost.leaves_crossed
        ));
    }
    Ok(cost)
}
