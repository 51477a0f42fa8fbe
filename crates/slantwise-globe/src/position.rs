//! From degrees to unit vectors.
//!
//! Angles are reduced in degrees, which is exact. What follows is a fixed sequence of IEEE sums and
//! products, so every processor, and every width of vector, gives the same bits.

use std::f64::consts::PI;

use slantwise_geometry::probe::{InstructionSet, Kernel, Simd};

use crate::Error;

/// The point of the unit sphere at a longitude and latitude in degrees: x points to (0, 0), y to
/// (90, 0) and z to the north pole.
///
/// It is within 5e-16 of the true point, which is about 3 nm on the Earth, and has the same bits on
/// every processor. Longitudes that differ by exactly 360 give one vector, and so does each pole.
/// Sines and cosines of multiples of 90 are exact.
///
/// ```
/// use slantwise_globe::unit_vector;
///
/// assert_eq!(unit_vector([-180.0, 0.0])?, [-1.0, 0.0, 0.0]);
/// assert_eq!(unit_vector([350.5, 40.0])?, unit_vector([-9.5, 40.0])?);
/// # Ok::<(), slantwise_globe::Error>(())
/// ```
///
/// # Errors
/// As for [`check_position`].
#[inline]
pub fn unit_vector(position: [f64; 2]) -> Result<[f64; 3], Error> {
    check_position(position)?;
    let [longitude, latitude] = position;
    Ok(convert(wrap_longitude(longitude), latitude))
}

/// The longitude from -180 to 180 of the same meridian, exactly. One in that range stays as it is.
#[inline]
pub fn wrap_longitude(longitude: f64) -> f64 {
    if longitude.abs() <= 180.0 {
        return longitude;
    }
    let rest = if longitude.abs() <= 360.0 { longitude } else { longitude % 360.0 };
    if rest.abs() > 180.0 { rest - 360.0_f64.copysign(rest) } else { rest }
}

/// Whether a longitude and latitude name a place.
///
/// # Errors
/// The longitude is not finite, or the latitude is not between -90 and 90.
#[inline]
pub fn check_position([longitude, latitude]: [f64; 2]) -> Result<(), Error> {
    if !longitude.is_finite() {
        Err(Error::Longitude(longitude))
    } else if latitude.abs() <= 90.0 {
        Ok(())
    } else {
        Err(Error::Latitude(latitude))
    }
}

/// [`unit_vector`] of each position, with vector instructions.
///
/// # Errors
/// [`Error::Position`] names the first bad one.
pub fn unit_vectors(positions: &[[f64; 2]]) -> Result<Vec<[f64; 3]>, Error> {
    let mut vectors = Vec::new();
    extend_unit_vectors(&mut vectors, positions).map(|()| vectors)
}

/// Appends [`unit_vectors`] to a list, which is left as it was on an error.
///
/// # Errors
/// As for [`unit_vectors`].
pub fn extend_unit_vectors(
    vectors: &mut Vec<[f64; 3]>,
    positions: &[[f64; 2]],
) -> Result<(), Error> {
    let before = vectors.len();
    vectors.reserve(positions.len());
    InstructionSet::best()
        .run(Batch { positions, vectors })
        .inspect_err(|_| vectors.truncate(before))
}

struct Batch<'a> {
    positions: &'a [[f64; 2]],
    vectors: &'a mut Vec<[f64; 3]>,
}

impl Kernel for Batch<'_> {
    type Output = Result<(), Error>;

    #[inline(always)]
    fn run<S: Simd>(self, _: S) -> Self::Output {
        const BLOCK: usize = 64;
        let mut block = [[0.0; 3]; BLOCK];
        for (number, positions) in self.positions.chunks(BLOCK).enumerate() {
            let mut is_usual = true;
            for (vector, &[longitude, latitude]) in block.iter_mut().zip(positions) {
                is_usual &= (longitude.abs() <= 360.0) & (latitude.abs() <= 90.0);
                *vector = convert(longitude, latitude);
            }
            if !is_usual {
                for (i, &position) in positions.iter().enumerate() {
                    block[i] = unit_vector(position).map_err(|e| e.at(number * BLOCK + i))?;
                }
            }
            self.vectors.extend_from_slice(&block[..positions.len()]);
        }
        Ok(())
    }
}

/// For a longitude within 360 of zero.
#[inline(always)]
fn convert(longitude: f64, latitude: f64) -> [f64; 3] {
    let turn = if longitude >= 180.0 { 360.0 } else { 0.0 };
    let turn = if longitude < -180.0 { -360.0 } else { turn };
    let ((east, front), (up, out)) = (sine_cosine(longitude - turn), sine_cosine(latitude));
    // Adding zero leaves no negative zero, so that one place has one pattern of bits.
    [front * out + 0.0, east * out + 0.0, up + 0.0]
}

/// For at most 180 degrees either way.
#[inline(always)]
pub(crate) fn sine_cosine(degrees: f64) -> (f64, f64) {
    // Each reflection subtracts numbers within a factor of two of each other, and so is exact.
    let size = degrees.abs();
    let acute = if size > 90.0 { 180.0 - size } else { size };
    let x = if acute > 45.0 { 90.0 - acute } else { acute } * (PI / 180.0);
    // Taylor's series. Up to π/4, the first term left out is below 3e-18.
    let square = x * x;
    let (mut odd, mut even) = (0.0, 0.0);
    for term in (1..=8).rev() {
        odd = (INVERSE_FACTORIALS[2 * term + 1] - odd) * square;
        even = (INVERSE_FACTORIALS[2 * term] - even) * square;
    }
    let (sine, cosine) = (x - x * odd, 1.0 - even);
    let (sine, cosine) = if acute > 45.0 { (cosine, sine) } else { (sine, cosine) };
    (sine.copysign(degrees), if size > 90.0 { -cosine } else { cosine })
}

const INVERSE_FACTORIALS: [f64; 18] = {
    let (mut table, mut factorial, mut n) = ([1.0; 18], 1.0, 1);
    while n < table.len() {
        factorial *= n as f64;
        table[n] = 1.0 / factorial;
        n += 1;
    }
    table
};

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_instruction_set_gives_the_bits_of_one_position() {
        let position = |i: i32| [f64::from(i) * 0.37 - 400.0, f64::from(i % 721) / 4.0 - 90.0];
        let positions: Vec<_> = (0..2000).map(position).collect();
        for set in InstructionSet::available() {
            let mut vectors = Vec::new();
            set.run(Batch { positions: &positions, vectors: &mut vectors }).unwrap();
            assert_eq!(vectors.len(), positions.len());
            for (vector, &position) in vectors.iter().zip(&positions) {
                let alone = unit_vector(position).unwrap();
                assert_eq!(vector.map(f64::to_bits), alone.map(f64::to_bits), "{set}");
            }
        }
    }
}
