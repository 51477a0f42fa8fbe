//! The one place where bytes become text and lines are counted.

use std::io::{self, Read};
use std::path::PathBuf;
use std::str::Utf8Chunk;

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::binary::Bytes;
use crate::options::Context;
use crate::source::Source;
use crate::{Cause, Error, Remedy, Result, encoding, limits};

const BLOCK: u64 = 1 << 16;

/// Decoded text, read a block at a time. A line ends at LF, CRLF or CR.
pub(crate) struct Text {
    pub(crate) context: Context,
    /// The file, if the text is exactly its content.
    pub(crate) path: Option<PathBuf>,
    bytes: Bytes,
    /// `None` for as long as the input has been ASCII, which every candidate reads alike.
    decoder: Option<Decoder>,
    /// The latest block, before and after decoding.
    raw: Vec<u8>,
    decoded: String,
    buffer: String,
    position: usize,
    exhausted: bool,
    /// The line that `position` is on.
    line: u64,
    is_overrun: bool,
}

/// A place in a text that is in memory whole.
#[derive(Clone, Copy, Default)]
pub(crate) struct Bookmark {
    position: usize,
    line: u64,
}

impl Text {
    pub(crate) fn new(mut source: Source) -> Result<Self> {
        let head = source.peek(64)?;
        if head.starts_with(&[0xff, 0xfe, 0, 0]) || head.starts_with(&[0, 0, 0xfe, 0xff]) {
            return Err(
                Cause::Encoding("UTF-32 text cannot be read; save it as UTF-8".into()).into()
            );
        }
        let marked = Encoding::for_bom(&head).map(|(encoding, _)| encoding);
        // JSON is UTF-8 by its standard, so an encoding meant for another input is only its fallback.
        let given = source
            .context
            .options
            .encoding
            .filter(|_| !head.starts_with(b"{\"") && !head.starts_with(b"{\n"));
        let encoding = marked.or(given.map(|given| given.0)).or_else(|| unmarked_utf16(&head));
        let decoder = encoding.map(Encoding::new_decoder_with_bom_removal);
        Ok(Self {
            path: source.path,
            bytes: source.bytes,
            decoder,
            exhausted: false,
            ..Self::over(String::new(), source.context)
        })
    }

    /// Reads text that is decoded already.
    pub(crate) fn over(buffer: String, context: Context) -> Self {
        let bytes = Box::new(io::empty());
        Self {
            context,
            path: None,
            bytes,
            decoder: None,
            raw: Vec::new(),
            decoded: String::new(),
            buffer,
            position: 0,
            exhausted: true,
            line: 1,
            is_overrun: false,
        }
    }

    /// Takes the rest of the input, and leaves none.
    pub(crate) fn take(&mut self) -> Self {
        std::mem::replace(self, Self::over(String::new(), self.context.clone()))
    }

    pub(crate) fn take_buffer(&mut self) -> String {
        self.position = 0;
        std::mem::take(&mut self.buffer)
    }

    /// Starts again on other decoded text, which begins on `line`.
    pub(crate) fn refill(&mut self, buffer: String, line: u64) {
        self.buffer = buffer;
        self.go_back(Bookmark { position: 0, line });
    }

    pub(crate) fn bookmark(&self) -> Bookmark {
        Bookmark { position: self.position, line: self.line }
    }

    pub(crate) fn go_back(&mut self, to: Bookmark) {
        (self.position, self.line, self.is_overrun) = (to.position, to.line, false);
    }

    /// Whether more has been asked for than there is.
    pub(crate) fn is_overrun(&self) -> bool {
        self.is_overrun
    }

    /// The records in all, if the first `bytes` of the text hold so many and its size is known.
    /// About `passed` bytes have been consumed.
    pub(crate) fn estimate(&self, records: usize, bytes: usize, passed: usize) -> Option<u64> {
        let wide = |decoder: &Decoder| [UTF_16LE, UTF_16BE].contains(&decoder.encoding());
        let unit = 1 + u64::from(self.decoder.as_ref().is_some_and(wide));
        let size = match &self.path {
            Some(path) if !self.exhausted => path.metadata().ok()?.len() / unit,
            _ => self.exhausted.then_some((passed + self.pending().len()) as u64)?,
        };
        Some((size as f64 * records as f64 / bytes.max(1) as f64).round() as u64)
    }

