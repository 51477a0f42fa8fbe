//! Integers and floats as weights.

use super::Weight;

// At most 2^32 weights of at most 2^64 each: `i128` cannot overflow.
macro_rules! integers {
    ($($integer:ty)*) => {$(
        impl Weight for $integer {
            type Total = i128;
            type Sum = i128;

            #[inline]
            fn total(&self) -> i128 {
                *self as i128
            }

            #[inline]
            fn add(total: &mut i128, other: &i128) {
                *total += other;
            }

            fn finish(total: Option<i128>) -> i128 {
                total.unwrap_or(0)
            }
        }
    )*};
}

integers!(i8 i16 i32 i64 isize u8 u16 u32 u64 usize);

/// Weights from this size up are summed apart, divided by [`SHIFT`], so that no partial sum of
/// 2^32 weights overflows. It is 2^960.
const LARGE: f64 = f64::from_bits((1023 + 960) << 52);
/// 2^64.
const SHIFT: f64 = f64::from_bits((1023 + 64) << 52);

/// A number as an unevaluated sum of two floats, the second below the first's last place.
///
/// It is the [`Weight::Total`] of floats. Its layout is outside the compatibility promise.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Pair(f64, f64);

#[inline]
fn exact_sum(a: f64, b: f64) -> Pair {
    let sum = a + b;
    let from_b = sum - a;
    Pair(sum, (a - (sum - from_b)) + (b - from_b))
}

impl Pair {
    /// Only the sum of the three small terms is rounded, twice. Each is within 2^-53 of the
    /// operands' size, so the error is at most 3 * 2^-106 of that size.
    #[inline]
    fn plus(self, other: Self) -> Self {
        let Self(sum, error) = exact_sum(self.0, other.0);
        exact_sum(sum, error + (self.1 + other.1))
    }

    fn times(self, power_of_two: f64) -> Self {
        Self(self.0 * power_of_two, self.1 * power_of_two)
    }
}

/// A running sum of floats with about 106 bits of precision, which cannot overflow. Index files
/// hold its four numbers as they lie here.
///
/// It is the [`Weight::Total`] of floats. Its layout is outside the compatibility promise.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Compensated {
    ordinary: Pair,
    large: Pair,
}

macro_rules! floats {
    ($($float:ty)*) => {$(
        impl Weight for $float {
            type Total = Compensated;
            type Sum = f64;

            #[inline]
            fn total(&self) -> Compensated {
                let value = f64::from(*self);
                let (ordinary, large) = if value.abs() < LARGE { (value, 0.0) } else { (0.0, value / SHIFT) };
                Compensated { ordinary: Pair(ordinary, 0.0), large: Pair(large, 0.0) }
            }

            #[inline]
            fn add(total: &mut Compensated, other: &Compensated) {
                total.ordinary = total.ordinary.plus(other.ordinary);
                if other.large.0 != 0.0 {
                    total.large = total.large.plus(other.large);
                }
            }

            fn finish(total: Option<Compensated>) -> f64 {
                let Compensated { ordinary, large } = total.unwrap_or_default();
                if large.0 == 0.0 { ordinary.0 } else { large.plus(ordinary.times(1.0 / SHIFT)).0 * SHIFT }
            }

            fn is_valid(&self) -> bool {
                self.is_finite()
            }
        }
    )*};
}

floats!(f32 f64);
