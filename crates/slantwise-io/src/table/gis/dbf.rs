//! The dBASE table beside a shapefile. Its numbers are text, and are handed on as they are written:
//! the `dbase` crate would round long integers, and `F` fields to 32 bits.

use std::borrow::Cow;
use std::ops::Range;

use encoding_rs::{Encoding, UTF_8};

use crate::binary::{Input, at, damaged};
use crate::encoding::guess;
use crate::options::Context;
use crate::table::{Column, Kind, Record};
use crate::text::trim;
use crate::{Cause, Error, Remedy, Result, Source, format_number};

pub(super) struct Dbf {
    input: Input,
    decoder: Decoder,
    fields: Vec<Field>,
    left: u32,
    width: u16,
    buffer: Vec<u8>,
}

struct Field {
    code: u8,
    bytes: Range<usize>,
    is_used: bool,
}

impl Dbf {
    /// `code_page` is the content of the `.cpg` file.
    pub(super) fn open(source: Source, code_page: Option<&str>) -> Result<(Vec<Column>, Self)> {
        let name = source.context.name.clone();
        Self::read_header(source, code_page).map_err(|error| error.in_file(&name))
    }

    fn read_header(mut source: Source, code_page: Option<&str>) -> Result<(Vec<Column>, Self)> {
        let sample = source.peek(1 << 18)?;
        let (context, mut input) = (source.context, Input::new(source.bytes, 0));
        let header: [u8; 32] = input.array()?;
        let (length, width) =
            (u16::from_le_bytes(at(&header, 8)), u16::from_le_bytes(at(&header, 10)));
        let mut descriptors = Vec::new();
        input.append(length.saturating_sub(32).into(), &mut descriptors)?;
        let text = sample.get(length.into()..).unwrap_or_default();
        let mut decoder = Decoder::new(context, code_page, header[29], text);
        let (mut columns, mut fields, mut end) = (Vec::new(), Vec::new(), 1);
        for descriptor in descriptors.chunks_exact(32).take_while(|bytes| bytes[0] != b'\r') {
            let (code, size, decimals) =
                (descriptor[11], usize::from(descriptor[16]), descriptor[17]);
            let kind = match (code, size) {
                (b'N', _) if decimals == 0 => Kind::Integer,
                (b'I', 4) => Kind::Integer,
                (b'N' | b'F', _) | (b'B', 8) => Kind::Float,
                (b'L', _) => Kind::Boolean,
                (b'D', _) => Kind::Date,
                (b'C', _) => Kind::Text,
                _ => Kind::Unstated,
            };
            // Memos and the like are only pointers into another file.
            if kind != Kind::Unstated {
                let name = decoder.decode(&descriptor[..11])?.into_owned();
                columns.push(Column::typed(trim(&name), kind, &decoder.context.options));
                fields.push(Field { code, bytes: end..end + size, is_used: true });
            }
            end += size;
        }
        if length < 33 || end > width.into() {
            return Err(damaged(8, "its fields do not fit in its records"));
        }
        let left = u32::from_le_bytes(at(&header, 4));
        Ok((columns, Self { input, decoder, fields, left, width, buffer: Vec::new() }))
    }

    pub(super) fn restrict(&mut self, is_used: &dyn Fn(usize) -> bool) {
        self.fields.iter_mut().enumerate().for_each(|(at, field)| field.is_used = is_used(at));
    }

    /// Moves to the next record. False at the end.
    pub(super) fn advance(&mut self) -> Result<bool> {
        self.buffer.clear();
        let read = match self.left.checked_sub(1) {
            None => self.input.finish().map(|_| false),
            Some(left) => {
                self.left = left;
                self.input.append(self.width.into(), &mut self.buffer).map(|()| true)
            }
        };
        read.map_err(|error| error.in_file(&self.decoder.context.name))
    }

    pub(super) fn is_deleted(&self) -> bool {
        self.buffer[0] == b'*'
    }

    pub(super) fn fill(&mut self, record: &mut Record) -> Result<()> {
        for field in &self.fields {
            let bytes = &self.buffer[field.bytes.clone()];
            match (field.code, bytes.trim_ascii()) {
                _ if !field.is_used => record.push(""),
                (b'I', _) => record.push(&i32::from_le_bytes(at(bytes, 0)).to_string()),
                (b'B', _) => record.push(&format_number(f64::from_le_bytes(at(bytes, 0)))),
                (b'L', [b'T' | b't' | b'Y' | b'y' | b'1', ..]) => record.push("true"),
                (b'L', [b'F' | b'f' | b'N' | b'n' | b'0', ..]) => record.push("false"),
                (b'L', _) | (b'N' | b'F', [b'*', ..]) | (b'D', b"00000000") => record.push(""),
                (b'D', date) if date.len() == 8 && date.iter().all(u8::is_ascii_digit) => {
                    let date = String::from_utf8_lossy(date);
                    record.push(&format!("{}-{}-{}", &date[..4], &date[4..6], &date[6..]));
                }
                (b'N' | b'F', number) => record.push(without_zeros(&self.decoder.decode(number)?)),
                (_, text) => record.push(trim(&self.decoder.decode(text)?)),
            }
        }
        Ok(())
    }
}

