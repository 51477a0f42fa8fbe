//! The affine hull of a point set.

use crate::accumulator::{Accumulator, MAX_POSITION, Parts, limbs_for};
use crate::error::{check_dimension, check_finite};
use crate::{Dyadic, Error, MAX_DIMENSION, Sign, filter, matrix};

/// How many sets of `D + 1` points the filter tries before any exact work.
const FILTERED_TRIES: usize = 3;

/// The positions, in increasing order, of a maximal affinely independent subset of the points.
///
/// Their number is one more than the dimension of the points' affine hull: none for no points, one if all are equal,
/// `D + 1` at full rank. Input in general position takes time independent of its length. Otherwise each point costs a few
/// integer products for each equation of the hull, with no allocation.
///
/// Fails if `D` is outside 1 to 8, or on a coordinate that is not finite. The search stops at full rank, and
/// does not check the points that it has not read by then.
///
/// ```
/// use slantwise_exact::affine_basis;
///
/// let line: Vec<[f64; 3]> = (0..100).map(|i| [f64::from(i), f64::from(3 * i), 0.1]).collect();
/// assert_eq!(affine_basis(&line)?.len(), 2);
/// # Ok::<(), slantwise_exact::Error>(())
/// ```
pub fn affine_basis<const D: usize>(points: &[[f64; D]]) -> Result<Vec<usize>, Error> {
    check_dimension(D)?;
    let mut basis = find_basis(points.as_flattened(), D)?;
    basis.sort_unstable();
    Ok(basis)
}

fn find_basis(coordinates: &[f64], dimension: usize) -> Result<Vec<usize>, Error> {
    let count = coordinates.len() / dimension;
    let point = |position: usize| &coordinates[position * dimension..][..dimension];
    if count == 0 {
        return Ok(Vec::new());
    }
    if let Some(basis) = filtered_basis(coordinates, dimension) {
        return Ok(basis);
    }
    let mut basis = vec![0];
    let mut hull = Flat::at(point(0))?;
    // Sorted input keeps its degenerate runs together, so a few scattered points go first.
    let probes = (0..(count / 8).min(8 * dimension)).map(|turn| scattered(turn, count));
    for position in probes.chain(1..count) {
        if !hull.contains(point(position))? {
            basis.push(position);
            if basis.len() > dimension {
                break;
            }
            hull.extend(point(position))?;
        }
    }
    Ok(basis)
}

/// A fixed sequence of positions below `count`. The squaring keeps it from lining up with the rows of a grid.
fn scattered(turn: usize, count: usize) -> usize {
    let step = (turn as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((u128::from(step.wrapping_mul(step | 1)) * count as u128) >> 64) as usize
}

/// `dimension + 1` points, one from each of as many equal runs, that the filter proves independent.
fn filtered_basis(coordinates: &[f64], dimension: usize) -> Option<Vec<usize>> {
    let run = coordinates.len() / dimension / (dimension + 1);
    let mut corners = [0.0; MAX_DIMENSION * (MAX_DIMENSION + 1)];
    for attempt in 0..FILTERED_TRIES.min(run) {
        let chosen =
            (0..=dimension).map(|i| i * run + scattered(attempt * (dimension + 1) + i, run));
        for (corner, position) in corners.chunks_exact_mut(dimension).zip(chosen.clone()) {
            corner.copy_from_slice(&coordinates[position * dimension..][..dimension]);
        }
        let (base, rest) = corners.split_at(dimension * dimension);
        if filter::orientation(base, &rest[..dimension]).is_some() {
            return Some(chosen.collect());
        }
    }
    None
}

/// A flat through `origin`, as independent equations `normal · (x - origin) = 0`.
struct Flat<'a> {
    origin: &'a [f64],
    /// The axes along which the flat is constant. Their equations need only a comparison.
    fixed_axes: Vec<usize>,
    equations: Vec<Equation>,
    limbs: Vec<i128>,
}

