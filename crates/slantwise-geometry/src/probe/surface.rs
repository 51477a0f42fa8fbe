//! A range as plain numbers, for an index that searches for many ranges at once.

/// A hyperplane or a sphere, as a function that is negative on the range's side.
///
/// For Slantwise's own crates: it is outside the compatibility promise.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Surface<const D: usize> {
    /// A hyperplane's [normal](super::LinearFilter::normal), or a sphere's centre.
    pub vector: [f64; D],
    /// A hyperplane's offset, or the square of a sphere's radius.
    pub offset: f64,
    /// Bounds the error of the offset, and that of summing it with `D` other terms.
    pub error: f64,
    /// 0 for `vector · x - offset`. 1 or -1 for that multiple of `|x - vector|² - offset`, where no
    /// length is above 1e100.
    pub curvature: f64,
}
