//! `--radius`, `--globe`, and nearest others.

use crate::Folder;

const TOWNS: &str = "name,lon,lat,people\nSuva,178.44,-18.14,90\nLakeba,-178.8,-18.2,2\n\
                     Apia,188.23,-13.83,40\nPole,10,90,0\nQuito,-78.5,-0.2,2000\n";
const SHOPS: &str = "shop,reach,lon,lat\ndate line,250000,180,-18\nnorth,0,-70,90\n";
const FIJI: &str = "POLYGON ((176 -20, -178 -20, -178 -15, 176 -15, 176 -20))";

fn folder() -> Folder {
    Folder::with(&[("towns.csv", TOWNS), ("shops.csv", SHOPS), ("fiji.wkt", FIJI)])
}

#[test]
fn every_engine_and_command_answers_on_the_globe() {
    let folder = folder();
    folder.run("build towns.csv -o towns.slw --weight people");
    let plans = ["auto", "stream", "chan", "scan"];
    for (data, method) in
        plans.map(|plan| ["towns.csv", "towns.slw"].map(|data| (data, plan))).concat()
    {
        for radius in ["250km", "reach --globe"] {
            let asked = format!("{data} --queries shops.csv --radius {radius} --method {method}");
            let ask = |command: &str| folder.ends(0, &format!("{command} {asked}"));
            let counts = "query,shop,count\n0,date line,2\n1,north,1\n";
            assert_eq!(ask("count --label shop"), (counts.into(), String::new()));
            assert_eq!(ask("sum --weight people").0, "query,sum\n0,92\n1,0\n");
            assert_eq!(ask("report").0, "query,row\n0,0\n0,1\n1,3\n");
            assert_eq!(ask("assign").0, "row,query\n0,0\n1,0\n2,\n3,1\n4,\n");
            let greatest = "query,max_people\n0,90\n1,0\n,2000\n";
            assert_eq!(ask("summarize --agg max:people --once --outside").0, greatest);
        }
        let asked = format!("report {data} --globe --method {method}");
        assert_eq!(folder.run(&format!("{asked} --queries fiji.wkt")), "query,row\n0,0\n0,1\n");
        let samoa = "POLYGON ((-173 -15, -170 -15, -171 -12, -173 -15))";
        assert_eq!(folder.run(&format!("{asked} --where '{samoa}'")), "query,row\n0,2\n");
    }
}

#[test]
fn a_flat_radius_works_in_any_dimension() {
    let folder = Folder::with(&[
        ("points.csv", "a,b,c\n0,0,0\n1,2,2\n1,2,3\n"),
        ("centres.csv", "r,p,q,s\n3,0,0,0\n0,1,2,3\n"),
        ("bad.csv", "a,b,c,r\n0,0,0,1\n0,0,0,-1\n"),
    ]);
    let (counts, said) = folder.ends(0, "count points.csv --queries centres.csv --radius r");
    assert_eq!(counts, "query,count\n0,2\n1,1\n");
    assert!(said.contains("reading p, q, s as the data's a, b, c"), "{said}");
    assert!(folder.ends(1, "count points.csv --queries bad.csv --radius r").1.contains("line 3"));
    for radius in ["-1", "nan", "5ft", "-2km"] {
        folder.ends(2, &format!("count points.csv --queries bad.csv --radius {radius}"));
    }
}

#[test]
fn degrees_taken_as_flat_get_one_warning() {
    let folder = folder();
    for asked in ["--queries shops.csv --radius 5", "--queries fiji.wkt"] {
        let said = folder.ends(0, &format!("count towns.csv {asked}")).1;
        assert_eq!(said.matches("--globe").count(), 1, "{said}");
    }
    let frame = "POLYGON ((-180 -90, 180 -90, 180 10, -180 10, -180 -90))";
    assert_eq!(folder.ends(0, &format!("count towns.csv --where '{frame}'")).1, "");
}

