//! The warning for an answer of nothing but zeros, when no range comes near the data.

use std::borrow::Cow;

use slantwise_io::{Cause, format_number};

use super::index::with_engine;
use crate::{Index, Ranges, Result, Zone};

/// The least and the greatest coordinate on each axis. It has no axes if there are no points.
#[derive(Clone, Debug, Default)]
pub(crate) struct Extent(Vec<[f64; 2]>);

impl Extent {
    pub(crate) fn of(coordinates: &[f64], dimension: usize) -> Self {
        let span = |axis: usize| {
            let values = coordinates.iter().skip(axis).step_by(dimension);
            values.fold([f64::MAX, f64::MIN], |[low, high], &value| {
                [if value < low { value } else { low }, if value > high { value } else { high }]
            })
        };
        Self((0..dimension).filter(|_| !coordinates.is_empty()).map(span).collect())
    }

    pub(crate) fn merge(&mut self, other: &Self) {
        if self.0.is_empty() {
            self.0.clone_from(&other.0);
        }
        for (own, other) in self.0.iter_mut().zip(&other.0) {
            *own = [own[0].min(other[0]), own[1].max(other[1])];
        }
    }

    fn meets(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).all(|(own, other)| own[0] <= other[1] && other[0] <= own[1])
    }

    /// Whether it is in the plane, and within these sizes of the origin.
    fn is_within(&self, sizes: [f64; 2]) -> bool {
        let fits = |(span, size): (&[f64; 2], f64)| -size <= span[0] && span[1] <= size;
        self.0.len() == 2 && self.0.iter().zip(sizes).all(fits)
    }

    fn describe(&self) -> String {
        // Twelve digits, since the bounds of a range are widened in their last few.
        let short = |end: f64| format!("{end:.11e}").parse().unwrap_or(end);
        let span = |span: &[f64; 2]| span.map(short).map(format_number).join(" to ");
        self.0.iter().map(span).collect::<Vec<_>>().join(" by ")
    }

    /// The warning that is due if no range holds any of the points with this extent. Ranges without
    /// bounds, such as halfspaces, get none: they are near any data.
    pub(crate) fn warning(&self, ranges: &Ranges) -> Result<Option<slantwise_io::Error>> {
        let Some(boxes) = boxes(ranges)?.filter(|_| !self.0.is_empty()) else { return Ok(None) };
        let mut all = Self::default();
        boxes.iter().for_each(|own| all.merge(own));
        // Metres can surround degrees, and yet have nothing to do with them.
        let differ_in_unit = |degrees: &Self, metres: &Self| {
            degrees.is_within([360.0, 90.0]) && !metres.is_within([1e4, 1e4])
        };
        let units_differ = differ_in_unit(self, &all) || differ_in_unit(&all, self);
        if !units_differ && boxes.iter().any(|own| own.meets(self)) {
            return Ok(None);
        }
        let swapped = Self(self.0.iter().rev().copied().collect());
        let advice = if units_differ {
            "; one looks like degrees, and the other does not"
        } else if self.0.len() == 2 && boxes.iter().any(|own| own.meets(&swapped)) {
            "; swapping the two axes would fit"
        } else {
            ""
        };
        let (data, all) = (self.describe(), all.describe());
        let message = format!(
            "no range comes near the data: the points span {data}, and the ranges {all}{advice}"
        );
        Ok(Some(Cause::Value(message).into()))
    }
}

/// The box around each range that is not empty, if there are such and all are bounded.
fn boxes(ranges: &Ranges) -> Result<Option<Vec<Extent>>> {
    let extent = |corners: Vec<f64>| {
        let (lower, upper) = corners.split_at(ranges.dimension());
        let spans = lower.iter().zip(upper).map(|(&low, &high)| [low, high]);
        corners.iter().all(|bound| bound.is_finite()).then(|| Extent(spans.collect()))
    };
    let boxes: Option<Vec<_>> = ranges.bounds()?.into_iter().map(|own| extent(own?)).collect();
    let is_proper = |own: &Extent| own.0.iter().all(|[low, high]| low <= high);
    let proper = |boxes: Vec<Extent>| boxes.into_iter().filter(is_proper).collect::<Vec<_>>();
    Ok(boxes.map(proper).filter(|boxes| !boxes.is_empty()))
}

impl Index {
    /// The warning that is due if a search with these ranges found nothing, and none of them comes
    /// near the points. It gives both extents.
    ///
    /// # Errors
    /// As for any search.
    pub fn distance_warning(&self, ranges: &Ranges) -> Result<Option<slantwise_io::Error>> {
        if self.is_empty() || self.is_on_globe() || boxes(ranges)?.is_none() {
            return Ok(None);
        }
        let extent = match self.extent.get() {
            Some(extent) => extent,
            None => {
                let extent = with_engine!(self, D,
                    tree => Ok(Extent::of(tree.points().as_flattened(), D)),
                    _ => self.searched_extent(),
                )?;
                self.extent.get_or_init(|| extent)
            }
        };
        extent.warning(ranges)
    }

    /// Finds the extent by bisection over all floats, which reads only a few blocks of a file.
    fn searched_extent(&self) -> Result<Extent> {
        // An order-preserving map between floats and integers, and its own inverse.
        let flip = |bits: i64| bits ^ ((bits >> 63) & i64::MAX);
        let float = |rank: i64| f64::from_bits(flip(rank) as u64);
        let least = |axis: usize, sign: f64| -> Result<f64> {
            let mut normal = vec![0.0; self.dimension()];
            normal[axis] = sign;
            let [mut low, mut high] = [f64::MIN, f64::MAX].map(|end| flip(end.to_bits() as i64));
            while low < high {
                let middle = ((i128::from(low) + i128::from(high)) >> 1) as i64;
                let below = |_| Ok(Zone::Halfspace(Cow::Borrowed(&normal[..]), float(middle)));
                let is_reached = self.any(&Ranges::new(self.dimension(), 1, &below)?)?[0];
                (low, high) = if is_reached { (low, middle) } else { (middle + 1, high) };
            }
            Ok(sign * float(low) + 0.0)
        };
        let span = |axis| Ok([least(axis, 1.0)?, least(axis, -1.0)?]);
        (0..self.dimension()).map(span).collect::<Result<_>>().map(Extent)
    }
}
