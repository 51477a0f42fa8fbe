//! The files under a folder, and which of them are the parts of one table.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use super::{Bundle, data_files, is_hidden};
use crate::error::excerpt;
use crate::options::Context;
use crate::{Error, Result, limits};

/// One file of a table that is saved as a folder.
pub(crate) struct Part {
    pub(crate) path: PathBuf,
    /// From the folders called `key=value` above it.
    pub(crate) keys: Vec<(String, String)>,
}

pub(super) fn list(root: &Path) -> Result<Vec<String>> {
    let (mut names, mut pending, mut seen) = (Vec::new(), vec![String::new()], HashSet::new());
    while let Some(prefix) = pending.pop() {
        let folder = root.join(&prefix);
        let at = |path: &Path, error: Error| error.in_file(&path.display().to_string());
        let failed = |error: std::io::Error| at(&folder, error.into());
        if !seen.insert(fs::canonicalize(&folder).map_err(failed)?) {
            return Err(at(
                &folder,
                Error::unsupported("a link leads to this folder a second time"),
            ));
        }
        for entry in fs::read_dir(&folder).map_err(failed)? {
            let entry = entry.map_err(failed)?;
            let (path, name) = (entry.path(), entry.file_name().to_string_lossy().into_owned());
            if is_hidden(&name) {
                continue;
            }
            let metadata = fs::metadata(&path).map_err(|error| at(&path, error.into()))?;
            if metadata.is_dir() {
                pending.push(format!("{prefix}{name}/"));
            } else if metadata.is_file() {
                names.push(format!("{prefix}{name}"));
            }
            if names.len() + seen.len() - 1 > limits::FILES {
                return Err(Error::limit(limits::FILES, "files in a folder"));
            }
        }
    }
    Ok(names)
}

/// The parts in natural order.
pub(crate) fn parts(root: &Path, context: &Context) -> Result<Vec<Part>> {
    let names = Bundle::Folder(root.to_owned()).names()?;
    // These keep files that are no longer part of the table, and only their logs say which.
    let has_log = |name| root.join(name).is_dir();
    let is_iceberg = names.iter().any(|name| name.ends_with(".metadata.json"));
    if is_iceberg || ["_delta_log", ".hoodie"].into_iter().any(has_log) {
        return Err(Error::unsupported(
            "this is a Delta, Hudi or Iceberg table; export it as Parquet",
        ));
    }
    let data = data_files(names.clone());
    let kept: HashSet<&String> = data.iter().collect();
    if let Some(other) = names.iter().find(|name| !kept.contains(name)) {
        let more = match names.len() - data.len() - 1 {
            0 => String::new(),
            count => format!(" and {count} more"),
        };
        let message = format!("ignoring {}{more}: only files of data are parts", excerpt(other));
        context.warn(Error::unsupported(message));
    }
    let part = |name: &String| {
        let folders = name.rsplit_once('/').map_or("", |(folders, _)| folders).split('/');
        let keys = folders.filter_map(|folder| folder.split_once('=')).map(|(key, value)| {
            (
                unescape(key),
                unescape(if value == "__HIVE_DEFAULT_PARTITION__" { "" } else { value }),
            )
        });
        Part { path: root.join(name), keys: keys.collect() }
    };
    // Spark writes a text file without even a header for a partition without records.
    let is_empty = |part: &Part| {
        let is_text =
            !["parquet", "parq", "pq"].contains(&&*super::ending(&part.path.to_string_lossy()));
        is_text && part.path.metadata().is_ok_and(|metadata| metadata.len() == 0)
    };
    Ok(data.iter().map(part).filter(|part| !is_empty(part)).collect())
}

/// Undoes escapes such as `%20`.
fn unescape(text: &str) -> String {
    let (mut bytes, mut at) = (Vec::new(), 0);
    while let Some(&byte) = text.as_bytes().get(at) {
        let digits =
            text.get(at + 1..at + 3).filter(|digits| byte == b'%' && !digits.starts_with('+'));
        let escaped = digits.and_then(|digits| u8::from_str_radix(digits, 16).ok());
        bytes.push(escaped.unwrap_or(byte));
        at += if escaped.is_some() { 3 } else { 1 };
    }
    String::from_utf8(bytes).unwrap_or_else(|_| text.to_owned())
}

/// A key under which `part.2` comes before `part.10`, and a folder's files stay together.
pub(super) fn natural(name: &str) -> (Vec<u8>, String) {
    let mut key = Vec::new();
    for run in name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit()) {
        match run {
            [b'/'] => key.push(0),
            [b'0'..=b'9', ..] => {
                let digits = &run[run.iter().take_while(|&&digit| digit == b'0').count()..];
                key.extend([b'0', digits.len().min(255) as u8]);
                key.extend(digits);
            }
            _ => key.extend(run),
        }
    }
    (key, name.to_owned())
}
