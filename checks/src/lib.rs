//! Every name of release 0.1.0, with its methods, fields and variants. The list in
//! `release-0.1.0.txt` is never changed. `cargo xtask lint` fails if a link here leads nowhere.
//!
#![doc = include_str!(concat!(env!("OUT_DIR"), "/released.md"))]
