//! Ranges on the globe as ranges of longitudes and latitudes.

use slantwise_geometry::{Enclosure, Polygon, Range, Relation};

use crate::position::sine_cosine;
use crate::unit_vector;
use crate::vector::{Vector, scaled};

/// The lower and upper corner of a box of longitudes and latitudes.
pub(crate) type Window = ([f64; 2], [f64; 2]);

const MAP: Window = ([-180.0, -90.0], [180.0, 90.0]);

/// A range on the globe as a range on the map: the positions from -180 to 180 and from -90 to 90
/// whose [`unit_vector`] it holds. [`wrap_longitude`](crate::wrap_longitude) brings others there.
///
/// This is the form for an index of ranges. Its grid then has two dimensions, not three, and only a
/// position near a boundary is ever converted. A tree searches faster among unit vectors.
///
/// ```
/// use slantwise_geometry::Range;
///
/// let cap = slantwise_globe::Cap::new([180.0, 0.0], 50e3)?.in_degrees();
/// assert!(cap.contains(&[-179.9, 0.1]) && cap.contains(&[179.9, 0.1]));
/// # Ok::<(), slantwise_globe::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct InDegrees<R> {
    range: R,
    window: Window,
    outline: Option<(Polygon, f64)>,
}

impl<R> InDegrees<R> {
    pub(crate) fn new(range: R, window: Window, outline: Option<(Polygon, f64)>) -> Self {
        Self { range, window, outline }
    }

    /// The range of unit vectors.
    pub fn on_globe(&self) -> &R {
        &self.range
    }
}

/// A window that holds some cones, each a unit vector and a chord.
pub(crate) fn window_round(cones: impl IntoIterator<Item = (Vector, f64)>) -> Window {
    cones.into_iter().map(window_of_cone).fold((MAP.1, MAP.0), |(lower, upper), (low, high)| {
        ([0, 1].map(|i| lower[i].min(low[i])), [0, 1].map(|i| upper[i].max(high[i])))
    })
}

fn window_of_cone(([x, y, z], chord): (Vector, f64)) -> Window {
    if chord > 1.4 {
        return MAP;
    }
    // Degrees. Away from the poles and from steep arcsines, rounding is far below this.
    const MARGIN: f64 = 1e-9;
    let (angle, out) = (2.0 * libm::asin(chord / 2.0) + MARGIN.to_radians(), libm::hypot(x, y));
    let (latitude, height) = (libm::atan2(z, out).to_degrees(), angle.to_degrees());
    let (south, north) = ((latitude - height).max(-90.0), (latitude + height).min(90.0));
    let sine = libm::sin(angle) / out;
    let (longitude, width) =
        (libm::atan2(y, x).to_degrees(), libm::asin(sine).to_degrees() + MARGIN);
    if sine < 0.999 && longitude.abs() + width < 180.0 {
        ([longitude - width, south], [longitude + width, north])
    } else {
        ([-180.0, south], [180.0, north])
    }
}

/// An enclosure of the unit vectors of a window on the map; `None` if it is too large to tell much.
fn patch((lower, upper): Window) -> Option<Enclosure<3>> {
    let middle = [0, 1].map(|i| lower[i].midpoint(upper[i]));
    let [across, along] = [0, 1].map(|i| ((upper[i] - lower[i]) / 2.0).to_radians());
    if across + along > 0.7 {
        return None;
    }
    let ((east, front), (up, out)) = (sine_cosine(middle[0]), sine_cosine(middle[1]));
    // By Taylor's theorem the patch is this near its tangent plane: the second derivatives have
    // length cos(latitude) along a parallel, and at most 1 otherwise. The constant covers the
    // rounding of the middle, of this enclosure and of each point's vector.
    let bulge = (across * across * (out + along) + 2.0 * across * along + along * along) / 2.0;
    Some(Enclosure {
        centre: [front * out, east * out, up],
        axes: [
            scaled([-east, front, 0.0], out * across),
            scaled([-front * up, -east * up, out], along),
            [0.0; 3],
        ],
        slack: [bulge + 1e-14; 3],
    })
}

impl<R: Range<3>> Range<2> for InDegrees<R> {
    #[inline]
    fn contains(&self, position: &[f64; 2]) -> bool {
        (0..2).all(|i| self.window.0[i] <= position[i] && position[i] <= self.window.1[i])
            && unit_vector(*position).is_ok_and(|vector| self.range.contains(&vector))
    }

    /// Asks the range about the part of the enclosure's bounds that is in the window.
    fn classify(&self, enclosure: &Enclosure<2>) -> Relation {
        let (bounds @ (lower, upper), (low, high)) = (enclosure.bounds(), self.window);
        let shared = ([0, 1].map(|i| lower[i].max(low[i])), [0, 1].map(|i| upper[i].min(high[i])));
        if (0..2).any(|i| shared.0[i] > shared.1[i]) {
            return Relation::Outside;
        }
        match patch(shared).map_or(Relation::Crossed, |patch| self.range.classify(&patch)) {
            Relation::Inside if shared != bounds => Relation::Crossed,
            relation => relation,
        }
    }

    fn outline(&self) -> Option<(&Polygon, f64)> {
        self.outline.as_ref().map(|(polygon, margin)| (polygon, *margin))
    }

    fn bounds(&self) -> Option<Window> {
        Some(self.window)
    }
}
