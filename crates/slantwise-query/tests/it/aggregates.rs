//! The aggregates against rational arithmetic.

use std::fmt::Write;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use num_rational::BigRational;
use num_traits::ToPrimitive;
use slantwise_query::{
    Aggregate, Data, Error, Frame, Hints, Limits, Number, Options, Plan, Question, Statistic,
    Summary, Value,
};
use slantwise_testkit::oracle::rational;
use slantwise_testkit::{awkward, hard_family};

use crate::{PLANS, polygons, question, summarize, values, warnings};

fn table(fields: &[impl std::fmt::Display]) -> String {
    fields.iter().fold("x,v\n".to_owned(), |text, field| format!("{text}1,{field}\n"))
}

/// The statistics of some fields, which every plan must agree on.
fn over(fields: &[impl std::fmt::Display], statistics: &str) -> Vec<Value> {
    let answers = PLANS.map(|plan| {
        let options = Options::with_plan(plan);
        values(&summarize(&table(fields), "x > 0", &question(statistics), &options).unwrap())
    });
    assert!(answers.iter().all(|answer| *answer == answers[0]), "{answers:?}");
    answers[0][0].clone()
}

#[test]
fn floats_are_rounded_once() {
    for (family, points) in awkward::<1>(201, 3) {
        let mut floats: Vec<f64> = points.iter().map(|point| point[0]).chain([0.5]).collect();
        let fields: Vec<String> = floats.iter().map(|float| format!("{float:e}")).collect();
        let got = over(&fields, "sum:v,mean:v,median:v,min:v,max:v,std:v");
        floats.sort_by(f64::total_cmp);
        let (exact, count) = (|| floats.iter().map(|&float| rational(float)), rational(202.0));
        let sum: BigRational = exact().sum();
        let (mean, middle) = (&sum / &count, rational(floats[100]) + rational(floats[101]));
        let nearest = [&sum, &mean, &(middle / rational(2.0))].map(|all| all.to_f64().unwrap());
        let want = [nearest[0], nearest[1], nearest[2], floats[0], floats[201]].map(Value::Float);
        assert_eq!(got[..5], want, "{family}");
        // Without `std`, the sum has a state of its own.
        assert_eq!(over(&fields, "sum:v,mean:v"), want[..2], "{family}");

        let Value::Float(deviation) = got[5] else { panic!("{family}: {got:?}") };
        let squares: BigRational = exact().map(|value| (value - &mean).pow(2)).sum();
        let variance = squares / rational(201.0);
        let [low, high] = [deviation.next_down().next_down(), deviation.next_up().next_up()];
        assert!(rational(low.max(0.0)).pow(2) <= variance, "{family}");
        assert!(variance <= rational(high).pow(2), "{family}");
    }
}

#[test]
fn large_integers_stay_exact() {
    let base = 1_700_000_000_000_000_001_i128;
    let got = over(&[base, base + 2, base + 4], "sum:v,min:v,max:v,std:v,distinct:v");
    let [sum, least, greatest] = [3 * base + 6, base, base + 4].map(Value::Integer);
    assert_eq!(got[..], [sum, least, greatest, Value::Float(2.0), Value::Integer(3)]);
    assert_eq!(over(&[base, base + 2, base + 4], "sum:v"), got[..1]);
    assert_eq!(over(&[-3, 1_i64 << 40, 2], "sum:v"), [Value::Integer((1 << 40) - 1)]);
}

#[test]
fn one_fraction_makes_a_column_floats_with_a_warning() {
    let fields = ["9007199254740993", "-9007199254740992", "0.5"];
    assert_eq!(over(&fields, "sum:v"), [Value::Float(0.5)]);
    let heard = warnings(Plan::Auto, |options| {
        summarize(&table(&fields), "x > 0", &question("sum:v"), options).unwrap();
    });
    assert!(heard.contains("`v`") && heard.contains("rounded"), "{heard}");
}

