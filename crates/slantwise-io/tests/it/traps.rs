//! Ordinary files that are easy to misread or to refuse.

use encoding_rs::{EUC_KR, GBK, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252, WINDOWS_1253};
use slantwise_io::{
    Decimal, Expression, Kind, Layout, PointHints, Queries, ReadOptions, Table, axis_of,
};

use crate::scan::{table, values};
use crate::{assert_says, fields, fixture, options, points, read, source, watched};

/// The names of the coordinates of a table with this header.
fn chosen(header: &str, layout: Layout<'_>) -> Option<String> {
    let mut table =
        table(format!("{header}\n{}\n", vec!["1.5"; header.split(',').count()].join(",")));
    let chosen = table.choose(layout, &[]).ok()?;
    Some(chosen.iter().map(|&at| table.columns()[at].name()).collect::<Vec<_>>().join(","))
}

fn job(planar: bool, mentioned: &[String]) -> Layout<'_> {
    let mut hints = PointHints::default();
    (hints.planar, hints.mentioned) = (planar, mentioned);
    Layout::Points(hints)
}

#[test]
fn longitude_comes_first_within_longer_names() {
    for (lat, lon) in [
        ("stop_lat", "stop_lon"),
        ("pickupLatitude", "pickupLongitude"),
        ("Latitude (deg)", "Longitude (deg)"),
        ("GPSLat", "GPSLng"),
        ("LAT_DD", "LONG_DD"),
        ("decimallatitude", "decimallongitude"),
        ("startlat", "startlon"),
        ("lat1", "lon1"),
    ] {
        let (want, names) = (Some(format!("{lon},{lat}")), [lat.to_owned(), lon.to_owned()]);
        assert_eq!(chosen(&format!("{lat},{lon}"), job(false, &[])), want);
        assert_eq!(chosen(&format!("id,{lat},{lon},size"), job(true, &[])), want);
        assert_eq!(chosen(&format!("id,{lat},{lon}"), job(false, &names)), want);
        assert_eq!(
            chosen(&format!("{lat},{lon}"), Layout::PointsLike(&["x".into(), "y".into()])),
            want
        );
        assert_eq!(chosen("x,y", Layout::PointsLike(&names)).unwrap(), "y,x");
    }
}

#[test]
fn other_names_keep_their_meaning() {
    for header in
        ["plate,longest", "flat,salon", "platitude,along", "latency,long", "id,stop_lat,stop_lon"]
    {
        assert_eq!(chosen(header, job(false, &[])).unwrap(), header);
    }
    assert_eq!(chosen("stop_lat,stop_lon,x,y", job(true, &[])).unwrap(), "x,y");
    assert_eq!(
        chosen("stop_lat,stop_lon,a,b", job(true, &["a".into(), "b".into()])).unwrap(),
        "a,b"
    );
    for header in
        ["from_lat,from_lon,to_lat,to_lon", "north,east,lat_err,lon_err", "a,lat_ms,long_term"]
    {
        assert_eq!(chosen(header, job(true, &[])), None, "{header}");
    }
    assert_eq!(
        ["Y", "lng", "z", "lat_lon", "flat"].map(axis_of),
        [Some(1), Some(0), Some(2), None, None]
    );
    assert_eq!(chosen("__null_dask_index__,Unnamed: 0.1,a,b", job(false, &[])).unwrap(), "a,b");
}

