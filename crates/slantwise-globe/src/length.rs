//! Lengths along the sphere, and the chords that stand for them.

use std::f64::consts::PI;
use std::fmt;
use std::str::FromStr;

use crate::Error;

/// The radius of the globe in metres: the mean radius of the WGS 84 ellipsoid.
pub const EARTH_RADIUS: f64 = 6_371_008.8;

/// From pole to pole, in metres.
pub(crate) const HALF_WAY_ROUND: f64 = PI * EARTH_RADIUS;

/// The straight distance between two unit vectors that are this many metres apart along the globe.
/// It is 2 from half the circumference on.
pub fn metres_to_chord(metres: f64) -> f64 {
    2.0 * libm::sin(metres.clamp(0.0, HALF_WAY_ROUND) / (2.0 * EARTH_RADIUS))
}

/// The metres along the globe between two unit vectors that are this far apart.
///
/// A chord hardly changes near the antipode. Its rounding costs nanometres up to 15,000 km, a
/// micrometre at 100 km from the antipode, and 0.3 m at the antipode itself.
pub fn chord_to_metres(chord: f64) -> f64 {
    2.0 * EARTH_RADIUS * libm::asin((chord / 2.0).clamp(0.0, 1.0))
}

/// A length that is finite and not negative. As text it is a number and a unit: `m`, `km` or `mi`.
///
/// ```
/// use slantwise_globe::Length;
///
/// assert_eq!("2.5km".parse::<Length>()?.metres(), 2500.0);
/// assert_eq!("1 mi".parse::<Length>()?.metres(), 1609.344);
/// # Ok::<(), slantwise_globe::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Length(f64);

impl Length {
    /// So many metres.
    ///
    /// # Errors
    /// The number is negative or not finite.
    pub fn from_metres(metres: f64) -> Result<Self, Error> {
        match (0.0..f64::INFINITY).contains(&metres) {
            true => Ok(Self(metres.abs())),
            false => Err(Error::Length(metres)),
        }
    }

    /// The length in metres.
    pub fn metres(self) -> f64 {
        self.0
    }
}

impl FromStr for Length {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let lower = text.trim().to_ascii_lowercase();
        let read = |(unit, metres): (&str, f64)| {
            Some(lower.strip_suffix(unit)?.trim_end().parse::<f64>().ok()? * metres)
        };
        let metres = [("km", 1000.0), ("mi", 1609.344), ("m", 1.0)].into_iter().find_map(read);
        Self::from_metres(metres.ok_or_else(|| Error::NotALength(text.into()))?)
    }
}

impl fmt::Display for Length {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}m", self.0)
    }
}
