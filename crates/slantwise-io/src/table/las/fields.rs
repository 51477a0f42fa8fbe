//! Where each attribute lies in a point record.

use laz::DecompressionSelection as Layers;

use crate::binary::at;
use crate::table::Kind;
use crate::table::block::Value;
use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq)]
enum Type {
    /// So many bits of a byte, from a first one.
    Bits(u8, u8),
    Unsigned(usize),
    Signed(usize),
    Single,
    Double,
}

use Type::{Bits, Double, Signed, Single, Unsigned};

impl Type {
    fn size(self) -> usize {
        match self {
            Bits(..) => 1,
            Unsigned(size) | Signed(size) => size,
            Single => 4,
            Double => 8,
        }
    }

    #[inline]
    fn read(self, bytes: &[u8], offset: usize) -> Value<'static> {
        Value::Integer(match self {
            Bits(first, count) => (bytes[offset] >> first & ((1 << count) - 1)).into(),
            Unsigned(1) => bytes[offset].into(),
            Unsigned(2) => u16::from_le_bytes(at(bytes, offset)).into(),
            Unsigned(4) => u32::from_le_bytes(at(bytes, offset)).into(),
            Unsigned(_) => u64::from_le_bytes(at(bytes, offset)).into(),
            Signed(1) => (bytes[offset] as i8).into(),
            Signed(2) => i16::from_le_bytes(at(bytes, offset)).into(),
            Signed(4) => i32::from_le_bytes(at(bytes, offset)).into(),
            Signed(_) => i64::from_le_bytes(at(bytes, offset)).into(),
            Single => return Value::Float(f32::from_le_bytes(at(bytes, offset)).into()),
            Double => return Value::Float(f64::from_le_bytes(at(bytes, offset))),
        })
    }
}

pub(super) struct Field {
    pub(super) name: String,
    /// The layer that LAZ keeps it in.
    pub(super) layer: u32,
    offset: usize,
    of: Type,
    /// The scale and the offset.
    transform: Option<(f64, f64)>,
    /// The stored value that stands for none.
    no_data: Option<Value<'static>>,
}

impl Field {
    pub(super) fn kind(&self) -> Kind {
        if self.transform.is_some() || matches!(self.of, Single | Double) {
            Kind::Float
        } else {
            Kind::Integer
        }
    }

    #[inline]
    pub(super) fn read(&self, point: &[u8]) -> Value<'static> {
        match (self.of.read(point, self.offset), self.transform) {
            (value, _) if self.no_data.as_ref() == Some(&value) => Value::Missing,
            (Value::Integer(stored), Some((scale, offset))) => Value::Float(
                i64::try_from(stored).map_or(stored as f64, |small| small as f64) * scale + offset,
            ),
            (Value::Float(stored), Some((scale, offset))) => Value::Float(stored * scale + offset),
            (value, _) => value,
        }
    }
}

/// Fields that follow one another.
#[derive(Default)]
struct Fields {
    all: Vec<Field>,
    end: usize,
}

impl Fields {
    fn add(&mut self, name: &str, of: Type, layer: u32) -> &mut Field {
        let (name, offset) = (name.to_owned(), self.end);
        self.end +=
            if matches!(of, Bits(first, count) if first + count < 8) { 0 } else { of.size() };
        self.all.push(Field { name, layer, offset, of, transform: None, no_data: None });
        let last = self.all.len() - 1;
        &mut self.all[last]
    }

    fn bits(&mut self, layer: u32, parts: &[(&str, u8)]) {
        parts.iter().fold(0, |first, &(name, count)| {
            self.add(name, Bits(first, count), layer);
            first + count
        });
    }
}

