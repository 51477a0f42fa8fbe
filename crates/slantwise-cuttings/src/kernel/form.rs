//! Homogeneous integer vectors, and the filtered sign of their inner product.

use std::cell::OnceCell;
use std::cmp::Ordering;

use dashu_int::ops::{Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};
use slantwise_exact::Dyadic;
use slantwise_geometry::Hyperplane;

use super::MAX_DIMENSION;
use super::size::{Size, power_of_two};

/// Rounded copies are scaled to put their largest entry in `[2^TOP, 2^(TOP+1))`. Nine products of such entries do not
/// overflow, and entries 2^1480 times smaller still count.
const TOP: i64 = 480;
const FLUSH: i64 = -1000;

/// Each rounded entry is within 2^-52 of its value relatively, and summing nine products adds at most 9 * 2^-53 of the sum
/// of their magnitudes: under 2^-49 of that sum in all.
const RELATIVE_ERROR: f64 = 1.0 / (1u64 << 48) as f64;
/// 2^-510. An entry flushed to zero changes a product by less than 2^(FLUSH + TOP + 1), and underflow by far less.
const ABSOLUTE_ERROR: f64 = f64::from_bits((1023 - 510) << 52);
/// An estimate of a magnitude exceeds its error bound by this factor.
const ESTIMATE_MARGIN: f64 = (1 << 14) as f64;

/// Entries `entries[k] * 2^shift`, close to those of an exact vector.
#[derive(Clone, Debug)]
pub(crate) struct Rounded {
    entries: [f64; MAX_DIMENSION + 1],
    shift: i64,
}

/// A vector that forms can be evaluated at.
pub(crate) trait Operand {
    fn rounded(&self) -> &Rounded;
    /// Integers, and the power of two that scales them to the vector that `rounded` stands for.
    fn integers(&self) -> (&[IBig], i64);
}

/// A hyperplane `(normal, -offset)` or a point `(w x, w)`, where `w = 0` is a direction. Positive multiples mean the same.
#[derive(Clone, Debug)]
pub(crate) struct Form {
    rounded: Rounded,
    exact: Box<[IBig]>,
}

impl Form {
    /// Divides out the common factor, so that equal objects have equal entries and a vertex of `d` hyperplanes is no longer
    /// than their determinants, however it was reached.
    pub(crate) fn new(mut exact: Vec<IBig>) -> Self {
        let mut factor = UBig::ZERO;
        for entry in exact.iter().filter(|entry| !entry.is_zero()) {
            factor = (&factor).gcd(&entry.unsigned_abs());
            if factor.is_one() {
                break;
            }
        }
        if factor > UBig::ONE {
            let factor = IBig::from(factor);
            exact.iter_mut().for_each(|entry| *entry /= &factor);
        }
        Self::unreduced(exact)
    }

    fn unreduced(exact: Vec<IBig>) -> Self {
        let mut sizes = [None; MAX_DIMENSION + 1];
        for (size, entry) in sizes.iter_mut().zip(&exact) {
            *size = Size::of(entry);
        }
        let shift = sizes.iter().flatten().map(|size| size.exponent).max().unwrap_or(0) - TOP;
        let entries = std::array::from_fn(|k| match sizes[k] {
            Some(size) if size.exponent - shift >= FLUSH => {
                let magnitude = size.mantissa * power_of_two(size.exponent - shift);
                if exact[k] < IBig::ZERO { -magnitude } else { magnitude }
            }
            _ => 0.0,
        });
        Self { rounded: Rounded { entries, shift }, exact: exact.into() }
    }

    /// The unit vector along `axis`, with `length` entries.
    pub(crate) fn unit(length: usize, axis: usize) -> Self {
        Self::unreduced((0..length).map(|k| IBig::from(u8::from(k == axis))).collect())
    }

    pub(crate) fn from_dyadics(entries: &[Dyadic]) -> Self {
        Self::unreduced(aligned(entries).0)
    }

    pub(crate) fn from_point(point: &[f64]) -> Self {
        Self::new(Site::new(point).integers().0.to_vec())
    }

    pub(crate) fn from_hyperplane<const D: usize>(hyperplane: &Hyperplane<D>) -> Self {
        let (normal, offset) = hyperplane.exact();
        let mut entries = Vec::from(normal);
        entries.push(-offset);
        Self::from_dyadics(&entries)
    }

    /// `None` for the hyperplane at infinity.
    pub(crate) fn to_hyperplane<const D: usize>(&self) -> Option<Hyperplane<D>> {
        let (normal, constant) = self.to_dyadics();
        Hyperplane::from_exact(normal, -constant).ok()
    }

    /// The first `D` entries, and the last.
    pub(crate) fn to_dyadics<const D: usize>(&self) -> ([Dyadic; D], Dyadic) {
        let entry = |k: usize| Dyadic::from_parts(self.exact[k].clone(), 0);
        (std::array::from_fn(entry), entry(D))
    }

    /// The length of the longest entry.
    pub(crate) fn bits(&self) -> usize {
        (self.rounded.shift + TOP + 1) as usize
    }

    pub(crate) fn entries(&self) -> &[IBig] {
        &self.exact
    }

    /// The dual of a point as a hyperplane, or of a hyperplane as a point. See [`crate::duality`].
    pub(crate) fn dual(&self) -> Self {
        let last = self.exact.len() - 1;
        let mut entries = self.exact.to_vec();
        entries.swap(last - 1, last);
        entries[..last - 1].iter_mut().for_each(|entry| *entry = -&*entry);
        Self::unreduced(entries)
    }