/// `1.5` of `1.500000000000000`.
fn without_zeros(number: &str) -> &str {
    match number.split_once('.') {
        Some((whole, fraction))
            if whole.ends_with(|c: char| c.is_ascii_digit()) && !fraction.contains(['e', 'E']) =>
        {
            number.trim_end_matches('0').trim_end_matches('.')
        }
        _ => number,
    }
}

struct Decoder {
    context: Context,
    /// `None` until text that is not ASCII settles it.
    encoding: Option<&'static Encoding>,
    /// The encoding to fall back on if that text is not UTF-8, and whether the header names it.
    legacy: (&'static Encoding, bool),
}

impl Decoder {
    fn new(context: Context, code_page: Option<&str>, driver: u8, sample: &[u8]) -> Self {
        let given = context.options.encoding.map(|encoding| encoding.0);
        let encoding = given.or_else(|| by_code_page(code_page?));
        // Many writers leave the language driver at its default, whatever they write.
        let legacy =
            by_driver(driver).map_or_else(|| (guess(sample), false), |named| (named, true));
        Self { context, encoding, legacy }
    }

    fn decode<'a>(&mut self, bytes: &'a [u8]) -> Result<Cow<'a, str>> {
        let bytes = &bytes[..memchr::memchr(0, bytes).unwrap_or(bytes.len())];
        if bytes.is_ascii() {
            return Ok(String::from_utf8_lossy(bytes));
        }
        let encoding = *self.encoding.get_or_insert_with(|| {
            let (legacy, is_named) = self.legacy;
            if str::from_utf8(bytes).is_ok() {
                return UTF_8;
            }
            if !is_named {
                let message =
                    format!("no known encoding is stated; reading text as {}", legacy.name());
                self.context.warn(Error::from(Cause::Encoding(message)).remedy(Remedy::Encoding));
            }
            legacy
        });
        // A field has a fixed width, which may cut its last character in two.
        let mut decoder = encoding.new_decoder_without_bom_handling();
        let mut text = String::with_capacity(3 * bytes.len() + 4);
        match decoder.decode_to_string_without_replacement(bytes, &mut text, false).0 {
            encoding_rs::DecoderResult::InputEmpty if !text.is_empty() => Ok(text.into()),
            _ => {
                let cause = Cause::Encoding(format!("a field is not text in {}", encoding.name()));
                Err(Error::from(cause).remedy(Remedy::Encoding).in_file(&self.context.name))
            }
        }
    }
}

/// Takes a label such as `UTF-8`, or a number as in `1252`, `ANSI 1251` or `88591`.
fn by_code_page(text: &str) -> Option<&'static Encoding> {
    let number = text.trim_start_matches(|c: char| !c.is_ascii_digit());
    let label = match number {
        "65001" => "utf-8".to_owned(),
        "932" => "shift_jis".to_owned(),
        "936" => "gbk".to_owned(),
        "949" => "euc-kr".to_owned(),
        "950" => "big5".to_owned(),
        "866" => "ibm866".to_owned(),
        _ => match number.strip_prefix("8859") {
            Some(part) => format!("iso-8859-{}", part.trim_start_matches(['-', '_'])),
            None => format!("windows-{number}"),
        },
    };
    let found = [text, &label].map(|label| Encoding::for_label_no_replacement(label.as_bytes()));
    found.into_iter().flatten().find(|encoding| encoding.is_ascii_compatible())
}

fn by_driver(driver: u8) -> Option<&'static Encoding> {
    by_code_page(match driver {
        0x03 | 0x57..=0x59 => "1252",
        0x13 | 0x7b => "932",
        0x26 | 0x65 => "866",
        0x4d | 0x7a => "936",
        0x4e | 0x79 => "949",
        0x4f | 0x78 => "950",
        0x50 | 0x7c => "874",
        0x7d => "1255",
        0x7e => "1256",
        0xc8 => "1250",
        0xc9 => "1251",
        0xca => "1254",
        0xcb => "1253",
        0xcc => "1257",
        _ => return None,
    })
}
