//! The places within a distance of a centre.

use slantwise_geometry::probe::Search;
use slantwise_geometry::{Annulus, Enclosure, Range, Relation};

use crate::length::HALF_WAY_ROUND;
use crate::vector::scaled;
use crate::{Error, Length, metres_to_chord, unit_vector};

/// The places within some metres of a centre, rim included, as a range of [`unit_vector`]s.
///
/// It is a ball with the chord as radius, since a cosine cannot resolve centimetres. Nor can a
/// chord near the antipode, so a cap larger than a hemisphere is what lies outside a ball round
/// there. Either way the rim is within 20 nm of its true place.
///
/// ```
/// use slantwise_geometry::Range;
/// use slantwise_globe::{Cap, unit_vector};
///
/// let centimetre = Cap::new([10.0, 50.0], 0.01)?;
/// assert!(centimetre.contains(&unit_vector([10.0, 50.000_000_08])?));
/// assert!(!centimetre.contains(&unit_vector([10.0, 50.000_000_1])?));
/// # Ok::<(), slantwise_globe::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Cap {
    centre: [f64; 2],
    metres: f64,
    shell: Annulus<3>,
}

impl Cap {
    /// The cap round a longitude and latitude. With 0 metres it holds its centre alone, and from
    /// half the circumference on it holds every place.
    ///
    /// # Errors
    /// The centre is no place, or the radius is negative or not finite.
    pub fn new(centre: [f64; 2], metres: f64) -> Result<Self, Error> {
        let (vector, metres) = (unit_vector(centre)?, Length::from_metres(metres)?.metres());
        let shell = if metres <= HALF_WAY_ROUND / 2.0 {
            Annulus::new(vector, 0.0, metres_to_chord(metres))
        } else {
            Annulus::new(scaled(vector, -1.0), metres_to_chord(HALF_WAY_ROUND - metres), 4.0)
        };
        Ok(Self { centre, metres, shell: shell.map_err(|_| Error::Length(metres))? })
    }

    /// The longitude and latitude of the centre, as given.
    pub fn centre(&self) -> [f64; 2] {
        self.centre
    }

    /// The radius along the globe.
    pub fn metres(&self) -> f64 {
        self.metres
    }
}

impl Range<3> for Cap {
    #[inline]
    fn contains(&self, point: &[f64; 3]) -> bool {
        self.shell.contains(point)
    }

    fn classify(&self, enclosure: &Enclosure<3>) -> Relation {
        self.shell.classify(enclosure)
    }

    #[inline]
    fn drive<S: Search<3>>(&self, search: S) -> S::Output {
        self.shell.drive(search)
    }
}
