use slantwise_io::{Queries, Shape};

use super::{assert_says, source, watched};

#[test]
fn leftovers_beside_polygons_are_dropped() {
    let repaired = "GEOMETRYCOLLECTION(POLYGON((0 0,1 0,0 1)),LINESTRING(1 0,2 0),POINT(3 3))";
    assert_eq!(Shape::parse(repaired).unwrap(), Shape::parse("POLYGON((0 0,1 0,0 1))").unwrap());
    assert!(Shape::parse("GEOMETRYCOLLECTION(LINESTRING(1 0,2 0))").is_err());
}

#[test]
fn a_vertex_of_a_hole_strays_exactly_when_it_is_outside() {
    // A square whose top has a notch down to (2 2).
    let is_inside =
        |x: f64, y: f64| (0.0..=4.0).contains(&x) && (0.0..=2.0 + (x - 2.0).abs()).contains(&y);
    for [x, y] in (0..121).map(|at| [at % 11, at / 11].map(|half| f64::from(half - 1) / 2.0)) {
        let shape =
            Shape::parse(&format!("POLYGON((0 0,4 0,4 4,2 2,0 4),(1 1,2 1,{x} {y}))")).unwrap();
        assert_eq!(shape.stray_hole().is_none(), is_inside(x, y), "{x} {y}");
    }
    let shape = Shape::parse("POLYGON((0 0,3 0,0 3),(0 0,1 1,1 2.0000000000000004))").unwrap();
    assert!(shape.stray_hole().is_some());
}

#[test]
fn a_file_warns_once_of_stray_holes() {
    let (options, warnings) = watched();
    let stray = "POLYGON((0 0,1 0,0 1),(5 5,6 5,5 6))\n";
    let zones = Queries::read(source(format!("x < 1\n{stray}{stray}"), &options), None).unwrap();
    assert_eq!(zones.queries[1].shape, Shape::parse(stray).unwrap());
    assert_says(warnings(), &["input, line 2", "hole", "(5 5)", "2 ranges"]);
    assert_eq!(warnings().lines().count(), 1);
}
