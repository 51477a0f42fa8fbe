//! The values of an Arrow array, of every type that is one number or one text.

use arrow_array::cast::AsArray;
use arrow_array::types as t;
use arrow_array::{Array, ArrayRef, ArrowPrimitiveType, PrimitiveArray};
use arrow_schema::{DataType, TimeUnit};

use crate::table::Kind;
use crate::table::block::Value;
use crate::table::typed;
use crate::text::trim;

/// `None` for a type that makes no column.
pub(super) fn kind(of: &DataType) -> Option<Kind> {
    Some(match of {
        DataType::Boolean => Kind::Boolean,
        DataType::Decimal32(_, ..=0)
        | DataType::Decimal64(_, ..=0)
        | DataType::Decimal128(_, ..=0)
        | DataType::Decimal256(_, ..=0)
        | DataType::Duration(_) => Kind::Integer,
        _ if of.is_integer() => Kind::Integer,
        _ if of.is_numeric() => Kind::Float,
        DataType::Utf8 | DataType::LargeUtf8 | DataType::Utf8View => Kind::Text,
        DataType::Date32 | DataType::Date64 => Kind::Date,
        DataType::Timestamp(..) => Kind::Timestamp,
        DataType::Time32(_) | DataType::Time64(_) | DataType::Null => Kind::Unstated,
        DataType::Dictionary(_, values) => return kind(values),
        _ => return None,
    })
}

pub(super) fn per_second(unit: &TimeUnit) -> u64 {
    match unit {
        TimeUnit::Second => 1,
        TimeUnit::Millisecond => 1_000,
        TimeUnit::Microsecond => 1_000_000,
        TimeUnit::Nanosecond => 1_000_000_000,
    }
}

pub(super) trait Values: Send + Sync {
    fn get(&self, index: usize) -> Value<'_>;
}

struct Typed<A, F>(A, F);

impl<A: Array, F: Fn(&A, usize) -> Value<'_> + Send + Sync> Values for Typed<A, F> {
    fn get(&self, index: usize) -> Value<'_> {
        if self.0.is_null(index) { Value::Missing } else { self.1(&self.0, index) }
    }
}

fn boxed<A: Array + Clone + 'static>(
    array: &A,
    read: impl Fn(&A, usize) -> Value<'_> + Send + Sync + 'static,
) -> Box<dyn Values> {
    Box::new(Typed(array.clone(), read))
}

/// Reads the array as one of `T`, which may be another type of the same width.
fn primitive<T: ArrowPrimitiveType>(
    array: &dyn Array,
    read: impl Fn(T::Native) -> Value<'static> + Send + Sync + 'static,
) -> Box<dyn Values> {
    let data = array.to_data();
    let values =
        arrow_buffer::ScalarBuffer::new(data.buffers()[0].clone(), data.offset(), data.len());
    let array = PrimitiveArray::<T>::new(values, data.nulls().cloned());
    boxed(&array, move |array, index| read(array.values()[index]))
}

struct Dictionary(Box<dyn Values>, Box<dyn Values>);

impl Values for Dictionary {
    fn get(&self, index: usize) -> Value<'_> {
        match self.0.get(index) {
            Value::Integer(key) => self.1.get(key as usize),
            _ => Value::Missing,
        }
    }
}

/// Nothing but nulls.
pub(super) struct Nulls;

impl Values for Nulls {
    fn get(&self, _: usize) -> Value<'_> {
        Value::Missing
    }
}

pub(super) fn of(array: &ArrayRef) -> Box<dyn Values> {
    fn integer(integer: impl Into<i128>) -> Value<'static> {
        Value::Integer(integer.into())
    }
    let decimal = |digits: &dyn ToString, scale: i8| {
        Value::Text(typed::decimal(&digits.to_string(), scale.into()).into())
    };
    let spelt = |count: i64, text: Option<String>| {
        text.map_or(integer(count), |text| Value::Text(text.into()))
    };
    match *array.data_type() {
        DataType::Boolean => boxed(array.as_boolean(), |array, at| Value::Boolean(array.value(at))),
        DataType::Int8 => primitive::<t::Int8Type>(array, integer),
        DataType::Int16 => primitive::<t::Int16Type>(array, integer),
        DataType::Int32 => primitive::<t::Int32Type>(array, integer),
        DataType::Int64 | DataType::Duration(_) => primitive::<t::Int64Type>(array, integer),
        DataType::UInt8 => primitive::<t::UInt8Type>(array, integer),
        DataType::UInt16 => primitive::<t::UInt16Type>(array, integer),
        DataType::UInt32 => primitive::<t::UInt32Type>(array, integer),
        DataType::UInt64 => primitive::<t::UInt64Type>(array, integer),
        DataType::Float16 => primitive::<t::Float16Type>(array, |half| Value::Float(half.into())),
        DataType::Float32 => {
            primitive::<t::Float32Type>(array, |single| Value::Float(single.into()))
        }
        DataType::Float64 => primitive::<t::Float64Type>(array, Value::Float),
        DataType::Decimal32(_, scale) => {
            primitive::<t::Int32Type>(array, move |n| decimal(&n, scale))
        }
        DataType::Decimal64(_, scale) => {
            primitive::<t::Int64Type>(array, move |n| decimal(&n, scale))
        }
        DataType::Decimal128(_, scale) => {
            primitive::<t::Decimal128Type>(array, move |n| decimal(&n, scale))
        }
        DataType::Decimal256(_, scale) => {
            primitive::<t::Decimal256Type>(array, move |n| decimal(&n, scale))
        }
        DataType::Date32 => primitive::<t::Int32Type>(array, move |days| {
            spelt(days.into(), typed::date(days.into()))
        }),
        DataType::Date64 => primitive::<t::Int64Type>(array, move |count| {
            spelt(count, typed::date(count.div_euclid(86_400_000).into()))
        }),
        DataType::Timestamp(unit, _) => {
            let nanoseconds = i128::from(1_000_000_000 / per_second(&unit));
            primitive::<t::Int64Type>(array, move |count| {
                spelt(count, typed::timestamp(i128::from(count) * nanoseconds))
            })
        }
        DataType::Time32(unit) => primitive::<t::Int32Type>(array, move |count| {
            spelt(count.into(), typed::time(count.into(), per_second(&unit)))
        }),
        DataType::Time64(unit) => primitive::<t::Int64Type>(array, move |count| {
            spelt(count, typed::time(count.into(), per_second(&unit)))
        }),
        DataType::Utf8 => {
            boxed(array.as_string::<i32>(), |array, at| Value::Text(trim(array.value(at)).into()))
        }
        DataType::LargeUtf8 => {
            boxed(array.as_string::<i64>(), |array, at| Value::Text(trim(array.value(at)).into()))
        }
        DataType::Utf8View => {
            boxed(array.as_string_view(), |array, at| Value::Text(trim(array.value(at)).into()))
        }
        DataType::Dictionary(..) => {
            let dictionary = array.as_any_dictionary();
            let keys = arrow_array::make_array(dictionary.keys().to_data());
            Box::new(Dictionary(of(&keys), of(dictionary.values())))
        }
        _ => Box::new(Nulls),
    }
}