#[test]
fn shapes_warn_of_heights_and_of_names_taken_in_order() {
    let warning = |text: &str, layout| {
        let (options, warnings) = watched();
        read(text, layout, &options).unwrap();
        warnings()
    };
    assert_says(warning("x1,y1,z1,x2,y2,z2\n1,2,3,4,5,6\n", Layout::Segments), &["heights z1, z2"]);
    assert_says(warning("LINESTRING Z (0 0 1, 1 1 2)\n", Layout::Segments), &["heights"]);
    let unknown = "p,q,r,s\n1,2,3,4\n";
    assert_says(warning(unknown, Layout::Segments), &["reading p, q, r, s as x1, y1, x2, y2"]);
    assert_says(warning(unknown, Layout::Rays(2)), &["as x, y, dx, dy"]);
    assert_says(warning(unknown, Layout::Halfspaces), &["as a1, a2, a3, b"]);
    assert_says(warning("a,b,c,d,e,f\n1,2,3,4,5,6\n", Layout::Simplices(None)), &["x3, y3"]);
    for quiet in ["x2,y2,x1,y1\n1,2,3,4\n", "1,2,3,4\n", "LINESTRING Z (0 0 0, 1 1 0)\n"] {
        assert_eq!(warning(quiet, Layout::Segments), "");
    }
}

#[test]
fn a_json_number_never_takes_a_mark_from_text() {
    let text = "{\"x\": 1.234, \"y\": 5, \"floors\": \"1,2\"}\n{\"x\": 2.345, \"y\": 6.789, \"floors\": 3.456}\n";
    assert_eq!(values(table(text), "x").unwrap(), [Some(1.234), Some(2.345)]);
    assert_eq!(values(table(text), "floors").unwrap(), [Some(1.2), Some(3.456)]);
    let late = format!("{}{{\"x\": 1.234}}\n{{\"x\": \"1.234\"}}", "{\"x\": 1}\n".repeat(1000));
    let table = Table::new(source(late, &options(|o| o.decimal = Some(Decimal::Comma)))).unwrap();
    assert_eq!(values(table, "x").unwrap()[1000..], [Some(1.234), Some(1234.0)]);
}

