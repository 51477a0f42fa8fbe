//! The one probe of all round ranges: the points between two concentric spheres of some metric.

use slantwise_exact::{Dyadic, Sign};

use super::image::{Image, ROUNDING, span};
use super::metric::{Metric, dot};
use super::rim::{Band, FLOOR, Radius, Rim, power_of_two};
use crate::enclosure::UNDERFLOW;
use crate::probe::quadratic::{Scaling, Window};
use crate::probe::{
    Children, FAN_OUT, Lanes, Leaves, Outline, Probe, Sides, Simd, Surface, Verdict, bits, low_bits,
};
use crate::{Boundary, Relation};

#[derive(Clone, Debug)]
pub(super) struct Shell<M, const D: usize> {
    centre: [f64; D],
    /// The power of two that brings the outer radius near 1, so that its square is in range.
    scale: f64,
    inner_band: Band,
    outer_band: Band,
    metric: M,
    inner: Option<Rim>,
    outer: Rim,
}

impl<M: Metric<D>, const D: usize> Shell<M, D> {
    pub(super) fn new(centre: [f64; D], metric: M, inner: Option<Rim>, outer: Rim) -> Self {
        let exponent = outer.radius.exponent().map_or(1000, |e| (-e).clamp(-1000, 1000));
        let inner = inner
            .filter(|rim| rim.radius.exponent().is_some() || rim.boundary == Boundary::Excluded);
        Self {
            centre,
            scale: power_of_two(exponent),
            inner_band: inner.as_ref().map_or(Band::NO_RIM, |rim| Band::about(rim, exponent)),
            outer_band: Band::about(&outer, exponent),
            metric,
            inner,
            outer,
        }
    }

    /// The same shell with other rules for its rims. Without an inner rim, the centre stands for it.
    pub(super) fn with_boundaries(self, inner: Boundary, outer: Boundary) -> Self {
        let radius = self.inner.map_or(Radius::Float(0.0), |rim| rim.radius);
        let (inner, outer) =
            (Rim { radius, boundary: inner }, Rim { boundary: outer, ..self.outer });
        Self::new(self.centre, self.metric, Some(inner), outer)
    }

    /// At least the outer radius.
    pub(super) fn outer_radius(&self) -> f64 {
        (self.outer_band.high.sqrt().next_up() / self.scale).next_up()
    }

    /// The corners of a box that reaches at least this far from the centre.
    pub(super) fn around(&self, reach: [f64; D]) -> ([f64; D], [f64; D]) {
        // Rounding is monotone, so it carries no bound past a float that the exact box holds.
        let corner = |sign: f64| std::array::from_fn(|i| self.centre[i] + sign * reach[i]);
        (corner(-1.0), corner(1.0))
    }

    /// Whether a finite point is in the shell.
    #[inline]
    pub(super) fn admits(&self, point: &[f64; D]) -> bool {
        let (near, far) = self.span_of(point);
        if far < self.outer_band.low && self.inner_band.high < near {
            true
        } else if self.outer_band.high < near || far < self.inner_band.low {
            false
        } else {
            self.admits_exactly(point)
        }
    }

    #[cold]
    #[inline(never)]
    fn admits_exactly(&self, point: &[f64; D]) -> bool {
        let squared = self.squared_distance(point);
        let side = |rim: &Rim| Sign::from(squared.cmp(&rim.radius.squared()));
        self.outer.boundary.admits(side(&self.outer))
            && self.inner.as_ref().is_none_or(|rim| rim.boundary.admits(-side(rim)))
    }

    #[inline(never)]
    fn squared_distance(&self, point: &[f64; D]) -> Dyadic {
        let exact = |value| Dyadic::new(value).unwrap_or_default();
        self.metric
            .squared_length(&std::array::from_fn(|i| exact(point[i]) - exact(self.centre[i])))
    }

    #[inline(never)]
    fn admitted(&self, unsure: u64, points: &[[f64; D]]) -> u64 {
        bits(unsure).fold(0, |found, i| found | u64::from(self.admits(&points[i])) << i)
    }

    #[inline(always)]
    fn span_of(&self, point: &[f64; D]) -> (f64, f64) {
        let (mut vector, mut size) = (*point, *point);
        for i in 0..D {
            vector[i] -= self.centre[i];
            size[i] = vector[i].abs();
        }
        span(self.metric.map(vector), self.metric.blur([0.0; D], size), self.scale)
    }

    #[inline(always)]
    fn image<S: Simd>(&self, simd: S, children: &Children<D>) -> Image<Lanes<S>, D> {
        let zeros = [Lanes::splat(simd, 0.0); D];
        let mut image = Image { centre: zeros, axes: [zeros; D], slack: zeros };
        for i in 0..D {
            image.centre[i] = children.centre(simd, i) - Lanes::splat(simd, self.centre[i]);
            image.slack[i] = Lanes::splat(simd, children.slack()[i]);
            for j in 0..D {
                image.axes[j][i] = children.axis(simd, j, i);
            }
        }
        image.through(&self.metric)
    }

    /// The lanes that are surely inside and surely outside, by their least and greatest distance.
    #[inline(always)]
    fn judge<S: Simd>(&self, (near, far): (Lanes<S>, Lanes<S>)) -> (u16, u16) {
        let (inner, outer) = (self.inner_band, self.outer_band);
        let inside = far.below(far.filled(outer.low)) & far.filled(inner.high).below(near);
        (inside, far.filled(outer.high).below(near) | far.below(far.filled(inner.low)))
    }
}

impl<M: Metric<D>, const D: usize> Probe<D> for &Shell<M, D> {
    type State = ();

    const READS_OFFSETS: bool = true;
    const SIFTS: bool = true;

