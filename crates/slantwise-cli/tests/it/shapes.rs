//! `segments`, `simplices`, `triangles`, `spanning-tree` and `triangulate`.

use crate::Folder;

fn folder() -> Folder {
    Folder::with(&[
        ("walls.csv", "x1,y1,x2,y2\n2,-1,2,1\n4,0,5,3\n6,0,9,0\n"),
        ("probes.csv", "x1,y1,x2,y2\n0,0,4,0\n0,5,1,5\n"),
        ("rays.csv", "x,y,dx,dy\n0,0,3,0\n7,0,1,0\n0,0,-1,0\n"),
        ("still.csv", "x,y,dx,dy\n0,0,1,0\n0,0,0,0\n"),
        ("triangles.csv", "x1,y1,x2,y2,x3,y3\n0,0,4,0,0,4\n1,1,2,2,1,1\n"),
        ("points.csv", "x,y\n2,2\n9,9\n3,0\n"),
        ("intervals.csv", "x1,x2\n0,1\n"),
        ("square.wkt", "POLYGON ((1 -1, 3 -1, 3 1, 1 1, 1 -1))\n"),
    ])
}

#[test]
fn segments_in_every_layout() {
    let folder = folder();
    for flags in ["", "--layout bundles", "--layout multilevel", "--method scan"] {
        let run = |line: &str| folder.run(&format!("segments {line} {flags}"));
        assert_eq!(run("count walls.csv --queries probes.csv"), "query,count\n0,2\n1,0\n");
        assert_eq!(
            run("any walls.csv --queries probes.csv --lines"),
            "query,any\n0,true\n1,false\n"
        );
        assert_eq!(run("report square.wkt --queries probes.csv"), "query,row\n0,1\n0,3\n");
        let hits = "query,row,t\n0,0,0.6666666666666666\n1,2,0\n2,,\n";
        assert_eq!(run("shoot walls.csv --queries rays.csv"), hits);
    }
    assert_eq!(folder.stats("segments count walls.csv --queries probes.csv")["layout"], "boxes");
    let drawn = folder.run("segments report walls.csv --queries probes.csv --format geojson");
    assert_eq!(drawn.matches("LineString").count(), 2);
}

#[test]
fn simplices_hold_points_and_each_other() {
    let folder = folder();
    let counts = folder.run("simplices count triangles.csv --queries points.csv");
    assert_eq!(counts, "query,count\n0,2\n1,0\n2,1\n");
    let inside = folder.run("simplices report triangles.csv --inside --queries triangles.csv");
    assert_eq!(inside, "query,row\n0,0\n0,1\n1,1\n");
}

#[test]
fn triangles_in_space_meet_segments_and_rays() {
    let mesh =
        "x1,y1,z1,x2,y2,z2,x3,y3,z3\n0,0,0,4,0,0,0,4,0\n0,0,3,4,0,3,0,4,3\n9,0,0,9,0,2,9,0,1\n";
    let folder = Folder::with(&[
        ("mesh.csv", mesh),
        ("probes.csv", "x1,y1,z1,x2,y2,z2\n1,1,0,1,1,5\n2,0,0,9,0,0\n5,5,5,6,6,6\n"),
        ("rays.csv", "x,y,z,dx,dy,dz\n2,2,9,0,0,-4\n5,0,1,2,0,0\n1,1,4,0,0,1\n"),
        ("still.csv", "x,y,z,dx,dy,dz\n0,0,0,1,0,0\n0,0,0,0,0,0\n"),
        ("flat.csv", "x1,y1,x2,y2\n0,0,4,0\n"),
    ]);
    for flags in ["", "--layout multilevel", "--method scan"] {
        let run = |line: &str| folder.run(&format!("triangles {line} {flags}"));
        assert_eq!(run("count mesh.csv --queries probes.csv"), "query,count\n0,2\n1,2\n2,0\n");
        assert_eq!(run("report mesh.csv --queries probes.csv"), "query,row\n0,0\n0,1\n1,0\n1,2\n");
        assert_eq!(
            run("any mesh.csv --queries probes.csv"),
            "query,any\n0,true\n1,true\n2,false\n"
        );
        assert_eq!(run("shoot mesh.csv --queries rays.csv"), "query,row,t\n0,1,1.5\n1,2,2\n2,,\n");
    }
    assert_eq!(folder.stats("triangles shoot mesh.csv --queries rays.csv")["layout"], "boxes");
    folder.refuses(1, "triangles shoot mesh.csv --queries still.csv", &["still.csv", "3", "zero"]);
    folder.refuses(1, "triangles count mesh.csv --queries flat.csv", &["flat.csv", "6 columns"]);
    folder.refuses(1, "triangles count flat.csv --queries probes.csv", &["flat.csv", "9 columns"]);
    folder.refuses(2, "triangles any mesh.csv --queries probes.csv --layout bundles", &["bundles"]);
}

