//! The features and attribute tables of a GeoPackage (OGC 12-128).

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rusqlite::hooks::{AuthAction, AuthContext, Authorization};
use rusqlite::limits::Limit;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, OpenFlags, OptionalExtension, Row};

use crate::binary::{at, cut_short};
use crate::bundle::layers::{self, Layer};
use crate::table::relay::Relay;
use crate::table::{Column, Kind, Opened, Record, Rows};
use crate::text::trim;
use crate::{Crs, Error, Geometry, GeometryKind, ReadOptions, Result, Source, limits};

pub(in crate::table) fn open(mut source: Source) -> Result<Opened> {
    let (header, options) = (source.peek(100)?, source.context.options.clone());
    let (path, copy) = source.on_disk()?;
    let database = connect(&path, &header)?;
    let (layers, shapes) = layers(&database)?;
    let chosen = layers::choose(&layers, "layer", options.layer.as_deref(), options.geometry_kind)?;
    let (table, shapes) = (&layers[chosen].name, shapes[chosen].as_ref());
    let crs = shapes.map(|shapes| crs(&database, shapes.system)).transpose()?.flatten();
    let geometry = shapes.map(|shapes| shapes.column.as_str());
    let (columns, query) = describe(&database, table, geometry, &options)?;
    let count = "SELECT feature_count FROM gpkg_ogr_contents WHERE table_name = ?1";
    let count = database.query_row(count, [table], |row| row.get::<_, i64>(0)).ok();

    let used: Arc<[AtomicBool]> = columns.iter().map(|_| AtomicBool::new(true)).collect();
    let kinds: Vec<Kind> = columns.iter().map(Column::kind).collect();
    let (wanted, has_geometry) = (used.clone(), geometry.is_some());
    let relay = Relay::new("GeoPackage", move |sender| {
        let mut query = database.prepare(&query).map_err(failed)?;
        let mut rows = query.query([]).map_err(failed)?;
        while let Some(row) = rows.next().map_err(failed)? {
            let read = record(row, &kinds, &wanted);
            let size = read.as_ref().map_or(0, |(_, size)| *size);
            sender.send(read.map(|(record, _)| record), size)?;
        }
        Ok(())
    })?;
    let features =
        Features { relay, used, count: count.and_then(|n| n.try_into().ok()), _copy: copy };
    let opened = super::opened(features, columns, crs)?;
    Ok(Opened { geometries: opened.geometries.filter(|_| has_geometry), ..opened })
}

fn failed(error: rusqlite::Error) -> Error {
    match error.sqlite_error_code() {
        Some(rusqlite::ErrorCode::TooBig) => {
            Error::limit(limits::RECORD_BYTES, "bytes in a record")
        }
        _ => Error::syntax(format!("the GeoPackage is damaged or cannot be read: {error}")),
    }
}

fn connect(path: &Path, header: &[u8]) -> Result<Connection> {
    // SQLite would read the missing end of a page as zeros.
    let length = path.metadata()?.len();
    let page = if header.len() < 100 { 0 } else { u16::from_be_bytes(at(header, 16)) };
    if page == 0 || length % if page == 1 { 1 << 16 } else { u64::from(page) } != 0 {
        return Err(cut_short(length));
    }
    // Without this, reading a file in write-ahead mode leaves two others beside it.
    let mut log = path.as_os_str().to_owned();
    log.push("-wal");
    let immutable = u8::from(header[18] == 2 && !Path::new(&log).exists());
    let escape = |&byte: &u8| format!("%{byte:02x}");
    let name: String = path.as_os_str().as_encoded_bytes().iter().map(escape).collect();
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY
        | OpenFlags::SQLITE_OPEN_URI
        | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    let connect = || {
        let mut database =
            Connection::open_with_flags(format!("file:{name}?immutable={immutable}"), flags)?;
        // A view is a program that the file brings with it.
        database.execute_batch("PRAGMA trusted_schema = OFF; PRAGMA cell_size_check = ON")?;
        database.set_limit(Limit::SQLITE_LIMIT_LENGTH, limits::RECORD_BYTES as i32)?;
        database.authorizer(Some(|context: AuthContext<'_>| match context.action {
            AuthAction::Recursive => Authorization::Deny,
            _ => Authorization::Allow,
        }))?;
        Ok(database)
    };
    connect().map_err(failed)
}

/// A layer's geometry.
struct Shapes {
    column: String,
    system: i64,
}

