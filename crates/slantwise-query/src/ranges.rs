//! Ranges of mixed kinds, with the dimension as a value.

use std::any::Any;
use std::borrow::Cow;
use std::fmt;
use std::sync::{Arc, Mutex};

use slantwise_index::probe::Search;
use slantwise_index::{Ball, Enclosure, Halfspace, Polygon, Range, Relation, Simplex};
use slantwise_io::{Cause, Crs, Expression, Queries, Region, Shape};
use slantwise_tree::parallel;

use crate::dimension::{array, with_dimension};
use crate::engine::lock;
use crate::globe::{FlatReading, OnMap, OnSphere};
use crate::{Error, Result};

/// Polygons, each as its rings.
type Parts = [Vec<Vec<[f64; 2]>>];

/// The description of one range. Every shape is closed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Zone<'a> {
    /// An expression, and the axis of each of its names.
    Expression(Cow<'a, Expression>, Cow<'a, [usize]>),
    /// The union of some polygons, each as its rings; only in the plane.
    Polygons(Cow<'a, Parts>),
    /// `normal . x <= offset`.
    Halfspace(Cow<'a, [f64]>, f64),
    /// A centre and a radius.
    Ball(Cow<'a, [f64]>, f64),
    /// The coordinates of d + 1 vertices, vertex after vertex.
    Simplex(Cow<'a, [f64]>),
}

/// Ranges that are ready to be searched with. A clone shares them.
#[derive(Clone)]
pub struct Ranges {
    dimension: usize,
    len: usize,
    /// A [`Lowered`] of that dimension.
    lowered: Arc<dyn Any + Send + Sync>,
    /// On the globe, the same as a [`Lowered<3>`] for a tree of unit vectors.
    on_sphere: Option<Arc<dyn Any + Send + Sync>>,
    /// The first range that would be misread if its coordinates were degrees.
    pub(crate) flat_reading: Option<(usize, FlatReading)>,
    /// Whether their file says that they are.
    pub(crate) is_in_degrees: bool,
}

/// Each is shared, because an index of ranges owns its ranges, and a tree may need them too.
type Lowered<const D: usize> = Vec<Arc<RangeIn<D>>>;

impl Ranges {
    /// The `count` ranges that `describe` gives, made in parallel.
    ///
    /// # Errors
    /// [`Error::Range`] for the first that cannot be described or made, or [`Error::Dimension`].
    pub fn new<'a>(
        dimension: usize,
        count: usize,
        describe: &(dyn Fn(usize) -> Result<Zone<'a>> + Sync),
    ) -> Result<Self> {
        let first = Mutex::new(None);
        let describe = |range: usize| -> Result<Zone<'a>> {
            let zone = describe(range)?;
            if let Some(reading) = FlatReading::of(&zone) {
                let mut first = lock(&first);
                *first = first.filter(|&(other, _)| other < range).or(Some((range, reading)));
            }
            Ok(zone)
        };
        let lowered: Arc<dyn Any + Send + Sync> = with_dimension!(dimension, D => {
            let all: Lowered<D> = each(count, |at| RangeIn::<D>::new(&describe(at)?).map(Arc::new))?;
            Ok(Arc::new(all) as Arc<dyn Any + Send + Sync>)
        })?;
        let flat_reading = *lock(&first);
        Ok(Self {
            dimension,
            len: count,
            lowered,
            on_sphere: None,
            flat_reading,
            is_in_degrees: false,
        })
    }

    /// As [`new`](Self::new), for longitudes and latitudes [on the globe](crate::Hints::globe). A
    /// ball's radius is in metres, and a polygon's edges are arcs of great circles.
    ///
    /// # Errors
    /// [`Error::Range`] for the first that cannot be made, or is of another kind.
    pub fn on_globe<'a>(
        count: usize,
        describe: &(dyn Fn(usize) -> Result<Zone<'a>> + Sync),
    ) -> Result<Self> {
        let shapes = each(count, |at| OnSphere::of(&describe(at)?))?;
        let on_map = shapes.iter().map(|shape| AnyRange::Own(OnMap::Round(shape.clone())));
        let lowered = Arc::new(on_map.map(Arc::new).collect::<Lowered<2>>());
        let on_sphere: Lowered<3> = shapes.into_iter().map(AnyRange::Own).map(Arc::new).collect();
        let on_sphere = Some(Arc::new(on_sphere) as Arc<dyn Any + Send + Sync>);
        Ok(Self {
            dimension: 2,
            len: count,
            lowered,
            on_sphere,
            flat_reading: None,
            is_in_degrees: true,
        })
    }

    /// Whether they were made [`on_globe`](Self::on_globe).
    pub fn is_on_globe(&self) -> bool {
        self.on_sphere.is_some()
    }

    /// The ranges of a query file. `axis_of` gives the axis of a name in an expression.
    ///
    /// # Errors
    /// A range cannot be made. The error names its place in the file.
    pub fn from_queries(
        queries: &Queries,
        dimension: usize,
        axis_of: &mut dyn FnMut(&str) -> slantwise_io::Result<usize>,
    ) -> Result<Self> {
        Self::read(queries, Some(dimension), axis_of)
    }

    /// Without a dimension, they are on the globe.
    pub(crate) fn read(
        queries: &Queries,
        dimension: Option<usize>,
        axis_of: &mut dyn FnMut(&str) -> slantwise_io::Result<usize>,
    ) -> Result<Self> {
        let axes = bind(queries, axis_of)?;
        let describe = |at: usize| match &queries.queries[at].shape {
            Shape::Expression(expression) => {
                Ok(Zone::Expression(Cow::Borrowed(expression), Cow::Borrowed(&axes[at])))
            }
            Shape::Polygons(parts) => Ok(Zone::Polygons(Cow::Borrowed(parts))),
            Shape::Ball(centre, radius) => Ok(Zone::Ball(Cow::Borrowed(centre), *radius)),
            _ => Err(Error::value("this kind of range cannot be searched")),
        };
        let ranges = match dimension {
            Some(dimension) => Self::new(dimension, axes.len(), &describe),
            None => Self::on_globe(axes.len(), &describe),
        };
        let is_in_degrees = queries.crs.as_ref().and_then(Crs::is_degrees) == Some(true);
        Ok(Self { is_in_degrees, ..ranges.map_err(|error| locate(queries, error))? })
    }

    /// The number of ranges.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The number of coordinates of the points that they hold.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The ranges as types, if they are in the plane.
    ///
    /// # Errors
    /// They have another dimension.
    pub fn planar(&self) -> Result<&[impl Range<2> + Send + Sync + use<>]> {
        self.typed::<2>()
    }

    pub(crate) fn typed<const D: usize>(&self) -> Result<&[Arc<RangeIn<D>>]>
    where
        Axes<D>: Space<D>,
    {
        self.check_dimension(D)?;
        Ok(self
            .on_sphere
            .as_ref()
            .filter(|_| D == 3)
            .unwrap_or(&self.lowered)
            .downcast_ref::<Lowered<D>>()
            .map_or(&[], Vec::as_slice))
    }

    /// Fails unless the ranges suit points of this dimension.
    pub(crate) fn check_dimension(&self, points: usize) -> Result<()> {
        match self.dimension {
            own if own == points || (self.is_on_globe() && points == 3) => Ok(()),
            own => Err(Error::value(format!(
                "the ranges have {own} dimensions, but the points have {points}"
            ))),
        }
    }

    /// For each range, the lower corner of a box around it and then the upper, if one is known.
    pub(crate) fn bounds(&self) -> Result<Vec<Option<Vec<f64>>>> {
        with_dimension!(self.dimension, D => {
            let corners = |(lower, upper): ([f64; D], [f64; D])| [lower, upper].concat();
            Ok(self.typed::<D>()?.iter().map(|range| range.bounds().map(corners)).collect())
        })
    }
}

impl fmt::Debug for Ranges {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Ranges({} in {} dimensions)", self.len, self.dimension)
    }
}

/// Ranges, and the sets of them that an index of ranges makes, are numbered in 32 bits.
const MAX_RANGES: usize = 1 << 30;

/// Makes ranges in parallel. The error is that of the first that cannot be made.
fn each<T: Send>(count: usize, make: impl Fn(usize) -> Result<T> + Sync) -> Result<Vec<T>> {
    if count >= MAX_RANGES {
        return Err(Error::Limit { limit: MAX_RANGES, what: "ranges" });
    }
    let placed =
        |range| make(range).map_err(|cause| Error::Range { range, cause: Box::new(cause) });
    parallel::map_indices(count, placed).into_iter().collect()
}

/// For each query, the axis of each name in its expression.
pub(crate) fn bind(
    queries: &Queries,
    axis_of: &mut dyn FnMut(&str) -> slantwise_io::Result<usize>,
) -> Result<Vec<Vec<usize>>> {
    let bind = |query: &slantwise_io::Query| match &query.shape {
        Shape::Expression(expression) => {
            Ok(expression.bind(axis_of).map_err(|error| queries.locate(query, error))?)
        }
        _ => Ok(Vec::new()),
    };
    queries.queries.iter().map(bind).collect()
}

/// Turns the position of a faulty range into its place in its file.
pub(crate) fn locate(queries: &Queries, error: Error) -> Error {
    let Error::Range { range, cause } = error else { return error };
    let cause = match *cause {
        Error::Input(cause) => cause,
        other => Cause::Value(other.to_string()).into(),
    };
    queries.locate(&queries.queries[range], cause).into()
}

/// Every range of a dimension.
pub(crate) type RangeIn<const D: usize> = AnyRange<D, <Axes<D> as Space<D>>::Own>;

/// `O` stands for the shapes that only this dimension has, so that no other compiles their searches.
#[derive(Clone, Debug)]
pub(crate) enum AnyRange<const D: usize, O> {
    Region(Region<D>),
    Ball(Ball<D>),
    Simplex(Simplex<D>),
    Own(O),
}

/// A dimension as a type.
pub(crate) struct Axes<const D: usize>;

/// The shapes that only one dimension has.
pub(crate) trait Space<const D: usize> {
    type Own: OwnShape<D>;
}

pub(crate) trait OwnShape<const D: usize>: Range<D> + Sized + Send + Sync + 'static {
    /// Gets the zones that are not the same in every dimension.
    fn new(zone: &Zone<'_>) -> Result<Self>;
}

impl Space<2> for Axes<2> {
    type Own = OnMap;
}

impl Space<3> for Axes<3> {
    type Own = OnSphere;
}

impl OwnShape<2> for Polygon {
    fn new(zone: &Zone<'_>) -> Result<Self> {
        match zone {
            Zone::Polygons(parts) => Ok(Self::from_parts(&**parts)?),
            _ => Err(Error::value("this kind of range does not lie in the plane")),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum NoShape {}

macro_rules! no_own_shapes {
    ($($dimension:literal)*) => {$(
        impl Space<$dimension> for Axes<$dimension> {
            type Own = NoShape;
        }
    )*};
}

no_own_shapes!(1 4 5 6);

impl<const D: usize> OwnShape<D> for NoShape {
    fn new(_: &Zone<'_>) -> Result<Self> {
        Err(Error::value(format!("a polygon needs points with 2 coordinates, not {D}")))
    }
}

impl<const D: usize> Range<D> for NoShape {
    fn contains(&self, _: &[f64; D]) -> bool {
        match *self {}
    }

    fn classify(&self, _: &Enclosure<D>) -> Relation {
        match *self {}
    }

    fn drive<S: Search<D>>(&self, _: S) -> S::Output {
        match *self {}
    }
}

impl<const D: usize, O: OwnShape<D>> AnyRange<D, O> {
    fn new(zone: &Zone<'_>) -> Result<Self> {
        Ok(match zone {
            Zone::Expression(expression, axes) => Self::Region(expression.region(axes)?),
            Zone::Halfspace(normal, offset) => {
                let halfspace = Halfspace::new(array(normal, "the normal")?, *offset)?;
                Self::Region(Region::Halfspace(halfspace))
            }
            Zone::Ball(centre, radius) => {
                Self::Ball(Ball::new(array(centre, "the centre")?, *radius)?)
            }
            Zone::Simplex(numbers) => {
                let vertices = numbers.chunks(D).map(|vertex| array(vertex, "a vertex"));
                Self::Simplex(Simplex::new(&vertices.collect::<Result<Vec<_>>>()?)?)
            }
            own => Self::Own(O::new(own)?),
        })
    }
}

macro_rules! forward {
    ($any:ident.$method:ident($($argument:ident)?)) => {
        match $any {
            Self::Region(range) => range.$method($($argument)?),
            Self::Ball(range) => range.$method($($argument)?),
            Self::Simplex(range) => range.$method($($argument)?),
            Self::Own(range) => range.$method($($argument)?),
        }
    };
}

impl<const D: usize, O: Range<D>> Range<D> for AnyRange<D, O> {
    fn contains(&self, point: &[f64; D]) -> bool {
        forward!(self.contains(point))
    }

    fn classify(&self, enclosure: &Enclosure<D>) -> Relation {
        forward!(self.classify(enclosure))
    }

    fn drive<S: Search<D>>(&self, search: S) -> S::Output {
        forward!(self.drive(search))
    }

    fn as_halfspace(&self) -> Option<&Halfspace<D>> {
        forward!(self.as_halfspace())
    }

    fn as_polygon(&self) -> Option<&Polygon> {
        forward!(self.as_polygon())
    }

    fn outline(&self) -> Option<(&Polygon, f64)> {
        forward!(self.outline())
    }

    fn bounds(&self) -> Option<([f64; D], [f64; D])> {
        forward!(self.bounds())
    }
}
