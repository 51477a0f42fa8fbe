//! Fitting a slanted box around points.
//!
//! Choosing the axes is a heuristic in plain `f64`, and may be poor on extreme input. Containment
//! does not depend on it: [`certify`] measures how far each point is from the box that it returns.
//! Nothing here uses fused or reordered arithmetic, so every machine computes the same box.

mod cloud;
mod frame;

use std::array::from_fn;

pub(crate) use cloud::{Cloud, SAMPLE, sample};
pub(crate) use frame::Frame;
use slantwise_geometry::Enclosure;

/// The directions of a slanted box, as in [`Enclosure::axes`].
pub(crate) type Axes<const D: usize> = [[f64; D]; D];

/// Something that has a point.
pub(crate) trait Located<const D: usize> {
    fn point(&self) -> &[f64; D];
}

impl<const D: usize> Located<D> for [f64; D] {
    #[inline(always)]
    fn point(&self) -> &[f64; D] {
        self
    }
}

/// No axis is shorter, so that its reciprocal is finite.
const SHORTEST: f64 = 1e-301;

/// A slanted frame must shrink a box to this share of its volume to be preferred. Upright boxes
/// suit boxes, balls and polygons better, and small gains are noise of the sample.
const GAIN: f64 = 0.9;

/// Of a uniform sample, 126 pairs share one of sixteen squares on average, give or take 11.
const CROWDED: u32 = 160;

/// The least and greatest value on each axis.
#[derive(Clone, Copy)]
pub(crate) struct Extent<const D: usize>(pub(crate) [f64; D], pub(crate) [f64; D]);

impl<const D: usize> Extent<D> {
    #[inline(always)]
    pub(crate) fn of(values: impl Iterator<Item = [f64; D]>) -> Self {
        let mut extent = Self([f64::INFINITY; D], [f64::NEG_INFINITY; D]);
        for value in values {
            extent.add(&value, &value);
        }
        extent
    }

    /// The same for points, in four interleaved runs, so that no comparison waits for the last.
    fn around(points: &[impl Located<D>]) -> Self {
        let (fours, rest) = points.as_chunks::<4>();
        let mut runs = [Self::of(rest.iter().map(|point| *point.point())); 4];
        for four in fours {
            for (run, point) in runs.iter_mut().zip(four) {
                run.add(point.point(), point.point());
            }
        }
        let [mut all, others @ ..] = runs;
        others.iter().for_each(|other| all.add(&other.0, &other.1));
        all
    }

    #[inline(always)]
    fn add(&mut self, least: &[f64; D], most: &[f64; D]) {
        for i in 0..D {
            self.0[i] = if self.0[i] < least[i] { self.0[i] } else { least[i] };
            self.1[i] = if self.1[i] > most[i] { self.1[i] } else { most[i] };
        }
    }

    fn middle(&self) -> [f64; D] {
        from_fn(|i| self.0[i] / 2.0 + self.1[i] / 2.0)
    }

    fn half_widths(&self) -> [f64; D] {
        from_fn(|i| self.1[i] / 2.0 - self.0[i] / 2.0)
    }

    /// The upright box, never thinner than the rounding of its coordinates.
    fn upright(&self) -> Enclosure<D> {
        let (centre, halves) = (self.middle(), self.half_widths());
        let half = |i: usize| halves[i].max(centre[i].abs() * f64::EPSILON).max(SHORTEST);
        let axes = from_fn(|j| from_fn(|i| if i == j { half(i) } else { 0.0 }));
        Enclosure { centre, axes, slack: [0.0; D] }
    }
}

fn is_upright<const D: usize>(axes: &Axes<D>) -> bool {
    (0..D).all(|j| (0..D).all(|i| i == j || axes[j][i] == 0.0))
}

/// Axes that give a small box around a sample of the points: upright ones, the suggested ones, or
/// either of them sheared until the sample's coordinates are uncorrelated.
pub(crate) fn choose_axes<const D: usize>(
    points: &[impl Located<D>],
    suggested: Option<&Axes<D>>,
) -> Axes<D> {
    choose_for_sample(&sample(points), suggested)
}

fn choose_for_sample<const D: usize>(
    sample: &[[f64; D]; SAMPLE],
    suggested: Option<&Axes<D>>,
) -> Axes<D> {
    let upright = Extent::of(sample.iter().copied()).upright().axes;
    let (mut best, mut least) = (upright, 1.0);
    let mut consider = |cloud: &Cloud<D>| {
        let volume = Frame::new(cloud.axes()).volume_relative_to(&upright);
        if volume > 0.0 && volume < GAIN * least {
            (best, least) = (*cloud.axes(), volume);
        }
    };
    let suggested = suggested.filter(|axes| !is_upright(axes));
    for axes in suggested.into_iter().chain([&upright]) {
        let mut cloud = Cloud::new(sample, axes);
        consider(&cloud);
        if cloud.decorrelate() {
            consider(&cloud);
        }
    }
    best
}

/// The box with axes in these directions that just holds the points, up to rounding; or the upright
/// box if that is no larger. Its slack is zero.
pub(crate) fn enclose<const D: usize>(points: &[impl Located<D>], axes: &Axes<D>) -> Enclosure<D> {
    let upright = Extent::around(points).upright();
    if is_upright(axes) {
        return upright;
    }
    slant(points, axes, &upright).filter(|fitted| fitted.1 < 1.0).map_or(upright, |fitted| fitted.0)
}

