use super::*;

#[test]
fn a_title_and_a_margin_are_passed_over() {
    let wanted = [
        "0 [0.5, -2.25] 1.234|1|Zürich|2024-02-29",
        "1 [1234.5, 4.0] 1.5|0|Mill Lane|2024-02-29 13:05:00",
        "2 [1.0, 6.0] 2.25|NaN|End|",
    ];
    for table in [open("towns.xlsx"), over(zipped(&[("a.xlsx", bytes("towns.xlsx"))])).unwrap()] {
        assert_eq!(table.columns().len(), 6);
        assert_eq!(points(table, &["rent", "open"], &["name", "since"]).unwrap(), wanted);
    }
}

#[test]
fn sheets_are_listed_and_errors_give_their_row() {
    assert_says(
        over(bytes("sheets.xlsx")).unwrap_err(),
        &["more than one sheet", "`Sheet`, `Hidden`"],
    );
    let table = Table::open(path("towns.xlsx"), &layer("hidden")).unwrap();
    assert_says(points(table, &[], &[]).unwrap_err(), &["towns.xlsx, line 4, column 2", "#N/A"]);
    assert_says(Table::open(path("towns.xlsx"), &layer("Blank")).unwrap_err(), &["empty"]);
}

#[test]
fn a_row_of_totals_gets_a_warning() {
    let mut parts = unzip("towns.xlsx");
    for (_, xml) in &mut parts {
        *xml = String::from_utf8_lossy(xml).replace(">End<", ">Total<").into_bytes();
    }
    let (options, warnings) = watched();
    let table = Table::new(source(zipped(&parts), &options)).unwrap();
    assert_eq!(points(table, &[], &[]).unwrap().len(), 3);
    assert_says(warnings(), &["line 6", "totals"]);
}
