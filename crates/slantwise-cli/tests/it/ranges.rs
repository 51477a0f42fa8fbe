use std::fmt::Write;

use serde_json::{Value, json};

use crate::Folder;

fn small() -> Folder {
    Folder::with(&[
        ("d.csv", "name,x,y,w\n\"a, b\",0,0,1\n=c,1,1,10\nd,2,0,100\n"),
        ("q.txt", "# ranges\nx + y <= 2\nx + y < 2\n\nPOLYGON ((1 0, 3 0, 1 1))\ny > 5\n"),
    ])
}

#[test]
fn each_verb_prints_its_columns() {
    let folder = small();
    assert_eq!(folder.run("count d.csv --queries q.txt"), "query,count\n0,3\n1,1\n2,2\n3,0\n");
    assert_eq!(
        folder.run("sum d.csv --queries q.txt --weight w"),
        "query,sum\n0,111\n1,1\n2,110\n3,0\n"
    );
    assert_eq!(
        folder.run("any d.csv --queries q.txt"),
        "query,any\n0,true\n1,true\n2,true\n3,false\n"
    );
    assert_eq!(
        folder.run("report d.csv --queries q.txt"),
        "query,row\n0,0\n0,1\n0,2\n1,0\n2,1\n2,2\n"
    );
}

#[test]
fn select_appends_fields_as_text() {
    let (folder, report) = (small(), "report d.csv --where '-x >= -1'");
    assert_eq!(
        folder.run(&format!("{report} --select *")),
        "query,row,name,x,y,w\n0,0,\"a, b\",0,0,1\n0,1,'=c,1,1,10\n"
    );
    assert_eq!(
        folder.run(&format!("{report} --select W,1 --no-formula-guard")),
        "query,row,w,name\n0,0,1,\"a, b\"\n0,1,10,=c\n"
    );
}

#[test]
fn json_and_geojson() {
    let folder = small();
    let parsed = |line| serde_json::from_str::<Value>(&folder.run(line)).unwrap();
    assert_eq!(parsed("count d.csv --where x>0 --format json"), json!([{"query": 0, "count": 2}]));
    let feature =
        &parsed("report d.csv --where y+1<x --select name,w --format geojson")["features"][0];
    assert_eq!(feature["properties"], json!({"query": 0, "row": 2, "name": "d", "w": 100}));
    assert_eq!(feature["geometry"], json!({"type": "Point", "coordinates": [2.0, 0.0]}));
    assert_eq!(
        parsed("count d.csv --queries q.txt --format geojson")["features"][2]["geometry"]["type"],
        "Polygon"
    );
    folder.refuses(2, "count d.csv --where x>0 --format geojson", &["no range is a polygon"]);
}

#[test]
fn every_dimension_and_method_agrees_with_brute_force() {
    let names = ["a", "b", "c", "d", "e", "f"];
    let point = |row: i64| [3, 5, 7, 11, 13, 17].map(|prime| row * row * prime % 1009 % 9);
    let mut table = names.join(",") + "\n";
    (0..900).for_each(|row| {
        writeln!(table, "{}", point(row).map(|value| value.to_string()).join(",")).unwrap()
    });
    let folder = Folder::with(&[("d.csv", &table)]);
    for dimension in 1..=6 {
        let inside =
            |row: &i64| point(*row)[..dimension].iter().sum::<i64>() <= 4 * dimension as i64;
        let want: String = (0..900).filter(inside).map(|row| format!("0,{row}\n")).collect();
        for method in ["auto", "scan"] {
            let line = format!(
                "report d.csv --method {method} --where {}<={}",
                names[..dimension].join("+"),
                4 * dimension
            );
            assert_eq!(folder.run(&line), format!("query,row\n{want}"));
        }
    }
}

#[test]
fn sums_are_exact() {
    let sum = |weights: &[&str]| {
        let table: String = weights.iter().map(|weight| format!("1,{weight}\n")).collect();
        Folder::with(&[("d.csv", &format!("x,w\n{table}"))])
            .run("sum d.csv --weight w --where x>0")
            .replace("query,sum\n0,", "")
    };
    assert_eq!(sum(&["9007199254740993", "0"]), "9007199254740993\n");
    assert_eq!(sum(&["18446744073709551615"; 3]), "55340232221128654845\n");
    assert_eq!(sum(&["0.1"; 10]), "1\n");
    assert_eq!(sum(&["1e308", "1e308", "5e-324", "-1e308", "-1e308"]), "5e-324\n");
    assert_eq!(sum(&["-1e40", "-0.3", "1e40"]), "-0.3\n");
    assert_eq!(sum(&[]), "0\n");
}

#[test]
fn the_sample_gives_these_sums() {
    let printed = Folder::with_samples()
        .run("sum places.csv --weight population --queries regions.geojson --label name");
    assert_eq!(
        printed,
        "query,name,sum\n0,Long Valley,1829074\n1,North Wedge,135065\n2,Lake Shore,360063\n3,Twin Moors,14536\n"
    );
}

#[test]
fn inspect_shows_layers_and_leaves() {
    let folder = Folder::with_samples();
    let summary = folder.run("inspect places.csv");
    assert!(
        summary.contains("points      2000") && summary.contains("crossing number"),
        "{summary}"
    );
    let summary: Value =
        serde_json::from_str(&folder.run("inspect places.csv --leaf-size 8 --format json"))
            .unwrap();
    let last = summary["layers"].as_array().unwrap().last().unwrap();
    assert_eq!(last["cells"], summary["leaves"]);
    assert!(
        (1..last["cells"].as_u64().unwrap() / 2)
            .contains(&last["crossing_number"].as_u64().unwrap())
    );

    let mut sizes = vec![0; summary["leaves"].as_u64().unwrap() as usize];
    for (row, line) in
        folder.run("inspect places.csv --leaf-size 8 --leaves").lines().skip(1).enumerate()
    {
        sizes[line.strip_prefix(&format!("{row},")).unwrap().parse::<usize>().unwrap()] += 1;
    }
    assert!(sizes.iter().sum::<usize>() == 2000 && sizes.iter().all(|size| (1..=8).contains(size)));
}

