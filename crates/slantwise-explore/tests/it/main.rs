//! The server, from the side of a client on loopback. `browser.py` tests the page.

mod answers;
mod guards;

use std::io::{Read, Write};
use std::net::TcpStream;
use std::path::PathBuf;

use serde_json::Value;
use slantwise_explore::{Explorer, Settings};

/// An explorer of a 100 by 100 grid. `w` is past what a float holds, and missing where `x` is 3.
struct Served {
    explorer: Explorer,
    path: PathBuf,
    _folder: tempfile::TempDir,
}

const BIG: i128 = 1 << 60;

fn grid() -> impl Iterator<Item = (i128, i128)> {
    (0..10_000).map(|row| (row % 100, row / 100))
}

impl Served {
    fn new(settings: Settings) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let (path, mut text) = (folder.path().join("grid.csv"), "name,x,y,w\n".to_owned());
        for (x, y) in grid() {
            let w = if x == 3 { String::new() } else { (BIG + x * y).to_string() };
            text += &format!("=p{x},{x},{y},{w}\n");
        }
        std::fs::write(&path, text).unwrap();
        let explorer = Explorer::open(&path, Default::default(), settings).unwrap();
        Self { explorer, path, _folder: folder }
    }

    fn host_and_token(&self) -> (&str, &str) {
        self.explorer.address()["http://".len()..].trim_end_matches('/').split_once('/').unwrap()
    }

    /// Sends the start of a request, in which `HOST` and `TOKEN` are filled in.
    fn begin(&self, request: &str) -> TcpStream {
        let (host, token) = self.host_and_token();
        let mut stream = TcpStream::connect(host).unwrap();
        stream.write_all(request.replace("HOST", host).replace("TOKEN", token).as_bytes()).unwrap();
        stream
    }

    /// The status, the head and the body of the reply. `head` has no line break at its end.
    fn exchange(&self, head: &str, body: &str) -> (u16, String, Vec<u8>) {
        let mut reply = Vec::new();
        let request = format!("{head}\r\nConnection: close\r\n\r\n{body}");
        self.begin(&request).read_to_end(&mut reply).unwrap();
        let body =
            reply.split_off(reply.windows(4).position(|end| end == b"\r\n\r\n").unwrap() + 4);
        let head = String::from_utf8(reply).unwrap();
        (head[9..12].parse().unwrap(), head, body)
    }

    fn post(&self, name: &str, question: Value) -> (u16, Vec<u8>) {
        let body = question.to_string();
        let head =
            format!("POST /TOKEN/{name} HTTP/1.1\r\nHost: HOST\r\nContent-Length: {}", body.len());
        let (status, _, body) = self.exchange(&head, &body);
        (status, body)
    }

    fn ask(&self, name: &str, question: Value) -> Value {
        let (status, body) = self.post(name, question);
        assert_eq!(status, 200, "{}", String::from_utf8_lossy(&body));
        serde_json::from_slice(&body).unwrap()
    }

    fn refuses(&self, name: &str, question: Value, status: u16, words: &str) {
        let (found, body) = self.post(name, question);
        let body = String::from_utf8_lossy(&body);
        assert!(found == status && body.contains(words), "{found}: {body}");
    }
}
