//! What passes between a running job and the interpreter: warnings one way, Ctrl-C the other.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use pyo3::prelude::*;
use slantwise_io::{Error, Observer};
use slantwise_query::Watcher;

use crate::failure::explain;

/// Collects the warnings of one call, which Python raises once it has the GIL again.
#[pyclass(frozen, module = "slantwise._native")]
#[derive(Default)]
pub(crate) struct Notes(pub(crate) Arc<Listener>);

#[pymethods]
impl Notes {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    /// The warnings since the last call.
    fn take(&self) -> Vec<String> {
        std::mem::take(&mut self.0.warnings.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

#[derive(Debug, Default)]
pub(crate) struct Listener {
    warnings: Mutex<Vec<String>>,
    pub(crate) interrupted: AtomicBool,
}

impl Listener {
    pub(crate) fn say(&self, warning: String) {
        self.warnings.lock().unwrap_or_else(PoisonError::into_inner).push(warning);
    }
}

impl Observer for Listener {
    fn warning(&self, warning: &Error) {
        self.say(explain(warning));
    }
}

impl Watcher for Listener {
    fn warning(&self, warning: &Error) {
        self.say(explain(warning));
    }

    fn is_cancelled(&self) -> bool {
        self.interrupted.load(Relaxed)
    }
}
