use slantwise_geometry::{Polygon, Range};
use slantwise_io::limits::NESTING;
use slantwise_io::{Geometry, Layout, Queries, ReadOptions, Result, Shape};

use crate::{assert_says, gzip, options, points, read, source, utf16};

const CLEAN: &str = "POLYGON ((0 0, 4 0, 0 4, 0 0))";
const SHAPE: &str = r#"{"type":"Polygon","coordinates":[[[0,0],[4,0],[0,4],[0,0]]]}"#;

fn queries(bytes: impl AsRef<[u8]>, label: Option<&str>) -> Result<Queries> {
    Queries::read(source(bytes, &ReadOptions::default()), label)
}

/// Which points of a small grid each range holds.
fn masks(bytes: impl AsRef<[u8]>) -> Vec<Vec<bool>> {
    let mask = |query: &slantwise_io::Query| {
        let Shape::Polygons(parts) = &query.shape else { panic!("not a polygon") };
        let polygon = Polygon::from_parts(parts).unwrap();
        (0..36).map(|at| polygon.contains(&[f64::from(at % 6), f64::from(at / 6)])).collect()
    };
    queries(bytes, None).unwrap().queries.iter().map(mask).collect()
}

fn feature(shape: &str) -> String {
    format!(
        r#"{{"type":"Feature","id":7,"properties":{{"name":"a \"]}}","features":[]}},"geometry":{shape}}}"#
    )
}

macro_rules! same_as_clean {
    ($($name:ident: $bytes:expr,)*) => {$(
        #[test]
        fn $name() {
            assert_eq!(masks($bytes), masks(CLEAN));
        }
    )*};
}

