//! As much of HTTP/1.1 as the page needs, with a limit on each request's size and time.

use std::fs::File;
use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::time::{Duration, Instant};

const HEAD_BYTES: usize = 64 << 10;
const BODY_BYTES: usize = 1 << 20;
/// The time that a request has to arrive whole, and that a reply may stall for.
const TIME_LIMIT: Duration = Duration::from_secs(10);

/// A request, up to its body.
pub(crate) struct Head {
    pub(crate) method: String,
    pub(crate) path: String,
    headers: Vec<(String, String)>,
}

impl Head {
    /// The values of a header, whose name is given in lower case.
    pub(crate) fn values(&self, name: &str) -> Vec<&str> {
        self.headers.iter().filter(|header| header.0 == name).map(|header| &*header.1).collect()
    }
}

pub(crate) struct Reply {
    pub(crate) status: u16,
    pub(crate) media_type: &'static str,
    pub(crate) body: Body,
}

pub(crate) enum Body {
    Bytes(Vec<u8>),
    /// It is sent from its present position, which must be its start.
    File(File),
}

impl Reply {
    pub(crate) fn new(media_type: &'static str, bytes: impl Into<Vec<u8>>) -> Self {
        Self { status: 200, media_type, body: Body::Bytes(bytes.into()) }
    }

    pub(crate) fn refusal(status: u16, reason: impl Into<String>) -> Self {
        Self { status, ..Self::new("text/plain; charset=utf-8", reason.into()) }
    }
}

pub(crate) struct Connection {
    stream: TcpStream,
    /// What has been read and not yet used.
    buffer: Vec<u8>,
    deadline: Instant,
}

impl Connection {
    pub(crate) fn new(stream: TcpStream) -> io::Result<Self> {
        stream.set_nodelay(true)?;
        stream.set_write_timeout(Some(TIME_LIMIT))?;
        Ok(Self { stream, buffer: Vec::new(), deadline: Instant::now() })
    }

    /// The next request, or `None` if the client is gone or has nothing to ask.
    pub(crate) fn head(&mut self) -> Result<Option<Head>, Reply> {
        self.deadline = Instant::now() + TIME_LIMIT;
        loop {
            let mut headers = [httparse::EMPTY_HEADER; 64];
            let mut request = httparse::Request::new(&mut headers);
            match request.parse(&self.buffer[..self.buffer.len().min(HEAD_BYTES)]) {
                Ok(httparse::Status::Complete(length)) => {
                    let headers = request.headers.iter().map(|header| {
                        (header.name.to_lowercase(), String::from_utf8_lossy(header.value).into())
                    });
                    let [method, path] =
                        [request.method, request.path].map(|text| text.unwrap_or_default().into());
                    let head = Head { method, path, headers: headers.collect() };
                    self.buffer.drain(..length);
                    return Ok(Some(head));
                }
                Ok(_) if self.buffer.len() < HEAD_BYTES => match self.fill() {
                    Err(_) if self.buffer.is_empty() => return Ok(None),
                    filled => filled?,
                },
                Ok(_) | Err(httparse::Error::TooManyHeaders) => {
                    return Err(Reply::refusal(431, "The headers are too large."));
                }
                Err(_) => return Err(Reply::refusal(400, "This is not HTTP/1.1.")),
            }
        }
    }

    pub(crate) fn body(&mut self, head: &Head) -> Result<Vec<u8>, Reply> {
        let length = match head.values("content-length")[..] {
            _ if !head.values("transfer-encoding").is_empty() => None,
            [] => Some(0),
            [length] => length.parse().ok(),
            _ => None,
        };
        let length =
            length.ok_or_else(|| Reply::refusal(411, "The request must state its length."))?;
        if length > BODY_BYTES {
            return Err(Reply::refusal(413, "The request is past the limit of 1 MiB."));
        }
        while self.buffer.len() < length {
            self.fill()?;
        }
        Ok(self.buffer.drain(..length).collect())
    }

    fn fill(&mut self) -> Result<(), Reply> {
        let mut chunk = [0; 16 << 10];
        // A timeout of zero is an error, which is what a passed deadline should be.
        let left = self.deadline.saturating_duration_since(Instant::now());
        match self.stream.set_read_timeout(Some(left)).and_then(|()| self.stream.read(&mut chunk)) {
            Ok(length @ 1..) => self.buffer.extend(&chunk[..length]),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            _ => return Err(Reply::refusal(408, "The request did not arrive in time.")),
        }
        Ok(())
    }

    /// `headers` are whole lines.
    pub(crate) fn send(&mut self, reply: Reply, headers: &str) -> io::Result<()> {
        let Reply { status, media_type, body } = reply;
        let length = match &body {
            Body::Bytes(bytes) => bytes.len() as u64,
            Body::File(file) => file.metadata()?.len(),
        };
        let reason = if status == 200 { "OK" } else { "Refused" };
        let head = format!(
            "HTTP/1.1 {status} {reason}\r\nContent-Type: {media_type}\r\nContent-Length: {length}\r\n{headers}\r\n"
        );
        match body {
            Body::Bytes(bytes) => self.stream.write_all(&[head.as_bytes(), &bytes].concat()),
            Body::File(file) => {
                io::copy(&mut head.as_bytes().chain(file), &mut self.stream).map(drop)
            }
        }
    }

    /// Sends a last reply. Closing on unread bytes would reset the connection, and the reply could
    /// be lost, so what the client still sends is dropped for a moment.
    pub(crate) fn close(mut self, reply: Reply, headers: &str) {
        let _ = self.send(reply, &format!("{headers}Connection: close\r\n"));
        let _ = self.stream.shutdown(Shutdown::Write);
        self.deadline = Instant::now() + TIME_LIMIT / 10;
        while self.fill().is_ok() {
            self.buffer.clear();
        }
    }
}
