//! Cells whose points spread over many scales around a [`Focus`], as heavy tails do.
//!
//! The largest few points decide the usual box around such a cell. It then covers the focus, and
//! every hyperplane near the focus crosses it. A box with a corner at the focus does not:
//!
//! ```text
//!      +-----------------------+                           __..--+
//!      |             .     .   |                   __..--''.   .  ''--..__
//!   f  |:: : .  .  .    .      |         f  <:: : .  .  .    .      __..-->
//!      |           .         . |                   ''--..__ . __..--''
//!      +-----------------------+                           ''+
//! ```
//!
//! So these cells are cut into shells, and into cones with `D` edges, which a box's corner fits.

use std::array::from_fn;

use slantwise_geometry::Enclosure;

use super::contest::steepest;
use super::focus::{Focus, SHORTEST, length};
use super::item::{Item, order};
use super::test_set::TestSet;
use crate::fit::{self, Axes, Extent, Frame, SAMPLE};
use crate::planes::dot;

/// The allowance for rounding is about 1e-15 of a node's size. It would blur the inner end of a
/// cell whose radii differ by more than this factor, so such a cell is always cut into shells.
const LONGEST: f64 = 1e10;

/// In the plane, a cell whose radii differ by less than this factor has the usual box again.
const SHORTEST_CORNERED: f64 = 5.0;

/// Directions fit a cone if the cosine of each with their mean is this share of an orthant's.
const NARROW: f64 = 0.7;

/// A box is this share wider than its cone, which moves its corner off the focus.
const ROOM: f64 = 0.04;

/// Such a box reaches about this far in and out, over the least and the greatest radius of its points.
const REACH: [f64; 2] = [0.125, 2.0];

/// What a cut orders points by, given their coordinates in the focus's frame.
#[derive(Clone, Copy)]
enum Measure {
    Radius,
    /// One component of the direction.
    Bearing(usize),
    /// The share of the first of two edges of the cone. The cut holds all other edges.
    Between(usize, usize),
}

impl Measure {
    #[inline]
    fn of<const D: usize>(self, coordinates: &[f64; D]) -> f64 {
        match self {
            Self::Radius => length(coordinates),
            Self::Bearing(j) => coordinates[j] / length(coordinates),
            Self::Between(i, j) => coordinates[i] / (coordinates[i].abs() + coordinates[j].abs()),
        }
    }
}

fn unit<const D: usize>(vector: [f64; D]) -> [f64; D] {
    let size = length(&vector);
    let vector = vector.map(|value| value / size);
    let size = dot(&vector, &vector).sqrt();
    vector.map(|value| value / size)
}

/// The vector with these coordinates in a frame.
fn combine<const D: usize>(axes: &Axes<D>, coordinates: &[f64; D]) -> [f64; D] {
    from_fn(|i| dot(coordinates, &from_fn(|j| axes[j][i])))
}

impl<const D: usize> Focus<D> {
    /// Moves the `rank` items on one side of a cut to the front, and returns the frames of the two parts.
    #[cold]
    pub(super) fn cut(
        &self,
        items: &mut [Item<D>],
        rank: usize,
        conflicts: &[u32],
        tests: &TestSet<D>,
    ) -> [Self; 2] {
        let frame = Frame::new(&self.axes);
        let sample = fit::sample(items).map(|point| frame.locate(&self.apex, &point));
        let measure = if self.radii[1] > LONGEST * self.radii[0] {
            Measure::Radius
        } else if self.is_cone {
            self.cheapest(&sample, rank * SAMPLE / items.len(), conflicts, tests)
        } else {
            towards_cones(&sample)
        };
        for item in items.iter_mut() {
            item.key = order(measure.of(&frame.locate(&self.apex, &item.point)));
        }
        let (_, median, _) = items.select_nth_unstable_by_key(rank, |item| item.key);
        let mut parts = [*self; 2];
        if let Measure::Between(i, j) = measure {
            let share =
                measure.of(&frame.locate(&self.apex, &median.point)).clamp(1e-6, 1.0 - 1e-6);
            let edge = from_fn(|k| share * self.axes[i][k] + (1.0 - share) * self.axes[j][k]);
            if share.is_finite() {
                (parts[0].axes[i], parts[1].axes[j]) = (edge, edge);
            }
        }
        parts
    }

