//! Simplices that fit around a point set or another simplex, however thin or slanted it is.

use std::sync::Arc;

use dashu_int::IBig;

use super::{Basis, Form, Ratio, Simplex, Site, Size};

/// A bounded simplex with every point strictly inside. The coordinates must be finite.
///
/// Two rounds of exchanges find a simplex on the points of nearly the greatest volume. Its facets are then pushed out past
/// the farthest point. Both steps commute with affine maps, up to ties.
pub(crate) fn enclose(coordinates: &[f64], dimension: usize) -> Simplex {
    let points = || coordinates.chunks_exact(dimension);
    let origin = vec![0.0; dimension];
    let first = Arc::new(Form::from_point(points().next().unwrap_or(&origin)));
    let mut basis = Basis::standard(dimension);
    basis.exchange(dimension, first.clone());
    for axis in 0..dimension {
        let step =
            first.mix(&IBig::ONE, &Form::unit(dimension + 1, axis), &first.entries()[dimension]);
        basis.exchange(axis, Arc::new(step));
    }
    for slot in (0..=dimension).cycle().take(2 * (dimension + 1)) {
        if let Some((_, point)) = farthest(&basis.facets[slot], points()) {
            basis.exchange(slot, Arc::new(Form::from_point(point)));
        }
    }

    // With `margins[k]` 64ths of barycentric coordinate `k` added beyond facet `k`, vertex `i` moves to
    // `v_i + sum of margins[k] / 64 * (v_i - v_k)`.
    let margins: Vec<IBig> = (0..=dimension).map(|slot| margin(&basis, slot, points())).collect();
    let scale = |k: usize| &basis.vertices[k].entries()[dimension];
    let common: IBig = (0..=dimension).map(scale).product();
    let entry = |k: usize, axis: usize| &basis.vertices[k].entries()[axis] * (&common / scale(k));
    let moved = |i: usize, axis: usize| {
        let offset: IBig =
            (0..=dimension).map(|k| &margins[k] * (entry(i, axis) - entry(k, axis))).sum();
        (entry(i, axis) << 6) + offset
    };
    let vertex = |i| Arc::new(Form::new((0..=dimension).map(|axis| moved(i, axis)).collect()));
    Simplex::spanned_by((0..=dimension).map(vertex).collect())
}

fn farthest<'a>(
    facet: &Form,
    points: impl Iterator<Item = &'a [f64]>,
) -> Option<(Size, &'a [f64])> {
    let distances = points.filter_map(|point| Some((facet.size(&Site::new(point))?, point)));
    distances.reduce(|best, next| if next.0 > best.0 { next } else { best })
}

/// A number of 64ths that exceeds the negative of every point's barycentric coordinate `slot`.
fn margin<'a>(basis: &Basis, slot: usize, points: impl Iterator<Item = &'a [f64]>) -> IBig {
    let (facet, vertex) = (&basis.facets[slot], &*basis.vertices[slot]);
    let outside = points.filter(|point| facet.side(&Site::new(point)).is_lt());
    let scale = vertex.entries().last().and_then(Size::of);
    let depth = match (farthest(facet, outside), facet.size(vertex), scale) {
        (Some((distance, _)), Some(height), Some(scale)) => distance.times(scale).over(height),
        _ => Ratio::ZERO,
    };
    if depth == Ratio::ZERO {
        return IBig::ONE;
    }
    // Taking 65 for 64 covers the error of the estimates, which is under 2^-11.
    let (numerator, denominator) = depth.fraction();
    numerator * 65 / denominator + 1
}

/// The coordinates of a simplex in `f64` that contains this one: it is scaled about its centre until rounding does no harm.
pub(crate) fn round_outwards(simplex: &Simplex, dimension: usize) -> Option<Vec<f64>> {
    let corners = || simplex.vertices().iter().cycle().take(dimension + 1);
    let rounded: Vec<f64> =
        corners().flat_map(|vertex| (0..dimension).map(|axis| vertex.coordinate(axis))).collect();
    if simplex.is_point() {
        return Some(rounded);
    }
    let centre = |axis: usize| {
        rounded.chunks(dimension).map(|corner| corner[axis] / (dimension + 1) as f64).sum::<f64>()
    };
    (0..=8).rev().find_map(|step| {
        let growth = 1.0 / (1u64 << (5 * step)) as f64;
        let grown: Vec<f64> = rounded
            .iter()
            .enumerate()
            .map(|(at, x)| x + growth * (x - centre(at % dimension)))
            .collect();
        grown.iter().all(|x| x.is_finite()).then_some(())?;
        let outer = Simplex::new(
            &grown
                .chunks(dimension)
                .map(|corner| Arc::new(Form::from_point(corner)))
                .collect::<Vec<_>>(),
        )?;
        corners().all(|vertex| outer.contains(&**vertex)).then_some(grown)
    })
}
