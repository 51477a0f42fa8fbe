//! The members of a feature, without a look at its coordinates, which are most of a GeoJSON file.

use serde::de::IgnoredAny;

use super::Members;
use super::frames::{end_of_string, end_of_value};

/// The members of the object `json`, if it is well formed but perhaps for the bare numbers and
/// brackets of `coordinates`. `None` leaves the judgement to `serde_json`.
pub(super) fn members(json: &str) -> Option<Members<'_>> {
    let mut members = Vec::new();
    json.strip_prefix('{')?;
    let end = object(json, 0, true, &mut |name, value| members.push((name.into(), value)))?;
    (end == json.len()).then_some(Members(members))
}

/// Visits the members of the object at `at`, and returns its end.
fn object<'a>(
    json: &'a str,
    mut at: usize,
    is_outer: bool,
    visit: &mut dyn FnMut(&'a str, &'a str),
) -> Option<usize> {
    let bytes = json.as_bytes();
    let token = |at: usize| {
        let at = at + bytes.get(at..)?.iter().position(|byte| !b" \t\r\n".contains(byte))?;
        Some((at, bytes[at]))
    };
    let plain_string = |start: usize| {
        let end = end_of_string(bytes, start + 1)?;
        bytes[start..end].iter().all(|&byte| byte >= b' ' && byte != b'\\').then_some(end)
    };
    loop {
        let (start, b'"') = token(at + 1)? else { return None };
        let end = plain_string(start)?;
        let name = &json[start + 1..end - 1];
        let (colon, b':') = token(end)? else { return None };
        let (start, first) = token(colon + 1)?;
        let quick = match (name, first) {
            (_, b'"') => plain_string(start),
            ("geometry", b'{') if is_outer => object(json, start, false, &mut |_, _| {}),
            ("coordinates", b'[') => end_of_numbers(bytes, start),
            _ => None,
        };
        let end = quick.or_else(|| {
            let end = end_of_value(bytes, start);
            serde_json::from_str::<IgnoredAny>(&json[start..end]).ok().map(|_| end)
        })?;
        visit(name, &json[start..end]);
        match token(end)? {
            (comma, b',') => at = comma,
            (brace, b'}') => return Some(brace + 1),
            _ => return None,
        }
    }
}

/// A list without strings and objects ends at the last bracket before the next name or brace.
fn end_of_numbers(bytes: &[u8], start: usize) -> Option<usize> {
    let next = start + memchr::memchr3(b'"', b'{', b'}', &bytes[start..])?;
    Some(start + memchr::memrchr(b']', &bytes[start..next])? + 1)
}
