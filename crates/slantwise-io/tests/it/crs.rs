use slantwise_io::{Agreement, Crs, Queries, ReadOptions, Remedy};

use super::{assert_says, source};

/// Each line of the file is `group`, a tab, and a spelling that PROJ gave.
fn spellings() -> Vec<(&'static str, Crs)> {
    let lines =
        include_str!("../data/systems.tsv").lines().map(|line| line.split_once('\t').unwrap());
    lines.map(|(group, text)| (group, Crs::parse(text).unwrap())).collect()
}

fn crs(text: &str) -> Crs {
    Crs::parse(text).unwrap()
}

#[test]
fn spellings_of_one_system_agree_and_no_others_do() {
    let all = spellings();
    assert!(all.len() > 40);
    for (group, a) in &all {
        for (other, b) in &all {
            let modern_datums = [["4326", "4269"], ["32633", "25833"]];
            let wanted = match () {
                () if group == other => Agreement::Same,
                () if modern_datums
                    .iter()
                    .any(|pair| pair.contains(group) && pair.contains(other)) =>
                {
                    Agreement::Unknown
                }
                () => Agreement::Different,
            };
            assert_eq!(a.compare(b), wanted, "{a:?} and {b:?}");
        }
    }
}

#[test]
fn esri_text_is_given_its_code_and_unit() {
    let is_esri = |crs: &Crs| {
        crs.wkt().is_some_and(|text| text.contains("\"GCS_") && !text.contains("VERTCS"))
    };
    let esri: Vec<_> = spellings().into_iter().filter(|(_, crs)| is_esri(crs)).collect();
    assert!(esri.len() >= 9);
    for (group, crs) in esri {
        assert_eq!(crs.code(), Some(("EPSG", group)));
        let unit = match group {
            "4326" | "4269" | "4267" => None,
            "2263" => Some("US survey foot"),
            _ => Some("metre"),
        };
        assert_eq!((crs.linear_unit(), crs.is_degrees()), (unit, Some(unit.is_none())));
    }
}

#[test]
fn codes_are_read_in_every_form() {
    let urls = [
        "http://www.opengis.net/def/crs/EPSG/0/3857",
        "http://www.opengis.net/gml/srs/epsg.xml#3857",
    ];
    let codes = [
        "3857",
        "epsg:3857",
        "+init=epsg:3857",
        "urn:ogc:def:crs:EPSG::3857",
        "ESRI:102100",
        "EPSG:3857+5773",
    ];
    for text in codes.into_iter().chain(urls) {
        assert_eq!(crs(text).compare(&Crs::from_srid(3857).unwrap()), Agreement::Same, "{text}");
    }
    assert!(Crs::from_srid(0).is_none());
    assert_eq!(crs("IGNF:LAMB93").compare(&crs("2154")), Agreement::Unknown);
    assert_eq!(crs("IGNF:LAMB93").is_degrees(), None);
}

#[test]
fn bad_definitions_are_errors() {
    let deep = format!("GEOGCS[{}", "A[".repeat(100_000));
    for text in
        ["", "metres", "GEOGCS[\"WGS", "GEOGCS[\"a\",DATUM[", "POINT(1 2)", "{}", "{", &deep]
    {
        assert!(Crs::parse(text).is_err(), "{text}");
        assert_eq!(Crs::stated(text).compare(&Crs::crs84()), Agreement::Unknown);
    }
}

#[test]
fn only_a_stated_mismatch_is_refused() {
    let check = |a: Option<&Crs>, b: Option<&Crs>| Crs::check(("points", a), ("zones", b));
    let (metres, degrees, assumed) = (crs("3857"), Crs::crs84(), Crs::assumed_crs84());
    let error = check(Some(&metres), Some(&degrees)).unwrap_err();
    assert_eq!(error.remedies(), [Remedy::IgnoreCrs]);
    assert_says(
        error,
        &["points is in EPSG:3857", "zones is in OGC:CRS84", "ogr2ogr -t_srs EPSG:3857", "to_crs"],
    );
    assert_says(
        check(Some(&metres), Some(&assumed)).unwrap().unwrap(),
        &["may differ", "states no"],
    );
    assert_says(
        check(Some(&crs("4269")), Some(&degrees)).unwrap().unwrap(),
        &["may differ", "NAD83"],
    );
    for (a, b) in [
        (Some(&metres), None),
        (Some(&crs("4979")), Some(&degrees)),
        (Some(&crs("4269")), Some(&assumed)),
    ] {
        assert!(check(a, b).unwrap().is_none());
    }
}

#[test]
fn zones_keep_their_system_and_properties() {
    let read =
        |text: &str| Queries::read_with(source(text, &ReadOptions::default()), None, true).unwrap();
    let zones = read("SRID=3857;POLYGON((0 0,1 0,0 1))");
    assert_eq!(zones.crs.unwrap().code(), Some(("EPSG", "3857")));
    let zones = read("name;wkt;people\nMill;POLYGON((0 0,1 0,0 1));12\n");
    assert_eq!(
        zones.columns.iter().map(|column| column.name()).collect::<Vec<_>>(),
        ["name", "people"]
    );
    assert_eq!(zones.queries[0].fields, ["Mill", "12"]);
}
