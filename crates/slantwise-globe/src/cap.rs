//! The places within a distance of a centre.

use slantwise_geometry::probe::Search;
use slantwise_geometry::{Annulus, Enclosure, Range, Relation};

use crate::degrees::window_round;
use crate::length::HALF_WAY_ROUND;
use crate::vector::{ROUNDOFF, Vector, reach, scaled, squared_distance};
use crate::{Error, InDegrees, Length, metres_to_chord, unit_vector};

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
    /// The shell's centre, and its inner and outer radius.
    axis: Vector,
    radii: [f64; 2],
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
        let (axis, radii) = if metres <= HALF_WAY_ROUND / 2.0 {
            (vector, [0.0, metres_to_chord(metres)])
        } else {
            (scaled(vector, -1.0), [metres_to_chord(HALF_WAY_ROUND - metres), 4.0])
        };
        let shell = Annulus::new(axis, radii[0], radii[1]).map_err(|_| Error::Length(metres))?;
        Ok(Self { centre, metres, axis, radii, shell })
    }

    /// The same cap as a range of longitudes and latitudes.
    pub fn in_degrees(self) -> InDegrees<Self> {
        let window = window_round([(self.axis, self.radii[1])]);
        InDegrees::new(self, window, None)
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
        let distance = squared_distance(enclosure.centre, self.axis).sqrt();
        let reach =
            reach(enclosure) * (1.0 + 32.0 * ROUNDOFF) + 32.0 * ROUNDOFF * distance + 1e-150;
        let (near, far, [inner, outer]) = (distance - reach, distance + reach, self.radii);
        if far < outer && (inner == 0.0 || inner < near) {
            Relation::Inside
        } else if outer < near || far < inner {
            Relation::Outside
        } else {
            Relation::Crossed
        }
    }

    #[inline]
    fn drive<S: Search<3>>(&self, search: S) -> S::Output {
        self.shell.drive(search)
    }

    fn bounds(&self) -> Option<([f64; 3], [f64; 3])> {
        self.shell.bounds()
    }
}
