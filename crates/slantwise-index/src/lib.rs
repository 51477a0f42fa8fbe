#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod added;
mod builder;
mod convex;
mod coordinate;
mod error;
#[cfg(feature = "geo-traits")]
pub mod geo;
pub mod globe;
mod index;
mod method;
mod searchable;
mod tradeoff;

pub use added::Added;
pub use builder::Builder;
pub use convex::extreme_points;
pub use coordinate::Coordinate;
pub use error::{Error, JobError};
pub use index::{PointIndex, PointIndexBuilder};
pub use method::Method;
pub use searchable::Searchable;
pub use slantwise_apps::convex::{
    Build as BuildTree, ConvexHull, Error as ConvexError, Exit, Neighbour, PolytopeIndex, Solution,
    extreme_points as extreme_points_with,
};
pub use slantwise_apps::tradeoff::{Purpose, TradeOffIndex};
pub use slantwise_apps::{
    Error as ApplicationError, Hit, InclusionIndex, Layout, Options as ApplicationOptions, Ray,
    ReportingIndex, Sample, SegmentIndex, SegmentQuery, SpanningTree, StabbingIndex, TriangleHit,
    TriangleIndex, Triangulation,
};
pub use slantwise_cuttings::{Construction, Error as CuttingError};
pub use slantwise_disk::{
    self as disk, DynamicIndex, Error as FileError, FileOptions, FileSummary, FileWriter,
    IndexFile, Structure,
};
pub use slantwise_exact::{Circuit, Dyadic, Error as ExactError, Sign};
pub use slantwise_geometry::probe::{self, InstructionSet};
pub use slantwise_geometry::{
    Annulus, AxisBox, Ball, Boundary, Comparison, Ellipsoid, Enclosure, Error as ShapeError,
    Formula, Halfspace, Hyperplane, MAX_DIMENSION, Polygon, Polynomial, Polytope, Range, Relation,
    Semialgebraic, Simplex,
};
pub use slantwise_multilevel::{
    Constraint, Cost as MultilevelCost, Error as MultilevelError, Multilevel,
    Options as MultilevelOptions, Partitioner, PartitionerError, Subset as MultilevelSubset,
    Weighted as WeightedMultilevel,
};
pub use slantwise_polynomial::{Error as PartitionError, FanOut, Partition};
pub use slantwise_tree::{
    Audit, Cell, Certificate, CertifyOptions, Compensated, Cost, Defect, Digit, Error as TreeError,
    Hierarchy, LayerAudit, LayerCertificate, MAX_LEAF_SIZE, MAX_POINTS, Max, Min, Semigroup,
    Subset, Tree, Weight, Weighted,
};
pub use slantwise_wang::{LeafTables, TableError, Tabled};
