//! Ranges that descend as usual and settle leaves by their tables.

use slantwise_exact::{Dyadic, Sign};
use slantwise_geometry::probe::{Children, Leaf, Outline, Probe, Search, Simd, Verdict};
use slantwise_geometry::{Enclosure, Halfspace, Range, Relation};

use super::LeafTables;

/// Rounding the normal, a difference, a product and a sum of four costs under `7 * 2^-53` of the terms' magnitudes.
const RELATIVE_ERROR: f64 = 1.0 / (1u64 << 48) as f64;
/// 2^-500, far more than a component of the normal or a product loses to underflow.
const ABSOLUTE_ERROR: f64 = f64::from_bits((1023 - 500) << 52);

/// One halfspace of a query, prepared for comparing points along its normal.
#[derive(Clone, Debug)]
pub(super) struct Facet<'a, const D: usize> {
    halfspace: &'a Halfspace<D>,
    normal: [Dyadic; D],
    /// The normal, scaled by a power of two to a largest component near 1.
    rounded: [f64; D],
}

impl<'a, const D: usize> Facet<'a, D> {
    pub(super) fn new(halfspace: &'a Halfspace<D>) -> Self {
        let (normal, _) = halfspace.hyperplane().exact();
        let top = normal.iter().filter_map(Dyadic::exponent).max().unwrap_or(0);
        Self {
            halfspace,
            rounded: normal.each_ref().map(|value| value.scaled(-top).to_f64()),
            normal,
        }
    }

    #[inline]
    pub(super) fn contains(&self, point: &[f64; D]) -> bool {
        self.halfspace.contains(point)
    }

    /// Whether `to` is strictly farther along the normal than `from`, exactly.
    #[inline]
    pub(super) fn rises(&self, from: &[f64; D], to: &[f64; D]) -> bool {
        let (mut rise, mut error) = (0.0, ABSOLUTE_ERROR);
        for axis in 0..D {
            let step = to[axis] - from[axis];
            rise += self.rounded[axis] * step;
            error += (self.rounded[axis].abs() * RELATIVE_ERROR + ABSOLUTE_ERROR) * step.abs();
        }
        if rise.is_finite() && rise.abs() > error {
            rise > 0.0
        } else {
            rises_exactly(&self.normal, from, to)
        }
    }
}

#[cold]
fn rises_exactly(normal: &[Dyadic], from: &[f64], to: &[f64]) -> bool {
    let exact = |value: f64| Dyadic::new(value).unwrap_or_default();
    let terms = (0..normal.len()).map(|axis| &normal[axis] * (exact(to[axis]) - exact(from[axis])));
    terms.sum::<Dyadic>().sign() == Sign::Positive
}

/// A linear range whose crossed leaves are settled by [`LeafTables`]. It holds the same points as the range `R`.
#[derive(Clone, Debug)]
pub struct Tabled<'a, const D: usize, R> {
    tables: &'a LeafTables<'a, D>,
    range: &'a R,
    facets: Vec<Facet<'a, D>>,
}

impl<'a, const D: usize, R> Tabled<'a, D, R> {
    pub(super) fn new(
        tables: &'a LeafTables<'a, D>,
        range: &'a R,
        halfspaces: &'a [Halfspace<D>],
    ) -> Self {
        Self { tables, range, facets: halfspaces.iter().map(Facet::new).collect() }
    }
}

impl<const D: usize, R: Range<D>> Range<D> for Tabled<'_, D, R> {
    fn contains(&self, point: &[f64; D]) -> bool {
        self.range.contains(point)
    }

    fn classify(&self, enclosure: &Enclosure<D>) -> Relation {
        self.range.classify(enclosure)
    }

    fn drive<S: Search<D>>(&self, search: S) -> S::Output {
        self.range.drive(WithTables { tables: self.tables, facets: &self.facets, inner: search })
    }
}

/// Wraps a search, so as to wrap the probe that the range hands to it.
struct WithTables<'a, const D: usize, T> {
    tables: &'a LeafTables<'a, D>,
    facets: &'a [Facet<'a, D>],
    inner: T,
}

impl<const D: usize, S: Search<D>> Search<D> for WithTables<'_, D, S> {
    type Output = S::Output;

    fn run<P: Probe<D>>(self, probe: P) -> S::Output {
        self.inner.run(WithTables { tables: self.tables, facets: self.facets, inner: probe })
    }
}

impl<const D: usize, P: Probe<D>> Probe<D> for WithTables<'_, D, P> {
    type State = P::State;

    fn start(&mut self) -> P::State {
        self.inner.start()
    }

    fn contains(&self, point: &[f64; D]) -> bool {
        self.inner.contains(point)
    }

    #[inline(always)]
    fn classify<S: Simd>(
        &mut self,
        simd: S,
        state: P::State,
        children: &Children<D>,
        live: u16,
    ) -> Verdict {
        self.inner.classify(simd, state, children, live)
    }

    #[inline(always)]
    fn narrow(&mut self, state: P::State, lane: usize) -> P::State {
        self.inner.narrow(state, lane)
    }

    fn settle(&mut self, state: &mut P::State, outline: Outline<'_, D>) -> Relation {
        self.inner.settle(state, outline)
    }

    #[inline(always)]
    fn select<S: Simd>(&mut self, simd: S, state: P::State, leaf: &Leaf<'_, D>) -> u64 {
        match self.tables.select(leaf.points(), self.facets) {
            Some(mask) => mask,
            None => self.scan(simd, state, leaf.points()),
        }
    }
}
