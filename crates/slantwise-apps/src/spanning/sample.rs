//! Small samples that approximate every halfspace count.

use std::array::from_fn;

use slantwise_geometry::Halfspace;
use slantwise_multilevel::Partitioner;
use slantwise_tree::{Tree, check_points};

use super::{LEAF_SIZE, SpanningTree};
use crate::Error;
use crate::random::SplitMix64;

/// The halfspaces that an error is measured on.
const TRIALS: usize = 2048;

/// A subset whose share in any halfspace is near that of all the points.
///
/// The points are halved again and again, keeping one of each pair of a
/// [`matching`](SpanningTree::matching). Only the pairs that a hyperplane parts add to its error,
/// which for `m` points kept is about `m^(-1/2 - 1/(2D))`. That of a random sample is `m^(-1/2)`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// The rows, in rising order.
    pub rows: Vec<usize>,
    /// The largest difference between the sample's share and the true share, over 2,048 halfspaces
    /// through points of the data. It is a measurement, not a bound.
    pub error: f64,
    /// The same for a uniformly random sample of the same size, over the same halfspaces.
    pub random_error: f64,
}

impl Sample {
    /// Picks exactly `size` rows, in about twice the time of a spanning tree. The seed decides which
    /// point of each pair is kept.
    ///
    /// # Errors
    /// The size is 0 or above the number of points, or as for [`SpanningTree::build`].
    pub fn build<const D: usize>(
        points: &[[f64; D]],
        size: usize,
        seed: u64,
        partitioner: &Partitioner<'_, D>,
    ) -> Result<Self, Error> {
        check_points(points)?;
        if !(1..=points.len()).contains(&size) {
            return Err(Error::SampleSize { size, points: points.len() });
        }
        let pick = |rows: &[usize]| rows.iter().map(|&row| points[row]).collect::<Vec<_>>();
        let (mut rows, mut generator) = (Vec::from_iter(0..points.len()), SplitMix64(seed));
        while rows.len() > size {
            // The first round leaves the size times a power of two, so its runs are of one or two.
            let kept = size << ((rows.len() - 1) / size).ilog2();
            let path = SpanningTree::build(&pick(&rows), partitioner)?.path();
            let start = |run: usize| (run as u64 * path.len() as u64 / kept as u64) as usize;
            let one_of =
                |run| rows[path[start(run) + generator.below(start(run + 1) - start(run))]];
            rows = (0..kept).map(one_of).collect();
        }
        rows.sort_unstable();

        let mut random = Vec::from_iter(0..points.len());
        (0..size).for_each(|at| random.swap(at, at + generator.below(points.len() - at)));
        let all = partitioner(points, LEAF_SIZE)?;
        let samples = [
            partitioner(&pick(&rows), LEAF_SIZE)?,
            partitioner(&pick(&random[..size]), LEAF_SIZE)?,
        ];
        let mut errors = [0.0; 2];
        for _ in 0..TRIALS {
            let Some(halfspace) = random_halfspace(points, &mut generator) else { continue };
            let share = |tree: &Tree<D>| tree.count(&halfspace) as f64 / tree.len() as f64;
            let truth = share(&all);
            errors = from_fn(|i| (share(&samples[i]) - truth).abs().max(errors[i]));
        }
        Ok(Self { rows, error: errors[0], random_error: errors[1] })
    }
}

/// Through `D` of the points, or through one if those lie in a smaller flat.
fn random_halfspace<const D: usize>(
    points: &[[f64; D]],
    generator: &mut SplitMix64,
) -> Option<Halfspace<D>> {
    let through: [[f64; D]; D] = from_fn(|_| points[generator.below(points.len())]);
    let normal: [f64; D] = from_fn(|_| (generator.below(2001) as f64 - 1000.0) / 16384.0);
    let offset = (0..D).map(|i| normal[i] * through[0][i]).sum();
    Halfspace::through(&through).or_else(|_| Halfspace::new(normal, offset)).ok()
}
