//! A sheet of an xlsx workbook. Its title and header are told apart as in delimited text, and an
//! error's line is the row that the spreadsheet shows.

use std::collections::VecDeque;
use std::io::{self, BufReader};
use std::sync::Arc;

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};

use super::delimited::rows::{is_total, total_warning};
use super::relay::{Relay, Sender};
use super::sample::{Sample, is_whole_geometry};
use super::{Opened, Record, Rows, SAMPLE_RECORDS, column, first_geometries, header};
use crate::binary::Stored;
use crate::bundle::layers::{self, Layer};
use crate::bundle::{Archive, ending};
use crate::options::Context;
use crate::text::trim;
use crate::{Delimiter, Error, Geometry, ReadOptions, Result, limits};

type Workbook = Xlsx<BufReader<Stored>>;

/// The most that a sheet can have.
const COLUMNS: u32 = 1 << 14;

fn damaged(error: impl std::fmt::Display) -> Error {
    Error::syntax(format!("the spreadsheet is damaged: {error}"))
}

/// Checks the sizes and checksums of the parts, which `calamine` takes on trust.
fn check(archive: &Arc<Archive>) -> Result<()> {
    if !archive.names().any(|name| name.ends_with("workbook.xml")) {
        return Err(Error::unsupported(
            "this Office file is no xlsx spreadsheet; save it as one, or as CSV",
        ));
    }
    for name in archive.names().filter(|name| !name.contains("/media/")) {
        let mut part = archive.source(name, &ReadOptions::default())?;
        let in_part = |error: Error| error.in_file(&part.context.name);
        let size =
            io::copy(&mut part.bytes, &mut io::sink()).map_err(|error| in_part(error.into()))?;
        let is_held = !name.contains("/worksheets/")
            && !name.contains("/pivotCache/")
            && ending(name) != "data";
        if is_held && size > limits::RECORD_BYTES as u64 {
            return Err(in_part(Error::limit(
                limits::RECORD_BYTES,
                "bytes in the texts or styles of a workbook",
            )));
        }
    }
    Ok(())
}

/// The sheet that is named, or else the only visible one that has cells.
fn choose(workbook: &mut Workbook, options: &ReadOptions) -> Result<String> {
    let mut sheets = Vec::new();
    for sheet in workbook
        .sheets_metadata()
        .to_vec()
        .into_iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet)
    {
        let mut has_cells = || {
            let mut cells = workbook.worksheet_cells_reader(&sheet.name)?;
            while let Some(cell) = cells.next_cell()? {
                if *cell.get_value() != DataRef::Empty {
                    return Ok(true);
                }
            }
            Ok::<_, calamine::XlsxError>(false)
        };
        if options.layer.is_some()
            || (sheet.visible == SheetVisible::Visible && has_cells().map_err(damaged)?)
        {
            sheets.push(Layer { name: sheet.name, kind: None });
        }
    }
    let chosen = layers::choose(&sheets, "sheet", options.layer.as_deref(), options.geometry_kind)?;
    Ok(sheets.swap_remove(chosen).name)
}

/// Sends each row that is not empty.
fn read(file: Stored, options: &ReadOptions, sender: &mut Sender) -> Result<()> {
    let mut workbook = Workbook::new(BufReader::new(file)).map_err(damaged)?;
    let name = choose(&mut workbook, options)?;
    let mut cells = workbook.worksheet_cells_reader(&name).map_err(damaged)?;
    let mut record = Record::default();
    loop {
        let cell = cells.next_cell().map_err(|error| damaged(error).on_line(record.line.max(1)))?;
        let place = cell
            .as_ref()
            .map(|cell| cell.get_position())
            .map(|(row, column)| (u64::from(row) + 1, column));
        if place.is_none_or(|(line, _)| line != record.line) {
            let (done, next) =
                (std::mem::take(&mut record), place.map_or(u64::MAX, |place| place.0));
            if next < done.line {
                return Err(damaged("its rows are out of order").on_line(next));
            }
            if done.used_width() > 0 && done.line > options.skip_lines {
                let size = done.text.len() + size_of_val(&done.spans[..]);
                sender.send(Ok(done), size)?;
            }
        }
        let Some((cell, (line, column))) = cell.zip(place) else { return Ok(()) };
        record.line = line;
        if *cell.get_value() == DataRef::Empty {
            continue;
        }
        if column >= COLUMNS || (column as usize) < record.spans.len() {
            return Err(damaged("a cell is out of place").on_line(line));
        }
        record.spans.resize(column as usize, (0, 0));
        push(cell.get_value(), &mut record);
        if record.text.len() > limits::RECORD_BYTES {
            return Err(Error::limit(limits::RECORD_BYTES, "bytes in a record").on_line(line));
        }
    }
}

fn push(value: &DataRef<'_>, record: &mut Record) {
    match value {
        DataRef::Int(integer) => record.push(itoa::Buffer::new().format(*integer)),
        DataRef::Float(value) => {
            record.typed.push(record.spans.len());
            record.push_float(*value);
        }
        DataRef::SharedString(text) => record.push(trim(text)),
        DataRef::String(text) | DataRef::DurationIso(text) => record.push(trim(text)),
        DataRef::DateTimeIso(text) => record.push(&text.replacen('T', " ", 1)),
        DataRef::Bool(flag) => record.push(if *flag { "true" } else { "false" }),
        DataRef::DateTime(moment) => record.push(&spell(moment)),
        DataRef::Error(error) => record.push(&error.to_string()),
        DataRef::Empty => record.push(""),
    }
}

