//! Halfspaces and simplices with rounded coefficients.

use std::array::from_fn;

use fearless_simd::{f64x8, prelude::*};
use slantwise_geometry::Relation;
use slantwise_geometry::probe::bits;

use super::{Block, Bounds, Region};

/// The most facets that a simplex of the benchmarks has.
const MAX_FACETS: usize = 7;

/// The points with `normal · x <= offset`.
#[derive(Clone, Copy, Debug)]
pub struct Plane<const D: usize> {
    /// Points away from the halfspace.
    pub normal: [f64; D],
    /// The value of `normal · x` on the boundary.
    pub offset: f64,
}

/// The minor of `rows` on the columns of a mask, with `sign` -1; its permanent with `sign` 1.
fn minor<const D: usize>(rows: &[[f64; D]], columns: u64, sign: f64) -> f64 {
    match rows {
        [] => 1.0,
        [row] => row[columns.trailing_zeros() as usize],
        [row, rest @ ..] => {
            let (mut sum, mut factor) = (0.0, 1.0);
            for j in bits(columns) {
                sum += factor * row[j] * minor(rest, columns & !(1 << j), sign);
                factor *= sign;
            }
            sum
        }
    }
}

#[inline(always)]
fn edges<const D: usize>(points: &[[f64; D]; D]) -> [[f64; D]; D] {
    points.map(|point| from_fn(|i| point[i] - points[0][i]))
}

impl<const D: usize> Plane<D> {
    /// The side that `Halfspace::through` takes, up to rounding.
    #[inline]
    pub fn through(points: &[[f64; D]; D]) -> Self {
        let edges = edges(points);
        let normal = from_fn(|j| {
            let minor = minor(&edges[1..], (1 << D) - 1 - (1 << j), -1.0);
            if j % 2 == 0 { -minor } else { minor }
        });
        Self { normal, offset: Self { normal, offset: 0.0 }.height(&points[0]) }
    }

    /// A bound on the rounding in making the plane through `points` and testing a point of `data`.
    pub fn error(points: &[[f64; D]; D], data: &Bounds<D>) -> f64 {
        let edges = edges(points).map(|edge| edge.map(f64::abs));
        let terms = (0..D).map(|j| {
            let reach = data.lower[j].abs().max(data.upper[j].abs()).max(points[0][j].abs());
            minor(&edges[1..], (1 << D) - 1 - (1 << j), 1.0) * 2.0 * reach
        });
        // No term passes through more than 4 D² roundings, in the plane and in the test together.
        (2 * D * D) as f64 * f64::EPSILON * terms.sum::<f64>()
    }

    /// The halfspace with its offset raised by `amount`.
    #[must_use]
    pub fn grown(self, amount: f64) -> Self {
        Self { offset: self.offset + amount, ..self }
    }

    /// `normal · point - offset`.
    #[inline(always)]
    pub fn height(&self, point: &[f64; D]) -> f64 {
        (1..D).fold(self.normal[0] * point[0], |sum, i| sum + self.normal[i] * point[i])
            - self.offset
    }

    /// The least and the greatest height within a box.
    #[inline(always)]
    fn heights(&self, bounds: &Bounds<D>) -> (f64, f64) {
        let (mut least, mut greatest) = (-self.offset, -self.offset);
        for i in 0..D {
            let (a, b) = (self.normal[i] * bounds.lower[i], self.normal[i] * bounds.upper[i]);
            // Unlike `min` and `max`, which mind NaN, these compile to one instruction each.
            least += if a < b { a } else { b };
            greatest += if a > b { a } else { b };
        }
        (least, greatest)
    }
}

impl<const D: usize> Region<D> for Plane<D> {
    type State = ();

    fn start(&self) {}

    #[inline(always)]
    fn classify(&self, (): &mut (), bounds: &Bounds<D>) -> Relation {
        match self.heights(bounds) {
            (least, _) if least > 0.0 => Relation::Outside,
            (_, greatest) if greatest <= 0.0 => Relation::Inside,
            _ => Relation::Crossed,
        }
    }