#[test]
fn what_is_not_on_the_globe_is_refused() {
    let metres = r#"{"type": "FeatureCollection", "crs": {"type": "name", "properties": {"name": "EPSG:3857"}},
        "features": [{"type": "Feature", "geometry": {"type": "Point", "coordinates": [1, 2]}}]}"#;
    let folder = Folder::with(&[
        ("shops.csv", SHOPS),
        ("bad.csv", "lon,lat\n1,2\n40,120\n"),
        ("metres.geojson", metres),
    ]);
    let (counts, said) =
        folder.ends(0, "count bad.csv --queries shops.csv --radius 30000km --skip-invalid");
    assert!(
        counts.starts_with("query,count\n0,1\n") && said.contains("skipped 1"),
        "{counts}{said}"
    );
    let refusals: [(&str, &[&str]); 7] = [
        ("count bad.csv --queries shops.csv --radius 1km", &["bad.csv, line 3", "latitude 120"]),
        ("count shops.csv --queries bad.csv --radius 1km", &["bad.csv, line 3", "latitude 120"]),
        ("nearest shops.csv --queries bad.csv --globe", &["bad.csv, line 3", "latitude 120"]),
        ("count metres.geojson --queries shops.csv --radius 1km", &["3857", "plain number"]),
        ("count shops.csv --where 'lat > 0' --globe", &["--filter"]),
        (
            "count shops.csv --where 'POLYGON ((0 0, 180 0, 9 9, 0 0))' --globe",
            &["(0 0) to (180 0)"],
        ),
        ("nearest shops.csv --globe --columns lat,lon", &["`lon` must come before `lat`"]),
    ];
    for (line, words) in refusals {
        let (result, said) = folder.ends(1, line);
        assert!(
            result.is_empty() && words.iter().all(|word| said.contains(word)),
            "{line}: {said}"
        );
    }
    folder.run("count bad.csv --queries shops.csv --radius 1km --filter 'lat <= 90'");
}

#[test]
fn results_show_a_ball_as_its_centre() {
    let folder = folder();
    folder.run("count towns.csv --queries shops.csv --radius 250km -o near.geojson");
    let text = std::fs::read_to_string(folder.path("near.geojson")).unwrap();
    let feature = &serde_json::from_str::<serde_json::Value>(&text).unwrap()["features"][0];
    assert_eq!(feature["geometry"]["coordinates"][0].as_f64(), Some(180.0));
    assert_eq!(feature["properties"]["count"], 2);
    assert_eq!(feature["properties"]["shop"], "date line");
    folder.run("count towns.csv --queries fiji.wkt --globe -o zones.parquet");
    assert!(
        folder.ends(0, "count towns.csv --queries zones.parquet").1.contains("spherical edges")
    );
    let again = folder.ends(0, "count towns.csv --queries zones.parquet --globe");
    assert_eq!(again, ("query,count\n0,2\n".into(), String::new()));
}

#[test]
fn neighbours_are_in_metres_and_need_no_queries() {
    let folder = Folder::with(&[
        ("grid.csv", "x,y\n0,0\n3,4\n0,0\n3,5\n"),
        ("equator.csv", "lon,lat\n179.5,0\n170,0\n-179.5,0\n"),
        ("one.csv", "lon,lat\n-179,0\n"),
    ]);
    folder.run("build grid.csv -o grid.slw");
    for data in ["grid.csv", "grid.slw"] {
        let others = folder.run(&format!("nearest {data}"));
        assert_eq!(others, "query,row,distance\n0,2,0\n1,3,1\n2,0,0\n3,1,1\n");
    }
    let line: String = (0..20).map(|x| format!("{x}\n")).collect();
    std::fs::write(folder.path("line.csv"), format!("x\n{line}")).unwrap();
    let many = folder.run("nearest line.csv -k 17");
    assert!(many.lines().count() == 341 && many.contains("\n0,17,17\n1,0,1\n1,2,1\n"), "{many}");
    let kept = folder.run("nearest grid.csv -k 9 --filter 'x > 0'");
    assert_eq!(kept, "query,row,distance\n1,3,1\n3,1,1\n");
    assert_eq!(folder.run("nearest one.csv --globe"), "query,row,distance\n");
    assert!(folder.run("nearest equator.csv --globe").contains("\n0,2,111195.0802"));
    let asked = folder.run("nearest equator.csv --queries one.csv -k 2 --globe");
    assert!(asked.contains("\n0,2,55597.5401") && asked.contains("\n0,0,166792.6203"), "{asked}");
}
