//! A sample of a cell's points, in the coordinates of a frame that can be sheared.

use std::array::from_fn;

use super::{Axes, Frame, Located, SHORTEST};

/// The size of a sample: one bit of a word for each point.
pub(crate) const SAMPLE: usize = 64;

/// One coordinate of every point of a sample.
pub(crate) type Column = [f64; SAMPLE];

/// Evenly spaced points of a non-empty slice, repeated if there are too few.
pub(crate) fn sample<const D: usize>(points: &[impl Located<D>]) -> [[f64; D]; SAMPLE] {
    let at = |k: usize| ((2 * k as u64 + 1) * points.len() as u64 / (2 * SAMPLE as u64)) as usize;
    from_fn(|k| *points[at(k)].point())
}

/// Folds a column in eight interleaved runs, which vectorises and is the same on every machine.
#[inline(always)]
fn reduce(column: &Column, join: impl Fn(f64, f64) -> f64) -> f64 {
    let mut runs: [f64; 8] = from_fn(|k| column[k]);
    for chunk in column.as_chunks::<8>().0.iter().skip(1) {
        for k in 0..8 {
            runs[k] = join(runs[k], chunk[k]);
        }
    }
    for width in [4, 2, 1] {
        for k in 0..width {
            runs[k] = join(runs[k], runs[k + width]);
        }
    }
    runs[0]
}

#[inline(always)]
fn sum_of_products(first: &Column, second: &Column) -> f64 {
    reduce(&from_fn(|k| first[k] * second[k]), |a, b| a + b)
}

/// Point `k` is about `centre + Σ columns[j][k] * axes[j]`, with each column filling `[-1, 1]`
/// unless it varies by less than rounding.
pub(crate) struct Cloud<const D: usize> {
    columns: [Column; D],
    centre: [f64; D],
    axes: Axes<D>,
}

impl<const D: usize> Cloud<D> {
    /// A sample of a non-empty slice, in a frame with these directions.
    pub(crate) fn of(points: &[impl Located<D>], axes: &Axes<D>) -> Self {
        Self::new(&sample(points), axes)
    }

    pub(super) fn new(sample: &[[f64; D]; SAMPLE], axes: &Axes<D>) -> Self {
        let frame = Frame::new(axes);
        let mut cloud = Self { columns: [[0.0; SAMPLE]; D], centre: sample[0], axes: *axes };
        for (k, point) in sample.iter().enumerate() {
            let coordinates = frame.locate(&sample[0], point);
            for j in 0..D {
                cloud.columns[j][k] = coordinates[j];
            }
        }
        cloud.normalise(&frame);
        cloud
    }

    pub(crate) fn columns(&self) -> &[Column; D] {
        &self.columns
    }

    pub(crate) fn centre(&self) -> &[f64; D] {
        &self.centre
    }

    pub(crate) fn axes(&self) -> &Axes<D> {
        &self.axes
    }

    /// The least and greatest value of a column.
    #[inline(always)]
    pub(crate) fn span(column: &Column) -> (f64, f64) {
        let least = reduce(column, |a, b| if a < b { a } else { b });
        (least, reduce(column, |a, b| if a > b { a } else { b }))
    }

    /// Moves and scales the frame, which `frame` factors, to the box around the points.
    fn normalise(&mut self, frame: &Frame<D>) {
        let reach = |i: usize| self.axes.iter().map(|axis| axis[i].abs()).sum::<f64>();
        let blur = from_fn(|i| f64::EPSILON * (self.centre[i].abs() + reach(i) / 16.0) + SHORTEST);
        let floors = frame.spread_of(&blur);
        for j in 0..D {
            let (least, most) = Self::span(&self.columns[j]);
            let (middle, half) = (least / 2.0 + most / 2.0, most / 2.0 - least / 2.0 + floors[j]);
            let scale = 1.0 / half;
            for value in &mut self.columns[j] {
                *value = (*value - middle) * scale;
            }
            for i in 0..D {
                self.centre[i] += middle * self.axes[j][i];
                self.axes[j][i] *= half;
            }
        }
    }

    /// Shears the frame until the coordinates are uncorrelated (Gram-Schmidt, longest axis first),
    /// which makes the box as thin as the points are. Says whether they were correlated at all.
    pub(super) fn decorrelate(&mut self) -> bool {
        for j in 0..D {
            let mean = reduce(&self.columns[j], |a, b| a + b) / SAMPLE as f64;
            self.columns[j].iter_mut().for_each(|value| *value -= mean);
            for i in 0..D {
                self.centre[i] += mean * self.axes[j][i];
            }
        }
        let (mut done, mut strongest) = ([false; D], 0.0_f64);
        for _ in 1..D {
            let squares: [f64; D] =
                from_fn(|j| sum_of_products(&self.columns[j], &self.columns[j]));
            let length =
                |j: usize| squares[j].sqrt() * self.axes[j].iter().map(|x| x.abs()).sum::<f64>();
            // Regressing on a column that is mostly used up would shear the frame out of shape.
            let fullest = (0..D).filter(|&j| !done[j]).map(|j| squares[j]).fold(0.0, f64::max);
            let usable = (0..D).filter(|&j| !done[j] && squares[j] > fullest / 16.0);
            let Some(pivot) = usable.max_by(|&a, &b| length(a).total_cmp(&length(b))) else {
                break;
            };
            done[pivot] = true;
            let base = self.columns[pivot];
            for j in (0..D).filter(|&j| !done[j]) {
                let slope = sum_of_products(&self.columns[j], &base) / squares[pivot];
                strongest = strongest.max(slope * slope * squares[pivot] / squares[j]);
                for k in 0..SAMPLE {
                    self.columns[j][k] -= slope * base[k];
                }
                for i in 0..D {
                    self.axes[pivot][i] += slope * self.axes[j][i];
                }
            }
        }
        let correlated = strongest > 0.02;
        if correlated {
            self.normalise(&Frame::new(&self.axes));
        }
        correlated
    }
}
