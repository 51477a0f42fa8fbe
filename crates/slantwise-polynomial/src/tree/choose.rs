//! The best of several random trials, judged on samples.
//!
//! Queries see boxes around the classes, not the classes, so among well-dissecting polynomials one
//! that leaves compact parts is worth looking for. Signs are rounded here: they decide the grouping,
//! which no answer depends on.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use slantwise_exact::Sign;

use crate::frame::Points;
use crate::interpolate::{self, dot};
use crate::phases::is_well_dissected;
use crate::shape::Vector;
use crate::veronese::Veronese;

/// The points of each set that judge a trial.
const SAMPLE: usize = 48;

const TRIALS: usize = 32;

/// Trials for many sets cost more and differ less, so there are fewer, down to this many.
const FEWEST_TRIALS: usize = 4;

/// A point is on the zero set when all but this share of the polynomial's terms cancel.
const CANCELLED: f64 = 1e-10;

/// Local coordinates count up to this size in a score, so that outliers do not decide it.
const REACH: f64 = 4.0;

/// A polynomial in local coordinates, and the sets that it is chosen for.
pub(super) struct Cut {
    pub(super) veronese: Veronese,
    pub(super) coefficients: Vec<f64>,
    /// Whether each set seems well dissected.
    pub(super) suits: Vec<bool>,
}

/// The sign of a polynomial at a point with this image under the Veronese map.
#[inline]
pub(super) fn sign(coefficients: &[f64], image: &[f64]) -> Sign {
    let (mut value, mut size) = (0.0, 0.0);
    for (coefficient, monomial) in coefficients.iter().zip(image) {
        value += coefficient * monomial;
        size += (coefficient * monomial).abs();
    }
    Sign::from((value > CANCELLED * size).cmp(&(value < -CANCELLED * size)))
}

/// Some points of one set.
struct Sample {
    /// From their mean, in units of their spread.
    offsets: Vec<Vector>,
    images: Vec<f64>,
}

impl Sample {
    fn draw(local: Points<'_>, set: &[u32], veronese: &Veronese, rng: &mut ChaCha8Rng) -> Self {
        let (mut offsets, mut images) = (Vec::with_capacity(SAMPLE), Vec::new());
        let mut mean = Vector::default();
        for at in 0..SAMPLE {
            // One from each stretch of the set, so that a small set is nearly all there.
            let start = (at as u64 * set.len() as u64 + rng.random_range(0..set.len() as u64))
                / SAMPLE as u64;
            let (point, mut offset) = (local.get(set[start as usize]), Vector::default());
            veronese.lift_floats(point, &mut images);
            for (i, x) in point.iter().enumerate() {
                offset[i] = x.clamp(-REACH, REACH);
                mean[i] += offset[i] / SAMPLE as f64;
            }
            offsets.push(offset);
        }
        offsets.iter_mut().for_each(|x| *x = std::array::from_fn(|i| x[i] - mean[i]));
        let spread = (offsets.iter().map(|x| dot(x, x)).sum::<f64>() / SAMPLE as f64).sqrt();
        offsets.iter_mut().for_each(|x| *x = x.map(|value| value / (spread + f64::MIN_POSITIVE)));
        Self { offsets, images }
    }

    /// The image of the most central of `among` random points.
    fn pick(&self, among: usize, rng: &mut ChaCha8Rng) -> &[f64] {
        let distance = |at: &usize| dot(&self.offsets[*at], &self.offsets[*at]);
        let picks = (0..among).map(|_| rng.random_range(0..SAMPLE));
        let at = picks.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0);
        let len = self.images.len() / SAMPLE;
        &self.images[at * len..][..len]
    }

    /// How good a polynomial is for the set, if it is well-dissecting.
    fn score(&self, coefficients: &[f64]) -> Option<f64> {
        let (mut counts, mut pull) = ([0usize; 3], Vector::default());
        for (image, offset) in self.images.chunks_exact(coefficients.len()).zip(&self.offsets) {
            let sign = sign(coefficients, image) as i8;
            counts[(sign + 1) as usize] += 1;
            pull.iter_mut().zip(offset).for_each(|(sum, x)| *sum += f64::from(sign) * x);
        }
        let [negative, zero, positive] = counts;
        // The share of the variance that lies between the two sides, if they are equally large.
        let gain = dot(&pull, &pull) / (SAMPLE * SAMPLE) as f64;
        let balance = 1.0 - negative.abs_diff(positive) as f64 / SAMPLE as f64;
        let score = if 2 * zero > SAMPLE { 0.7 } else { gain + 0.25 * balance };
        is_well_dissected(negative, positive, SAMPLE).then_some(score)
    }
}

/// The trials of Lemma 3.2 for some sets of points in local coordinates.
pub(super) fn choose(local: Points<'_>, sets: &[&[u32]], rng: &mut ChaCha8Rng) -> Cut {
    let veronese = Veronese::new(local.dimension, sets.len());
    let samples: Vec<_> = sets.iter().map(|set| Sample::draw(local, set, &veronese, rng)).collect();
    let mut best = (-1.0, Vec::new(), Vec::new());
    for trial in 0..(TRIALS * 32 / sets.len()).clamp(FEWEST_TRIALS, TRIALS) {
        // Uniform picks keep the lemma's chance of success. Central ones usually do better.
        let among = if trial % 4 == 0 { 1 } else { 8 };
        let picks: Vec<_> = samples.iter().map(|sample| sample.pick(among, rng)).collect();
        let coefficients = interpolate::rounded(veronese.len(), picks.into_iter(), rng);
        let scores: Vec<_> = samples.iter().map(|sample| sample.score(&coefficients)).collect();
        let total: f64 = scores.iter().flatten().sum();
        if total > best.0 || trial == 0 {
            best = (total, coefficients, scores);
        }
    }
    // The lemma promises half of the sets. Of the rest, the poorly cut wait for the next step.
    let mut ranked: Vec<f64> = best.2.iter().flatten().copied().collect();
    ranked.sort_by(|a, b| b.total_cmp(a));
    let fair = 0.2 + 0.6 / local.dimension as f64;
    let least = ranked.get(sets.len().div_ceil(2) - 1).map_or(0.0, |&score| score.min(fair));
    let suits = best.2.iter().map(|score| score.is_some_and(|score| score >= least)).collect();
    Cut { veronese, coefficients: best.1, suits }
}
