//! What the values of a Parquet column stand for, as numbers and as text.

use std::fmt::Write;

use parquet::basic::{ConvertedType, LogicalType, TimeUnit, Type};
use parquet::data_type::{ByteArray, FixedLenByteArray, Int96};
use parquet::schema::types::ColumnDescriptor;

use crate::Decimal;
use crate::number::{self, EXACT_INTEGERS, with_spelling};
use crate::table::{Column, Kind, typed};

/// Stands for a number that only the general reader may judge.
pub(super) const UNUSUAL: f64 = f64::INFINITY;

/// The widest decimal that is spelt: 256 bits.
const DECIMAL_BYTES: usize = 32;

/// What the integers or bytes of a column stand for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Meaning {
    Plain,
    Unsigned,
    /// With this many decimal places.
    Decimal(usize),
    Half,
    Date,
    /// Since midnight, in units of which a second has so many.
    Time(u64),
    /// Since 1970, in units of this many nanoseconds.
    Timestamp(i128),
    /// A string, in which a number has this decimal mark.
    Text(Decimal),
}

impl Meaning {
    pub(super) fn of(column: &ColumnDescriptor, mark: Option<Decimal>) -> Self {
        use ConvertedType as C;
        match (column.logical_type_ref(), column.converted_type()) {
            (Some(LogicalType::Timestamp(time)), _) if time.unit == TimeUnit::NANOS => {
                Self::Timestamp(1)
            }
            (Some(LogicalType::Time(time)), _) if time.unit == TimeUnit::NANOS => {
                Self::Time(1_000_000_000)
            }
            (Some(LogicalType::Float16), _) => Self::Half,
            (_, C::TIMESTAMP_MICROS) => Self::Timestamp(1000),
            (_, C::TIMESTAMP_MILLIS) => Self::Timestamp(1_000_000),
            (_, C::TIME_MICROS) => Self::Time(1_000_000),
            (_, C::TIME_MILLIS) => Self::Time(1000),
            (_, C::DATE) => Self::Date,
            (_, C::DECIMAL) => Self::Decimal(column.type_scale().clamp(0, 1000) as usize),
            (_, C::UINT_8 | C::UINT_16 | C::UINT_32 | C::UINT_64) => Self::Unsigned,
            _ if column.physical_type() == Type::INT96 => Self::Timestamp(1),
            _ if column.physical_type() == Type::BYTE_ARRAY => {
                Self::Text(mark.unwrap_or(Decimal::Point))
            }
            _ => Self::Plain,
        }
    }

    pub(super) fn column(self, leaf: &ColumnDescriptor) -> Column {
        let kind = match (self, leaf.physical_type()) {
            (Self::Plain, Type::INT32 | Type::INT64) | (Self::Unsigned | Self::Decimal(0), _) => {
                Kind::Integer
            }
            (Self::Plain, Type::FLOAT | Type::DOUBLE) | (Self::Half | Self::Decimal(_), _) => {
                Kind::Float
            }
            (Self::Plain, Type::BOOLEAN) => Kind::Boolean,
            (Self::Date, _) => Kind::Date,
            (Self::Timestamp(_), _) => Kind::Timestamp,
            (Self::Plain | Self::Time(_) | Self::Text(_), _) => Kind::Text,
        };
        let name = leaf.path().string();
        let numeric =
            matches!(kind, Kind::Integer | Kind::Float) && !name.starts_with("__index_level_");
        let mut column = Column { kind, ..Column::new(name, numeric) };
        match self {
            Self::Time(ticks) => column.ticks = Some(ticks),
            Self::Text(mark) => column.mark = Some(mark),
            _ => {}
        }
        column
    }
}

/// A physical type.
pub(super) trait Value: Sized {
    /// Appends it as a text file would have it.
    fn spell(&self, meaning: Meaning, out: &mut String);

    /// The number that its spelling is read as, or [`UNUSUAL`].
    fn number(&self, _meaning: Meaning) -> f64 {
        UNUSUAL
    }

    fn bytes(&self) -> &[u8] {
        &[]
    }

    fn as_doubles(_values: &[Self]) -> Option<&[f64]> {
        None
    }
}

impl Value for bool {
    fn spell(&self, _: Meaning, out: &mut String) {
        out.push_str(if *self { "true" } else { "false" });
    }

    fn number(&self, _: Meaning) -> f64 {
        f64::from(*self)
    }
}

impl Value for i32 {
    fn spell(&self, meaning: Meaning, out: &mut String) {
        widen(*self, meaning).spell(meaning, out);
    }

    fn number(&self, meaning: Meaning) -> f64 {
        widen(*self, meaning).number(meaning)
    }
}

fn widen(value: i32, meaning: Meaning) -> i64 {
    if meaning == Meaning::Unsigned { (value as u32).into() } else { value.into() }
}

impl Value for i64 {
    fn spell(&self, meaning: Meaning, out: &mut String) {
        let value =
            if meaning == Meaning::Unsigned { (*self as u64).into() } else { (*self).into() };
        spell_integer(value, meaning, out);
    }

    #[inline]
    fn number(&self, meaning: Meaning) -> f64 {
        let value = match meaning {
            Meaning::Plain | Meaning::Time(_) => *self as f64,
            Meaning::Unsigned => *self as u64 as f64,
            Meaning::Decimal(places) => number::quotient(self.unsigned_abs(), places)
                .unwrap_or(UNUSUAL)
                .copysign(*self as f64),
            _ => UNUSUAL,
        };
        if value.abs() < EXACT_INTEGERS { value } else { UNUSUAL }
    }
}

