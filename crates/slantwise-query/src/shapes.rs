//! Segments and simplices, and what meets them.

use std::fmt;

use slantwise_index::{
    Builder, InclusionIndex, Layout, MultilevelCost, Ray, SegmentIndex, SegmentQuery, Simplex,
    StabbingIndex, TriangleIndex,
};

use crate::dimension::{array, points, with_dimension};
use crate::{Cost, Error, Result};

/// What the numbers of a query stand for, and so which shapes it finds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Meeting {
    /// `x1, y1, x2, y2`: the segments that touch this one. In space, `x1, y1, z1, x2, y2, z2`: the
    /// triangles that do.
    Segment,
    /// `x1, y1, x2, y2`: the segments that touch the whole line through both points.
    Line,
    /// The simplices that contain this point.
    Point,
    /// `d + 1` vertices: the simplices that lie wholly inside this one.
    Simplex,
}

impl Meeting {
    /// Finds, before any index is built, the fault of a query whose numbers are finite.
    pub fn check(self, query: &[f64]) -> Result<()> {
        if self == Self::Line { self.segment(query).map(drop) } else { Ok(()) }
    }

    fn segment(self, query: &[f64]) -> Result<SegmentQuery> {
        let [x1, y1, x2, y2] = array(query, "the query")?;
        match self {
            Self::Segment => Ok(SegmentQuery::segment([x1, y1], [x2, y2])?),
            Self::Line => Ok(SegmentQuery::line([x1, y1], [x2, y2])?),
            _ => Err(self.unsuited()),
        }
    }

    fn unsuited(self) -> Error {
        Error::Question(format!("these shapes were not indexed for a query by {self:?}"))
    }
}

/// An index of closed segments or simplices. Answers are rows: positions in the input.
///
/// ```
/// use slantwise_index::Builder;
/// use slantwise_query::{Meeting, Shapes};
///
/// let corners = [0.0, 0.0, 4.0, 0.0, 0.0, 4.0];
/// let triangles = Shapes::stabbing(2, &corners, &Builder::new())?;
/// assert_eq!(triangles.report(Meeting::Point, &[1.0, 3.0])?, [0]);
/// # Ok::<(), slantwise_query::Error>(())
/// ```
#[derive(Debug)]
pub struct Shapes {
    index: Box<dyn Search>,
    layout: Layout,
    leaves: usize,
    bytes: usize,
}

macro_rules! shapes {
    ($index:expr) => {{
        let index = $index;
        let (layout, leaves, bytes) = (index.layout(), index.leaf_count(), index.bytes());
        Ok(Self { index: Box::new(index), layout, leaves, bytes })
    }};
}

impl Shapes {
    /// Indexes segments `x1, y1, x2, y2` for [`Meeting::Segment`], [`Meeting::Line`] and rays.
    pub fn segments(ends: &[f64], builder: &Builder) -> Result<Self> {
        points::<4>(ends)?;
        shapes!(builder.segments(points(ends)?.as_chunks().0)?)
    }

    /// Indexes simplices, `dimension + 1` vertices each, for [`Meeting::Point`].
    pub fn stabbing(dimension: usize, vertices: &[f64], builder: &Builder) -> Result<Self> {
        with_dimension!(dimension, D => shapes!(builder.stabbing::<D>(points(vertices)?)?))
    }

    /// Indexes simplices, `dimension + 1` vertices each, for [`Meeting::Simplex`].
    pub fn inclusion(dimension: usize, vertices: &[f64], builder: &Builder) -> Result<Self> {
        with_dimension!(dimension, D => shapes!(builder.inclusion::<D>(points(vertices)?)?))
    }

    /// Indexes triangles in space, nine numbers each, for [`Meeting::Segment`] and rays.
    pub fn triangles(vertices: &[f64], builder: &Builder) -> Result<Self> {
        points::<9>(vertices)?;
        shapes!(builder.triangles(points(vertices)?.as_chunks().0)?)
    }

    /// How many shapes the query finds.
    pub fn count(&self, meeting: Meeting, query: &[f64]) -> Result<usize> {
        self.index.count(meeting, query)
    }

    /// Whether it finds one.
    pub fn any(&self, meeting: Meeting, query: &[f64]) -> Result<bool> {
        self.index.any(meeting, query)
    }

    /// Their rows, in rising order.
    pub fn report(&self, meeting: Meeting, query: &[f64]) -> Result<Vec<usize>> {
        let mut rows = self.index.report(meeting, query)?;
        rows.sort_unstable();
        Ok(rows)
    }

    /// The features that they belong to, each once and in rising order. It visits every hit.
    pub fn features(
        &self,
        meeting: Meeting,
        query: &[f64],
        feature_of: &dyn Fn(usize) -> usize,
    ) -> Result<Vec<usize>> {
        let mut features = self.index.report(meeting, query)?;
        features.iter_mut().for_each(|row| *row = feature_of(*row));
        features.sort_unstable();
        features.dedup();
        Ok(features)
    }

    /// The work of a count.
    pub fn cost(&self, meeting: Meeting, query: &[f64]) -> Result<Cost> {
        self.index.cost(meeting, query).map(cost)
    }

