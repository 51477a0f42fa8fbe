//! The binary formats, on the files that `data/make_formats.py` writes.

mod arrow;
mod damage;
mod folders;
mod gis;
mod las;
mod sheets;

use std::io::{Cursor, Read, Write};
use std::path::{Path, PathBuf};

use slantwise_io::{
    Batch, Crs, Error, Layout, PointHints, Projection, Queries, ReadOptions, Result, Shape, Source,
    Table,
};
use zip::write::SimpleFileOptions;

use super::{assert_says, gzip, options, source, watched};

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name)
}

fn bytes(name: &str) -> Vec<u8> {
    std::fs::read(path(name)).unwrap()
}

fn geopackage() -> Vec<u8> {
    let mut unpacked = Vec::new();
    flate2::read::GzDecoder::new(&bytes("layers.gpkg.gz")[..]).read_to_end(&mut unpacked).unwrap();
    unpacked
}

fn open(name: &str) -> Table {
    Table::open(path(name), &ReadOptions::default()).unwrap()
}

fn over(bytes: impl AsRef<[u8]>) -> Result<Table> {
    Table::new(source(bytes, &ReadOptions::default()))
}

fn layer(name: &str) -> ReadOptions {
    options(|options| options.layer = Some(name.to_owned()))
}

fn unzip(name: &str) -> Vec<(String, Vec<u8>)> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes(name))).unwrap();
    let count = archive.len();
    let member = |at| {
        let (mut file, mut content) = (archive.by_index(at).unwrap(), Vec::new());
        file.read_to_end(&mut content).unwrap();
        (file.name().unwrap().into_owned(), content)
    };
    (0..count).map(member).collect()
}

fn zipped(members: &[(impl AsRef<str>, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        archive.start_file(name.as_ref(), SimpleFileOptions::default()).unwrap();
        archive.write_all(content.as_ref()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn folder(files: &[(impl AsRef<str>, impl AsRef<[u8]>)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in files {
        let path = folder.path().join(name.as_ref());
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }
    folder
}

/// Each record of a scan as its row, coordinates, values and texts.
fn scan(
    mut table: Table,
    layout: Layout<'_>,
    values: &[&str],
    texts: &[&str],
) -> Result<Vec<String>> {
    let mut projection = Projection::default();
    projection.coordinates = table.choose(layout, &[])?;
    projection.values = values.iter().map(|name| table.find(name)).collect::<Result<_>>()?;
    projection.texts = texts.iter().map(|name| table.find(name)).collect::<Result<_>>()?;
    let width = projection.coordinates.len();
    let spell = |batch: &Batch| {
        let record = |(at, row): (usize, u64)| {
            let values = batch.values.iter().map(|numbers| match numbers.residues.get(at) {
                None | Some(0) => numbers.values[at].to_string(),
                Some(&residue) => (numbers.values[at] as i128 + i128::from(residue)).to_string(),
            });
            let texts = batch.texts.iter().map(|texts| texts.get(at).to_owned());
            let fields: Vec<String> = values.chain(texts).collect();
            format!("{row} {:?} {}", &batch.coordinates[at * width..][..width], fields.join("|"))
        };
        Ok::<Vec<String>, Error>(batch.rows.iter().enumerate().map(record).collect())
    };
    let mut records = Vec::new();
    table.scan(&projection, &spell, &mut |more| {
        records.extend(more);
        Ok(())
    })?;
    Ok(records)
}

fn points(table: Table, values: &[&str], texts: &[&str]) -> Result<Vec<String>> {
    scan(table, Layout::Points(PointHints::default()), values, texts)
}

fn code(crs: Option<&Crs>) -> &str {
    crs.unwrap().code().unwrap().1
}

#[track_caller]
fn assert_towns(table: Table) {
    let wanted = [
        "0 [0.5, -2.25] 100000|0.25|Zürich",
        "1 [1234.5, 4.0] 12|NaN|Mill Lane",
        "2 [1.0, 6.0] 9007199254740993|1.234|End",
    ];
    assert_eq!(points(table, &["people", "share"], &["name"]).unwrap(), wanted);
}

/// The first is a ring round an island that has a hole of its own.
#[track_caller]
fn assert_zones(source: Source) {
    let zones = Queries::read(source, Some("name")).unwrap();
    assert_eq!(code(zones.crs.as_ref()), "3857");
    let describe = |query: &slantwise_io::Query| {
        let Shape::Polygons(polygons) = &query.shape else { panic!("{query:?}") };
        let left = |ring: &Vec<[f64; 2]>| ring.iter().map(|[x, _]| *x as u8).min().unwrap();
        let lefts: Vec<Vec<u8>> =
            polygons.iter().map(|rings| rings.iter().map(left).collect()).collect();
        format!("{} {lefts:?}", query.label.as_ref().unwrap())
    };
    assert_eq!(
        zones.queries.iter().map(describe).collect::<Vec<_>>(),
        ["Süd [[3, 4], [0, 2]]", "Ost [[20]]"]
    );
}

#[track_caller]
fn assert_roads(table: Table) {
    let wanted = [
        "0 [0.0, 0.0, 1.0, 0.0] High",
        "1 [1.0, 0.0, 1.0, 1.0] High",
        "2 [5.0, 5.0, 6.0, 6.0] High",
    ];
    assert_eq!(scan(table, Layout::Segments, &[], &["name"]).unwrap(), wanted);
}
