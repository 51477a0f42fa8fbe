//! Records from a thread of their own, for readers that borrow what they read from.

use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::{mem, thread};

use super::Record;
use crate::binary::guarded;
use crate::{Error, Result};

const RECORDS_AT_ONCE: usize = 512;
const BYTES_AT_ONCE: usize = 1 << 20;

/// An empty load marks the end.
type Load = Vec<Result<Record>>;

pub(super) struct Relay {
    receiver: Option<Receiver<Load>>,
    load: std::vec::IntoIter<Result<Record>>,
    thread: Option<thread::JoinHandle<()>>,
}

pub(super) struct Sender {
    sender: SyncSender<Load>,
    load: Load,
    bytes: usize,
}

impl Relay {
    /// Runs `read`, which sends the records of a file of this `format`.
    pub(super) fn new(
        format: &'static str,
        read: impl FnOnce(&mut Sender) -> Result<()> + Send + 'static,
    ) -> Result<Self> {
        let (sender, receiver) = sync_channel(1);
        let thread = thread::Builder::new().spawn(move || {
            let mut sender = Sender { sender, load: Vec::new(), bytes: 0 };
            let outcome = guarded(format, || read(&mut sender));
            sender.load.extend(outcome.err().map(Err));
            let _ = sender.flush().and_then(|()| sender.flush());
        })?;
        Ok(Self { receiver: Some(receiver), load: Vec::new().into_iter(), thread: Some(thread) })
    }

    pub(super) fn next(&mut self) -> Result<Option<Record>> {
        if self.load.len() == 0
            && let Some(receiver) = &self.receiver
        {
            self.load = receiver.recv().map_err(|_| stopped())?.into_iter();
            self.receiver.take_if(|_| self.load.len() == 0);
        }
        self.load.next().transpose()
    }
}

impl Drop for Relay {
    /// Waits until the file is closed.
    fn drop(&mut self) {
        self.receiver = None;
        let _ = self.thread.take().map(thread::JoinHandle::join);
    }
}

impl Sender {
    /// Sends a record, or the fault of one. `bytes` is about its size. Fails if nobody listens.
    pub(super) fn send(&mut self, record: Result<Record>, bytes: usize) -> Result<()> {
        self.load.push(record);
        self.bytes += bytes;
        let is_full = self.load.len() >= RECORDS_AT_ONCE || self.bytes >= BYTES_AT_ONCE;
        if is_full { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        self.bytes = 0;
        self.sender.send(mem::take(&mut self.load)).map_err(|_| stopped())
    }
}

fn stopped() -> Error {
    std::io::Error::other("reading has stopped").into()
}
