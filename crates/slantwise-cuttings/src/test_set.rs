//! Finite sets of hyperplanes that stand in for all hyperplanes when crossings are counted.
//!
//! If all the points lie in a flat of dimension `k`, the hyperplanes pass through `k` points and run along fixed axes that
//! leave the flat, so they still separate the points. Points that all coincide need no hyperplane and get none.

mod shallow;

use std::collections::BTreeSet;
use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
pub use shallow::shallow;
use slantwise_exact::affine_basis;
use slantwise_geometry::Hyperplane;

use crate::cutting::Prepared;
use crate::error::{Error, check_limit, check_points, check_range};
use crate::kernel::{Basis, Form};
use crate::{Construction, MAX_CELLS, refine};

/// The most hyperplanes that a test set may have.
pub const MAX_SIZE: usize = 1 << 22;

/// The axes that complete the flat of some points to all of space.
struct Flat {
    /// Starts with those axes.
    basis: Basis,
    /// The dimension of the flat, which is how many of the points define a hyperplane.
    dimension: usize,
}

impl Flat {
    fn of<const D: usize>(points: &[[f64; D]]) -> Result<Self, Error> {
        check_points(points.as_flattened(), D)?;
        let spanning = affine_basis(points).map_err(|_| Error::Dimension(D))?;
        Ok(Self::spanned_by(&spanning.iter().map(|&at| &points[at][..]).collect::<Vec<_>>(), D))
    }

    fn spanned_by(points: &[&[f64]], space: usize) -> Self {
        let (mut span, mut basis) = (Basis::standard(space), Basis::standard(space));
        for (kept, point) in points.iter().enumerate() {
            span.extend(kept, Arc::new(Form::from_point(point)));
        }
        for (kept, axis) in span.vertices[points.len()..].iter().enumerate() {
            basis.extend(kept, axis.clone());
        }
        Self { basis, dimension: points.len().saturating_sub(1) }
    }

    /// The hyperplane through some points and along the axes, with a fixed sign. `None` if the points are dependent.
    fn through(&self, coordinates: &[f64], tuple: &[usize]) -> Option<Form> {
        let mut basis = self.basis.clone();
        let space = basis.vertices.len() - 1;
        for (kept, &at) in (space - self.dimension..).zip(tuple) {
            basis
                .extend(kept, Arc::new(Form::from_point(&coordinates[at * space..][..space])))
                .then_some(())?;
        }
        let hyperplane = Form::clone(&basis.facets[space]);
        let leading = hyperplane.entries().iter().position(|entry| !entry.is_zero())?;
        Some(hyperplane.oriented_by(leading))
    }

    /// The distinct hyperplanes through tuples of the chosen points.
    fn through_all(&self, coordinates: &[f64], chosen: &[usize]) -> Result<Vec<Form>, Error> {
        let size = self.dimension;
        if size == 0 || chosen.len() < size {
            return Ok(Vec::new());
        }
        let tuples =
            (0..size).fold(1.0, |count, k| count * (chosen.len() - k) as f64 / (k + 1) as f64);
        check_limit("test hyperplanes", tuples as usize, MAX_SIZE)?;
        let next = |tuple: &Vec<usize>| {
            let slot = (0..size).rfind(|&k| tuple[k] + size - k < chosen.len())?;
            Some(tuple[..slot].iter().copied().chain(tuple[slot] + 1..).take(size).collect())
        };
        let through = |tuple: Vec<usize>| {
            self.through(coordinates, &tuple.iter().map(|&k| chosen[k]).collect::<Vec<_>>())
        };
        Ok(distinct(std::iter::successors(Some((0..size).collect()), next).filter_map(through)))
    }
}

fn distinct(forms: impl Iterator<Item = Form>) -> Vec<Form> {
    let mut seen = BTreeSet::new();
    forms.filter(|form| seen.insert(form.entries().to_vec())).collect()
}

fn hyperplanes<const D: usize>(forms: &[Form]) -> Vec<Hyperplane<D>> {
    forms.iter().filter_map(Form::to_hyperplane).collect()
}

/// Every distinct hyperplane through `D` of the points: Observation 2.2 of Chan's *Optimal Partition Trees*.
///
/// # Errors
/// If a coordinate is not finite, or there are more than [`MAX_SIZE`] tuples.
pub fn complete<const D: usize>(points: &[[f64; D]]) -> Result<Vec<Hyperplane<D>>, Error> {
    let all: Vec<usize> = (0..points.len()).collect();
    Ok(hyperplanes(&Flat::of(points)?.through_all(points.as_flattened(), &all)?))
}

