//! The normal of the hyperplane through some points, rounded once, without big integers.

use std::array::from_fn;

/// The highest dimension served. The work doubles with each.
const HIGHEST: usize = 5;

/// A number as an unevaluated sum of two floats, with a bound on the terms that it was summed from.
#[derive(Clone, Copy, Default)]
struct Wide {
    high: f64,
    low: f64,
    size: f64,
}

#[inline(always)]
fn exact_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let from_b = sum - a;
    (sum, (a - (sum - from_b)) + (b - from_b))
}

/// Two halves of at most 26 bits, whose products are exact.
#[inline(always)]
fn halves(value: f64) -> (f64, f64) {
    let scaled = value * 134_217_729.0;
    let high = scaled - (scaled - value);
    (high, value - high)
}

impl Wide {
    /// `a * b - self`, off by less than `16 * 2^-106` of the result's `size`.
    #[inline(always)]
    fn taken_from_product(self, a: Self, b: Self) -> Self {
        let (product, (a1, a2), (b1, b2)) = (a.high * b.high, halves(a.high), halves(b.high));
        let rest = (a1 * b1 - product) + a1 * b2 + a2 * b1 + a2 * b2;
        let (sum, error) = exact_sum(product, -self.high);
        let (high, low) =
            exact_sum(sum, error + (rest + (a.high * b.low + a.low * b.high) - self.low));
        Self { high, low, size: self.size + a.size * b.size }
    }
}

/// The `n` with `n · (x - points[0])` equal to the determinant with rows `points[i] - x`. Each
/// component is exactly zero or within `2^-53 + 2^-75` of its value, relatively. `None` where that
/// cannot be promised: at extreme scales, after heavy cancellation, and in high dimensions.
#[inline]
pub(crate) fn through<const D: usize>(points: &[[f64; D]; D]) -> Option<[f64; D]> {
    match points.as_slice() {
        [a, b] => Some(from_fn(|i| if i == 0 { a[1] - b[1] } else { b[0] - a[0] })),
        _ if (3..=HIGHEST).contains(&D) => cofactors(points),
        _ => None,
    }
}

fn cofactors<const D: usize>(points: &[[f64; D]; D]) -> Option<[f64; D]> {
    let mut edges = [[Wide::default(); D]; D];
    for row in 1..D {
        for i in 0..D {
            let (high, low) = exact_sum(points[row][i], -points[0][i]);
            // Products of four such numbers neither overflow nor come near underflow.
            if high != 0.0 && !(1e-45..1e45).contains(&high.abs()) {
                return None;
            }
            edges[row][i] = Wide { high, low, size: high.abs() };
        }
    }
    // For each set of k columns, the minor of the last k edges, expanded along the first of them.
    let (mut minors, all) = ([Wide::default(); 1 << HIGHEST], (1 << D.min(HIGHEST)) - 1);
    for columns in 1..all {
        let edge = &edges[D - usize::count_ones(columns) as usize];
        for i in (0..D).rev().filter(|i| columns >> i & 1 != 0) {
            minors[columns] = match columns & !(1 << i) {
                0 => edge[i],
                others => minors[columns].taken_from_product(edge[i], minors[others]),
            };
        }
    }
    // A term passes through at most nine steps, so a minor is off by under 2^-98 of its size.
    let minors: [Wide; D] = from_fn(|i| minors[all & !(1 << i)]);
    let is_accurate = minors.iter().all(|minor| minor.high.abs() * 8_388_608.0 >= minor.size);
    is_accurate.then(|| from_fn(|i| if i % 2 == 0 { -minors[i].high } else { minors[i].high }))
}

#[cfg(test)]
mod tests {
    use slantwise_exact::{Dyadic, hyperplane_through};
    use slantwise_testkit::{awkward, hard};

    fn agrees_with_exact_arithmetic<const D: usize>() {
        for (family, points) in awkward::<D>(200, 1).into_iter().chain(hard::<D>(200, 1)) {
            let mut served = 0;
            for points in points.as_chunks::<D>().0 {
                // A planar difference may overflow, which the caller sees.
                let Some(rounded) = super::through(points).filter(crate::error::is_finite) else {
                    continue;
                };
                served += 1;
                for (rounded, exact) in
                    rounded.into_iter().zip(hyperplane_through(points).unwrap().0)
                {
                    let error = (Dyadic::new(rounded).unwrap() - &exact).abs();
                    assert!(
                        error <= exact.abs().scaled(-53) + exact.abs().scaled(-75),
                        "{family}: {points:?}"
                    );
                }
            }
            assert!(
                served == 200 / D || !["uniform", "thin slab", "mixed units"].contains(&family)
            );
        }
    }

    #[test]
    fn components_are_rounded_once() {
        agrees_with_exact_arithmetic::<2>();
        agrees_with_exact_arithmetic::<3>();
        agrees_with_exact_arithmetic::<4>();
        agrees_with_exact_arithmetic::<5>();
    }
}