    #[inline(always)]
    fn contains(&self, point: &[f64; D]) -> bool {
        self.height(point) <= 0.0
    }

    #[inline(always)]
    fn select<S: Simd>(&self, simd: S, (): (), block: &Block<'_, D>) -> u64 {
        block.select(
            simd,
            #[inline(always)]
            |point| {
                let mut sum = point[0] * f64x8::splat(simd, self.normal[0]);
                for i in 1..D {
                    sum = point[i].mul_add(f64x8::splat(simd, self.normal[i]), sum);
                }
                sum.simd_le(f64x8::splat(simd, self.offset)).to_bitmask()
            },
        )
    }
}

/// A simplex as its facets, and its bounding box, which prunes beyond its vertices.
#[derive(Clone, Copy, Debug)]
pub struct Facets<const D: usize> {
    planes: [Plane<D>; MAX_FACETS],
    bounds: Bounds<D>,
}

fn facet<const D: usize>(vertices: &[[f64; D]], opposite: usize) -> [[f64; D]; D] {
    from_fn(|i| vertices[i + usize::from(i >= opposite)])
}

impl<const D: usize> Facets<D> {
    /// The simplex with these `D + 1` vertices, which must not be [flat](Self::is_flat).
    #[inline]
    pub fn new(vertices: &[[f64; D]]) -> Self {
        let mut planes = [Plane { normal: [0.0; D], offset: 0.0 }; MAX_FACETS];
        for k in 0..=D {
            let plane = Plane::through(&facet(vertices, k));
            let sign = if plane.contains(&vertices[k]) { 1.0 } else { -1.0 };
            planes[k] =
                Plane { normal: plane.normal.map(|c| sign * c), offset: sign * plane.offset };
        }
        Self { planes, bounds: Bounds::around(vertices) }
    }

    /// Whether rounding could hide which side of a facet is the inner one.
    pub fn is_flat(vertices: &[[f64; D]]) -> bool {
        (0..=D).any(|k| {
            let facet = facet(vertices, k);
            let error = Plane::error(&facet, &Bounds::around(vertices));
            Plane::through(&facet).height(&vertices[k]).abs() <= error
        })
    }

    /// The simplex shrunk and grown by its rounding error on `data`. The exact simplex and every
    /// rounded one lie between the two.
    pub fn bracket(vertices: &[[f64; D]], data: &Bounds<D>) -> [Self; 2] {
        [-1.0, 1.0].map(|sign| {
            let mut simplex = Self::new(vertices);
            for k in 0..=D {
                simplex.planes[k].offset += sign * Plane::error(&facet(vertices, k), data);
            }
            simplex
        })
    }
}

impl<const D: usize> Region<D> for Facets<D> {
    /// A bit for each facet that still crosses the box.
    type State = u8;

    fn start(&self) -> u8 {
        (1 << (D + 1)) - 1
    }

    #[inline(always)]
    fn classify(&self, open: &mut u8, bounds: &Bounds<D>) -> Relation {
        // Once a box is within all facets but one, the bounding box has little left to prune.
        if !open.is_power_of_two() && !self.bounds.meets(bounds) {
            return Relation::Outside;
        }
        for k in bits(*open) {
            let (least, greatest) = self.planes[k].heights(bounds);
            if least > 0.0 {
                return Relation::Outside;
            }
            *open &= !(u8::from(greatest <= 0.0) << k);
        }
        if *open == 0 { Relation::Inside } else { Relation::Crossed }
    }

    #[inline(always)]
    fn meets(&self, bounds: &Bounds<D>) -> bool {
        self.bounds.meets(bounds) && self.planes[..=D].iter().all(|plane| plane.meets(bounds))
    }

    #[inline(always)]
    fn contains(&self, point: &[f64; D]) -> bool {
        self.planes[..=D].iter().fold(true, |all, plane| all & plane.contains(point))
    }

    #[inline(always)]
    fn select<S: Simd>(&self, simd: S, open: u8, block: &Block<'_, D>) -> u64 {
        let mut inside = u64::MAX;
        for k in bits(open) {
            inside &= self.planes[k].select(simd, (), block);
        }
        inside
    }
}
