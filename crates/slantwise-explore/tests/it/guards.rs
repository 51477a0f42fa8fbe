use std::io::Read;
use std::net::TcpListener;

use serde_json::json;
use slantwise_explore::{Explorer, Settings};

use crate::Served;

#[test]
fn only_the_pages_own_requests_are_let_in() {
    let served = Served::new(Settings::default());
    let (host, token) = served.host_and_token();
    assert!(host.starts_with("127.0.0.1:") && token.len() == 32);
    assert_ne!(token, Served::new(Settings::default()).host_and_token().1);
    let wrong = format!("GET /{}x/ HTTP/1.1\r\nHost: HOST", &token[..31]);
    let long = format!("GET /TOKEN/ HTTP/1.1\r\nHost: HOST\r\nCookie: {}", "a".repeat(70_000));
    for (status, head) in [
        (200, "GET /TOKEN/ HTTP/1.1\r\nHost: HOST"),
        (200, "GET /TOKEN/main.js?a HTTP/1.1\r\nHost: HOST\r\nOrigin: http://HOST"),
        (403, "GET / HTTP/1.1\r\nHost: HOST"),
        (403, "GET /main.js HTTP/1.1\r\nHost: HOST"),
        (403, "POST /about HTTP/1.1\r\nHost: HOST"),
        (403, &wrong),
        (403, "GET /TOKEN/ HTTP/1.1"),
        (403, "GET /TOKEN/ HTTP/1.1\r\nHost: other.example"),
        (403, "GET /TOKEN/ HTTP/1.1\r\nHost: HOST\r\nHost: other.example"),
        (403, "POST /TOKEN/about HTTP/1.1\r\nHost: HOST\r\nOrigin: http://other.example"),
        (403, "POST /TOKEN/about HTTP/1.1\r\nHost: HOST\r\nOrigin: null"),
        (404, "GET /TOKEN/../Cargo.toml HTTP/1.1\r\nHost: HOST"),
        (404, "GET /TOKEN/tsconfig.json HTTP/1.1\r\nHost: HOST"),
        (404, "GET /TOKEN/about HTTP/1.1\r\nHost: HOST"),
        (405, "PUT /TOKEN/ HTTP/1.1\r\nHost: HOST"),
        (400, "POST /TOKEN/about HTTP/1.1\r\nHost: HOST"),
        (400, "\u{1}\u{2}"),
        (411, "POST /TOKEN/about HTTP/1.1\r\nHost: HOST\r\nTransfer-Encoding: chunked"),
        (413, "POST /TOKEN/about HTTP/1.1\r\nHost: HOST\r\nContent-Length: 1048577"),
        (431, &long),
    ] {
        let (found, reply, _) = served.exchange(head, "");
        assert_eq!(found, status, "{head:.100}");
        assert!(
            reply.contains("default-src 'none'; script-src 'self';") && reply.contains("nosniff")
        );
        assert!(reply.contains("frame-ancestors 'none'") && !reply.contains("Access-Control"));
    }
}

#[test]
fn a_notebook_may_frame_the_page_if_that_is_asked() {
    let mut settings = Settings::default();
    settings.embeddable = true;
    let (_, head, _) = Served::new(settings).exchange("GET /TOKEN/ HTTP/1.1\r\nHost: HOST", "");
    assert!(head.contains("default-src 'none'") && !head.contains("frame-ancestors"));
}

#[test]
fn a_slow_or_vanished_client_blocks_no_other_and_is_dropped() {
    let served = Served::new(Settings::default());
    let picture = r#"{"window":{"bounds":[0,0,1,1],"size":[2048,2048]}}"#;
    let post = format!(
        "POST /TOKEN/picture HTTP/1.1\r\nHost: HOST\r\nContent-Length: {}\r\n\r\n",
        picture.len()
    );
    let unread = served.begin(&format!("{post}{picture}").repeat(4));
    drop(served.begin(&format!("{post}{picture}")));
    let stalled: Vec<_> =
        ["GET /TOK", &post].repeat(20).into_iter().map(|start| served.begin(start)).collect();
    assert_eq!(served.ask("measure", json!({"range": "x < 1"}))["values"][0], "100");
    for mut stream in stalled {
        let mut reply = String::new();
        stream.read_to_string(&mut reply).unwrap();
        assert!(reply.starts_with("HTTP/1.1 408"), "{reply}");
    }
    drop(unread);
}

#[test]
fn a_picture_has_a_limit() {
    let served = Served::new(Settings::default());
    let window =
        |bounds: [i32; 4], size: [i32; 2]| json!({"window": {"bounds": bounds, "size": size}});
    served.refuses("picture", window([0, 0, 1, 1], [5000, 5000]), 400, "too many");
    served.refuses("picture", window([0, 0, 0, 1], [5, 5]), 400, "empty");
}

#[test]
fn the_port_is_free_once_the_explorer_is_dropped() {
    let Served { explorer, path, _folder } = Served::new(Settings::default());
    let host = explorer.address().split('/').nth(2).unwrap().to_owned();
    let mut settings = Settings::default();
    settings.port = host.rsplit(':').next().unwrap().parse().unwrap();
    let taken = Explorer::open(&path, Default::default(), settings).unwrap_err();
    assert!(taken.to_string().starts_with(&host), "{taken}");
    drop(explorer);
    TcpListener::bind(&host).unwrap();
}
