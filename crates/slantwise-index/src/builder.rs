//! Everything that is built from partition trees, with any method.

use slantwise_apps::Options;

use crate::{
    Construction, Error, InclusionIndex, InstructionSet, Layout, Method, Multilevel,
    MultilevelError, PartitionerError, PointIndex, Sample, SegmentIndex, SpanningTree,
    StabbingIndex, Tree, TriangleIndex, Triangulation,
};

/// Builds indexes of segments, simplices and tuples, spanning trees, samples and triangulations.
/// No option changes the answer of an index.
///
/// ```
/// use slantwise_index::{Builder, Ray, SegmentQuery};
///
/// let walls = Builder::new().segments(&[[[2.0, -1.0], [2.0, 1.0]], [[4.0, 0.0], [5.0, 3.0]]])?;
/// assert_eq!(walls.count(&SegmentQuery::segment([0.0, 0.0], [4.0, 0.0])?), 2);
/// assert_eq!(walls.shoot(&Ray::new([0.0, 0.0], [1.0, 0.0])?).map(|hit| hit.t()), Some(2.0));
///
/// let triangles = Builder::new().stabbing(&[[0.0, 0.0], [4.0, 0.0], [0.0, 4.0]])?;
/// assert_eq!(triangles.report(&[1.0, 3.0])?, [0]);
/// # Ok::<(), slantwise_index::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Builder {
    method: Method,
    seed: u64,
    cutting: Option<Construction>,
    instructions: InstructionSet,
    options: Options,
}

impl Builder {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// The method of every partition tree that is built.
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// The seed of the method's random choices, and of a sample's; 0 by default.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// How the methods with simplex cells find their cuttings; see [`PointIndexBuilder::cutting`](crate::PointIndexBuilder::cutting).
    pub fn cutting(self, construction: Construction) -> Self {
        Self { cutting: Some(construction), ..self }
    }

    /// The vector instructions that queries use; the processor's best by default.
    pub fn instructions(self, instructions: InstructionSet) -> Self {
        Self { instructions, ..self }
    }

    /// How an index arranges segments or simplices. By default it looks at the data.
    pub fn layout(self, layout: Layout) -> Self {
        Self { options: self.options.layout(layout), ..self }
    }

    /// The most bytes that an index may own. It leaves out secondary trees to stay within them,
    /// and is refused if that is not enough.
    pub fn memory_limit(self, bytes: usize) -> Self {
        Self { options: self.options.memory_limit(bytes), ..self }
    }

    /// Indexes segments in the plane; see [`SegmentIndex::build`].
    pub fn segments(&self, segments: &[[[f64; 2]; 2]]) -> Result<SegmentIndex, Error> {
        Ok(SegmentIndex::build(segments, &self.partitioner(), self.options())?)
    }

    /// Indexes simplices, `D + 1` consecutive vertices each, to find those that contain a point;
    /// see [`StabbingIndex::build`].
    pub fn stabbing<const D: usize>(
        &self,
        vertices: &[[f64; D]],
    ) -> Result<StabbingIndex<D>, Error> {
        Ok(StabbingIndex::build(vertices, &self.partitioner(), self.options())?)
    }

    /// Indexes simplices, `D + 1` consecutive vertices each, to find those inside a simplex; see
    /// [`InclusionIndex::build`].
    pub fn inclusion<const D: usize>(
        &self,
        vertices: &[[f64; D]],
    ) -> Result<InclusionIndex<D>, Error> {
        Ok(InclusionIndex::build(vertices, &self.partitioner(), self.options())?)
    }

    /// Indexes triangles in space, to find those that a segment meets or a ray hits; see
    /// [`TriangleIndex::build`].
    // Inline, so that every method is compiled in six dimensions only for those who call this.
    #[inline]
    pub fn triangles(&self, triangles: &[[[f64; 3]; 3]]) -> Result<TriangleIndex, Error> {
        Ok(TriangleIndex::build(triangles, &self.partitioner(), self.options())?)
    }

    /// Indexes tuples of points, to be searched with a range for each; see [`Multilevel::build`].
    pub fn multilevel<const D: usize, const L: usize>(
        &self,
        tuples: &[[[f64; D]; L]],
    ) -> Result<Multilevel<D, L>, Error> {
        let mut options = slantwise_multilevel::Options::default();
        options.memory_limit = self.options.memory_limit;
        Ok(Multilevel::build(tuples, &self.partitioner(), options)?)
    }

    /// A spanning tree that every hyperplane crosses in few edges; see [`SpanningTree::build`].
    pub fn spanning_tree<const D: usize>(
        &self,
        points: &[[f64; D]],
    ) -> Result<SpanningTree, Error> {
        Ok(SpanningTree::build(points, &self.partitioner())?)
    }

    /// So many points that approximate every halfspace count; see [`Sample::build`].
    pub fn sample<const D: usize>(
        &self,
        points: &[[f64; D]],
        size: usize,
    ) -> Result<Sample, Error> {
        Ok(Sample::build(points, size, self.seed, &self.partitioner())?)
    }

    /// A triangulation that every line crosses in few edges; see [`Triangulation::build`].
    pub fn triangulation(&self, points: &[[f64; 2]]) -> Result<Triangulation, Error> {
        Ok(Triangulation::build(points, &self.partitioner())?)
    }

    fn options(&self) -> Options {
        match (self.method, self.options.layout) {
            // Levels are no use without cells.
            (Method::Scan, Layout::Auto) => self.options.layout(Layout::Boxes),
            _ => self.options,
        }
    }

    fn partitioner<const D: usize>(
        &self,
    ) -> impl Fn(&[[f64; D]], usize) -> Result<Tree<D>, MultilevelError> + Sync {
        let builder = PointIndex::builder().method(self.method).seed(self.seed);
        let builder = self.cutting.into_iter().fold(builder, crate::PointIndexBuilder::cutting);
        let builder = builder.instructions(self.instructions);
        move |points, leaf_size| match builder.clone().leaf_size(leaf_size).build(points) {
            Ok(index) => Ok(index.into_tree()),
            Err(Error::Tree(error)) => Err(error.into()),
            Err(other) => Err(PartitionerError::new(other).into()),
        }
    }
}
