//! Listens on loopback, gives each client a thread, and lets in only the page's own requests.

use std::io;
use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Weak};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use crate::http::{Connection, Head, Reply};
use crate::session::Session;
use crate::{api, page};

const MOST_CONNECTIONS: usize = 256;
/// Parsing an expression recurses, so a client's thread gets the room of a main thread.
const STACK_BYTES: usize = 8 << 20;

pub(crate) struct Server {
    address: String,
    socket: SocketAddr,
    /// The threads hold it only while they answer, so dropping it frees the data and ends them.
    session: Option<Arc<Session>>,
    /// The listener runs while this lives.
    running: Option<Arc<()>>,
    listener: Option<JoinHandle<()>>,
}

/// What a request must show, and what every reply says.
struct Gate {
    host: String,
    /// The token between two slashes.
    prefix: String,
    headers: String,
    session: Weak<Session>,
}

impl Server {
    pub(crate) fn bind(port: u16) -> io::Result<TcpListener> {
        TcpListener::bind((Ipv4Addr::LOCALHOST, port))
    }

    pub(crate) fn start(
        listener: TcpListener,
        session: Arc<Session>,
        embeddable: bool,
    ) -> io::Result<Self> {
        let mut token = [0; 16];
        getrandom::fill(&mut token).map_err(|error| io::Error::other(error.to_string()))?;
        let (socket, prefix) =
            (listener.local_addr()?, format!("/{:032x}/", u128::from_le_bytes(token)));
        // A browser leaves out the default port.
        let host = socket.to_string().trim_end_matches(":80").to_owned();
        let frames = if embeddable { "" } else { "; frame-ancestors 'none'" };
        let headers = format!(
            "Content-Security-Policy: default-src 'none'; script-src 'self'; style-src 'self'; \
             img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; \
             require-trusted-types-for 'script'{frames}\r\n\
             X-Content-Type-Options: nosniff\r\n\
             Referrer-Policy: same-origin\r\n\
             Cache-Control: no-store\r\n"
        );
        let address = format!("http://{host}{prefix}");
        let gate = Arc::new(Gate { host, prefix, headers, session: Arc::downgrade(&session) });
        let running = Arc::new(());
        let is_wanted = Arc::downgrade(&running);
        let listener =
            thread::Builder::new().spawn(move || listen(&listener, &gate, &is_wanted))?;
        Ok(Self {
            address,
            socket,
            session: Some(session),
            running: Some(running),
            listener: Some(listener),
        })
    }

    pub(crate) fn address(&self) -> &str {
        &self.address
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        (self.session, self.running) = (None, None);
        // Only a connection wakes the listener. Once it has ended, the port is free.
        if TcpStream::connect_timeout(&self.socket, Duration::from_secs(1)).is_ok() {
            let _ = self.listener.take().map(JoinHandle::join);
        }
    }
}

impl std::fmt::Debug for Server {
    /// Without the token.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.socket.fmt(f)
    }
}

fn listen(listener: &TcpListener, gate: &Arc<Gate>, is_wanted: &Weak<()>) {
    for stream in listener.incoming().take_while(|_| is_wanted.strong_count() > 0) {
        match stream.and_then(Connection::new) {
            Ok(connection) if Arc::strong_count(gate) <= MOST_CONNECTIONS => {
                let (gate, builder) = (Arc::clone(gate), thread::Builder::new());
                let _ = builder.stack_size(STACK_BYTES).spawn(move || gate.serve(connection));
            }
            Ok(mut connection) => {
                let reply = Reply::refusal(503, "There are too many connections.");
                let _ = connection.send(reply, &gate.headers);
            }
            // Out of descriptors, most likely. Some connection will end.
            Err(_) => thread::sleep(Duration::from_millis(20)),
        }
    }
}

impl Gate {
    fn serve(&self, mut connection: Connection) {
        loop {
            match self.answer(&mut connection) {
                Ok(Some(reply)) => {
                    if connection.send(reply, &self.headers).is_err() {
                        return;
                    }
                }
                Ok(None) => return,
                Err(refusal) => return connection.close(refusal, &self.headers),
            }
        }
    }

    /// After an error, the connection cannot go on.
    fn answer(&self, connection: &mut Connection) -> Result<Option<Reply>, Reply> {
        let Some(head) = connection.head()? else { return Ok(None) };
        let name = self.admit(&head)?;
        let body = connection.body(&head)?;
        let Some(session) = self.session.upgrade() else { return Ok(None) };
        let reply = match &*head.method {
            "GET" => page::file(name),
            "POST" => api::answer(&session, name, &body),
            _ => return Err(Reply::refusal(405, "Only GET and POST are served.")),
        };
        let reply = reply.unwrap_or_else(|| Reply::refusal(404, "There is no such page."));
        let is_last =
            head.values("connection").iter().any(|value| value.eq_ignore_ascii_case("close"));
        if is_last { Err(reply) } else { Ok(Some(reply)) }
    }

    /// Returns the path after the token.
    fn admit<'a>(&self, head: &'a Head) -> Result<&'a str, Reply> {
        // Another site's name can be made to resolve to loopback, but its requests still bear it.
        if head.values("host") != [&self.host] {
            return Err(Reply::refusal(403, "The explorer answers only as 127.0.0.1."));
        }
        if head
            .values("origin")
            .iter()
            .any(|origin| origin.strip_prefix("http://") != Some(&self.host))
        {
            return Err(Reply::refusal(403, "Other sites may not use the explorer."));
        }
        let path = head.path.split('?').next().unwrap_or_default();
        let (prefix, name) = path.split_at_checked(self.prefix.len()).unwrap_or_default();
        // Every byte is compared, so that the time does not tell how many were right.
        let pairs = prefix.bytes().zip(self.prefix.bytes());
        let difference = pairs.fold(0, |all, (a, b)| std::hint::black_box(all | (a ^ b)));
        if prefix.is_empty() || difference != 0 {
            return Err(Reply::refusal(403, "Open the whole address that the explorer printed."));
        }
        Ok(name)
    }
}
