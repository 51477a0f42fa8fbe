//! Exact sums of weights, and how a file stores weights and totals.
//!
//! Every weight is a multiple of `2^-1088`, so a sum is an integer in that unit, with digits of 64
//! bits. A run stores only the digits that its totals can use. As nothing is rounded, a sum depends
//! neither on the tree nor on the updates, and removed weights can be subtracted.

use std::fmt;

use bytemuck::cast_slice;
use slantwise_exact::{Dyadic, mantissa_and_exponent};
use slantwise_geometry::probe::bits;

use crate::Weights;

/// The sum of some weights of a file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sum {
    /// Exact: the file was only ever given integers.
    Integer(i128),
    /// The `f64` nearest to the exact sum; infinite beyond the largest.
    Float(f64),
}

impl fmt::Display for Sum {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(sum) => sum.fmt(formatter),
            Self::Float(sum) => sum.fmt(formatter),
        }
    }
}

/// How one run stores its weights.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    None,
    Narrow,
    Wide,
    Float,
}

impl Encoding {
    /// In the order of their numbers in a file.
    pub(crate) const ALL: [Self; 4] = [Self::None, Self::Narrow, Self::Wide, Self::Float];

    /// The bytes of one weight.
    pub(crate) fn width(self) -> usize {
        match self {
            Self::None => 0,
            Self::Narrow | Self::Float => 8,
            Self::Wide => 16,
        }
    }

    /// The weights in the narrowest encoding that holds them.
    pub(crate) fn encode(weights: Option<&Weights>) -> (Self, Vec<u8>) {
        match weights {
            None => (Self::None, Vec::new()),
            Some(Weights::Floats(all)) => (Self::Float, cast_slice(all).to_vec()),
            Some(Weights::Integers(all)) if all.iter().all(|&w| i64::try_from(w).is_ok()) => {
                (Self::Narrow, all.iter().flat_map(|&w| (w as i64).to_le_bytes()).collect())
            }
            Some(Weights::Integers(all)) => (Self::Wide, cast_slice(all).to_vec()),
        }
    }

    pub(crate) fn decode(self, bytes: &[u8]) -> Option<Weights> {
        let (narrow, wide) = (bytes.as_chunks().0.iter(), bytes.as_chunks().0.iter());
        Some(match self {
            Self::None => return None,
            Self::Narrow => {
                Weights::Integers(narrow.map(|&w| i64::from_le_bytes(w).into()).collect())
            }
            Self::Wide => Weights::Integers(wide.map(|&w| i128::from_le_bytes(w)).collect()),
            Self::Float => Weights::Floats(narrow.map(|&w| f64::from_le_bytes(w)).collect()),
        })
    }
}

/// The digit that counts ones.
const UNITS: usize = 17;

/// Enough for `2^32` of the largest floats, and a sign.
const DIGITS: usize = 34;

/// The digits that a run stores of each total, as one number in two's complement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Window {
    pub(crate) first: usize,
    /// A power of two, so that no total straddles two blocks; 0 without weights.
    pub(crate) words: usize,
}

/// A float's mantissa, and the place of its last bit.
#[inline]
fn split(weight: f64) -> (i64, usize) {
    let (mantissa, exponent) = mantissa_and_exponent(weight);
    (mantissa, (exponent + 64 * UNITS as i32) as usize)
}

impl Window {
    /// One that holds the total of any of these weights.
    pub(crate) fn of(weights: Option<&Weights>) -> Self {
        let Some(Weights::Floats(floats)) = weights else {
            return if weights.is_some() {
                Self { first: UNITS, words: 2 }
            } else {
                Self { first: 0, words: 0 }
            };
        };
        let places =
            || floats.iter().filter(|&&weight| weight != 0.0).map(|&weight| split(weight).1);
        let first = places().min().unwrap_or(0) / 64;
        let end = (places().max().unwrap_or(0) + 53 + 32 + 1).div_ceil(64);
        Self { first, words: (end - first).next_power_of_two() }
    }

    pub(crate) fn suits(self, encoding: Encoding) -> bool {
        match encoding {
            Encoding::None => self == Self::of(None),
            Encoding::Narrow | Encoding::Wide => self == Self { first: UNITS, words: 2 },
            Encoding::Float => {
                self.first < DIGITS && self.words.is_power_of_two() && self.words <= 64
            }
        }
    }
}

/// Up to 64 weights on one scale, totalled for each subset of each four.
pub(crate) struct Subsets {
    place: usize,
    sums: [[i128; 16]; 16],
}

