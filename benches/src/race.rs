//! Timing: contenders take turns, and each one's figure is the median of its turns.

use std::fmt::Debug;
use std::hint::black_box;
use std::time::Instant;

use anyhow::{Result, bail, ensure};
use cpu_time::ProcessTime;

use crate::queries::z_order;
use crate::row::Row;
use crate::{Bench, Quantity, Target, grouped};

const ROUNDS: usize = 5;

/// The seconds that a rival's turn may take. A rival that needs longer gets fewer queries.
const TURN: f64 = 0.3;

/// The same for a rival against which no target is set.
const SHORT_TURN: f64 = 0.06;

/// The fewest queries in a turn.
const FEWEST_QUERIES: usize = 8;

/// The seconds after which a rival that must answer every query gets no more turns.
const PATIENCE: f64 = 2.0;

/// The wall-clock seconds that `work` takes. Dropping its result is not timed.
pub fn timed<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    let _result = black_box(work());
    start.elapsed().as_secs_f64()
}

/// Runs the jobs in turn, `rounds` times over, and gives the median of what each returned.
pub fn medians<const N: usize>(rounds: usize, mut jobs: [&mut dyn FnMut() -> f64; N]) -> [f64; N] {
    let turns: Vec<[f64; N]> = (0..rounds).map(|_| jobs.each_mut().map(|job| job())).collect();
    std::array::from_fn(|i| median(turns.iter().map(|turn| turn[i]).collect()))
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

/// Answers a run of queries, so that the call through the pointer is not paid for each query.
type Answering<'a, Q, A> = Box<dyn FnMut(&[Q], &mut Vec<A>) + 'a>;
type Excuse<'a, Q, A> = Box<dyn Fn(&Q, &A, &A) -> bool + 'a>;

struct Contender<'a, Q, A> {
    name: String,
    target: Target,
    answering: Answering<'a, Q, A>,
    /// Whether it must be given all the queries at once.
    is_batched: bool,
    /// The seconds a query, for each turn so far.
    turns: Vec<f64>,
    /// How many distinct queries were checked, and how many of those differed.
    checked: usize,
    differed: usize,
}

impl<'a, Q, A> Contender<'a, Q, A> {
    fn new(name: &str, target: Target, mut answer: impl FnMut(&Q) -> A + 'a) -> Self {
        let each = move |queries: &[Q], answers: &mut Vec<A>| {
            answers.extend(queries.iter().map(|query| answer(black_box(query))));
        };
        Self { is_batched: false, ..Self::batched(name, target, Box::new(each)) }
    }

    fn batched(name: &str, target: Target, answering: Answering<'a, Q, A>) -> Self {
        let name = name.to_owned();
        Self { name, target, answering, is_batched: true, turns: vec![], checked: 0, differed: 0 }
    }

    /// Warms up, and finds how many queries fit a turn.
    fn pace(&mut self, queries: &[Q], turn: f64, cpu_time: bool) -> usize {
        let (mut done, mut seconds) = (0, 0.0);
        while done < queries.len() && seconds < turn / 4.0 {
            let end = (2 * done + 1).min(queries.len());
            seconds += self.answer(&queries[done..end], cpu_time).1;
            done = end;
        }
        ((turn * done as f64 / seconds) as usize).max(FEWEST_QUERIES).min(queries.len())
    }

    fn answer(&mut self, queries: &[Q], cpu_time: bool) -> (Vec<A>, f64) {
        let mut answers = Vec::with_capacity(queries.len());
        let start = ProcessTime::now();
        let wall = timed(|| (self.answering)(queries, &mut answers));
        (answers, if cpu_time { start.elapsed().as_secs_f64() } else { wall })
    }

    fn take_turn(&mut self, queries: &[Q], cpu_time: bool) -> Vec<A> {
        let (answers, seconds) = self.answer(queries, cpu_time);
        self.turns.push(seconds / queries.len() as f64);
        answers
    }

    fn seconds(&self) -> f64 {
        median(self.turns.clone())
    }
}

/// A row of query times; see [`Bench::race`]. Every answer that a rival gives is compared with
/// the product's. Whatever a closure does is timed, so it should build its own range.
#[must_use = "a race does nothing until it is run"]
pub struct Race<'a, Q, A> {
    bench: &'a mut Bench,
    name: String,
    queries: &'a [Q],
    product: Contender<'a, Q, A>,
    rivals: Vec<Contender<'a, Q, A>>,
    excuse: Excuse<'a, Q, A>,
    every_query: bool,
    against_best: Option<Target>,
}

impl<Q, A> Debug for Race<'_, Q, A> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Race").field("name", &self.name).finish_non_exhaustive()
    }
}

impl<'a, Q, A: PartialEq + Debug> Race<'a, Q, A> {
    pub(crate) fn new(
        bench: &'a mut Bench,
        name: &str,
        queries: &'a [Q],
        product: impl FnMut(&Q) -> A + 'a,
    ) -> Self {
        Self::with(bench, name, queries, Contender::new("Slantwise", Target::None, product))
    }

    pub(crate) fn batched(
        bench: &'a mut Bench,
        name: &str,
        queries: &'a [Q],
        product: Answering<'a, Q, A>,
    ) -> Self {
        Self::with(bench, name, queries, Contender::batched("Slantwise", Target::None, product))
    }

