//! The sizes past which an input is refused with [`Cause::Limit`](crate::Cause::Limit).

use slantwise_exact::Polynomial;

use crate::{Error, Result};

/// Bytes in one line, one record, one quoted field, one feature or one chunk of LAZ.
pub const RECORD_BYTES: usize = 256 << 20;

/// Bytes that one batch of an Arrow file unpacks to, and values in one of its arrays.
pub const BATCH_BYTES: usize = i32::MAX as usize;

/// Bytes in one point of a LAZ file.
pub const LAZ_POINT_BYTES: usize = 4096;

/// Files in a folder or an archive.
pub const FILES: usize = 1 << 20;

/// Mebibytes that one member of an archive unpacks to, or that are copied from a stream to a
/// temporary file for a format that cannot be read in order.
pub const UNPACKED_MIB: usize = 64 << 10;

/// How many times its packed size a member or such a copy may be, once it is past [`SMALL_MIB`].
pub const UNPACKING_RATIO: usize = 500;

/// Mebibytes that anything may unpack to.
pub const SMALL_MIB: usize = 64;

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

pub(crate) fn check_unpacked(size: u64, packed: u64) -> Result<()> {
    if size > (UNPACKED_MIB as u64) << 20 {
        return Err(Error::limit(UNPACKED_MIB, "MiB unpacked"));
    }
    if size > packed.saturating_mul(UNPACKING_RATIO as u64).max((SMALL_MIB as u64) << 20) {
        return Err(Error::limit(UNPACKING_RATIO, "bytes unpacked from each byte"));
    }
    Ok(())
}
