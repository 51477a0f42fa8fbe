#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

#[cfg(feature = "geo-traits")]
pub use slantwise_index::geo;
pub use slantwise_index::{
    Annulus, ApplicationError, ApplicationOptions, Audit, AxisBox, Ball, Boundary, BuildTree,
    Builder, Cell, Certificate, CertifyOptions, Circuit, Comparison, Compensated, Constraint,
    ConvexError, ConvexHull, Coordinate, Cost, CuttingError, Defect, Digit, Dyadic, DynamicIndex,
    Ellipsoid, Enclosure, Error, ExactError, Exit, FanOut, FileError, FileOptions, FileSummary,
    FileWriter, Formula, Halfspace, Hierarchy, Hit, Hyperplane, InclusionIndex, IndexFile,
    InstructionSet, LayerAudit, LayerCertificate, Layout, MAX_DIMENSION, MAX_LEAF_SIZE, MAX_POINTS,
    Max, Method, Min, Multilevel, MultilevelCost, MultilevelError, MultilevelOptions,
    MultilevelSubset, Neighbour, Partition, PartitionError, Partitioner, PartitionerError,
    PointIndex, PointIndexBuilder, Polygon, Polynomial, Polytope, PolytopeIndex, Purpose, Range,
    Ray, Relation, ReportingIndex, Sample, SegmentIndex, SegmentQuery, Semialgebraic, Semigroup,
    ShapeError, Sign, Simplex, Solution, SpanningTree, StabbingIndex, Structure, Subset,
    TradeOffIndex, Tree, TreeError, TriangleHit, TriangleIndex, Triangulation, Weight, Weighted,
    WeightedMultilevel, disk, extreme_points, extreme_points_with, globe, probe,
};
pub use slantwise_index::{Construction, LeafTables, TableError, Tabled};
#[cfg(feature = "query")]
pub use slantwise_query as query;
pub use slantwise_stream as stream;
