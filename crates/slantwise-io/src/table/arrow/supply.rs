//! Where Arrow's batches come from: a file, or a library that holds them in memory.

use arrow_array::{RecordBatch, RecordBatchReader};
use arrow_schema::SchemaRef;

use super::messages::{Encoded, Messages};
use crate::{Error, Result};

/// A batch in memory is cut into lots of so many records, so that all threads get some.
const LOT_RECORDS: usize = 1 << 16;

pub(super) enum Supply {
    File(Box<Messages>),
    /// With what is left of its latest batch.
    Memory(Box<dyn RecordBatchReader + Send>, Option<RecordBatch>),
}

/// Consecutive records.
pub(super) enum Lot {
    Encoded(Encoded),
    Decoded(RecordBatch),
}

impl Supply {
    pub(super) fn schema(&self) -> SchemaRef {
        match self {
            Self::File(messages) => messages.schema.clone(),
            Self::Memory(reader, _) => reader.schema(),
        }
    }

    pub(super) fn estimate(&self) -> Option<u64> {
        if let Self::File(messages) = self { messages.estimate } else { None }
    }

    pub(super) fn next(&mut self) -> Result<Option<Lot>> {
        let (reader, rest) = match self {
            Self::File(messages) => return Ok(messages.next()?.map(Lot::Encoded)),
            Self::Memory(reader, rest) => (reader, rest),
        };
        loop {
            if let Some(batch) = rest.take().filter(|batch| batch.num_rows() > 0) {
                let len = batch.num_rows().min(LOT_RECORDS);
                *rest = Some(batch.slice(len, batch.num_rows() - len));
                return Ok(Some(Lot::Decoded(batch.slice(0, len))));
            }
            let Some(batch) = reader.next() else { return Ok(None) };
            *rest = Some(batch.map_err(|error| Error::syntax(error.to_string()))?);
        }
    }
}

impl Lot {
    pub(super) fn len(&self) -> usize {
        match self {
            Self::Encoded(encoded) => encoded.len,
            Self::Decoded(batch) => batch.num_rows(),
        }
    }

    /// Only these fields, which are in rising order.
    pub(super) fn decode(&self, fields: &[usize]) -> Result<RecordBatch> {
        match self {
            Self::Encoded(encoded) => encoded.decode(fields),
            Self::Decoded(batch) => {
                batch.project(fields).map_err(|error| Error::syntax(error.to_string()))
            }
        }
    }
}
