//! The Veronese map, under which a polynomial's zero set becomes a hyperplane.

use slantwise_geometry::MAX_DIMENSION;

/// The monomials in some variables, by rising degree, from the constant 1 on.
#[derive(Clone, Debug)]
pub(crate) struct Veronese {
    /// Each monomial after the constant is an earlier one times a variable.
    steps: Vec<(usize, usize)>,
    degree: usize,
}

impl Veronese {
    /// All monomials up to the least degree that gives `count` besides the constant: enough for a
    /// zero set to pass through `count` points. The dimension must be positive.
    pub(crate) fn new(dimension: usize, count: usize) -> Self {
        let (mut steps, mut degree, mut latest) = (Vec::<(usize, usize)>::new(), 0, 0..1);
        while steps.len() < count {
            for monomial in latest.clone() {
                let first = if monomial == 0 { 0 } else { steps[monomial - 1].1 };
                steps.extend((first..dimension).map(|axis| (monomial, axis)));
            }
            (degree, latest) = (degree + 1, latest.end..steps.len() + 1);
        }
        Self { steps, degree }
    }

    /// Only the first `count` monomials besides the constant.
    pub(crate) fn truncated(mut self, count: usize) -> Self {
        self.steps.truncate(count);
        self
    }

    /// The number of monomials, the constant included.
    pub(crate) fn len(&self) -> usize {
        self.steps.len() + 1
    }

    pub(crate) fn degree(&self) -> usize {
        self.degree
    }

    /// Appends the value of each monomial at a point, in any kind of number.
    #[inline]
    pub(crate) fn lift<T>(
        &self,
        point: &[T],
        one: T,
        times: impl Fn(&T, &T) -> T,
        image: &mut Vec<T>,
    ) {
        let start = image.len();
        image.push(one);
        for &(monomial, axis) in &self.steps {
            image.push(times(&image[start + monomial], &point[axis]));
        }
    }

    #[inline]
    pub(crate) fn lift_floats(&self, point: &[f64], image: &mut Vec<f64>) {
        self.lift(point, 1.0, |a, b| a * b, image);
    }

    /// The gradient of a polynomial at a point whose image is given, by the chain rule in reverse.
    pub(crate) fn gradient(
        &self,
        coefficients: &[f64],
        point: &[f64],
        image: &[f64],
    ) -> [f64; MAX_DIMENSION] {
        let (mut weights, mut gradient) = (coefficients.to_vec(), [0.0; MAX_DIMENSION]);
        for (at, &(monomial, axis)) in self.steps.iter().enumerate().rev() {
            gradient[axis] += weights[at + 1] * image[monomial];
            weights[monomial] += weights[at + 1] * point[axis];
        }
        gradient
    }
}

#[cfg(test)]
mod tests {
    use super::Veronese;

    #[test]
    fn lifts_and_differentiates() {
        let (cubic, mut image) = (Veronese::new(2, 6), Vec::new());
        cubic.lift_floats(&[2.0, 3.0], &mut image);
        assert_eq!(image, [1.0, 2.0, 3.0, 4.0, 6.0, 9.0, 8.0, 12.0, 18.0, 27.0]);
        assert_eq!((cubic.degree(), Veronese::new(2, 5).degree()), (3, 2));
        // 5y + x²y
        let coefficients = [0.0, 0.0, 5.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0];
        assert_eq!(cubic.gradient(&coefficients, &[2.0, 3.0], &image)[..2], [12.0, 9.0]);
    }
}
