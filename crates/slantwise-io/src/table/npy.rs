//! NumPy's `.npy`: a vector, a matrix with a record a row, or a vector of structured records.

use std::io::{BufReader, Cursor, ErrorKind, Read};

use super::column::{self, Column};
use super::{Opened, Record, Rows};
use crate::error::excerpt;
use crate::source::{Bytes, Source};
use crate::{Error, Result, format_number, limits};

#[derive(Clone, Copy)]
struct Scalar {
    kind: u8,
    size: usize,
    big_endian: bool,
}

impl Scalar {
    fn parse(code: &str) -> Result<Self> {
        match *code.as_bytes() {
            [order, kind @ b'f', size @ (b'4' | b'8')]
            | [order, kind @ (b'i' | b'u' | b'b'), size @ (b'1' | b'2' | b'4' | b'8')] => {
                Ok(Self { kind, size: usize::from(size - b'0'), big_endian: order == b'>' })
            }
            _ => Err(Error::unsupported(format!(
                "the array's type is {}, not an integer, float32 or float64",
                excerpt(code)
            ))),
        }
    }

    fn text(self, bytes: &[u8]) -> String {
        let shift_in = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = if self.big_endian {
            bytes.iter().fold(0, shift_in)
        } else {
            bytes.iter().rev().fold(0, shift_in)
        };
        let unused = 64 - 8 * self.size;
        match (self.kind, self.size) {
            (b'f', 4) => format_number(f32::from_bits(bits as u32).into()),
            (b'f', _) => format_number(f64::from_bits(bits)),
            (b'i', _) => ((bits << unused) as i64 >> unused).to_string(),
            _ => bits.to_string(),
        }
    }
}

pub(super) fn open(source: Source) -> Result<Opened> {
    let mut bytes = BufReader::new(source.bytes);
    let header = read_header(&mut bytes)?;
    let malformed = || Error::syntax("the header of the NumPy array is malformed");
    let value = |key: &str| Some(header.split_once(key)?.1.trim_start_matches([':', ' ']));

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
    let fields: Vec<(&str, Scalar)> = if named {
        let list = descriptor.split_once(")]").ok_or_else(malformed)?.0;
        if !inner.is_empty() || list.contains("', (") || list.contains("', [") {
            return Err(Error::unsupported("the array's records hold arrays or other records"));
        }
        let quoted: Vec<&str> = list.split('\'').skip(1).step_by(2).collect();
        quoted
            .chunks_exact(2)
            .map(|pair| Ok((pair[0], Scalar::parse(pair[1])?)))
            .collect::<Result<_>>()?
    } else {
        vec![("", Scalar::parse(descriptor.split('\'').nth(1).ok_or_else(malformed)?)?); width]
    };
    let Some(&(_, first)) = fields.first() else {
        return Err(Error::unsupported("the array has no columns"));
    };

    let mut bytes: Bytes = Box::new(bytes);
    if width > 1 && value("'fortran_order'").is_some_and(|rest| rest.starts_with("True")) {
        if inner.len() > 1 {
            return Err(Error::unsupported(
                "the array has over two axes in Fortran order; save it in C order",
            ));
        }
        bytes = Box::new(Cursor::new(transpose(bytes, count, width, first.size)?));
    }
    let mut columns: Vec<Column> =
        fields.iter().map(|&(name, _)| Column::new(name, true)).collect();
    if !named {
        column::name_by_position(&mut columns);
    }
    let rows =
        Array { bytes, scalars: fields.into_iter().map(|field| field.1).collect(), left: count };
    Ok(Opened {
        rows: Box::new(rows),
        columns,
        named,
        geometry_column: None,
        geometries: None,
        space: Default::default(),
    })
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
    scalars: Vec<Scalar>,
    left: usize,
}

impl Rows for Array {
    fn next(&mut self, record: &mut Record) -> Result<bool> {
        if self.left == 0 {
            return match self.bytes.read(&mut [0])? {
                0 => Ok(false),
                _ => Err(Error::syntax("the file goes on after the NumPy array")),
            };
        }
        self.left -= 1;
        record.clear();
        for scalar in &self.scalars {
            let buffer = &mut [0; 8][..scalar.size];
            read_exactly(&mut self.bytes, buffer)?;
            record.push(&scalar.text(buffer));
        }
        Ok(true)
    }
}
