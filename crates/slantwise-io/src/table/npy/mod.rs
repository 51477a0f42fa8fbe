//! NumPy's `.npy`: a vector, a matrix with a record a row, or a vector of structured records.

mod field;

use std::io::{Cursor, ErrorKind, Read};

use self::field::Field;
use super::column::{self, Column};
use super::{Batch, Opened, Plan, Record, Rows, Space};
use crate::binary::Bytes;
use crate::source::Source;
use crate::text::trim;
use crate::{Error, Result, limits};

/// So many bytes of whole records are read at a time, or one record if that is more.
const BLOCK: usize = 1 << 17;

fn malformed() -> Error {
    Error::syntax("the header of the NumPy array is malformed")
}

pub(super) fn open(source: Source) -> Result<Opened> {
    let mut bytes = source.bytes;
    let header = read_header(&mut bytes)?;
    // A field may be called `shape`, but no colon follows its name.
    let value = |key: &str| {
        let mut after =
            header.match_indices(key).map(|(at, _)| header[at + key.len()..].trim_start());
        after.find_map(|rest| Some(rest.strip_prefix(':')?.trim_start()))
    };

    let shape = value("'shape'")
        .and_then(|rest| rest.strip_prefix('(')?.split_once(')'))
        .ok_or_else(malformed)?
        .0;
    let lengths = shape
        .split(',')
        .map(|length| length.trim().trim_end_matches('L'))
        .filter(|length| !length.is_empty());
    let shape: Vec<usize> =
        lengths.map(|length| length.parse().map_err(|_| malformed())).collect::<Result<_>>()?;
    let (&count, inner) =
        shape.split_first().ok_or_else(|| Error::unsupported("the array is a single number"))?;
    let width = inner.iter().fold(1usize, |width, &length| width.saturating_mul(length));
    if width > limits::FIELDS {
        return Err(Error::limit(limits::FIELDS, "fields in a record"));
    }

    let descriptor = value("'descr'").ok_or_else(malformed)?;
    let named = descriptor.starts_with('[');
    let codes = match named {
        true if inner.is_empty() => named_fields(descriptor)?,
        true => return Err(holds_arrays()),
        false => vec![("", quoted(descriptor)?.0); width],
    };
    let (mut fields, mut columns, mut size) = (Vec::new(), Vec::<Column>::new(), 0);
    for (name, code) in codes {
        let field = Field::parse(code, size)?;
        size = field.place.end;
        if let Some(column) = field.column(name) {
            let mark = source.context.options.decimal.filter(|_| !column.numeric).or(column.mark);
            columns.push(Column { mark, ..column });
            fields.push(field);
        }
    }
    if columns.is_empty() || size == 0 {
        return Err(Error::unsupported("the array has no columns"));
    }
    if width > 1 && value("'fortran_order'").is_some_and(|rest| rest.starts_with("True")) {
        if inner.len() > 1 {
            return Err(Error::unsupported(
                "the array has over two axes in Fortran order; save it in C order",
            ));
        }
        bytes = Box::new(Cursor::new(transpose(bytes, count, width, size / width)?));
    }
    if !named {
        column::name_by_position(&mut columns);
    }
    let (block, text) = Default::default();
    let rows = Box::new(Array { bytes, fields, size, count, read: 0, block, at: 0, text });
    let space = Space::default();
    Ok(Opened { rows, columns, named, geometry_column: None, geometries: None, space })
}

fn holds_arrays() -> Error {
    Error::unsupported("the array's records hold arrays or other records")
}

/// The Python string at the start of `text`, and what follows it.
fn quoted(text: &str) -> Result<(&str, &str)> {
    let quote = text.chars().next().filter(|c| matches!(c, '\'' | '"')).ok_or_else(malformed)?;
    text[1..].split_once(quote).ok_or_else(malformed)
}

/// The names and types in a list such as `[('id', '<i4'), ('x', '<f8')]`.
fn named_fields(list: &str) -> Result<Vec<(&str, &str)>> {
    let (mut fields, mut rest) = (Vec::new(), &list[1..]);
    while let Some(field) = rest.trim_start_matches([',', ' ']).strip_prefix('(') {
        let (name, after) = quoted(field)?;
        let (code, after) =
            quoted(after.trim_start_matches([',', ' '])).map_err(|_| holds_arrays())?;
        rest = after.strip_prefix(')').ok_or_else(holds_arrays)?;
        fields.push((name, code));
        if fields.len() > limits::FIELDS {
            return Err(Error::limit(limits::FIELDS, "fields in a record"));
        }
    }
    if rest.trim_start_matches([',', ' ']).starts_with(']') { Ok(fields) } else { Err(malformed()) }
}

