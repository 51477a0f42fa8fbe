//! Round bounds on directions, and a hierarchy of them.

use std::ops::ControlFlow;

use slantwise_geometry::Enclosure;

use crate::vector::{ROUNDOFF, Vector, direction, length, reach, scaled, squared_distance, sum};

/// Every radius has this much to spare. It covers the rounding of a distance between unit vectors,
/// and that they are only within some tens of roundoffs of the sphere.
pub(super) const SPARE: f64 = 256.0 * ROUNDOFF;

/// The directions whose unit vectors are within a straight distance of a unit vector.
///
/// A finite radius is well below √2, so the cone is convex: with two points it holds their arc.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cone {
    pub(super) axis: Vector,
    pub(super) radius: f64,
}

impl Cone {
    pub(super) const EVERYTHING: Self = Self { axis: [0.0, 0.0, 1.0], radius: f64::INFINITY };

    #[inline(always)]
    fn new(axis: Vector, radius: f64) -> Self {
        if radius < 1.25 { Self { axis, radius: radius + SPARE } } else { Self::EVERYTHING }
    }

    #[inline(always)]
    pub(super) fn of_unit(axis: Vector) -> Self {
        Self { axis, radius: SPARE }
    }

    pub(super) fn around_units(units: &[Vector]) -> Self {
        let Some(axis) = middle(units.iter().copied()) else { return Self::EVERYTHING };
        let squares = units.iter().map(|&unit| squared_distance(unit, axis));
        Self::new(axis, squares.fold(0.0, greater).sqrt())
    }

    fn around_cones(cones: impl Iterator<Item = Self> + Clone) -> Self {
        let Some(axis) = middle(cones.clone().map(|cone| cone.axis)) else {
            return Self::EVERYTHING;
        };
        let reaches = cones.map(|cone| squared_distance(cone.axis, axis).sqrt() + cone.radius);
        Self::new(axis, reaches.fold(0.0, greater))
    }

    /// If the radius is finite, the axis points to the enclosure's centre, the enclosure does not
    /// hold the origin, and its numbers are far from overflow.
    #[inline(always)]
    pub(super) fn around_enclosure(enclosure: &Enclosure<3>) -> Self {
        let (reach, size) = (reach(enclosure), length(enclosure.centre));
        if (1e-100 < size) & (size < 1e100) & (reach < 0.75 * size) {
            // Dunkl and Williams: the directions of x and y are within 2 |x - y| / (|x| + |y|).
            Self::new(scaled(enclosure.centre, 1.0 / size), reach / (size - reach / 2.0))
        } else {
            Self::EVERYTHING
        }
    }

    #[inline(always)]
    pub(super) fn is_convex(&self) -> bool {
        self.radius < f64::INFINITY
    }

    /// False only if the two surely share no direction.
    #[inline(always)]
    pub(super) fn meets(&self, other: &Self) -> bool {
        let reach = self.radius + other.radius;
        squared_distance(self.axis, other.axis) <= reach * reach
    }
}

#[inline(always)]
fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// The direction of the middle of the upright box round some unit vectors.
fn middle(units: impl Iterator<Item = Vector>) -> Option<Vector> {
    let (mut lower, mut upper) = ([2.0; 3], [-2.0; 3]);
    for unit in units {
        for i in 0..3 {
            lower[i] = if unit[i] < lower[i] { unit[i] } else { lower[i] };
            upper[i] = greater(unit[i], upper[i]);
        }
    }
    direction(sum(lower, upper))
}

/// Things with a cone each, halved again and again along their widest axis.
#[derive(Clone, Debug)]
pub(super) struct ConeTree<T> {
    items: Box<[(Cone, T)]>,
    /// The cone round each run of more than [`FEW`] items, at the run's middle divided by `FEW / 2`.
    runs: Box<[Cone]>,
}

const FEW: usize = 4;

impl<T> ConeTree<T> {
    pub(super) fn new(mut items: Vec<(Cone, T)>) -> Self {
        let count = if items.len() > FEW { items.len() / (FEW / 2) } else { 0 };
        let mut runs = vec![Cone::EVERYTHING; count];
        Self::split(&mut items, 0, &mut runs);
        Self { items: items.into(), runs: runs.into() }
    }

    fn split(items: &mut [(Cone, T)], start: usize, runs: &mut [Cone]) {
        if items.len() <= FEW {
            return;
        }
        let half = items.len() / 2;
        let cone = Cone::around_cones(items.iter().map(|item| item.0));
        runs[(start + half) / (FEW / 2)] = cone;
        let width = |i: usize| {
            let values = items.iter().map(|item| item.0.axis[i]);
            values.clone().fold(-2.0, f64::max) - values.fold(2.0, f64::min)
        };
        let widths = [0, 1, 2].map(width);
        let widest = (0..3).max_by(|&i, &j| widths[i].total_cmp(&widths[j])).unwrap_or(0);
        items.select_nth_unstable_by(half, |a, b| a.0.axis[widest].total_cmp(&b.0.axis[widest]));
        let (low, high) = items.split_at_mut(half);
        Self::split(low, start, runs);
        Self::split(high, start + half, runs);
    }

    pub(super) fn items(&self) -> &[(Cone, T)] {
        &self.items
    }

    pub(super) fn cone(&self) -> Cone {
        Cone::around_cones(self.items.iter().map(|item| item.0))
    }

    /// Shows a visitor the things whose cones may meet this one, until it breaks.
    #[inline]
    pub(super) fn near(
        &self,
        cone: &Cone,
        visit: &mut impl FnMut(&T) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        self.near_among(0, self.items.len(), cone, visit)
    }

    fn near_among(
        &self,
        start: usize,
        end: usize,
        cone: &Cone,
        visit: &mut impl FnMut(&T) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let middle = start + (end - start) / 2;
        if end - start <= FEW {
            for (_, item) in self.items[start..end].iter().filter(|item| item.0.meets(cone)) {
                visit(item)?;
            }
        } else if self.runs[middle / (FEW / 2)].meets(cone) {
            self.near_among(start, middle, cone, visit)?;
            self.near_among(middle, end, cone, visit)?;
        }
        ControlFlow::Continue(())
    }
}
