//! Point clouds in LAS 1.0 to 1.4, and in LAZ. A COPC file is LAZ whose chunks form an octree.

mod chunks;
mod fields;

use std::collections::HashMap;
use std::sync::Arc;

use self::chunks::{Chunk, Codec};
use self::fields::Field;
use super::block::{Block, BlockRows, Blocks, Packed, Used, Value};
use super::{Column, Opened, Space};
use crate::binary::{Input, at, cut_short, damaged};
use crate::{Crs, Error, Result, Source, limits};

const EXTRA_BYTES: (&str, u16) = ("LASF_Spec", 4);
const WKT: (&str, u16) = ("LASF_Projection", 2112);
const GEO_KEYS: (&str, u16) = ("LASF_Projection", 34735);
const LASZIP: (&str, u16) = ("laszip encoded", 22204);

/// The variable length records that are of use.
type Records = HashMap<(&'static str, u16), Vec<u8>>;

pub(super) fn open(mut source: Source) -> Result<Opened> {
    let head = source.peek(1 << 16)?;
    let header =
        las::raw::Header::read_from(&head[..]).map_err(|_| cut_short(head.len() as u64))?;
    let (format, width) = (header.point_data_record_format, header.point_data_record_length.into());
    let (is_compressed, format) = (format & 0xc0 != 0, format & 0x3f);
    if header.version.major != 1 || format > 10 {
        return Err(Error::unsupported(format!(
            "this is LAS {} with points of format {format}",
            header.version
        )));
    }
    let stored = (is_compressed || header.evlr.is_some()).then(|| source.stored()).transpose()?;
    let (mut input, mut records) = (Input::new(source.bytes, 0), Records::new());
    input.skip(header.header_size.into())?;
    for _ in 0..header.number_of_variable_length_records {
        read_record(&mut input, 2, &mut records)?;
    }
    let start = u64::from(header.offset_to_point_data);
    let gap = start.checked_sub(input.offset());
    input.skip(gap.ok_or_else(|| damaged(start, "the points start inside the header"))?)?;
    if let (Some(file), Some(extended)) = (&stored, header.evlr) {
        let mut input = file.input(extended.start_of_first_evlr);
        (0..extended.number_of_evlrs).try_for_each(|_| read_record(&mut input, 8, &mut records))?;
    }

    let fields = fields::of(&header, format, records.get(&EXTRA_BYTES).map_or(&[], Vec::as_slice))?;
    let large =
        header.large_file.map(|large| large.number_of_point_records).filter(|&count| count > 0);
    let count = large.unwrap_or(header.number_of_point_records.into());
    let body = match stored.filter(|_| is_compressed) {
        Some(file) => {
            let record =
                records.get(&LASZIP).ok_or_else(|| damaged(104, "the LASzip record is missing"))?;
            let codec = Codec::new(record, width)?;
            Body::Compressed(codec.chunks(&file, start, count)?.into_iter(), Arc::new(codec))
        }
        None => {
            let has_more =
                header.evlr.is_some() || header.start_of_waveform_data_packet_record.is_some();
            Body::Plain { left: count, is_last: !has_more }
        }
    };
    let column = |field: &Field| Column::typed(&field.name, field.kind(), &source.context.options);
    let columns: Vec<Column> = fields.iter().map(column).collect();
    let cloud = Cloud { input, body, count, width, fields: fields.into() };
    Ok(Opened {
        rows: Box::new(BlockRows::new(cloud, columns.len())),
        columns,
        named: true,
        geometry_column: None,
        geometries: None,
        space: Space {
            crs: crs(&records, header.global_encoding & 16 != 0),
            spherical_edges: false,
        },
    })
}

/// A text that is padded with zeros.
fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes.split(|&byte| byte == 0).next().unwrap_or_default())
        .trim()
        .to_owned()
}

/// Reads a record whose length takes `length_bytes`, and keeps it if it is of use.
fn read_record(input: &mut Input, length_bytes: usize, records: &mut Records) -> Result<()> {
    let (mut header, mut length) = (Vec::new(), [0; 8]);
    input.append(52 + length_bytes as u64, &mut header)?;
    length[..length_bytes].copy_from_slice(&header[20..][..length_bytes]);
    let (user, number) = (text(&header[2..18]), u16::from_le_bytes(at(&header, 18)));
    match [EXTRA_BYTES, WKT, GEO_KEYS, LASZIP].into_iter().find(|&key| key == (&user, number)) {
        Some(key) => {
            let mut bytes = Vec::new();
            input.record(u64::from_le_bytes(length), &mut bytes)?;
            records.insert(key, bytes);
            Ok(())
        }
        None => input.skip(u64::from_le_bytes(length)),
    }
}

