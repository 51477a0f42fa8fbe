//! What can be wrong with a position, a length or a ring.

/// A position, length or ring that means nothing on the globe.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A longitude is NaN or infinite.
    #[error("the longitude {0} is not finite")]
    Longitude(f64),
    /// A latitude is beyond a pole, or NaN.
    #[error("the latitude {0} is not between -90 and 90; longitude comes first, in degrees")]
    Latitude(f64),
    /// One of many positions is bad.
    #[error("position {index}: {cause}")]
    Position {
        /// Its place among those given, from 0. A polygon's rings are counted through.
        index: usize,
        /// What is wrong with it.
        cause: Box<Error>,
    },
    /// A length is negative or not finite.
    #[error("a length must be finite and not negative, but this is {0} m")]
    Length(f64),
    /// A text is not a number followed by a unit.
    #[error("`{0}` is not a length: write a number and one of m, km and mi, such as 250km")]
    NotALength(String),
    /// An edge's ends are antipodes, to within 6 mm.
    #[error(
        "the edge from ({} {}) to ({} {}) joins antipodes, so it has no shorter arc; add a vertex between them",
        from[0], from[1], to[0], to[1]
    )]
    Antipodes {
        /// Where the edge starts.
        from: [f64; 2],
        /// Where it ends.
        to: [f64; 2],
    },
    /// A polygon has over 2^30 vertices, or a ring that passes within metres of every place.
    #[error("the polygon has too many edges")]
    TooManyEdges,
}

impl Error {
    pub(crate) fn at(self, index: usize) -> Self {
        Self::Position { index, cause: Box::new(self) }
    }
}
