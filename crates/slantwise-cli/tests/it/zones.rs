//! Statistics by zone.

use std::fs;
use std::io::Write;
use std::process::Stdio;

use serde_json::{Value, json};

use crate::Folder;

const SALES: &str = "x,y,price,kind\n1,1,10,flat\n2,1,30,\"a, b\"\n3,1,,flat\n9,9,7,flat\n";

fn zones(crs: &str) -> String {
    let zone = |name: &str, left: u8| {
        let ring = [[left, 0], [left + 2, 0], [left + 2, 2], [left, 2], [left, 0]];
        json!({"type": "Feature", "properties": {"name": name, "count": left, "code": "01"},
            "geometry": {"type": "Polygon", "coordinates": [ring]}})
    };
    json!({"type": "FeatureCollection", "crs": {"type": "name", "properties": {"name": crs}},
        "features": [zone("=West", 0), zone("<East>", 2)]})
    .to_string()
}

fn folder() -> Folder {
    Folder::with(&[("d.csv", SALES), ("z.geojson", &zones("EPSG:3857"))])
}

#[test]
fn every_engine_prints_the_same_columns() {
    let folder = folder();
    for method in ["auto", "stream", "chan"] {
        let run = |line: &str| folder.run(&format!("{line} --queries z.geojson --method {method}"));
        assert_eq!(
            run("summarize d.csv --agg count,mean:price,std:price --label name --outside"),
            "query,name,count,mean_price,std_price\n0,'=West,2,20,14.142135623730951\n1,<East>,2,30,\n,,1,7,\n"
        );
        assert_eq!(
            run("summarize d.csv --by kind --once"),
            "query,kind,count\n0,\"a, b\",1\n0,flat,1\n1,flat,1\n"
        );
        assert_eq!(run("count d.csv --filter price>10"), "query,count\n0,1\n1,1\n");
        assert_eq!(run("any d.csv --once --filter price>10"), "query,any\n0,true\n1,false\n");
        assert_eq!(run("report d.csv --once --outside"), "query,row\n0,0\n0,1\n1,2\n,3\n");
        assert_eq!(
            run("assign d.csv --label name --select price --filter x>1"),
            "row,query,name,price\n1,0,'=West,30\n2,1,<East>,\n3,,,7\n"
        );
    }
}

#[test]
fn a_zone_keeps_its_geometry_its_system_and_its_own_properties() {
    let folder = folder();
    folder.run("summarize d.csv --queries z.geojson --agg count,sum:price -o out.geojson");
    let written: Value =
        serde_json::from_slice(&fs::read(folder.path("out.geojson")).unwrap()).unwrap();
    assert!(written["crs"].to_string().contains("3857"));
    assert_eq!(
        written["features"][1]["properties"],
        json!({"query": 1, "count": 2, "sum_price": 30, "name": "<East>", "count_2": 2, "code": "01"})
    );
    for name in ["out.parquet", "out.gpkg"] {
        folder.run(&format!("summarize d.csv --queries z.geojson --agg max:price -o {name}"));
        let again = folder.run(&format!("count d.csv --queries {name} --label max_price"));
        assert_eq!(again, "query,max_price,count\n0,30,2\n1,30,2\n", "{name}");
    }
    folder.run("count d.csv --queries z.geojson --label name -o map.svg");
    let map = fs::read_to_string(folder.path("map.svg")).unwrap();
    assert!(map.contains("&lt;East") && !map.contains("<East>"));
}

#[test]
fn assigned_records_read_back() {
    let folder = folder();
    folder.run("assign d.csv --queries z.geojson --select * -o out.parquet");
    assert_eq!(
        folder.run("report out.parquet --where x>2 --select query,kind,price"),
        "query,row,query_2,kind,price\n0,2,1,flat,\n0,3,,flat,7\n"
    );
}

#[test]
fn bad_questions_are_refused_by_name() {
    let folder = folder();
    let refuses = |status, line: &str, words: &[&str]| {
        folder.refuses(status, &format!("{line} --queries z.geojson"), words);
    };
    refuses(2, "summarize d.csv --agg avg:price", &["`avg`", "`mean`"]);
    refuses(1, "summarize d.csv --agg mean:prise", &["`prise`", "`price`"]);
    refuses(1, "summarize d.csv --agg mean:kind", &["line 2", "`flat`"]);
    refuses(1, "sum d.csv --weight price", &["line 4", "--skip-invalid"]);
    refuses(2, "count d.csv --filter price>", &["--filter"]);
    refuses(2, "summarize d.csv --by kind -o map.svg", &["--by"]);
    folder.run("build d.csv -o i.slw --weight x");
    refuses(1, "summarize i.slw --agg mean:price", &["lacks", "`price`"]);
    folder.refuses(2, "extremes d.csv --method stream", &["stream"]);
}

#[test]
fn two_coordinate_systems_are_refused_unless_ignored() {
    let point = r#"{"type":"FeatureCollection","crs":{"type":"name","properties":{"name":"EPSG:32633"}},
        "features":[{"type":"Feature","properties":{},"geometry":{"type":"Point","coordinates":[1,1]}}]}"#;
    let folder = Folder::with(&[("p.geojson", point), ("z.geojson", &zones("EPSG:3857"))]);
    let line = "count p.geojson --queries z.geojson";
    folder.refuses(1, line, &["32633", "3857", "--ignore-crs"]);
    assert_eq!(folder.run(&format!("{line} --ignore-crs")), "query,count\n0,1\n1,0\n");
}

#[test]
fn a_late_error_on_a_pipe_leaves_no_partial_result() {
    let folder = folder();
    let table = format!("x,y\n{}1,oops\n", "1,1\n".repeat(400_000));
    for command in ["assign -", "report -", "count -", "assign - -o out.csv"] {
        let mut child = folder.command(&format!("{command} --queries z.geojson"));
        child.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = child.spawn().unwrap();
        let (mut input, table) = (child.stdin.take().unwrap(), table.clone());
        let feeder = std::thread::spawn(move || input.write_all(table.as_bytes()));
        let output = child.wait_with_output().unwrap();
        feeder.join().unwrap().unwrap();
        assert!(String::from_utf8_lossy(&output.stderr).contains("line 400002"), "{command}");
        assert!(output.stdout.is_empty() && output.status.code() == Some(1), "{command}");
        assert!(!folder.path("out.csv").exists());
    }
}

#[test]
fn doubtful_ranges_on_the_command_line_get_a_warning() {
    let warning = |flags: &str| folder().ends(0, &format!("count d.csv {flags}")).1;
    assert!(warning("--where x<1700000000000000001").contains("1700000000000000001"));
    assert!(warning("--where x>0 --filter y<1700000000000000001").contains("1700000000000000001"));
    assert!(warning("--where 'POLYGON ((0 0, 4 0, 0 4), (8 8, 9 8, 8 9))'").contains("hole"));
}

#[test]
fn the_sample_is_streamed() {
    let stats = Folder::with_samples().stats("summarize places.csv --queries regions.geojson");
    assert_eq!(
        (&stats["method"], &stats["points"], &stats["queries"]),
        (&json!("stream"), &json!(2000), &json!(4))
    );
}
