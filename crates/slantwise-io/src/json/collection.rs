//! What the members around a list of features say: whether it is one, and its coordinate system.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use super::{Members, parse, plain};
use crate::Crs;

/// Whether an object with a list called `features` is a record and no collection.
///
/// `members` are its members, or those before the list if it is long, and `first` is the list's first
/// item. `is_alone` says that the file has no other value.
pub(super) fn is_record(members: &Members<'_>, first: Option<&str>, is_alone: bool) -> bool {
    let is = |members: &Members<'_>, kind: &str| members.kind().eq_ignore_ascii_case(kind);
    let is_feature = |item: &str| {
        parse::<Members<'_>>(item, item).is_ok_and(|item| {
            is(&item, "Feature")
                || ["geometry", "coordinates", "geometries"]
                    .iter()
                    .any(|name| item.get(name).is_some())
        })
    };
    let mut others = members.0.iter().filter(|(name, _)| name != "features");
    match first {
        _ if is(members, "FeatureCollection") => false,
        _ if is(members, "Feature") => true,
        Some(item) if !item.starts_with(['{', '[']) => true,
        Some(item) if is_feature(item) => false,
        _ if !is_alone => others.next().is_some(),
        Some(_) => false,
        None => others.any(|(_, value)| super::is_number(value)),
    }
}

/// What a `crs` member states, as GeoJSON had it before RFC 7946. `None` if there is no such member.
pub(super) fn crs(members: &Members<'_>) -> Option<Option<Crs>> {
    let (_, crs) = members.0.iter().find(|(name, _)| name == "crs")?;
    if crs.starts_with('"') {
        return Some(Some(Crs::stated(&plain(crs))));
    }
    let stated = || {
        let crs: Members<'_> = parse(crs, crs).ok()?;
        let properties: Members<'_> =
            crs.get("properties").and_then(|json| parse(json, json).ok())?;
        match properties.get("code") {
            Some(code) => Some(Crs::from_code(&crs.kind(), &plain(code))),
            None => Some(Crs::stated(&plain(properties.get("name").or(properties.get("href"))?))),
        }
    };
    Some(stated())
}

/// As [`crs`], for a member that follows the features. Only the end of the file is read.
pub(super) fn trailing_crs(path: &Path) -> Option<Option<Crs>> {
    let (mut file, mut tail) = (File::open(path).ok()?, Vec::new());
    file.seek(SeekFrom::Start(file.metadata().ok()?.len().saturating_sub(1 << 14))).ok()?;
    file.read_to_end(&mut tail).ok()?;
    // It belongs to the collection if just one brace is left to close.
    let members = format!(
        "{{{}",
        String::from_utf8_lossy(&tail[memchr::memmem::rfind(&tail, b"\"crs\"")?..])
    );
    crs(&parse(&members, &members).ok()?)
}