impl Subsets {
    /// Tabulates the encoded weights in a mask; the others count as zero. `None` unless every sum of
    /// them fits one integer.
    pub(crate) fn new(encoding: Encoding, bytes: &[u8], mask: u64) -> Option<Self> {
        let (words, mut terms) = (bytes.as_chunks().0, [(0, 0); 64]);
        for at in bits(mask) {
            terms[at] = match encoding {
                Encoding::Narrow => (i64::from_le_bytes(words[at]), 64 * UNITS),
                Encoding::Float => split(f64::from_le_bytes(words[at])),
                Encoding::None | Encoding::Wide => return None,
            };
        }
        let places = || terms.iter().filter(|term| term.0 != 0).map(|term| term.1);
        let place = places().min()?;
        // A mantissa has 53 bits and a sum of 64 has six more. The sum goes into three digits.
        if places().max()? - place > 126 - 53 - 6 || place / 64 + 3 > DIGITS {
            return None;
        }
        let mut sums = [[0; 16]; 16];
        for (sums, four) in sums.iter_mut().zip(terms.as_chunks::<4>().0) {
            for (bit, &(mantissa, own)) in four.iter().enumerate() {
                let term = i128::from(mantissa) << own.saturating_sub(place);
                (0..1 << bit).for_each(|without| sums[without | 1 << bit] = sums[without] + term);
            }
        }
        Some(Self { place, sums })
    }
}

/// A running sum whose digits have room for the carries of `2^62` terms.
#[derive(Clone)]
pub(crate) struct Total([i128; DIGITS]);

impl Total {
    pub(crate) const ZERO: Self = Self([0; DIGITS]);

    /// Adds the weights at some places among encoded ones.
    #[inline]
    pub(crate) fn add_weights(
        &mut self,
        encoding: Encoding,
        bytes: &[u8],
        places: impl Iterator<Item = usize>,
    ) {
        let (narrow, wide) = (bytes.as_chunks().0, bytes.as_chunks().0);
        match encoding {
            Encoding::None => {}
            Encoding::Narrow => {
                self.0[UNITS] +=
                    places.map(|at| i128::from(i64::from_le_bytes(narrow[at]))).sum::<i128>()
            }
            Encoding::Wide => {
                places.for_each(|at| self.add_pair(UNITS, i128::from_le_bytes(wide[at])))
            }
            Encoding::Float => places.map(|at| f64::from_le_bytes(narrow[at])).for_each(|weight| {
                let (mantissa, place) = split(weight);
                self.add_pair(place / 64, i128::from(mantissa) << (place % 64));
            }),
        }
    }

    /// Adds the weights in a mask, which must be among those that were tabulated.
    #[inline]
    pub(crate) fn add_subset(&mut self, subsets: &Subsets, mask: u64) {
        let part = |(four, sums): (usize, &[i128; 16])| sums[(mask >> (4 * four) & 15) as usize];
        let sum: i128 = subsets.sums.iter().enumerate().map(part).sum();
        let (digit, shift) = (subsets.place / 64, subsets.place % 64);
        self.add_pair(digit, i128::from(sum as u64) << shift);
        self.add_pair(digit + 1, sum >> 64 << shift);
    }

    #[inline]
    fn add_pair(&mut self, digit: usize, value: i128) {
        self.0[digit] += i128::from(value as u64);
        self.0[digit + 1] += value >> 64;
    }

    /// Adds a stored total that starts at a digit, times 1 or -1.
    #[inline]
    pub(crate) fn add_stored(&mut self, first: usize, words: &[u64], sign: i128) {
        let Some((&last, lower)) = words[..words.len().min(DIGITS - first)].split_last() else {
            return;
        };
        for (digit, &word) in self.0[first..].iter_mut().zip(lower) {
            *digit += sign * i128::from(word);
        }
        self.0[first + lower.len()] += sign * i128::from(last as i64);
    }

    /// Stores the digits from one on. Those below it must be zero.
    pub(crate) fn store(&self, first: usize, words: &mut [u64]) {
        let mut carry = 0;
        for (digit, word) in (first..).zip(words) {
            carry += self.0.get(digit).unwrap_or(&0);
            *word = carry as u64;
            carry >>= 64;
        }
    }

    pub(crate) fn is_zero(&self) -> bool {
        let carry = |carry: i128, digit: &i128| {
            ((carry + digit) as u64 == 0).then(|| (carry + digit) >> 64)
        };
        self.0.iter().try_fold(0, carry) == Some(0)
    }

    pub(crate) fn finish(&self, as_float: bool) -> Sum {
        if !as_float {
            return Sum::Integer(self.0[UNITS].wrapping_add(self.0[UNITS + 1] << 64));
        }
        let exact = |(digit, &value): (usize, &i128)| {
            let half =
                |shift: u32| Dyadic::from(i64::from((value >> shift) as u32)).scaled(shift.into());
            let value = Dyadic::from((value >> 64) as i64).scaled(64) + half(32) + half(0);
            value.scaled(64 * (digit as i64 - UNITS as i64))
        };
        Sum::Float(
            self.0
                .iter()
                .enumerate()
                .filter(|(_, value)| **value != 0)
                .map(exact)
                .sum::<Dyadic>()
                .to_f64(),
        )
    }
}
