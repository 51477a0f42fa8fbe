//! Where results go, and in which format.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use slantwise_io::{
    Block, Cell, Destination, Encoder, Figure, Format, ResultWriter, Schema, refuse_overwriting,
};

use crate::failure::{Failure, Result};
use crate::progress::Progress;

#[derive(Args, Debug)]
#[command(next_help_heading = "Output")]
pub(crate) struct OutputOptions {
    /// Write the result to this file, whole or not at all
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The format of the result [default: csv, or the one that the -o file's name ends in]
    #[arg(long, ignore_case = true)]
    format: Option<FormatName>,
    /// Do not put an apostrophe before CSV text that a spreadsheet would run as a formula
    #[arg(long)]
    no_formula_guard: bool,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum FormatName {
    Csv,
    Json,
    Geojson,
    #[value(alias = "geoparquet")]
    Parquet,
    #[value(alias = "geopackage")]
    Gpkg,
    Svg,
}

/// Endings that promise a format which results do not come in.
const FOREIGN: [&str; 15] = [
    "arrow", "bz2", "feather", "fgb", "gz", "jsonl", "ndjson", "npy", "png", "shp", "tsv", "xls",
    "xlsx", "zip", "zst",
];

impl OutputOptions {
    /// Checks the inputs and the output before any work is done. Nothing is written yet.
    pub(crate) fn prepare(&self, inputs: &[&Path]) -> Result<Output> {
        let extension = self.output.as_ref().and_then(|path| path.extension()?.to_str());
        let extension = extension.unwrap_or_default().to_lowercase();
        if self.format.is_none() && FOREIGN.contains(&&*extension) {
            return Err(Failure::usage(format_args!(
                "cannot write a .{extension} file; results are CSV, JSON, GeoJSON, Parquet, GeoPackage or SVG\nhint: --format picks one, whatever the file's name"
            )));
        }
        let by_extension = || FormatName::from_str(&extension, true).ok();
        let format = match self.format.or_else(by_extension) {
            None | Some(FormatName::Csv) => Format::Csv,
            Some(FormatName::Json) => Format::Json,
            Some(FormatName::Geojson) => Format::GeoJson,
            Some(FormatName::Parquet) => Format::Parquet,
            Some(FormatName::Gpkg) => Format::GeoPackage,
            Some(FormatName::Svg) => Format::Svg,
        };
        let output = Output::new(self.output.as_deref(), inputs)?;
        if format.is_binary() && output.is_terminal() {
            return Err(Failure::usage(
                "this format is not text, so it cannot go to a terminal\nhint: -o FILE writes it to a file",
            ));
        }
        Ok(Output { format, guard_formulas: !self.no_formula_guard, ..output })
    }
}

/// A place for one result.
#[derive(Debug)]
pub(crate) struct Output {
    path: Option<PathBuf>,
    pub(crate) format: Format,
    guard_formulas: bool,
}

impl Output {
    /// Standard output if there is no `path`. `inputs` are all the files that the command reads.
    pub(crate) fn new(path: Option<&Path>, inputs: &[&Path]) -> Result<Self> {
        let standard = Path::new("-");
        if inputs.iter().filter(|&&input| input == standard).count() > 1 {
            return Err(Failure::usage("only one input can be `-`, standard input"));
        }
        let path = path.filter(|&path| path != standard);
        if let Some(path) = path {
            refuse_overwriting(path, inputs).map_err(|error| Failure::from(error).into_usage())?;
            if path
                .parent()
                .is_some_and(|folder| !folder.as_os_str().is_empty() && !folder.is_dir())
            {
                return Err(Failure::data(format_args!(
                    "{}: its folder does not exist",
                    path.display()
                )));
            }
        }
        Ok(Self { path: path.map(Path::to_owned), format: Format::Csv, guard_formulas: true })
    }

    fn is_terminal(&self) -> bool {
        self.path.is_none() && io::stdout().is_terminal()
    }

    /// Whether the rows' figures would be written.
    pub(crate) fn wants_geometry(&self) -> bool {
        self.format.takes_geometry()
    }

    /// Refuses a format that needs geometry, for the reason given, unless the result has some.
    pub(crate) fn check_geometry(&self, has_geometry: bool, reason: &str) -> Result<()> {
        if has_geometry || !self.format.needs_geometry() {
            return Ok(());
        }
        let action = if self.format == Format::Svg { "draw a map" } else { "write GeoJSON" };
        Err(Failure::usage(format_args!("cannot {action}: {reason}")))
    }

    /// A bar for work that writes as it goes, unless the rows would scroll through it.
    pub(crate) fn progress(&self, what: &str, total: usize) -> Progress {
        if self.is_terminal() {
            Progress::hidden()
        } else {
            Progress::start(what, Some(total as u64))
        }
    }

    /// Starts a table. Call it only once every input has been read and understood.
    pub(crate) fn table(&self, header: &[&str]) -> Result<Rows> {
        self.typed(Schema::untyped(header))
    }

    /// Starts a table whose types and coordinate system are known.
    pub(crate) fn typed(&self, schema: Schema<'_>) -> Result<Rows> {
        self.start(schema, false)
    }

    /// With `is_withheld` an input can still fail, so nothing is printed before the end.
    pub(crate) fn start<'a>(&'a self, mut schema: Schema<'a>, is_withheld: bool) -> Result<Rows> {
        let mut destination = Destination::create(self.path.as_deref(), &[])?;
        if is_withheld {
            destination.withhold();
        }
        if self.format == Format::GeoPackage {
            schema.title = self.path.as_deref().and_then(|path| path.file_stem()?.to_str());
        }
        let name = destination.name().to_owned();
        let writer =
            ResultWriter::with_schema(destination, self.format, &schema, self.guard_formulas);
        Ok(Rows { writer: writer.map_err(|error| failure(error, &name))?, name })
    }

    /// Writes a result that is not a table.
    pub(crate) fn text(&self, text: impl AsRef<[u8]>) -> Result<()> {
        if self.format.is_binary() {
            return Err(Failure::usage("this result is not a table, so it can only be text"));
        }
        let mut destination = Destination::create(self.path.as_deref(), &[])?;
        destination.write_all(text.as_ref()).map_err(|error| failure(error, destination.name()))?;
        Ok(destination.commit()?)
    }
}

/// A table being written. A file appears only on [`Self::finish`].
#[derive(Debug)]
pub(crate) struct Rows {
    writer: ResultWriter<Destination>,
    name: String,
}

impl Rows {
    pub(crate) fn push(&mut self, cells: &[Cell<'_>], figure: Figure<'_>) -> Result<()> {
        self.writer.row(cells, figure).map_err(|error| failure(error, &self.name))
    }

    /// Makes blocks, which any thread may fill.
    pub(crate) fn encoder(&self) -> Encoder {
        self.writer.encoder()
    }

    pub(crate) fn append(&mut self, block: Block) -> Result<()> {
        self.writer.append(block).map_err(|error| failure(error, &self.name))
    }

    pub(crate) fn finish(self) -> Result<()> {
        Ok(self.writer.finish().map_err(|error| failure(error, &self.name))?.commit()?)
    }
}

fn failure(error: io::Error, name: &str) -> Failure {
    slantwise_io::Error::from(error).in_file(name).into()
}