    /// This or its negative, whichever is not negative at entry `axis`.
    pub(crate) fn oriented_by(self, axis: usize) -> Self {
        if self.exact[axis] < IBig::ZERO { self.negated() } else { self }
    }

    pub(crate) fn negated(&self) -> Self {
        let rounded =
            Rounded { entries: self.rounded.entries.map(|x| -x), shift: self.rounded.shift };
        Self { rounded, exact: self.exact.iter().map(|entry| -entry).collect() }
    }

    /// `own * self + others * other`.
    pub(crate) fn mix(&self, own: &IBig, other: &Self, others: &IBig) -> Self {
        Self::new(self.exact.iter().zip(&other.exact).map(|(a, b)| a * own + b * others).collect())
    }

    /// The member of the pencil of `self` and `other` that is orthogonal to `form`: where a hyperplane meets the line of two
    /// points, or the hyperplane through a ridge and a point. It is `self` plus a multiple of `other`, up to a positive factor;
    /// `other` must not be orthogonal to `form`.
    pub(crate) fn eliminate(&self, other: &Self, form: &Self) -> Self {
        let (own, others) = (self.dot(form), other.dot(form));
        if others > IBig::ZERO {
            self.mix(&others, other, &-own)
        } else {
            self.mix(&-others, other, &own)
        }
    }

    /// The inner product with the operand's integers.
    pub(crate) fn dot(&self, at: &impl Operand) -> IBig {
        self.exact.iter().zip(at.integers().0).map(|(a, b)| a * b).sum()
    }

    #[inline]
    fn filter(&self, at: &Rounded) -> (f64, f64) {
        let (mut value, mut magnitude) = (0.0, 0.0);
        for (a, b) in self.rounded.entries.iter().zip(&at.entries).take(self.exact.len()) {
            value += a * b;
            magnitude += (a * b).abs();
        }
        (value, magnitude * RELATIVE_ERROR + ABSOLUTE_ERROR)
    }

    /// The exact sign of the inner product.
    #[inline]
    pub(crate) fn side(&self, at: &impl Operand) -> Ordering {
        let (value, error) = self.filter(at.rounded());
        if value.abs() > error { value.total_cmp(&0.0) } else { self.dot(at).cmp(&IBig::ZERO) }
    }

    /// The magnitude of the inner product, within 2^-14 of it relatively. `None` exactly when it is zero.
    #[inline]
    pub(crate) fn size(&self, at: &impl Operand) -> Option<Size> {
        let (value, error) = self.filter(at.rounded());
        if value.abs() > error * ESTIMATE_MARGIN {
            return Some(Size::new(value, self.rounded.shift + at.rounded().shift));
        }
        Size::of(&self.dot(at))
            .map(|size| Size::new(size.mantissa, size.exponent + at.integers().1))
    }

    /// Coordinate `axis` of a point, within 2^-50 of it relatively unless it overflows or is subnormal.
    pub(crate) fn coordinate(&self, axis: usize) -> f64 {
        let Some(size) = Size::of(&self.exact[axis]) else { return 0.0 };
        let magnitude = self.exact.last().and_then(Size::of).map_or(f64::INFINITY, |scale| {
            let exponent = (size.exponent - scale.exponent).clamp(-2000, 2000);
            size.mantissa / scale.mantissa
                * power_of_two(exponent / 2)
                * power_of_two(exponent - exponent / 2)
        });
        if self.exact[axis] < IBig::ZERO { -magnitude } else { magnitude }
    }
}

impl Operand for Form {
    fn rounded(&self) -> &Rounded {
        &self.rounded
    }

    fn integers(&self) -> (&[IBig], i64) {
        (&self.exact, 0)
    }
}

/// An input point `(x, 1)`. Its integers are made only when a filter fails.
pub(crate) struct Site<'a> {
    point: &'a [f64],
    rounded: Rounded,
    exact: OnceCell<(Vec<IBig>, i64)>,
}

impl<'a> Site<'a> {
    /// The coordinates must be finite.
    #[inline]
    pub(crate) fn new(point: &'a [f64]) -> Self {
        let largest =
            point.iter().fold(1.0, |largest, x| if x.abs() > largest { x.abs() } else { largest });
        let shift = Size::new(largest, 0).exponent - TOP;
        let scale = power_of_two(-shift);
        let mut entries = [scale; MAX_DIMENSION + 1];
        for (entry, x) in entries.iter_mut().zip(point) {
            *entry *= x;
        }
        Self { point, rounded: Rounded { entries, shift }, exact: OnceCell::new() }
    }
}

impl Operand for Site<'_> {
    fn rounded(&self) -> &Rounded {
        &self.rounded
    }

    fn integers(&self) -> (&[IBig], i64) {
        let (integers, exponent) = self.exact.get_or_init(|| {
            aligned(&self.point.iter().chain(&[1.0]).map(|&x| dyadic(x)).collect::<Vec<_>>())
        });
        (integers, *exponent)
    }
}

/// A finite number, exactly.
fn dyadic(finite: f64) -> Dyadic {
    Dyadic::new(finite).expect("numbers are checked on entry")
}

/// The entries as integers times one power of two.
fn aligned(entries: &[Dyadic]) -> (Vec<IBig>, i64) {
    let parts = || entries.iter().map(Dyadic::parts);
    let least = parts()
        .filter(|(mantissa, _)| !mantissa.is_zero())
        .map(|(_, exponent)| exponent)
        .min()
        .unwrap_or(0);
    (
        parts()
            .map(|(mantissa, exponent)| mantissa << (exponent - least).max(0) as usize)
            .collect(),
        least,
    )
}