same_as_clean! {
    bare_geometry: SHAPE,
    single_feature: feature(SHAPE),
    collection: format!("{{ \"crs\": {{}}, \"features\" : [\r\n{}\r\n], \"type\": \"FeatureCollection\" }}", feature(SHAPE)),
    text_sequence: format!("\x1e{}\n", feature(SHAPE)),
    geometry_collection: format!(r#"{{"type":"GeometryCollection","geometries":[{SHAPE}]}}"#),
    copied_from_markdown: format!("```json\n// a note\n{SHAPE}\n```\n"),
    misspelt_feature_type: feature(SHAPE).replace("Feature", "Feature."),
    other_winding: SHAPE.replace("[4,0],[0,4]", "[0,4],[4,0]"),
    heights: SHAPE.replace("0]", "0,9]").replace("4]", "4,9]"),
    unclosed_ring: SHAPE.replace(",[0,0]", ""),
    geojson_in_utf16: utf16(&format!("\u{feff}{SHAPE}"), u16::to_le_bytes),
    geojson_in_gzip: gzip(SHAPE),
    wkt_in_lower_case: "multipolygon(((0 0,4 0,0 4)),empty)",
    wkt_with_z: "Polygon Z ((0 0 1, 4 0 1, 0 4 1, 0 0 1))",
    wkt_with_untagged_z: "POLYGON ((0 0 1, 4 0 1, 0 4 1, 0 0 1))",
    wkt_with_z_and_m: "POLYGONZM ((0 0 1 2, 4 0 1 2, 0 4 1 2))",
    wkt_with_srid: format!("SRID=4326;{CLEAN}"),
    wkt_with_comments: format!("\u{feff}# one range\r\r{CLEAN} # here (it is\r"),
    wkt_over_several_lines: "POLYGON ((\n  0 0,\n  4 0,\n  0 4\n))\n",
    wkt_as_a_column: format!("name,WKT\na,\"{CLEAN}\"\n"),
    wkt_unquoted_between_semicolons: format!("geom;name\n{CLEAN};a\n"),
    wkt_as_a_column_without_a_header: format!("{CLEAN}\ta\n"),
}

#[test]
fn the_clean_range_holds_its_boundary() {
    assert_eq!(masks(CLEAN)[0].iter().filter(|&&inside| inside).count(), 15);
}

#[test]
fn one_feature_a_line() {
    assert_eq!(masks(format!("{0}\n\n{0}\n", feature(SHAPE))), masks(format!("{CLEAN}\n{CLEAN}")));
}

#[test]
fn empty_ranges_keep_their_place() {
    assert_eq!(masks("POLYGON EMPTY\nMultiPolygon Z Empty"), [[false; 36]; 2]);
    assert_eq!(masks(feature("null")), [[false; 36]]);
    assert!(masks("name,WKT\n").is_empty());
}

#[test]
fn labels_come_from_properties_and_columns() {
    let label = |text: String, name| {
        queries(text, Some(name)).map(|read| read.queries[0].label.clone().unwrap())
    };
    assert_eq!(label(feature(SHAPE), "NAME").unwrap(), "a \"]}");
    assert_eq!(label(feature(SHAPE), "id").unwrap(), "7");
    assert_eq!(label(format!("wkt,name\n\"{CLEAN}\",b\n"), "name").unwrap(), "b");
    assert_says(label(feature(SHAPE), "nmae").unwrap_err(), &["did you mean `name`"]);
}

#[test]
fn faults_name_their_line() {
    let collection = |second: &str| format!("{{\"features\":[\n{SHAPE},\n{second}");
    for (text, cause) in [
        (collection(r#"{"type":"Point","coordinates":[1,2]}]}"#), "not a point"),
        (collection(&SHAPE.replace("[4,0]", "[4,null]")) + "]}", "expected a coordinate"),
        (collection(&SHAPE.replace("[4,0]", "[4,1e999]")), "out of range"),
        (collection(&SHAPE.replace("[4,0]", "[4 0]")), "bad JSON"),
        (collection(&SHAPE[..30]), "file ends"),
        (collection(SHAPE), "end of the file"),
        (collection(r#"{"name":"a"}]}"#), "neither a feature"),
        (collection(&format!("{SHAPE}],{SHAPE}}}")), "bad JSON"),
        (format!("{CLEAN}\n\nPOLYGON ((0 0, 1 x, 0 1))"), "column 18"),
        (format!("{CLEAN}\n\nPOLYGON ((0 0, 1 0 0 1, 0 0))"), "4 numbers"),
        (format!("{CLEAN}\n\nPOLYGON ((0 0, 1 0, 0 1)\n{CLEAN}"), "found the end"),
        (format!("{CLEAN}\n\n{CLEAN} {CLEAN}"), "end of the geometry"),
        (format!("{CLEAN}\nPOLYGON ((0 0,\n1 NaN, 0 1))"), "NaN"),
    ] {
        assert_says(queries(text, None).unwrap_err(), &["input, line 3", cause]);
    }
}

#[test]
fn skipped_ranges_keep_the_numbering() {
    let skipping = options(|options| options.skip_invalid = true);
    for text in [
        format!("POINT (1 2)\n{CLEAN}"),
        format!("{{\"type\":\"Point\",\"coordinates\":[1,2]}}\n{SHAPE}"),
    ] {
        let read = Queries::read(source(text, &skipping), None).unwrap();
        assert_eq!(read.queries.iter().map(|query| query.number).collect::<Vec<_>>(), [1]);
    }
}

#[test]
fn segments_and_triangles_come_from_geometry() {
    let numbers = |text: &str, layout| {
        read(text, layout, &ReadOptions::default()).unwrap().coordinates().to_vec()
    };
    let edges = numbers("x1,y1,x2,y2\n0,0,4,0\n4,0,0,4\n0,4,0,0\n", Layout::Segments);
    for text in [
        CLEAN,
        &feature(SHAPE),
        "LINESTRING (0 0, 4 0)\nMULTILINESTRING ((4 0, 0 4, 0 0))",
        "POLYGON ((0 0, 4 0, 0 4))",
    ] {
        assert_eq!(numbers(text, Layout::Segments), edges, "{text}");
    }
    assert_eq!(numbers(SHAPE, Layout::Simplices(None)), [0.0, 0.0, 4.0, 0.0, 0.0, 4.0]);
    assert_says(points(SHAPE).unwrap_err(), &["expected a point"]);
    assert_says(points("POINT (1 2)\nPOINT EMPTY").unwrap_err(), &["line 2", "missing"]);
}

#[test]
fn json_numbers_are_the_nearest_doubles() {
    let read =
        points(r#"{"type":"Point","coordinates":[12.452001953124991,2.2250738585072011e-308]}"#)
            .unwrap();
    assert_eq!(
        read,
        ["12.452001953124991", "2.2250738585072011e-308"].map(|text| text.parse::<f64>().unwrap())
    );
}

#[test]
fn wkb_agrees_with_wkt() {
    let big = [
        &[0, 0xa0, 0, 0, 1, 0, 0, 0x10, 0xe6][..],
        &[1f64, 2.0, 3.0].map(f64::to_be_bytes).concat(),
    ]
    .concat();
    assert_eq!(Geometry::from_wkb(&big).unwrap(), Geometry::from_wkt("POINT Z (1 2 3)").unwrap());
    let ring = [0f64, 0.0, 4.0, 0.0, 0.0, 4.0].map(f64::to_le_bytes).concat();
    let little =
        [&[1, 6, 0, 0, 0, 1, 0, 0, 0, 1, 3, 0, 0, 0, 1, 0, 0, 0, 3, 0, 0, 0][..], &ring].concat();
    assert_eq!(Geometry::from_wkb(&little).unwrap(), Geometry::from_wkt(CLEAN).unwrap());
    assert!((0..little.len()).all(|length| Geometry::from_wkb(&little[..length]).is_err()));
}

#[test]
fn wkb_nesting_has_a_limit() {
    let (collection, point) = ([1, 7, 0, 0, 0, 1, 0, 0, 0], [&[1, 1][..], &[0; 19]].concat());
    let nested = |levels| Geometry::from_wkb(&[collection.repeat(levels), point.clone()].concat());
    assert_eq!(nested(NESTING).unwrap(), Geometry::from_wkt("POINT (0 0)").unwrap());
    assert_says(nested(NESTING + 1).unwrap_err(), &["limit", "nesting"]);
}