fn read_exactly(bytes: &mut dyn Read, buffer: &mut [u8]) -> Result<()> {
    bytes.read_exact(buffer).map_err(|error| {
        if error.kind() == ErrorKind::UnexpectedEof { cut_short() } else { error.into() }
    })
}

fn cut_short() -> Error {
    Error::syntax("the file ends before the NumPy array does")
}

fn read_header(bytes: &mut dyn Read) -> Result<String> {
    let (mut magic, mut length) = ([0; 8], [0; 4]);
    read_exactly(bytes, &mut magic)?;
    read_exactly(bytes, &mut length[..if magic[6] == 1 { 2 } else { 4 }])?;
    let mut header = Vec::new();
    bytes
        .take(u64::from(u32::from_le_bytes(length)).min(limits::RECORD_BYTES as u64))
        .read_to_end(&mut header)?;
    // Versions 1 and 2 are Latin-1.
    Ok(if magic[6] < 3 {
        header.into_iter().map(char::from).collect()
    } else {
        String::from_utf8_lossy(&header).into()
    })
}

/// Column-major data cannot be streamed by rows, so it is read whole.
fn transpose(mut bytes: Bytes, count: usize, width: usize, size: usize) -> Result<Vec<u8>> {
    let mut by_column = Vec::new();
    bytes.read_to_end(&mut by_column)?;
    if by_column.len() / (width * size) < count {
        return Err(cut_short());
    }
    let cells = (0..count).flat_map(|row| (0..width).map(move |column| column * count + row));
    Ok(cells.flat_map(|cell| &by_column[cell * size..][..size]).copied().collect())
}

struct Array {
    bytes: Bytes,
    fields: Vec<Field>,
    /// The bytes in a record.
    size: usize,
    count: usize,
    /// The records that have been in a block.
    read: usize,
    block: Vec<u8>,
    /// Where the next record starts in the block.
    at: usize,
    text: String,
}

impl Array {
    /// Reads another block if this one is used up. False at the end of the array.
    fn has_record(&mut self) -> Result<bool> {
        if self.at == self.block.len() && self.read < self.count {
            let wanted = (BLOCK / self.size).clamp(1, self.count - self.read) * self.size;
            self.block.clear();
            self.at = 0;
            let outcome = self.bytes.by_ref().take(wanted as u64).read_to_end(&mut self.block);
            self.block.truncate(self.block.len() / self.size * self.size);
            self.read += self.block.len() / self.size;
            outcome?;
            if self.block.is_empty() {
                let mut error = cut_short();
                error.place_mut().row = Some(self.read as u64);
                return Err(error);
            }
        }
        Ok(self.at < self.block.len())
    }
}

impl Rows for Array {
    fn next(&mut self, record: &mut Record) -> Result<bool> {
        if !self.has_record()? {
            return match self.bytes.read(&mut [0])? {
                0 => Ok(false),
                _ => Err(Error::syntax("the file goes on after the NumPy array")),
            };
        }
        record.clear();
        for field in &self.fields {
            field.spell(&self.block[self.at..], &mut self.text);
            record.push(trim(&self.text));
        }
        self.at += self.size;
        Ok(true)
    }

    fn expected_records(&self) -> Option<u64> {
        Some(self.count as u64)
    }

    fn append_plain(&mut self, plan: &Plan<'_>, batch: &mut Batch) -> Result<usize> {
        self.has_record()?;
        let (projection, fields) = (plan.projection, &self.fields);
        let records = self.block[self.at..].chunks_exact(self.size).take(plan.room);
        let is_plain = |record: &&[u8]| {
            let is_finite = |&at: &usize| fields[at].number(record).is_finite();
            projection.coordinates.iter().all(is_finite)
                && projection.weights.iter().all(is_finite)
                && projection.values.iter().all(|&at| !fields[at].number(record).is_infinite())
        };
        let count = records.clone().take_while(is_plain).count();
        let records = records.take(count);
        let numbers = |at: usize| records.clone().map(move |record| fields[at].number(record));
        batch.append_numbers(projection, count, numbers);
        for (&at, texts) in projection.texts.iter().zip(&mut batch.texts) {
            for record in records.clone() {
                fields[at].spell(record, &mut self.text);
                texts.push(trim(&self.text));
            }
        }
        self.at += count * self.size;
        Ok(count)
    }
}
