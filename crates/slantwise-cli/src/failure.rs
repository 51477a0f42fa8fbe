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

impl From<slantwise_query::Error> for Failure {
    fn from(error: slantwise_query::Error) -> Self {
        use slantwise_query::Error;
        let hint = match error {
            Error::Input(error) => return error.into(),
            Error::Question(message) => return Self::Usage(message),
            Error::Caller(cause) => return cause.downcast().map_or_else(Self::data, |own| *own),
            Error::Dimension(_) => {
                "\nhint: --columns picks the coordinates, by name or by position"
            }
            Error::NotStored { .. } => "\nhint: build it with --weight, or ask the table itself",
            _ => "",
        };
        Self::data(format_args!("{error}{hint}"))
    }
}

/// A failure passes through a callback of the query layer unchanged.
impl From<Failure> for slantwise_query::Error {
    fn from(failure: Failure) -> Self {
        Self::Caller(Box::new(failure))
    }
}

impl Display for Failure {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Data(message) | Self::Usage(message) => f.write_str(message),
            Self::ClosedPipe => f.write_str("the output was closed"),
        }
    }
}

impl std::error::Error for Failure {}

impl From<slantwise::Error> for Failure {
    fn from(error: slantwise::Error) -> Self {
        Self::data(error)
    }
}

impl From<slantwise::FileError> for Failure {
    fn from(error: slantwise::FileError) -> Self {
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
            Remedy::Layer => {
                "--table picks a layer or sheet of DATA, and --queries-table one of the queries"
            }
            Remedy::Globe => {
                "--globe follows great circles and measures in metres, as --radius 5km does"
            }
            Remedy::Plane => {
                "without --globe and without a unit, the coordinates are taken as they are"
            }
            Remedy::Filter => {
                "--filter applies a condition to the records, with or without --globe"
            }
            Remedy::IgnoreCrs => "--ignore-crs takes the coordinates as they are",
            _ => continue,
        };
        let _ = write!(message, "\nhint: {hint}");
    }
    message
}
