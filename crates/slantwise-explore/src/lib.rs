#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod api;
mod cells;
mod explorer;
mod http;
mod page;
mod picture;
mod scene;
mod server;
mod session;
mod settings;

pub use explorer::Explorer;
pub use settings::Settings;
pub use slantwise_query as query;
