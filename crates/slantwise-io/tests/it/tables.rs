use slantwise_io::{Decimal, Layout, PointHints, ReadOptions, Selection, Table, Weights};

use crate::{assert_says, gzip, options, points, points_with, read, source, utf16, watched};

pub(crate) const CLEAN: &str =
    "name,x,y,people\nZürich,0.5,-2.25,100000\nMill Lane,1234.5,4,12\nEnd,1,6,7\n";
const COORDINATES: [f64; 6] = [0.5, -2.25, 1234.5, 4.0, 1.0, 6.0];

/// Everything that a job reads from a table.
pub(crate) fn content(bytes: impl AsRef<[u8]>) -> (Vec<f64>, Weights, Vec<(u64, String)>) {
    let mut table = Table::new(source(bytes, &ReadOptions::default())).unwrap();
    let mut selection =
        Selection::new(table.choose(Layout::Points(PointHints::default()), &[]).unwrap());
    selection.weight = Some(table.find("people").unwrap());
    selection.fields = vec![table.find("name").unwrap()];
    let chunk = table.numbers(selection).read_all().unwrap();
    let names =
        (0..chunk.len()).map(|index| (chunk.row(index), chunk.fields(index).collect())).collect();
    (chunk.coordinates().to_vec(), chunk.weights().unwrap().clone(), names)
}

macro_rules! same_as_clean {
    ($($name:ident: $bytes:expr,)*) => {$(
        #[test]
        fn $name() {
            assert_eq!(content($bytes), content(CLEAN));
        }
    )*};
}

fn european() -> String {
    CLEAN.replace(',', ";").replace('.', ",")
}

same_as_clean! {
    utf8_with_mark: format!("\u{feff}{CLEAN}"),
    utf16_little_endian: utf16(&format!("\u{feff}{CLEAN}"), u16::to_le_bytes),
    utf16_big_endian: utf16(&format!("\u{feff}{CLEAN}"), u16::to_be_bytes),
    utf16_without_mark: utf16(CLEAN, u16::to_le_bytes),
    windows_1252: CLEAN.chars().map(|c| c as u8).collect::<Vec<_>>(),
    crlf: CLEAN.replace('\n', "\r\n"),
    cr: CLEAN.replace('\n', "\r"),
    no_final_line_break: CLEAN.trim_end(),
    gzipped: gzip(CLEAN),
    gzipped_in_two_members: [gzip(&CLEAN[..10]), gzip(&CLEAN[10..])].concat(),
    gzipped_utf16: gzip(utf16(&format!("\u{feff}{CLEAN}"), u16::to_le_bytes)),
    semicolons: CLEAN.replace(',', ";"),
    tabs: CLEAN.replace(',', "\t"),
    bars: CLEAN.replace(',', "|"),
    runs_of_spaces: CLEAN.replace("Mill Lane", "\"Mill Lane\"").replace(',', "   ").replace('\n', " \n  "),
    separator_line: format!("sep=:\n{}", CLEAN.replace(',', ":")),
    decimal_commas: european(),
    decimal_commas_and_tabs: european().replace(';', "\t"),
    quoted_decimal_commas: format!("\"{}\"", european().trim_end().replace(';', "\",\"").replace('\n', "\"\n\"")),
    trailing_separators: CLEAN.replace('\n', ",,\n"),
    trailing_separators_below_the_header: CLEAN.replace('\n', ",\n").replacen(",\n", "\n", 1),
    padded_fields: CLEAN.replace("End", " \"End\"").replace(',', " , "),
    title: format!("Census of 2020\n{CLEAN}"),
    padded_title: format!("Census,,,\n,,,\n{CLEAN}"),
    title_with_delimiters: format!("Places, by size; draft\nRows:,3\n\n{CLEAN}"),
    group_names_above_the_header: format!(",position,,census\n{CLEAN}"),
    blank_and_empty_rows: CLEAN.replace('\n', "\n\n,,,\n  \n"),
    comments: CLEAN.replace('\n', "\n# a \"note, 1,2,3\n#another\n"),
    names_in_another_case: CLEAN.replace("name,x,y,people", " NAME , X,Y ,People"),
    row_index_of_pandas: ",name,x,y,people\n0,Zürich,0.5,-2.25,100000.0\n1,Mill Lane,1234.5,4,12.0\n2,End,1,6,7.0\n",
    exponent: CLEAN.replace("100000", "1E5").replace("0.5", "5e-1"),
    plus_sign: CLEAN.replace(",1,", ",+1,"),
    bare_fraction: CLEAN.replace("0.5", ".5"),
    typographic_minus: CLEAN.replace('-', "\u{2212}"),
    thousands_commas: CLEAN.replace("1234.5", "\"1,234.5\"").replace("100000", "\"100,000\""),
    thousands_points: european().replace("1234", "1.234").replace("100000", "100.000"),
    thousands_spaces: european().replace("1234", "1\u{a0}234").replace("100000", "100 000"),
    thousands_apostrophes: CLEAN.replace("1234", "1'234"),
    indian_grouping: CLEAN.replace("100000", "\"1,00,000\""),
    omitted_last_field: CLEAN.replace("people", "people,note").replace(",12\n", ",12,old\n"),
    json_records: r#"[{"name":"Zürich","x":0.5,"y":-2.25,"people":100000},
        {"x":1234.5,"y":4,"people":12,"name":"Mill Lane"}, {"name":"End","x":"1","y":6,"people":7}]"#,
    geojson_points: r#"{"features":[
        {"type":"Feature","properties":{"name":"Z\u00fcrich","people":100000},"geometry":{"type":"Point","coordinates":[0.5,-2.25,9]}},
        {"type":"Feature","properties":{"people":12,"name":"Mill Lane"},"geometry":{"type":"Point","coordinates":[1234.5,4]}},
        {"type":"Feature","properties":{"name":"End","people":7},"geometry":{"coordinates":[1,6],"type":"Point"}}
        ],"type":"FeatureCollection"}"#,
    wkt_column: "WKT,name,people\nPOINT (0.5 -2.25),Zürich,100000\n\"Point Z(1234.5 4 1)\",Mill Lane,12\nSRID=4326;POINT(1 6),End,7\n",
}