#[test]
fn a_field_called_features_does_not_make_a_collection() {
    for list in ["[]", "[\"pool\"]", "[{\"name\": \"pool\"}]", "[[7, 8]]"] {
        let (first, last) =
            (r#"{"features": L, "x": 1, "y": 2}"#, r#"{"x": 3, "y": 4, "features": L}"#);
        assert_eq!(
            points(format!("{first}\n{last}\n").replace('L', list)).unwrap(),
            [1.0, 2.0, 3.0, 4.0]
        );
    }
    assert_eq!(points(r#"{"x": 1, "y": 2, "features": []}"#).unwrap(), [1.0, 2.0]);
    let feature = r#"{"type": "Feature", "geometry": {"type": "Point", "coordinates": [1, 2]}}"#;
    let sorted = format!(r#"{{"count": 1, "features": [{feature}], "type": "FeatureCollection"}}"#);
    assert_eq!(points(format!("{sorted}\n{sorted}")).unwrap(), [1.0, 2.0, 1.0, 2.0]);
    assert_eq!(points(r#"{"count": 1, "features": [{"x": 1, "y": 2}]}"#).unwrap(), [1.0, 2.0]);
}

#[test]
fn nested_properties_are_columns_by_name_only() {
    let text =
        r#"[{"a": 1, "b": 2, "units": {"gas": 3, "oil": {"light": 4.5}}}, {"a": 5, "b": 6}]"#;
    assert_eq!(values(table(text), "units.gas").unwrap(), [Some(3.0), None]);
    assert_eq!(values(table(text), "units.oil.light").unwrap(), [Some(4.5), None]);
    assert_eq!(points(text).unwrap(), [1.0, 2.0, 5.0, 6.0]);
    assert_eq!(table(text).all_fields(), [0, 1, 2]);
    assert_eq!(values(table(r#"{"u": {"g": 1}, "u.g": 2}"#), "u.g").unwrap(), [Some(2.0)]);
}

#[test]
fn truth_values_count_as_one_and_zero_in_a_column_of_them() {
    for text in
        ["x,open\n1,True\n2,FALSE\n", r#"[{"x": 1, "open": true}, {"x": 2, "open": false}]"#]
    {
        assert_eq!(values(table(text), "open").unwrap(), [Some(1.0), Some(0.0)]);
        assert_eq!(points(text).unwrap(), [1.0, 2.0]);
    }
    assert_says(
        values(table("x,w\n1,5\n2,6\n3,true\n"), "w").unwrap_err(),
        &["`true` is not a number"],
    );
    let typed = table(r#"[{"a": 1, "b": 1, "c": "1", "d": true, "e": 1}, {"b": 2.5, "e": "x"}]"#);
    let kinds: Vec<Kind> = typed.columns().iter().map(|column| column.kind()).collect();
    assert_eq!(kinds, [Kind::Integer, Kind::Float, Kind::Text, Kind::Boolean, Kind::Unstated]);
}

#[test]
fn a_geometry_or_a_height_that_is_not_used_may_be_faulty() {
    let feature = |position: &str| {
        format!(
            r#"{{"type": "Feature", "properties": {{"n": 7}}, "geometry": {{"type": "Point", "coordinates": {position}}}}}"#
        )
    };
    assert_eq!(values(table(feature("[1]")), "n").unwrap(), [Some(7.0)]);
    assert_says(points(feature("[1]")).unwrap_err(), &["line 1", "2 coordinates"]);
    for text in [
        feature("[1, 2, null]"),
        feature("[1, 2, NaN]"),
        "POINT Z (1 2 NaN)".into(),
        "a,b,geometry\n1,2,\n".into(),
    ] {
        assert_eq!(points(text).unwrap(), [1.0, 2.0]);
    }
    let mut heights = table("POINT Z (1 2 3)\nPOINT Z (1 2 NaN)\n");
    heights.choose(job(false, &["z".into()]), &[]).unwrap();
    let z = slantwise_io::Selection::new(vec![heights.find("z").unwrap()]);
    assert_says(heights.numbers(z).read_all().unwrap_err(), &["line 2", "missing"]);
}

#[test]
fn bad_json_among_coordinates_is_refused_with_its_line() {
    for list in [
        "[[1 2]]",
        "[[1,,2]]",
        "[[1,2,]]",
        "[[1,2]",
        "[[1,2]]]",
        "[[1,2],]",
        "[[1,2x]]",
        "[[1,-]]",
        "[[1,2]] [3]",
    ] {
        let text = format!("{{\"type\": \"MultiPoint\",\n\"coordinates\": {list}}}");
        let skipping = options(|o| o.skip_invalid = true);
        assert_says(crate::points_with(text, &skipping).unwrap_err(), &["line 2", "bad JSON"]);
    }
}

fn code(table: &Table) -> Option<String> {
    table.crs().map(|crs| crs.code().unwrap().1.to_owned())
}

#[test]
fn hexadecimal_wkb_is_a_geometry_and_tells_its_system() {
    let point = "0101000020110F000000000000000025400000000000C04640";
    let digits = "010100000000000000000025400000000000000040";
    for text in [format!("n,geom\n1,{point}\n"), format!("the_geom\n\\x{}\n", point.to_lowercase())]
    {
        assert_eq!(
            (points(&text).unwrap(), code(&table(&text)).unwrap()),
            (vec![10.5, 45.5], "3857".into())
        );
    }
    assert_eq!(points(format!("n,geom\n1,{digits}\n")).unwrap(), [10.5, 2.0]);
    assert_says(
        points(format!("n,geom\n1,{point}\n2,{}\n", &point[..40])).unwrap_err(),
        &["line 3", "WKB"],
    );
    assert!(!table("x,id\n1,000000000200000000\n").has_geometry());
    assert_eq!(code(&table("n,wkt\n1,SRID=2263;POINT (1 2)\n")).unwrap(), "2263");
}

#[test]
fn geojson_tells_its_system_wherever_the_member_is() {
    let crs = r#""crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}"#;
    let point = r#""type": "Point", "coordinates": [1, 2]"#;
    let features =
        |count| format!(r#""features": [{}]"#, vec![format!("{{{point}}}"); count].join(","));
    let (few, many) = (features(1), features(3000));
    for members in [
        format!("{crs}, {many}"),
        format!("{few}, {crs}"),
        format!("{many}, {crs}"),
        format!("{point}, {crs}"),
    ] {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, format!("{{{members}}}\n")).unwrap();
        assert_eq!(code(&Table::open(&file, &ReadOptions::default()).unwrap()).unwrap(), "3857");
    }
    assert!(table(format!("{{{few}}}")).crs().unwrap().is_assumed());
    assert!(table(format!("{{\"crs\": null, {few}}}")).crs().is_none());
    assert!(table(r#"{"x": 1, "y": 2}"#).crs().is_none());
}

#[test]
fn a_rounded_literal_gets_a_warning() {
    let warnings = |text: &str| Expression::parse(text).unwrap().warnings();
    assert_says(
        &warnings("t >= 1700000000000000001")[0],
        &["column 6", "`1700000000000000001`", "1700000000000000000"],
    );
    assert!(warnings("t >= 1700000000000000000 + 0.1 + 1e30").is_empty());
    let (options, said) = watched();
    Queries::read(source("t > 1\nt > 9007199254740993\nt > 9007199254740995\n", &options), None)
        .unwrap();
    assert_says(said(), &["line 2", "9007199254740993"]);
    assert_eq!(said().lines().count(), 1);
}

#[test]
fn legacy_encodings_are_detected_and_western_text_stays_western() {
    let foreign = [
        (WINDOWS_1251, "Москва|Санкт-Петербург|Новосибирск"),
        (WINDOWS_1253, "Αθήνα|Θεσσαλονίκη|Πάτρα"),
        (WINDOWS_1250, "Łódź|Wrocław|Białystok|Gdańsk|Częstochowa|Poznań"),
        (SHIFT_JIS, "東京都|さいたま市|大阪市"),
        (GBK, "北京市|上海市|广州市|深圳市"),
        (EUC_KR, "서울특별시|부산광역시|인천"),
    ];
    let western = "é|Å|Ñ|ÅÄÖ|Zürich|São João|Conceição|Þórshöfn|Þíðir|hääyö|Œuvre|«À»|“é”|l’été|¿Qué?|£5|€€€|m³|µg/m³|25°C|Nº 1|½|Straße|ÆØÅ æøå|Ærøskøbing|——";
    let western = western.split('|').chain([western]).map(|names| (WINDOWS_1252, names));
    for (encoding, names) in foreign.into_iter().chain(western) {
        let text =
            names.split('|').fold(String::from("name,x\n"), |text, name| text + name + ",1\n");
        let (options, warnings) = watched();
        let read = fields(Table::new(source(encoding.encode(&text).0, &options)).unwrap());
        assert_eq!(read.iter().map(|record| &*record[0]).collect::<Vec<_>>().join("|"), names);
        assert_says(warnings().to_lowercase(), &["line 2", &encoding.name().to_lowercase()]);
    }
}

#[test]
fn structured_arrays_may_have_padding_and_text() {
    let file = fixture("records.npy");
    let records = table(&file);
    assert!(
        records
            .columns()
            .iter()
            .map(|column| column.name())
            .eq(["shape", "x", "it's", "code", "day"])
    );
    assert_eq!(fields(records), [["7", "1.5", "Süd", "ab", "2024-02-29"], ["8", "-2", "", "", ""]]);
    assert_eq!(points(&file).unwrap(), [7.0, 1.5, 8.0, -2.0]);
    assert_says(points(&file[..file.len() - 1]).unwrap_err(), &["row 1", "ends before"]);
    assert_eq!(
        fields(table(fixture("mixed.npy")))[5],
        ["n5", "0.625", "1152921504606846977", "1.25"]
    );
}
