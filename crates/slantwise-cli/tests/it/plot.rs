use crate::Folder;

/// The numbers before `word` in the legends, panel after panel.
fn counts(picture: &str, word: &str) -> Vec<usize> {
    let entries = picture.lines().filter_map(|line| line.strip_suffix(&format!(" {word}</text>")));
    entries.filter_map(|entry| entry.rsplit('>').next()?.parse().ok()).collect()
}

#[test]
fn a_slanted_range_crosses_fewer_of_our_cells() {
    let picture = Folder::with_samples()
        .run("plot places.csv --where lat-0.5*lon>40.1 --leaf-size 8 --compare-kd");
    let [inside, outside, crossed] =
        ["inside", "outside", "crossed"].map(|word| counts(&picture, word));
    assert_eq!(inside[0] + outside[0] + crossed[0], inside[1] + outside[1] + crossed[1]);
    assert!(
        0 < crossed[1] && crossed[1] < crossed[0] && inside[1] > 0 && outside[1] > 0,
        "{crossed:?}"
    );
    assert!(picture.contains("lat-0.5*lon&gt;40.1"));
}

#[test]
fn layers_polygons_and_refusals() {
    let folder = Folder::with_samples();
    assert_eq!(folder.run("plot places.csv --queries regions.geojson --layer 1 -o map.svg"), "");
    assert_eq!(counts(&std::fs::read_to_string(folder.path("map.svg")).unwrap(), "ranges"), [4]);
    folder.refuses(2, "plot places.csv --layer 9", &["no layer 9"]);
    folder.refuses(2, "plot places.csv -o map.png", &["SVG"]);
    folder.refuses(1, "plot places.csv --columns lon", &["2 coordinates"]);
}

#[test]
fn a_cutting_keeps_its_promise() {
    let picture = Folder::with_samples().run("plot places.csv --cutting 5 --lines 30");
    let most =
        picture.split("most lines: ").nth(1).and_then(|rest| rest.split('<').next()?.parse().ok());
    assert!(counts(&picture, "lines") == [30] && (1..=6).contains(&most.unwrap()), "{most:?}");
}

#[test]
fn a_line_crosses_few_edges_of_the_spanning_tree() {
    let folder = Folder::with_samples();
    let picture = folder.run("plot places.csv --spanning-tree --where lat-0.5*lon>40.1");
    assert!(
        picture.contains("of 1999 edges") && (1..200).contains(&counts(&picture, "crossed")[0])
    );
    assert!(folder.run("plot places.csv --triangulation").contains("Steiner triangulation"));
    folder.refuses(2, "plot places.csv --spanning-tree --triangulation", &["cannot be used with"]);
}

#[test]
fn rays_hit_or_miss() {
    let folder = Folder::with(&[
        ("walls.wkt", "LINESTRING (0 0, 4 0, 4 4)"),
        ("rays.csv", "x,y,dx,dy\n1,1,1,0\n1,1,0,-1\n1,1,-1,1\n"),
        ("still.csv", "x,y,dx,dy\n1,1,0,0\n"),
    ]);
    let picture = folder.run("plot walls.wkt --rays rays.csv");
    assert_eq!(["segments", "hits", "missed"].map(|word| counts(&picture, word)), [[2], [2], [1]]);
    folder.refuses(1, "plot walls.wkt --rays still.csv", &["still.csv, line 2", "direction"]);
}
