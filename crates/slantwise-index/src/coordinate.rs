//! The number types that points may be given in.

use std::borrow::Cow;

use num_traits::PrimInt;

use crate::TreeError;

/// A number type whose values become `f64` without rounding, or are refused.
pub trait Coordinate: Copy {
    /// The same number as an `f64`, if there is one.
    fn to_exact_f64(self) -> Option<f64>;

    /// All points as `f64`; borrowed where they are that already.
    ///
    /// # Errors
    /// The first coordinate that `f64` cannot hold.
    fn convert<const D: usize>(points: &[[Self; D]]) -> Result<Cow<'_, [[f64; D]]>, TreeError> {
        let mut converted = vec![[0.0; D]; points.len()];
        for (row, (point, exact)) in points.iter().zip(&mut converted).enumerate() {
            for axis in 0..D {
                exact[axis] = point[axis].to_exact_f64().ok_or(TreeError::Inexact { row, axis })?;
            }
        }
        Ok(Cow::Owned(converted))
    }
}

impl Coordinate for f64 {
    fn to_exact_f64(self) -> Option<f64> {
        Some(self)
    }

    fn convert<const D: usize>(points: &[[f64; D]]) -> Result<Cow<'_, [[f64; D]]>, TreeError> {
        Ok(Cow::Borrowed(points))
    }
}

impl Coordinate for f32 {
    fn to_exact_f64(self) -> Option<f64> {
        Some(self.into())
    }
}

/// The way back fails where rounding has left the integer's type, as it does for `u64::MAX`.
fn exactly<T: PrimInt>(integer: T) -> Option<f64> {
    integer.to_f64().filter(|&float| T::from(float) == Some(integer))
}

macro_rules! integers {
    ($($integer:ty)*) => {$(
        impl Coordinate for $integer {
            fn to_exact_f64(self) -> Option<f64> {
                exactly(self)
            }
        }
    )*};
}

integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integers_convert_exactly_or_are_refused() {
        assert_eq!(
            *i64::convert(&[[1 << 53, i64::MIN]]).unwrap(),
            [[2f64.powi(53), -(2f64.powi(63))]]
        );
        let inexact = Err(TreeError::Inexact { row: 1, axis: 0 });
        assert_eq!(i64::convert(&[[0], [(1 << 53) + 1]]), inexact);
        assert_eq!(u64::convert(&[[0], [u64::MAX]]), inexact);
        assert_eq!(i128::convert(&[[1 << 100], [i128::MAX]]), inexact);
        assert_eq!(*f32::convert(&[[0.1]]).unwrap(), [[f64::from(0.1_f32)]]);
    }
}