#[test]
fn missing_values_are_left_out() {
    use Value::{Float, Integer, Missing};
    let all = "count,count:v,distinct:v,sum:v,mean:v,min:v,median:v,std:v";
    let none = [Integer(2), Integer(0), Integer(0), Integer(0), Missing, Missing, Missing, Missing];
    assert_eq!(over(&["", "NaN"], all), none);
    let one = [
        Integer(3),
        Integer(1),
        Integer(1),
        Integer(7),
        Float(7.0),
        Integer(7),
        Float(7.0),
        Missing,
    ];
    assert_eq!(over(&["", "7", "NaN"], all), one);
    assert_eq!(over(&["NA", "DE", "", "DE"], "count:v,distinct:v"), [Integer(3), Integer(2)]);
    assert_eq!(over(&["1", "1.0", "-0", "0"], "distinct:v"), [Integer(2)]);
}

#[test]
fn groups_are_ordered_by_value_or_by_code_point() {
    let groups = |fields: &[&str]| {
        let mut asked = question("count");
        asked.by = Some("v".into());
        let answers = PLANS.map(|plan| {
            let summary =
                summarize(&table(fields), "x > 0\nx < 0", &asked, &Options::with_plan(plan));
            let rows = summary.unwrap().rows().into_iter();
            rows.map(|row| (row.group.unwrap(), row.values[0].clone())).collect::<Vec<_>>()
        });
        assert!(answers.iter().all(|answer| *answer == answers[0]));
        answers[0].clone()
    };
    let (text, [one, two]) = (|text: &str| Value::Text(text.into()), [1, 2].map(Value::Integer));
    assert_eq!(
        groups(&["10", "", "9", "10.0", "01001"]),
        [
            (Value::Integer(9), one.clone()),
            (Value::Integer(10), two.clone()),
            (text("01001"), one.clone()),
            (Value::Missing, one.clone())
        ]
    );
    assert_eq!(
        groups(&["b", "é", "Z", "b", "10", "9"]),
        [
            (text("10"), one.clone()),
            (text("9"), one.clone()),
            (text("Z"), one.clone()),
            (text("b"), two),
            (text("é"), one)
        ]
    );
}

/// A table of many batches, with floats whose rounded sum would depend on their order.
fn sales(rows: std::ops::Range<u64>) -> String {
    rows.fold("x,y,price,kind\n".to_owned(), |mut text, row| {
        let (x, y, size) =
            (row * 7919 % 101, row * 104_729 % 97, [1e15, -1e15, 0.1][row as usize % 3]);
        writeln!(text, "{x},{y},{:e},k{}", size + (row as f64).sqrt(), row * row % 71).unwrap();
        text
    })
}

const ZONES: &str = "x + y < 90\nPOLYGON ((0 0, 80 10, 30 90))\n(x - 50)^2 + (y - 50)^2 <= 900";
const ALL: &str = "count,sum:price,mean:price,std:price,min:price,median:price,distinct:kind";

#[test]
fn the_bits_do_not_depend_on_engines_threads_or_parts() {
    let whole = sales(0..90_000);
    for by in [None, Some("kind"), Some("y")] {
        let mut asked = question(ALL);
        (asked.by, asked.outside) = (by.map(str::to_owned), true);
        let want = summarize(&whole, ZONES, &asked, &Options::default()).unwrap().rows();
        for (plan, threads) in [(PLANS[1], 1), (PLANS[1], 5), (PLANS[2], 3)] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let got = pool.install(|| summarize(&whole, ZONES, &asked, &Options::with_plan(plan)));
            assert_eq!(got.unwrap().rows(), want, "{plan:?} by {by:?}");
        }
        let parts = [50_000..90_000, 0..0, 0..50_000].map(|rows| {
            let part = summarize(&sales(rows), ZONES, &asked, &Options::default()).unwrap();
            Summary::from_bytes(&asked, &part.to_bytes().unwrap(), Limits::default()).unwrap()
        });
        let [mut merged, rest @ ..] = parts;
        rest.iter().for_each(|part| merged.merge(part).unwrap());
        assert_eq!(merged.rows(), want, "merged by {by:?}");
    }
}

#[test]
fn other_questions_and_bytes_are_refused() {
    let answer =
        |asked| summarize(&sales(0..9), ZONES, &question(asked), &Options::default()).unwrap();
    assert!(answer("sum:price").merge(&answer("mean:price")).is_err());
    let bytes = answer(ALL).to_bytes().unwrap();
    assert!(Summary::from_bytes(&question("count"), &bytes, Limits::default()).is_err());
    for end in 0..bytes.len() {
        assert!(Summary::from_bytes(&question(ALL), &bytes[..end], Limits::default()).is_err());
    }
}