/// The distinct hyperplanes through `D` points of a random sample of `t^(1/D) ln n`: Chan's Observation 5.1. With high
/// probability, if none of them crosses more than `k` of some disjoint cells with at least `n/t` points each, then no
/// hyperplane crosses more than `O(k + t^(1-1/D))`.
///
/// # Errors
/// If a coordinate is not finite, `t` is zero, or the sample has more than [`MAX_SIZE`] tuples.
pub fn sampled<const D: usize>(
    points: &[[f64; D]],
    t: usize,
    seed: u64,
) -> Result<Vec<Hyperplane<D>>, Error> {
    check_range("t", t as f64, 1.0, f64::INFINITY)?;
    let flat = Flat::of(points)?;
    let chosen = sample(points.len(), D, t, 1.0, seed);
    Ok(hyperplanes(&flat.through_all(points.as_flattened(), &chosen)?))
}

/// The positions of `factor * t^(1/d) ln n` random points of `n`, or all of them.
fn sample(n: usize, dimension: usize, t: usize, factor: f64, seed: u64) -> Vec<usize> {
    let size = factor * (t as f64).powf(1.0 / dimension as f64) * (n.max(1) as f64).ln();
    let size = (size.ceil() as usize).max(dimension + 1).min(n);
    rand::seq::index::sample(&mut ChaCha8Rng::seed_from_u64(seed), n, size).into_vec()
}

/// Up to `count` hyperplanes, each through its own random tuple of the points. This is the distribution of [`sampled`] at a
/// size of the caller's choice, and with few hyperplanes through any one point. There may be repeats, and there are fewer than
/// `count` only if most tuples are dependent.
///
/// # Errors
/// If a coordinate is not finite, or `count` is over [`MAX_SIZE`].
pub fn sampled_tuples<const D: usize>(
    points: &[[f64; D]],
    count: usize,
    seed: u64,
) -> Result<Vec<Hyperplane<D>>, Error> {
    check_limit("test hyperplanes", count, MAX_SIZE)?;
    let flat = Flat::of(points)?;
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let draw = |_| {
        let tuple: [usize; D] = std::array::from_fn(|_| random.random_range(0..points.len()));
        if flat.dimension == D {
            Hyperplane::through(&tuple.map(|at| points[at])).ok()
        } else {
            flat.through(points.as_flattened(), &tuple[..flat.dimension])?.to_hyperplane()
        }
    };
    let attempts = if flat.dimension == 0 { 0 } else { 4 * count };
    Ok((0..attempts).filter_map(draw).take(count).collect())
}

/// The duals of the vertices of a cutting of the points' duals: Matoušek's test set lemma (*Efficient Partition Trees*). The
/// cutting has at most `max(t, D + 1)` cells, so there are `O(t)` hyperplanes. If none of them crosses more than `k` of some
/// simplices with at least `n/t` points each, then no hyperplane crosses more than `(D + 1) k + O(t^(1-1/D))`.
///
/// It takes `O(n t^(1-1/D))` time, and is as deterministic as the construction.
///
/// # Errors
/// If a coordinate is not finite, or `t` is not from 1 to [`MAX_CELLS`].
pub fn from_dual_cutting<const D: usize>(
    points: &[[f64; D]],
    t: usize,
    construction: Construction,
) -> Result<Vec<Hyperplane<D>>, Error> {
    Ok(hyperplanes(&dual_vertices(points.as_flattened(), D, t, construction)?))
}

/// The same as [`from_dual_cutting`], with a randomised cutting of the duals of only `O(t^(1/D) log n)` random points. The
/// guarantee then holds with high probability, and apart from a pass over the points the time hardly depends on `n`.
///
/// # Errors
/// As for [`from_dual_cutting`].
pub fn from_sampled_dual_cutting<const D: usize>(
    points: &[[f64; D]],
    t: usize,
    seed: u64,
) -> Result<Vec<Hyperplane<D>>, Error> {
    check_points(points.as_flattened(), D)?;
    let chosen: Vec<[f64; D]> =
        sample(points.len(), D, t, 2.0, seed).iter().map(|&at| points[at]).collect();
    from_dual_cutting(&chosen, t, Construction::Randomised { seed })
}

fn dual_vertices(
    coordinates: &[f64],
    dimension: usize,
    t: usize,
    construction: Construction,
) -> Result<Vec<Form>, Error> {
    check_points(coordinates, dimension)?;
    check_range("t", t as f64, 1.0, MAX_CELLS as f64)?;
    let duals = coordinates.chunks(dimension).map(|point| Form::from_point(point).dual()).collect();
    let input = Prepared::new(dimension, duals, None, None, None)?;
    let cutting = refine::cut_into(input.stage(), &input.roots, t, construction)?;
    Ok(distinct(
        cutting
            .fragments
            .iter()
            .flat_map(|cell| cell.simplex.vertices())
            .map(|vertex| vertex.dual()),
    ))
}