fn all<T>(
    database: &Connection,
    query: &str,
    read: fn(&Row<'_>) -> rusqlite::Result<T>,
) -> Result<Vec<T>> {
    database
        .prepare(query)
        .and_then(|mut query| query.query_map([], read)?.collect())
        .map_err(failed)
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

fn layers(database: &Connection) -> Result<(Vec<Layer>, Vec<Option<Shapes>>)> {
    let tables: Vec<String> =
        all(database, "SELECT lower(name) FROM sqlite_master", |row| row.get(0))?;
    let has = |name: &str| tables.iter().any(|table| table == name);
    if !has("gpkg_contents") {
        return Err(Error::unsupported(
            "this SQLite database is no GeoPackage; export it as one, or as CSV",
        ));
    }
    let mut found = Vec::new();
    if has("gpkg_geometry_columns") {
        let query = "SELECT table_name, upper(geometry_type_name), column_name, srs_id FROM gpkg_geometry_columns";
        let read = |row: &Row<'_>| {
            Ok((row.get(0)?, row.get(1)?, Shapes { column: row.get(2)?, system: row.get(3)? }))
        };
        for (name, declared, shapes) in all::<(String, String, _)>(database, query, read)? {
            let kind = match declared.trim_start_matches("MULTI") {
                "POINT" => Some(GeometryKind::Points),
                "LINESTRING" | "CURVE" | "CIRCULARSTRING" | "COMPOUNDCURVE" => {
                    Some(GeometryKind::Lines)
                }
                "POLYGON" | "SURFACE" | "CURVEPOLYGON" => Some(GeometryKind::Polygons),
                _ => first_kind(database, &name, &shapes.column),
            };
            found.push((Layer { name, kind }, Some(shapes)));
        }
    }
    // QGIS keeps its styles in a table of attributes.
    let query = "SELECT table_name FROM gpkg_contents
        WHERE data_type IN ('attributes', 'aspatial') AND table_name != 'layer_styles'";
    let plain = all(database, query, |row| row.get(0))?;
    found.extend(plain.into_iter().map(|name| (Layer { name, kind: None }, None)));
    found.sort_by(|a, b| a.0.name.cmp(&b.0.name));
    Ok(found.into_iter().unzip())
}

/// The kind of the first geometry of a layer that may hold any.
fn first_kind(database: &Connection, table: &str, column: &str) -> Option<GeometryKind> {
    let (table, column) = (quoted(table), quoted(column));
    let query = format!("SELECT {column} FROM {table} WHERE {column} IS NOT NULL LIMIT 16");
    let blobs: Vec<Vec<u8>> = all(database, &query, |row| row.get(0)).ok()?;
    let first = blobs.iter().filter_map(|blob| geometry(blob).ok()).find(|one| !one.is_empty())?;
    Some(match first {
        _ if !first.polygons.is_empty() => GeometryKind::Polygons,
        _ if !first.lines.is_empty() => GeometryKind::Lines,
        _ => GeometryKind::Points,
    })
}

fn crs(database: &Connection, system: i64) -> Result<Option<Crs>> {
    let read = |row: &Row<'_>| {
        let text = |name: &str| {
            row.get::<_, String>(name).ok().filter(|text| !text.eq_ignore_ascii_case("undefined"))
        };
        let (authority, code) =
            (text("organization"), row.get::<_, i64>("organization_coordsys_id")?);
        // The numbers 0 and -1 stand for no system, and so does this name of GDAL's.
        let is_defined = system > 0 && text("srs_name").as_deref() != Some("Undefined SRS");
        let (code, wkt) = (code.to_string(), text("definition").or(text("definition_12_063")));
        let authority = authority.as_deref().filter(|name| !name.eq_ignore_ascii_case("none"));
        Ok(Crs::from_parts(authority.zip(Some(&*code)), wkt.as_deref()).filter(|_| is_defined))
    };
    let query = "SELECT * FROM gpkg_spatial_ref_sys WHERE srs_id = ?1";
    Ok(database.query_row(query, [system], read).optional().map_err(failed)?.flatten())
}

