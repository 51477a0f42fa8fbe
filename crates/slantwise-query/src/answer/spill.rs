//! Hits that come in the order of their records, and leave in the order of their ranges.
//!
//! Each range has a buffer of hits: the step from the row before, then the record's bytes with their
//! length. When the buffers pass their budget they are written to a temporary file, as one run of
//! segments in the order of the ranges. A range's hits are then its segment of each run in turn.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::sync::Arc;

use crate::{Error, Result};

pub(super) struct Spill {
    buffers: Vec<Vec<u8>>,
    last_rows: Vec<u64>,
    bytes: usize,
    budget: usize,
    file: Option<Arc<File>>,
    runs: Vec<Run>,
}

struct Run {
    reader: BufReader<Section>,
    /// The range of the segment that the reader is at.
    next: u32,
}

impl Run {
    fn segment(&mut self) -> io::Result<Vec<u8>> {
        let (length, mut segment) = (u64::from_le_bytes(read(&mut self.reader)?), Vec::new());
        self.reader.by_ref().take(length).read_to_end(&mut segment)?;
        self.next = u32::from_le_bytes(read(&mut self.reader)?);
        Ok(segment)
    }
}

/// Ends a run, in place of a range.
const END: u32 = u32::MAX;

/// A reader with a position of its own in a shared file.
struct Section {
    file: Arc<File>,
    position: u64,
}

impl Read for Section {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file.seek(SeekFrom::Start(self.position))?;
        let count = self.file.read(buffer)?;
        self.position += count as u64;
        Ok(count)
    }
}

pub(super) fn put_number(bytes: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

fn take_number(bytes: &mut &[u8]) -> Option<u64> {
    let mut number = 0;
    for shift in (0..64).step_by(7) {
        let byte = *bytes.split_off_first()?;
        number |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            break;
        }
    }
    Some(number)
}

/// Some bytes after their length.
pub(super) fn take_bytes<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length = take_number(bytes)? as usize;
    bytes.split_off(..length)
}

fn failure(error: io::Error) -> Error {
    let name = format!("a temporary file in {}", std::env::temp_dir().display());
    slantwise_io::Error::from(error).in_file(&name).into()
}

fn damaged() -> Error {
    failure(io::Error::new(io::ErrorKind::InvalidData, "it does not hold what was written to it"))
}

impl Spill {
    pub(super) fn new(ranges: usize, budget: usize) -> Self {
        let (buffers, last_rows) = (vec![Vec::new(); ranges], vec![0; ranges]);
        Self { buffers, last_rows, bytes: 0, budget, file: None, runs: Vec::new() }
    }

    /// Whether any hits went to the file.
    pub(super) fn has_spilled(&self) -> bool {
        self.file.is_some()
    }

    /// The row must be above those that the range has.
    #[inline]
    pub(super) fn push(&mut self, range: u32, row: u64, record: &[u8]) -> Result<()> {
        let buffer = &mut self.buffers[range as usize];
        let before = buffer.capacity();
        put_number(buffer, row - std::mem::replace(&mut self.last_rows[range as usize], row));
        put_number(buffer, record.len() as u64);
        buffer.extend_from_slice(record);
        self.bytes += buffer.capacity() - before;
        if self.bytes > self.budget { self.write_run().map_err(failure) } else { Ok(()) }
    }

    fn write_run(&mut self) -> io::Result<()> {
        let mut file = match &self.file {
            Some(file) => file.clone(),
            None => self.file.insert(Arc::new(tempfile::tempfile()?)).clone(),
        };
        let position = file.seek(SeekFrom::End(0))?;
        let mut writer = BufWriter::new(&*file);
        for (range, buffer) in (0_u32..).zip(&mut self.buffers).filter(|own| !own.1.is_empty()) {
            writer.write_all(&range.to_le_bytes())?;
            writer.write_all(&(buffer.len() as u64).to_le_bytes())?;
            writer.write_all(&std::mem::take(buffer))?;
        }
        writer.write_all(&END.to_le_bytes())?;
        writer.into_inner()?;
        let mut reader = BufReader::new(Section { file, position });
        self.runs.push(Run { next: u32::from_le_bytes(read(&mut reader)?), reader });
        self.bytes = 0;
        Ok(())
    }

    /// Visits the rows of a range, rising, each with its record. Ranges must be asked for in order.
    pub(super) fn drain(
        &mut self,
        range: u32,
        visit: &mut dyn FnMut(u64, &[u8]) -> Result<()>,
    ) -> Result<()> {
        let mut row = 0;
        let mut decode = |mut segment: &[u8]| -> Result<()> {
            while !segment.is_empty() {
                row += take_number(&mut segment).ok_or_else(damaged)?;
                visit(row, take_bytes(&mut segment).ok_or_else(damaged)?)?;
            }
            Ok(())
        };
        for run in self.runs.iter_mut().filter(|run| run.next == range) {
            decode(&run.segment().map_err(failure)?)?;
        }
        decode(&std::mem::take(&mut self.buffers[range as usize]))
    }
}

fn read<const N: usize>(reader: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    reader.read_exact(&mut bytes)?;
    Ok(bytes)
}
