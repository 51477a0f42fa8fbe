//! The directions in which a sample of points spreads, and how far.

use std::array::from_fn;

use slantwise_geometry::MAX_DIMENSION;

use crate::interpolate::dot;

pub(crate) type Vector = [f64; MAX_DIMENSION];

/// A direction is stretched when the points spread this many times less in it than in the widest.
pub(crate) const THIN: f64 = 8.0;

/// The central half of a sample stands for the whole if it is this many times thinner.
const THINNER: f64 = 30.0;

/// How often the central half is chosen anew.
const CONCENTRATIONS: usize = 4;

pub(crate) fn unit(axis: usize) -> Vector {
    from_fn(|i| if i == axis { 1.0 } else { 0.0 })
}

pub(crate) struct Shape {
    mean: Vector,
    /// Uncorrelated linear forms with their standard deviations, widest first.
    forms: Vec<(Vector, f64)>,
    /// Further forms, which vary by no more than rounding.
    flat: Vec<Vector>,
}

impl Shape {
    /// The shape of a sample, or that of a much thinner slab that holds half of it. `magnitudes`
    /// are those of the original coordinates, in the sample's units.
    pub(crate) fn prevailing(sample: &[Vector], axes: &[usize], magnitudes: &Vector) -> Self {
        let whole = Self::of(sample, axes, magnitudes);
        let mut core = None;
        for _ in 0..CONCENTRATIONS {
            let order = core.as_ref().unwrap_or(&whole).by_centrality(sample);
            let half: Vec<_> = order[..sample.len() / 2].iter().map(|&at| sample[at]).collect();
            core = Some(Self::of(&half, axes, magnitudes));
        }
        core.filter(|core| {
            core.rank() == whole.rank() && core.thinness() * THINNER < whole.thinness()
        })
        .unwrap_or(whole)
    }

    /// Gram-Schmidt on the sample's columns, widest first.
    fn of(sample: &[Vector], axes: &[usize], magnitudes: &Vector) -> Self {
        let count = sample.len() as f64;
        let spread = |column: &[f64]| (dot(column, column) / count).sqrt();
        let (mut mean, mut rounding, mut left) = (Vector::default(), *magnitudes, Vec::new());
        for &axis in axes {
            mean[axis] = sample.iter().map(|x| x[axis]).sum::<f64>() / count;
            let column: Vec<_> = sample.iter().map(|x| x[axis] - mean[axis]).collect();
            rounding[axis] += 16.0 * (spread(&column) + mean[axis].abs());
            left.push((column, unit(axis)));
        }
        let (mut forms, mut flat) = (Vec::new(), Vec::new());
        loop {
            left.sort_by(|a, b| spread(&a.0).total_cmp(&spread(&b.0)));
            let Some((column, form)) = left.pop() else { return Self { mean, forms, flat } };
            let width = spread(&column);
            if width <= dot(&form.map(f64::abs), &rounding) * f64::EPSILON / 4.0 {
                flat.push(form);
                continue;
            }
            for (other, other_form) in &mut left {
                let slope = dot(other, &column) / dot(&column, &column);
                other.iter_mut().zip(&column).for_each(|(y, x)| *y -= slope * x);
                other_form.iter_mut().zip(&form).for_each(|(y, x)| *y -= slope * x);
            }
            forms.push((form, width));
        }
    }

    pub(crate) fn rank(&self) -> usize {
        self.forms.len()
    }

    /// The least spread over the greatest.
    pub(crate) fn thinness(&self) -> f64 {
        self.forms.last().map_or(1.0, |last| last.1 / self.forms[0].1)
    }

    /// The positions of some points, by rising Mahalanobis distance.
    pub(crate) fn by_centrality(&self, sample: &[Vector]) -> Vec<usize> {
        let distance = |x: &Vector| {
            let offset: Vector = from_fn(|i| x[i] - self.mean[i]);
            self.forms.iter().map(|(form, width)| (dot(form, &offset) / width).powi(2)).sum()
        };
        let distances: Vec<f64> = sample.iter().map(distance).collect();
        let mut order: Vec<_> = (0..sample.len()).collect();
        order.sort_unstable_by(|&a, &b| distances[a].total_cmp(&distances[b]));
        order
    }

    /// All forms, the thin ones stretched. Not quite to full width: of two equal cuts, the one
    /// across a thin set is better.
    pub(crate) fn stretched(&self) -> Vec<Vector> {
        let stretch = |&(form, width): &(Vector, f64)| {
            let ratio = self.forms[0].1 / width;
            if ratio > THIN { form.map(|entry| entry * ratio * 0.7) } else { form }
        };
        self.forms.iter().map(stretch).chain(self.flat.iter().copied()).collect()
    }
}
