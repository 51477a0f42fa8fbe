use slantwise_io::{Queries, ReadOptions, Table};

use crate::tables::{CLEAN, content};
use crate::{assert_says, gzip, points, source};

fn path(name: &str) -> String {
    format!("{}/tests/data/{name}.parquet", env!("CARGO_MANIFEST_DIR"))
}

fn file(name: &str) -> Vec<u8> {
    std::fs::read(path(name)).unwrap()
}

#[test]
fn tables_and_points_are_the_same_as_the_clean_file() {
    for name in ["pandas", "groups", "polars", "wkb", "geoarrow"] {
        assert_eq!(content(file(name)), content(CLEAN), "{name}");
    }
    assert_eq!(content(gzip(file("pandas"))), content(CLEAN));
}

#[test]
fn polygons_are_ranges() {
    let shape = |bytes: &[u8]| {
        Queries::read(source(bytes, &ReadOptions::default()), None).unwrap().queries.remove(0).shape
    };
    assert_eq!(shape(&file("polygon")), shape(b"POLYGON ((0 0, 4 0, 0 4, 0 0))"));
}

#[test]
fn each_type_is_spelt_as_in_a_text_file() {
    let mut table = Table::open(path("types"), &ReadOptions::default()).unwrap();
    let numeric: Vec<&str> = table
        .columns()
        .iter()
        .filter(|column| column.is_numeric())
        .map(|column| column.name())
        .collect();
    assert_eq!(numeric, ["x", "price", "large"]);
    for want in [
        ["", "-0.05", "18446744073709551615", "2024-02-29 12:30:00", "true"],
        ["2.5", "12.30", "0", "", "false"],
    ] {
        let record = table.next_record().unwrap().unwrap();
        assert_eq!([0, 1, 2, 3, 4].map(|column| record.field(column)), want);
    }
    assert!(table.next_record().unwrap().is_none());
    assert_says(points(file("types")).unwrap_err(), &["row 0, column 1 (`x`)", "missing"]);
}

#[test]
fn other_codecs_and_damage_are_refused() {
    assert_says(points(file("brotli")).unwrap_err(), &["brotli", "snappy"]);
    let whole = file("pandas");
    assert_says(points(&whole[..whole.len() - 1]).unwrap_err(), &["damaged"]);
    let flipped = |at: usize| [&whole[..at], &[whole[at] ^ 0x11], &whole[at + 1..]].concat();
    assert!((4..900).filter(|&at| points(flipped(at)).is_err()).count() > 100);
}

#[test]
fn values_and_nulls_keep_their_rows_from_batch_to_batch() {
    let mut table = Table::open(path("long"), &ReadOptions::default()).unwrap();
    for row in 0..10_000 {
        let want = (row % 7 != 3).then_some(f64::from(row % 11) / 4.0);
        assert_eq!(table.next_record().unwrap().unwrap().field(0).parse().ok(), want, "{row}");
    }
    assert!(table.next_record().unwrap().is_none());
}
