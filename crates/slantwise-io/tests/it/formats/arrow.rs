use super::*;

#[test]
fn files_and_streams_of_pandas_and_polars() {
    for name in ["pandas.arrow", "polars.arrow", "polars.arrows"] {
        assert_towns(open(name));
    }
    assert_zones(Source::open(path("zones.arrow"), &ReadOptions::default()).unwrap());
}

#[test]
fn every_type_has_its_spelling() {
    let mut table = open("types.arrow");
    assert!(!table.has_geometry());
    let names: Vec<String> =
        table.columns().iter().map(|column| column.name().to_owned()).collect();
    let record = table.next_record().unwrap().unwrap();
    let fields: Vec<String> =
        names.iter().enumerate().map(|(at, name)| format!("{name}={}", record.field(at))).collect();
    let wanted = "half=1.5 wide=-0.05 flag=true day=1969-12-31 until=9999-12-31 01:02:03 clock=13:05:00 units.gas=7 geometry=round";
    assert_eq!(fields.join(" "), wanted);
}

#[test]
fn a_missing_coordinate_has_its_row() {
    let names = ["share".to_owned()];
    let error = scan(open("pandas.arrow"), Layout::PointsLike(&names), &[], &[]).unwrap_err();
    assert_says(error, &["row 1", "share", "missing"]);
    let table =
        Table::open(path("pandas.arrow"), &options(|options| options.skip_invalid = true)).unwrap();
    assert_eq!(
        scan(table, Layout::PointsLike(&names), &[], &[]).unwrap(),
        ["0 [0.25] ", "2 [1.234] "]
    );
}
