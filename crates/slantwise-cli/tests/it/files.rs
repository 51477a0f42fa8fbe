//! `build`, `insert`, `remove`, `verify`, and index files as DATA.

use std::fs;

use crate::Folder;

const SMALL: &str = "name,x,y,w\na,0,0,1\nb,4,0,2\nc,0,4,4\nd,1,1,8\n";

#[test]
fn a_file_answers_as_its_table_does() {
    let folder = Folder::with_samples();
    for options in
        ["", "--structure layers", "--structure envelopes", "--memory 2M", "--leaf-size 7"]
    {
        folder.run(&format!("build places.csv --weight population -o places.slw {options}"));
        assert!(folder.run("verify places.slw").contains("sound"));
        for question in [
            "count DATA --queries regions.geojson --label name",
            "sum DATA --weight population --queries regions.geojson",
            "sum DATA --weight population --where 'lat > 46' --columns lat",
            "any DATA --where 'lat - lon > 99'",
            "report DATA --where 'LAT - 0.5*lon > 41'",
            "report DATA --where 'lat > 46.5' --select population",
            "report DATA --queries regions.geojson --format geojson",
            "nearest DATA --queries places.csv -k 2 --select population",
            "extremes DATA",
            "inspect DATA --leaves",
        ] {
            if options.is_empty() || question.contains("LAT") || question.starts_with("nearest") {
                let [table, file] = ["places.csv", "places.slw"]
                    .map(|data| folder.run(&question.replace("DATA", data)));
                let without_distances = |text: &str| match question.starts_with("nearest") {
                    true => text
                        .lines()
                        .map(|line| line.split(',').filter(|cell| !cell.contains('.')).collect())
                        .collect(),
                    false => vec![text.to_owned()],
                };
                assert_eq!(
                    without_distances(&file),
                    without_distances(&table),
                    "{question} {options}"
                );
            }
        }
    }
    assert!(folder.run("plot places.slw").contains("<svg"));
    assert!(folder.run("inspect places.slw").contains("format version 1"));
}

#[test]
fn stats_show_the_blocks_of_the_query_asked() {
    let folder = Folder::with_samples();
    folder.run("build places.csv -o places.slw --structure layers");
    let blocks = |line: &str| folder.stats(line)["blocks_read_max"].as_u64().unwrap();
    assert!(blocks("count places.slw --where 'lat < 99'") <= 2);
    assert!(blocks("report places.slw --where 'lat < 99'") >= 2000 * 24 / 4096);
    assert_eq!(folder.stats("report places.slw --where 'lat < 46'")["nodes_visited_max"], 0);
    assert!(blocks("nearest places.slw --queries places.csv") < 20);
}

#[test]
fn rows_are_stable() {
    let more = "w,y,x\n0.5,1,2\n16,oops,2\n32,2,1\n";
    let folder = Folder::with(&[
        ("a.csv", SMALL),
        ("b.csv", more),
        ("gone.csv", "query,row\n0,0\n1,0\n1,6\n"),
    ]);
    let all = || folder.run("report i --where 'x < 9' --select '*'");
    folder.run("build a.csv --weight w -o i");
    assert_eq!(folder.run("sum i --weight w --where 'x + y < 4'"), "query,sum\n0,9\n");
    let before = all();
    folder.refuses(1, "insert i b.csv", &["b.csv, line 3", "oops"]);
    assert_eq!(all(), before);
    folder.run("insert i b.csv --skip-invalid");
    folder.run("remove i --rows gone.csv");
    folder.refuses(1, "remove i --rows gone.csv", &["gone.csv, line 2", "no row 0"]);
    assert!(folder.ends(0, "insert i a.csv").1.contains("rows 7 to 10"));
    assert!(
        all().starts_with(
            "query,row,x,y,w\n0,1,4,0,2\n0,2,0,4,4\n0,3,1,1,8\n0,4,2,1,0.5\n0,7,0,0,1\n"
        )
    );
    assert_eq!(folder.run("sum i --weight w --where 'x + y < 4'"), "query,sum\n0,17.5\n");
    assert_eq!(folder.run("extremes i"), "row\n1\n2\n7\n");
}

