//! Tests of the test tools: a fault here would hide faults everywhere else.

mod conformance;
mod generators;
mod oracle;
#[cfg(feature = "geometry")]
mod ranges;
