//! The least and the greatest weight.

use super::Semigroup;

macro_rules! extreme {
    ($(#[$doc:meta])* $name:ident, $beats:tt) => {
        $(#[$doc])*
        /// A value that does not compare with itself, such as NaN, is refused.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub struct $name<T>(pub T);

        impl<T: Clone + PartialOrd> Semigroup for $name<T> {
            #[inline]
            fn combine(&mut self, other: &Self) {
                if other.0 $beats self.0 {
                    self.0.clone_from(&other.0);
                }
            }

            fn is_valid(&self) -> bool {
                self.0.partial_cmp(&self.0).is_some()
            }
        }
    };
}

extreme!(
    /// A weight whose sum is the least value.
    Min, <
);
extreme!(
    /// A weight whose sum is the greatest value.
    Max, >
);