/// The box with axes in these directions, however large, unless they are dependent or it overflows.
pub(crate) fn enclose_slanted<const D: usize>(
    points: &[impl Located<D>],
    axes: &Axes<D>,
) -> Option<Enclosure<D>> {
    let upright = Extent::around(points).upright();
    slant(points, axes, &upright).map(|fitted| fitted.0)
}

/// A slanted box, and its volume as a share of the upright one's.
fn slant<const D: usize>(
    points: &[impl Located<D>],
    axes: &Axes<D>,
    upright: &Enclosure<D>,
) -> Option<(Enclosure<D>, f64)> {
    // The origin is one of the points: the middle of the upright box may be far from a thin cell.
    let (frame, origin) = (Frame::new(axes), *points[0].point());
    let extent = Extent::of(points.iter().map(|point| frame.locate(&origin, point.point())));
    let (middle, mut scales) = (extent.middle(), extent.half_widths());
    // Moving and scaling the frame rounds it. In a frame with nearly parallel axes that moves the
    // coordinates a long way, so leave room for it.
    let blur =
        from_fn(|i| 2.0 * f64::EPSILON * (origin[i].abs() + 2.0 * upright.axes[i][i]) + SHORTEST);
    for (scale, room) in scales.iter_mut().zip(frame.spread_of(&blur)) {
        *scale += room;
    }
    let slanted = Enclosure {
        centre: from_fn(|i| origin[i] + (0..D).map(|j| middle[j] * axes[j][i]).sum::<f64>()),
        axes: from_fn(|j| axes[j].map(|value| value * scales[j])),
        slack: [0.0; D],
    };
    let volume = Frame::new(&slanted.axes).volume_relative_to(&upright.axes);
    let (lower, upper) = slanted.bounds();
    let is_finite = lower.iter().chain(&upper).all(|value| value.is_finite());
    (is_finite && volume > 0.0 && volume.is_finite()).then_some((slanted, volume))
}

/// Whether the points are spread evenly over their box: for each axis and the next, a sample of them
/// shares the squares of a 4 by 4 grid about as seldom as uniform points would.
pub(crate) fn fills<const D: usize>(points: &[impl Located<D>], enclosure: &Enclosure<D>) -> bool {
    let (frame, mut counts, mut pairs) = (Frame::new(&enclosure.axes), [[0; 16]; D], [0; D]);
    for point in &sample(points) {
        let strips = frame.locate(&enclosure.centre, point).map(|u| ((2.0 * u + 2.0) as u8).min(3));
        for j in 0..D {
            let next = if D == 1 { 0 } else { strips[(j + 1) % D] };
            let count = &mut counts[j][usize::from(4 * strips[j] + next)];
            pairs[j] += *count;
            *count += 1;
        }
    }
    D == 1 || pairs.iter().all(|&pairs: &u32| pairs <= CROWDED)
}

/// The frame coordinates, each in `[-1, 1]`, that stand for a point of an enclosure.
#[inline(always)]
pub(crate) fn witness<const D: usize>(
    frame: &Frame<D>,
    centre: &[f64; D],
    point: &[f64; D],
) -> [f64; D] {
    // Written with comparisons so that NaN becomes a number too.
    let mut coordinates = frame.locate(centre, point);
    for value in &mut coordinates {
        *value = if *value > -1.0 { *value } else { -1.0 };
        *value = if *value < 1.0 { *value } else { 1.0 };
    }
    coordinates
}

/// A frame coordinate in 16 bits, off by at most one unit.
#[inline(always)]
pub(crate) fn quantise(coordinate: f64) -> i16 {
    ((coordinate * 32768.0) as i32).clamp(-32767, 32767) as i16
}

/// Gives a box the slack that keeps [`Enclosure`]'s promise for these points, and finds their offsets
/// if they are wanted.
pub(crate) fn certify<const D: usize>(
    points: &[[f64; D]],
    mut enclosure: Enclosure<D>,
    wants_offsets: bool,
) -> (Enclosure<D>, Vec<[i16; D]>) {
    let (frame, Enclosure { centre, axes, .. }) = (Frame::new(&enclosure.axes), enclosure);
    let mut offsets = Vec::with_capacity(if wants_offsets { points.len() } else { 0 });
    let mut misses = [0.0; D];
    // No point is farther outside an upright box than the corners of their extent. A point within
    // it misses its own witness by six roundings of the axis, unless the axis's reciprocal underflows.
    let by_corners = !wants_offsets && is_upright(&axes) && (0..D).all(|i| axes[i][i] < 1e300);
    let corners = by_corners.then(|| Extent::around(points)).map(|e| [e.0, e.1]);
    for point in corners.as_ref().map_or(points, |corners| corners) {
        let coordinates = witness(&frame, &centre, point);
        for i in 0..D {
            // Halved, so that nothing overflows; what that loses is far below the allowance.
            let mut miss = point[i] / 2.0 - centre[i] / 2.0;
            for j in 0..D {
                miss -= axes[j][i] / 2.0 * coordinates[j];
            }
            misses[i] = if misses[i] > miss.abs() { misses[i] } else { miss.abs() };
        }
        if wants_offsets {
            offsets.push(coordinates.map(quantise));
        }
    }
    for i in 0..D {
        // A miss is computed with D + 1 roundings of sums no larger than itself plus the box's
        // reach, and one of each product.
        let rounding: f64 = axes.iter().map(|axis| Enclosure::<D>::ROUNDING * axis[i].abs()).sum();
        let slack = 2.0 * misses[i] + rounding + enclosure.allowance(i) + SHORTEST;
        enclosure.slack[i] = slack * (1.0 + 32.0 * f64::EPSILON);
    }
    (enclosure, offsets)
}
