//! The page's files, which are compiled in. No request ever names a file on disk.

use crate::http::Reply;

macro_rules! files {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("../page/", $name)))),*] };
}

const FILES: &[(&str, &str)] = files![
    "index.html",
    "icon.svg",
    "style.css",
    "api.js",
    "dom.js",
    "input.js",
    "main.js",
    "panel.js",
    "picture.js",
    "plot.js",
    "region.js",
    "shapes.js",
    "state.js",
    "view.js",
    "zones.js"
];

pub(crate) fn file(name: &str) -> Option<Reply> {
    let name = if name.is_empty() { "index.html" } else { name };
    let (_, text) = FILES.iter().find(|file| file.0 == name)?;
    let media_type = match name.rsplit_once('.')?.1 {
        "html" => "text/html; charset=utf-8",
        "css" => "text/css; charset=utf-8",
        "svg" => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    };
    Some(Reply::new(media_type, *text))
}