fn crs(records: &Records, prefers_wkt: bool) -> Option<Crs> {
    let wkt = records.get(&WKT).map(|bytes| text(bytes)).filter(|text| text.contains('['));
    let wkt = wkt.map(|text| Crs::stated(&text));
    // A GeoTIFF key is four numbers: its name, where its value is (0: here), a count and the value.
    let key = |name: u16| {
        let keys = records.get(&GEO_KEYS)?.chunks_exact(8).skip(1);
        let mut keys = keys.map(|key| [0, 2, 6].map(|offset| u16::from_le_bytes(at(key, offset))));
        keys.find(|key| key[..2] == [name, 0]).map(|key| key[2]).filter(|&value| value != 0)
    };
    let (model, geographic, projected, unit) = (key(1024), key(2048), key(3072), key(3076));
    let code = if model == Some(2) {
        geographic
    } else {
        projected.or(geographic.filter(|_| model.is_none()))
    };
    let coded = code.filter(|&code| code < 32767).and_then(|code| Crs::from_srid(code.into()));
    // Surveys often give the code of a system in metres, and then feet as the unit.
    let units = [(9001, "metre"), (9002, "foot"), (9003, "US survey foot")];
    let unit = units.into_iter().find(|&(code, _)| Some(code) == unit).map(|(_, name)| name);
    let coded = coded.filter(|crs| unit.zip(crs.linear_unit()).is_none_or(|(a, b)| a == b));
    let own = || model.or(projected).map(|_| Crs::stated("a system of its own, in GeoTIFF keys"));
    if prefers_wkt { wkt.or(coded) } else { coded.or(wkt) }.or_else(own)
}

enum Body {
    Plain { left: u64, is_last: bool },
    Compressed(std::vec::IntoIter<Chunk>, Arc<Codec>),
}

struct Cloud {
    input: Input,
    body: Body,
    count: u64,
    width: usize,
    fields: Arc<[Field]>,
}

impl Blocks for Cloud {
    type Block = Points;

    fn next(&mut self, used: &Used) -> Result<Option<Packed<Points>>> {
        let (fields, width, mut bytes) = (self.fields.clone(), self.width, Vec::new());
        match &mut self.body {
            Body::Plain { left: 0, is_last } => {
                let (end, rest) = (self.input.offset(), self.input.finish()?);
                if *is_last && rest > 0 && rest % width as u64 == 0 {
                    return Err(damaged(end, "it holds more points than its header counts"));
                }
                Ok(None)
            }
            Body::Plain { left, .. } => {
                let count = (*left).min((1 << 19) / width as u64);
                *left -= count;
                self.input.append(count * width as u64, &mut bytes)?;
                Ok(Some(Packed::new(count as usize, move || Ok(Points { bytes, width, fields }))))
            }
            Body::Compressed(chunks, codec) => {
                let Some(chunk) = chunks.find(|chunk| chunk.points > 0) else { return Ok(None) };
                if chunk.points.saturating_mul(width as u64).max(chunk.bytes)
                    > limits::RECORD_BYTES as u64
                {
                    return Err(Error::limit(limits::RECORD_BYTES, "bytes in a chunk of points"));
                }
                self.input.skip(chunk.start - self.input.offset())?;
                self.input.append(chunk.bytes, &mut bytes)?;
                let layers = fields.iter().zip(&used.columns).filter(|(_, used)| **used);
                let (layers, codec) =
                    (layers.fold(0, |all, (field, _)| all | field.layer), codec.clone());
                Ok(Some(Packed::new(chunk.points as usize, move || {
                    Ok(Points { bytes: codec.decompress(chunk, &bytes, layers)?, width, fields })
                })))
            }
        }
    }

    fn count(&self) -> Option<u64> {
        Some(self.count)
    }
}

struct Points {
    bytes: Vec<u8>,
    width: usize,
    fields: Arc<[Field]>,
}

impl Block for Points {
    #[inline]
    fn value(&self, column: usize, index: usize) -> Value<'_> {
        self.fields[column].read(&self.bytes[index * self.width..])
    }
}