fn spell(moment: &ExcelDateTime) -> String {
    let days = moment.as_f64();
    let (year, month, day, hour, minute, second, milli) = moment.to_ymd_hms_milli();
    let fraction = if milli == 0 { String::new() } else { format!(".{milli:03}") };
    let date = format!("{year:04}-{month:02}-{day:02}");
    match days {
        _ if moment.is_duration() || !(0.0..3e6).contains(&days) => crate::format_number(days),
        ..1.0 => format!("{hour:02}:{minute:02}:{second:02}{fraction}"),
        _ if days.fract() == 0.0 => date,
        _ => format!("{date} {hour:02}:{minute:02}:{second:02}{fraction}"),
    }
}

pub(super) fn open(archive: &Arc<Archive>, context: &Context) -> Result<Opened> {
    check(archive)?;
    let (file, options) = (archive.file.clone(), context.options.clone());
    let mut relay = Relay::new("xlsx", move |sender| read(file, &options, sender))?;
    let (mut ahead, mut size) = (VecDeque::new(), 0);
    while ahead.len() < SAMPLE_RECORDS && size < 4 << 20 {
        let Some(record) = relay.next()? else { break };
        size += record.text.len() + size_of_val(&record.spans[..]);
        ahead.push_back(record);
    }
    // A table need not start in the first column.
    let first_used = |record: &Record| record.texts().position(|field| !field.is_empty());
    let margin = ahead.iter().filter_map(first_used).min();
    let margin = margin
        .ok_or_else(|| Error::syntax("the sheet is empty: it has no header and no records"))?;
    let sample = as_sample(&ahead, margin, context);
    let start = header::find(&sample, context.options.header)?;
    let title = start.first_row.checked_sub(1).map_or(0, |above| sample.rows[above].record.line);
    ahead.retain(|record| record.line > title);

    let is_used = |at: usize| ahead.iter().any(|record| !record.text(margin + at).is_empty());
    let mut names = start.names.clone().unwrap_or_else(|| vec![String::new(); sample.width.max(1)]);
    while names.len() > 1 && names[names.len() - 1].is_empty() && !is_used(names.len() - 1) {
        names.pop();
    }
    let fields_of = |at| ahead.iter().map(|record| record.text(margin + at)).collect::<Vec<_>>();
    let mut columns = column::describe(names, fields_of, context.options.decimal);
    // A number has a point whatever the texts have, and says nothing of theirs.
    let texts_of = |at| {
        ahead
            .iter()
            .filter(|row| !row.is_typed(margin + at))
            .map(|row| row.text(margin + at))
            .collect()
    };
    let by_texts =
        column::describe(vec![String::new(); columns.len()], texts_of, context.options.decimal);
    for (at, (column, by_texts)) in columns.iter_mut().zip(by_texts).enumerate() {
        let texts: Vec<&str> = texts_of(at);
        column.mark = if texts.iter().all(|text| text.is_empty()) { None } else { by_texts.mark }
            .or(context.options.decimal);
    }
    let named = start.names.is_some();
    if !named {
        column::name_by_position(&mut columns);
    }
    let is_geometry = |&at: &usize| {
        fields_of(at).into_iter().filter(|field| !field.is_empty()).take(3).any(is_whole_geometry)
    };
    let geometry_column = (0..columns.len()).find(is_geometry);
    let geometries = geometry_column
        .map(|at| first_geometries(fields_of(at).into_iter().map(Geometry::from_field)));
    let rows = Sheet {
        relay,
        ahead,
        margin,
        width: columns.len(),
        context: context.clone(),
        warned: false,
        total: None,
    };
    Ok(Opened {
        rows: Box::new(rows),
        columns,
        named,
        geometry_column,
        geometries,
        space: Default::default(),
    })
}

/// The first rows as a text table in which each keeps its line.
fn as_sample(rows: &VecDeque<Record>, margin: usize, context: &Context) -> Sample {
    let width = rows.iter().map(Record::used_width).max().unwrap_or(0);
    let (mut text, mut line) = (String::new(), 0);
    for row in rows {
        let field =
            |at| format!("\"{}\"", row.text(at).replace('"', "\"\"").replace(['\n', '\r'], " "));
        text += if row.line > line + 1 { "\n" } else { "" };
        text += &((margin..width).map(field).collect::<Vec<_>>().join("\t") + "\n");
        line = row.line;
    }
    let mut context = context.clone();
    context.options.comments = Some(false);
    let mut sample = Sample::new(&text, Delimiter::Byte(b'\t'), &context);
    sample.rows.iter_mut().zip(rows).for_each(|(row, own)| row.record.line = own.line);
    sample
}

struct Sheet {
    relay: Relay,
    ahead: VecDeque<Record>,
    /// The empty columns to the left of the table.
    margin: usize,
    width: usize,
    context: Context,
    warned: bool,
    /// The line of the last record, if it looks like a row of totals.
    total: Option<u64>,
}

impl Rows for Sheet {
    fn next(&mut self, record: &mut Record) -> Result<bool> {
        let next =
            self.ahead.pop_front().map_or_else(|| self.relay.next(), |ahead| Ok(Some(ahead)));
        let Some(next) = next? else {
            self.total.take().into_iter().for_each(|line| self.context.warn(total_warning(line)));
            return Ok(false);
        };
        self.total = is_total(next.text(self.margin)).then_some(next.line);
        let is_inside = |at: usize| (self.margin..self.margin + self.width).contains(&at);
        let has_stray =
            next.texts().enumerate().any(|(at, field)| !is_inside(at) && !field.is_empty());
        if has_stray && !std::mem::replace(&mut self.warned, true) {
            self.context.warn(Error::columns("ignoring cells beside the table").on_line(next.line));
        }
        *record = Record { row: record.row, ..next };
        record.spans.resize(self.margin + self.width, (0, 0));
        record.spans.drain(..self.margin);
        record.typed = record.typed.iter().filter_map(|at| at.checked_sub(self.margin)).collect();
        Ok(true)
    }
}