#[test]
fn the_clean_file_has_these_values() {
    let names = [(0, "Zürich".to_owned()), (1, "Mill Lane".to_owned()), (2, "End".to_owned())];
    assert_eq!(
        content(CLEAN),
        (COORDINATES.to_vec(), Weights::Integers(vec![100_000, 12, 7]), names.to_vec())
    );
}

#[test]
fn quoted_fields_keep_separators_quotes_and_line_breaks() {
    let (coordinates, _, names) =
        content(CLEAN.replace("Mill Lane", "\"a, \"\"b\"\";\r\n\r\n# c\""));
    assert_eq!(
        (coordinates, &*names[1].1, names[2].0),
        (COORDINATES.to_vec(), "a, \"b\";\n\n# c", 2)
    );
}

#[test]
fn line_breaks_in_fields_do_not_favour_another_delimiter() {
    for delimiter in ["\t", ";", "|"] {
        let line = |[x, y]: [&str; 2]| [x, "\"two\nlines\"", y].join(delimiter) + "\n";
        let lines = [["0,5", "-2,25"], ["1234,5", "4,0"], ["1,0", "6,0"]].map(line).concat();
        let text = ["x", "name", "y\n"].join(delimiter) + &lines;
        assert_eq!(points(&text).unwrap(), COORDINATES, "{text}");
    }
}

#[test]
fn tables_without_a_header() {
    for text in [
        "0.5,-2.25\n1234.5,4\n1,6\n",
        "0,5;-2,25\n1234,5;4\n1;6\n",
        "0,5 -2,25\n1234,5 4\n1 6\n",
        "a,0.5,-2.25\nb,1234.5,4\nc,1,6\n",
        "Survey\n0.5,-2.25\n1234.5,4\n1,6\n",
        "# east north\n5.000e-01 -2.25\n1234.5\t4\n  1   6\n",
        "POINT (0.5 -2.25)\nMULTIPOINT (1234.5 4,\n (1 6))\n",
        "[[0.5, -2.25], [1234.5, 4], [1, 6]]",
        ",0,1\n0,0.5,-2.25\n1,1234.5,4\n2,1,6\n",
    ] {
        assert_eq!(points(text).unwrap(), COORDINATES, "{text}");
    }
}

