//! The larger index for the best points at a query (Chan, Corollaries 7.9(ii) and 7.10).
//!
//! A point's score is an affine function of the query, up to a term that all share: its height in a
//! direction, or by the lifting map its negated squared distance. The best points lie along the upper
//! envelope of those functions. As in a shallow cutting, vertical cells cover the envelope, and each
//! has a tree over its conflict list. The cells stand on boxes where the paper's stand on simplices,
//! so no bound on their number is proven.

mod plan;
mod queries;

use slantwise_geometry::probe::Children;
use slantwise_tree::{Tree, parallel};

use super::{Build, power_of_two};
use plan::{Division, Planner, Prices, Score};
pub(super) use queries::HighPoints;
pub(crate) use queries::NearPoints;

/// A tree, and the place of each of its rows among all points. Those places rise, so ties fall the
/// same way.
type List<const D: usize> = (Tree<D>, Vec<u32>);

#[derive(Clone, Debug)]
struct Envelope<const D: usize> {
    /// The first are the roots: one for nearness, and one for each side of the cube of directions.
    boxes: Vec<Division>,
    /// For each box that is worth one.
    lists: Vec<Option<Box<List<D>>>>,
    bounds: Vec<[f64; 2]>,
}

impl<const D: usize> Envelope<D> {
    /// Takes at most `budget` bytes. `plain` is a tree of the same points, in any order.
    fn build<E: Send>(
        points: &[[f64; D]],
        plain: &Tree<D>,
        score: Score,
        budget: usize,
        build: Build<'_, D, E>,
    ) -> Result<Option<Self>, E> {
        let prices = Prices {
            point: plain.bytes() / points.len().max(1) + 5,
            list: size_of::<List<D>>() + 2 * size_of::<Children<D>>(),
        };
        let planner = Planner { coordinates: points.as_flattened(), dimension: D, score };
        let Some((boxes, lists)) = planner.plan(budget, prices) else { return Ok(None) };
        let bounds = planner.bounds(&Vec::from_iter(0..points.len() as u32));
        let mut envelope = Self { lists: vec![None; boxes.len()], boxes, bounds };
        let Some(mut room) = budget.checked_sub(envelope.bytes()) else { return Ok(None) };
        let trees = parallel::map(lists, |(number, places): (usize, Vec<u32>)| {
            let own: Vec<_> = places.iter().map(|&at| points[at as usize]).collect();
            Ok((number, Box::new((build(&own)?, places))))
        });
        for tree in trees {
            let (number, list) = tree?;
            // The plan only estimates the size of a tree.
            if let Some(rest) = room.checked_sub(Self::bytes_of(&list)) {
                (envelope.lists[number], room) = (Some(list), rest);
            }
        }
        Ok(Some(envelope))
    }

    fn bytes_of(list: &List<D>) -> usize {
        size_of_val(list) + list.0.bytes() + size_of_val(&*list.1)
    }

    fn bytes(&self) -> usize {
        let lists: usize = self.lists.iter().flatten().map(|list| Self::bytes_of(list)).sum();
        size_of_val(&*self.boxes) + size_of_val(&*self.lists) + size_of_val(&*self.bounds) + lists
    }

    /// The list for the nearest points to a query.
    fn near(&self, query: &[f64; D]) -> Option<&List<D>> {
        let is_within = self.bounds.iter().zip(query).all(|([low, high], x)| low <= x && x <= high);
        is_within.then(|| self.descend(0, query)).flatten()
    }

    /// The list for the highest points in a direction, and the size of its largest component.
    fn high(&self, direction: &[f64; D]) -> Option<(&List<D>, f64)> {
        let axis = (0..D).max_by_key(|&axis| direction[axis].abs().to_bits())?;
        let size = direction[axis].abs();
        let root = 2 * axis + usize::from(direction[axis] > 0.0);
        // In a shorter direction, what underflowed might matter.
        (power_of_two(-400)..f64::INFINITY).contains(&size).then_some(())?;
        Some((self.descend(root, &direction.map(|value| value / size))?, size))
    }

    fn descend(&self, mut number: usize, query: &[f64; D]) -> Option<&List<D>> {
        while let Division { middle, axis, lower: lower @ 1.. } = self.boxes[number] {
            number = lower as usize + usize::from(query[axis as usize] > middle);
        }
        self.lists[number].as_deref()
    }
}
