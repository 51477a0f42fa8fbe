//! GeoJSON and JSON records as a table: a column for each property.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Arc, Mutex};

use super::properties::Properties;
use super::scan::lock;
use super::{Opened, Piece, Record, Rows, SAMPLE_RECORDS, Space, first_geometries};
use crate::error::excerpt;
use crate::json::{Feature, Frames};
use crate::options::Context;
use crate::text::Text;
use crate::{Cause, Crs, Error, Result};

pub(super) fn open(text: Text) -> Result<Opened> {
    let context = text.context.clone();
    let mut input = Input { frames: Frames::new(text), ahead: Texts::default(), fault: None };
    input.ahead = input.take(Texts::default(), SAMPLE_RECORDS, usize::MAX);
    let Input { frames, ahead, fault } = &mut input;
    let texts = || ahead.features.iter().map(|(line, span)| (*line, &ahead.text[span.clone()]));
    let parse = |(line, json)| Feature::parse(json).map_err(|error| locate(error, line));
    let sample: Vec<Feature<'_>> = texts().map(parse).collect::<Result<_>>()?;
    if let Some(fault) = fault.take() {
        let mut faults = sample
            .iter()
            .zip(texts())
            .filter_map(|(feature, (line, _))| Some(locate(feature.geometry()?.err()?, line)));
        return Err(faults
            .find(|error| !matches!(error.cause(), Cause::Value(_)))
            .unwrap_or(fault));
    }

    let is_whole = sample.len() < SAMPLE_RECORDS;
    let (properties, columns) = Properties::of(&sample, is_whole, context.options.decimal)?;
    let has_geometry = sample.is_empty() || sample.iter().any(Feature::has_geometry);
    let geometries =
        has_geometry.then(|| first_geometries(sample.iter().filter_map(Feature::geometry)));
    let stated = frames.crs().or_else(|| sample.first().and_then(Feature::crs));
    let crs = stated.unwrap_or_else(|| Some(Crs::assumed_crs84())).filter(|_| has_geometry);
    let named = !sample.iter().any(|feature| feature.unnamed);
    // A comma or a line break follows each feature.
    let bytes = ahead.text.len() + sample.len();
    let expected = is_whole
        .then_some(sample.len() as u64)
        .or_else(|| frames.text.estimate(sample.len(), bytes, bytes));
    let rows = Box::new(Features {
        input: Arc::new(Mutex::new(input)),
        context,
        properties,
        has_shapes: true,
        expected,
        piece_bytes: None,
        piece: Texts::default(),
        next: 0,
        warned: false,
    });
    let space = Space { crs, spherical_edges: false };
    Ok(Opened { rows, columns, named, geometry_column: None, geometries, space })
}

/// Places an error in a feature that starts on `line`.
fn locate(mut error: Error, line: u64) -> Error {
    if error.place().line.is_none() {
        // On the feature's first line, a column would count from the feature and not from the margin.
        error.place_mut().column = None;
    }
    error.on_line(line)
}

/// Some features as text, each with its line.
#[derive(Default)]
struct Texts {
    text: String,
    features: VecDeque<(u64, Range<usize>)>,
}

struct Input {
    frames: Frames,
    /// The features that were read to learn the columns.
    ahead: Texts,
    /// Due once the features before it have been handed out.
    fault: Option<Error>,
}

impl Input {
    /// The next features in the buffers of `texts`, until there are so many or so many bytes.
    fn take(&mut self, mut texts: Texts, count: usize, bytes: usize) -> Texts {
        texts.text.clear();
        texts.features.clear();
        while texts.features.len() < count && texts.text.len() < bytes && self.fault.is_none() {
            let start = texts.text.len();
            let line = match self.ahead.features.pop_front() {
                Some((line, span)) => {
                    texts.text.push_str(&self.ahead.text[span]);
                    Ok(Some(line))
                }
                None => self.frames.next(&mut texts.text),
            };
            match line {
                Ok(Some(line)) => texts.features.push_back((line, start..texts.text.len())),
                Ok(None) => break,
                Err(error) => self.fault = Some(error),
            }
        }
        texts
    }
}

struct Features {
    input: Arc<Mutex<Input>>,
    context: Context,
    properties: Properties,
    has_shapes: bool,
    expected: Option<u64>,
    /// Set in a fork.
    piece_bytes: Option<usize>,
    piece: Texts,
    /// The first feature of the piece that has not been read.
    next: usize,
    warned: bool,
}

impl Features {
    /// Takes one feature, or a fork's piece. False at the end.
    fn take(&mut self) -> Result<bool> {
        let mut input = lock(&self.input);
        if self.piece_bytes.is_some() {
            input.frames.text.context.clone_from(&self.context);
        }
        self.piece =
            input.take(std::mem::take(&mut self.piece), usize::MAX, self.piece_bytes.unwrap_or(1));
        self.next = 0;
        if self.piece.features.is_empty() {
            input.fault.take().map_or(Ok(false), Err)
        } else {
            Ok(true)
        }
    }
}

impl Rows for Features {
    fn next(&mut self, record: &mut Record) -> Result<bool> {
        if self.next == self.piece.features.len() && (self.piece_bytes.is_some() || !self.take()?) {
            return Ok(false);
        }
        let (line, span) = self.piece.features[self.next].clone();
        self.next += 1;
        let feature =
            Feature::parse(&self.piece.text[span]).map_err(|error| locate(error, line))?;
        record.clear();
        record.line = line;
        if self.has_shapes {
            record.geometry =
                feature.geometry().transpose().map_err(|error| locate(error, line))?;
        }
        if let Some(name) = self.properties.fill(&feature, record)
            && !std::mem::replace(&mut self.warned, true)
        {
            let message = format!(
                "ignoring {}: none of the first {SAMPLE_RECORDS} features has that property",
                excerpt(name)
            );
            self.context.warn(Error::columns(message).on_line(line));
        }
        Ok(true)
    }

    fn restrict(&mut self, is_used: &dyn Fn(usize) -> bool) {
        self.properties.restrict(is_used);
    }

    fn omit_geometry(&mut self) {
        self.has_shapes = false;
    }

    fn expected_records(&self) -> Option<u64> {
        self.expected
    }

    fn fork(&mut self, context: &Context, piece_bytes: usize) -> Option<Box<dyn Rows>> {
        Some(Box::new(Self {
            input: self.input.clone(),
            context: context.clone(),
            properties: self.properties.clone(),
            piece_bytes: Some(piece_bytes),
            piece: Texts::default(),
            next: 0,
            ..*self
        }))
    }

    fn claim(&mut self) -> Result<Option<Piece>> {
        Ok(self.take()?.then_some(Piece { offset: None }))
    }

    fn settle(&mut self, is_stale: bool) -> bool {
        if is_stale {
            (self.next, self.warned) = (0, false);
        }
        is_stale
    }
}