#[test]
fn a_point_cloud_has_three_coordinates() {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in [
        ("plain.xyz", b"1.250 2.500 3.125 255 0 0\n4.000 5.000 6.000 0 255 0\n".to_vec()),
        ("named.XYZ.gz", gzip("//X Y Z Intensity\n1.250 2.500 3.125 9\n4 5 6 8\n")),
    ] {
        std::fs::write(folder.path().join(name), bytes).unwrap();
        let mut table = Table::open(folder.path().join(name), &ReadOptions::default()).unwrap();
        let coordinates = table.choose(Layout::Points(PointHints::default()), &[]).unwrap();
        let chunk = table.numbers(Selection::new(coordinates)).read_all().unwrap();
        assert_eq!(chunk.coordinates(), points("x,y,z\n1.25,2.5,3.125\n4,5,6\n").unwrap());
    }
}

fn npy(
    descriptor: &str,
    fortran: &str,
    shape: &str,
    data: impl IntoIterator<Item = u8>,
) -> Vec<u8> {
    let header =
        format!("{{'descr': {descriptor}, 'fortran_order': {fortran}, 'shape': {shape}, }}\n");
    let start =
        [&b"\x93NUMPY\x01\x00"[..], &(header.len() as u16).to_le_bytes(), header.as_bytes()]
            .concat();
    start.into_iter().chain(data).collect()
}

#[test]
fn numpy_arrays() {
    let doubles = || COORDINATES.into_iter().flat_map(f64::to_le_bytes);
    let by_column =
        [0, 2, 4, 1, 3, 5].into_iter().flat_map(|at| (COORDINATES[at] as f32).to_be_bytes());
    for array in [
        npy("'<f8'", "False", "(3, 2)", doubles()),
        npy("'>f4'", "True", "(3, 2)", by_column),
        npy("[('lon', '<f8'), ('lat', '<f8')]", "False", "(3,)", doubles()),
    ] {
        assert_eq!(points(&array).unwrap(), COORDINATES);
        assert_says(points(&array[..array.len() - 1]).unwrap_err(), &["ends before"]);
    }
    assert_eq!(points(npy("'<i2'", "False", "(2,)", [0xff, 0xff, 2, 1])).unwrap(), [-1.0, 258.0]);
    assert_eq!(
        points(npy("'<f4'", "False", "(1,)", 0.1f32.to_le_bytes())).unwrap(),
        [f64::from(0.1f32)]
    );
    assert_says(
        points(npy("'<f8'", "False", "(1,)", f64::NAN.to_le_bytes())).unwrap_err(),
        &["row 0", "NaN"],
    );
    assert_says(points(npy("'|O'", "False", "(1,)", [])).unwrap_err(), &["`|O`"]);
}

#[test]
fn coordinates_follow_the_rule() {
    let chosen = |text: &str, mentioned: &[&str], weight, planar| {
        let mentioned: Vec<String> = mentioned.iter().map(|name| name.to_string()).collect();
        let mut hints = PointHints::default();
        (hints.mentioned, hints.weight, hints.planar) = (&mentioned, weight, planar);
        Table::new(source(text, &ReadOptions::default()))
            .unwrap()
            .choose(Layout::Points(hints), &[])
            .unwrap()
    };
    assert_eq!(chosen("a,x,y,b\n1,2,3,4\n", &["b", "A", "a"], None, false), [0, 3]);
    assert_eq!(chosen("x,y,Latitude,Longitude\n1,2,3,4\n", &[], None, false), [3, 2]);
    assert_eq!(chosen("lat,lon\n1,2\n", &["lat", "lon"], None, false), [1, 0]);
    assert_eq!(chosen("t,x,y,z\n1,2,3,4\n", &[], None, false), [1, 2, 3]);
    assert_eq!(chosen("t,x,y,z\n1,2,3,4\n", &[], None, true), [1, 2]);
    assert_eq!(chosen("a,name,w,b\n1,n,3,4\n", &[], Some("w"), false), [0, 3]);
    assert_eq!(chosen("1,2,3,4\n", &[], None, false), [0, 1, 2, 3]);
}