#[test]
fn inspect_certifies_each_layer() {
    let table = Folder::with_samples().run("inspect places.csv --leaf-size 8 --certify");
    assert!(table.starts_with("layer,cells,found,proven\n1,"), "{table}");
    let leaves: Vec<usize> =
        table.lines().last().unwrap().split(',').map(|field| field.parse().unwrap()).collect();
    let [_, cells, found, proven] = leaves[..] else { panic!("{table}") };
    assert!(cells >= 250 && (found..=found + 4).contains(&proven), "{table}");
    assert!(found > 0 && proven * proven <= 9 * cells, "{table}");
}

#[test]
fn the_papers_constructions_can_be_chosen() {
    let folder = Folder::with_samples();
    let count = |how: &str| format!("count places.csv --where lat-0.5*lon>40 --method {how}");
    for method in ["chan-loglog", "shallow-strict", "wang-tables"] {
        assert_eq!(folder.run(&count(method)), folder.run(&count("scan")), "{method}");
        assert_eq!(folder.stats(&count(method))["method"], json!(method));
    }
    assert!(folder.stats(&count("wang-tables"))["table_lookups_max"].as_u64().unwrap() > 0);
    assert!(folder.stats(&count("wang"))["table_lookups_max"].is_null());

    let leaves = |cutting: &str| {
        folder.run(&format!(
            "inspect places.csv --leaves --method wang --leaf-size 32 --cutting {cutting}"
        ))
    };
    assert_ne!(leaves("chazelle"), leaves("bisection"));
    folder.refuses(2, &count("wang --cutting best"), &["chazelle"]);
}

#[test]
fn stats_show_that_a_tree_is_cheaper_than_a_scan() {
    let folder = Folder::with_samples();
    let stats = |method| {
        folder.stats(&format!(
            "count places.csv --where lat-0.5*lon>40 --leaf-size 8 --method {method}"
        ))
    };
    let (tree, scan) = (stats("chan"), stats("scan"));
    for key in ["simd", "index_bytes", "build_seconds", "query_seconds", "leaves_crossed_mean"] {
        assert!(!tree[key].is_null(), "{key}");
    }
    assert_eq!(
        (&tree["method"], &tree["points"], &tree["queries"]),
        (&json!("chan"), &json!(2000), &json!(1))
    );
    assert!(4 * tree["leaves_crossed_max"].as_u64().unwrap() < tree["leaves"].as_u64().unwrap());
    assert_eq!(scan["leaves_crossed_max"], scan["leaves"]);
}

#[test]
fn a_reported_point_keeps_its_place_whatever_the_expression_names() {
    let point = r#"{"type":"Feature","properties":{"pop":3,"area":7},"geometry":{"type":"Point","coordinates":[10,45]}}"#;
    let folder =
        Folder::with(&[("t.csv", "pop,lat,lon,area\n3,45,10,7\n9,0,0,1\n"), ("p.json", point)]);
    for data in ["t.csv", "p.json"] {
        for range in ["pop<area", "'lat>1 and pop<5'", "pop<5"] {
            let text = folder.run(&format!("report {data} --where {range} --format geojson"));
            let features = &serde_json::from_str::<Value>(&text).unwrap()["features"];
            assert_eq!(features.as_array().unwrap().len(), 1);
            assert_eq!(
                features[0]["geometry"]["coordinates"],
                json!([10.0, 45.0]),
                "{data} {range}"
            );
        }
    }
}

#[test]
fn json_has_no_wrong_number_from_a_file_with_decimal_commas() {
    let folder = Folder::with(&[("d.csv", "x;w;code\n1,5;1.234;007\n")]);
    let line = "report d.csv --where x>0 --select *";
    assert_eq!(
        serde_json::from_str::<Value>(&folder.run(&format!("{line} --format json"))).unwrap(),
        json!([{"query": 0, "row": 0, "x": "1,5", "w": "1.234", "code": "007"}])
    );
    assert_eq!(folder.run(line), "query,row,x,w,code\n0,0,\"1,5\",1.234,007\n");
}

#[test]
fn a_result_is_not_written_under_the_name_of_another_format() {
    let folder = small();
    for name in ["o.feather", "o.TSV", "o.csv.gz"] {
        folder.refuses(2, &format!("count d.csv --where x>0 -o {name}"), &["--format"]);
        assert!(!folder.path(name).exists());
        folder.run(&format!("count d.csv --where x>0 -o {name} --format csv"));
    }
}

#[test]
fn a_drawn_point_takes_no_column_by_chance() {
    let folder = Folder::with(&[
        ("id.csv", "id,east,north\n1,5,6\n"),
        ("z.csv", "x,y,z\n5,6,\n"),
        ("3.csv", "z,y,x\n7,6,5\n"),
    ]);
    for (question, place) in [
        ("id.csv --where east<north", json!([5.0, 6.0])),
        ("z.csv --where x<y", json!([5.0, 6.0])),
        ("3.csv --where z>0", json!([5.0, 6.0, 7.0])),
    ] {
        let text = folder.run(&format!("report {question} --format geojson"));
        let features = &serde_json::from_str::<Value>(&text).unwrap()["features"];
        assert_eq!(features[0]["geometry"]["coordinates"], place, "{question}");
    }
}
