//! Finding a hyperplane's cell in a hierarchical cutting of the dual, in `f64`.
//!
//! The hyperplane `n · x = c` is the dual point with the homogeneous coordinates
//! `(n[0], .., n[D-2], c; n[D-1])`, oriented so that the last is not negative.

use std::ops;

use slantwise_cuttings::Cell;
use slantwise_exact::Dyadic;
use slantwise_geometry::probe::{FAN_OUT, InstructionSet, Kernel, Lanes, Simd, prefetch};
use slantwise_geometry::{Enclosure, Hyperplane};

/// One coefficient of one facet, for sixteen cells.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
struct Column([f64; FAN_OUT]);

/// The facets of all cells, rounded. Siblings fill consecutive blocks of sixteen lanes, and a cell's
/// number is its lane, counted through all blocks.
#[derive(Clone, Debug, Default)]
pub(super) struct Atlas<const D: usize> {
    /// For each block, `D + 1` facets of `D + 1` columns. A facet is positive inside.
    columns: Vec<Column>,
    /// For each cell, the blocks of its children.
    children: Vec<ops::Range<u32>>,
    top: ops::Range<u32>,
}

impl<const D: usize> Atlas<D> {
    const BLOCK: usize = (D + 1) * (D + 1);

    /// The bytes that a family of this many cells takes, with a pointer for each lane.
    pub(super) fn bytes_of(cells: usize) -> usize {
        cells.div_ceil(FAN_OUT) * (Self::BLOCK * size_of::<Column>() + FAN_OUT * 16)
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.columns) + size_of_val(&*self.children)
    }

    /// One more than the largest number that a cell can have.
    pub(super) fn len(&self) -> usize {
        self.children.len()
    }

    /// Adds the children of a cell, or the top cells, and returns the number of the first.
    pub(super) fn add(&mut self, parent: Option<usize>, cells: &[&Cell<D>]) -> usize {
        let first = self.len();
        let blocks = first / FAN_OUT..first / FAN_OUT + cells.len().div_ceil(FAN_OUT);
        self.children.resize(blocks.end * FAN_OUT, 0..0);
        self.columns.resize(blocks.end * Self::BLOCK, Column([-1.0; FAN_OUT]));
        *parent.map_or(&mut self.top, |cell| &mut self.children[cell]) =
            blocks.start as u32..blocks.end as u32;
        for (number, cell) in (first..).zip(cells) {
            let mut facets: Vec<Vec<f64>> = cell.facets().map(|facet| rounded(&facet)).collect();
            // A facet at infinity is not listed.
            facets.resize(D + 1, (0..=D).map(|i| f64::from(i == D)).collect());
            let columns = &mut self.columns[number / FAN_OUT * Self::BLOCK..];
            for (column, value) in columns.iter_mut().zip(facets.concat()) {
                column.0[number % FAN_OUT] = value;
            }
        }
        for lane in first + cells.len()..self.len() {
            self.columns[lane / FAN_OUT * Self::BLOCK].0[lane % FAN_OUT] = f64::NAN;
        }
        first
    }

    /// A cell without children that surely holds the hyperplane, and whether it had to be reversed.
    #[inline]
    pub(super) fn locate(
        &self,
        instructions: InstructionSet,
        hyperplane: &Hyperplane<D>,
    ) -> Option<(usize, bool)> {
        let (mut point, offset) = hyperplane.rounded();
        let weight = std::mem::replace(&mut point[D - 1], offset);
        let sign = if weight < 0.0 { -1.0 } else { 1.0 };
        let (point, weight) = (point.map(|value| sign * value), sign * weight);
        let cell = instructions.run(Descent { atlas: self, point, weight })?;

        // Each term meets one rounding of each factor and `D + 1` more; the offset has its own bound.
        let offset_error = hyperplane.filter().error(&[0.0; D]);
        let is_inside = |facet: &[Column]| {
            let (mut value, mut error) = (0.0, f64::MIN_POSITIVE);
            for (i, (column, factor)) in facet.iter().zip(point.iter().chain([&weight])).enumerate()
            {
                let coefficient = column.0[cell % FAN_OUT];
                let own = Enclosure::<D>::ROUNDING * factor.abs();
                value += coefficient * factor;
                error +=
                    (coefficient.abs() + LEAST) * if i == D - 1 { own + offset_error } else { own };
            }
            value > error
        };
        let facets = &self.columns[cell / FAN_OUT * Self::BLOCK..][..Self::BLOCK];
        facets.chunks_exact(D + 1).all(is_inside).then_some((cell, sign < 0.0))
    }
}

/// Covers a coefficient that underflowed.
const LEAST: f64 = 1e-180;

/// The homogeneous coefficients, scaled to below 1 and rounded once.
fn rounded<const D: usize>(facet: &Hyperplane<D>) -> Vec<f64> {
    let (normal, offset) = facet.exact();
    let exact: Vec<Dyadic> = normal.into_iter().chain([-offset]).collect();
    let shift = -1 - exact.iter().filter_map(Dyadic::exponent).max().unwrap_or(0);
    exact.iter().map(|value| value.scaled(shift).to_f64()).collect()
}

/// Follows the first child that seems to hold a dual point.
struct Descent<'a, const D: usize> {
    atlas: &'a Atlas<D>,
    point: [f64; D],
    weight: f64,
}

impl<const D: usize> Kernel for Descent<'_, D> {
    type Output = Option<usize>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Option<usize> {
        let Self { atlas, point, weight } = self;
        let mut blocks = atlas.top.clone();
        loop {
            let block = blocks.next()? as usize;
            prefetch(&atlas.children[block * FAN_OUT..][..FAN_OUT]);
            let mut inside = u16::MAX;
            for facet in atlas.columns[block * Atlas::<D>::BLOCK..].chunks_exact(D + 1).take(D + 1)
            {
                let mut value = Lanes::load(simd, &facet[D].0) * Lanes::splat(simd, weight);
                for i in 0..D {
                    value =
                        Lanes::load(simd, &facet[i].0).mul_add(Lanes::splat(simd, point[i]), value);
                }
                inside &= Lanes::splat(simd, 0.0).at_most(value);
            }
            if inside != 0 {
                let cell = block * FAN_OUT + inside.trailing_zeros() as usize;
                blocks = atlas.children[cell].clone();
                if blocks.is_empty() {
                    return Some(cell);
                }
            }
        }
    }
}