    /// The cut of a cone, at a rank of its sample, whose two parts the least weight crosses.
    fn cheapest(
        &self,
        sample: &[[f64; D]; SAMPLE],
        rank: usize,
        conflicts: &[u32],
        tests: &TestSet<D>,
    ) -> Measure {
        let pairs = (0..D).flat_map(|i| (0..i).map(move |j| Measure::Between(i, j)));
        let at_rank = |measure: Measure| {
            let mut values = sample.map(|coordinates| measure.of(&coordinates));
            (measure, *values.select_nth_unstable_by_key(rank, |&value| order(value)).1, 0.0)
        };
        let mut candidates: Vec<_> = pairs.chain([Measure::Radius]).map(at_rank).collect();
        let [inner, outer] = self.radii;
        for (plane, weight) in tests.weighted(conflicts) {
            let height = dot(&plane.normal, &self.apex) - plane.offset;
            let slopes = self.axes.map(|edge| dot(&plane.normal, &edge));
            // A part is the hull of its edges between two radii.
            let crosses = |slopes: [f64; D], radii: [f64; 2]| {
                let Extent([least], [most]) = Extent::of(slopes.into_iter().map(|slope| [slope]));
                let room = D as f64 * ROOM * (most - least);
                let is_long = radii[1] > SHORTEST * radii[0];
                let radii =
                    if is_long { [radii[0] * REACH[0], radii[1] * REACH[1]] } else { radii };
                let reaches = |slope: f64| radii.map(|radius| height + radius * slope);
                let is_below = reaches(least - room).iter().any(|&height| height <= 0.0);
                u8::from(is_below && reaches(most + room).iter().any(|&height| height >= 0.0))
            };
            for (measure, level, cost) in &mut candidates {
                let parts = if let Measure::Between(i, j) = *measure {
                    let (mut first, mut second) = (slopes, slopes);
                    first[i] = *level * slopes[i] + (1.0 - *level) * slopes[j];
                    second[j] = first[i];
                    crosses(first, self.radii) + crosses(second, self.radii)
                } else {
                    crosses(slopes, [inner, *level]) + crosses(slopes, [*level, outer])
                };
                *cost += weight * f64::from(parts);
            }
        }
        candidates.iter().min_by(|a, b| a.2.total_cmp(&b.2)).map_or(Measure::Radius, |best| best.0)
    }

    /// Narrows the frame to a cone around the items, if they fit one, and returns the box in its corner.
    #[cold]
    pub(super) fn enclose(&mut self, items: &[Item<D>]) -> Option<Enclosure<D>> {
        let mut axes = self.axes;
        if !self.is_cone {
            let frame = Frame::new(&axes);
            let outer = self.outer_points(items).map(|point| frame.locate(&self.apex, point));
            axes = orthant_around(outer)?.map(|edge| combine(&axes, &edge));
        }
        let frame = Frame::new(&axes);
        let shares = self.outer_points(items).map(|point| {
            let coordinates = frame.locate(&self.apex, point);
            let scale = 1.0 / coordinates.iter().sum::<f64>();
            coordinates.map(|value| value * scale)
        });
        // The smallest cone with facets parallel to the old ones, in the cross-section.
        let Extent(least, _) = Extent::of(shares);
        let cone = |least: [f64; D]| -> Axes<D> {
            let width = (1.0 - least.iter().sum::<f64>()).max(1e-9);
            from_fn(|j| combine(&axes, &from_fn(|i| least[i] + if i == j { width } else { 0.0 })))
        };
        let room = ROOM * (1.0 - least.iter().sum::<f64>());
        let enclosure = fit::enclose_slanted(items, &cone(least.map(|share| share - room)))?;
        let was_cone = std::mem::replace(&mut self.is_cone, true);
        self.axes = cone(least);
        if !was_cone {
            self.measure(items);
        }
        (D > 2 || self.radii[1] > SHORTEST_CORNERED * self.radii[0]).then_some(enclosure)
    }
}

/// The cut for a cell that fits no cone. The weights cannot choose it: every hyperplane near the
/// focus crosses both halves of a shell, so the first cuts towards a cone seem to gain nothing.
fn towards_cones<const D: usize>(sample: &[[f64; D]; SAMPLE]) -> Measure {
    let vectors = sample.iter().copied().filter(|vector| length(vector) > 0.0);
    if orthant_around(vectors.clone()).is_some() {
        // The few that stray are most likely close to the apex.
        return Measure::Radius;
    }
    let Extent(least, most) = Extent::of(vectors.map(unit));
    Measure::Bearing(steepest::<D>(&from_fn(|j| most[j] - least[j])))
}

/// The edges of an orthant that is turned to face some vectors. `None` if they are too far around.
fn orthant_around<const D: usize>(
    vectors: impl Iterator<Item = [f64; D]> + Clone,
) -> Option<Axes<D>> {
    let mut directions = vectors.map(unit);
    let mean = unit(directions.clone().fold([0.0; D], |sum, next| from_fn(|j| sum[j] + next[j])));
    let side = 1.0 / (D as f64).sqrt();
    if !directions.all(|direction| dot(&direction, &mean) > NARROW * side) {
        return None;
    }
    // The least rotation that takes the orthant's diagonal to the mean.
    let diagonal = mean.map(|value| side.copysign(value));
    let sum: [f64; D] = from_fn(|j| mean[j] + diagonal[j]);
    let scale = 1.0 / (1.0 + dot(&mean, &diagonal));
    let turned = |j: usize, i: usize| {
        f64::from(i == j) - scale * sum[j] * sum[i] + 2.0 * diagonal[j] * mean[i]
    };
    Some(from_fn(|j| from_fn(|i| turned(j, i) * diagonal[j].signum())))
}
