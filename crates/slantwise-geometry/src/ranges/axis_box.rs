//! A box with sides parallel to the coordinate axes.

use crate::error::check_vertices;
use crate::probe::{
    Children, Lanes, Leaf, LinearFilter, Outline, Probe, Search, Simd, Surface, Verdict, bits,
    classify_one,
};
use crate::{Enclosure, Error, MAX_DIMENSION, Range, Relation};

/// The closed box between two corners. It may be flat or a single point.
///
/// ```
/// use slantwise_geometry::{AxisBox, Range};
///
/// let square = AxisBox::new([0.0, 0.0], [1.0, 1.0])?;
/// assert!(square.contains(&[1.0, 0.5]) && !square.contains(&[1.5, 0.5]));
/// # Ok::<(), slantwise_geometry::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AxisBox<const D: usize> {
    lower: [f64; D],
    upper: [f64; D],
}

impl<const D: usize> AxisBox<D> {
    /// The points with `lower[i] <= x[i] <= upper[i]` on every axis. Use `f64::MIN` or `f64::MAX`
    /// for a side without a bound.
    ///
    /// # Errors
    /// A coordinate is not finite, or a lower bound is above its upper bound.
    #[inline]
    pub fn new(lower: [f64; D], upper: [f64; D]) -> Result<Self, Error> {
        check_vertices(&[lower, upper])?;
        match (0..D).find(|&axis| lower[axis] > upper[axis]) {
            Some(axis) => Err(Error::InvertedBox { axis, lower: lower[axis], upper: upper[axis] }),
            None => Ok(Self { lower, upper }),
        }
    }

    /// The corner with the least coordinates.
    pub fn lower(&self) -> [f64; D] {
        self.lower
    }

    /// The corner with the greatest coordinates.
    pub fn upper(&self) -> [f64; D] {
        self.upper
    }

    #[inline(always)]
    fn spans(&self, axis: usize, point: &[f64; D]) -> bool {
        (self.lower[axis] <= point[axis]) & (point[axis] <= self.upper[axis])
    }
}

impl<const D: usize> Range<D> for AxisBox<D> {
    #[inline(always)]
    fn contains(&self, point: &[f64; D]) -> bool {
        (0..D).fold(true, |inside, axis| inside & self.spans(axis, point))
    }

    fn classify(&self, enclosure: &Enclosure<D>) -> Relation {
        classify_one(BoxProbe { range: self, unsettled: [0; WORDS] }, enclosure)
    }

    #[inline]
    fn drive<S: Search<D>>(&self, search: S) -> S::Output {
        search.run(BoxProbe { range: self, unsettled: [0; WORDS] })
    }

    fn bounds(&self) -> Option<([f64; D], [f64; D])> {
        Some((self.lower, self.upper))
    }
}

const WORDS: usize = MAX_DIMENSION.div_ceil(2);

struct BoxProbe<'a, const D: usize> {
    range: &'a AxisBox<D>,
    /// For each lower and upper side, the children of the last node that may reach beyond it: four
    /// masks to a word.
    unsettled: [u64; WORDS],
}

impl<const D: usize> Probe<D> for BoxProbe<'_, D> {
    /// The sides that are not settled: bit `2 * axis` for the lower, the next for the upper.
    type State = u16;

    const READS_OFFSETS: bool = true;

    fn start(&mut self) -> u16 {
        u16::MAX >> (16 - 2 * D)
    }

    #[inline(always)]
    fn contains(&self, point: &[f64; D]) -> bool {
        self.range.contains(point)
    }

    #[inline(always)]
    fn classify<S: Simd>(
        &mut self,
        simd: S,
        state: u16,
        children: &Children<D>,
        _: u16,
    ) -> Verdict {
        let (mut unsettled, mut outside, mut words) = (0, 0, [0; WORDS]);
        for axis in 0..D {
            let (least, most) = children.bounds(simd, axis);
            let lower = Lanes::splat(simd, self.range.lower[axis]);
            let upper = Lanes::splat(simd, self.range.upper[axis]);
            let open = |side: usize| (state >> (2 * axis + side) & 1).wrapping_neg();
            let sides = [least.below(lower) & open(0), upper.below(most) & open(1)];
            outside |= most.min(upper).below(least.max(lower));
            unsettled |= sides[0] | sides[1];
            words[axis / 2] |= (u64::from(sides[0]) | u64::from(sides[1]) << 16) << (axis % 2 * 32);
        }
        self.unsettled = words;
        // Settling a flat takes only comparisons, so it is not worth asking which are thin.
        let crossed = unsettled & !outside;
        Verdict { inside: !(unsettled | outside), crossed, grazed: crossed }
    }

    #[inline(always)]
    fn narrow(&mut self, _: u16, lane: usize) -> u16 {
        let mut state = 0;
        for word in 0..D.div_ceil(2) {
            // The product lines the lane's four bits up from bit 48.
            let spread = self.unsettled[word] >> lane & 0x0001_0001_0001_0001;
            let gathered = spread.wrapping_mul(1 << 48 | 1 << 33 | 1 << 18 | 1 << 3) >> 48;
            state |= (gathered as u16 & 15) << (4 * word);
        }
        state
    }

    fn surfaces(&self, surfaces: &mut Vec<Surface<D>>) {
        for axis in 0..D {
            for (outward, bound) in [(-1.0, self.range.lower[axis]), (1.0, self.range.upper[axis])]
            {
                let normal = std::array::from_fn(|i| if i == axis { outward } else { 0.0 });
                let side = LinearFilter::from_floats(normal, outward * bound);
                surfaces.push(side.unwrap_or_else(|| unreachable!("a unit normal")).surface());
            }
        }
    }

    fn settle(&mut self, state: &mut u16, outline: Outline<'_, D>) -> Relation {
        let (Outline::Hull(points) | Outline::Flat(points)) = outline else {
            return Relation::Crossed;
        };
        for axis in 0..D {
            let values = || points.iter().map(|point| point[axis]);
            let least = values().fold(f64::INFINITY, f64::min);
            let most = values().fold(f64::NEG_INFINITY, f64::max);
            if least != most && matches!(outline, Outline::Flat(_)) {
                continue;
            }
            let (lower, upper) = (self.range.lower[axis], self.range.upper[axis]);
            if most < lower || upper < least {
                return Relation::Outside;
            }
            *state &= !((u16::from(lower <= least) | u16::from(most <= upper) << 1) << (2 * axis));
        }
        if *state == 0 { Relation::Inside } else { Relation::Crossed }
    }

    #[inline(always)]
    fn select<S: Simd>(&mut self, simd: S, state: u16, leaf: &Leaf<'_, D>) -> u64 {
        let sides = leaf.within(simd, [&self.range.lower, &self.range.upper], state);
        let mut sure = sides.negative;
        for i in bits(leaf.live() & !(sides.negative | sides.positive)) {
            sure |= u64::from(self.range.contains(&leaf.points()[i])) << i;
        }
        sure
    }
}