    /// The number of the line that will be read next.
    pub(crate) fn line(&self) -> u64 {
        self.line
    }

    /// What has been decoded and not yet consumed.
    pub(crate) fn pending(&self) -> &str {
        &self.buffer[self.position..]
    }

    /// Decodes another block onto the end of [`Self::pending`]. False at the end of the input.
    pub(crate) fn fill(&mut self) -> Result<bool> {
        if self.exhausted {
            self.is_overrun = true;
            return Ok(false);
        }
        // A whole line may be pending with its CR, to see whether an LF follows.
        self.check_length(self.pending().len().saturating_sub(1))?;
        self.buffer.drain(..self.position);
        self.position = 0;
        self.raw.clear();
        self.exhausted =
            (self.bytes.by_ref().take(BLOCK).read_to_end(&mut self.raw)? as u64) < BLOCK;
        if self.decoder.is_none() {
            match UTF_8.decode_without_bom_handling_and_without_replacement(&self.raw) {
                Some(ascii) if ascii.is_ascii() => self.buffer.push_str(&ascii),
                _ => self.choose_encoding()?,
            }
        }
        let Some(decoder) = &mut self.decoder else { return Ok(true) };
        // Not straight into the buffer: the decoder touches all spare capacity, which a long line
        // makes far larger than a block.
        self.decoded.clear();
        self.decoded.reserve(3 * self.raw.len() + 16);
        let (result, _) = decoder.decode_to_string_without_replacement(
            &self.raw,
            &mut self.decoded,
            self.exhausted,
        );
        self.buffer.push_str(&self.decoded);
        if result != DecoderResult::InputEmpty {
            let message =
                format!("the text is not valid in the encoding {}", decoder.encoding().name());
            let line = self.line + line_breaks(self.buffer.as_bytes());
            return Err(Error::from(Cause::Encoding(message))
                .remedy(Remedy::Encoding)
                .on_line(line));
        }
        Ok(true)
    }

    /// Refuses the line or the feature that starts here, if so many bytes are past the limit.
    #[inline]
    pub(crate) fn check_length(&self, length: usize) -> Result<()> {
        if length > limits::RECORD_BYTES {
            return Err(Error::limit(limits::RECORD_BYTES, "bytes in a line or a feature")
                .on_line(self.line));
        }
        Ok(())
    }

    /// Decides by the first block that is not ASCII. One stray byte does not make it a code page.
    fn choose_encoding(&mut self) -> Result<()> {
        // The block may end in the middle of that character.
        self.bytes.by_ref().take(3).read_to_end(&mut self.raw)?;
        let first = Encoding::ascii_valid_up_to(&self.raw);
        let given = self.context.options.encoding;
        let wide = |chunk: Utf8Chunk<'_>| chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        // The last chunk is whole, or cut off by the end of the block.
        let utf8 = match self.raw.utf8_chunks().count() {
            1 if str::from_utf8(&self.raw).is_ok() => true,
            chunks => self.raw.utf8_chunks().map(wide).sum::<usize>() >= (chunks - 1).max(1),
        };
        let legacy = || given.map_or_else(|| encoding::guess(&self.raw), |given| given.0);
        let encoding = if utf8 { UTF_8 } else { legacy() };
        if !utf8 && given.is_none() {
            let line =
                self.line + line_breaks(&[self.buffer.as_bytes(), &self.raw[..first]].concat());
            let name = encoding.name().replacen("windows", "Windows", 1);
            let guess =
                Cause::Encoding(format!("the text is not UTF-8; assuming the encoding {name}"));
            self.context.warn(Error::from(guess).remedy(Remedy::Encoding).on_line(line));
        }
        self.decoder = Some(encoding.new_decoder_without_bom_handling());
        Ok(())
    }

