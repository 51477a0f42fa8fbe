//! The values of one Parquet column, spelt as a text file would have them.

use chrono::DateTime;
use parquet::basic::{ConvertedType, LogicalType, TimeUnit, Type};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::errors::{ParquetError, Result};
use parquet::schema::types::{ColumnDescPtr, ColumnDescriptor};

use crate::number::with_spelling;

const BATCH: usize = 4096;

/// What the integers or bytes of a column stand for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Meaning {
    Plain,
    Unsigned,
    /// With this many decimal places.
    Decimal(usize),
    Date,
    /// Since 1970, in units of this many nanoseconds.
    Timestamp(i128),
}

fn meaning(column: &ColumnDescriptor) -> Meaning {
    use ConvertedType as C;
    match (column.logical_type_ref(), column.converted_type()) {
        (Some(LogicalType::Timestamp(time)), _) if time.unit == TimeUnit::NANOS => {
            Meaning::Timestamp(1)
        }
        (_, C::TIMESTAMP_MICROS) => Meaning::Timestamp(1000),
        (_, C::TIMESTAMP_MILLIS) => Meaning::Timestamp(1_000_000),
        (_, C::DATE) => Meaning::Date,
        (_, C::DECIMAL) => Meaning::Decimal(column.type_scale().clamp(0, 1000) as usize),
        (_, C::UINT_8 | C::UINT_16 | C::UINT_32 | C::UINT_64) => Meaning::Unsigned,
        _ => Meaning::Plain,
    }
}

pub(super) fn is_numeric(column: &ColumnDescriptor) -> bool {
    match meaning(column) {
        Meaning::Plain => {
            matches!(column.physical_type(), Type::INT32 | Type::INT64 | Type::FLOAT | Type::DOUBLE)
        }
        Meaning::Unsigned | Meaning::Decimal(_) => true,
        Meaning::Date | Meaning::Timestamp(_) => false,
    }
}

pub(super) struct Cursor {
    reader: ColumnReader,
    column: ColumnDescPtr,
    batch: Batch,
    /// The current value of the batch.
    at: usize,
}

/// The next few thousand values, end to end. A null is empty.
#[derive(Default)]
struct Batch {
    bytes: Vec<u8>,
    /// Where each value starts, and where the last ends.
    bounds: Vec<usize>,
}

impl Cursor {
    pub(super) fn new(reader: ColumnReader, column: ColumnDescPtr) -> Self {
        Self { reader, column, batch: Batch::default(), at: 0 }
    }

    pub(super) fn value(&self) -> &[u8] {
        match self.batch.bounds.get(self.at..self.at + 2) {
            Some(&[start, end]) => &self.batch.bytes[start..end],
            _ => &[],
        }
    }

    pub(super) fn advance(&mut self) -> Result<()> {
        self.at += 1;
        if self.at + 1 < self.batch.bounds.len() {
            return Ok(());
        }
        self.at = 0;
        let (meaning, present) = (meaning(&self.column), self.column.max_def_level());
        let integer = |signed: i128, unsigned: i128, out: &mut Vec<u8>| {
            spell(if meaning == Meaning::Unsigned { unsigned } else { signed }, meaning, out);
        };
        let float =
            |value, out: &mut Vec<u8>| with_spelling(value, |text| out.extend(text.as_bytes()));
        let bytes = |bytes: &[u8], out: &mut Vec<u8>| match (meaning, bytes) {
            (Meaning::Decimal(_), [first, rest @ ..]) => {
                let shift_in = |value: i128, &byte: &u8| {
                    value.checked_mul(256).map(|high| high + i128::from(byte))
                };
                match rest.iter().try_fold(i128::from(*first as i8), shift_in) {
                    Some(value) => spell(value, meaning, out),
                    None => out.extend(b"over 38 digits"),
                }
            }
            _ => out.extend(bytes),
        };
        let batch = &mut self.batch;
        match &mut self.reader {
            ColumnReader::BoolColumnReader(reader) => {
                batch.read(reader, present, &|value, out| out.extend(value.to_string().bytes()))
            }
            ColumnReader::Int32ColumnReader(reader) => {
                batch.read(reader, present, &|&value, out| {
                    integer(value.into(), (value as u32).into(), out)
                })
            }
            ColumnReader::Int64ColumnReader(reader) => {
                batch.read(reader, present, &|&value, out| {
                    integer(value.into(), (value as u64).into(), out)
                })
            }
            ColumnReader::Int96ColumnReader(reader) => batch.read(reader, present, &|time, out| {
                spell(time.to_nanos().into(), Meaning::Timestamp(1), out)
            }),
            ColumnReader::FloatColumnReader(reader) => {
                batch.read(reader, present, &|&value, out| float(value.into(), out))
            }
            ColumnReader::DoubleColumnReader(reader) => {
                batch.read(reader, present, &|&value, out| float(value, out))
            }
            ColumnReader::ByteArrayColumnReader(reader) => {
                batch.read(reader, present, &|value, out| bytes(value.data(), out))
            }
            ColumnReader::FixedLenByteArrayColumnReader(reader) => {
                batch.read(reader, present, &|value, out| match meaning {
                    Meaning::Decimal(_) => bytes(value.data(), out),
                    // Such as a UUID or a 16-bit float, whose bytes could pass for digits.
                    _ => {
                        out.extend(b"0x");
                        out.extend(
                            value.data().iter().flat_map(|byte| format!("{byte:02x}").into_bytes()),
                        );
                    }
                })
            }
        }
    }
}

impl Batch {
    /// Replaces the values by the next ones. `present` is the definition level of one that is not null.
    fn read<T: DataType>(
        &mut self,
        reader: &mut ColumnReaderImpl<T>,
        present: i16,
        spell: &dyn Fn(&T::T, &mut Vec<u8>),
    ) -> Result<()> {
        self.bytes.clear();
        self.bounds.clear();
        let (mut levels, mut values) = (Vec::new(), Vec::new());
        let (rows, ..) = reader.read_records(BATCH, Some(&mut levels), None, &mut values)?;
        if rows == 0 {
            return Err(ParquetError::EOF("a column has too few values".into()));
        }
        levels.resize(rows, present);
        let mut values = values.iter();
        self.bounds.push(0);
        for level in levels {
            if level == present
                && let Some(value) = values.next()
            {
                spell(value, &mut self.bytes);
            }
            self.bounds.push(self.bytes.len());
        }
        Ok(())
    }
}

fn spell(value: i128, meaning: Meaning, out: &mut Vec<u8>) {
    const BILLION: i128 = 1_000_000_000;
    let moment = |nanoseconds: i128| {
        DateTime::from_timestamp(
            nanoseconds.div_euclid(BILLION).try_into().ok()?,
            nanoseconds.rem_euclid(BILLION) as u32,
        )
    };
    let text = match meaning {
        Meaning::Decimal(places) if places > 0 => {
            let digits = format!("{:0width$}", value.unsigned_abs(), width = places + 1);
            let (whole, fraction) = digits.split_at(digits.len() - places);
            Some(format!("{}{whole}.{fraction}", if value < 0 { "-" } else { "" }))
        }
        Meaning::Date => {
            moment(value * 86_400 * BILLION).map(|moment| moment.date_naive().to_string())
        }
        Meaning::Timestamp(unit) => {
            moment(value * unit).map(|moment| moment.naive_utc().to_string())
        }
        _ => None,
    };
    let mut digits = itoa::Buffer::new();
    out.extend(text.as_deref().unwrap_or_else(|| digits.format(value)).as_bytes());
}
