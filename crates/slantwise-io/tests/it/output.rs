use std::fs;
use std::io::Write;

use serde_json::{Value, json};
use slantwise_io::{Cell, Destination, Figure, Format, ResultWriter, format_number};

use crate::assert_says;

fn written(format: Format, guard: bool, cells: &[Cell<'_>], figure: Figure<'_>) -> String {
    let mut writer = ResultWriter::new(Vec::new(), format, &vec!["a"; cells.len()], guard).unwrap();
    writer.row(cells, figure).unwrap();
    String::from_utf8(writer.finish().unwrap()).unwrap()
}

#[test]
fn csv_quotes_text_and_guards_formulas_but_not_numbers() {
    let cells = ["a,\"b\"\n", "=SUM(A1)", "-1+2", "@x", "-1.5", "-"].map(Cell::Text);
    let header = "a,a_2,a_3,a_4,a_5,a_6\n";
    assert_eq!(
        written(Format::Csv, true, &cells, Figure::None),
        format!("{header}\"a,\"\"b\"\"\n\",'=SUM(A1),'-1+2,'@x,-1.5,-\n")
    );
    assert_eq!(written(Format::Csv, false, &cells[1..2], Figure::None), "a\n=SUM(A1)\n");
}

#[test]
fn json_keeps_text_as_text() {
    let cells = [
        Cell::Text("\"\\\n\u{1}"),
        Cell::Numeral("007"),
        Cell::Numeral("1.5"),
        Cell::Empty,
        Cell::Float(f64::INFINITY),
    ];
    let parsed: Value =
        serde_json::from_str(&written(Format::Json, true, &cells, Figure::None)).unwrap();
    assert_eq!(
        parsed,
        json!([{"a": "\"\\\n\u{1}", "a_2": "007", "a_3": 1.5, "a_4": null, "a_5": "inf"}])
    );
    assert_says(
        written(Format::Json, true, &[Cell::Integer(1 << 100)], Figure::None),
        &["1267650600228229401496703205376"],
    );
}

#[test]
fn geojson_rings_are_closed_and_anticlockwise() {
    let clockwise = [vec![vec![[0.0, 0.0], [0.0, 1.0], [1.0, 0.0]]]];
    let parsed: Value = serde_json::from_str(&written(
        Format::GeoJson,
        true,
        &[true.into()],
        Figure::Polygons(&clockwise),
    ))
    .unwrap();
    let geometry = json!({"type": "Polygon", "coordinates": [[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [0.0, 0.0]]]});
    assert_eq!(
        parsed["features"],
        json!([{"type": "Feature", "properties": {"a": true}, "geometry": geometry}])
    );
}

#[test]
fn numbers_are_short_and_read_back() {
    for (value, text) in [
        (3.0, "3"),
        (0.1, "0.1"),
        (1e300, "1e300"),
        (5e-324, "5e-324"),
        (-123456789012.0, "-123456789012"),
    ] {
        assert_eq!(format_number(value), text);
    }
}

#[test]
fn a_file_appears_whole_or_not_at_all() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("result.csv");
    fs::write(&path, "old").unwrap();
    for (commit, want) in [(false, "old"), (true, "new")] {
        let mut destination = Destination::create(Some(&path), &[]).unwrap();
        destination.write_all(b"new").and_then(|()| destination.flush()).unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        if commit {
            destination.commit().unwrap();
        } else {
            drop(destination);
        }
        assert_eq!(fs::read_to_string(&path).unwrap(), want);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}

#[test]
fn an_input_is_not_overwritten_under_any_name() {
    let folder = tempfile::tempdir().unwrap();
    let (input, link) = (folder.path().join("data.csv"), folder.path().join("link.csv"));
    fs::write(&input, "x\n1\n").unwrap();
    fs::hard_link(&input, &link).unwrap();
    for path in [&input, &link, &folder.path().join("./data.csv")] {
        assert_says(
            Destination::create(Some(path), &[&input]).unwrap_err(),
            &["overwrite an input"],
        );
    }
}

#[test]
fn a_row_of_another_width_is_refused_whole() {
    for format in [Format::Csv, Format::Json, Format::GeoJson] {
        let mut writer = ResultWriter::new(Vec::new(), format, &["a"], true).unwrap();
        for cells in [&[][..], &[Cell::Integer(1), Cell::Integer(2)]] {
            let refusal = writer.row(cells, Figure::None).unwrap_err();
            assert_eq!(refusal.kind(), std::io::ErrorKind::InvalidInput);
        }
        writer.row(&[Cell::Integer(3)], Figure::None).unwrap();
        let alone = written(format, true, &[Cell::Integer(3)], Figure::None);
        assert_eq!(writer.finish().unwrap(), alone.as_bytes());
    }
}

#[test]
fn numbers_of_ordinary_size_have_no_exponent_and_read_back() {
    for power in -7..15 {
        for digits in ["1", "-1.5", "1.0000000000000002", "9.999999999999998", "1.23456789012345"] {
            let value: f64 = format!("{digits}e{power}").parse().unwrap();
            let text = format_number(value);
            assert_eq!((text.parse(), text.len()), (Ok(value), value.to_string().len()), "{text}");
            assert!(!text.contains('e') && !text.ends_with(".0"), "{text}");
        }
    }
}
