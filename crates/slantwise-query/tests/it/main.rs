//! The query layer against the oracle. Add a module for each part.

mod aggregates;
mod engines;
mod planner;
mod sources;

use std::borrow::Cow;
use std::io::Cursor;
use std::sync::{Arc, Mutex};

use slantwise_index::Method;
use slantwise_query::io::{Queries, ReadOptions, Table};
use slantwise_query::{
    Data, Hints, Options, Plan, Question, Ranges, Result, Source, Summary, Value, Watcher, Zone,
};

const PLANS: [Plan; 4] =
    [Plan::Auto, Plan::Stream, Plan::Tree(Method::Chan), Plan::Tree(Method::Scan)];

fn input(name: &str, text: &str) -> slantwise_query::io::Source {
    slantwise_query::io::Source::new(name, Cursor::new(text.to_owned()), &ReadOptions::default())
}

/// A table that is read as from a pipe, and ranges one a line.
fn ask(table: &str, ranges: &str) -> (Source<'static>, Ranges) {
    let data = Data::from(Table::new(input("t.csv", table)).unwrap());
    data.ask(&Queries::read(input("q.txt", ranges), None).unwrap(), Hints::default()).unwrap()
}

fn summarize(table: &str, ranges: &str, question: &Question, options: &Options) -> Result<Summary> {
    let (source, ranges) = ask(table, ranges);
    source.summarize(&ranges, question, options)
}

fn question(statistics: &str) -> Question {
    Question::parse(statistics.split(',')).unwrap()
}

fn values(summary: &Summary) -> Vec<Vec<Value>> {
    summary.rows().into_iter().map(|row| row.values).collect()
}

fn polygons(rings: &[Vec<[f64; 2]>]) -> Ranges {
    let zone = |at: usize| Ok(Zone::Polygons(Cow::Owned(vec![vec![rings[at].clone()]])));
    Ranges::new(2, rings.len(), &zone).unwrap()
}

/// The pairs of a range and a row that a report lists, and whether it spilled.
fn report(
    source: Source<'_>,
    ranges: &Ranges,
    question: &Question,
    options: &Options,
) -> (Vec<(Option<usize>, u64)>, bool) {
    let (report, mut hits) = (source.report(ranges, question, options).unwrap(), Vec::new());
    let has_spilled = report.has_spilled();
    let listed = report.list(&mut |listing| {
        hits.extend(listing.rows().iter().enumerate().map(|(at, row)| (listing.range(at), row)));
        Ok(())
    });
    listed.unwrap();
    (hits, has_spilled)
}

/// The rows in the order given, each with its range.
fn assign(source: Source<'_>, ranges: &Ranges, options: &Options) -> Vec<(u64, Option<usize>)> {
    let mut all = Vec::new();
    let encode = |listing: slantwise_query::Listing<'_>| {
        Ok(listing.rows().iter().enumerate().map(|(at, row)| (row, listing.range(at))).collect())
    };
    let assigned = source.assign::<Vec<_>>(ranges, options, &encode, &mut |some| {
        all.extend(some);
        Ok(())
    });
    assigned.unwrap();
    all
}

#[derive(Debug, Default)]
struct Warnings(Mutex<String>);

impl Watcher for Warnings {
    fn warning(&self, warning: &slantwise_query::io::Error) {
        self.0.lock().unwrap().push_str(&format!("{warning}\n"));
    }
}

/// What `work` warns of.
fn warnings(plan: Plan, work: impl FnOnce(&Options)) -> String {
    let (heard, mut options) = (Arc::new(Warnings::default()), Options::with_plan(plan));
    options.watcher = Some(heard.clone());
    work(&options);
    heard.0.lock().unwrap().clone()
}
