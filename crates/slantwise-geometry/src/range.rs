//! The trait that every query region implements.

use std::rc::Rc;
use std::sync::Arc;

use slantwise_exact::Sign;

use crate::probe::{Plain, Search};
use crate::{Enclosure, Halfspace, Polygon};

/// Where a group of points lies, as far as a range can tell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    /// Surely every point is in the range.
    Inside,
    /// Surely no point is in the range.
    Outside,
    /// Neither is sure. This answer is always correct; it only costs time.
    Crossed,
}

/// Whether a range holds the points of its own boundary.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Boundary {
    /// The range is closed: touching counts.
    #[default]
    Included,
    /// The range is open.
    Excluded,
}

impl Boundary {
    /// Whether a point belongs to a range that is defined by a function being negative.
    #[inline]
    pub(crate) fn admits(self, sign: Sign) -> bool {
        sign == Sign::Negative || (sign == Sign::Zero && self == Self::Included)
    }
}

/// A region of `D`-dimensional space that an index can be searched with.
///
/// Two methods make a range. An index's answers are exactly those of `contains` as long as
/// `classify` says `Inside` or `Outside` only when it is sure.
///
/// ```
/// use slantwise_geometry::{Enclosure, Range, Relation};
///
/// /// The points whose x rounds down to an even number.
/// struct Stripes;
///
/// impl Range<2> for Stripes {
///     fn contains(&self, point: &[f64; 2]) -> bool {
///         point[0].floor() % 2.0 == 0.0
///     }
///
///     fn classify(&self, enclosure: &Enclosure<2>) -> Relation {
///         let (lower, upper) = enclosure.bounds();
///         match (lower[0].floor() == upper[0].floor(), self.contains(&lower)) {
///             (true, true) => Relation::Inside,
///             (true, false) => Relation::Outside,
///             (false, _) => Relation::Crossed,
///         }
///     }
/// }
/// # assert!(Stripes.contains(&[2.5, 0.0]));
/// ```
pub trait Range<const D: usize> {
    /// Whether the point is in the range. The ranges of this crate hold no point with a coordinate
    /// that is NaN or infinite.
    fn contains(&self, point: &[f64; D]) -> bool;

    /// Where the points that an index keeps in this enclosure lie.
    fn classify(&self, enclosure: &Enclosure<D>) -> Relation;

    /// Hands an index's search the [`Probe`](crate::probe::Probe) that stands for this range.
    ///
    /// The default probe asks `classify` and `contains`, one enclosure and one point at a time.
    /// Override it to test sixteen enclosures at once, or to narrow the range on the way down. A
    /// type that wraps other ranges should forward it.
    fn drive<S: Search<D>>(&self, search: S) -> S::Output {
        search.run(Plain::new(&|point| self.contains(point), &|enclosure| self.classify(enclosure)))
    }

    /// The range as one halfspace, if it is one. Some indexes have a faster search for those. A type
    /// that wraps other ranges should forward it.
    fn as_halfspace(&self) -> Option<&Halfspace<D>> {
        None
    }

    /// The range as a polygon, if it is one; only in the plane. An index of ranges then keeps its
    /// edges apart. A type that wraps other ranges should forward it.
    fn as_polygon(&self) -> Option<&Polygon> {
        None
    }

    /// A polygon that is the range but for a margin, if one is known; only in the plane. The two
    /// agree on every point that is further than the margin, along either axis, from all edges. An
    /// index of ranges then asks the range only about the others. A wrapper should forward it.
    fn outline(&self) -> Option<(&Polygon, f64)> {
        None
    }

    /// The lower and upper corner of a closed upright box that surely holds the range, if one is
    /// known. A bound may be infinite, and an empty range may give a lower bound above the upper.
    /// A type that wraps other ranges should forward it.
    fn bounds(&self) -> Option<([f64; D], [f64; D])> {
        None
    }
}

macro_rules! forward_through {
    ($($pointer:ty),*) => {$(
        impl<const D: usize, R: Range<D> + ?Sized> Range<D> for $pointer {
            fn contains(&self, point: &[f64; D]) -> bool {
                (**self).contains(point)
            }

            fn classify(&self, enclosure: &Enclosure<D>) -> Relation {
                (**self).classify(enclosure)
            }

            fn drive<S: Search<D>>(&self, search: S) -> S::Output {
                (**self).drive(search)
            }

            fn as_halfspace(&self) -> Option<&Halfspace<D>> {
                (**self).as_halfspace()
            }

            fn as_polygon(&self) -> Option<&Polygon> {
                (**self).as_polygon()
            }

            fn outline(&self) -> Option<(&Polygon, f64)> {
                (**self).outline()
            }

            fn bounds(&self) -> Option<([f64; D], [f64; D])> {
                (**self).bounds()
            }
        }
    )*};
}

forward_through!(&R, Box<R>, Rc<R>, Arc<R>);
