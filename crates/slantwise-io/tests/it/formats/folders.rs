use super::*;

fn read(
    files: &[(&str, impl AsRef<[u8]>)],
    values: &[&str],
    texts: &[&str],
) -> Result<Vec<String>> {
    let folder = folder(files);
    points(Table::open(&folder, &ReadOptions::default())?, values, texts)
}

#[test]
fn parts_are_in_natural_order_with_their_keys() {
    let files = [
        ("year=10/town=A%2FB/part.10.csv", "x,y\n4,0\n"),
        ("year=10/town=A%2FB/part.2.csv", "x,y\n2,0\n3,0"),
        ("year=10/town=A%2FB/part.3.csv", ""),
        ("year=10/town=A%2FB/part.4.csv", "x,y\n"),
        ("year=10/town=A%2FB/.part.2.csv.crc", "?"),
        ("year=9/town=__HIVE_DEFAULT_PARTITION__/part.0.csv", "x,y\n1,0\n"),
        ("_SUCCESS", ""),
        ("_temporary/0/part.csv", "?"),
    ];
    let wanted = [
        "0 [1.0, 0.0] 9|1|",
        "1 [2.0, 0.0] 10|2|A/B",
        "2 [3.0, 0.0] 10|3|A/B",
        "3 [4.0, 0.0] 10|4|A/B",
    ];
    assert_eq!(read(&files, &["year", "x"], &["town"]).unwrap(), wanted);

    let folder = folder(&files);
    let (mut table, mut fields) =
        (Table::open(&folder, &ReadOptions::default()).unwrap(), String::new());
    while let Some(record) = table.next_record().unwrap() {
        fields += &format!("{}:{},{} ", record.row(), record.field(0), record.field(2));
    }
    assert_eq!(fields, "0:1,9 1:2,10 2:3,10 3:4,10 ");
}

#[test]
fn rows_go_on_from_part_to_part_in_every_format() {
    for name in ["groups.parquet", "wkb.parquet", "pandas.arrow", "towns.fgb", "old.laz"] {
        let (one, ending) =
            (points(open(name), &[], &[]).unwrap(), name.split_once('.').unwrap().1);
        let files: Vec<_> =
            (0..12).map(|key| (format!("key={key}/0.{ending}"), bytes(name))).collect();
        let record = |row: usize| {
            format!("{row} {}{}", one[row % one.len()].split_once(' ').unwrap().1, row / one.len())
        };
        let folder = folder(&files);
        let all =
            points(Table::open(&folder, &ReadOptions::default()).unwrap(), &[], &["key"]).unwrap();
        assert_eq!(all, (0..12 * one.len()).map(record).collect::<Vec<_>>(), "{name}");
    }
}

#[test]
fn long_parts_are_cut_into_pieces() {
    let part = |first: usize| {
        "x\n".to_owned() + &(first..first + 100_000).map(|x| format!("{x}\n")).collect::<String>()
    };
    let all =
        read(&[("a.csv", part(0)), ("b.csv", part(100_000)), ("c.csv", part(200_000))], &[], &[])
            .unwrap();
    assert!(
        all.len() == 300_000
            && all.iter().enumerate().all(|(row, record)| *record == format!("{row} [{row}.0] "))
    );
}

#[test]
fn parts_that_do_not_belong_are_errors() {
    let fails = |second: (&str, &str), words: &[&str]| {
        assert_says(read(&[("a.csv", "x;y\n1,5;2\n"), second], &[], &[]).unwrap_err(), words);
    };
    fails(("b.csv", "y;x\n1;2\n"), &["b.csv", "`y`, `x`", "a.csv"]);
    fails(("b.csv", "x;y\n1;2\n3;oops\n"), &["b.csv, line 3", "oops"]);
    fails(("b.csv", "x;y\n1.25;2\n"), &["b.csv", "decimal mark"]);
    fails(("k=1/b.csv", "x;y\n1;2\n"), &["b.csv", "key=value"]);
    fails(("_delta_log/0.json", "{}"), &["Delta"]);
    assert_says(read(&[("_SUCCESS", "")], &[], &[]).unwrap_err(), &["no data"]);
    let cut = read(&[("0.parquet", bytes("groups.parquet")), ("1.parquet", Vec::new())], &[], &[]);
    assert_says(cut.unwrap_err(), &["1.parquet"]);
}
