use serde_json::{Value, json};
use slantwise_explore::query::io::{Expression, Queries, ReadOptions};
use slantwise_explore::query::{Data, Frame};
use slantwise_explore::{Explorer, Settings};

use crate::{BIG, Served, grid};

const TRIANGLE: &str = "POLYGON ((0 0, 80 0, 0 80, 0 0))";

#[test]
fn a_region_gets_exact_statistics() {
    let served = Served::new(Settings::default());
    let about = served.ask("about", json!({}));
    assert_eq!((&about["columns"], &about["value"]), (&json!(["x", "y", "w"]), &json!("w")));
    type Holds = fn(i128, i128) -> bool;
    let ranges: [(&str, Holds); 3] = [
        (TRIANGLE, |x, y| x + y <= 80),
        ("(X - 50)^2 + (y - 50)^2 <= 25^2", |x, y| (x - 50).pow(2) + (y - 50).pow(2) <= 625),
        ("x^3 < y^2", |x, y| x.pow(3) < y * y),
    ];
    for (range, holds) in ranges {
        let inside = || grid().filter(|&(x, y)| holds(x, y));
        let weights = || inside().filter(|&(x, _)| x != 3).map(|(x, y)| BIG + x * y);
        let (least, most) = (weights().min().unwrap(), weights().max().unwrap());
        let expected = [inside().count() as i128, weights().sum(), least, most];
        let values = &served.ask("measure", json!({"range": range}))["values"];
        assert_eq!(
            json!([0, 1, 4, 5].map(|at| &values[at])),
            json!(expected.map(|n| n.to_string()))
        );
    }
    let nothing = served.ask("measure", json!({"range": "x < 0"}));
    assert_eq!(nothing["values"], json!(["0", "0", null, null, null, null]));
    served.refuses("check", json!({"range": "x + * y < 1"}), 422, "x + * y < 1\n    ^");
    served.refuses("measure", json!({"range": "w < 1"}), 422, "`w` is not shown");
}

#[test]
fn the_cells_are_those_of_the_search() {
    let served = Served::new(Settings::default());
    let window = json!({"bounds": [-10, -10, 110, 110], "size": [120, 120]});
    let cells =
        &served.ask("measure", json!({"range": "x + 2*y <= 150.5", "window": window}))["cells"];
    let sides = |kind: &str| -> Vec<Vec<bool>> {
        let corners: Vec<f64> = serde_json::from_value(cells[kind]["corners"].clone()).unwrap();
        assert!(cells[kind]["count"] == corners.len() / 8 && corners.len() > 8, "{cells}");
        let is_inside = |pixel: &[f64]| pixel[0] - 10.0 + 2.0 * (110.0 - pixel[1]) <= 150.5;
        corners.chunks(8).map(|cell| cell.chunks(2).map(is_inside).collect()).collect()
    };
    assert!(sides("whole").iter().all(|cell| !cell.contains(&false)));
    assert!(sides("crossed").iter().all(|cell| cell.contains(&false) && cell.contains(&true)));

    let corner = |at: i32| f64::from(at).to_radians().sin_cos();
    let ring =
        (0..=360).map(corner).map(|(x, y)| format!("{} {}", 50.0 + 33.0 * x, 50.0 + 33.0 * y));
    let lasso = format!("POLYGON (({}))", ring.collect::<Vec<_>>().join(", "));
    let crossed =
        &served.ask("measure", json!({"range": lasso, "window": window}))["cells"]["crossed"];
    assert!(
        crossed["count"] != 0
            && crossed["count"] == crossed["corners"].as_array().unwrap().len() / 8
    );
}