#[test]
fn mistakes_are_refused() {
    let tables = [("a.csv", SMALL), ("rows.csv", "row\n1\n1.5\n"), ("other.csv", "y,z,w\n1,2,3\n")];
    let folder = Folder::with(&tables);
    folder.run("build a.csv -o i");
    folder.refuses(2, "build a.csv -o a.csv", &["a.csv"]);
    folder.refuses(2, "build a.csv -o -", &["standard output"]);
    folder.refuses(2, "build a.csv -o j --memory 1k", &["limit"]);
    folder.refuses(2, "build a.csv -o j --structure hybrid", &["hybrid", "3 dimensions"]);
    folder.refuses(1, "build i -o j", &["index file"]);
    folder.refuses(1, "sum i --weight w --where 'x < 1'", &["no weights", "--weight"]);
    folder.refuses(1, "count i --where 'w < 1'", &["`w`"]);
    folder.refuses(1, "remove i --rows rows.csv", &["line 3", "whole number"]);
    folder.refuses(1, "insert i other.csv", &["other.csv"]);
    folder.refuses(1, "insert a.csv a.csv", &["not a Slantwise index"]);
    assert!(!folder.path("j").exists());

    let mut bytes = fs::read(folder.path("i")).unwrap();
    bytes[8200] ^= 1;
    fs::write(folder.path("i"), &bytes).unwrap();
    folder.refuses(1, "verify i", &["damaged", "8192"]);
    folder.refuses(1, "count i --where 'x < 1'", &["damaged"]);
    bytes[8] = 7;
    fs::write(folder.path("i"), &bytes).unwrap();
    folder.refuses(1, "count i --where 'x < 1'", &["version 7"]);
}

#[test]
fn a_file_without_a_header_is_inserted_as_it_was_built() {
    let folder = Folder::with(&[("f", "1,2,3\n4,5,6\n")]);
    folder.run("build f --weight 1 -o a.slw");
    folder.run("insert a.slw f");
    assert_eq!(folder.run("sum a.slw --weight x --where 'y = 5 and z = 6'"), "query,sum\n0,8\n");
    folder.refuses(1, "count f --queries a.slw", &["a.slw", "an index file"]);
}

#[test]
fn a_filter_leaves_rows_their_numbers_in_every_command_on_points() {
    let folder = Folder::with(&[("small.csv", SMALL), ("origin.csv", "x,y\n0,0\n")]);
    let run = |line: &str| folder.run(&format!("{line} --filter 'w != 1'"));
    assert_eq!(run("extremes small.csv"), "row\n1\n2\n3\n");
    assert_eq!(run("nearest small.csv --queries origin.csv -k 2").lines().nth(2), Some("0,1,4"));
    assert_eq!(run("inspect small.csv --leaves"), "row,leaf\n1,0\n2,0\n3,0\n");
    assert!(!run("spanning-tree small.csv").contains('0'));
    assert!(run("plot small.csv").contains("3 points"));

    run("build small.csv --weight w -o small.slw");
    folder.run("insert small.slw small.csv --filter 'w = 1 or w = 4'");
    let all = folder.run("report small.slw --where 'x >= 0' --select w");
    assert_eq!(all, "query,row,w\n0,1,2\n0,2,4\n0,3,8\n0,4,1\n0,6,4\n");
    assert_eq!(run("nearest small.slw --queries origin.csv -k 9").lines().count(), 5);
    folder.refuses(1, "insert small.slw small.csv --filter 'name > 0'", &["line 2", "`name`"]);
}

#[test]
fn a_command_that_needs_a_tree_refuses_to_stream() {
    let folder = Folder::with(&[("small.csv", SMALL)]);
    for line in [
        "build small.csv -o small.slw",
        "nearest small.csv --queries small.csv",
        "extremes small.csv",
        "inspect small.csv",
        "plot small.csv",
        "triangulate small.csv",
        "segments count small.csv --queries small.csv",
        "polytope contains small.csv --queries small.csv",
    ] {
        folder.refuses(2, &format!("{line} --method stream"), &["`stream`", "needs a tree"]);
    }
}
