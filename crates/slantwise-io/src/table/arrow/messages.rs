//! The framing of Arrow IPC. `arrow-ipc` decodes a message once its sizes have been checked.

use std::collections::HashMap;
use std::sync::Arc;

use arrow_array::{ArrayRef, RecordBatch};
use arrow_buffer::Buffer;
use arrow_ipc::convert::try_fb_to_schema;
use arrow_ipc::reader::{read_dictionary, read_record_batch};
use arrow_ipc::{Endianness, root_as_footer, root_as_message};
use arrow_schema::SchemaRef;

use crate::binary::{Input, Stored, at, cut_short, damaged, guarded};
use crate::options::Context;
use crate::{Error, Result, Source, limits};

type Dictionaries = Arc<HashMap<i64, ArrayRef>>;

pub(super) struct Messages {
    pub(super) schema: SchemaRef,
    /// Of the records in a file, from the size of its first batch.
    pub(super) estimate: Option<u64>,
    order: Order,
    dictionaries: Dictionaries,
    context: Context,
}

enum Order {
    Stream(Input),
    /// A file's footer lists where its dictionaries start, and then its batches.
    File(Stored, std::vec::IntoIter<u64>),
    Ended,
}

struct Message {
    start: u64,
    header: Vec<u8>,
    body: Buffer,
}

/// A batch that is still compressed.
pub(super) struct Encoded {
    pub(super) len: usize,
    message: Message,
    schema: SchemaRef,
    dictionaries: Dictionaries,
}

fn invalid(offset: u64, error: impl ToString) -> Error {
    damaged(offset, error.to_string().lines().next().unwrap_or_default())
}

impl Messages {
    pub(super) fn new(mut source: Source) -> Result<Self> {
        let schema_of = |schema: Option<arrow_ipc::Schema<'_>>, offset| match schema {
            None => Err(damaged(offset, "the schema is missing")),
            Some(schema) if schema.endianness() != Endianness::Little => {
                Err(Error::unsupported("this Arrow file is big-endian"))
            }
            Some(schema) => guarded("Arrow", || {
                try_fb_to_schema(schema).map_err(|error| invalid(offset, error))
            }),
        };
        let (schema, order) = if source.peek(6)? == b"ARROW1" {
            let file = source.stored()?;
            let end = file.len().saturating_sub(10);
            let tail: [u8; 10] = file.input(end).array()?;
            let start = end.checked_sub(u32::from_le_bytes(at(&tail, 0)).into());
            let start = start.filter(|_| tail.ends_with(b"ARROW1")).ok_or(cut_short(file.len()))?;
            let mut bytes = Vec::new();
            file.input(start).record(end - start, &mut bytes)?;
            let footer = root_as_footer(&bytes).map_err(|error| invalid(start, error))?;
            let blocks =
                [footer.dictionaries(), footer.recordBatches()].into_iter().flatten().flatten();
            let starts: Vec<u64> = blocks.map(|block| block.offset() as u64).collect();
            if starts.iter().collect::<std::collections::HashSet<_>>().len() < starts.len() {
                return Err(damaged(start, "the footer lists a batch twice"));
            }
            (schema_of(footer.schema(), start)?, Order::File(file, starts.into_iter()))
        } else {
            let mut input = Input::new(source.bytes, 0);
            let message = Message::read(&mut input)?.ok_or(cut_short(input.offset()))?;
            (schema_of(message.parsed()?.header_as_schema(), 0)?, Order::Stream(input))
        };
        Ok(Self {
            schema: Arc::new(schema),
            estimate: None,
            order,
            dictionaries: Arc::default(),
            context: source.context,
        })
    }

    /// The next batch that has records.
    pub(super) fn next(&mut self) -> Result<Option<Encoded>> {
        while let Some(message) = self.message()? {
            let (parsed, start) = (message.parsed()?, message.start);
            if let Some(dictionary) = parsed.header_as_dictionary_batch() {
                dictionary.data().map(|batch| message.check(batch)).transpose()?;
                let known = Arc::make_mut(&mut self.dictionaries);
                guarded("Arrow", || {
                    read_dictionary(
                        &message.body,
                        dictionary,
                        &self.schema,
                        known,
                        &parsed.version(),
                    )
                    .map_err(|error| invalid(start, error))
                })?;
                continue;
            }
            let len = message.check(message.batch()?)?;
            if len > 0 {
                if let Order::File(_, rest) = &self.order {
                    self.estimate.get_or_insert((len as u64).saturating_mul(1 + rest.len() as u64));
                }
                let (schema, dictionaries) = (self.schema.clone(), self.dictionaries.clone());
                return Ok(Some(Encoded { len, message, schema, dictionaries }));
            }
        }
        self.order = Order::Ended;
        Ok(None)
    }

    fn message(&mut self) -> Result<Option<Message>> {
        match &mut self.order {
            Order::Ended => Ok(None),
            Order::File(file, starts) => {
                let Some(start) = starts.next() else { return Ok(None) };
                if let Some(observer) = &self.context.options.observer {
                    observer.progress(start.min(file.len()), Some(file.len()));
                }
                Message::read(&mut file.input(start))?
                    .ok_or(damaged(start, "a batch is missing"))
                    .map(Some)
            }
            Order::Stream(input) => {
                if input.is_at_end()? {
                    // The format allows it.
                    let message = "the stream has no mark of its end, so it may be cut short";
                    self.context.warn(Error::syntax(message));
                    return Ok(None);
                }
                let (start, message) = (input.offset(), Message::read(input)?);
                if message.is_none() && input.finish()? > 0 {
                    return Err(damaged(start, "more follows the end of the stream"));
                }
                Ok(message)
            }
        }
    }
}