#[test]
fn layouts_go_by_name_or_else_by_order() {
    let names = ["price".to_owned(), "carat".to_owned()];
    for (layout, by_name, width) in [
        (Layout::Segments, "id,X2,Y2,X1,Y1\n9,3,4,1,2\n", 4),
        (Layout::Rays(2), "dx,dy,x,y,id\n3,4,1,2,9\n", 4),
        (Layout::Simplices(None), "x1,x2,x3,y1,y2,y3,id\n1,3,5,2,4,6,9\n", 6),
        (Layout::Halfspaces, "b,a1,a2,id\n3,1,2,9\n", 3),
        (Layout::PointsLike(&names), "carat,id,price\n2,9,1\n", 2),
    ] {
        let want = &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0][..width];
        let by_order = format!(
            "note,{}\nn,{}\n",
            &"p,q,r,s,t,k"[..2 * width - 1],
            &"1,2,3,4,5,6"[..2 * width - 1]
        );
        for text in [by_name, &by_order] {
            assert_eq!(
                read(text, layout, &ReadOptions::default()).unwrap().coordinates(),
                want,
                "{text}"
            );
        }
        assert_says(
            read("p\n1\n", layout, &ReadOptions::default()).unwrap_err(),
            &["expected", "found 1: `p`"],
        );
    }
}