    fn with(
        bench: &'a mut Bench,
        name: &str,
        queries: &'a [Q],
        product: Contender<'a, Q, A>,
    ) -> Self {
        Self {
            bench,
            name: name.to_owned(),
            queries,
            product,
            rivals: Vec::new(),
            excuse: Box::new(|_, _, _| false),
            every_query: false,
            against_best: None,
        }
    }

    /// Adds a rival.
    pub fn rival(mut self, name: &str, target: Target, answer: impl FnMut(&Q) -> A + 'a) -> Self {
        self.rivals.push(Contender::new(name, target, answer));
        self
    }

    /// Adds a rival that takes all the queries at once, and answers them in the Z-order of a key so
    /// that neighbours share the cache. The sort is timed.
    pub fn sorted_rival<const K: usize>(
        mut self,
        name: &str,
        key: impl Fn(&Q) -> [f64; K] + 'a,
        mut answer: impl FnMut(&Q) -> A + 'a,
    ) -> Self {
        let sorted = move |queries: &[Q], answers: &mut Vec<A>| {
            let order = z_order(&queries.iter().map(&key).collect::<Vec<_>>());
            let mut slots: Vec<_> = queries.iter().map(|_| None).collect();
            order.into_iter().for_each(|at| slots[at] = Some(answer(black_box(&queries[at]))));
            answers.extend(slots.into_iter().flatten());
        };
        self.rivals.push(Contender::batched(name, Target::None, Box::new(sorted)));
        self
    }

    /// Sets the target against whichever rival is fastest.
    pub fn against_best(self, target: Target) -> Self {
        Self { against_best: Some(target), ..self }
    }

    /// Gives even slow rivals every query, for queries too unlike each other to be sampled.
    pub fn every_query(self) -> Self {
        Self { every_query: true, ..self }
    }

    /// Says, from the query, our answer and a rival's, whether rounding explains a difference.
    /// Those that it explains are reported. Any other fails the run.
    pub fn rounding(self, explains: impl Fn(&Q, &A, &A) -> bool + 'a) -> Self {
        Self { excuse: Box::new(explains), ..self }
    }

    /// Runs the race, records a line for each rival, and returns the product's seconds a query.
    pub fn run(mut self) -> Result<f64> {
        let (queries, cpu_time) = (self.queries, self.bench.options.cpu_time);
        ensure!(!queries.is_empty(), "{} has no queries", self.name);
        self.product.pace(queries, TURN, cpu_time);
        let paces: Vec<usize> = (self.rivals.iter_mut())
            .map(|rival| match (rival.target, self.against_best) {
                _ if self.every_query || rival.is_batched => queries.len(),
                (Target::None, None) => rival.pace(queries, SHORT_TURN, cpu_time),
                _ => rival.pace(queries, TURN, cpu_time),
            })
            .collect();
        for round in 0..ROUNDS {
            let expected = self.product.take_turn(queries, cpu_time);
            for (rival, &pace) in self.rivals.iter_mut().zip(&paces) {
                if (self.every_query || rival.is_batched)
                    && rival.turns.iter().sum::<f64>() * pace as f64 > PATIENCE
                {
                    continue;
                }
                // A rival with few queries gets fresh ones in each turn.
                let start = round % (queries.len() / pace) * pace;
                let answers = rival.take_turn(&queries[start..start + pace], cpu_time);
                for (i, theirs) in (start..).zip(&answers).skip(rival.checked - start) {
                    let ours = &expected[i];
                    if ours != theirs && !(self.excuse)(&queries[i], ours, theirs) {
                        let (row, rival) = (&self.name, &rival.name);
                        bail!("{row}, query {i}: Slantwise says {ours:?}, {rival} {theirs:?}");
                    }
                    rival.differed += usize::from(ours != theirs);
                }
                rival.checked = rival.checked.max(start + pace);
            }
        }
        self.record();
        Ok(self.product.seconds())
    }

    fn record(&mut self) {
        let best = self.rivals.iter_mut().min_by(|a, b| a.seconds().total_cmp(&b.seconds()));
        if let (Some(best), Some(target)) = (best, self.against_best) {
            best.target = target;
        }
        let ours = Quantity::Seconds(self.product.seconds());
        for rival in &self.rivals {
            let theirs = Quantity::Seconds(rival.seconds());
            let mut row = Row::comparison(&self.name, ours, &rival.name, theirs, rival.target);
            let noun = if rival.checked == 1 { "query" } else { "queries" };
            row.remarks = match rival.differed {
                0 => format!("{} {noun}", grouped(rival.checked)),
                wrong => format!("wrong on {} of {}", grouped(wrong), grouped(rival.checked)),
            };
            self.bench.record(row);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::options::Options;
    use crate::{Bench, Target};

    #[test]
    fn only_explained_differences_pass() {
        let queries: Vec<u32> = (0..100).collect();
        let race = |error: u32| {
            Bench::new("topic", Options::default())
                .race("row", &queries, |&query| query)
                .rival("rival", Target::None, |&query| query + if query == 5 { error } else { 0 })
                .rounding(|_, ours, theirs| ours.abs_diff(*theirs) <= 1)
                .run()
        };
        assert!(race(0).is_ok() && race(1).is_ok());
        assert_eq!(race(2).unwrap_err().to_string(), "row, query 5: Slantwise says 5, rival 7");
    }
}
