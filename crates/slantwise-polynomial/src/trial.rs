//! Well-dissecting polynomials by random trials (Lemma 3.2), judged by exact signs.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use slantwise_exact::{Circuit, Dyadic, Polynomial, Sign};

use crate::frame::{Frame, Points};
use crate::interpolate;
use crate::phases::is_well_dissected;
use crate::veronese::Veronese;

/// A trial succeeds with probability 1/2 or more, so this many failures blame the arithmetic.
const TRIALS: usize = 12;

/// Above this degree monomials are too ill-conditioned for `f64`.
const MAX_DEGREE: usize = 32;

/// The most sets for which a trial is solved exactly.
const MAX_EXACT: usize = 32;

/// Draws a polynomial that is well-dissecting for at least half of the sets, and replaces those by
/// their parts. If neither `f64` nor affordable exact arithmetic finds one, it tries for fewer
/// sets. For one set, an exact trial succeeds with probability 3/4 or more.
pub(crate) fn dissect(
    points: Points<'_>,
    sets: &mut Vec<Vec<u32>>,
    rng: &mut ChaCha8Rng,
) -> (Circuit, Vec<Vec<u32>>) {
    let mut count = sets.len();
    loop {
        let veronese = Veronese::new(points.dimension, count);
        let trials = if veronese.degree() <= MAX_DEGREE { 2 * TRIALS } else { 0 };
        let frame = Frame::fit(points, &sets[..count].concat(), 0, rng);
        for trial in 0..trials {
            let pick = |set: &Vec<u32>| points.get(set[rng.random_range(0..set.len())]);
            let picks: Vec<_> = sets[..count].iter().map(pick).collect();
            let polynomial = if trial < TRIALS {
                Some(rounded_through(&picks, &frame, &veronese, rng))
            } else {
                exactly_through(&picks, &veronese.clone().truncated(count), rng)
            };
            let Some(Ok(circuit)) = polynomial.map(|polynomial| polynomial.compile()) else {
                continue;
            };
            let sides: Vec<_> = sets[..count].iter().map(|s| sides(&circuit, points, s)).collect();
            if 2 * sides.iter().flatten().count() >= count {
                let mut dissected = sides.iter().map(Option::is_some);
                sets.retain(|_| dissected.next() != Some(true));
                return (circuit, sides.into_iter().flatten().flatten().collect());
            }
        }
        count = count.div_ceil(2);
    }
}

/// The points on which a polynomial is negative and positive, if it is well-dissecting.
fn sides(circuit: &Circuit, points: Points<'_>, set: &[u32]) -> Option<[Vec<u32>; 2]> {
    let (mut negative, mut positive) = (Vec::new(), Vec::new());
    for &row in set {
        match circuit.sign(points.get(row)).ok()? {
            Sign::Negative => negative.push(row),
            Sign::Positive => positive.push(row),
            Sign::Zero => {}
        }
    }
    is_well_dissected(negative.len(), positive.len(), set.len()).then_some([negative, positive])
}

/// A polynomial with short coefficients that passes within rounding of the points.
fn rounded_through(
    picks: &[&[f64]],
    frame: &Frame,
    veronese: &Veronese,
    rng: &mut ChaCha8Rng,
) -> Polynomial {
    let (dimension, mut images) = (picks[0].len(), Vec::new());
    for pick in picks {
        let mut local = Vec::new();
        frame.locate(pick, dimension, &mut local);
        veronese.lift_floats(&local, &mut images);
    }
    let form = interpolate::rounded(veronese.len(), images.chunks(veronese.len()), rng);
    compose(form, veronese, &frame.variables(dimension))
}

/// A polynomial that is zero at the points, unless its coefficients would be past their limit.
fn exactly_through(
    picks: &[&[f64]],
    veronese: &Veronese,
    rng: &mut ChaCha8Rng,
) -> Option<Polynomial> {
    let (mut images, mut span) = (Vec::new(), 0);
    for pick in picks {
        let point: Vec<_> = pick.iter().map(|&x| Dyadic::new(x).ok()).collect::<Option<_>>()?;
        let bits = |x: &Dyadic| x.bits() + x.exponent().unwrap_or(0).unsigned_abs() as usize;
        span += veronese.degree() * point.iter().map(bits).max()?;
        veronese.lift(&point, Dyadic::ONE, |a, b| a * b, &mut images);
    }
    if picks.len() > MAX_EXACT || 2 * span > Polynomial::MAX_BITS {
        return None;
    }
    let form = interpolate::exact(veronese.len(), images.chunks(veronese.len()), rng)?;
    // A largest coefficient near 1 keeps the filter of the signs in range.
    let shift = -form.iter().filter_map(Dyadic::exponent).max()?;
    let variables: Vec<_> = (0..picks[0].len()).map(Polynomial::variable).collect();
    Some(compose(form.iter().map(|entry| entry.scaled(shift)).collect(), veronese, &variables))
}

/// A linear form after the Veronese map.
fn compose<T: Into<Polynomial>>(
    form: Vec<T>,
    veronese: &Veronese,
    variables: &[Polynomial],
) -> Polynomial {
    let mut monomials = Vec::new();
    veronese.lift(variables, Polynomial::from(1.0), |a, b| a * b, &mut monomials);
    monomials.into_iter().zip(form).map(|(monomial, coefficient)| monomial * coefficient).sum()
}