    /// The start of what is pending: a block or more, unless the input is shorter.
    pub(crate) fn head(&mut self) -> Result<&str> {
        while self.pending().len() < BLOCK as usize && self.fill()? {}
        Ok(self.pending())
    }

    /// Whole lines from the start of what is pending, enough to detect a format from.
    pub(crate) fn sample(&mut self) -> Result<&str> {
        let mut wanted = 4 * BLOCK as usize;
        loop {
            while self.pending().len() < wanted && self.fill()? {}
            if self.exhausted {
                return Ok(self.pending());
            }
            if line_breaks(self.pending().as_bytes()) >= 8 || wanted > limits::RECORD_BYTES / 4 {
                let text = self.pending();
                return Ok(&text[..text.rfind(['\n', '\r']).unwrap_or(text.len())]);
            }
            wanted *= 2;
        }
    }

    /// Passes over `count` bytes of what is pending, which must not end between a CR and its LF.
    pub(crate) fn consume(&mut self, count: usize) {
        self.line += line_breaks(&self.pending().as_bytes()[..count]);
        self.position += count;
    }

    /// Passes over `count` bytes of what is pending, which are so many whole lines.
    pub(crate) fn pass_lines(&mut self, count: usize, lines: u64) {
        (self.position, self.line) = (self.position + count, self.line + lines);
    }

    /// The next line, without its line break.
    pub(crate) fn next_line(&mut self) -> Result<Option<&str>> {
        let mut searched = 0;
        let (length, skip) = loop {
            let pending = &self.buffer.as_bytes()[self.position..];
            match memchr::memchr2(b'\n', b'\r', &pending[searched..]).map(|at| searched + at) {
                Some(at) if pending[at] == b'\n' => break (at, 1),
                Some(at) if at + 1 < pending.len() => {
                    break (at, 1 + usize::from(pending[at + 1] == b'\n'));
                }
                Some(at) if self.exhausted => break (at, 1),
                Some(at) => searched = at,
                None if self.exhausted && pending.is_empty() => {
                    self.is_overrun = true;
                    return Ok(None);
                }
                None if self.exhausted => break (pending.len(), 0),
                None => searched = pending.len(),
            }
            self.fill()?;
        };
        self.check_length(length)?;
        let start = self.position;
        self.position += length + skip;
        self.line += 1;
        Ok(Some(&self.buffer[start..start + length]))
    }
}

/// Mostly-ASCII text in UTF-16 has a zero in every other byte.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let zeros = |first| head.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (0, odd) if odd > head.len() / 4 => Some(UTF_16LE),
        (even, 0) if even > head.len() / 4 => Some(UTF_16BE),
        _ => None,
    }
}

pub(crate) fn line_breaks(bytes: &[u8]) -> u64 {
    let count = |byte: u8| memchr::memchr_iter(byte, bytes).count();
    let returns = count(b'\r');
    // In blocks whose count fits a byte, so that the loop is vectorised.
    let pairs_in = |(block, next): (&[u8], &[u8])| {
        let is_pair = |(&byte, &next): (&u8, &u8)| u8::from((byte == b'\r') & (next == b'\n'));
        usize::from(block.iter().zip(next).map(is_pair).fold(0, u8::wrapping_add))
    };
    let pairs: usize = if returns > 0 {
        bytes.chunks(256).zip(bytes[1..].chunks(256)).map(pairs_in).sum()
    } else {
        0
    };
    (count(b'\n') + returns - pairs) as u64
}

/// Strips white space, and the marks that joined or old files leave: a stray BOM, NUL and Ctrl-Z.
#[inline]
pub(crate) fn trim(text: &str) -> &str {
    let bytes = text.as_bytes();
    if bytes.first().is_some_and(u8::is_ascii_graphic)
        && bytes.last().is_some_and(u8::is_ascii_graphic)
    {
        return text;
    }
    text.trim_matches(is_padding)
}

pub(crate) fn is_padding(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\0' | '\x1a')
}

/// Whether a trimmed line is a comment, or the fence around a block copied from Markdown.
pub(crate) fn is_comment(line: &str) -> bool {
    line.starts_with('#') || line.starts_with("//") || line.starts_with("```")
}
