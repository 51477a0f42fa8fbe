//! The sizes past which an input is refused with [`Cause::Limit`](crate::Cause::Limit).

use slantwise_exact::Polynomial;

/// Bytes in one line, one record, one quoted field or one GeoJSON feature.
pub const RECORD_BYTES: usize = 256 << 20;

/// Fields in one record.
pub const FIELDS: usize = 1 << 16;

/// Bytes in the definition of a coordinate system.
pub const CRS_BYTES: usize = 1 << 20;

/// Levels of nesting in an expression, in WKT or in JSON.
pub const NESTING: usize = 100;

/// Numbers, names and operators in one expression.
pub const EXPRESSION_TOKENS: usize = 1_000_000;

/// The exponent after `^`.
pub const EXPONENT: usize = 64;

/// Bits in a coefficient of an expression that has been multiplied out.
pub const COEFFICIENT_BITS: usize = Polynomial::MAX_BITS;

/// The degree of a side of a comparison.
pub const DEGREE: usize = Polynomial::MAX_DEGREE;

/// Distinct names, products and bracketed sums in one comparison.
pub const TERMS: usize = Polynomial::MAX_TERMS;