/// The fields of a point data record `format`, then those that an Extra Bytes record describes.
pub(super) fn of(header: &las::raw::Header, format: u8, extra: &[u8]) -> Result<Vec<Field>> {
    let mut fields = Fields::default();
    fields.add("x", Signed(4), 0).transform = Some((header.x_scale_factor, header.x_offset));
    fields.add("y", Signed(4), 0).transform = Some((header.y_scale_factor, header.y_offset));
    fields.add("z", Signed(4), Layers::Z).transform =
        Some((header.z_scale_factor, header.z_offset));
    let is_usable = |(scale, offset): (f64, f64)| scale.is_normal() && offset.is_finite();
    if !fields.all.iter().filter_map(|field| field.transform).all(is_usable) {
        return Err(Error::syntax("the header's scale or offset is zero or not a number"));
    }
    fields.add("intensity", Unsigned(2), Layers::INTENSITY);
    let scan = [("scan_direction_flag", 1), ("edge_of_flight_line", 1)];
    let flags = [("synthetic", 1), ("key_point", 1), ("withheld", 1)];
    if format < 6 {
        fields.bits(0, &[&[("return_number", 3), ("number_of_returns", 3)], &scan[..]].concat());
        fields.bits(0, &[&[("classification", 5)], &flags[..]].concat());
        fields.add("scan_angle", Signed(1), 0);
        fields.add("user_data", Unsigned(1), 0);
    } else {
        fields.bits(0, &[("return_number", 4), ("number_of_returns", 4)]);
        fields.bits(
            Layers::FLAGS,
            &[&flags[..], &[("overlap", 1), ("scanner_channel", 2)], &scan].concat(),
        );
        fields.add("classification", Unsigned(1), Layers::CLASSIFICATION);
        fields.add("user_data", Unsigned(1), Layers::USER_DATA);
        fields.add("scan_angle", Signed(2), Layers::SCAN_ANGLE).transform = Some((0.006, 0.0));
    }
    fields.add("point_source_id", Unsigned(2), Layers::POINT_SOURCE_ID);
    if !matches!(format, 0 | 2) {
        fields.add("gps_time", Double, Layers::GPS_TIME);
    }
    if matches!(format, 2 | 3 | 5 | 7 | 8 | 10) {
        for name in ["red", "green", "blue"] {
            fields.add(name, Unsigned(2), Layers::RGB);
        }
    }
    if matches!(format, 8 | 10) {
        fields.add("nir", Unsigned(2), Layers::NIR);
    }
    // A wave packet only points into the waveforms.
    fields.end += if matches!(format, 4 | 5 | 9 | 10) { 29 } else { 0 };
    let length = usize::from(header.point_data_record_length);
    // Some writers drop the extra bytes and keep their description.
    if fields.end < length {
        extra.chunks_exact(192).try_for_each(|descriptor| add_extra(&mut fields, descriptor))?;
    }
    if fields.end > length {
        return Err(Error::syntax(format!(
            "a point needs {} bytes, but the header gives it {length}",
            fields.end
        )));
    }
    Ok(fields.all)
}

fn add_extra(fields: &mut Fields, descriptor: &[u8]) -> Result<()> {
    let (code, options) = (usize::from(descriptor[2]), descriptor[3]);
    let (of, count) = match code {
        0 => {
            fields.end += usize::from(options);
            return Ok(());
        }
        1..=30 => {
            let integers = [1, 2, 4, 8].map(|size| [Unsigned(size), Signed(size)]);
            let mut types = integers.as_flattened().iter().chain(&[Single, Double]);
            (types.nth((code - 1) % 10).copied().unwrap_or(Double), code.div_ceil(10))
        }
        _ => return Err(Error::syntax(format!("extra bytes have the unknown type {code}"))),
    };
    let name = super::text(&descriptor[4..36]);
    for part in 0..count {
        let name = if count > 1 { format!("{name}_{part}") } else { name.clone() };
        let is_taken = fields.all.iter().any(|field| field.name == name);
        let name = if is_taken { format!("extra.{name}") } else { name };
        let field = fields.add(&name, of, Layers::ALL_EXTRA_BYTES);
        let number = |bit: u8, offset: usize| {
            (options & bit != 0).then(|| f64::from_le_bytes(at(descriptor, offset + 8 * part)))
        };
        let (scale, offset) = (number(8, 112), number(16, 136));
        field.transform = scale.or(offset).map(|_| (scale.unwrap_or(1.0), offset.unwrap_or(0.0)));
        let widened = match of {
            Unsigned(_) => Unsigned(8),
            Signed(_) => Signed(8),
            _ => Double,
        };
        field.no_data = (options & 1 != 0).then(|| widened.read(descriptor, 40 + 8 * part));
    }
    Ok(())
}