impl<'a> Flat<'a> {
    fn at(origin: &'a [f64]) -> Result<Self, Error> {
        check_finite(origin)?;
        Ok(Self {
            origin,
            fixed_axes: (0..origin.len()).collect(),
            equations: Vec::new(),
            limbs: Vec::new(),
        })
    }

    #[inline]
    fn contains(&mut self, point: &[f64]) -> Result<bool, Error> {
        check_finite(point)?;
        Ok(self.fixed_axes.iter().all(|&axis| point[axis] == self.origin[axis])
            && self.equations.iter().all(|equation| equation.holds(point, &mut self.limbs)))
    }

    /// Grows the flat by one dimension, to take in a point outside it: one violated equation cancels the others' residuals.
    fn extend(&mut self, point: &[f64]) -> Result<(), Error> {
        let dimension = self.origin.len();
        let direction = matrix::differences(point, self.origin)?;
        let moved = self.fixed_axes.extract_if(.., |axis| !direction[*axis].is_zero());
        let units =
            moved.map(|axis| (0..dimension).map(|i| Dyadic::from(i64::from(i == axis))).collect());
        let mut violated: Vec<(Dyadic, Vec<Dyadic>)> = (self.equations)
            .extract_if(.., |equation| !equation.holds(point, &mut self.limbs))
            .map(|equation| equation.normal)
            .chain(units)
            .map(|normal| (matrix::dot(&normal, &direction), normal))
            .collect();
        let Some((pivot_residual, pivot)) = violated.pop() else { return Ok(()) };
        for (residual, mut normal) in violated {
            for axis in 0..dimension {
                normal[axis] = &pivot_residual * &normal[axis] - &residual * &pivot[axis];
            }
            let equation = Equation::new(normal, self.origin)?;
            self.limbs.resize(self.limbs.len().max(equation.limbs), 0);
            self.equations.push(equation);
        }
        Ok(())
    }
}

/// `normal · x - offset = 0`, with the coefficients cut into machine words.
struct Equation {
    normal: Vec<Dyadic>,
    terms: Vec<Term>,
    limbs: usize,
}

/// `digit * 2^position`, times the coordinate on `axis`, or times 1 if that is the axis past the last.
struct Term {
    digit: i128,
    position: usize,
    axis: usize,
}

impl Equation {
    fn new(mut normal: Vec<Dyadic>, origin: &[f64]) -> Result<Self, Error> {
        // Floats that share a flat mostly obey a relation with small coefficients, hidden by a large common factor.
        Dyadic::make_primitive(&mut normal);
        let constant: Dyadic = normal
            .iter()
            .zip(origin)
            .map(|(a, &x)| Ok(a * Dyadic::new(-x)?))
            .sum::<Result<_, _>>()?;
        let coefficients = || normal.iter().chain([&constant]);
        let lowest = coefficients()
            .flat_map(Dyadic::digits)
            .map(|(_, exponent)| exponent)
            .min()
            .unwrap_or(0);
        let mut terms = Vec::new();
        for (axis, coefficient) in coefficients().enumerate() {
            let term = |(digit, exponent): (i128, i64)| Term {
                digit,
                position: (exponent - lowest) as usize,
                axis,
            };
            terms.extend(coefficient.digits().map(term));
        }
        let limbs =
            limbs_for(terms.iter().map(|term| term.position).max().unwrap_or(0) + MAX_POSITION);
        Ok(Self { normal, terms, limbs })
    }

    #[inline]
    fn holds(&self, point: &[f64], limbs: &mut [i128]) -> bool {
        let mut sum = Accumulator::new(limbs);
        for term in &self.terms {
            let x = point.get(term.axis).map_or(Parts::ONE, |&x| Parts::of(x));
            sum.add(term.digit * i128::from(x.mantissa), term.position + x.position);
        }
        sum.finish() == Sign::Zero
    }
}
