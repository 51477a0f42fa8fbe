//! Typed results: Parquet, GeoPackage, maps, and blocks.

use serde_json::{Value, json};
use slantwise_io::{Cell, Crs, Field, Figure, Format, Kind, ResultWriter, Schema};

type Polygons = Vec<Vec<Vec<[f64; 2]>>>;

fn square(x: f64, y: f64, side: f64) -> Vec<[f64; 2]> {
    vec![[x, y], [x + side, y], [x + side, y + side], [x, y + side]]
}

fn zone(at: usize) -> Polygons {
    let x = 10.0 * at as f64;
    let holed = vec![square(x, 0.0, 8.0), square(x + 2.0, 2.0, 2.0)];
    if at == 1 { vec![holed, vec![square(x, 20.0, 1.0)]] } else { vec![holed] }
}

fn written(format: Format, schema: &Schema<'_>, rows: &[Vec<Cell<'_>>]) -> Vec<u8> {
    let mut writer = ResultWriter::with_schema(Vec::new(), format, schema, true).unwrap();
    for (at, cells) in rows.iter().enumerate() {
        let zone = zone(at);
        let figure = if schema.has_geometry { Figure::Polygons(&zone) } else { Figure::None };
        writer.row(cells, figure).unwrap();
    }
    writer.finish().unwrap()
}

const HOSTILE: &str = "a\"); DROP TABLE gpkg_contents; --";

/// Two rows. The second settles most columns' types.
fn sample(crs: Option<&Crs>) -> (Schema<'_>, [Vec<Cell<'static>>; 2]) {
    use Cell::{Empty, Integer, Numeral, Text};
    let columns = [
        ("fid", Kind::Unstated, Numeral("-7"), Numeral("NA")),
        ("price", Kind::Unstated, Numeral("3"), Numeral("2.5")),
        ("code", Kind::Unstated, Numeral("36061"), Numeral("01001")),
        ("id", Kind::Unstated, Numeral("9007199254740993"), Numeral("0.5")),
        ("sum", Kind::Integer, Integer(1), Integer(-(1 << 70))),
        ("open", Kind::Boolean, Text("true"), Text("")),
        ("area", Kind::Float, Numeral("4"), Empty),
        (HOSTILE, Kind::Text, Numeral("12"), Text("")),
        ("day", Kind::Date, Text("2024-02-29"), Text("1899-12-31")),
        ("time", Kind::Timestamp, Text("2000-03-01 13:05:00.250"), Empty),
        ("geometry", Kind::Date, Text("2023-02-29"), Empty),
    ];
    let mut schema = Schema::default();
    schema.fields = columns.iter().map(|column| Field::new(column.0, column.1)).collect();
    (schema.crs, schema.has_geometry) = (crs, crs.is_some());
    (schema, [columns.map(|column| column.2).to_vec(), columns.map(|column| column.3).to_vec()])
}

#[test]
fn geojson_keeps_stated_types_and_states_other_systems() {
    let read = |code: &str| -> Value {
        let crs = Crs::parse(code).unwrap();
        let (schema, rows) = sample(Some(&crs));
        serde_json::from_slice(&written(Format::GeoJson, &schema, &rows)).unwrap()
    };
    assert_eq!(read("EPSG:4326").get("crs"), None);
    let file = read("EPSG:2263");
    assert_eq!(file["crs"]["properties"]["name"], "urn:ogc:def:crs:EPSG::2263");
    let field = |name: &str| json!([0, 1].map(|at| &file["features"][at]["properties"][name]));
    assert_eq!(field("open"), json!([true, null]));
    assert_eq!(field("area"), json!([4.0, null]));
    assert_eq!(field(HOSTILE), json!(["12", ""]));
}

#[test]
fn blocks_give_the_bytes_of_single_rows() {
    let crs = Crs::crs84();
    let (schema, rows) = sample(Some(&crs));
    let parquet = cfg!(feature = "parquet").then_some(Format::Parquet);
    for format in
        [Format::Csv, Format::Json, Format::GeoJson, Format::Svg].into_iter().chain(parquet)
    {
        let start = || ResultWriter::with_schema(Vec::new(), format, &schema, true).unwrap();
        let mut writer = start();
        let encoder = writer.encoder();
        writer.append(encoder.block()).unwrap();
        for (at, cells) in rows.iter().enumerate() {
            let mut block = encoder.block();
            block.push(cells, Figure::Polygons(&zone(at)));
            writer.append(block).unwrap();
        }
        let mut short = encoder.block();
        short.push(&rows[0], Figure::None);
        short.push(&[], Figure::None);
        assert!(writer.append(short).is_err());
        assert!(writer.append(start().encoder().block()).is_err());
        assert_eq!(writer.finish().unwrap(), written(format, &schema, &rows), "{format:?}");
    }
}

