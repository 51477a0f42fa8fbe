//! Plain decimals such as `-12.5`, read eight digits at a time and rounded correctly.

/// One in each byte.
pub(crate) const ONES: u64 = u64::from_le_bytes([1; 8]);

/// A mark for [`leading`] that UTF-8 never holds, so that only integers are read.
pub(crate) const NO_MARK: u8 = 0xff;

/// The most digits that always fit a `u64`.
const DIGITS: usize = 19;

const POWERS: [u64; DIGITS + 1] = {
    let (mut powers, mut at) = ([1; DIGITS + 1], 1);
    while at <= DIGITS {
        powers[at] = 10 * powers[at - 1];
        at += 1;
    }
    powers
};

/// Exact, since 10^19 is 2^19 times a number below 2^53.
const FLOAT_POWERS: [f64; DIGITS + 1] = {
    let (mut powers, mut at) = ([1.0; DIGITS + 1], 1);
    while at <= DIGITS {
        powers[at] = POWERS[at] as f64;
        at += 1;
    }
    powers
};

/// The eight bytes from `at`, the first one lowest. Those past the end are zero.
#[inline(always)]
pub(crate) fn word(bytes: &[u8], at: usize) -> u64 {
    match bytes.get(at..at + 8).and_then(|eight| eight.try_into().ok()) {
        Some(eight) => u64::from_le_bytes(eight),
        None => last_word(bytes, at),
    }
}

fn last_word(bytes: &[u8], at: usize) -> u64 {
    let rest = bytes.get(at..).unwrap_or_default();
    rest.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte))
}

/// The number that starts at `at`, and where it ends. It has an optional `-`, up to 15 digits, and
/// perhaps `mark` and more digits, up to 19 in all. So it is below 2^53 in size.
#[inline(always)]
pub(crate) fn leading(bytes: &[u8], at: usize, mark: u8) -> Option<(f64, usize)> {
    let negative = *bytes.get(at)? == b'-';
    let start = at + usize::from(negative);
    let (whole, point) = digits(bytes, start, 0);
    if !(1..=15).contains(&(point - start)) {
        return None;
    }
    let (magnitude, end) = if bytes.get(point) == Some(&mark) {
        let (all, end) = digits(bytes, point + 1, whole);
        if end == point + 1 || end - start > DIGITS + 1 {
            return None;
        }
        (quotient(all, end - point - 1)?, end)
    } else {
        (whole as i64 as f64, point)
    };
    Some((f64::from_bits(magnitude.to_bits() | u64::from(negative) << 63), end))
}

/// Appends the digits from `at` to those of `value`, which wraps round, and says where they end.
#[inline(always)]
fn digits(bytes: &[u8], mut at: usize, mut value: u64) -> (u64, usize) {
    loop {
        let digits = word(bytes, at) ^ (ONES * 0x30);
        // The high bit of each byte above 9. A carry can only spoil the bytes after the first such.
        let others = (digits.wrapping_add(ONES * 0x76) | digits) & (ONES * 0x80);
        if others != 0 {
            let count = others.trailing_zeros() as usize / 8;
            let last = eight_digits(digits << (56 - 8 * count) << 8);
            return (value.wrapping_mul(POWERS[count]).wrapping_add(last), at + count);
        }
        value = value.wrapping_mul(POWERS[8]).wrapping_add(eight_digits(digits));
        at += 8;
    }
}

/// Joins neighbouring digits into pairs, those into fours, and those into one number.
#[inline(always)]
fn eight_digits(digits: u64) -> u64 {
    let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    fours.wrapping_mul(10_000 << 32 | 1) >> 32
}

/// The nearest `f64` of `digits / 10^places`, for up to 19 places.
#[inline(always)]
pub(crate) fn quotient(digits: u64, places: usize) -> Option<f64> {
    if digits <= 1 << 53 {
        // Both are exact floats, so their quotient is rounded once.
        return Some(digits as i64 as f64 / FLOAT_POWERS.get(places)?);
    }
    // With both top bits set, the quotient has 62 or 63 bits. Its last bit also says whether
    // anything remains, which is all that rounding to 53 bits needs to know of the rest.
    let power = *POWERS.get(places)?;
    let (up, down) = (digits.leading_zeros(), power.leading_zeros());
    let (dividend, divisor) = (u128::from(digits << up) << 62, u128::from(power << down));
    let quotient = dividend / divisor;
    let odd = quotient as i64 | i64::from(quotient * divisor != dividend);
    Some(odd as f64 * f64::from_bits(u64::from(1023 - 62 - up + down) << 52))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn check(text: &str) {
        let want = Some((text.parse::<f64>().unwrap().to_bits(), text.len()));
        for after in ["", ",", "\n1234567", "é"] {
            let found = leading(format!("{text}{after}").as_bytes(), 0, b'.');
            assert_eq!(found.map(|(value, end)| (value.to_bits(), end)), want, "{text}");
        }
    }

    #[test]
    fn every_length_is_rounded_as_the_standard_library_does() {
        let mut state = 1u64;
        for whole in 1..=15 {
            for length in whole..=DIGITS {
                for round in 0..200 {
                    state = state.wrapping_mul(6364136223846793005).wrapping_add(1);
                    let digits = format!("{:019}", (state >> (round % 3)) % POWERS[DIGITS]);
                    let text = format!("-{}.{}", &digits[..whole], &digits[whole..length]);
                    check(text[round % 2..].trim_end_matches('.'));
                }
            }
        }
    }

    #[test]
    fn ties_go_to_the_even_neighbour_and_near_ties_do_not() {
        // From 2^49 the floats are an eighth apart.
        for sixteenths in (1..16).step_by(2) {
            for off in [-1, 0, 1] {
                check(&format!("{}.{:04}", 1u64 << 49, 625 * sixteenths + off));
            }
        }
        check("-0.0");
    }

    #[test]
    fn anything_else_is_left_alone() {
        for text in ["", "-", "+1", ".5", "1.", "1234567890123456", "1.2345678901234567890"] {
            assert_eq!(leading(text.as_bytes(), 0, b'.'), None, "{text}");
        }
    }
}
