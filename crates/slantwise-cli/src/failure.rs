//! How a command fails: the message, the flags that would help, and the exit status.

use std::fmt::{Display, Write as _};
use std::io::{ErrorKind, Write as _};
use std::process::ExitCode;

use slantwise_io::{Cause, Remedy};

pub(crate) type Result<T> = std::result::Result<T, Failure>;

#[derive(Debug)]
pub(crate) enum Failure {
    /// Bad data or an I/O error: status 1.
    Data(String),
    /// Bad usage: status 2.
    Usage(String),
    /// Whoever reads the output has stopped. That is not an error.
    ClosedPipe,
}

impl Failure {
    pub(crate) fn data(message: impl Display) -> Self {
        Self::Data(message.to_string())
    }

    pub(crate) fn usage(message: impl Display) -> Self {
        Self::Usage(message.to_string())
    }

    /// The same failure, blamed on the command line.
    pub(crate) fn into_usage(self) -> Self {
        match self {
            Self::Data(message) => Self::Usage(message),
            other => other,
        }
    }

    pub(crate) fn report(self) -> ExitCode {
        let (message, status) = match self {
            Self::Data(message) => (message, 1),
            Self::Usage(message) => (message, 2),
            Self::ClosedPipe => return ExitCode::SUCCESS,
        };
        say(format_args!("error: {message}"));
        ExitCode::from(status)
    }
}

impl From<slantwise_io::Error> for Failure {
    fn from(error: slantwise_io::Error) -> Self {
        match error.cause() {
            Cause::Io(cause) if cause.kind() == ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::Data(explain(&error)),
        }
    }
}

impl From<slantwise::Error> for Failure {
    fn from(error: slantwise::Error) -> Self {
        Self::data(error)
    }
}

impl From<slantwise::ShapeError> for Failure {
    fn from(error: slantwise::ShapeError) -> Self {
        Self::data(error)
    }
}

impl From<slantwise::TreeError> for Failure {
    fn from(error: slantwise::TreeError) -> Self {
        Self::data(error)
    }
}

/// Writes a line to standard error. Unlike `eprintln!`, it does not panic if that is closed.
pub(crate) fn say(message: impl Display) {
    let _ = writeln!(std::io::stderr(), "{message}");
}

/// An error or a warning with its caret, and its remedies spelt as flags.
pub(crate) fn explain(error: &slantwise_io::Error) -> String {
    let mut message = error.to_string();
    for line in error.caret().into_iter().flat_map(str::lines) {
        let _ = write!(message, "\n    {line}");
    }
    for remedy in error.remedies() {
        let hint = match remedy {
            Remedy::Delimiter => "--delimiter says what separates fields",
            Remedy::Decimal => "--decimal point or --decimal comma says which is the decimal mark",
            Remedy::Encoding => "--encoding names the encoding, such as windows-1252 or shift_jis",
            Remedy::Header => "--header or --no-header says which it is",
            Remedy::Comments => {
                "--comments true or --comments false says whether such lines are comments"
            }
            Remedy::SkipInvalid => "--skip-invalid skips such records",
            Remedy::Columns => "--columns picks the coordinates, by name or by position",
            _ => continue,
        };
        let _ = write!(message, "\nhint: {hint}");
    }
    message
}
