//! Progress bars, which appear only on a terminal and only once work has proved to be long.

use std::io::{IsTerminal, stderr};
use std::sync::{LazyLock, Mutex};
use std::time::Duration;

use indicatif::{MultiProgress, ProgressBar, ProgressDrawTarget, ProgressStyle};
use slantwise_io::Observer;

use crate::failure::{explain, say};

/// Work that ends sooner shows no bar.
const DELAY: Duration = Duration::from_millis(400);

static SCREEN: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// One piece of work. Its bar is cleared when it is dropped.
#[derive(Debug)]
pub(crate) struct Progress(Option<ProgressBar>);

impl Progress {
    /// A bar over `total` steps, or a spinner if their number is not known.
    pub(crate) fn start(what: &str, total: Option<u64>) -> Self {
        if !stderr().is_terminal() {
            return Self::hidden();
        }
        let template = if total.is_some() {
            "{msg} {wide_bar} {percent}% {eta} left"
        } else {
            "{msg} {spinner} {elapsed}"
        };
        let style =
            ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::with_draw_target(total, ProgressDrawTarget::hidden())
            .with_style(style)
            .with_message(what.to_owned());
        let waiting = bar.clone();
        // Without a thread there is no bar, and the work goes on.
        let _ = std::thread::Builder::new().spawn(move || {
            std::thread::sleep(DELAY);
            if !waiting.is_finished() {
                SCREEN.add(waiting).enable_steady_tick(Duration::from_millis(100));
            }
        });
        Self(Some(bar))
    }

    pub(crate) fn hidden() -> Self {
        Self(None)
    }

    pub(crate) fn set(&self, steps_done: u64) {
        self.0.iter().for_each(|bar| bar.set_position(steps_done));
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.iter().for_each(ProgressBar::finish_and_clear);
    }
}

/// Prints a warning above any bar.
pub(crate) fn warn(message: &str) {
    SCREEN.suspend(|| say(format_args!("warning: {message}")));
}

/// Shows the warnings and the progress of reading one input.
#[derive(Debug, Default)]
pub(crate) struct Reading {
    progress: Mutex<Option<Progress>>,
    /// The warnings that wait for their turn, if they must.
    held: Mutex<Option<Vec<String>>>,
}

impl Reading {
    /// Shows no warning before [`release`](Self::release).
    pub(crate) fn held() -> Self {
        Self { held: Mutex::new(Some(Vec::new())), ..Self::default() }
    }

    pub(crate) fn release(&self) {
        let held = self.held.lock().ok().and_then(|mut held| held.take());
        held.iter().flatten().for_each(|message| warn(message));
    }
}

impl Observer for Reading {
    fn warning(&self, warning: &slantwise_io::Error) {
        match self.held.lock().as_deref_mut() {
            Ok(Some(held)) => held.push(explain(warning)),
            _ => warn(&explain(warning)),
        }
    }

    fn progress(&self, bytes: u64, total: Option<u64>) {
        let Ok(mut progress) = self.progress.lock() else { return };
        if Some(bytes) == total {
            *progress = None;
        } else {
            progress.get_or_insert_with(|| Progress::start("reading", total)).set(bytes);
        }
    }
}

/// Shows the warnings and the long steps of a question.
#[derive(Debug, Default)]
pub(crate) struct Terminal(Mutex<Option<Progress>>);

impl slantwise_query::Watcher for Terminal {
    fn warning(&self, warning: &slantwise_io::Error) {
        warn(&explain(warning));
    }

    fn step(&self, what: Option<&'static str>) {
        if let Ok(mut progress) = self.0.lock() {
            *progress = what.map(|what| Progress::start(what, None));
        }
    }
}
