//! Every engine gives the oracle's answer to every kind of question.

use std::borrow::Cow;

use slantwise_query::{
    Data, Frame, Hints, Index, Options, Plan, Question, Ranges, Source, Value, Zone,
};
use slantwise_testkit::oracle::Oracle;
use slantwise_testkit::{Halfspace, Query, awkward, queries};

use crate::{PLANS, assign, question, report};

fn zone<const D: usize>(query: &Query<D>) -> Option<Zone<'static>> {
    Some(match query {
        Query::Halfspace(Halfspace::Coefficients { normal, offset, closed: true }) => {
            Zone::Halfspace(Cow::Owned(normal.to_vec()), *offset)
        }
        Query::Simplex(vertices) => Zone::Simplex(Cow::Owned(vertices.as_flattened().to_vec())),
        Query::Polygon { parts, closed: true } => Zone::Polygons(Cow::Owned(parts.clone())),
        _ => return None,
    })
}

fn check<const D: usize>() {
    let names: Vec<String> = (0..D).map(|axis| format!("c{axis}")).collect();
    for (family, points) in awkward::<D>(120, 15) {
        let (oracle, all) = (Oracle::new(&points), queries(&points, 24, 16));
        let (zones, inside): (Vec<_>, Vec<_>) =
            all.iter().filter_map(|query| Some((zone(query)?, oracle.matches(query)))).unzip();
        assert!(inside.iter().any(|rows| !rows.is_empty()), "{family}");
        let ranges = Ranges::new(D, zones.len(), &|at| Ok(zones[at].clone())).unwrap();
        let owners: Vec<Option<usize>> = (0..points.len())
            .map(|row| inside.iter().position(|rows| rows.contains(&row)))
            .collect();

        let axes: Vec<Vec<f64>> = (0..D).map(|i| points.iter().map(|p| p[i]).collect()).collect();
        let weights: Vec<i64> = (0..points.len() as i64).map(|row| row * row - 999).collect();
        let source = || -> Source<'_> {
            let frame = names.iter().zip(&axes).try_fold(Frame::new(), |f, (n, a)| f.floats(n, a));
            let mut hints = Hints::default();
            hints.columns = &names;
            let frame = frame.unwrap().integers("w", &weights).unwrap();
            Data::in_memory("points", frame).unwrap().choose(hints).unwrap()
        };

        for plan in PLANS.into_iter().chain((D <= 2).then_some(Plan::WangTables)) {
            let mut options = Options::with_plan(plan);
            options.leaf_size = (plan != Plan::WangTables).then_some(6);
            let context = format!("{family} in {D} dimensions, {plan:?}");
            let want: Vec<_> = (0..).zip(owners.iter().copied()).collect();
            assert_eq!(assign(source(), &ranges, &options), want, "{context}");

            for (once, outside) in [(false, false), (true, false), (false, true), (true, true)] {
                let members = |range: Option<usize>| -> Vec<usize> {
                    match range {
                        Some(range) if !once => inside[range].clone(),
                        _ => (0..points.len()).filter(|&row| owners[row] == range).collect(),
                    }
                };
                let listed = || (0..zones.len()).map(Some).chain(outside.then_some(None));
                for statistics in ["count,sum:w", "count,sum:w,max:w,distinct:w"] {
                    let mut asked = question(statistics);
                    (asked.once, asked.outside) = (once, outside);
                    let rows = source().summarize(&ranges, &asked, &options).unwrap().rows();
                    let got: Vec<_> = rows.into_iter().map(|row| (row.range, row.values)).collect();
                    let row = |range| {
                        let own = || members(range).into_iter().map(|row| i128::from(weights[row]));
                        let count = Value::Integer(own().count() as i128);
                        let greatest = own().max().map_or(Value::Missing, Value::Integer);
                        let all = [count.clone(), Value::Integer(own().sum()), greatest, count];
                        (range, all[..asked.statistics.len()].to_vec())
                    };
                    assert_eq!(got, listed().map(row).collect::<Vec<_>>(), "{context} {asked:?}");
                }
                let mut asked = Question::default();
                (asked.once, asked.outside) = (once, outside);
                let hits = |range| members(range).into_iter().map(move |row| (range, row as u64));
                let want: Vec<_> = listed().flat_map(hits).collect();
                assert_eq!(report(source(), &ranges, &asked, &options).0, want, "{context}");
            }
        }
    }
}

#[test]
fn on_a_line() {
    check::<1>();
}

#[test]
fn in_the_plane() {
    check::<2>();
}

#[test]
fn in_space() {
    check::<3>();
}

#[test]
fn in_five_dimensions() {
    check::<5>();
}

#[test]
fn leaf_tables_settle_the_crossed_leaves_of_linear_ranges() {
    let points = slantwise_testkit::hard_family::<2>("uniform", 500, 1).unwrap();
    let zones = [Zone::Halfspace(vec![1.0, 1.0].into(), 1.0), Zone::Ball(vec![0.5; 2].into(), 0.3)];
    let ranges = Ranges::new(2, 2, &|at| Ok(zones[at].clone())).unwrap();
    let options = Options::with_plan(Plan::WangTables);
    let index = Index::new(2, points.as_flattened(), &options).unwrap();
    let costs = index.costs(&ranges, slantwise_index::disk::Verb::Count).unwrap();
    assert!(costs[0].table_lookups > 0 && costs[0].table_lookups == costs[0].leaves_crossed);
    assert!(costs[1].table_lookups == 0 && costs[1].leaves_crossed > 0);
    assert_eq!(index.stats(false).unwrap().method, "wang-tables");
    let refusal = Index::new(5, &[0.0; 5], &options).unwrap_err().to_string();
    assert!(refusal.contains("dimension 5") && refusal.contains("leaf tables"), "{refusal}");
}

/// Only Chazelle's cutting has this limit.
#[test]
fn the_chosen_cutting_reaches_the_builder() {
    let points = slantwise_testkit::hard_family::<5>("uniform", 20_000, 1).unwrap();
    let mut options = Options::with_plan("wang".parse().unwrap());
    options.cutting = "chazelle".parse().ok();
    let refusal = Index::new(5, points.as_flattened(), &options).unwrap_err().to_string();
    assert!(refusal.contains("vertices of an approximation"), "{refusal}");
}
