use slantwise_io::{Decimal, Kind, Queries, ReadOptions, Selection, Table};

use crate::scan::{batches, projection, table, values};
use crate::tables::{CLEAN, content};
use crate::{assert_says, fields, gzip, options, points, source};

fn path(name: &str) -> String {
    format!("{}/tests/data/{name}.parquet", env!("CARGO_MANIFEST_DIR"))
}

fn file(name: &str) -> Vec<u8> {
    std::fs::read(path(name)).unwrap()
}

#[test]
fn tables_and_points_are_the_same_as_the_clean_file() {
    for name in ["pandas", "groups", "polars", "lz4", "wkb", "geoarrow"] {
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

#[test]
fn rarer_types_are_spelt_and_counted_rightly() {
    let rare = || table(file("rare"));
    let (zeros, nines) = ("0".repeat(37), "9".repeat(38));
    let want = [
        [
            "1.5",
            &format!("12.5{zeros}"),
            "true",
            "13:05:00.250",
            "9999-12-31 00:00:00",
            "1,5",
            "round",
        ],
        [
            "-5.960464477539063e-8",
            &format!("-{nines}.0{zeros}"),
            "false",
            "00:00:00",
            "1500-01-02 03:00:00",
            "2.000",
            "flat",
        ],
    ];
    assert_eq!(fields(rare()), want);
    let numbers = [
        ("half", [1.5, -1.0 / f64::from(1 << 24)]),
        ("wide", [12.5, -1e38]),
        ("flag", [1.0, 0.0]),
        ("clock", [47_100_250.0, 0.0]),
    ];
    for (at, (name, want)) in numbers.into_iter().enumerate() {
        assert_eq!(values(rare(), name).unwrap(), want.map(Some));
        assert_eq!(rare().columns()[at].number(&fields(rare())[0][at]), Some((want[0], 0)));
    }
    let kinds: Vec<Kind> = rare().columns().iter().map(|column| column.kind()).collect();
    assert_eq!(kinds[..5], [Kind::Float, Kind::Float, Kind::Boolean, Kind::Text, Kind::Timestamp]);
    assert!(!rare().has_geometry());

    let commas = Table::open(path("rare"), &options(|o| o.decimal = Some(Decimal::Comma))).unwrap();
    assert_eq!(values(commas, "text").unwrap(), [Some(1.5), Some(2000.0)]);
    assert_says(values(rare(), "text").unwrap_err(), &["row 0", "decimal comma"]);
}

#[test]
fn every_encoding_gives_the_values_that_were_written() {
    for name in ["mixed", "mixed-v2"] {
        let want = (0..300).map(|row| (row % 5 != 1).then_some(f64::from(row % 7) / 4.0));
        assert!(values(table(file(name)), "v").unwrap().into_iter().eq(want));
        assert_eq!(fields(table(file(name)))[266], ["n6", "33.25", "1152921504606846977", ""]);
    }
}

#[test]
fn all_the_rest_may_be_read_from_the_middle_of_a_row_group() {
    let mut selection = Selection::default();
    selection.fields = vec![2];
    let mut reader = table(file("mixed")).numbers(selection);
    reader.next_chunk(140).unwrap();
    let rest = reader.read_all().unwrap();
    assert_eq!((rest.len(), rest.row(0), rest.fields(0).next()), (160, 140, Some("41")));
}

#[test]
fn a_saved_index_is_no_coordinate_unless_it_is_named() {
    assert_eq!(points(file("indexed")).unwrap(), [1.0, 3.0, 2.0, 4.0, 0.0, 0.0]);
    assert_eq!(values(table(file("indexed")), "id").unwrap(), [9.0, 5.0, 6.0].map(Some));
}

#[test]
fn geoarrow_is_the_same_as_wkb() {
    for (name, positions) in [("polygons", 16), ("lines", 7), ("multipoints", 305)] {
        let geometries = |name: &str| -> Vec<_> {
            let all = batches(table(file(name)), &projection(|p| p.geometry = true)).unwrap();
            all.into_iter().flat_map(|batch| batch.geometries).collect()
        };
        let want = geometries(name);
        assert_eq!(geometries(&format!("{name}-arrow")), want);
        let paths = want
            .iter()
            .flat_map(|one| one.polygons.iter().flatten().chain(&one.lines).chain([&one.points]));
        assert_eq!(paths.map(Vec::len).sum::<usize>(), positions);
    }
}

#[test]
fn the_declared_geometry_is_found_by_its_exact_name_and_read_only_if_used() {
    let declared = table(file("declared"));
    assert!(declared.columns().iter().map(|column| column.name()).eq(["geom", "n"]));
    assert!(declared.has_spherical_edges());
    assert_eq!(declared.crs().unwrap().code(), Some(("EPSG", "4269")));
    assert_eq!(values(declared, "n").unwrap(), [Some(1.0), Some(2.0)]);
    assert_says(points(file("declared")).unwrap_err(), &["row 1", "cut short"]);
    assert_eq!(
        crate::points_with(file("declared"), &options(|o| o.skip_invalid = true)).unwrap(),
        [1.0, 2.0]
    );
    assert!(table(file("wkb")).crs().is_none());
}

#[test]
fn a_checksum_catches_a_changed_value() {
    let mut bytes = file("mixed");
    bytes[40] ^= 1;
    assert_says(
        values(table(bytes), "name").unwrap_err(),
        &["column `name`", "row group 0", "checksum"],
    );
}

#[test]
fn no_damage_causes_a_panic_or_a_huge_allocation() {
    for name in ["mixed-v2", "polygons-arrow", "rare"] {
        let (whole, mut refused) = (file(name), 0);
        for at in 4..whole.len().min(900) {
            // As a count, these bytes are over 30 billion.
            let mut bytes = whole.clone();
            bytes[at..at + 5].copy_from_slice(&[0xfe, 0xff, 0xff, 0xff, [0x07, 0x7f][at % 2]]);
            let outcome = Table::new(source(bytes, &ReadOptions::default())).and_then(|table| {
                let texts = table.all_fields();
                batches(table, &projection(|p| (p.texts, p.geometry) = (texts, true)))
            });
            refused += usize::from(outcome.is_err());
        }
        assert!(refused > 200, "{name}: {refused}");
    }
}
