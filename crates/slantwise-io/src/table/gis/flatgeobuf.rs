//! FlatGeobuf, version 3. Its features are streamed in the order of the file, and its index skipped.

use flatgeobuf::packed_r_tree::PackedRTree;
use flatgeobuf::{
    ColumnType, GeometryType, size_prefixed_root_as_feature, size_prefixed_root_as_header,
};

use crate::binary::{Input, at, damaged};
use crate::error::excerpt;
use crate::geometry::{Builder, Position};
use crate::table::{Column, Kind, Opened, Record, Rows};
use crate::{Crs, Error, Result, Source};

pub(in crate::table) fn open(source: Source) -> Result<Opened> {
    let (mut input, mut buffer) = (Input::new(source.bytes, 0), Vec::new());
    let version = input.array::<8>()?[3];
    if version > 3 {
        return Err(Error::unsupported(format!("this is FlatGeobuf of version {version}, not 3")));
    }
    read_table(&mut input, &mut buffer)?;
    let header = size_prefixed_root_as_header(&buffer).map_err(|error| invalid(8, error))?;
    let (mut columns, mut properties) = (Vec::new(), Vec::new());
    for column in header.columns().into_iter().flatten() {
        let kind = match column.type_() {
            ColumnType::Binary => None,
            ColumnType::Bool => Some(Kind::Boolean),
            ColumnType::Float | ColumnType::Double => Some(Kind::Float),
            ColumnType::String | ColumnType::Json => Some(Kind::Text),
            ColumnType::DateTime => Some(Kind::Timestamp),
            known if known.0 <= ColumnType::ULong.0 => Some(Kind::Integer),
            _ => return Err(damaged(8, format!("{} has an unknown type", excerpt(column.name())))),
        };
        properties.push((column.type_(), kind.map(|_| columns.len())));
        columns
            .extend(kind.map(|kind| Column::typed(column.name(), kind, &source.context.options)));
    }
    let crs = header.crs().and_then(|crs| {
        let number = (crs.code() != 0).then(|| crs.code().to_string());
        let code = number.as_deref().or(crs.code_string());
        Crs::from_parts(code.map(|code| (crs.org().unwrap_or("EPSG"), code)), crs.wkt())
    });
    let (count, node_size) = (header.features_count(), header.index_node_size());
    if count > 0 && node_size > 0 {
        let leaves = usize::try_from(count).ok().filter(|&n| n < usize::MAX / 256 && node_size > 1);
        let leaves = leaves.ok_or_else(|| damaged(8, "the size of its index is impossible"))?;
        input.skip(PackedRTree::index_size(leaves, node_size) as u64)?;
    }
    let features = Features {
        input,
        geometry_type: header.geometry_type(),
        count: (count > 0).then_some(count),
        read: 0,
        used: vec![true; columns.len()],
        properties,
        buffer: Vec::new(),
    };
    super::opened(features, columns, crs)
}

/// A flat buffer, with the size that precedes it.
fn read_table(input: &mut Input, buffer: &mut Vec<u8>) -> Result<()> {
    let size = input.array()?;
    buffer.clear();
    buffer.extend(size);
    input.record(u32::from_le_bytes(size).into(), buffer)
}

fn invalid(offset: u64, error: impl ToString) -> Error {
    damaged(offset, error.to_string().lines().next().unwrap_or_default())
}

struct Features {
    input: Input,
    geometry_type: GeometryType,
    /// A writer that streams does not know it.
    count: Option<u64>,
    read: u64,
    /// The type of each property, and its column if it has one.
    properties: Vec<(ColumnType, Option<usize>)>,
    used: Vec<bool>,
    buffer: Vec<u8>,
}

impl Rows for Features {
    fn next(&mut self, record: &mut Record) -> Result<bool> {
        let (start, is_complete) =
            (self.input.offset(), self.count.map(|count| self.read >= count));
        match (is_complete, self.input.is_at_end()?) {
            (None | Some(true), true) => return Ok(false),
            (Some(true), false) => {
                return Err(damaged(start, "it has more features than it declares"));
            }
            _ => self.read += 1,
        }
        read_table(&mut self.input, &mut self.buffer)?;
        let feature =
            size_prefixed_root_as_feature(&self.buffer).map_err(|error| invalid(start, error))?;
        if feature.columns().is_some_and(|columns| !columns.is_empty()) {
            return Err(Error::unsupported("a feature has columns of its own"));
        }
        let properties = feature.properties().map_or(&[][..], |bytes| bytes.bytes());
        self.fill(properties, record)
            .ok_or_else(|| damaged(start, "the properties are malformed"))?;
        let mut parts = Parts { builder: Builder::default(), budget: self.buffer.len(), start };
        if let Some(geometry) = feature.geometry() {
            parts.add(geometry, self.geometry_type)?;
        }
        record.geometry = Some(parts.builder.finish());
        Ok(true)
    }

    fn restrict(&mut self, is_used: &dyn Fn(usize) -> bool) {
        self.used = (0..self.used.len()).map(is_used).collect();
    }