#[test]
fn query_points_meet_the_data_axis_by_axis() {
    let names = ["Latitude".to_owned(), "Longitude".to_owned()];
    for text in
        ["lon,lat\n2,1\n", "y,x\n1,2\n", "POINT (2 1)", r#"{"type":"Point","coordinates":[2,1]}"#]
    {
        let chunk = read(text, Layout::PointsLike(&names), &ReadOptions::default()).unwrap();
        assert_eq!(chunk.coordinates(), [1.0, 2.0], "{text}");
    }
}

#[test]
fn short_decimals_are_the_nearest_doubles() {
    let spell = |at: u64| {
        let mut digits = (at.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (at % 61)).to_string();
        digits.insert(at as usize % 23 % (digits.len() + 1), '.');
        format!("{}{}", ["", "-"][at as usize % 2], digits.trim_end_matches('.'))
    };
    let texts: Vec<String> = (0..20_000).map(spell).collect();
    let read = points(format!("x\n{}", texts.join("\n"))).unwrap();
    assert_eq!(read, texts.iter().map(|text| text.parse().unwrap()).collect::<Vec<f64>>());
}

#[test]
fn chunks_and_lines_are_right_across_blocks() {
    let rows: String = (0..60_000).map(|row| format!("é{row},{row},0.5\r\n")).collect();
    let mut table =
        Table::new(source(format!("name,x,y\r\n{rows}"), &ReadOptions::default())).unwrap();
    let coordinates = table.choose(Layout::Points(PointHints::default()), &[]).unwrap();
    let (mut reader, mut row) = (table.numbers(Selection::new(coordinates)), 0);
    while let Some(chunk) = reader.next_chunk(7001).unwrap() {
        assert!(chunk.len() <= 7001);
        for index in 0..chunk.len() {
            assert_eq!(
                (chunk.record(index), chunk.row(index), chunk.line(index)),
                (&[row as f64, 0.5][..], row, Some(row + 2))
            );
            row += 1;
        }
    }
    assert_eq!(row, 60_000);
}

#[test]
fn a_character_that_straddles_a_block_decides_the_encoding() {
    for padding in 65_528..65_538 {
        let (options, warnings) = watched();
        assert_eq!(
            points_with(format!("#{}€\nx\n1\n", " ".repeat(padding)), &options).unwrap(),
            [1.0]
        );
        assert_eq!(warnings(), "");
    }
}

#[test]
fn weights_stay_exact_integers_until_a_fraction_comes() {
    let weights =
        |text: &str| content(format!("name,x,y,people\na,0,0,9007199254740993\nb,0,0,{text}\n")).1;
    assert_eq!(
        weights("-18446744073709551617"),
        Weights::Integers(vec![(1 << 53) + 1, -(1 << 64) - 1])
    );
    assert_eq!(weights("0.5"), Weights::Floats(vec![9_007_199_254_740_992.0, 0.5]));
}

#[test]
fn a_record_may_start_with_a_hash() {
    let (watching, warnings) = watched();
    assert_eq!(points_with("id,x\n#1,5\n# 2,6\n#3,7\n", &watching).unwrap(), [5.0, 7.0]);
    assert_says(warnings(), &["line 2", "`#`", "line 3", "skipped as comments"]);
    assert_eq!(
        points_with("id,x\n#1,5\nb,6\n", &options(|o| o.comments = Some(true))).unwrap(),
        [6.0]
    );
}

#[test]
fn one_column_may_have_decimal_commas() {
    assert_eq!(
        points_with("x\n1,5\n2,25\n", &options(|o| o.decimal = Some(Decimal::Comma))).unwrap(),
        [1.5, 2.25]
    );
}

#[test]
fn a_header_may_start_with_a_hash() {
    for text in [
        "#,name,lon,lat\n1,A,10,45\n",
        "#,Place name,lat,lon\n1,A,45,10\n",
        "#,price,size\n1,10,45\n",
        "# id x y\n1 10 45\n",
        "# lat lon\n45 10\n",
        "# y,x\n45,10\n",
        // Only a comment.
        "# columns: x, y\n10,45\n",
        "# y: x\n10 45\n",
    ] {
        assert_eq!(points(text).unwrap(), [10.0, 45.0], "{text}");
    }
    let told = options(|options| options.header = Some(true));
    assert_eq!(points("# x and y\n1 2 3\n").unwrap(), [1.0, 2.0, 3.0]);
    assert_eq!(points_with("# x y\n10 45\n11 46\n", &told).unwrap(), [10.0, 45.0, 11.0, 46.0]);
    assert_eq!(points_with("# Survey data\n400 500\n11 46\n", &told).unwrap(), [11.0, 46.0]);

    let names = ["east".to_owned(), "north".to_owned()];
    let queries =
        read("# north east\n45 10\n", Layout::PointsLike(&names), &ReadOptions::default());
    assert_eq!(queries.unwrap().coordinates(), [10.0, 45.0]);
}

#[test]
fn what_pandas_and_r_write_above_unnamed_columns_is_no_point() {
    for text in ["\"\",\"x\"\n\"1\",10.5\n\"2\",20.5\n", ",size\n0,10.5\n1,20.5\n"] {
        assert_eq!(points(text).unwrap(), [10.5, 20.5], "{text}");
    }
    assert_says(points("0,1\n5.5,6.5\n7.5,1e-05\n").unwrap_err(), &["line 1", "header"]);
}

#[test]
fn a_header_of_years_is_not_taken_for_a_record() {
    for text in ["country,2020,2021\nA,1,2\n", "country,1990,2022\nA,1,2\n", "2010,2000\n1,2\n"] {
        assert_says(points(text).unwrap_err(), &["line 1", "years"]);
        let told = options(|options| options.header = Some(true));
        assert_eq!(points_with(text, &told).unwrap(), [1.0, 2.0]);
    }
    assert_eq!(points("2020,2021\n1990,1994\n").unwrap(), [2020.0, 2021.0, 1990.0, 1994.0]);
    assert_eq!(points("1900,2034\n1,2\n").unwrap(), [1900.0, 2034.0, 1.0, 2.0]);
}

#[test]
fn numbered_columns_are_not_left_out() {
    let numbers = |text, layout| read(text, layout, &ReadOptions::default());
    let halfspaces = numbers("b,a0,a1\n3,1,2\n", Layout::Halfspaces).unwrap();
    assert_eq!(halfspaces.coordinates(), [1.0, 2.0, 3.0]);
    let segments = numbers("x0,x1,y0,y1\n1,3,2,4\n", Layout::Segments).unwrap();
    assert_eq!(segments.coordinates(), [1.0, 2.0, 3.0, 4.0]);
    for layout in [Layout::Simplices(None), Layout::Simplices(Some(2)), Layout::Segments] {
        let refusal = numbers("x1,y1,x2,y2,x3,y3,x4,y4\n0,0,1,0,1,1,0,1\n", layout).unwrap_err();
        assert_says(refusal, &["found 8"]);
    }
}
