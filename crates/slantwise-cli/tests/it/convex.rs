//! `nearest`, `extremes`, `halfspaces` and `polytope`.

use crate::Folder;

const POINTS: &str = "name,x,y\na,3,4\nb,1,1\nbad,,\nc,5,0\nd,0,0\ne,3,4\n";
const TRIANGLE: &str = "a1,a2,b\n-1,0,0\n0,-1,0\n1,2,4\n";

#[test]
fn nearest_breaks_ties_by_row_and_keeps_the_numbers_of_rows() {
    let folder = Folder::with(&[("p.csv", POINTS), ("q.csv", "y,x\n0,0\n0,6\n")]);
    let line = "nearest p.csv --queries q.csv --skip-invalid";
    assert_eq!(
        folder.run(&format!("{line} -k 2 --select name")),
        "query,row,distance,name\n0,4,0,d\n0,1,1.4142135623730951,b\n1,3,1,c\n1,0,5,a\n"
    );
    assert_eq!(folder.run(&format!("{line} -k 99 --method shallow")).lines().count(), 11);
    assert_eq!(folder.stats(line)["queries"], 2);
    folder.refuses(2, &format!("{line} -k 0"), &["limit"]);
}

#[test]
fn extremes_lists_the_first_of_equal_vertices() {
    let folder = Folder::with(&[("p.csv", POINTS), ("none.csv", "x,y\n")]);
    assert_eq!(
        folder.run("extremes p.csv --skip-invalid --select name"),
        "row,name\n0,a\n3,c\n4,d\n"
    );
    assert_eq!(folder.run("extremes p.csv --skip-invalid --columns y"), "row\n0\n3\n");
    assert_eq!(folder.run("extremes none.csv"), "row\n");
    assert_eq!(folder.stats("extremes p.csv --skip-invalid --method scan")["method"], "scan");
    folder.refuses(1, "extremes p.csv", &["p.csv", "line 4"]);
}

#[test]
fn facets_go_counterclockwise_and_keep_the_numbers_of_rows() {
    let pyramid = "x,y,z\n0,0,0\n2,0,0\n2,2,0\n0,2,0\n1,1,0\n1,1,1\n";
    let folder = Folder::with(&[("p.csv", POINTS), ("none.csv", "x,y\n"), ("solid.csv", pyramid)]);
    assert_eq!(
        folder.run("extremes p.csv --facets --skip-invalid --select name"),
        "facet,row,name\n0,0,a\n0,4,d\n1,4,d\n1,3,c\n2,3,c\n2,0,a\n"
    );
    let solid = folder.run("extremes solid.csv --facets");
    assert!(solid.starts_with("facet,row\n0,0\n0,1\n0,5\n1,0\n1,3\n1,2\n1,1\n2,"), "{solid}");
    assert_eq!(solid.lines().count(), 17);
    assert_eq!(folder.run("extremes none.csv --facets"), "facet,row\n");
}

#[test]
fn halfspaces_lists_rows_in_order_and_refuses_a_bad_query_at_its_line() {
    let folder = Folder::with(&[
        ("p.csv", POINTS),
        ("q.csv", TRIANGLE),
        ("zero.csv", "a1,a2,b\n1,0,1\n0,0,1\n"),
        ("named.csv", "y,x,limit\n1,0,0\n"),
        ("short.csv", "a1,b\n1,0\n"),
    ]);
    let line = "halfspaces p.csv --skip-invalid --queries";
    let found = folder.run(&format!("{line} q.csv --select name"));
    assert!(found.starts_with("query,row,name\n0,0,a\n0,1,b\n0,3,c\n"), "{found}");
    assert!(found.ends_with("1,5,e\n2,1,b\n2,4,d\n"), "{found}");
    assert_eq!(folder.stats(&format!("{line} q.csv"))["queries"], 3);
    assert_eq!(folder.run(&format!("{line} named.csv")), "query,row\n0,3\n0,4\n");
    let line = "halfspaces q.csv --columns a1,a2 --queries";
    folder.refuses(1, &format!("{line} zero.csv"), &["zero.csv", "line 3", "zero"]);
    folder.refuses(1, &format!("{line} short.csv"), &["short.csv", "the points have 2"]);
}

