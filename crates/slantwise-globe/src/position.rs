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
    let ((east, front), (up, out)) =
        (sine_cosine(wrap_longitude(longitude)), sine_cosine(latitude));
    Ok(assemble([east, up], [front, out]))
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
        let (mut sines, mut cosines) = ([[0.0; 2]; BLOCK], [[0.0; 2]; BLOCK]);
        for (number, positions) in self.positions.chunks(BLOCK).enumerate() {
            let is_usual =
                |usual, at: &[f64; 2]| usual & (at[0].abs() <= 180.0) & (at[1].abs() <= 90.0);
            if !positions.iter().fold(true, is_usual) {
                for (i, &position) in positions.iter().enumerate() {
                    self.vectors.push(unit_vector(position).map_err(|e| e.at(number * BLOCK + i))?);
                }
                continue;
            }
            let outputs = sines.as_flattened_mut().iter_mut().zip(cosines.as_flattened_mut());
            for ((sine, cosine), &degrees) in outputs.zip(positions.as_flattened()) {
                (*sine, *cosine) = sine_cosine(degrees);
            }
            let pairs = sines.iter().zip(&cosines).take(positions.len());
            self.vectors.extend(pairs.map(|(&sines, &cosines)| assemble(sines, cosines)));
        }
        Ok(())
    }
}

/// From the sines and the cosines of a longitude and a latitude.
#[inline(always)]
fn assemble([east, up]: [f64; 2], [front, out]: [f64; 2]) -> [f64; 3] {
    // Adding zero leaves no negative zero, so that one place has one pattern of bits.
    [front * out + 0.0, east * out + 0.0, up + 0.0]
}

/// For at most 180 degrees either way.
#[inline(always)]
pub(crate) fn sine_cosine(degrees: f64) -> (f64, f64) {
    // Each reflection subtracts numbers within a factor of two of each other, and so is exact.
    let size = degrees.abs();
    let least = |a: f64, b: f64| if a < b { a } else { b };
    let acute = least(size, 180.0 - size);
    let x = least(acute, 90.0 - acute) * (PI / 180.0);
    // Taylor's series. Up to π/4, the first term left out is below 3e-18.
    let square = x * x;
    let (mut odd, mut even) = (0.0, 0.0);
    for step in 0..8 {
        let term = 8 - step;
        odd = (INVERSE_FACTORIALS[2 * term + 1] - odd) * square;
        even = (INVERSE_FACTORIALS[2 * term] - even) * square;
    }
    // Swapped through a mask, since a branch here would be mispredicted half the time.
    let (sine, cosine) = ((x - x * odd).to_bits(), (1.0 - even).to_bits());
    let swap = (sine ^ cosine) & u64::from(acute > 45.0).wrapping_neg();
    let (sine, cosine) = (f64::from_bits(sine ^ swap), f64::from_bits(cosine ^ swap));
    (sine.copysign(degrees), cosine.copysign(90.0 - size))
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
        let position = |i: i32| [f64::from(i) * 0.25 - 250.0, f64::from(i % 721) / 4.0 - 90.0];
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