    /// The first shape that the ray `x, y, dx, dy` or `x, y, z, dx, dy, dz` touches, and the `t` of
    /// the point `origin + t * direction` where it does. Of several, the lowest row.
    pub fn shoot(&self, ray: &[f64]) -> Result<Option<(usize, f64)>> {
        self.index.shoot(ray)
    }

    /// The work of [`shoot`](Self::shoot).
    pub fn shoot_cost(&self, ray: &[f64]) -> Result<Cost> {
        self.index.shoot_cost(ray).map(cost)
    }

    /// How the shapes are arranged; never [`Layout::Auto`].
    pub fn layout(&self) -> Layout {
        self.layout
    }

    /// The leaves of all its trees.
    pub fn leaf_count(&self) -> usize {
        self.leaves
    }

    /// The bytes that it owns.
    pub fn bytes(&self) -> usize {
        self.bytes
    }
}

fn to_ray(numbers: &[f64]) -> Result<Ray> {
    let [x, y, dx, dy] = array(numbers, "the ray")?;
    Ok(Ray::new([x, y], [dx, dy])?)
}

fn cost(MultilevelCost { nodes_visited, leaves_crossed, .. }: MultilevelCost) -> Cost {
    Cost::new(nodes_visited, leaves_crossed)
}

trait Search: fmt::Debug + Send + Sync {
    fn count(&self, meeting: Meeting, query: &[f64]) -> Result<usize>;
    fn any(&self, meeting: Meeting, query: &[f64]) -> Result<bool>;
    fn report(&self, meeting: Meeting, query: &[f64]) -> Result<Vec<usize>>;
    fn cost(&self, meeting: Meeting, query: &[f64]) -> Result<MultilevelCost>;

    fn shoot(&self, _ray: &[f64]) -> Result<Option<(usize, f64)>> {
        Err(takes_no_rays())
    }

    fn shoot_cost(&self, _ray: &[f64]) -> Result<MultilevelCost> {
        Err(takes_no_rays())
    }
}

fn takes_no_rays() -> Error {
    Error::Question("rays need an index of segments, or of triangles in space".into())
}

/// The four queries of [`Search`], each passed on to the index's own method of that name.
macro_rules! pass_on {
    ($read:path $(, $unwrap:tt)?) => {
        fn count(&self, meeting: Meeting, query: &[f64]) -> Result<usize> {
            Ok(self.count(&$read(meeting, query)?)$($unwrap)?)
        }

        fn any(&self, meeting: Meeting, query: &[f64]) -> Result<bool> {
            Ok(self.any(&$read(meeting, query)?)$($unwrap)?)
        }

        fn report(&self, meeting: Meeting, query: &[f64]) -> Result<Vec<usize>> {
            Ok(self.report(&$read(meeting, query)?)$($unwrap)?)
        }

        fn cost(&self, meeting: Meeting, query: &[f64]) -> Result<MultilevelCost> {
            Ok(self.cost(&$read(meeting, query)?)$($unwrap)?)
        }
    };
}

impl Search for SegmentIndex {
    pass_on!(Meeting::segment);

    fn shoot(&self, ray: &[f64]) -> Result<Option<(usize, f64)>> {
        Ok(self.shoot(&to_ray(ray)?).map(|hit| (hit.row(), hit.t())))
    }

    fn shoot_cost(&self, ray: &[f64]) -> Result<MultilevelCost> {
        Ok(self.shoot_cost(&to_ray(ray)?))
    }
}

impl Search for TriangleIndex {
    pass_on!(to_segment_in_space, ?);

    fn shoot(&self, ray: &[f64]) -> Result<Option<(usize, f64)>> {
        let [origin, direction] = to_pair(ray, "the ray")?;
        Ok(self.shoot(origin, direction)?.map(|hit| (hit.row(), hit.t())))
    }

    fn shoot_cost(&self, ray: &[f64]) -> Result<MultilevelCost> {
        let [origin, direction] = to_pair(ray, "the ray")?;
        Ok(self.shoot_cost(origin, direction)?)
    }
}

impl<const D: usize> Search for StabbingIndex<D> {
    pass_on!(to_point, ?);
}

impl<const D: usize> Search for InclusionIndex<D> {
    pass_on!(to_simplex);
}

fn to_pair(numbers: &[f64], name: &str) -> Result<[[f64; 3]; 2]> {
    let [x1, y1, z1, x2, y2, z2] = array(numbers, name)?;
    Ok([[x1, y1, z1], [x2, y2, z2]])
}

fn to_segment_in_space(meeting: Meeting, query: &[f64]) -> Result<[[f64; 3]; 2]> {
    if meeting == Meeting::Segment { to_pair(query, "the query") } else { Err(meeting.unsuited()) }
}

fn to_point<const D: usize>(meeting: Meeting, query: &[f64]) -> Result<[f64; D]> {
    if meeting == Meeting::Point { array(query, "the query") } else { Err(meeting.unsuited()) }
}

fn to_simplex<const D: usize>(meeting: Meeting, query: &[f64]) -> Result<Simplex<D>> {
    if meeting != Meeting::Simplex {
        return Err(meeting.unsuited());
    }
    Ok(Simplex::new(points(query)?)?)
}
