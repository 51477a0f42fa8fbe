//! Settling a comparison exactly on the hull, the flat or the sphere of a few points.

use slantwise_exact::Sign;

use super::formula::Atom;
use super::recognise::Round;

/// A point counts as on a zero set when its value is within this many error bounds of zero.
const GRAZING: f64 = 4096.0;

/// The kind of an [`Outline`](crate::probe::Outline), without its dimension.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Span {
    Hull,
    Flat,
    Sphere,
}

/// An atom's one truth value on all that the points span, if that is easy to prove.
pub(super) fn truth_on(atom: &Atom, span: Span, points: &[f64], dimension: usize) -> Option<bool> {
    let (Atom { circuit, comparison, .. }, points) = (atom, points.chunks_exact(dimension));
    if span == Span::Hull && circuit.degree() == 1 {
        let signs = points.map(|point| circuit.sign(point).ok());
        let (least, most) = (signs.clone().min()??, signs.max()??);
        let between = [Sign::Negative, Sign::Zero, Sign::Positive].into_iter();
        let mut answers = between.filter(|&sign| least <= sign && sign <= most);
        let first = comparison.admits(answers.next()?);
        return answers.all(|sign| comparison.admits(sign) == first).then_some(first);
    }
    // Away from the zero set, descending settles the cell more cheaply.
    let is_clear =
        |point| circuit.estimate(point).is_ok_and(|(v, error)| v.abs() > GRAZING * error);
    if points.clone().any(is_clear) {
        return None;
    }
    let value = if span == Span::Sphere {
        // The level sets of such a quadratic are spheres, and only one passes through the points.
        Round::of(circuit, dimension)?;
        let mut values = points.map(|point| circuit.value(point).ok());
        values.next()?.filter(|first| values.all(|value| value.as_ref() == Some(first)))?
    } else {
        circuit.constant_on(points).ok()??
    };
    Some(comparison.admits(value.sign()))
}