#[test]
fn programs_are_optimal_unbounded_or_infeasible() {
    let folder = Folder::with(&[
        ("triangle.csv", TRIANGLE),
        ("wedge.csv", "a1,a2,b\n1,1,2\n1,-1,0\n"),
        ("empty.csv", "a1,a2,b\n1,0,0\n-1,0,-1\n"),
        ("q.csv", "x,y\n2,1\n0,3\n"),
    ]);
    let maximize = |data| folder.run(&format!("polytope maximize {data}.csv --queries q.csv"));
    let header = "query,status,value,x1,x2\n";
    assert_eq!(maximize("triangle"), format!("{header}0,optimal,8,4,0\n1,optimal,6,0,2\n"));
    assert_eq!(maximize("wedge"), format!("{header}0,optimal,3,1,1\n1,unbounded,,,\n"));
    assert_eq!(maximize("empty"), format!("{header}0,infeasible,,,\n1,infeasible,,,\n"));
    let contains = "polytope contains triangle.csv --queries q.csv";
    assert_eq!(folder.run(contains), "query,contains\n0,true\n1,false\n");
    assert_eq!(folder.stats(contains)["points"], 3);
}

#[test]
fn a_ray_must_start_inside() {
    let folder = Folder::with(&[
        ("triangle.csv", TRIANGLE),
        ("rays.csv", "x,y,dx,dy\n0,0,1,0.5\n1,1,-1,-1\n1,1,0,0\n"),
        ("outside.csv", "x,y,dx,dy\n0,0,1,1\n9,9,1,1\n"),
    ]);
    let shoot = "polytope shoot triangle.csv --queries";
    assert_eq!(folder.run(&format!("{shoot} rays.csv")), "query,row,t\n0,2,2\n1,0,1\n2,,\n");
    folder.refuses(1, &format!("{shoot} outside.csv"), &["outside.csv", "line 3", "row 2"]);
    folder.refuses(1, &format!("{shoot} triangle.csv"), &["4 columns"]);
}

#[test]
fn polytope_queries_go_by_the_names_of_the_variables() {
    let folder = Folder::with(&[
        ("h.csv", "bread,milk,limit\n1,0,1\n0,1,5\n"),
        ("q.csv", "milk,bread\n3,0\n"),
    ]);
    assert_eq!(folder.run("polytope contains h.csv --queries q.csv"), "query,contains\n0,true\n");
    assert!(folder.run("polytope maximize h.csv --queries q.csv").contains("0,optimal,15,"));
}

#[test]
fn a_ray_goes_by_the_names_of_the_variables() {
    let folder =
        Folder::with(&[("h.csv", "y,x,limit\n1,0,1\n0,1,5\n"), ("r.csv", "x,y,dx,dy\n0,0,1,0\n")]);
    assert_eq!(folder.run("polytope shoot h.csv --queries r.csv"), "query,row,t\n0,1,5\n");
}

#[test]
fn nearest_says_how_it_reads_columns_of_other_names() {
    let folder = Folder::with(&[("p.csv", "lat,lon\n45,10\n"), ("q.csv", "north,east\n45,10\n")]);
    let (_, warning) = folder.ends(0, "nearest p.csv --queries q.csv");
    assert!(warning.contains("reading north, east as the data's lon, lat"), "{warning}");
    assert_eq!(folder.ends(0, "nearest p.csv --queries p.csv").1, "");
}

#[test]
fn nearest_finds_latitude_and_longitude_inside_longer_names() {
    let folder =
        Folder::with(&[("p.csv", "lat,lon\n45,10\n"), ("q.csv", "stop_lat,stop_lon\n45,10\n")]);
    assert_eq!(folder.run("nearest p.csv --queries q.csv"), "query,row,distance\n0,0,0\n");
}
