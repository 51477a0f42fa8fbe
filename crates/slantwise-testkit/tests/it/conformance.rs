use slantwise_testkit::oracle::Oracle;
use slantwise_testkit::{Cost, Halfspace, Index, Query, Suite};

#[derive(Clone, Copy, PartialEq)]
enum Fault {
    None,
    Empty,
    Rounds,
    AlwaysClosed,
    ReportsTwice,
    WrapsSums,
    AlwaysAny,
    CountsFullLeavesOnly,
    PanicsOnNoPoints,
    Scans,
    WalksEveryNode,
    HidesCost,
}

/// The oracle with one fault, and a made-up cost.
struct Mock {
    points: Vec<[f64; 2]>,
    oracle: Oracle<2>,
    fault: Fault,
}

fn mock(fault: Fault) -> impl Fn(&[[f64; 2]]) -> Mock {
    move |points| {
        assert!(fault != Fault::PanicsOnNoPoints || !points.is_empty(), "no root");
        Mock { points: points.to_vec(), oracle: Oracle::new(points), fault }
    }
}

impl Index<2> for Mock {
    fn report(&self, query: &Query<2>) -> Vec<usize> {
        match (self.fault, query.clone()) {
            (Fault::Empty, _) => Vec::new(),
            (Fault::ReportsTwice, _) => self.oracle.matches(query).repeat(2),
            (Fault::AlwaysClosed, Query::Polygon { parts, .. }) => {
                self.oracle.matches(&Query::Polygon { parts, closed: true })
            }
            (
                Fault::Rounds,
                Query::Halfspace(Halfspace::Coefficients { normal, offset, closed }),
            ) => {
                let value =
                    |i: usize| normal[0] * self.points[i][0] + normal[1] * self.points[i][1];
                (0..self.points.len())
                    .filter(|&i| value(i) < offset || closed && value(i) == offset)
                    .collect()
            }
            _ => self.oracle.matches(query).into_iter().rev().collect(),
        }
    }

    fn count(&self, query: &Query<2>) -> usize {
        let dropped = self.fault == Fault::CountsFullLeavesOnly && self.points.len() == 9;
        self.report(query).iter().filter(|&&i| !(dropped && i == 8)).count()
    }

    fn any(&self, query: &Query<2>) -> bool {
        self.fault == Fault::AlwaysAny || self.count(query) > 0
    }

    fn sum(&self, query: &Query<2>, weights: &[i64]) -> i128 {
        let sum: i128 = self.report(query).iter().map(|&i| i128::from(weights[i])).sum();
        if self.fault == Fault::WrapsSums { i128::from(sum as i64) } else { sum }
    }

    fn cost(&self, _: &Query<2>) -> Cost {
        match self.fault {
            Fault::Scans => Cost { nodes_visited: 1, leaves_crossed: self.leaves() },
            Fault::WalksEveryNode => Cost { nodes_visited: self.leaves(), leaves_crossed: 0 },
            Fault::HidesCost => Cost::default(),
            _ => Cost { nodes_visited: 20, leaves_crossed: self.leaves().isqrt() },
        }
    }

    fn leaves(&self) -> usize {
        self.points.len().div_ceil(8)
    }
}

fn small() -> Suite {
    let mut suite = Suite::default();
    (suite.points, suite.cost_points) = (60, 800);
    suite
}

#[test]
fn a_right_index_passes() {
    small().check_answers(mock(Fault::None)).unwrap();
    small().check_crossings(1.0, mock(Fault::None)).unwrap();
    small().check_flats(mock(Fault::None)).unwrap();
}

#[test]
fn each_wrong_answer_is_caught_and_named() {
    for (fault, words) in [
        (Fault::Empty, "uniform, 60 points in 2-D, seed 1: report has 0 points"),
        (Fault::Rounds, "Coefficients"),
        (Fault::AlwaysClosed, "Polygon"),
        (Fault::ReportsTwice, "missing None, extra None"),
        (Fault::WrapsSums, "sum is"),
        (Fault::AlwaysAny, "any is true, want false"),
        (Fault::CountsFullLeavesOnly, "9 points in 2-D, seed 1: count is"),
        (Fault::PanicsOnNoPoints, "0 points in 2-D, seed 1: panicked: no root"),
    ] {
        let message = small().check_answers(mock(fault)).expect_err(words).to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn excess_cost_is_caught() {
    assert!(
        small()
            .check_crossings(2.0, mock(Fault::Scans))
            .unwrap_err()
            .problem
            .starts_with("crossed 100 of 100")
    );
    assert!(
        small()
            .check_crossings(0.9, mock(Fault::None))
            .unwrap_err()
            .problem
            .starts_with("crossed 10 of 100")
    );
    assert!(
        small().check_flats(mock(Fault::Scans)).unwrap_err().case.starts_with("flat of rank 0")
    );
    assert!(
        small()
            .check_flats(mock(Fault::WalksEveryNode))
            .unwrap_err()
            .problem
            .starts_with("visited 100")
    );
}

#[test]
fn a_check_that_could_not_fail_does_not_pass() {
    let mut idle = small();
    idle.queries = 0;
    assert!(idle.check_answers(mock(Fault::Empty)).unwrap_err().problem.starts_with("too few"));
    assert!(
        small()
            .check_crossings(10.0, mock(Fault::Scans))
            .unwrap_err()
            .problem
            .starts_with("too few leaves")
    );
    assert!(
        small()
            .check_crossings(2.0, mock(Fault::HidesCost))
            .unwrap_err()
            .problem
            .starts_with("no query")
    );
}

/// The oracle as an index of one leaf, in any dimension.
struct Scan<const D: usize>(Oracle<D>);

impl<const D: usize> Index<D> for Scan<D> {
    fn report(&self, query: &Query<D>) -> Vec<usize> {
        self.0.matches(query)
    }

    fn count(&self, query: &Query<D>) -> usize {
        self.report(query).len()
    }

    fn any(&self, query: &Query<D>) -> bool {
        self.count(query) > 0
    }

    fn sum(&self, query: &Query<D>, weights: &[i64]) -> i128 {
        self.report(query).iter().map(|&i| i128::from(weights[i])).sum()
    }

    fn cost(&self, _: &Query<D>) -> Cost {
        Cost { nodes_visited: 1, leaves_crossed: 1 }
    }

    fn leaves(&self) -> usize {
        1
    }
}

#[test]
fn every_kind_of_query_splits_points_in_the_lowest_and_highest_dimensions() {
    let mut suite = small();
    suite.queries = 6;
    suite.check_answers::<1, _>(|points| Scan(Oracle::new(points))).unwrap();
    suite.check_answers::<8, _>(|points| Scan(Oracle::new(points))).unwrap();
}
