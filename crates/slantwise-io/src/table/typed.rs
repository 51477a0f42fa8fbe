//! Values of the binary formats, spelt as a text file would have them.

use chrono::{DateTime, NaiveTime, Timelike};

const BILLION: i128 = 1_000_000_000;

/// The nanoseconds in a day.
pub(super) const DAY: i128 = 86_400 * BILLION;

/// Such as `2024-02-29 12:30:00`, from the nanoseconds since 1970. `None` far outside history.
pub(super) fn timestamp(nanoseconds: i128) -> Option<String> {
    let seconds = nanoseconds.div_euclid(BILLION).try_into().ok()?;
    let moment = DateTime::from_timestamp(seconds, nanoseconds.rem_euclid(BILLION) as u32)?;
    Some(moment.naive_utc().to_string())
}

/// Such as `2024-02-29`, from the days since 1970.
pub(super) fn date(days: i128) -> Option<String> {
    Some(timestamp(days.checked_mul(DAY)?)?.split_once(' ')?.0.to_owned())
}

/// Such as `12:30:00.250`, from the time since midnight in units of which a second has `ticks`.
pub(super) fn time(count: i128, ticks: u64) -> Option<String> {
    let nanoseconds = Some(count * BILLION / i128::from(ticks)).filter(|n| (0..DAY).contains(n))?;
    Some(timestamp(nanoseconds)?.split_once(' ')?.1.to_owned())
}

/// The count of units in a time of day, if a second has `ticks` of them.
pub(super) fn read_time(text: &str, ticks: u64) -> Option<f64> {
    let time: NaiveTime = text.parse().ok()?;
    let seconds = i128::from(time.num_seconds_from_midnight());
    Some(((seconds * BILLION + i128::from(time.nanosecond())) * i128::from(ticks) / BILLION) as f64)
}

/// An integer, given by its sign and digits, over ten to the power of `places`.
pub(super) fn decimal(integer: &str, places: i32) -> String {
    let (sign, digits) = integer.split_at(usize::from(integer.starts_with('-')));
    let Ok(places @ 1..) = usize::try_from(places) else {
        return integer.to_owned() + &"0".repeat(places.unsigned_abs() as usize);
    };
    let digits = format!("{digits:0>width$}", width = places + 1);
    let (whole, fraction) = digits.split_at(digits.len() - places);
    format!("{sign}{whole}.{fraction}")
}

/// The value of a 16-bit float.
pub(super) fn half(bits: u16) -> f64 {
    let (exponent, fraction) = (bits >> 10 & 31, f64::from(bits & 1023));
    let magnitude = match exponent {
        0 => fraction / f64::from(1 << 24),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        _ => (1024.0 + fraction) * f64::from(1u32 << exponent) / f64::from(1 << 25),
    };
    if bits >> 15 == 1 { -magnitude } else { magnitude }
}
