//! Enclosures for structures that keep groups of their own.

use slantwise_geometry::Enclosure;

use crate::fit;

/// A small slanted box that keeps [`Enclosure`]'s promise for these points, in linear time. The
/// axes of `like` are tried besides the points' own. The points must be finite; for no points the
/// box is the one around the origin.
pub fn enclose<const D: usize>(points: &[[f64; D]], like: Option<&Enclosure<D>>) -> Enclosure<D> {
    certify(points, like, false).0
}

/// [`enclose`], and each point's coordinates in the box as
/// [`Offsets`](slantwise_geometry::probe::Offsets) holds them.
///
/// For Slantwise's own crates: it is outside the compatibility promise.
#[doc(hidden)]
pub fn enclose_with_offsets<const D: usize>(
    points: &[[f64; D]],
    like: Option<&Enclosure<D>>,
) -> (Enclosure<D>, Vec<[i16; D]>) {
    certify(points, like, true)
}

fn certify<const D: usize>(
    points: &[[f64; D]],
    like: Option<&Enclosure<D>>,
    wants_offsets: bool,
) -> (Enclosure<D>, Vec<[i16; D]>) {
    if points.is_empty() {
        return certify(&[[0.0; D]], None, false);
    }
    let axes = fit::choose_axes(points, like.map(|like| &like.axes));
    fit::certify(points, fit::enclose(points, &axes), wants_offsets)
}