/// The columns, and the query for them and then the geometry, in the order of the table's key.
fn describe(
    database: &Connection,
    table: &str,
    geometry: Option<&str>,
    options: &ReadOptions,
) -> Result<(Vec<Column>, String)> {
    let query = format!("PRAGMA table_xinfo({})", quoted(table));
    let read =
        |row: &Row<'_>| Ok((row.get("name")?, row.get("type")?, row.get::<_, i64>("pk")? == 1));
    let (mut columns, mut selected, mut order) = (Vec::new(), Vec::new(), String::new());
    // A name that is not qualified would pass for a string if there were no such column.
    let qualified = |name: &str| format!("layer.{}", quoted(name));
    for (name, declared, is_key) in all::<(String, String, bool)>(database, &query, read)? {
        let kind = match declared.to_uppercase().split('(').next().unwrap_or_default() {
            _ if geometry.is_some_and(|geometry| geometry.eq_ignore_ascii_case(&name)) => continue,
            "BLOB" => continue,
            "BOOLEAN" => Kind::Boolean,
            "TINYINT" | "SMALLINT" | "MEDIUMINT" | "INT" | "INTEGER" | "BIGINT" => Kind::Integer,
            "FLOAT" | "DOUBLE" | "REAL" | "NUMERIC" => Kind::Float,
            "DATE" => Kind::Date,
            "DATETIME" => Kind::Timestamp,
            _ => Kind::Text,
        };
        if is_key {
            order = format!("ORDER BY {}", qualified(&name));
        }
        let mut column = Column::typed(&name, kind, options);
        column.is_nested = is_key && name.eq_ignore_ascii_case("fid");
        columns.push(column);
        selected.push(qualified(&name));
    }
    selected.push(geometry.map_or("NULL".to_owned(), qualified));
    Ok((columns, format!("SELECT {} FROM {} AS layer {order}", selected.join(", "), quoted(table))))
}

/// The record and its size.
fn record(row: &Row<'_>, kinds: &[Kind], used: &[AtomicBool]) -> Result<(Record, usize)> {
    let mut record = Record::default();
    for (at, &kind) in kinds.iter().enumerate() {
        let is_used = used[at].load(Ordering::Relaxed);
        match if is_used { row.get_ref(at).map_err(failed)? } else { ValueRef::Null } {
            ValueRef::Null | ValueRef::Blob(_) => record.push(""),
            ValueRef::Integer(flag) if kind == Kind::Boolean => {
                record.push(if flag == 0 { "false" } else { "true" })
            }
            ValueRef::Integer(integer) => record.push(itoa::Buffer::new().format(integer)),
            ValueRef::Real(value) => record.push_float(value),
            ValueRef::Text(bytes) if kind == Kind::Timestamp => {
                record.push(
                    String::from_utf8_lossy(bytes).replacen('T', " ", 1).trim_end_matches('Z'),
                );
            }
            ValueRef::Text(bytes) => record.push(trim(&String::from_utf8_lossy(bytes))),
        }
    }
    let blob = row.get_ref(kinds.len()).map_err(failed)?.as_blob_or_null();
    let blob = blob.map_err(|_| Error::value("the geometry is not binary"))?;
    record.geometry = Some(blob.map_or(Ok(Geometry::default()), geometry)?);
    let size = record.text.len() + blob.map_or(0, <[u8]>::len);
    Ok((record, size))
}

/// A header of 8 bytes, an envelope whose size is in the flags, and WKB.
fn geometry(blob: &[u8]) -> Result<Geometry> {
    let malformed = || Error::value("the geometry does not have the header of GeoPackage");
    let &[b'G', b'P', 0, flags @ 0..32, ..] = blob else { return Err(malformed()) };
    let envelope = [0, 32, 48, 48, 64].get(usize::from(flags >> 1 & 7)).ok_or_else(malformed)?;
    Geometry::from_wkb(blob.get(8 + envelope..).ok_or_else(malformed)?)
}

struct Features {
    relay: Relay,
    /// The reading thread leaves out the other columns, once it hears of them.
    used: Arc<[AtomicBool]>,
    count: Option<u64>,
    /// Deleted after the thread has ended.
    _copy: Option<tempfile::TempPath>,
}

impl Rows for Features {
    fn next(&mut self, record: &mut Record) -> Result<bool> {
        Ok(self.relay.next()?.map(|next| *record = Record { row: record.row, ..next }).is_some())
    }

    fn restrict(&mut self, is_used: &dyn Fn(usize) -> bool) {
        self.used
            .iter()
            .enumerate()
            .for_each(|(at, used)| used.store(is_used(at), Ordering::Relaxed));
    }

    fn expected_records(&self) -> Option<u64> {
        self.count
    }
}