fn too_large() -> Error {
    Error::limit(limits::BATCH_BYTES, "bytes in a batch of Arrow records")
}

impl Message {
    /// `None` at the mark of the end.
    fn read(input: &mut Input) -> Result<Option<Self>> {
        let (start, mut size) = (input.offset(), input.array()?);
        if size == [0xff; 4] {
            size = input.array()?;
        }
        if size == [0; 4] {
            return Ok(None);
        }
        let mut message = Self { start, header: Vec::new(), body: Buffer::default() };
        input.record(u32::from_le_bytes(size).into(), &mut message.header)?;
        let (size, mut body) = (message.parsed()?.bodyLength() as u64, Vec::new());
        if size > limits::BATCH_BYTES as u64 {
            return Err(too_large());
        }
        input.append(size, &mut body)?;
        Ok(Some(Self { body: Buffer::from_vec(body), ..message }))
    }

    fn parsed(&self) -> Result<arrow_ipc::Message<'_>> {
        root_as_message(&self.header).map_err(|error| invalid(self.start, error))
    }

    fn batch(&self) -> Result<arrow_ipc::RecordBatch<'_>> {
        self.parsed()?
            .header_as_record_batch()
            .ok_or_else(|| damaged(self.start, "this is no batch of records"))
    }

    /// Checks what the batch would unpack to, and returns the number of its records.
    fn check(&self, batch: arrow_ipc::RecordBatch<'_>) -> Result<usize> {
        let mut total = 0u64;
        for buffer in batch.buffers().into_iter().flatten() {
            let bytes = self
                .body
                .get(buffer.offset() as usize..)
                .and_then(|rest| rest.get(..buffer.length() as usize));
            let bytes =
                bytes.ok_or_else(|| damaged(self.start, "a buffer lies outside its batch"))?;
            // A compressed buffer starts with its size, or with -1 if it is not compressed after all.
            let declared = bytes.first_chunk().filter(|_| batch.compression().is_some());
            let declared = declared.and_then(|size| u64::try_from(i64::from_le_bytes(*size)).ok());
            total = total.saturating_add(declared.unwrap_or(bytes.len() as u64));
        }
        let lengths =
            batch.nodes().into_iter().flatten().map(|node| node.length()).chain([batch.length()]);
        // Nulls take no bytes, so their number needs a limit of its own.
        if lengths.map(|length| length as u64).fold(total, u64::max) > limits::BATCH_BYTES as u64 {
            return Err(too_large());
        }
        Ok(batch.length() as usize)
    }
}

impl Encoded {
    /// The fields at these positions of the schema, in this order.
    pub(super) fn decode(&self, fields: &[usize]) -> Result<RecordBatch> {
        let Self { message, schema, dictionaries, .. } = self;
        let (batch, version) = (message.batch()?, message.parsed()?.version());
        guarded("Arrow", || {
            read_record_batch(
                &message.body,
                batch,
                schema.clone(),
                dictionaries,
                Some(fields),
                &version,
            )
            .map_err(|error| invalid(message.start, error))
        })
    }
}
