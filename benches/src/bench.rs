//! One run of a topic: which rows are wanted, and what they found.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Result;

use crate::options::Options;
use crate::row::{self, Row};
use crate::{Plot, Quantity, Race, Table, Target, page};

/// The status that tells xtask that the filter kept no row.
const NO_ROWS: u8 = 3;

/// A topic's `main`. `topic` is the binary's name, and `title` heads its section of the page.
///
/// A missed target is a result. An error, such as answers that disagree, fails the run.
pub fn run(topic: &str, title: &str, rows: impl FnOnce(&mut Bench) -> Result<()>) -> ExitCode {
    let outcome = Options::parse(std::env::args().skip(1)).and_then(|options| {
        let mut bench = Bench::new(topic, options);
        rows(&mut bench)?;
        bench.finish(title)
    });
    outcome.unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        ExitCode::FAILURE
    })
}

/// Prints a topic's results as they come, and keeps them for `benches/results.md`.
#[derive(Debug)]
pub struct Bench {
    topic: String,
    pub(crate) options: Options,
    matched: bool,
    rows: Vec<Row>,
    skipped: Vec<String>,
    /// Markdown that follows the table of rows.
    blocks: Vec<String>,
    images: Vec<(String, String)>,
}

impl Bench {
    pub(crate) fn new(topic: &str, options: Options) -> Self {
        Self {
            topic: topic.to_owned(),
            options,
            matched: false,
            rows: Vec::new(),
            skipped: Vec::new(),
            blocks: Vec::new(),
            images: Vec::new(),
        }
    }

    /// Whether to run the row of this name. Ask once for each row, before making its data.
    pub fn wants(&mut self, name: &str) -> bool {
        let matches = |text: &str| match text.strip_suffix('$') {
            Some(end) => name.ends_with(end),
            None => name.contains(text),
        };
        if !self.options.filter.split(',').any(matches) {
            return false;
        }
        if self.options.list {
            println!("{}/{name}", self.topic);
        } else if !self.matched && !self.options.tabs {
            println!("\n{}, on {}\n{}", self.topic, page::machine(), row::terminal_header());
        }
        self.matched = true;
        !self.options.list
    }

    /// The path of a real data set that a row needs. Without it, the row is noted as skipped.
    pub fn file(&mut self, name: &str, file: &str) -> Option<PathBuf> {
        let path = self.options.data.as_ref().map(|data| data.join(file));
        let path = path.filter(|path| path.is_file());
        if path.is_none() {
            self.skip(name, &format!("it needs {file} in the folder given by --data"));
        }
        path
    }

    /// Notes that a row cannot run here.
    pub fn skip(&mut self, name: &str, reason: &str) {
        println!("{name}: skipped, as {reason}");
        self.skipped.push(format!("- `{name}` was skipped, as {reason}.\n"));
    }

    /// Starts a row that times the product and its rivals on the same queries. A slow rival
    /// answers only some of them, so their order should be random.
    pub fn race<'a, Q, A: PartialEq + std::fmt::Debug>(
        &'a mut self,
        name: &str,
        queries: &'a [Q],
        product: impl FnMut(&Q) -> A + 'a,
    ) -> Race<'a, Q, A> {
        Race::new(self, name, queries, product)
    }

    /// As [`race`](Self::race), but the product answers all the queries in one call, on one thread.
    pub fn race_batch<'a, Q: Sync, A: PartialEq + std::fmt::Debug + Send>(
        &'a mut self,
        name: &str,
        queries: &'a [Q],
        product: impl Fn(&[Q]) -> Vec<A> + Sync + 'a,
    ) -> Result<Race<'a, Q, A>> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
        let all = move |queries: &[Q], answers: &mut Vec<A>| {
            answers.extend(pool.install(|| product(queries)));
        };
        Ok(Race::batched(self, name, queries, Box::new(all)))
    }

    /// Records a cost of the product beside a rival's, or beside any other yardstick.
    pub fn compare(
        &mut self,
        name: &str,
        ours: Quantity,
        rival: &str,
        theirs: Quantity,
        target: Target,
    ) {
        self.record(Row::comparison(name, ours, rival, theirs, target));
    }

    /// The same as [`compare`](Self::compare), with a remark such as how the answers differ.
    pub fn compare_remarking(
        &mut self,
        name: &str,
        ours: Quantity,
        (rival, theirs): (&str, Quantity),
        target: Target,
        remarks: &str,
    ) {
        let mut row = Row::comparison(name, ours, rival, theirs, target);
        remarks.clone_into(&mut row.remarks);
        self.record(row);
    }

    /// Records a figure that should not exceed `limit`.
    pub fn at_most(&mut self, name: &str, ours: Quantity, limit: f64) {
        self.record(Row::bounded(name, ours, limit));
    }

    pub(crate) fn record(&mut self, row: Row) {
        println!("{}", if self.options.tabs { row.tab_line() } else { row.terminal_line() });
        self.rows.push(row);
    }

    /// Adds a paragraph of Markdown to the topic's section of the page.
    pub fn note(&mut self, text: &str) {
        self.blocks.push(format!("{text}\n"));
    }

    /// Prints a table and adds it to the page, unless it is empty.
    pub fn table(&mut self, caption: &str, table: &Table) {
        if !table.is_empty() {
            println!("\n{caption}\n\n{table}");
            self.blocks.push(format!("{caption}\n\n{table}"));
        }
    }

    /// Prints a plot's figures. On the page, it is `docs/images/<topic>-<name>.svg`.
    pub fn plot(&mut self, name: &str, plot: &Plot) -> Result<()> {
        let file = format!("{}-{name}.svg", self.topic);
        self.blocks.push(format!("![{}](images/{file})\n", plot.title()));
        self.images.push((file, plot.svg()?));
        self.table(&format!("{}:", plot.title()), &plot.table());
        Ok(())
    }

    fn finish(self, title: &str) -> Result<ExitCode> {
        if !self.matched {
            return Ok(ExitCode::from(NO_ROWS));
        }
        let verdicts: Vec<bool> = self.rows.iter().filter_map(|row| row.met).collect();
        if !verdicts.is_empty() && !self.options.tabs {
            let met = verdicts.iter().filter(|&&met| met).count();
            println!("{}: {met} of {} targets met", self.topic, verdicts.len());
        }
        if self.options.write {
            let folder = Path::new(env!("CARGO_MANIFEST_DIR"));
            page::write(folder, &self.topic, &self.section(title), &self.images)?;
            println!("wrote the section {} of benches/results.md", self.topic);
        }
        Ok(ExitCode::SUCCESS)
    }

    fn section(&self, title: &str) -> String {
        let data = if self.options.data.is_some() { " --data DIR" } else { "" };
        let mut blocks = vec![
            format!("## {title}\n"),
            format!("`cargo xtask bench {}{data}` on {}.\n", self.topic, page::machine()),
        ];
        blocks.extend((!self.rows.is_empty()).then(|| row::table(&self.rows).to_string()));
        blocks.extend((!self.skipped.is_empty()).then(|| self.skipped.concat()));
        blocks.extend(self.blocks.iter().cloned());
        blocks.join("\n")
    }
}
