//! The test hyperplanes and their multiplicative weights.

use std::array::from_fn;

use rand::{Rng, RngExt};
use slantwise_geometry::Enclosure;

use super::region::Region;
use crate::planes::Plane;
use crate::{Hierarchy, parallel};

/// A hyperplane that crosses `t^(1-1/d)` more of the `t` cells than another weighs `e` to this
/// power times as much. More lowers the worst crossing number and raises the mean.
const SHARPNESS: f64 = 4.0;

/// There are about this many hyperplanes for each `t^(1/d)`, and so about as many in each conflict
/// list. That makes the work of a layer linear in its cells.
const DENSITY: f64 = 32.0;

/// A large input starts with this many more, since the top layers are cheap and decide the most.
const BASE: usize = 1024;

/// A point close to a hyperplane is the nearest of this many, from a random pool of the next size.
const NEAREST_OF: usize = 48;
const POOL: usize = 1024;

#[derive(Default)]
pub(super) struct TestSet<const D: usize> {
    pub(super) planes: Vec<Plane<D>>,
    /// As of the last [`reweigh`](Self::reweigh); the largest is 1.
    pub(super) weights: Vec<f64>,
    /// How many of the current cells each hyperplane crosses.
    crossings: Vec<u32>,
}

impl<const D: usize> TestSet<D> {
    /// The hyperplanes to add now that there are this many cells.
    ///
    /// Half pass through `D` random points (Observation 5.1). The rest make up for there being
    /// fewer than the observation asks for:
    /// - through points of one cell, which finds a thin, dense slab long before random points would
    ///   all fall into it;
    /// - through points close to a heavy hyperplane, so that cuts cannot dodge it alone and leave
    ///   its neighbours as bad as it was;
    /// - through fewer than `D` points, for the queries that cut across flat data.
    pub(super) fn draw(
        &self,
        cells: usize,
        points: &[[f64; D]],
        layer: &[Region<'_, D>],
        rng: &mut impl Rng,
    ) -> Vec<Plane<D>> {
        if D == 1 {
            return Vec::new();
        }
        let growing = DENSITY * (D - 1) as f64 * (cells as f64).powf(1.0 / D as f64);
        let wanted = BASE.min(points.len() / 64) + growing as usize;
        let pool: Vec<_> = (0..POOL.min(points.len()))
            .map(|_| points[rng.random_range(0..points.len())])
            .collect();
        let mut total = 0.0;
        let running: Vec<f64> = self
            .weights
            .iter()
            .map(|weight| {
                total += weight;
                total
            })
            .collect();
        let plane = |number: usize| {
            let chosen = match number % 8 {
                0 => {
                    let cell = &layer[rng.random_range(0..layer.len())].items;
                    from_fn(|_| cell[rng.random_range(0..cell.len())].point)
                }
                1 | 4 if !running.is_empty() => {
                    let share = total * rng.random::<f64>();
                    let heavy = &self.planes[running.partition_point(|&sum| sum < share)];
                    from_fn(|_| {
                        let run =
                            &pool[rng.random_range(0..=pool.len().saturating_sub(NEAREST_OF))..];
                        heavy.nearest(&run[..run.len().min(NEAREST_OF)])
                    })
                }
                _ => from_fn(|_| points[rng.random_range(0..points.len())]),
            };
            let fixed = if number % 8 == 7 { rng.random_range(1..D) } else { D };
            Plane::through(&chosen, fixed, rng)
        };
        (self.planes.len()..wanted).map(plane).collect()
    }

    /// Adds hyperplanes, and finds the cells that each crosses by descending the hierarchy.
    pub(super) fn admit(
        &mut self,
        fresh: Vec<Plane<D>>,
        hierarchy: &Hierarchy<D>,
        enclosures: &[Enclosure<D>],
        layer: &mut [Region<'_, D>],
    ) {
        let crossed = parallel::map_slice(&fresh, |plane| {
            let (mut groups, mut crossed, mut next) = (vec![0], Vec::new(), 0);
            while let Some(&group) = groups.get(next) {
                let children = hierarchy.children(group);
                if children.is_empty() {
                    crossed.push(group);
                }
                groups.extend(children.filter(|&child| plane.crosses(&enclosures[child])));
                next += 1;
            }
            crossed
        });
        let mut places = vec![usize::MAX; enclosures.len()];
        for (place, region) in layer.iter().enumerate() {
            places[region.group] = place;
        }
        for (plane, groups) in fresh.into_iter().zip(crossed) {
            for &group in &groups {
                if let Some(region) = layer.get_mut(places[group]) {
                    region.conflicts.push(self.planes.len() as u32);
                }
            }
            self.planes.push(plane);
            self.crossings.push(groups.len() as u32);
        }
    }

    /// Counts a new cell against the hyperplanes that cross it.
    pub(super) fn charge(&mut self, conflicts: &[u32]) {
        conflicts.iter().for_each(|&plane| self.crossings[plane as usize] += 1);
    }

    /// Takes back the charge for a cell that was split.
    pub(super) fn discharge(&mut self, conflicts: &[u32]) {
        conflicts.iter().for_each(|&plane| self.crossings[plane as usize] -= 1);
    }

    /// Brings the weights up to date, now that there are this many cells.
    pub(super) fn reweigh(&mut self, cells: usize) {
        let rate = SHARPNESS / (cells as f64).powf(1.0 - 1.0 / D as f64);
        let most = self.crossings.iter().copied().max().unwrap_or(0);
        // The floor keeps a cell that only light hyperplanes cross from having no weight at all.
        let weight = |&crossings: &u32| (-rate * f64::from(most - crossings)).max(-200.0).exp();
        self.weights = self.crossings.iter().map(weight).collect();
    }

    pub(super) fn weight_of(&self, conflicts: &[u32]) -> f64 {
        conflicts.iter().map(|&plane| self.weights[plane as usize]).sum()
    }

    /// At most `size` hyperplanes that stand for a conflict list, with weights that add up to 1. A
    /// longer list is sampled systematically, by weight.
    #[inline]
    pub(super) fn sample(
        &self,
        conflicts: &[u32],
        size: usize,
        luck: u64,
    ) -> impl Iterator<Item = (&Plane<D>, f64)> {
        let scale = size as f64 / self.weight_of(conflicts);
        let mut due = (luck >> 11) as f64 / (1u64 << 53) as f64;
        let seated = move |&plane: &u32| {
            let mut seats = self.weights[plane as usize] * scale;
            if conflicts.len() > size {
                let before = due as u32;
                due += seats;
                seats = f64::from(due as u32 - before);
            }
            (seats > 0.0).then(|| (&self.planes[plane as usize], seats / size as f64))
        };
        conflicts.iter().filter_map(seated).take(size)
    }

    /// Those of some hyperplanes that cross a box.
    pub(super) fn crossing(&self, candidates: &[u32], enclosure: &Enclosure<D>) -> Vec<u32> {
        let (mut kept, mut count) = (vec![0; candidates.len()], 0);
        for &plane in candidates {
            kept[count] = plane;
            count += usize::from(self.planes[plane as usize].crosses(enclosure));
        }
        kept.truncate(count);
        kept
    }
}
