//! The values of one Parquet column, spelt as a text file would have them.

use chrono::DateTime;
use parquet::basic::{ConvertedType, LogicalType, TimeUnit, Type};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::errors::{ParquetError, Result};
use parquet::schema::types::{ColumnDescPtr, ColumnDescriptor};

use crate::format_number;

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
    /// The rest of the batch, last first, ending with the current value. A null is empty.
    values: Vec<Vec<u8>>,
}

impl Cursor {
    pub(super) fn new(reader: ColumnReader, column: ColumnDescPtr) -> Self {
        Self { reader, column, values: Vec::new() }
    }

    pub(super) fn value(&self) -> &[u8] {
        self.values.last().map_or(&[], Vec::as_slice)
    }

    pub(super) fn advance(&mut self) -> Result<()> {
        self.values.pop();
        if !self.values.is_empty() {
            return Ok(());
        }
        let (meaning, present) = (meaning(&self.column), self.column.max_def_level());
        let integer = |signed: i128, unsigned: i128| {
            spell(if meaning == Meaning::Unsigned { unsigned } else { signed }, meaning)
        };
        let bytes = |bytes: &[u8]| match (meaning, bytes) {
            (Meaning::Decimal(_), [first, rest @ ..]) => {
                let shift_in = |value: i128, &byte: &u8| {
                    value.checked_mul(256).map(|high| high + i128::from(byte))
                };
                let value = rest.iter().try_fold(i128::from(*first as i8), shift_in);
                value.map_or_else(|| b"over 38 digits".to_vec(), |value| spell(value, meaning))
            }
            _ => bytes.to_vec(),
        };
        self.values = match &mut self.reader {
            ColumnReader::BoolColumnReader(reader) => {
                batch(reader, present, &|value| value.to_string().into())
            }
            ColumnReader::Int32ColumnReader(reader) => {
                batch(reader, present, &|&value| integer(value.into(), (value as u32).into()))
            }
            ColumnReader::Int64ColumnReader(reader) => {
                batch(reader, present, &|&value| integer(value.into(), (value as u64).into()))
            }
            ColumnReader::Int96ColumnReader(reader) => {
                batch(reader, present, &|time| spell(time.to_nanos().into(), Meaning::Timestamp(1)))
            }
            ColumnReader::FloatColumnReader(reader) => {
                batch(reader, present, &|&value| format_number(value.into()).into())
            }
            ColumnReader::DoubleColumnReader(reader) => {
                batch(reader, present, &|&value| format_number(value).into())
            }
            ColumnReader::ByteArrayColumnReader(reader) => {
                batch(reader, present, &|value| bytes(value.data()))
            }
            ColumnReader::FixedLenByteArrayColumnReader(reader) => {
                batch(reader, present, &|value| match meaning {
                    Meaning::Decimal(_) => bytes(value.data()),
                    // Such as a UUID or a 16-bit float, whose bytes could pass for digits.
                    _ => value
                        .data()
                        .iter()
                        .fold("0x".to_owned(), |hex, byte| format!("{hex}{byte:02x}"))
                        .into(),
                })
            }
        }?;
        Ok(())
    }
}

/// The next values, last first. `present` is the definition level of one that is not null.
fn batch<T: DataType>(
    reader: &mut ColumnReaderImpl<T>,
    present: i16,
    spell: &dyn Fn(&T::T) -> Vec<u8>,
) -> Result<Vec<Vec<u8>>> {
    let (mut levels, mut values) = (Vec::new(), Vec::new());
    let (rows, ..) = reader.read_records(BATCH, Some(&mut levels), None, &mut values)?;
    if rows == 0 {
        return Err(ParquetError::EOF("a column has too few values".into()));
    }
    levels.resize(rows, present);
    let value = |&level: &i16| {
        if level == present {
            values.pop().as_ref().map(spell).unwrap_or_default()
        } else {
            Vec::new()
        }
    };
    Ok(levels.iter().rev().map(value).collect())
}

fn spell(value: i128, meaning: Meaning) -> Vec<u8> {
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
    text.unwrap_or_else(|| value.to_string()).into()
}