    fn start(&mut self) {}

    fn contains(&self, point: &[f64; D]) -> bool {
        self.admits(point)
    }

    #[inline(always)]
    fn classify<S: Simd>(&mut self, simd: S, (): (), children: &Children<D>, live: u16) -> Verdict {
        let image = self.image(simd, children);
        let (near, far) = span(image.centre, image.reach(), self.scale);
        let (mut inside, mut outside) = self.judge((near, far));
        let second = live & !(inside | outside) & image.slanted() & far.below(far.filled(1e100));
        if second != 0 {
            let (within, without) = self.judge(image.scaled(self.scale).slanted_span());
            inside |= within & second;
            outside |= without & second;
        }
        // A sphere holds no line, but a cell's points may be equal, or all on this sphere.
        let crossed = !(inside | outside);
        Verdict { inside, crossed, grazed: crossed }
    }

    fn surfaces(&self, surfaces: &mut Vec<Surface<D>>) {
        let is_moderate =
            (1e-90..1e90).contains(&self.scale) && self.centre.iter().all(|x| x.abs() < 1e100);
        if M::IS_EUCLIDEAN && is_moderate {
            let unit = 1.0 / (self.scale * self.scale);
            let sphere = |Band { low, high }, curvature| Surface {
                vector: self.centre,
                offset: high * unit,
                error: (high - low) * unit + UNDERFLOW,
                curvature,
            };
            surfaces.push(sphere(self.outer_band, 1.0));
            surfaces.extend(self.inner.is_some().then(|| sphere(self.inner_band, -1.0)));
        }
    }

    /// A sphere about the centre is wholly in or out.
    fn settle(&mut self, (): &mut (), outline: Outline<'_, D>) -> Relation {
        let Outline::Sphere([first, rest @ ..]) = outline else { return Relation::Crossed };
        let is_as_far = |point| {
            self.span_of(point).0 <= self.span_of(first).1 * (1.0 + 2.0 * ROUNDING) + FLOOR
                && self.squared_distance(point) == self.squared_distance(first)
        };
        match M::IS_EUCLIDEAN && rest.iter().all(is_as_far) {
            true if self.admits(first) => Relation::Inside,
            true => Relation::Outside,
            false => Relation::Crossed,
        }
    }

    #[inline(always)]
    fn scan<S: Simd>(&mut self, simd: S, (): (), points: &[[f64; D]]) -> u64 {
        let (mut nears, mut fars) = ([[0.0; FAN_OUT]; 4], [[0.0; FAN_OUT]; 4]);
        let outputs = nears.as_flattened_mut().iter_mut().zip(fars.as_flattened_mut());
        for ((near, far), point) in outputs.zip(points) {
            (*near, *far) = self.span_of(point);
        }
        let (mut inside, mut outside) = (0, 0);
        for group in 0..4 {
            let (within, without) =
                self.judge((Lanes::load(simd, &nears[group]), Lanes::load(simd, &fars[group])));
            inside |= u64::from(within) << (FAN_OUT * group);
            outside |= u64::from(without) << (FAN_OUT * group);
        }
        match low_bits(points.len()) & !(inside | outside) {
            0 => inside & low_bits(points.len()),
            unsure => inside & low_bits(points.len()) | self.admitted(unsure, points),
        }
    }

    #[inline(always)]
    fn sift<S: Simd>(
        &mut self,
        simd: S,
        (): (),
        leaves: &Leaves<'_, D>,
        mut sorted: impl FnMut(usize, Sides),
    ) {
        let image = self.image(simd, leaves.siblings).scaled(self.scale);
        let Image { centre, axes, .. } = &image;
        let (height, error) = (dot(centre, centre), image.error() + Lanes::splat(simd, FLOOR));
        // The squared distance, multiplied out in the frame coordinates.
        let (mut slopes, mut curvatures, mut spread) = (*centre, *axes, error);
        for j in 0..D {
            slopes[j] = dot(centre, &axes[j]) * error.filled(2.0);
            spread = spread + slopes[j].abs();
            for k in j..D {
                let product = dot(&axes[j], &axes[k]);
                curvatures[j][k] = if k == j { product } else { product + product };
                spread = spread + curvatures[j][k].abs();
            }
        }
        let scaling = Scaling::new(spread);
        let (mut linear, mut quadratic) = ([[0.0; FAN_OUT]; D], [[[0.0; FAN_OUT]; D]; D]);
        let mut term = 0;
        for j in 0..D {
            linear[j] = scaling.coefficient(slopes[j], true);
            for k in j..D {
                quadratic.as_flattened_mut()[term] = scaling.coefficient(curvatures[j][k], false);
                term += 1;
            }
        }
        let outer = self.outer_band.thresholds(scaling, height, error);
        // Not a closure, which might lose the vector instructions.
        #[allow(clippy::manual_map)]
        let inner = match self.inner {
            Some(_) => Some(self.inner_band.thresholds(scaling, height, error)),
            None => None,
        };
        for lane in bits(leaves.lanes) {
            let (at, mut sides) = (lane % FAN_OUT, Sides { negative: 0, positive: 0 });
            if let Some(window) = Window::of(leaves, lane) {
                let coefficient = |term: usize| match term.checked_sub(D) {
                    None => linear[term][at],
                    Some(term) => quadratic.as_flattened()[term][at],
                };
                let values = window.evaluate(simd, D, coefficient);
                sides.negative = values.below(simd, outer[0][at]);
                sides.positive = values.above(simd, outer[1][at]);
                if let Some(inner) = &inner {
                    sides.negative &= values.above(simd, inner[1][at]);
                    sides.positive |= values.below(simd, inner[0][at]);
                }
            }
            sorted(lane, sides);
        }
    }
}
