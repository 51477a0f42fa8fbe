//! Finding the formulas that a range with a faster kernel describes exactly.

use slantwise_exact::{Circuit, Dyadic, Sign};

use super::Semialgebraic;
use super::formula::{Atom, Comparison, Formula};
use crate::ranges::round::{Radius, Rim};
use crate::{Annulus, Boundary, Halfspace, Hyperplane, MAX_DIMENSION};

impl<const D: usize> Semialgebraic<D> {
    /// The same set as an intersection of halfspaces, if the formula is a conjunction of linear
    /// comparisons other than `!=`. No coefficient is rounded.
    pub fn to_halfspaces(&self) -> Option<Vec<Halfspace<D>>> {
        let mut halfspaces = Vec::new();
        for Atom { circuit, comparison, .. } in conjuncts(&self.formula, 1)? {
            let constant = value(circuit, &[])?;
            let mut normal = [Dyadic::ZERO; D];
            for (axis, slope) in normal.iter_mut().enumerate() {
                *slope = value(circuit, &[(axis, 1.0)])? - &constant;
            }
            let hyperplane = Hyperplane::from_exact(normal, -constant).ok()?;
            for (side, boundary) in bounds(*comparison)? {
                let facet = hyperplane.clone();
                let facet = if side == Sign::Negative { facet } else { facet.reversed() };
                halfspaces.push(Halfspace::below(facet).with_boundary(boundary));
            }
        }
        Some(halfspaces)
    }

    /// The same set as an annulus, if the formula bounds the distance from one point with `f64`
    /// coordinates: once from above, and at most once from below. A ball is an annulus with inner
    /// radius 0. The formula may be multiplied out, and the radii need not be floats.
    pub fn to_annulus(&self) -> Option<Annulus<D>> {
        let (centre, inner, outer) = annulus(&self.formula, D)?;
        Some(Annulus::from_rims(centre.try_into().ok()?, inner, outer))
    }
}

fn conjuncts(formula: &Formula, degree: usize) -> Option<&[Atom]> {
    formula.conjuncts().filter(|atoms| atoms.iter().all(|atom| atom.circuit.degree() == degree))
}

/// A comparison as a conjunction of inequalities, each given by the sign that it admits.
fn bounds(comparison: Comparison) -> Option<impl Iterator<Item = (Sign, Boundary)>> {
    let closed = comparison.admits(Sign::Zero);
    let boundary = if closed { Boundary::Included } else { Boundary::Excluded };
    let sides = [Sign::Negative, Sign::Positive].into_iter();
    (comparison != Comparison::NotEqual).then(|| {
        sides.filter(move |&side| !comparison.admits(-side)).map(move |side| (side, boundary))
    })
}

/// The value at the point with these coordinates, and zero on the other axes.
fn value(circuit: &Circuit, coordinates: &[(usize, f64)]) -> Option<Dyadic> {
    let mut point = [0.0; MAX_DIMENSION];
    coordinates.iter().for_each(|&(axis, x)| point[axis] = x);
    circuit.value(&point).ok()
}

fn annulus(formula: &Formula, dimension: usize) -> Option<(Vec<f64>, Option<Rim>, Rim)> {
    let (mut shared, mut inner, mut outer) = (None, None, None);
    for Atom { circuit, comparison, .. } in conjuncts(formula, 2)? {
        let (factor, centre, squared) = sphere(circuit, dimension)?;
        if *shared.get_or_insert_with(|| centre.clone()) != centre {
            return None;
        }
        for (side, boundary) in bounds(*comparison)? {
            let rim = if side == factor { &mut inner } else { &mut outer };
            if rim.replace(Rim { radius: Radius::RootOf(squared.clone()), boundary }).is_some() {
                return None;
            }
        }
    }
    Some((shared?, inner, outer?))
}

/// The polynomial `factor |x|² + slopes · x` plus a constant.
pub(super) struct Round {
    factor: Dyadic,
    slopes: Vec<Dyadic>,
}

impl Round {
    /// Reads the coefficients off a few values, if the polynomial has this form.
    pub(super) fn of(circuit: &Circuit, dimension: usize) -> Option<Self> {
        let constant = value(circuit, &[]).filter(|_| circuit.degree() == 2)?;
        let (mut factor, mut slopes, mut units) = (None, Vec::new(), Vec::new());
        for i in 0..dimension {
            let (ahead, behind) = (value(circuit, &[(i, 1.0)])?, value(circuit, &[(i, -1.0)])?);
            let square = (&ahead + &behind).scaled(-1) - &constant;
            if square.is_zero() || *factor.get_or_insert_with(|| square.clone()) != square {
                return None;
            }
            for (j, unit) in units.iter().enumerate() {
                if value(circuit, &[(i, 1.0), (j, 1.0)])? + &constant != &ahead + unit {
                    return None;
                }
            }
            slopes.push((&ahead - behind).scaled(-1));
            units.push(ahead);
        }
        Some(Self { factor: factor?, slopes })
    }
}

/// Writes a quadratic as `a (|x - centre|² - squared)`, and returns the sign of `a` and the rest.
fn sphere(circuit: &Circuit, dimension: usize) -> Option<(Sign, Vec<f64>, Dyadic)> {
    let Round { factor, slopes } = Round::of(circuit, dimension)?;
    let coordinate = |slope: &Dyadic| {
        let exact = -slope.scaled(-1).exact_div(&factor)?;
        Some(exact.to_f64()).filter(|&x| Dyadic::new(x).as_ref() == Ok(&exact))
    };
    let centre: Vec<_> = slopes.iter().map(coordinate).collect::<Option<_>>()?;
    let squared = -circuit.value(&centre).ok()?.exact_div(&factor)?;
    (squared.sign() != Sign::Negative).then(|| (factor.sign(), centre, squared))
}
