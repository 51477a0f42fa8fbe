//! Errors on their way to Python.

use std::fmt::{self, Display};
use std::io;

use pyo3::PyErr;
use pyo3::exceptions::{PyRuntimeError, PyTypeError, PyValueError};
use slantwise::FileError;
use slantwise_io::{Cause, Remedy};
use slantwise_query::Error;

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

impl Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Value(cause) | Self::Type(cause) | Self::Io(_, cause) | Self::Bug(cause) => {
                f.write_str(cause)
            }
            Self::Python(error) => error.fmt(f),
        }
    }
}

impl std::error::Error for Failure {}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Input(error) => error.into(),
            Error::Index(error) => error.into(),
            Error::Range { range, cause } => Self::from(*cause).in_row(range),
            Error::Caller(cause) => cause.downcast().map_or_else(Self::value, |own| *own),
            other => Self::value(other),
        }
    }
}

impl From<slantwise::Error> for Failure {
    fn from(error: slantwise::Error) -> Self {
        match error {
            slantwise::Error::File(FileError::Io { kind, .. }) => Self::Io(kind, error.to_string()),
            _ => Self::value(error),
        }
    }
}

impl From<slantwise_io::Error> for Failure {
    fn from(error: slantwise_io::Error) -> Self {
        match error.cause() {
            Cause::Io(cause) => Self::Io(cause.kind(), error.to_string()),
            _ => Self::Value(explain(&error)),
        }
    }
}

/// An error or a warning with its caret, and its remedies spelt as keywords.
pub(crate) fn explain(error: &slantwise_io::Error) -> String {
    let mut message = match error.caret() {
        Some(caret) if error.place().file.is_none() => format!("{}\n{caret}", error.cause()),
        Some(caret) => format!("{error}\n{caret}"),
        None => error.to_string(),
    };
    for remedy in error.remedies() {
        message += match remedy {
            Remedy::Delimiter => "\nhint: File(path, delimiter=...) says what separates fields",
            Remedy::Decimal => "\nhint: File(path, decimal=...) takes 'point' or 'comma'",
            Remedy::Encoding => "\nhint: File(path, encoding=...) names the encoding",
            Remedy::Header => "\nhint: File(path, header=...) says whether there is one",
            Remedy::Comments => "\nhint: File(path, comments=...) says whether these are comments",
            Remedy::SkipInvalid => "\nhint: File(path, skip_invalid=True) skips such records",
            Remedy::Layer => "\nhint: File(path, layer=...) picks one",
            Remedy::Columns => "\nhint: columns= picks the coordinates",
            Remedy::Globe => "\nhint: globe=True follows great circles and measures in metres",
            Remedy::Plane => {
                "\nhint: without globe=True or a unit, coordinates are taken as they are"
            }
            Remedy::Filter => "\nhint: filter= applies a condition to the points, on the globe too",
            Remedy::IgnoreCrs => "\nhint: ignore_crs=True takes the coordinates as they are",
            _ => continue,
        };
    }
    message
}