#[test]
fn limits_are_refused_by_name() {
    let refusal = |statistics, by: Option<&str>, change: fn(&mut Limits)| {
        let mut asked = question(statistics);
        asked.by = by.map(str::to_owned);
        let messages = PLANS.map(|plan| {
            let mut options = Options::with_plan(plan);
            assert!(summarize(&sales(0..3000), ZONES, &asked, &options).is_ok());
            change(&mut options.limits);
            let error = summarize(&sales(0..3000), ZONES, &asked, &options).unwrap_err();
            assert!(matches!(error, Error::Limit { .. }), "{error}");
            error.to_string()
        });
        messages.join("\n")
    };
    assert!(
        refusal("count", Some("kind"), |limits| limits.groups = 9).contains("9 different values")
    );
    assert!(refusal("count", Some("kind"), |limits| limits.grouped_rows = 50).contains("50 pairs"));
    assert!(refusal("median:price", None, |limits| limits.value_bytes = 9000).contains("medians"));
    assert!(
        refusal("distinct:price", None, |limits| limits.value_bytes = 9000).contains("distinct")
    );
}

#[test]
fn bad_statistics_name_their_cause() {
    let refusal = |text: &str| text.parse::<Statistic>().unwrap_err().to_string();
    assert!(refusal("avrage:price").contains("did you mean `mean`"));
    assert!(refusal("medain:price").contains("did you mean `median`"));
    assert!(!refusal("skewness:price").contains("did you mean"));
    assert!(refusal("mean").contains("mean:price"));
    let refusal = |asked| {
        let answer =
            summarize("x,v\n1,\n2,many\n3,few\n", "x > 0", &question(asked), &Options::default());
        answer.unwrap_err().to_string()
    };
    let message = refusal("mean:v");
    assert!(message.contains("line 3") && message.contains("`many`"), "{message}");
    assert!(refusal("mean:vv").contains("`v`"));
}

static STEPS: AtomicUsize = AtomicUsize::new(0);

/// Counts its values, and the steps that all its states take.
#[derive(Clone)]
struct Counted(i128);

impl Aggregate for Counted {
    fn add(&mut self, _: Number) {
        STEPS.fetch_add(1, Relaxed);
        self.0 += 1;
    }

    fn merge(&mut self, other: &Self) {
        STEPS.fetch_add(1, Relaxed);
        self.0 += other.0;
    }

    fn finish(&self, _: bool) -> Value {
        Value::Integer(self.0)
    }
}

#[test]
fn a_prepared_index_does_not_visit_its_hits() {
    let points = hard_family::<2>("uniform", 100_000, 1).unwrap();
    let [xs, ys] = [0, 1].map(|axis| points.iter().map(|point| point[axis]).collect::<Vec<_>>());
    let kinds: Vec<&str> = (0..xs.len()).map(|row| ["a", "b"][row % 2]).collect();
    let half = polygons(&[vec![[-9.0, -9.1], [9.0, 9.2], [-9.0, 9.0]]]);
    for by in [None, Some("kind".to_owned())] {
        let frame = Frame::new().floats("x", &xs).unwrap().floats("y", &ys).unwrap();
        let data = Data::in_memory("points", frame.texts("kind", &kinds).unwrap()).unwrap();
        let mut asked =
            Question::new([Statistic::count(), Statistic::custom("own", "x", Counted(0))]);
        asked.statistics.push("std:y".parse().unwrap());
        asked.by = by;
        let prepared = data.choose(Hints::default()).unwrap().prepare(&asked, &Options::default());
        let prepared = prepared.unwrap();
        STEPS.store(0, Relaxed);
        let rows = prepared.summarize(&half).unwrap().rows();
        assert!(rows.iter().all(|row| row.values[0] == row.values[1]));
        let (hits, steps) = (prepared.index().count(&half).unwrap()[0], STEPS.load(Relaxed));
        assert!(hits > 30_000 && 0 < steps && steps < hits / 10, "{steps} steps for {hits} hits");
    }
}
