use slantwise_io::{
    Cause, Decimal, Delimiter, Layout, PointHints, ReadOptions, Remedy, Table, limits,
};

use crate::{assert_says, gzip, options, points, points_with, read, source, watched};

#[test]
fn a_bad_value_is_named_with_its_place() {
    for (bad, cause) in [
        ("NaN", "not a finite number"),
        ("n/a", "missing"),
        ("", "missing"),
        ("-inf", "not a finite number"),
        ("1e999", "too large"),
        ("oops", "not a number"),
        ("1.2.3", "not a number"),
        ("12 34", "not a number"),
        ("\"2,5\"", "decimal comma"),
    ] {
        let error = points(format!("x,y\r# note\r\n\n1.5,2.5\n3,4.5\n6,{bad}\n")).unwrap_err();
        assert!(
            matches!(error.cause(), Cause::Value(_))
                && error.remedies().contains(&Remedy::SkipInvalid)
        );
        assert_says(error, &["input, line 6, column 2 (`y`)", cause]);
    }
}

#[test]
fn a_faulty_record_is_never_taken_for_a_title() {
    for (text, line) in [
        ("x,y\nm,m\n1,2\n", 2),
        ("a,b\noops,bad\n1,2\n", 2),
        ("x,y\n1,2,3\n4,5,6\n", 2),
        ("x,y\n1\n", 2),
        ("x,y\nNaN,NaN\n", 2),
        ("x,y\n1,2\n#N/A,4\n", 3),
        ("x,y\n1,2\nx,y\n3,4\n", 3),
        ("5\n1,2\n3,4\n", 1),
        (",2\n1,2\n3,4\n", 1),
        ("1,oops\n1,2\n3,4\n", 1),
        ("x y z\n1 2 3\n4 5\n6 7 8\n", 3),
        ("n,x,y\n\"a,1,2\nb,3,4\n", 2),
        ("n,x,y\n\"a,1,2\n\"b\",3,4\nc,5,6\n", 2),
    ] {
        assert_eq!(points(text).map_err(|error| error.place().line), Err(Some(line)), "{text}");
    }
}

#[test]
fn two_readings_name_the_option_that_settles_them() {
    let settles = |text: &str, remedy, options: ReadOptions, want: &[f64]| {
        let error = points(text).unwrap_err();
        assert!(
            matches!(error.cause(), Cause::Ambiguous(_)) && error.remedies().contains(&remedy),
            "{error}"
        );
        assert_eq!(points_with(text, &options).unwrap(), want);
    };
    settles(
        "x;y\n1,234;5\n",
        Remedy::Decimal,
        options(|o| o.decimal = Some(Decimal::Point)),
        &[1234.0, 5.0],
    );
    settles(
        "x;y\n1,234;5\n",
        Remedy::Decimal,
        options(|o| o.decimal = Some(Decimal::Comma)),
        &[1.234, 5.0],
    );
    settles(
        "x\n1,234\n",
        Remedy::Delimiter,
        options(|o| o.delimiter = Some(Delimiter::Byte(b','))),
        &[1.0, 234.0],
    );
    settles(
        "0,1\n0.5,2.5\n",
        Remedy::Header,
        options(|o| o.header = Some(false)),
        &[0.0, 1.0, 0.5, 2.5],
    );
    settles("0,1\n0.5,2.5\n", Remedy::Header, options(|o| o.header = Some(true)), &[0.5, 2.5]);
}

#[test]
fn a_decimal_mark_cannot_change_far_into_a_file() {
    let text = format!("x;y\n{}1.234;1\n1,5;1\n", "1;1\n".repeat(2000));
    assert_says(points(text).unwrap_err(), &["line 2003", "decimal comma"]);
}

#[test]
fn a_mark_against_the_custom_of_the_delimiter_gets_a_warning() {
    for (text, warning) in [
        ("x;y\n1.234;5\n", "reading `1.234` as 1.234"),
        ("x;y;version\n1,234;5;1.2\n", "reading `1,234` as 1234"),
        ("x,y,routes\n1.234,5,\"1,2\"\n", "reading `1.234` as 1234"),
        ("x;y;unused\n1;5;1.234\n", ""),
        ("x,y\n1.234,5\n", ""),
    ] {
        let (options, warnings) = watched();
        points_with(text, &options).unwrap();
        assert!(
            warnings().contains(warning) && warnings().is_empty() == warning.is_empty(),
            "{}",
            warnings()
        );
    }
}