#[cfg(feature = "parquet")]
mod in_parquet {
    use parquet::file::reader::{FileReader, SerializedFileReader};
    use parquet::record::Field as Read;

    use super::*;

    fn read(file: Vec<u8>) -> (Vec<Vec<Read>>, Option<Value>, usize) {
        let reader = SerializedFileReader::new(bytes::Bytes::from(file)).unwrap();
        let pairs = reader.metadata().file_metadata().key_value_metadata();
        let geo =
            pairs.map(|pairs| serde_json::from_str(pairs[0].value.as_ref().unwrap()).unwrap());
        let rows = reader.get_row_iter(None).unwrap();
        let rows =
            rows.map(|row| row.unwrap().into_columns().into_iter().map(|pair| pair.1).collect());
        (rows.collect(), geo, reader.num_row_groups())
    }

    #[test]
    fn each_column_gets_a_type_that_loses_nothing() {
        let (schema, rows) = sample(None);
        let (rows, geo, _) = read(written(Format::Parquet, &schema, &rows));
        let text = |text: &str| Read::Str(text.into());
        let wide = |value: i128| {
            Read::Decimal(parquet::data_type::Decimal::from_bytes(
                value.to_be_bytes().to_vec().into(),
                38,
                0,
            ))
        };
        let columns = [
            [Read::Long(-7), Read::Null],
            [Read::Double(3.0), Read::Double(2.5)],
            [text("36061"), text("01001")],
            [text("9007199254740993"), text("0.5")],
            [wide(1), wide(-(1 << 70))],
            [Read::Bool(true), Read::Null],
            [Read::Double(4.0), Read::Null],
            [text("12"), text("")],
            [Read::Date(19_782), Read::Date(-25_568)],
            [Read::TimestampMicros(951_915_900_250_000), Read::Null],
            [text("2023-02-29"), Read::Null],
        ];
        assert_eq!(rows, [0, 1].map(|row| columns.clone().map(|column| column[row].clone())));
        assert_eq!(geo, None);
    }

    #[test]
    fn geometry_comes_with_its_metadata() {
        let crs = Crs::crs84();
        let (mut schema, cells) = sample(Some(&crs));
        let (rows, geo, _) = read(written(Format::Parquet, &schema, &cells));
        let column = &geo.unwrap()["columns"]["geometry_2"];
        assert_eq!(column["geometry_types"], json!(["Polygon", "MultiPolygon"]));
        assert_eq!(column["bbox"], json!([0.0, 0.0, 18.0, 21.0]));
        assert_eq!(Crs::parse(&column["crs"].to_string()).unwrap().code(), Some(("EPSG", "4326")));
        let Some(Read::Bytes(wkb)) = rows[1].last() else { panic!("{rows:?}") };
        let parts = slantwise_io::Geometry::from_wkb(wkb.data()).unwrap().planar_polygons();
        assert_eq!(parts.iter().map(Vec::len).collect::<Vec<_>>(), [2, 1]);
        assert_eq!(parts[1][0][..4], square(10.0, 20.0, 1.0));

        (schema.crs, schema.spherical_edges) = (None, true);
        let geo = read(written(Format::Parquet, &schema, &[])).1.unwrap();
        let unknown =
            json!({"encoding": "WKB", "geometry_types": [], "crs": null, "edges": "spherical"});
        assert_eq!(geo["columns"]["geometry_2"], unknown);
    }

    #[test]
    fn the_last_of_many_groups_can_change_a_type() {
        let long = "x".repeat(1 << 20);
        let row =
            |at: usize| vec![if at < 39 { at.into() } else { Cell::Float(0.5) }, Cell::Text(&long)];
        let rows: Vec<_> = (0..40).map(row).collect();
        let (rows, _, groups) =
            read(written(Format::Parquet, &Schema::untyped(&["a", "b"]), &rows));
        assert_eq!(groups, 3);
        let expected = (0..39).map(f64::from).chain([0.5]);
        assert!(rows.into_iter().eq(expected.map(|a| [Read::Double(a), Read::Str(long.clone())])));
    }
}

