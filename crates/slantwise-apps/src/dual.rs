//! Hyperplanes as points, so that "on which side of each is this point" is a halfspace query.
//!
//! In a frame that puts the data in the cube `[-1, 1]^D`, a hyperplane is written as
//! `x[axis] + Σ key[j] x[j] = key[axis]`, summing over the other axes. The axis is chosen so that
//! the slopes are bounded, and shapes are sorted into classes by the axes of their hyperplanes.
//! Keys are rounded. The forest widens its enclosures by their tolerance, and whatever it is unsure
//! of is decided on the shapes themselves.

use std::array::from_fn;
use std::collections::BTreeMap;

use slantwise_exact::Dyadic;
use slantwise_geometry::Hyperplane;
use slantwise_multilevel::{Error, Forest, Level, Options, Partitioner};

use crate::plane::dyadic;

/// The steepest slope that a key may have.
pub(crate) const STEEPEST: f64 = 8.0;

/// 2^-42, or `2048 u`. A slope is at most 8 and meets three roundings. An intercept sums `D <= 8`
/// terms of at most 8, each after `D + 6` roundings: `896 u`. The two roundings of a query's
/// coordinates matter only where the hyperplane passes near it, and there they move it no further
/// than `256 u` in every key would.
pub(crate) const TOLERANCE: f64 = 1024.0 * f64::EPSILON;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Frame<const D: usize> {
    centre: [f64; D],
    /// No point of the data is further from the centre on any axis, but for one rounding.
    radius: f64,
    scale: f64,
}

/// How a key stands for a hyperplane.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Chart {
    axis: u8,
    /// Whether the hyperplane's positive side is the lower one on that axis.
    pub(crate) is_reversed: bool,
}

impl<const D: usize> Frame<D> {
    pub(crate) fn around(points: &[[f64; D]]) -> Self {
        let axis = |i: usize| points.iter().map(move |point| point[i]);
        let lower: [f64; D] = from_fn(|i| axis(i).reduce(f64::min).unwrap_or(0.0));
        let upper: [f64; D] = from_fn(|i| axis(i).reduce(f64::max).unwrap_or(0.0));
        let centre: [f64; D] = from_fn(|i| lower[i] / 2.0 + upper[i] / 2.0);
        let reaches = (0..D).map(|i| (upper[i] - centre[i]).max(centre[i] - lower[i]));
        let radius = reaches.fold(1e-300, f64::max).min(f64::MAX);
        Self { centre, radius, scale: 1.0 / radius }
    }

    /// A point in this frame, after two roundings.
    pub(crate) fn local(&self, point: &[f64; D]) -> [f64; D] {
        from_fn(|i| (point[i] - self.centre[i]) * self.scale)
    }

    /// A point in this frame, exactly.
    pub(crate) fn exact_local(&self, point: &[Dyadic; D]) -> [Dyadic; D] {
        from_fn(|i| (&point[i] - &dyadic(self.centre[i])) * dyadic(self.scale))
    }

    /// `origin + t * direction` in this frame, after one rounding. Without a `t` it is a point past
    /// all of the data. The direction is not zero.
    pub(crate) fn along(
        &self,
        origin: &[f64; D],
        direction: &[f64; D],
        t: Option<f64>,
    ) -> [f64; D] {
        let start: [Dyadic; D] = from_fn(|i| dyadic(origin[i]) - dyadic(self.centre[i]));
        let t = t.map(dyadic).unwrap_or_else(|| {
            let axis = dominant(direction);
            let distance = (start[axis].abs() + dyadic(self.radius)).exponent().unwrap_or(0);
            Dyadic::from(1).scaled(distance + 2 - dyadic(direction[axis]).exponent().unwrap_or(0))
        });
        from_fn(|i| ((&start[i] + &(&t * &dyadic(direction[i]))) * dyadic(self.scale)).to_f64())
    }

