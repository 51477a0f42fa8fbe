//! The chunks of a LAZ file. Each is decompressed on its own, so on any thread.

use std::io::{BufReader, Cursor, Seek, SeekFrom};

use laz::laszip::ChunkTable;
use laz::record::{
    LayeredPointRecordDecompressor, RecordDecompressor, SequentialPointRecordDecompressor,
};
use laz::{DecompressionSelection, LazItemType, LazVlr};

use crate::binary::{Stored, at, cut_short, damaged, guarded};
use crate::{Error, Result, limits};

#[derive(Clone, Copy)]
pub(super) struct Chunk {
    pub(super) start: u64,
    pub(super) bytes: u64,
    pub(super) points: u64,
}

pub(super) struct Codec {
    description: LazVlr,
    /// 1: one run of points. 2: chunks of points. 3: chunks with a layer for each attribute.
    compressor: u16,
    width: usize,
}

impl Codec {
    /// `record` is LASzip's variable length record, and `width` the bytes in a point.
    pub(super) fn new(record: &[u8], width: usize) -> Result<Self> {
        let invalid = |cause: &dyn std::fmt::Display| {
            Error::syntax(format!("the LASzip record is damaged: {cause}"))
        };
        let description =
            guarded("LAZ", || LazVlr::from_buffer(record).map_err(|error| invalid(&error)))?;
        let compressor = u16::from_le_bytes(at(record, 0));
        let described: usize =
            description.items().iter().map(|item| usize::from(item.size())).sum();
        if described != width || !(1..=3).contains(&compressor) {
            return Err(invalid(&"it does not describe the points of the header"));
        }
        // Each byte has its own models, which take kilobytes.
        if width > limits::LAZ_POINT_BYTES {
            return Err(Error::limit(limits::LAZ_POINT_BYTES, "bytes in a compressed point"));
        }
        Ok(Self { description, compressor, width })
    }

    /// The chunks of `count` points from byte `start` on.
    pub(super) fn chunks(&self, file: &Stored, start: u64, count: u64) -> Result<Vec<Chunk>> {
        if self.compressor == 1 || count == 0 {
            return Ok(vec![Chunk {
                start,
                bytes: file.len().saturating_sub(start),
                points: count,
            }]);
        }
        let mut table = i64::from_le_bytes(file.input(start).array()?);
        if table == -1 {
            table = i64::from_le_bytes(file.input(file.len() - 8).array()?);
        }
        let table = u64::try_from(table).ok().filter(|&table| table >= start + 8);
        let table = table.ok_or_else(|| damaged(start, "it has no table of chunks"))?;
        let chunks = u32::from_le_bytes(at(&file.input(table).array::<8>()?, 4));
        // A chunk starts with a whole point, though the last may be empty.
        if u64::from(chunks) > (table - start) / self.width as u64 + 1 {
            return Err(damaged(table, "it declares more chunks than it can hold"));
        }
        let is_variable = self.description.uses_variable_size_chunks();
        let mut reader = BufReader::new(file.clone());
        reader.seek(SeekFrom::Start(table))?;
        let entries = guarded("LAZ", || {
            ChunkTable::read(&mut reader, is_variable).map_err(|_| cut_short(file.len()))
        })?;
        let (mut chunks, mut end, mut left) = (Vec::new(), start + 8, count);
        let disagrees = || damaged(table, "the table of chunks disagrees with the header");
        for entry in &entries {
            let points = if is_variable {
                entry.point_count
            } else {
                left.min(self.description.chunk_size().into())
            };
            if points == 0 && entry.byte_count > self.width as u64 && !is_variable {
                return Err(disagrees());
            }
            chunks.push(Chunk { start: end, bytes: entry.byte_count, points });
            end = end.saturating_add(entry.byte_count);
            left = left.checked_sub(points).ok_or_else(disagrees)?;
        }
        if left > 0 || end > table { Err(disagrees()) } else { Ok(chunks) }
    }

    /// The point records of a chunk. Attributes outside `layers` may be left wrong.
    pub(super) fn decompress(&self, chunk: Chunk, bytes: &[u8], layers: u32) -> Result<Vec<u8>> {
        let fail = |cause: &dyn std::fmt::Display| {
            damaged(chunk.start, format!("a chunk cannot be decompressed: {cause}"))
        };
        if self.compressor == 3
            && self.layered_shape(bytes) != Some((chunk.points, bytes.len() as u64))
        {
            return Err(fail(&"its sizes disagree"));
        }
        guarded("LAZ", || {
            let mut decoder: Box<dyn RecordDecompressor<Cursor<&[u8]>>> = match self.compressor {
                3 => Box::new(LayeredPointRecordDecompressor::new(Cursor::new(bytes))),
                _ => Box::new(SequentialPointRecordDecompressor::new(Cursor::new(bytes))),
            };
            decoder.set_fields_from(self.description.items()).map_err(|error| fail(&error))?;
            decoder.set_selection(DecompressionSelection(layers));
            // Grown as points arrive, because their number may be false.
            let (mut points, size) = (Vec::new(), chunk.points as usize * self.width);
            while points.len() < size {
                let done = points.len();
                points.resize(size.min(done + (self.width << 16)), 0);
                decoder.decompress_many(&mut points[done..]).map_err(|error| fail(&error))?;
            }
            // There is no checksum, but a decoder that goes astray seldom ends in the right place.
            if self.compressor == 2 && decoder.get().position() != bytes.len() as u64 {
                return Err(fail(&"it does not end with its last point"));
            }
            Ok(points)
        })
    }

    /// The points and the bytes that a layered chunk declares. The decoder allocates the latter.
    fn layered_shape(&self, bytes: &[u8]) -> Option<(u64, u64)> {
        let layers = self.description.items().iter().map(|item| match item.item_type() {
            LazItemType::Point14 => 9,
            LazItemType::RGBNIR14 => 2,
            LazItemType::Byte14(count) => usize::from(count),
            _ => 1,
        });
        let end = self.width + 4 * (1 + layers.sum::<usize>());
        let mut numbers = bytes
            .get(self.width..end)?
            .chunks(4)
            .map(|word| u64::from(u32::from_le_bytes(at(word, 0))));
        Some((numbers.next()?, end as u64 + numbers.sum::<u64>()))
    }
}