impl Value for Int96 {
    fn spell(&self, meaning: Meaning, out: &mut String) {
        const JULIAN_DAY_OF_1970: i128 = 2_440_588;
        let &[low, high, day] = self.data() else { return };
        let nanoseconds = (u64::from(high) << 32 | u64::from(low)) as i64;
        let days = i128::from(day as i32) - JULIAN_DAY_OF_1970;
        spell_integer(days * typed::DAY + i128::from(nanoseconds), meaning, out);
    }
}

impl Value for f32 {
    fn spell(&self, meaning: Meaning, out: &mut String) {
        f64::from(*self).spell(meaning, out);
    }

    fn number(&self, _: Meaning) -> f64 {
        (*self).into()
    }
}

impl Value for f64 {
    fn spell(&self, _: Meaning, out: &mut String) {
        with_spelling(*self, |digits| out.push_str(digits));
    }

    fn number(&self, _: Meaning) -> f64 {
        *self
    }

    fn as_doubles(values: &[Self]) -> Option<&[f64]> {
        Some(values)
    }
}

impl Value for ByteArray {
    fn spell(&self, meaning: Meaning, out: &mut String) {
        match (meaning, self.data()) {
            (Meaning::Decimal(places), bytes) => spell_decimal(bytes, places, out),
            (Meaning::Half, &[low, high]) => {
                typed::half(u16::from_le_bytes([low, high])).spell(meaning, out)
            }
            // The strict check is much the faster.
            (Meaning::Text(_), bytes) => match str::from_utf8(bytes) {
                Ok(text) => out.push_str(text),
                Err(_) => out.push_str(&String::from_utf8_lossy(bytes)),
            },
            // Such as a UUID, whose bytes could pass for digits.
            (_, bytes) => {
                out.push_str("0x");
                bytes.iter().for_each(|byte| _ = write!(out, "{byte:02x}"));
            }
        }
    }

    fn number(&self, meaning: Meaning) -> f64 {
        let number = match (meaning, self.data()) {
            (Meaning::Decimal(_), bytes) => small_integer(bytes).map(|value| value.number(meaning)),
            (Meaning::Half, &[low, high]) => Some(typed::half(u16::from_le_bytes([low, high]))),
            (Meaning::Text(mark), bytes) => {
                number::whole(bytes, if mark == Decimal::Comma { b',' } else { b'.' })
            }
            _ => None,
        };
        number.unwrap_or(UNUSUAL)
    }

    fn bytes(&self) -> &[u8] {
        self.data()
    }
}

impl Value for FixedLenByteArray {
    fn spell(&self, meaning: Meaning, out: &mut String) {
        ByteArray::spell(self, meaning, out);
    }

    fn number(&self, meaning: Meaning) -> f64 {
        ByteArray::number(self, meaning)
    }

    fn bytes(&self) -> &[u8] {
        self.data()
    }
}

fn spell_integer(value: i128, meaning: Meaning, out: &mut String) {
    let text = match meaning {
        Meaning::Decimal(places) => return spell_decimal(&value.to_be_bytes(), places, out),
        Meaning::Date => typed::date(value),
        Meaning::Time(ticks) => typed::time(value, ticks),
        Meaning::Timestamp(unit) => typed::timestamp(value * unit),
        _ => None,
    };
    out.push_str(text.as_deref().unwrap_or(itoa::Buffer::new().format(value)));
}

/// The value of bytes in two's complement, the highest first.
fn small_integer(bytes: &[u8]) -> Option<i64> {
    let (&first, rest) = bytes.split_first()?;
    let shift_in = |value: i64, &byte: &u8| Some(value.checked_mul(256)? + i64::from(byte));
    rest.iter().try_fold((first as i8).into(), shift_in)
}

/// Spells bytes in two's complement, the highest first, over a power of ten.
fn spell_decimal(bytes: &[u8], places: usize, out: &mut String) {
    let Some(&first) = bytes.first() else { return };
    let is_negative = first >= 0x80;
    // The complement of a negative number is its size less one.
    let size = bytes
        .iter()
        .map(|&byte| if is_negative { !byte } else { byte })
        .skip_while(|&byte| byte == 0);
    if size.clone().count() > DECIMAL_BYTES {
        return out.push_str("over 76 digits");
    }
    // In base 10^9, the lowest first.
    let mut groups = [0u64; 9];
    let mut multiply_add = |factor: u64, mut carry: u64| {
        for group in &mut groups {
            carry += *group * factor;
            (*group, carry) = (carry % 1_000_000_000, carry / 1_000_000_000);
        }
    };
    size.for_each(|byte| multiply_add(256, byte.into()));
    multiply_add(1, is_negative.into());
    let mut digits = String::new();
    groups
        .iter()
        .rev()
        .skip_while(|&&group| group == 0)
        .for_each(|group| _ = write!(digits, "{group:09}"));
    let digits = format!("{:0>width$}", digits.trim_start_matches('0'), width = places + 1);
    let (whole, fraction) = digits.split_at(digits.len() - places);
    let (sign, point) = (if is_negative { "-" } else { "" }, if places > 0 { "." } else { "" });
    out.extend([sign, whole, point, fraction]);
}
