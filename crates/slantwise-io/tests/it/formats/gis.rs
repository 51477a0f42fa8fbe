use slantwise_io::{GeometryKind, Kind, Remedy};

use super::*;

/// The files of one shapefile, in a folder, after `change` has seen each by its ending.
fn shapefile(name: &str, change: impl Fn(&str, &mut Vec<u8>)) -> (tempfile::TempDir, PathBuf) {
    let mut files = unzip("layers.zip");
    files.retain(|(file, _)| file.starts_with(&format!("export/{name}")));
    files.iter_mut().for_each(|(file, bytes)| change(&file[file.len() - 3..], bytes));
    files.retain(|(_, bytes)| !bytes.is_empty());
    let folder = folder(&files);
    let path = folder.path().join(format!("export/{name}.shp"));
    (folder, path)
}

fn towns_with(change: impl Fn(&str, &mut Vec<u8>)) -> Result<Vec<String>> {
    let (_folder, path) = shapefile("towns", change);
    points(Table::open(path, &ReadOptions::default())?, &[], &["name"])
}

#[test]
fn every_format_gives_points_zones_and_lines() {
    let (unpacked, gpkg) = (folder(&unzip("layers.zip")), folder(&[("a b?.gpkg", geopackage())]));
    let single = |ending: &str| ["towns", "zones", "roads"].map(|name| format!("{name}.{ending}"));
    let layered = [
        path("layers.zip"),
        path("layers.gpkg.gz"),
        unpacked.path().into(),
        gpkg.path().join("a b?.gpkg"),
    ];
    let singles = [
        single("shp").map(|name| unpacked.path().join("export").join(name)),
        single("fgb").map(|name| path(&name)),
        single("arrows").map(|name| path(&name)),
    ];
    for [towns, zones, roads] in
        layered.map(|path| [(); 3].map(|()| path.clone())).into_iter().chain(singles)
    {
        let (mut options, warnings) = watched();
        // Typed numbers have a point, whatever is said of text.
        options.decimal = Some(slantwise_io::Decimal::Comma);
        let table = Table::open(&towns, &options).unwrap();
        assert_eq!(code(table.crs()), "2263", "{towns:?}");
        let kinds: Vec<Kind> =
            table.all_fields().iter().map(|&at| table.columns()[at].kind()).collect();
        assert_eq!(kinds, [Kind::Text, Kind::Integer, Kind::Float]);
        assert_towns(table);
        let heights = points(Table::open(&towns, &options).unwrap(), &["z"], &[]).unwrap();
        assert_eq!(heights[2], "2 [1.0, 6.0] 9");
        assert_zones(Source::open(zones, &options).unwrap());
        options.geometry_kind = GeometryKind::Lines;
        assert_roads(Table::open(roads, &options).unwrap());
        assert_eq!(warnings(), "");
    }
    assert_eq!(std::fs::read_dir(&gpkg).unwrap().count(), 1);
}

#[test]
fn streams_and_gzip_serve_as_files() {
    for name in ["layers.zip", "towns.fgb", "pandas.arrow", "polars.arrows"] {
        assert_towns(over(bytes(name)).unwrap());
        assert_towns(over(gzip(bytes(name))).unwrap());
    }
    assert_towns(over(zipped(&[("a.gpkg", geopackage())])).unwrap());
    let (options, warnings) = watched();
    let (_folder, shapes) = shapefile("towns", |_, _| {});
    let alone = Table::new(source(std::fs::read(&shapes).unwrap(), &options)).unwrap();
    assert_eq!(points(alone, &[], &[]).unwrap().len(), 3);
    assert_says(warnings(), &["no .dbf"]);
    for ending in ["shx", "dbf"] {
        assert_says(
            Table::open(shapes.with_extension(ending), &options).unwrap_err(),
            &["give the .shp"],
        );
    }
}

#[test]
fn layers_are_named_or_listed() {
    assert_towns(Table::new(source(geopackage(), &layer("PLAIN"))).unwrap());
    assert_roads(Table::open(path("layers.zip"), &layer("roads")).unwrap());
    let by_key = points(over(geopackage()).unwrap(), &["fid"], &[]).unwrap();
    assert_eq!(by_key[2], "2 [1.0, 6.0] 3");
    for name in ["layers.zip", "layers.gpkg.gz"] {
        let error = Table::open(path(name), &layer("rivers")).unwrap_err();
        assert_eq!(error.remedies(), [Remedy::Layer]);
        assert_says(error, &["`rivers`", "towns", "(points)", "(polygons)", "(lines)"]);
    }
    let two = zipped(&[("a.csv", "x\n1\n"), ("b/stops.txt", "x\n2\n"), ("c.geojson", "[[3]]")]);
    assert_says(over(&two).unwrap_err(), &["more than one", "`a.csv`", "`c.geojson`"]);
    for (name, wanted) in [("a", "0 [1.0] "), ("stops.txt", "0 [2.0] "), ("c", "0 [3.0] ")] {
        assert_eq!(
            points(Table::new(source(&two, &layer(name))).unwrap(), &[], &[]).unwrap(),
            [wanted]
        );
    }
    assert_says(over(zipped(&[("a.zip", &two)])).unwrap_err(), &["inside an archive"]);
    assert_says(
        Table::new(source(geopackage(), &layer("endless"))).unwrap_err(),
        &["not authorized"],
    );
}

#[test]
fn a_shapefile_follows_its_index_and_its_deletions() {
    let all = towns_with(|_, _| {}).unwrap();
    assert_eq!(towns_with(|ending, bytes| bytes.retain(|_| ending != "shx")).unwrap(), all);
    let swapped = towns_with(|ending, bytes| {
        if ending == "shx" {
            bytes[100..116].rotate_left(8);
        }
    });
    assert_eq!(swapped.unwrap()[..2], ["0 [1234.5, 4.0] Zürich", "1 [0.5, -2.25] Mill Lane"]);
    let deleted = towns_with(|ending, bytes| {
        if ending == "dbf" {
            bytes[32 + 3 * 32 + 1] = b'*';
        }
    });
    assert_eq!(deleted.unwrap(), ["0 [1234.5, 4.0] Mill Lane", "1 [1.0, 6.0] End"]);
    let short = towns_with(|ending, bytes| bytes[4] -= u8::from(ending == "dbf"));
    assert_says(short.unwrap_err(), &["towns.shp", "row 2", "fewer records"]);
}

#[test]
fn the_encoding_of_a_shapefile_is_stated_or_guessed() {
    let label = |code_page: &str| {
        let (options, warnings) = watched();
        let (_folder, path) = shapefile("zones", |ending, bytes| {
            if ending == "cpg" {
                *bytes = code_page.into();
            }
        });
        let zones = Queries::read(Source::open(path, &options)?, Some("name"))?;
        Result::Ok((zones.queries[0].label.clone().unwrap(), warnings().contains("windows-1252")))
    };
    assert_eq!(label("88591").unwrap(), ("Süd".to_owned(), false));
    assert_eq!(label("ANSI 1251").unwrap(), ("Sьd".to_owned(), false));
    assert_eq!(label("").unwrap(), ("Süd".to_owned(), true));
    assert_says(label("UTF-8").unwrap_err(), &["zones.dbf", "row 0", "UTF-8"]);
    assert_eq!(
        towns_with(|ending, bytes| bytes.retain(|_| ending != "cpg")).unwrap()[0],
        "0 [0.5, -2.25] Zürich"
    );
}
