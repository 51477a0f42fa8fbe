//! A hyperplane through lifted points, by Gaussian elimination.
//!
//! A basis of the linear forms that vanish on the points so far loses one member to each point that
//! is independent of the earlier ones. Random auxiliary points follow until one form is left, as in
//! the construction before Lemma 3.1.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use slantwise_exact::Dyadic;

#[inline]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The coefficients of a form that nearly vanishes on fewer than `len` vectors of that length.
/// They are not finite if something overflows.
pub(crate) fn rounded<'a>(
    len: usize,
    mut vectors: impl Iterator<Item = &'a [f64]>,
    rng: &mut ChaCha8Rng,
) -> Vec<f64> {
    let mut forms = vec![0.0; len * len];
    forms.iter_mut().step_by(len + 1).for_each(|entry| *entry = 1.0);
    let (mut auxiliary, mut values) = (vec![0.0; len], Vec::with_capacity(len));
    while forms.len() > len {
        let given = vectors.next();
        if given.is_none() {
            auxiliary.fill_with(|| rng.random_range(-1.0..1.0));
        }
        let vector = given.unwrap_or(&auxiliary);
        values.clear();
        values.extend(forms.chunks_exact(len).map(|form| dot(form, vector)));
        let by_size = |&a: &usize, &b: &usize| values[a].abs().total_cmp(&values[b].abs());
        let (chosen, last) = ((0..values.len()).max_by(by_size).unwrap_or(0), values.len() - 1);
        if values[chosen] == 0.0 && given.is_some() {
            continue;
        }
        let (others, pivot) = forms.split_at_mut(last * len);
        if chosen != last {
            others[chosen * len..][..len].swap_with_slice(pivot);
            values.swap(chosen, last);
        }
        for (form, value) in others.chunks_exact_mut(len).zip(&values) {
            let ratio = value / values[last];
            form.iter_mut().zip(&*pivot).for_each(|(entry, p)| *entry -= ratio * p);
        }
        forms.truncate(last * len);
    }
    forms
}

/// A nonzero form that vanishes exactly on the vectors. Bareiss's division keeps the coefficients
/// as short as determinants.
pub(crate) fn exact<'a>(
    len: usize,
    mut vectors: impl Iterator<Item = &'a [Dyadic]>,
    rng: &mut ChaCha8Rng,
) -> Option<Vec<Dyadic>> {
    let unit = |at| (0..len).map(|i| Dyadic::from(i64::from(i == at))).collect();
    let mut forms: Vec<Vec<Dyadic>> = (0..len).map(unit).collect();
    let mut divisor = Dyadic::ONE;
    while forms.len() > 1 {
        let auxiliary: Vec<_> = (0..len).map(|_| rng.random_range(-999..=999i64).into()).collect();
        let vector = vectors.next().unwrap_or(&auxiliary);
        let value = |form: &Vec<Dyadic>| form.iter().zip(vector).map(|(a, x)| a * x).sum();
        let mut values: Vec<Dyadic> = forms.iter().map(value).collect();
        let Some(chosen) = values.iter().position(|value| !value.is_zero()) else { continue };
        let (pivot, scale) = (forms.swap_remove(chosen), values.swap_remove(chosen));
        for (form, value) in forms.iter_mut().zip(&values) {
            for (entry, p) in form.iter_mut().zip(&pivot) {
                *entry = (&*entry * &scale - p * value).exact_div(&divisor)?;
            }
        }
        divisor = scale;
    }
    forms.pop()
}