#[test]
fn pictures_show_the_points_and_a_typed_range() {
    let served = Served::new(Settings::default());
    let picture = |bounds: [f64; 4]| {
        served.post("picture", json!({"window": {"bounds": bounds, "size": [3, 2]}})).1
    };
    // The second is surely drawn from the tree. The bottom left pixel has 60 by 60 points.
    for _ in 0..2 {
        let level = |count: f64| (1.0 + 254.0 * count.ln() / 3600f64.ln()).round() as u8;
        let levels = [level(2400.0), level(1600.0), 0, 255, level(2400.0), 0];
        assert_eq!(
            picture([-0.5, -0.5, 179.5, 119.5]),
            [&3600u32.to_le_bytes()[..], &levels].concat()
        );
        assert_eq!(picture([9.5, 9.5, 15.5, 13.5]), [4, 0, 0, 0, 255, 255, 255, 255, 255, 255]);
        served.ask("index", json!({}));
    }
    let window = json!({"bounds": [0, 0, 24, 1], "size": [24, 1]});
    let mask = served.post("mask", json!({"range": "x^2 < 121", "window": window})).1;
    assert_eq!(mask, [&[1; 10][..], &[255; 2], &[0; 12]].concat());
}

#[test]
fn other_columns_make_another_scene() {
    let served = Served::new(Settings::default());
    let show = |x: &str, y: &str, value: Value| {
        served.ask("scene", json!({"x": x, "y": y, "value": value}))
    };
    assert_eq!(show("x", "y", "w".into())["id"], 0);
    let scene = show("y", "x", "x".into());
    assert_eq!(
        (&scene["points"], &scene["bounds"]),
        (&json!(10_000), &json!([0.0, 0.0, 99.0, 99.0]))
    );
    let asked = json!({"scene": scene["id"], "range": "POLYGON ((0 7, 2 7, 2 7.5, 0 7))"});
    assert_eq!(served.ask("measure", asked)["values"], json!(["3", "21", "7", "0", "7", "7"]));
    served.refuses("measure", json!({"scene": 0, "range": "x < 1"}), 409, "other columns");
    served.refuses("scene", json!({"x": "x", "y": "name"}), 422, "`name`");
    served.refuses("scene", json!({"x": "x", "y": "w"}), 422, "grid.csv, line");
    assert_eq!(show("x", "y", Value::Null)["points"], 10_000);
    std::fs::write(&served.path, "x,y\n1,2\n").unwrap();
    served.refuses("scene", json!({"x": "y", "y": "x"}), 422, "has changed");
}

#[test]
fn zones_records_and_a_filter_go_together() {
    let mut settings = Settings::default();
    settings.zones = Some(Queries::single("zones", TRIANGLE).unwrap());
    settings.filter = Some(Expression::parse("y = 1").unwrap());
    let served = Served::new(settings);
    assert_eq!(served.ask("zones", json!({}))[0]["polygons"][0][0][1], json!([80.0, 0.0]));
    assert_eq!(served.ask("zone-statistics", json!({}))[0][0], "80");
    let records = String::from_utf8(served.post("records", json!({"range": "2 <= x <= 3"})).1);
    assert_eq!(
        records.unwrap(),
        format!("row,name,x,y,w\n102,'=p2,2,1,{}\n103,'=p3,3,1,\n", BIG + 2)
    );
}

#[test]
fn a_record_that_is_skipped_for_its_value_does_not_count() {
    let (served, mut options) = (Served::new(Settings::default()), ReadOptions::default());
    let path = served.path.with_file_name("bad.csv");
    std::fs::write(&path, "x,y,w\n1,1,5\n2,2,many\n3,3,7\n").unwrap();
    options.skip_invalid = true;
    let explorer = Explorer::open(path, options, Settings::default()).unwrap();
    let served = Served { explorer, ..served };
    assert_eq!(served.ask("index", json!({})), 2);
    assert_eq!(served.ask("measure", json!({"range": "x > 1"}))["values"][1], "7");
}

#[test]
fn any_two_numeric_columns_will_do_but_one_will_not() {
    let start = |names: &'static [&str]| {
        let frame =
            move || names.iter().try_fold(Frame::new(), |frame, name| frame.floats(name, &[]));
        Explorer::start(move || Data::in_memory("data", frame()?), Settings::default())
    };
    assert!(start(&["a"]).is_err());
    let served = Served {
        explorer: start(&["a", "b", "c", "d"]).unwrap(),
        ..Served::new(Settings::default())
    };
    let about = served.ask("about", json!({}));
    assert_eq!(json!([&about["x"], &about["y"], &about["value"]]), json!(["a", "b", "c"]));
    assert_eq!(served.ask("measure", json!({"range": "a < b"}))["values"][0], "0");
}