    fn expected_records(&self) -> Option<u64> {
        self.count
    }
}

impl Features {
    /// Each property that is not null is the number of its column, and then its value.
    fn fill(&self, mut bytes: &[u8], record: &mut Record) -> Option<()> {
        record.spans.resize(self.used.len(), (0, 0));
        // Some writers pad the properties with a byte.
        while bytes.len() > 1 {
            let number = u16::from_le_bytes(at(bytes.split_off(..2)?, 0));
            let &(kind, column) = self.properties.get(usize::from(number))?;
            let size = match kind {
                ColumnType::Byte | ColumnType::UByte | ColumnType::Bool => 1,
                ColumnType::Short | ColumnType::UShort => 2,
                ColumnType::Int | ColumnType::UInt | ColumnType::Float => 4,
                ColumnType::Long | ColumnType::ULong | ColumnType::Double => 8,
                _ => u32::from_le_bytes(at(bytes.split_off(..4)?, 0)) as usize,
            };
            let value = bytes.split_off(..size)?;
            let Some(column) = column.filter(|&column| self.used[column]) else { continue };
            let unsigned = || value.iter().rfold(0, |sum, &byte| sum << 8 | u64::from(byte));
            match kind {
                ColumnType::Bool => record.push(if value[0] == 0 { "false" } else { "true" }),
                ColumnType::Float => record.push_float(f32::from_le_bytes(at(value, 0)).into()),
                ColumnType::Double => record.push_float(f64::from_le_bytes(at(value, 0))),
                ColumnType::Byte | ColumnType::Short | ColumnType::Int | ColumnType::Long => {
                    let spare = 64 - 8 * size;
                    record.push(itoa::Buffer::new().format((unsigned() << spare) as i64 >> spare));
                }
                ColumnType::UByte | ColumnType::UShort | ColumnType::UInt | ColumnType::ULong => {
                    record.push(itoa::Buffer::new().format(unsigned()));
                }
                ColumnType::DateTime => {
                    record.push(&str::from_utf8(value).ok()?.replacen('T', " ", 1))
                }
                _ => record.push(crate::text::trim(str::from_utf8(value).ok()?)),
            }
            record.spans.swap_remove(column);
        }
        Some(())
    }
}

struct Parts {
    builder: Builder,
    /// The bytes of the feature that no part has claimed. Parts that share theirs would multiply.
    budget: usize,
    start: u64,
}

impl Parts {
    /// The verifier has limited the depth.
    fn add(&mut self, geometry: flatgeobuf::Geometry<'_>, declared: GeometryType) -> Result<()> {
        let start = self.start;
        let malformed = || damaged(start, "the geometry is malformed");
        let kind = if declared == GeometryType::Unknown { geometry.type_() } else { declared };
        let (xy, z) = (geometry.xy().unwrap_or_default(), geometry.z().filter(|z| !z.is_empty()));
        let (count, ends) = (xy.len() / 2, geometry.ends().unwrap_or_default());
        self.budget =
            self.budget.checked_sub(8 * xy.len() + 4 * ends.len()).ok_or_else(malformed)?;
        if xy.len() % 2 != 0 || z.is_some_and(|z| z.len() != count) {
            return Err(malformed());
        }
        let builder = &mut self.builder;
        let mut position = |at: usize| {
            let numbers = [xy.get(2 * at), xy.get(2 * at + 1), z.map_or(0.0, |z| z.get(at))];
            builder.position(&numbers[..2 + usize::from(z.is_some())], false)
        };
        let (mut paths, mut first) = (Vec::<Vec<Position>>::new(), 0);
        for end in ends.iter().map(|end| end as usize).chain(ends.is_empty().then_some(count)) {
            if !(first..=count).contains(&end) {
                return Err(malformed());
            }
            paths.push((first..end).map(&mut position).collect::<Result<_>>()?);
            first = end;
        }
        match kind {
            _ if first != count => return Err(malformed()),
            GeometryType::Point | GeometryType::MultiPoint => {
                builder.points(paths.into_iter().flatten())
            }
            GeometryType::LineString | GeometryType::MultiLineString => {
                paths.into_iter().for_each(|line| builder.line(line));
            }
            GeometryType::Polygon | GeometryType::Triangle => builder.polygon(paths),
            GeometryType::TIN => paths.into_iter().for_each(|ring| builder.polygon(vec![ring])),
            GeometryType::MultiPolygon | GeometryType::GeometryCollection if count == 0 => {
                let is_mixed = kind == GeometryType::GeometryCollection;
                let of_parts = if is_mixed { GeometryType::Unknown } else { GeometryType::Polygon };
                geometry
                    .parts()
                    .into_iter()
                    .flatten()
                    .try_for_each(|part| self.add(part, of_parts))?;
            }
            other => {
                return Err(Error::value(format!(
                    "{other:?} is not a point, line string or polygon"
                )));
            }
        }
        Ok(())
    }
}
