//! Errors on their way to Python.

use std::fmt::Display;
use std::io;

use pyo3::PyErr;
use pyo3::exceptions::{PyRuntimeError, PyTypeError, PyValueError};
use slantwise::{ApplicationError, ConvexError, FileError, ShapeError, TreeError};

pub(crate) type Result<T> = std::result::Result<T, Failure>;

#[derive(Debug)]
pub(crate) enum Failure {
    Value(String),
    Type(String),
    Io(io::ErrorKind, String),
    /// A panic's message.
    Bug(String),
    /// Raised in Python already, as by a signal's handler.
    Python(PyErr),
}

impl Failure {
    pub(crate) fn value(cause: impl Display) -> Self {
        Self::Value(cause.to_string())
    }

    /// Names the query at fault.
    pub(crate) fn in_row(self, row: usize) -> Self {
        match self {
            Self::Value(cause) => Self::Value(format!("query row {row}: {cause}")),
            Self::Type(cause) => Self::Type(format!("query row {row}: {cause}")),
            other => other,
        }
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Value(cause) => PyValueError::new_err(cause),
            Failure::Type(cause) => PyTypeError::new_err(cause),
            Failure::Io(kind, cause) => io::Error::new(kind, cause).into(),
            Failure::Bug(cause) => PyRuntimeError::new_err(format!("a bug in slantwise: {cause}")),
            Failure::Python(error) => error,
        }
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self::Python(error)
    }
}

impl From<FileError> for Failure {
    fn from(error: FileError) -> Self {
        match error {
            FileError::Io { kind, .. } => Self::Io(kind, error.to_string()),
            _ => Self::value(error),
        }
    }
}

impl From<slantwise_io::Error> for Failure {
    fn from(error: slantwise_io::Error) -> Self {
        match error.caret() {
            Some(caret) => Self::Value(format!("{}\n{caret}", error.cause())),
            None => Self::value(error),
        }
    }
}

macro_rules! bad_values {
    ($($error:ty),*) => {$(
        impl From<$error> for Failure {
            fn from(error: $error) -> Self {
                Self::value(error)
            }
        }
    )*};
}

bad_values!(slantwise::Error, ApplicationError, ConvexError, ShapeError, TreeError);
