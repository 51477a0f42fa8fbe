//! Arithmetic on every mix of polynomials, references to them and floats.

use std::iter::{Product, Sum};
use std::ops::{Add, Mul, Neg, Sub};

use super::Polynomial;
use crate::Dyadic;

impl Neg for Polynomial {
    type Output = Self;

    fn neg(self) -> Self {
        self.scaled(&-Dyadic::ONE)
    }
}

impl Neg for &Polynomial {
    type Output = Polynomial;

    fn neg(self) -> Polynomial {
        -self.clone()
    }
}

macro_rules! operator {
    ($Op:ident $op:ident, |$left:ident, $right:ident| $result:expr) => {
        impl<Right: Into<Polynomial>> $Op<Right> for Polynomial {
            type Output = Polynomial;

            fn $op(self, other: Right) -> Polynomial {
                let ($left, $right): (Polynomial, Polynomial) = (self, other.into());
                $result
            }
        }

        impl<Right: Into<Polynomial>> $Op<Right> for &Polynomial {
            type Output = Polynomial;

            fn $op(self, other: Right) -> Polynomial {
                self.clone().$op(other)
            }
        }

        operator!($Op $op, Polynomial);
        operator!($Op $op, &Polynomial);
    };
    ($Op:ident $op:ident, $Right:ty) => {
        impl $Op<$Right> for f64 {
            type Output = Polynomial;

            fn $op(self, other: $Right) -> Polynomial {
                Polynomial::from(self).$op(other)
            }
        }
    };
}

operator!(Add add, |left, right| left.plus(&right));
operator!(Sub sub, |left, right| left.plus(&right.neg()));
operator!(Mul mul, |left, right| left.times(&right));

impl Sum for Polynomial {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::default(), Add::add)
    }
}

impl Product for Polynomial {
    fn product<I: Iterator<Item = Self>>(factors: I) -> Self {
        factors.fold(Dyadic::ONE.into(), Mul::mul)
    }
}
