#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

#[cfg(feature = "geo-traits")]
#[doc(inline)]
pub use slantwise_index::geo;
#[doc(inline)]
pub use slantwise_index::{
    AxisBox, Ball, Builder, Coordinate, DynamicIndex, Error, Halfspace, IndexFile, Method,
    PointIndex, PointIndexBuilder, Polygon, Polytope, Range, Searchable, SegmentIndex,
    Semialgebraic, Simplex, StabbingIndex, Tree, Weight, disk, globe,
};
#[cfg(feature = "query")]
#[doc(inline)]
pub use slantwise_query as query;
#[doc(inline)]
pub use slantwise_stream as stream;

/// More ranges, the parts of a formula, and what a [`Range`] of your own needs.
pub mod ranges {
    #[doc(inline)]
    pub use slantwise_index::{
        Annulus, Boundary, Comparison, Ellipsoid, Enclosure, Formula, Hyperplane, Polynomial,
        Relation, probe,
    };
}

/// What a point can weigh besides a plain number, and a tree with its weights.
pub mod weights {
    #[doc(inline)]
    pub use slantwise_index::{Added, Compensated, Digit, Max, Min, Semigroup, Weighted};
}

/// The inside of a [`Tree`]: its cells, limits and costs, and proofs of its crossing numbers.
pub mod tree {
    #[doc(inline)]
    pub use slantwise_index::{
        Audit, Cell, Certificate, CertifyOptions, Construction, Cost, FanOut, Hierarchy,
        InstructionSet, LayerAudit, LayerCertificate, LeafTables, MAX_DIMENSION, MAX_LEAF_SIZE,
        MAX_POINTS, Partition, Purpose, ReportingIndex, Subset, Tabled, TradeOffIndex,
    };
}

/// Segments, rays and simplices as data and as queries; spanning trees and triangulations.
pub mod shapes {
    #[doc(inline)]
    pub use slantwise_index::{
        ApplicationOptions as Options, Hit, InclusionIndex, Layout, Ray, Sample, SegmentQuery,
        SpanningTree, TriangleHit, TriangleIndex, Triangulation,
    };
}

/// Neighbours, convex hulls, and linear programs over an intersection of halfspaces.
pub mod convex {
    #[doc(inline)]
    pub use slantwise_index::{
        BuildTree, ConvexHull, Exit, Neighbour, PolytopeIndex, Solution, extreme_points,
        extreme_points_with,
    };
}

/// Tuples of points, with a range for each point of the tuple.
pub mod multilevel {
    #[doc(inline)]
    pub use slantwise_index::{
        Constraint, Multilevel, MultilevelCost as Cost, MultilevelOptions as Options,
        MultilevelSubset as Subset, Partitioner, WeightedMultilevel as Weighted,
    };
}

/// The numbers and signs of exact arithmetic.
pub mod exact {
    #[doc(inline)]
    pub use slantwise_index::{Circuit, Dyadic, Sign};
}

/// What the variants of [`Error`] hold. `?` turns each into that.
pub mod errors {
    #[doc(inline)]
    pub use slantwise_index::{
        ApplicationError, ConvexError, CuttingError, Defect, ExactError, FileError, JobError,
        MultilevelError, PartitionError, PartitionerError, ShapeError, TableError, TreeError,
    };
}

// Release 0.1.0 had these at the root, so they stay there, and are promised although hidden. The
// modules above and `disk` document them.
#[doc(hidden)]
pub use slantwise_index::{
    Annulus, ApplicationError, ApplicationOptions, Audit, Boundary, BuildTree, Cell, Circuit,
    Comparison, Compensated, Constraint, ConvexError, Cost, CuttingError, Defect, Digit, Dyadic,
    Ellipsoid, Enclosure, ExactError, Exit, FanOut, FileError, FileOptions, FileSummary,
    FileWriter, Formula, Hierarchy, Hit, Hyperplane, InclusionIndex, InstructionSet, LayerAudit,
    Layout, MAX_DIMENSION, MAX_LEAF_SIZE, MAX_POINTS, Max, Min, Multilevel, MultilevelCost,
    MultilevelError, MultilevelOptions, MultilevelSubset, Neighbour, Partition, PartitionError,
    Partitioner, PartitionerError, Polynomial, PolytopeIndex, Purpose, Ray, Relation, Sample,
    SegmentQuery, Semigroup, ShapeError, Sign, Solution, SpanningTree, Structure, Subset,
    TradeOffIndex, TreeError, Triangulation, Weighted, WeightedMultilevel, extreme_points,
    extreme_points_with, probe,
};