#[cfg(feature = "geopackage")]
#[test]
fn a_geopackage_keeps_names_and_values_out_of_sql() {
    let ask = |crs: Option<&Crs>, sql: &str| -> Value {
        let (mut schema, rows) = sample(crs);
        schema.title = Some("it's");
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(file.path(), written(Format::GeoPackage, &schema, &rows)).unwrap();
        let database = rusqlite::Connection::open(file.path()).unwrap();
        serde_json::from_str(&database.query_row(sql, [], |row| row.get::<_, String>(0)).unwrap())
            .unwrap()
    };
    let crs = Crs::parse("EPSG:2263").unwrap();
    let name = HOSTILE.replace('"', "\"\"");
    let fields =
        format!("fid_2, fid, price, code, sum, open, \"{name}\", time, hex(substr(geom, 1, 16))");
    assert_eq!(
        ask(Some(&crs), &format!("SELECT json_group_array(json_array({fields})) FROM \"it's\"")),
        json!([
            [
                1,
                -7,
                3.0,
                "36061",
                "1",
                1,
                "12",
                "2000-03-01T13:05:00.250",
                "47500003D70800000000000000000000"
            ],
            [
                2,
                null,
                2.5,
                "01001",
                "-1180591620717411303424",
                null,
                "",
                null,
                "47500003D70800000000000000002440"
            ],
        ])
    );
    let contents = "SELECT json_array(table_name, data_type, max_x, organization, organization_coordsys_id) \
        FROM gpkg_contents JOIN gpkg_spatial_ref_sys USING (srs_id)";
    assert_eq!(ask(Some(&crs), contents), json!(["it's", "features", 18.0, "EPSG", 2263]));
    let lambert = Crs::parse(include_str!("../data/lambert.projjson")).unwrap();
    let definition =
        "SELECT json_quote(definition) FROM gpkg_spatial_ref_sys WHERE srs_id = 100000";
    let respelled = Crs::parse(ask(Some(&lambert), definition).as_str().unwrap()).unwrap();
    assert_eq!(respelled.compare(&lambert), slantwise_io::Agreement::Same);
    assert_eq!(ask(None, contents), json!(["it's", "attributes", null, "NONE", 0]));
}

/// A map of zones with these values, and its legend from the bottom up.
fn map(values: impl Iterator<Item = Cell<'static>>) -> (String, Vec<String>) {
    let mut schema = Schema::untyped(&["name", "<count>"]);
    (schema.label, schema.mapped, schema.has_geometry) = (Some(0), Some(1), true);
    let rows: Vec<_> = values.map(|value| vec![Cell::Text("</title>&"), value]).collect();
    let svg = String::from_utf8(written(Format::Svg, &schema, &rows)).unwrap();
    let entries = svg.lines().rev().filter_map(|line| line.split_once("<text x=\"34\""));
    let legend =
        entries.map(|entry| entry.1.split(['>', '<']).nth(1).unwrap().to_owned()).collect();
    (svg, legend)
}

#[test]
fn a_map_has_classes_that_suit_its_values() {
    let even = map((0..60u64).map(|at| (at + 5).into())).1;
    assert_eq!(even, ["5 – 9", "10 – 19", "20 – 29", "30 – 39", "40 – 49", "50 – 59", "60 – 64"]);
    let skewed = map((0..14).map(|power| 1u64 << power).chain([0; 30]).map(Cell::from)).1;
    assert_eq!(skewed, ["0", "1 – 9", "10 – 99", "100 – 999", "1,000 – 8,192"]);
    let signed = map((-20..20).map(|at| Cell::Float(1.5f64.powi(at) - 0.01))).1;
    assert_eq!(signed.len(), 7, "{signed:?}");
    let odd = [f64::NAN, f64::INFINITY, f64::MIN, f64::MAX, 0.0, 5e-324, 1.0, 2.0, 3.0, 4.0];
    assert_eq!(map(odd.into_iter().map(Cell::Float)).1[0], "no value");
    assert!(map([].into_iter()).1.is_empty());
}

#[test]
fn a_map_names_each_zone_and_hatches_those_without_a_value() {
    let (svg, legend) = map([Cell::Empty, Cell::Float(2.5)].into_iter());
    assert_eq!(legend, ["no value", "2.5"]);
    assert!(svg.contains("<title>&lt;count&gt; by zone</title>"));
    let (coloured, hatched) = svg.split_once("<g fill=\"url(#none)\"").unwrap();
    assert!(coloured.contains("<title>&lt;/title&gt;&amp;: 2.5</title>"));
    assert!(hatched.contains("&amp;: no value</title>"));
    assert_eq!([coloured, hatched].map(|part| part.matches("zM").count()), [2, 1]);
}

#[test]
fn a_map_is_no_finer_than_its_pixels() {
    let circle =
        (0..100_000).map(|at| (f64::from(at) * std::f64::consts::TAU / 1e5).sin_cos().into());
    let mut writer = ResultWriter::new(Vec::new(), Format::Svg, &["a"], true).unwrap();
    writer.row(&[Cell::Empty], Figure::Polygons(&[vec![circle.collect()]])).unwrap();
    assert!((1_500..5_000).contains(&writer.finish().unwrap().len()));
}
