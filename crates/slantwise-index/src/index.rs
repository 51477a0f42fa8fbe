//! The index over points, and its options.

use std::ops::Deref;

use slantwise_polynomial::{FanOut, PolynomialTree};
use slantwise_tree::{Chan, ChanStrict, Matousek, ShallowStrict};
use slantwise_wang::Wang;

use crate::{
    Construction, Coordinate, Error, InstructionSet, MAX_LEAF_SIZE, Method, Tree, TreeError,
};

/// An index over points in 1 to 8 dimensions. Its queries are those of [`Tree`], which it
/// dereferences to. Results are rows: positions in the input.
#[derive(Clone, Debug)]
pub struct PointIndex<const D: usize> {
    tree: Tree<D>,
    method: Method,
}

impl<const D: usize> PointIndex<D> {
    /// Indexes a copy of the points with the default options, in `O(n log n)` time.
    ///
    /// # Errors
    /// A coordinate is not finite or is an integer that `f64` cannot hold, or the dimension or the
    /// number of points is outside its limit.
    pub fn new<T: Coordinate>(points: &[[T; D]]) -> Result<Self, Error> {
        Self::builder().build(points)
    }

    /// The default options, to be changed before building.
    ///
    /// ```
    /// use slantwise_index::{Method, PointIndex};
    ///
    /// let index = PointIndex::builder().method(Method::Chan).seed(7).build(&[[1, 2], [3, 4]])?;
    /// assert_eq!(index.len(), 2);
    /// # Ok::<(), slantwise_index::Error>(())
    /// ```
    pub fn builder() -> PointIndexBuilder<D> {
        PointIndexBuilder::default()
    }

    /// The method that built the index; never [`Method::Auto`].
    pub fn method(&self) -> Method {
        self.method
    }

    /// The tree alone.
    pub fn into_tree(self) -> Tree<D> {
        self.tree
    }
}

impl<const D: usize> Deref for PointIndex<D> {
    type Target = Tree<D>;

    fn deref(&self) -> &Tree<D> {
        &self.tree
    }
}

/// The options of a [`PointIndex`]. None of them changes an answer.
#[derive(Clone, Debug)]
#[must_use]
pub struct PointIndexBuilder<const D: usize> {
    method: Method,
    seed: u64,
    leaf_size: usize,
    fan_out: FanOut,
    cutting: Option<Construction>,
    instructions: InstructionSet,
    /// Only choosing a method names the other builders, so a program that chooses none does not
    /// compile them.
    build_by_method: BuildTree<D>,
}

type BuildTree<const D: usize> = fn(&PointIndexBuilder<D>, &[[f64; D]]) -> Result<Tree<D>, Error>;

const DEFAULT_LEAF_SIZE: usize = 64;

impl<const D: usize> Default for PointIndexBuilder<D> {
    fn default() -> Self {
        Self {
            method: Method::default(),
            seed: 0,
            leaf_size: DEFAULT_LEAF_SIZE,
            fan_out: FanOut::default(),
            cutting: None,
            instructions: InstructionSet::default(),
            build_by_method: Self::build_by_chan,
        }
    }
}

impl<const D: usize> PointIndexBuilder<D> {
    /// How the points are grouped.
    pub fn method(self, method: Method) -> Self {
        Self { method, build_by_method: Self::build_by_any, ..self }
    }

    /// The seed of a method's random choices; 0 by default. The same seed gives the same index on
    /// any number of threads.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The most points in a leaf, from 1 to [`MAX_LEAF_SIZE`](crate::MAX_LEAF_SIZE).
    pub fn leaf_size(self, leaf_size: usize) -> Self {
        Self { leaf_size, ..self }
    }

    /// How finely [`Method::Polynomial`] divides a node. Other methods ignore it.
    pub fn fan_out(self, fan_out: FanOut) -> Self {
        Self { fan_out, ..self }
    }

    /// How [`Method::ChanStrict`], [`Method::ChanLogLog`], [`Method::Matousek`] and [`Method::Wang`] find their cuttings, with the
    /// builder's [seed](Self::seed). Other methods ignore it. By default each takes the smaller of two cuttings.
    pub fn cutting(self, construction: Construction) -> Self {
        Self { cutting: Some(construction), ..self }
    }

    /// The vector instructions that queries use; the processor's best by default.
    pub fn instructions(self, instructions: InstructionSet) -> Self {
        Self { instructions, ..self }
    }

    /// Indexes a copy of the points.
    ///
    /// # Errors
    /// As for [`PointIndex::new`], or the leaf size or a cutting is outside its limit.
    pub fn build<T: Coordinate>(&self, points: &[[T; D]]) -> Result<PointIndex<D>, Error> {
        self.build_exact(&T::convert(points)?)
    }

    fn build_exact(&self, points: &[[f64; D]]) -> Result<PointIndex<D>, Error> {
        let method = if self.method == Method::Auto { Method::Chan } else { self.method };
        let mut tree = (self.build_by_method)(self, points)?;
        tree.set_instructions(self.instructions);
        Ok(PointIndex { tree, method })
    }

    fn build_by_chan(&self, points: &[[f64; D]]) -> Result<Tree<D>, Error> {
        Ok(Chan::default().seed(self.seed).leaf_size(self.leaf_size).build(points)?)
    }

    fn build_by_any(&self, points: &[[f64; D]]) -> Result<Tree<D>, Error> {
        let leaf_size = self.leaf_size;
        let usual = match self.method {
            Method::Wang => Construction::Deterministic,
            _ => Construction::Randomised { seed: 0 },
        };
        let cutting = self.cutting.unwrap_or(usual).with_seed(self.seed);
        let strict =
            ChanStrict::default().seed(self.seed).leaf_size(leaf_size).construction(cutting);
        Ok(match self.method {
            Method::Auto | Method::Chan => self.build_by_chan(points)?,
            Method::ChanStrict => strict.build(points)?,
            // The default branching of 64 would leave no layer to remove below some millions of points.
            Method::ChanLogLog => {
                strict.branching(16).simplex_tree(points)?.flattened(0.4)?.into_tree(points)?
            }
            Method::ShallowStrict => {
                ShallowStrict::default().seed(self.seed).leaf_size(leaf_size).build(points)?
            }
            Method::Matousek => Matousek::default()
                .construction(cutting)
                .seed(self.seed)
                .leaf_size(leaf_size)
                .build(points)?,
            Method::Wang => {
                Wang::default().construction(cutting).leaf_size(leaf_size).build(points)?
            }
            Method::Polynomial => {
                let builder = PolynomialTree::default().fan_out(self.fan_out);
                builder.seed(self.seed).leaf_size(leaf_size).build(points)?
            }
            Method::Shallow => slantwise_tree::Shallow::default()
                .seed(self.seed)
                .leaf_size(leaf_size)
                .build(points)?,
            Method::Scan if !(1..=MAX_LEAF_SIZE).contains(&leaf_size) => {
                return Err(TreeError::LeafSize(leaf_size).into());
            }
            Method::Scan => Tree::scan(points)?,
        })
    }
}
