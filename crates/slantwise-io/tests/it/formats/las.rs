use super::*;

#[test]
fn clouds_have_their_scale_and_attributes() {
    let names = ["intensity", "classification", "withheld", "return_number", "gps_time", "echo"];
    for (name, count) in [("old.las", 20), ("old.laz", 20), ("new.laz", 50_100)] {
        let point = |row: usize| {
            let run = row * 20 / count;
            let at = [1000.0 + run as f64 / 4.0, 0.0 - run as f64 / 2.0, (run % 7) as f64];
            let echo = ["NaN", "1", "2", "3"][run % 4];
            format!("{row} {at:?} {}|{}|{}|{}|{run}|{echo}", run % 3, run % 5, run % 2, run % 2 + 1)
        };
        let wanted: Vec<String> = (0..count).map(point).collect();
        for table in [open(name), over(gzip(bytes(name))).unwrap()] {
            assert_eq!(
                (code(table.crs()), table.expected_records()),
                ("32633", Some(count as u64))
            );
            assert!(points(table, &names, &[]).unwrap() == wanted, "{name}");
        }
    }
}

#[test]
fn each_attribute_can_be_decompressed_alone() {
    let mut whole = open("new.laz");
    let columns = whole.columns().to_vec();
    let last =
        (0..2506 * 3).map(|_| whole.next_record().unwrap().cloned()).last().flatten().unwrap();
    for (at, column) in columns.iter().enumerate() {
        let mut selection = slantwise_io::Selection::default();
        selection.fields = vec![at];
        let chunk = open("new.laz").numbers(selection).next_chunk(2506 * 3).unwrap().unwrap();
        assert_eq!(
            chunk.fields(chunk.len() - 1).next().unwrap(),
            last.field(at),
            "{}",
            column.name()
        );
    }
}

#[test]
fn a_wrong_count_is_an_error() {
    for (name, count) in [("old.las", 0), ("old.las", 21), ("old.laz", 10), ("old.laz", 200)] {
        let mut cloud = bytes(name);
        cloud[107] = count;
        assert_says(
            over(cloud).and_then(|table| points(table, &[], &[])).unwrap_err(),
            &["input", "byte"],
        );
    }
}