#[test]
fn a_code_page_is_announced_and_a_mixture_refused() {
    let (watching, warnings) = watched();
    assert_eq!(points_with(b"n,x\na,1\n\xe9,2\n", &watching).unwrap(), [1.0, 2.0]);
    assert_says(warnings(), &["line 3", "Windows-1252"]);
    let error = points(b"n,x\n\xc3\xa9,1\n\xe9,2\n").unwrap_err();
    assert_eq!((error.place().line, error.remedies()), (Some(3), &[Remedy::Encoding][..]));
    assert_says(points(b"n,x\n\xe9,1\n\xc3\xa9\xc3\xa9,2\n").unwrap_err(), &["line 2", "UTF-8"]);
    let cyrillic = options(|o| o.encoding = "windows-1251".parse().ok());
    assert_eq!(Table::new(source(b"\xe4\xe0,x\n1,2\n", &cyrillic)).unwrap().find("ДА").unwrap(), 0);
}

#[test]
fn skipped_records_keep_their_numbers_and_are_counted() {
    let (mut options, warnings) = watched();
    options.skip_invalid = true;
    let chunk = read(
        "x,y\n1,2\n3,\n\n5,6\n7,8,9\n10,11\n",
        Layout::Points(PointHints::default()),
        &options,
    )
    .unwrap();
    assert_eq!(chunk.coordinates(), [1.0, 2.0, 5.0, 6.0, 10.0, 11.0]);
    assert_eq!([0, 1, 2].map(|index| chunk.row(index)), [0, 2, 4]);
    assert_says(warnings(), &["skipped 2", "line 3"]);
}

#[test]
fn only_an_integer_that_is_rounded_gets_a_warning() {
    let (options, warnings) = watched();
    points_with("x\n9007199254740992\n1e23\n18446744073709551616\n", &options).unwrap();
    assert_eq!(warnings(), "");
    points_with("x\n1\n9007199254740993\n", &options).unwrap();
    assert_says(warnings(), &["line 3", "9007199254740993", "using 9007199254740992"]);
}

#[test]
fn a_misspelt_column_gets_a_suggestion() {
    let table =
        Table::new(source("lon,population,a,A2,a\n1,2,3,4,5\n", &ReadOptions::default())).unwrap();
    assert_says(
        table.find("popluation").unwrap_err(),
        &["`popluation`", "did you mean `population`"],
    );
    assert_says(table.find("depth").unwrap_err(), &["the columns are `lon`, `population`"]);
    assert_says(table.find("a").unwrap_err(), &["columns 3 and 5"]);
    assert_eq!(table.find("5").unwrap(), 4);
}

#[test]
fn damaged_and_foreign_files_are_refused() {
    let packed = gzip("x,y\n1,2\n");
    assert_says(points(&packed[..packed.len() - 3]).unwrap_err(), &["gzip"]);
    assert_says(points("").unwrap_err(), &["empty"]);
    assert_says(points(b"PK\x03\x04....").unwrap_err(), &["spreadsheet"]);
    assert_says(points([1, 2, 3, 4, 5].repeat(99)).unwrap_err(), &["not text"]);
    assert!(points("x,y\n").unwrap().is_empty());
}

#[test]
fn limits_are_named() {
    for text in [
        "1,".repeat(limits::FIELDS + 1),
        format!("{{\"a\":{}", "[".repeat(100_000)),
        format!("{}POINT(1 2){}", "GEOMETRYCOLLECTION(".repeat(100_000), ")".repeat(100_000)),
    ] {
        assert_says(points(text).unwrap_err(), &["limit"]);
    }
}

#[test]
fn no_damage_causes_a_panic() {
    let samples = [
        "sep=;\nT\n\nnäme;x;y\n\"a\nb\";1,5;−2\n#c;1.000,5;3\n",
        "WKT,n\n\"MULTIPOINT Z((1 2 3),EMPTY)\",é\n",
        r#"{"features":[{"type":"Feature","properties":{"é":1},"geometry":{"type":"Point","coordinates":[1,2]}}],"b":1}"#,
        "0 <= \"é\"^2 − 1e-3*(y) or not x != 2 # c\nPOLYGON((0 0,\n1 0,0 1))\n",
    ];
    let mut accepted = 0;
    for sample in samples.map(str::as_bytes) {
        for at in 0..sample.len() {
            for insert in ["", "\"", "\n", ",", "é", "(", "]", "\0"] {
                for rest in [&sample[at + 1..], &[]] {
                    let bytes = [&sample[..at], insert.as_bytes(), rest].concat();
                    accepted += usize::from(points(&bytes).is_ok());
                    accepted += usize::from(
                        slantwise_io::Queries::read(source(&bytes, &ReadOptions::default()), None)
                            .is_ok(),
                    );
                }
            }
        }
    }
    assert!(accepted > 100);
}

#[test]
fn a_delimiter_must_be_a_character_that_can_part_fields() {
    for byte in [0xA7, b'"', b'\n'] {
        let options = options(|options| options.delimiter = Some(Delimiter::Byte(byte)));
        let refusal = Table::new(source("1§2\n3§4\n", &options)).unwrap_err();
        assert_says(refusal, &["cannot be a delimiter"]);
    }
}
