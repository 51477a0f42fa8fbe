//! GeoJSON and JSON records as a table: a column for each property.

use std::collections::{HashMap, VecDeque};

use super::{Opened, Record, Rows, SAMPLE_RECORDS, column};
use crate::error::excerpt;
use crate::json::{Feature, Frames};
use crate::text::{Text, trim};
use crate::{Cause, Error, Result, limits};

pub(super) fn open(text: Text) -> Result<Opened> {
    let mut rows = Features {
        frames: Frames::new(text),
        ahead: VecDeque::new(),
        columns: HashMap::new(),
        warned: false,
    };
    while rows.ahead.len() < SAMPLE_RECORDS {
        match rows.frames.next().transpose() {
            Some(Err(error)) if !matches!(error.cause(), Cause::Value(_)) => return Err(error),
            Some(feature) => rows.ahead.push_back(feature),
            None => break,
        }
    }
    let sample = || rows.ahead.iter().flatten().map(|(_, feature)| feature);
    let mut names = Vec::new();
    for (name, _) in sample().flat_map(|feature| &feature.properties) {
        if !rows.columns.contains_key(name) {
            rows.columns.insert(name.clone(), names.len());
            names.push(trim(name).to_owned());
        }
    }
    if names.len() > limits::FIELDS {
        return Err(Error::limit(limits::FIELDS, "properties"));
    }
    let named = !sample().any(|feature| feature.unnamed);
    if !named {
        names.fill(String::new());
    }
    // By column, because whole records would take memory for every property that a feature lacks.
    let mut fields = vec![Vec::new(); names.len()];
    for (name, value) in sample().flat_map(|feature| &feature.properties) {
        fields[rows.columns[name]].push(trim(value));
    }
    let mut columns = column::describe(names, |at| fields[at].clone(), None);
    for (at, column) in columns.iter_mut().enumerate() {
        // JSON's own numbers have a point; only those in strings can follow the user's habit.
        if !fields[at].iter().any(|field| field.contains('.')) {
            column.mark = rows.frames.text.context.options.decimal.or(column.mark);
        }
    }
    if !named {
        column::name_by_position(&mut columns);
    }
    let has_geometry =
        sample().next().is_none() || sample().any(|feature| feature.geometry.is_some());
    let geometries = has_geometry
        .then(|| sample().filter_map(|feature| feature.geometry.clone()).take(16).collect());
    Ok(Opened {
        rows: Box::new(rows),
        columns,
        named,
        geometry_column: None,
        geometries,
        space: Default::default(),
    })
}

struct Features {
    frames: Frames,
    /// The features that were read to learn the columns.
    ahead: VecDeque<Result<(u64, Feature)>>,
    columns: HashMap<String, usize>,
    warned: bool,
}

impl Features {
    /// Returns a property that has no column, if there is one.
    fn fill<'a>(&self, record: &mut Record, feature: &'a Feature) -> Option<&'a str> {
        record.clear();
        record.spans.resize(self.columns.len(), (0, 0));
        let mut unknown = None;
        for (name, value) in &feature.properties {
            match self.columns.get(name) {
                Some(&column) => {
                    record.push(trim(value));
                    record.spans.swap_remove(column);
                }
                None => unknown = Some(name.as_str()),
            }
        }
        unknown
    }
}

impl Rows for Features {
    fn next(&mut self, record: &mut Record) -> Result<bool> {
        let Some(next) = self.ahead.pop_front().or_else(|| self.frames.next().transpose()) else {
            return Ok(false);
        };
        let (line, feature) = next?;
        if let Some(name) = self.fill(record, &feature)
            && !std::mem::replace(&mut self.warned, true)
        {
            let message = format!(
                "ignoring {}: none of the first {SAMPLE_RECORDS} features has that property",
                excerpt(name)
            );
            self.frames.text.context.warn(Error::columns(message).on_line(line));
        }
        record.line = line;
        record.geometry = feature.geometry;
        Ok(true)
    }
}
