//! Drawing test hyperplanes.
//!
//! Observation 5.1 asks for about `t` hyperplanes through random points, which would cost `t^(2-1/d)`
//! a layer. There are far fewer here, so half of them are found by a search for what the others miss.

use std::array::from_fn;
use std::cmp::Reverse;

use rand::{Rng, RngExt};
use slantwise_geometry::Enclosure;

use super::region::Region;
use super::test_set::TestSet;
use crate::planes::Plane;
use crate::{Hierarchy, parallel};

/// There are about this many hyperplanes for each `t^(1/d)`, and so about as many in each conflict
/// list. That makes the work of a layer linear in its cells.
const DENSITY: f64 = 32.0;

/// A large input starts with this many more, since the top layers are cheap and decide the most.
const BASE: usize = 1024;

/// With fewer cells than this, all hyperplanes cross about as many, and a search learns nothing.
const LEAST_CELLS: usize = 16;

/// The search keeps one suspect in this many.
const SUSPECTS: usize = 3;

/// A point close to a hyperplane is the nearest of a run of at least this many random points.
const SHORTEST_RUN: usize = 48;

/// The runs come from a pool that is this many times as long.
const RUNS: usize = 20;

/// The hyperplanes that one layer adds.
pub(super) struct Draw<const D: usize> {
    /// All of these join the test set.
    pub(super) random: Vec<Plane<D>>,
    /// Of these, the `places` that cross the most cells join it.
    pub(super) suspects: Vec<Plane<D>>,
    pub(super) places: usize,
}

impl<const D: usize> Draw<D> {
    /// What to add to the test set now that there are this many cells, of which `layer` are not leaves.
    pub(super) fn new(
        tests: &TestSet<D>,
        cells: usize,
        points: &[[f64; D]],
        layer: &[Region<'_, D>],
        rng: &mut impl Rng,
    ) -> Self {
        let side = (cells as f64).powf(1.0 / D as f64);
        let size = match D {
            1 => 0,
            _ => BASE.min(points.len() / 64) + (DENSITY * (D - 1) as f64 * side) as usize,
        };
        let wanted = size.saturating_sub(tests.planes.len());
        let places = if cells < LEAST_CELLS { 0 } else { wanted / 2 };
        let has_focus = layer.iter().any(Region::has_focus);
        let random = (0..wanted - places).map(|number| {
            // Some pass through fewer than `D` points, for the queries that cut across flat data.
            // Around a focus more do, since one through `D` points passes close to the innermost.
            let fixed = match number % 4 {
                1 if has_focus => 1,
                3 => rng.random_range(1..D),
                _ => D,
            };
            Plane::through(&from_fn(|_| *pick(points, rng)), fixed, rng)
        });
        let mut draw = Self { random: random.collect(), suspects: Vec::new(), places };
        if places > 0 {
            // A slab can break the bound if it holds one point in `side`, so a run should meet it.
            let run = SHORTEST_RUN.max(2 * side as usize);
            let pool: Vec<_> = (0..RUNS * run).map(|_| *pick(points, rng)).collect();
            draw.suspects = suspects(SUSPECTS * places, tests, layer, &pool, rng);
        }
        draw
    }

    /// Adds the hyperplanes to the test set, and finds the cells that each crosses by descending the hierarchy.
    pub(super) fn admit(
        self,
        tests: &mut TestSet<D>,
        hierarchy: &Hierarchy<D>,
        enclosures: &[Enclosure<D>],
        layer: &mut [Region<'_, D>],
    ) {
        let certain = self.random.len();
        let fresh = [self.random, self.suspects].concat();
        let crossed = parallel::map_slice(&fresh, |plane| {
            let (mut groups, mut crossed, mut next) = (vec![0], Vec::new(), 0);
            while let Some(&group) = groups.get(next) {
                let children = hierarchy.children(group);
                if children.is_empty() {
                    crossed.push(group);
                }
                for child in children {
                    // No branch on a test that nothing predicts.
                    groups.push(child);
                    groups.truncate(groups.len() - usize::from(!plane.crosses(&enclosures[child])));
                }
                next += 1;
            }
            crossed
        });
        let mut fresh: Vec<_> = fresh.into_iter().zip(crossed).collect();
        fresh[certain..].sort_by_key(|(_, groups)| Reverse(groups.len()));
        fresh.truncate(certain + self.places);

        let mut places = vec![usize::MAX; enclosures.len()];
        for (place, region) in layer.iter().enumerate() {
            places[region.group] = place;
        }
        for (plane, groups) in fresh {
            for &group in &groups {
                if let Some(region) = layer.get_mut(places[group]) {
                    region.conflicts.push(tests.planes.len() as u32);
                }
            }
            tests.push(plane, groups.len() as u32);
        }
    }
}

/// Hyperplanes through points that lie close to a lead, and most likely far from each other.
///
/// - Most leads pass through points of one cell. A thin slab fills cells of its own long before
///   random points would all fall into it. The lead itself soon leaves the slab, as its points are
///   close together.
/// - The others are heavy test hyperplanes, so that cuts cannot dodge one of them alone and leave
///   its neighbours as bad as it was.
///
/// A cell with a focus gives a hyperplane across itself instead. Few others meet the sparse outer cells.
fn suspects<const D: usize>(
    count: usize,
    tests: &TestSet<D>,
    layer: &[Region<'_, D>],
    pool: &[[f64; D]],
    rng: &mut impl Rng,
) -> Vec<Plane<D>> {
    let mut total = 0.0;
    let add = |weight: &f64| {
        total += weight;
        total
    };
    let running: Vec<f64> = tests.weights.iter().map(add).collect();
    let run = pool.len() / RUNS;
    let suspect = |number: usize| {
        let lead = if number % 4 == 3 && !running.is_empty() {
            let share = total * rng.random::<f64>();
            tests.planes[running.partition_point(|&sum| sum < share)]
        } else {
            let cell = pick(layer, rng);
            let points = from_fn(|_| pick(cell.items, rng).point);
            if cell.has_focus() {
                return Plane::through(&points, 1, rng);
            }
            Plane::through(&points, D, rng)
        };
        let close =
            from_fn(|_| lead.nearest(&pool[rng.random_range(0..=pool.len() - run)..][..run]));
        Plane::through(&close, D, rng)
    };
    (0..count).map(suspect).collect()
}

fn pick<'a, T>(choices: &'a [T], rng: &mut impl Rng) -> &'a T {
    &choices[rng.random_range(0..choices.len())]
}
