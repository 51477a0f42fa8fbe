//! A spooled result as a GeoPackage 1.2 with one table, of features or of attributes.

use std::error::Error;
use std::io::{self, Write};
use std::path::Path;

use rusqlite::types::Value;
use rusqlite::{Connection, params, params_from_iter};

use super::schema::distinct;
use super::spool::{Spool, in_temporary};
use super::types::{Type, float, value};
use super::{Cell, Schema, system, text};
use crate::{Crs, Geometry};

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

/// SQLite's limit, less the key and the geometry.
const MOST_FIELDS: usize = 1998;
/// The number under which GDAL files a system that is not known. It takes -1 for metres on a plane.
const UNKNOWN: i32 = 99_999;
const CUSTOM: i32 = 100_000;

/// The tables of the standard's annex C. Nothing here needs a journal: a failed file is thrown away.
const PREAMBLE: &str = "
PRAGMA application_id = 0x47504B47;
PRAGMA user_version = 10200;
PRAGMA journal_mode = OFF;
PRAGMA synchronous = OFF;
BEGIN;
CREATE TABLE gpkg_spatial_ref_sys (
  srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
  organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
CREATE TABLE gpkg_contents (
  table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE,
  description TEXT DEFAULT '',
  last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
  min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE, srs_id INTEGER,
  CONSTRAINT fk_gc_r_srs_id FOREIGN KEY (srs_id) REFERENCES gpkg_spatial_ref_sys(srs_id));
CREATE TABLE gpkg_geometry_columns (
  table_name TEXT NOT NULL, column_name TEXT NOT NULL, geometry_type_name TEXT NOT NULL,
  srs_id INTEGER NOT NULL, z TINYINT NOT NULL, m TINYINT NOT NULL,
  CONSTRAINT pk_geom_cols PRIMARY KEY (table_name, column_name),
  CONSTRAINT uk_gc_table_name UNIQUE (table_name),
  CONSTRAINT fk_gc_tn FOREIGN KEY (table_name) REFERENCES gpkg_contents(table_name),
  CONSTRAINT fk_gc_srs FOREIGN KEY (srs_id) REFERENCES gpkg_spatial_ref_sys(srs_id));
INSERT INTO gpkg_spatial_ref_sys VALUES
  ('Undefined Cartesian SRS', -1, 'NONE', -1, 'undefined', NULL),
  ('Undefined geographic SRS', 0, 'NONE', 0, 'undefined', NULL);
";

/// Refuses, before any row, what the format cannot hold.
pub(super) fn check(schema: &Schema<'_>) -> io::Result<()> {
    match schema.fields.len() {
        ..=MOST_FIELDS => Ok(()),
        fields => Err(io::Error::new(
            io::ErrorKind::InvalidInput,
            format!("a GeoPackage holds at most {MOST_FIELDS} columns, and there are {fields}"),
        )),
    }
}

pub(super) fn write(spool: Spool, out: &mut dyn Write) -> io::Result<()> {
    let mut file = tempfile::NamedTempFile::new().map_err(in_temporary)?;
    fill(spool, file.path()).map_err(|error| in_temporary(io::Error::other(error)))?;
    io::copy(&mut file, out).map(drop)
}

fn fill(mut spool: Spool, path: &Path) -> Result<()> {
    let database = Connection::open(path)?;
    database.execute_batch(PREAMBLE)?;
    let (types, has_geometry) = (spool.types(), spool.has_geometry());
    let srs = add_system(&database, spool.crs.as_ref().filter(|_| has_geometry))?;
    let mut insert = database.prepare(&add_table(&database, &spool, &types, srs)?)?;
    for group in spool.groups()? {
        group?.each_row(|cells, wkb| {
            let fields = cells.iter().zip(&types).map(|(&cell, &stored)| field(cell, stored));
            let values = has_geometry.then(|| blob(wkb, srs)).into_iter().chain(fields);
            insert.execute(params_from_iter(values)).map(drop).map_err(io::Error::other)
        })?;
    }
    Ok(database.execute_batch("COMMIT")?)
}

/// Returns the number that the file gives to `crs`. WGS 84 must be listed whether it is used or not.
fn add_system(database: &Connection, crs: Option<&Crs>) -> Result<i32> {
    let add = |name: &str, id: i32, (authority, code): (&str, i32), definition: Option<&str>| {
        let row = params![name, id, authority, code, definition.unwrap_or("undefined")];
        let sql = "INSERT INTO gpkg_spatial_ref_sys VALUES (?, ?, ?, ?, ?, NULL)";
        Ok(database.execute(sql, row).map(|_| id)?)
    };
    let wgs84 = add("WGS 84", 4326, ("EPSG", 4326), Crs::from_code("EPSG", "4326").wkt());
    let code = crs.and_then(Crs::code).and_then(|(by, code)| Some((by, code.parse().ok()?)));
    let (name, wkt) = (crs.and_then(Crs::name).unwrap_or("unnamed"), crs.and_then(system::wkt));
    let wkt = wkt.as_deref();
    match code {
        _ if wgs84.is_err() || crs.is_some_and(system::is_wgs84) => wgs84,
        Some(code @ ("EPSG", id @ 1..)) => add(name, id, code, wkt),
        Some(code) => add(name, CUSTOM, code, wkt),
        None if wkt.is_some() => add(name, CUSTOM, ("NONE", CUSTOM), wkt),
        None => {
            let definition = r#"LOCAL_CS["Undefined SRS",LOCAL_DATUM["unknown",32767],UNIT["unknown",0],AXIS["Easting",EAST],AXIS["Northing",NORTH]]"#;
            add("Undefined SRS", UNKNOWN, ("GDAL", UNKNOWN), Some(definition))
        }
    }
}

/// Creates and registers the table. Returns the statement that inserts a geometry, if the table
/// has that, and then the fields.
fn add_table(database: &Connection, spool: &Spool, types: &[Type], srs: i32) -> Result<String> {
    let is_free = |name: &&str| {
        let name = name.to_ascii_lowercase();
        !name.is_empty() && !["gpkg", "sqlite_", "rtree_"].iter().any(|own| name.starts_with(own))
    };
    let table = spool.title.as_deref().filter(is_free).unwrap_or("result").replace('\0', " ");
    // SQLite ends a statement at a null, and ignores the case of names.
    let names: Vec<_> = spool.names.iter().map(|name| name.replace('\0', " ")).collect();
    let names = names.iter().map(String::as_str).chain(["fid", "geom"]);
    let names = distinct(names, str::to_ascii_lowercase);
    let (key, geometry) = (&names[types.len()], &names[types.len() + 1]);

    let mut columns = vec![format!("{} INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL", quoted(key))];
    let contents = "INSERT INTO gpkg_contents \
        (table_name, identifier, data_type, min_x, min_y, max_x, max_y, srs_id) \
        VALUES (?1, ?1, ?2, ?3, ?4, ?5, ?6, ?7)";
    let [west, south, east, north] = spool.extent.bounds().map_or([None; 4], |all| all.map(Some));
    let (sort, id) = if spool.has_geometry() { ("features", srs) } else { ("attributes", 0) };
    database.execute(contents, params![table, sort, west, south, east, north, id])?;
    if spool.has_geometry() {
        let found = spool.extent.types();
        let first = found.first().filter(|first| found.iter().all(|other| other.0 == first.0));
        let shape = first.map_or("Geometry", |first| first.0).to_ascii_uppercase();
        // Heights are prohibited, mandatory or optional.
        let z = match found.iter().filter(|(_, z)| *z).count() {
            0 => 0,
            with_z => 1 + i32::from(with_z < found.len()),
        };
        let sql = "INSERT INTO gpkg_geometry_columns VALUES (?, ?, ?, ?, ?, 0)";
        database.execute(sql, params![table, geometry, shape, srs, z])?;
        columns.push(format!("{} {shape}", quoted(geometry)));
    }
    columns.extend(names.iter().zip(types).map(|(name, stored)| {
        let declared = match stored {
            Type::Boolean => "BOOLEAN",
            Type::Integer => "INTEGER",
            Type::Float => "REAL",
            Type::Date => "DATE",
            Type::Timestamp => "DATETIME",
            Type::Wide | Type::Text => "TEXT",
        };
        format!("{} {declared}", quoted(name))
    }));
    let table = quoted(&table);
    database.execute(&format!("CREATE TABLE {table} ({})", columns.join(", ")), [])?;
    Ok(format!("INSERT INTO {table} VALUES (NULL{})", ", ?".repeat(columns.len() - 1)))
}

/// SQL cannot take a name as a parameter. Between these quotes, nothing but a quote is special.
fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

fn field(cell: Cell<'_>, stored: Type) -> Value {
    match (stored, if stored == Type::Text { cell } else { value(cell) }) {
        (_, Cell::Empty) => Value::Null,
        (Type::Boolean, Cell::Bool(value)) => value.into(),
        (Type::Integer, Cell::Integer(value)) => Value::Integer(value as i64),
        (Type::Float, cell) => float(cell).into(),
        (Type::Timestamp, Cell::Text(text)) => text.replacen(' ', "T", 1).into(),
        (_, cell) => text::spelled(cell).into(),
    }
}

/// WKB behind the standard's header, which has the bounding box of all but a point.
fn blob(wkb: &[u8], srs: i32) -> Value {
    if wkb.is_empty() {
        return Value::Null;
    }
    let geometry = Geometry::from_wkb(wkb).unwrap_or_default();
    let ends = || geometry.edges().flatten();
    let bounds = [0, 1]
        .map(|axis| [f64::min, f64::max].map(|pick| ends().map(|end| end[axis]).reduce(pick)));
    let bounds: Vec<u8> =
        bounds.into_iter().flatten().flatten().flat_map(f64::to_le_bytes).collect();
    let flags = if bounds.is_empty() { 0b01 } else { 0b11 };
    [&[b'G', b'P', 0, flags], &srs.to_le_bytes(), &*bounds, wkb].concat().into()
}
