//! Cuts a text table into pieces of whole lines, and mends a cut that fell inside a record.

use std::sync::{Arc, Mutex};

use crate::options::Context;
use crate::table::scan::lock;
use crate::text::{Bookmark, Text};
use crate::{Error, Result};

/// What the readers of the pieces have in common.
pub(super) struct Shared {
    input: Mutex<Input>,
    seam: Mutex<Seam>,
    piece_bytes: usize,
}

struct Input {
    text: Text,
    /// Due once the lines before it have been handed out.
    fault: Option<Error>,
    is_finished: bool,
}

/// What the pieces that are settled leave to the next.
#[derive(Default)]
struct Seam {
    /// The start of a record that was cut, and its line.
    unfinished: String,
    line: u64,
    /// How long `unfinished` was when it last proved too short.
    tried: usize,
    total: Option<u64>,
}

impl Shared {
    pub(super) fn new(text: Text, total: Option<u64>, piece_bytes: usize) -> Arc<Self> {
        let input = Mutex::new(Input { text, fault: None, is_finished: false });
        Arc::new(Self { input, seam: Mutex::new(Seam { total, ..Seam::default() }), piece_bytes })
    }

    /// The line of the last record, if it calls itself a total. It is told once.
    pub(super) fn take_total(&self) -> Option<u64> {
        lock(&self.seam).total.take()
    }
}

/// The state of a reader of pieces, whose current piece is in its `text`.
pub(super) struct Cut {
    shared: Arc<Shared>,
    start: Bookmark,
    is_last: bool,
    is_mended: bool,
}

impl Cut {
    pub(super) fn new(shared: Arc<Shared>) -> Self {
        Self { shared, start: Bookmark::default(), is_last: false, is_mended: false }
    }

    /// Whether the input ends where the piece does.
    pub(super) fn is_last(&self) -> bool {
        self.is_last
    }

    /// Replaces `text` by the next piece. False if there is none.
    pub(super) fn claim(&mut self, text: &mut Text) -> Result<bool> {
        let input = &mut *lock(&self.shared.input);
        if input.is_finished {
            return input.fault.take().map_or(Ok(false), Err);
        }
        let length = input.next_length(self.shared.piece_bytes, &text.context);
        let mut buffer = text.take_buffer();
        buffer.clear();
        buffer.push_str(&input.text.pending()[..length]);
        text.refill(buffer, input.text.line());
        input.text.consume(length);
        (self.start, self.is_mended) = (text.bookmark(), false);
        self.is_last = input.is_finished && input.fault.is_none();
        Ok(true)
    }

    /// As [`Rows::settle`](crate::table::Rows::settle). `total` is `None` if the piece has no record.
    pub(super) fn settle(
        &mut self,
        text: &mut Text,
        is_stale: bool,
        total: Option<Option<u64>>,
    ) -> bool {
        let seam = &mut *lock(&self.shared.seam);
        let is_first_call = !std::mem::replace(&mut self.is_mended, true);
        if is_first_call && !seam.unfinished.is_empty() {
            text.go_back(self.start);
            seam.unfinished.push_str(text.pending());
            // Trying a long record again with each piece would take quadratic time.
            let is_due = seam.tried < 8 * self.shared.piece_bytes
                || seam.unfinished.len() >= 2 * seam.tried
                || self.is_last;
            let joined = if is_due { std::mem::take(&mut seam.unfinished) } else { String::new() };
            text.refill(joined, seam.line);
            return true;
        }
        if is_stale {
            text.go_back(self.start);
            return true;
        }
        if !text.pending().is_empty() {
            (seam.unfinished, seam.line) = (text.pending().to_owned(), text.line());
            seam.tried = seam.unfinished.len();
        }
        seam.total = total.unwrap_or(seam.total);
        false
    }
}

impl Input {
    /// Reads on until a piece is pending, and returns its length.
    fn next_length(&mut self, piece_bytes: usize, context: &Context) -> usize {
        self.text.context.clone_from(context);
        let mut wanted = piece_bytes;
        loop {
            // One more byte tells a CR from half of a CRLF.
            while self.fault.is_none() && self.text.pending().len() <= wanted {
                match self.text.fill() {
                    Ok(true) => {}
                    Ok(false) => {
                        self.is_finished = true;
                        return self.text.pending().len();
                    }
                    Err(error) => self.fault = Some(error),
                }
            }
            let bytes = self.text.pending().as_bytes();
            if self.fault.is_some() {
                self.is_finished = true;
                return memchr::memrchr2(b'\n', b'\r', bytes).map_or(0, |at| at + 1);
            }
            if let Some(length) = likely_end(bytes, wanted) {
                return length;
            }
            wanted *= 2;
        }
    }
}

/// The end of a line near `wanted`, if possible one after an even number of quotes. That is the end
/// of a record unless there are stray quotes, and a wrong guess costs only time.
fn likely_end(bytes: &[u8], wanted: usize) -> Option<usize> {
    let quotes = |part: &[u8]| memchr::memchr_iter(b'"', part).count();
    let mut ends = memchr::memrchr2_iter(b'\n', b'\r', &bytes[..wanted])
        .map(|at| at + 1 + usize::from(bytes[at..=at + 1] == *b"\r\n"));
    let last = ends.next()?;
    let (mut end, mut count) = (last, quotes(&bytes[..last]));
    while count % 2 == 1 {
        let Some(earlier) = ends.next().filter(|&earlier| earlier > wanted / 2) else {
            return Some(last);
        };
        count -= quotes(&bytes[earlier..end]);
        end = earlier;
    }
    Some(end)
}