    /// The key of the hyperplane through a point of the data, with a normal that is not zero and is
    /// within one rounding of the true one. The last axis serves for slopes up to `most`, from 1 to
    /// [`STEEPEST`]: more keeps the shapes in fewer classes, and less gives tighter enclosures.
    pub(crate) fn key(
        &self,
        normal: &[f64; D],
        through: &[f64; D],
        most: f64,
    ) -> (Chart, [f64; D]) {
        let steepest = dominant(normal);
        let is_tame = normal[steepest].abs() <= most * normal[D - 1].abs();
        let axis = if is_tame { D - 1 } else { steepest };
        let mut key = normal.map(|component| component / normal[axis]);
        key[axis] = key.iter().zip(self.local(through)).map(|(slope, x)| slope * x).sum();
        (Chart { axis: axis as u8, is_reversed: normal[axis] < 0.0 }, key)
    }
}

pub(crate) fn dominant<const D: usize>(vector: &[f64; D]) -> usize {
    (1..D).fold(0, |best, i| if vector[i].abs() > vector[best].abs() { i } else { best })
}

impl Chart {
    /// The hyperplane among keys that stands for a point of the frame: a key is on the side of it
    /// that the point is on of the key's hyperplane. None if the point has overflowed.
    pub(crate) fn dual<const D: usize>(self, local: &[f64; D]) -> Option<Hyperplane<D>> {
        let (axis, mut normal) = (usize::from(self.axis), *local);
        normal[axis] = -1.0;
        let dual = Hyperplane::new(normal, -local[axis]).ok()?;
        Some(if self.is_reversed { dual.reversed() } else { dual })
    }
}

/// The shapes whose hyperplanes have the same charts.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Class<const D: usize> {
    pub(crate) charts: Vec<Chart>,
    /// The shape for each of the forest's rows.
    pub(crate) rows: Vec<u32>,
    pub(crate) forest: Forest<D>,
}

impl<const D: usize> Class<D> {
    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&*self.rows) + self.forest.bytes()
    }
}

/// The rows of a class, and the points of each of its levels.
type Members<const D: usize> = (Vec<u32>, Vec<Vec<[f64; D]>>);

/// Shapes being sorted into classes.
#[derive(Default)]
pub(crate) struct Sorter<const D: usize>(BTreeMap<Vec<Chart>, Members<D>>);

impl<const D: usize> Sorter<D> {
    /// Adds a shape with a level for each of some exact points, and then one for each key.
    pub(crate) fn add(&mut self, row: usize, points: &[[f64; D]], keys: &[(Chart, [f64; D])]) {
        let (rows, levels) = self.0.entry(keys.iter().map(|key| key.0).collect()).or_default();
        rows.push(row as u32);
        levels.resize(points.len() + keys.len(), Vec::new());
        let points = points.iter().chain(keys.iter().map(|key| &key.1));
        levels.iter_mut().zip(points).for_each(|(level, point)| level.push(*point));
    }

    /// Builds a forest for each class. Together with `own` other bytes they keep to the limit, and
    /// share it by size.
    pub(crate) fn build(
        self,
        partitioner: &Partitioner<'_, D>,
        own: usize,
        limit: Option<usize>,
    ) -> Result<Vec<Class<D>>, Error> {
        let mut sorted = Vec::from_iter(self.0);
        sorted.sort_by_key(|(_, (rows, _))| rows.len());
        let mut waiting: usize = sorted.iter().map(|(_, (rows, _))| rows.len()).sum();
        let mut used = own + waiting * size_of::<u32>();
        let mut classes = Vec::new();
        for (charts, (mut rows, points)) in sorted {
            let (exact, keys) = points.split_at(points.len() - charts.len());
            let keys = keys.iter().map(|keys| Level::rounded(keys, TOLERANCE));
            let levels: Vec<_> =
                exact.iter().map(|points| Level::exact(points)).chain(keys).collect();
            let mut options = Options::default();
            let part = rows.len() as f64 / waiting as f64;
            options.memory_limit =
                limit.map(|limit| (limit.saturating_sub(used) as f64 * part) as usize);
            let forest = match Forest::build(&levels, partitioner, options) {
                // A small class may need more than its share; the sum is checked at the end.
                Err(Error::MemoryLimit { needed, .. }) => {
                    Forest::build(&levels, partitioner, options.memory_limit(needed))?
                }
                built => built?,
            };
            (used, waiting) = (used + forest.bytes(), waiting - rows.len());
            rows.shrink_to_fit();
            classes.push(Class { charts, rows, forest });
        }
        match limit {
            Some(limit) if used > limit => Err(Error::MemoryLimit { needed: used, limit }),
            _ => Ok(classes),
        }
    }
}