#[test]
fn refusals_name_the_place_and_the_cause() {
    let folder = folder();
    folder.refuses(1, "segments shoot walls.csv --queries still.csv", &["still.csv", "3", "zero"]);
    folder.refuses(1, "segments any walls.csv --lines --queries still.csv", &["3", "equal"]);
    folder.refuses(1, "segments any walls.csv --queries probes.csv --max-index-size 0", &["limit"]);
    folder.refuses(
        1,
        "simplices count intervals.csv --queries points.csv",
        &["limit", "dimension 1"],
    );
    folder.refuses(1, "spanning-tree points.csv --sample 4", &["limit"]);
    folder.refuses(2, "spanning-tree points.csv --method scan", &["scan"]);
    folder.refuses(2, "triangulate points.csv --leaf-size 8", &["--leaf-size"]);
}

#[test]
fn trees_paths_samples_and_triangles() {
    let (small, folder) = (folder(), Folder::with_samples());
    let rows =
        |flags: &str| folder.run(&format!("spanning-tree places.csv {flags}")).lines().count() - 1;
    assert_eq!(["", "--path", "--matching", "--sample 50"].map(rows), [1999, 1999, 1000, 50]);
    assert!(folder.ends(0, "spanning-tree places.csv --sample 50").1.contains("random sample"));
    let mesh = small.run("triangulate points.csv");
    assert!(mesh.starts_with("x1,y1,x2,y2,x3,y3\n") && mesh.lines().count() == 2, "{mesh}");
}

const ROADS: &str = "name;wkt\n\
    Gone;LINESTRING EMPTY\n\
    High;LINESTRING (0 0, 1 1, 2 0)\n\
    Low;MULTILINESTRING ((0 3, 2 3), (0 4, 2 4))\n";

#[test]
fn lines_are_found_as_features_or_as_edges() {
    let trips = "x1,y1,x2,y2\n1,-1,1,5\n0,3.5,2,3.5\n0,4,0,9\n";
    let folder = Folder::with(&[("roads.csv", ROADS), ("trips.csv", trips)]);
    let run = |line: &str| folder.run(&format!("segments {line} roads.csv --queries trips.csv"));
    assert_eq!(run("count"), "query,count\n0,4\n1,0\n2,1\n");
    assert_eq!(run("count --features"), "query,count\n0,2\n1,0\n2,1\n");
    assert_eq!(run("any --features"), "query,any\n0,true\n1,false\n2,true\n");
    assert_eq!(
        run("report --features --select name"),
        "query,row,name\n0,1,High\n0,2,Low\n2,2,Low\n"
    );
    let edges = "query,row,name\n0,0,High\n0,1,High\n0,2,Low\n0,3,Low\n2,3,Low\n";
    assert_eq!(run("report --select name"), edges);
    let drawn = run("report --features --format geojson");
    assert!(drawn.contains(r#""LineString","coordinates":[[0.0,0.0],[1.0,1.0],[2.0,0.0]]"#));
    assert_eq!(drawn.matches("MultiLineString").count(), 2);

    let plain = "segments report trips.csv --queries trips.csv --features --select y2";
    assert_eq!(folder.run(plain), "query,row,y2\n0,0,5\n0,1,3.5\n1,0,5\n1,1,3.5\n2,2,9\n");
    folder.refuses(1, "segments report roads.csv --queries trips.csv --select nam", &["`name`"]);
}

#[test]
fn a_skipped_feature_keeps_its_number() {
    let roads = "name;wkt\nA;LINESTRING (0 0, 1 0, 2 0)\nB;POINT (1 1)\nC;LINESTRING (0 2, 2 2)\n";
    let folder = Folder::with(&[("roads.csv", roads), ("trip.csv", "x1,y1,x2,y2\n1,-1,1,5\n")]);
    let line = "segments report roads.csv --queries trip.csv --features --skip-invalid";
    assert_eq!(folder.run(line), "query,row\n0,0\n0,2\n");
}

#[test]
fn two_inputs_must_share_their_coordinate_system() {
    let collection = |code: u32, kind: &str, coordinates: &str| {
        format!(
            r#"{{"type":"FeatureCollection","crs":{{"type":"name","properties":{{"name":"EPSG:{code}"}}}},
            "features":[{{"type":"Feature","properties":{{}},"geometry":{{"type":"{kind}","coordinates":{coordinates}}}}}]}}"#
        )
    };
    let shapes = [
        ("point", "Point", "[1,1]"),
        ("line", "LineString", "[[0,0],[2,2]]"),
        ("area", "Polygon", "[[[0,0],[4,0],[0,4],[0,0]]]"),
    ];
    let folder = Folder::with(&[]);
    for (name, kind, coordinates) in shapes {
        for code in [3857, 4326] {
            let text = collection(code, kind, coordinates);
            std::fs::write(folder.path(&format!("{name}{code}.geojson")), text).unwrap();
        }
    }
    for (command, data, queries) in [
        ("nearest", "point", "point"),
        ("plot", "point", "area"),
        ("segments count", "line", "line"),
        ("simplices count", "area", "point"),
        ("simplices count --inside", "area", "area"),
    ] {
        let line = |code| format!("{command} {data}3857.geojson --queries {queries}{code}.geojson");
        folder.refuses(1, &line(4326), &["3857", "4326", "--ignore-crs"]);
        assert_eq!(folder.run(&format!("{} --ignore-crs", line(4326))), folder.run(&line(3857)));
    }
}
