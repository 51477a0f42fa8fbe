//! The configuration of a leaf: every sign that the construction of its table depends on.

use slantwise_exact::{Dyadic, Sign, determinant};

use super::pairs;
use crate::vertices::for_each_tuple;

/// The exact vectors from each point of a leaf to each later one.
pub(super) struct Differences {
    dimension: usize,
    entries: Vec<Dyadic>,
}

impl Differences {
    /// The coordinates must be finite.
    pub(super) fn new(coordinates: &[f64], dimension: usize) -> Self {
        let exact: &Vec<_> =
            &coordinates.iter().map(|&x| Dyadic::new(x).unwrap_or_default()).collect();
        let vector = |(i, j): (usize, usize)| {
            (0..dimension)
                .map(move |axis| &exact[j * dimension + axis] - &exact[i * dimension + axis])
        };
        Self { dimension, entries: pairs(coordinates.len() / dimension).flat_map(vector).collect() }
    }

    pub(super) fn vectors(&self) -> std::slice::Chunks<'_, Dyadic> {
        self.entries.chunks(self.dimension)
    }

    /// The rank of the vectors and the orientation of each tuple of that many, seen along axes that keep the rank. This fixes
    /// their oriented matroid, and so the orders in which directions can put the points.
    pub(super) fn order_type(&self) -> (usize, Vec<i8>) {
        for rank in (1..=self.dimension).rev() {
            let mut found = None;
            for_each_tuple(self.dimension, rank, &mut |axes| {
                found = found.take().or_else(|| self.orientations(axes));
            });
            if let Some(signs) = found {
                return (rank, signs);
            }
        }
        (0, Vec::new())
    }

    /// The signs of all minors on these axes, times the first that is not zero, as a mirror image has the same orders. `None`
    /// if all are zero.
    fn orientations(&self, axes: &[usize]) -> Option<Vec<i8>> {
        let shadows: Vec<Vec<Dyadic>> = self
            .vectors()
            .map(|vector| axes.iter().map(|&axis| vector[axis].clone()).collect())
            .collect();
        let (mut signs, mut rows) = (Vec::new(), Vec::new());
        for_each_tuple(shadows.len(), axes.len(), &mut |tuple| {
            rows.clear();
            rows.extend(tuple.iter().map(|&pair| &shadows[pair][..]));
            let sign = determinant(&rows).expect("the minor is square").sign();
            signs.push(i8::from(sign == Sign::Positive) - i8::from(sign == Sign::Negative));
        });
        let first = *signs.iter().find(|&&sign| sign != 0)?;
        Some(signs.iter().map(|sign| sign * first).collect())
    }
}
