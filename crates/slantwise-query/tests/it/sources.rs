//! Filters, index files, columns in memory, and the warning about distant ranges.

use slantwise_index::disk::Weights;
use slantwise_index::{FileOptions, IndexFile};
use slantwise_query::io::{Expression, Queries, ReadOptions};
use slantwise_query::{Data, Error, Frame, Hints, Options, Question, Result, Summary, Value};

use crate::{PLANS, ask, assign, input, question, report, summarize, values, warnings};

#[test]
fn a_filter_has_the_logic_of_sql_and_keeps_row_numbers() {
    let table = "x,a,b,c,d,e,f,g\n1,1,,0,0,0,0,0\n2,,5,0,0,0,0,0\n3,0,0,0,0,0,0,0\n4,,,0,0,0,0,1\n";
    for (filter, want) in [
        ("a > 0", &[0][..]),
        ("not (a > 0)", &[2]),
        ("a > 0 or b > 0", &[0, 1]),
        ("not (a > 0 and b > 9)", &[1, 2]),
        ("(x + 1)*2 > 8 or 1 > 2", &[3]),
        ("a + b + c = 0 and d + e + f + g + x = 3", &[2]),
    ] {
        for plan in PLANS {
            let (mut source, ranges) = ask(table, "x > 0");
            source.filter(&Expression::parse(filter).unwrap()).unwrap();
            let rows = assign(source, &ranges, &Options::with_plan(plan));
            assert_eq!(rows.iter().map(|pair| pair.0).collect::<Vec<_>>(), want, "{filter}");
        }
    }
    let unknown = ask(table, "x > 0").0.filter(&Expression::parse("aa > 0").unwrap());
    assert!(unknown.unwrap_err().to_string().contains("`aa`"));
}

#[test]
fn measures_are_no_coordinates_where_two_others_are_left() {
    let zones = Queries::single("zone", "POLYGON ((0 0, 9 0, 0 9))").unwrap();
    let frame = Frame::new().floats("price", &[70.0]).unwrap().floats("east", &[1.0]).unwrap();
    let data = Data::in_memory("sales", frame.floats("north", &[2.0]).unwrap()).unwrap();
    let mut hints = Hints::default();
    hints.measures = &["price"];
    assert_eq!(data.ask(&zones, hints).unwrap().0.names(), ["east", "north"]);
}

#[test]
fn faults_in_memory_name_their_row_and_column() {
    let refusal = |frame: Result<Frame<'_>>| {
        let zones = Queries::single("zone", "x > 0").unwrap();
        let (source, ranges) = Data::in_memory("t", frame?)?.ask(&zones, Hints::default())?;
        source.summarize(&ranges, &question("sum:v"), &Options::default())
    };
    let said = |frame| refusal(frame).unwrap_err().to_string();
    let with = |xs| Frame::new().floats("x", xs).unwrap();
    assert!(said(with(&[1.0, f64::NAN]).floats("v", &[0.0; 2])).contains("row 1, column `x`"));
    assert!(said(with(&[1.0]).floats("v", &[f64::INFINITY])).contains("infinite"));
    assert!(said(with(&[1.0, 2.0]).texts("v", &["3", "few"])).contains("row 1, column `v`: `few`"));
    assert!(said(with(&[1.0]).integers("v", &[])).contains("has 0 values"));
    let wide = Frame::new().integers("x", &[(1 << 53) + 1]).unwrap();
    assert!(said(wide.integers("v", &[0])).contains("9007199254740993"));
}

#[test]
fn distant_ranges_get_a_warning_with_both_extents() {
    let heard = |table: &str, ranges: &str| {
        let all = PLANS.map(|plan| {
            let summary = warnings(plan, |options| {
                summarize(table, ranges, &question("count"), options).unwrap();
            });
            let listed = warnings(plan, |options| {
                let (source, ranges) = ask(table, ranges);
                report(source, &ranges, &Question::default(), options);
            });
            let assigned = warnings(plan, |options| {
                let (source, ranges) = ask(table, ranges);
                assign(source, &ranges, options);
            });
            assert!(summary == listed && summary == assigned, "{summary}{listed}{assigned}");
            summary
        });
        assert!(all.iter().all(|one| *one == all[0]));
        all[0].clone()
    };
    let zone = "POLYGON ((10 50, 12 50, 10 52))";
    let swapped = heard("x,y\n50.5,10.5\n51,11\n", zone);
    assert!(
        swapped.contains("50.5 to 51 by 10.5 to 11") && swapped.contains("10 to 12 by 50 to 52")
    );
    assert!(swapped.contains("swapping"));
    assert!(!heard("x,y\n-3,4\n", zone).contains("swapping"));
    assert!(heard("x,y\n-900000,-900000\n900000,900000\n", zone).contains("degrees"));
    for (table, ranges) in [("x,y\n11.9,51.9\n", zone), ("x,y\n", zone), ("x,y\n1,1\n", "x > 5")] {
        assert_eq!(heard(table, ranges), "");
    }
}

#[test]
fn an_index_file_answers_what_it_stores() {
    let folder = tempfile::tempdir().unwrap();
    let (path, names) = (folder.path().join("i.slw"), FileOptions::default().columns(["x", "y"]));
    let points: Vec<[f64; 2]> =
        (0..500).map(|row| [f64::from(row), f64::from(row % 7) - 3.0]).collect();
    let weights = Weights::Integers((0..500).collect());
    let mut file = IndexFile::create(&path, &points, Some(&weights), &names.weight("w")).unwrap();
    file.remove(&[1]).unwrap();
    let answer = |ranges: &str, statistics: &str, options: &Options| -> Result<Summary> {
        let queries = Queries::read(input("q.txt", ranges), None).unwrap();
        let (source, ranges) =
            Data::open(&path, &ReadOptions::default())?.ask(&queries, Hints::default())?;
        source.summarize(&ranges, &question(statistics), options)
    };

    let mut options = Options::default();
    options.measures_costs = true;
    let in_place = answer("x <= 4", "count,sum:w", &options).unwrap();
    assert_eq!(values(&in_place), [[4, 9].map(Value::Integer)]);
    assert!(in_place.stats().costs[0].blocks_read.is_some());
    let read = answer("x <= 4", "mean:w,max:w,min:y", &options).unwrap();
    assert_eq!(values(&read), [[Value::Float(2.25), Value::Integer(4), Value::Float(-3.0)]]);
    let error = answer("x <= 4", "mean:price", &options).unwrap_err();
    assert!(matches!(&error, Error::NotStored { column, .. } if column == "price"), "{error}");

    let heard = warnings(PLANS[0], |options| {
        answer("POLYGON ((0 900, 1 900, 0 901))", "count", options).unwrap();
    });
    assert!(heard.contains("0 to 499 by -3 to 3"), "{heard}");
}
