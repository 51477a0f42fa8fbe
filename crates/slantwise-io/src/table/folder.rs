//! A folder of parts as one table. Each part has the reader of its own format, and a scan's threads
//! go from the pieces of one part straight on to those of the next.

use std::path::Path;
use std::sync::{Arc, Mutex};

use super::scan::lock;
use super::{Batch, Column, Opened, Piece, Plan, Projection, Record, Rows, Space, Table, column};
use crate::bundle::{self, Part};
use crate::error::excerpt;
use crate::options::Context;
use crate::source::Container;
use crate::{Agreement, Cause, Error, Result, Source};

pub(super) fn open(root: &Path, context: &Context) -> Result<Opened> {
    let parts = bundle::parts(root, context)?;
    let first = parts.first().ok_or_else(|| Error::unsupported("the folder holds no data"))?;
    let names = |part: &Part| part.keys.iter().map(|(key, _)| key.clone()).collect::<Vec<_>>();
    if let Some(other) = parts.iter().find(|part| names(part) != names(first)) {
        let message = format!("its key=value folders are not those of {}", first.path.display());
        return Err(Error::columns(message).in_file(&other.path.display().to_string()));
    }
    let (name, container, opened) = open_part(first, context)?;
    // Some writers keep the keys in the files too.
    let is_new = |&at: &usize| opened.columns.iter().all(|column| column.name != first.keys[at].0);
    let keys: Vec<usize> = (0..first.keys.len()).filter(is_new).collect();
    let values_of = |at: usize| parts.iter().map(|part| part.keys[keys[at]].1.as_str()).collect();
    let added = column::describe(
        keys.iter().map(|&at| first.keys[at].0.clone()).collect(),
        values_of,
        None,
    );

    let expected = opened.rows.expected_records().map(|count| {
        let size = |part: &Part| part.path.metadata().map_or(0.0, |metadata| metadata.len() as f64);
        (count as f64 * (parts.iter().map(size).sum::<f64>() / size(first).max(1.0))) as u64
    });
    let (width, own) = (opened.columns.len(), opened.columns.clone());
    let model = Model { name: name.clone(), container, columns: own, space: opened.space.clone() };
    let current = Current { number: 0, name, values: values(first, &keys), rows: opened.rows };
    let (context, used) = (context.clone(), None);
    let shared = Shared {
        context,
        parts,
        keys,
        model,
        current,
        used,
        omits_geometry: false,
        before: 0,
        has_begun: false,
        forks: Vec::new(),
        piece_bytes: 0,
    };
    let rows = Folder { shared: Arc::new(Mutex::new(shared)), width, expected, fork: None };
    let columns = [opened.columns, added].concat();
    Ok(Opened { rows: Box::new(rows), columns, ..opened })
}

fn open_part(part: &Part, context: &Context) -> Result<(Arc<str>, Container, Opened)> {
    let mut source = Source::open(&part.path, &context.options)?;
    let name = source.context.name.clone();
    let container = source.container().map_err(|error| error.in_file(&name))?;
    Ok((name.into(), container, Table::new(source)?.opened))
}

fn values(part: &Part, keys: &[usize]) -> Vec<String> {
    keys.iter().map(|&at| part.keys[at].1.clone()).collect()
}

/// What every part must have in common with the first.
struct Model {
    name: Arc<str>,
    container: Container,
    columns: Vec<Column>,
    space: Space,
}

impl Model {
    fn admit(&mut self, container: Container, part: &Opened) -> Result<()> {
        let first = &self.name;
        if container != self.container {
            return Err(Error::columns(format!("this part has another format than {first}")));
        }
        if !part.columns.iter().map(Column::name).eq(self.columns.iter().map(Column::name)) {
            let [own, theirs] = [&part.columns, &self.columns]
                .map(|all| column::list(all.iter().map(Column::name)));
            return Err(Error::columns(format!(
                "this part has the columns {own}, but {first} has {theirs}"
            )));
        }
        for (own, theirs) in
            part.columns.iter().zip(&mut self.columns).filter(|(own, _)| own.numeric)
        {
            if own.mark.zip(theirs.mark).is_some_and(|(a, b)| a != b && theirs.numeric) {
                let message = format!(
                    "{} has another decimal mark than in the parts before",
                    excerpt(&own.name)
                );
                return Err(Error::columns(message));
            }
            theirs.mark = theirs.mark.or(own.mark);
        }
        match (&part.space.crs, &self.space.crs) {
            (Some(own), Some(theirs)) if own.compare(theirs) == Agreement::Different => {
                Err(Cause::Crs(format!("this part is in {own}, but {first} is in {theirs}")).into())
            }
            _ => Ok(()),
        }
    }
}

/// A reader of one part.
struct Current {
    number: usize,
    name: Arc<str>,
    /// Of the keys that are columns.
    values: Vec<String>,
    rows: Box<dyn Rows>,
}

struct Shared {
    context: Context,
    parts: Vec<Part>,
    /// Which of each part's keys are columns.
    keys: Vec<usize>,
    model: Model,
    current: Current,
    used: Option<Vec<bool>>,
    omits_geometry: bool,
    /// The records in the parts before the current one, if their pieces have offsets.
    before: u64,
    /// Whether records have been read without a fork.
    has_begun: bool,
    /// The context of each fork, and its reader of the current part until it takes it.
    forks: Vec<(Context, Option<Current>)>,
    piece_bytes: usize,
}

impl Shared {
    /// Opens the next part. False if there is none.
    fn advance(&mut self) -> Result<bool> {
        let number = self.current.number + 1;
        let Some(part) = self.parts.get(number) else { return Ok(false) };
        let (name, container, mut opened) = open_part(part, &self.context)?;
        self.model.admit(container, &opened).map_err(|error| error.in_file(&name))?;
        if let Some(used) = &self.used {
            opened.rows.restrict(&|at| used[at]);
        }
        if self.omits_geometry {
            opened.rows.omit_geometry();
        }
        self.before += self.current.rows.expected_records().unwrap_or(0);
        self.current =
            Current { number, name, values: values(part, &self.keys), rows: opened.rows };
        // All forks of a reader are made before any of them claims a piece.
        for (context, reader) in &mut self.forks {
            *reader = self.current.fork(context, self.piece_bytes);
        }
        Ok(true)
    }
}

struct Folder {
    shared: Arc<Mutex<Shared>>,
    /// The columns of a part, which those of the keys follow.
    width: usize,
    expected: Option<u64>,
    fork: Option<Fork>,
}

struct Fork {
    /// Its place among [`Shared::forks`].
    place: usize,
    current: Current,
}

impl Folder {
    fn with_current<T>(&mut self, read: impl FnOnce(&mut Current) -> Result<T>) -> Result<T> {
        let named =
            |current: &mut Current| read(current).map_err(|error| error.in_file(&current.name));
        match &mut self.fork {
            Some(fork) => named(&mut fork.current),
            None => {
                let shared = &mut *lock(&self.shared);
                shared.has_begun = true;
                named(&mut shared.current)
            }
        }
    }
}

impl Rows for Folder {
    fn next(&mut self, record: &mut Record) -> Result<bool> {
        let width = self.width;
        loop {
            let has_more = self.with_current(|current| {
                record.file = None;
                if !current.rows.next(record)? {
                    return Ok(false);
                }
                record.spans.resize(width, (0, 0));
                current.values.iter().for_each(|value| record.push(value));
                record.file = record.line().map(|_| current.name.clone());
                Ok(true)
            })?;
            if has_more || self.fork.is_some() || !lock(&self.shared).advance()? {
                return Ok(has_more);
            }
        }
    }

    fn restrict(&mut self, is_used: &dyn Fn(usize) -> bool) {
        let mut shared = lock(&self.shared);
        shared.current.rows.restrict(is_used);
        shared.used = Some((0..self.width).map(is_used).collect());
    }

    fn omit_geometry(&mut self) {
        let mut shared = lock(&self.shared);
        shared.current.rows.omit_geometry();
        shared.omits_geometry = true;
    }

    fn expected_records(&self) -> Option<u64> {
        self.expected
    }

    fn append_plain(&mut self, plan: &Plan<'_>, batch: &mut Batch) -> Result<usize> {
        let width = self.width;
        self.with_current(|current| current.append_plain(plan, width, batch))
    }

    fn fork(&mut self, context: &Context, piece_bytes: usize) -> Option<Box<dyn Rows>> {
        let shared = &mut *lock(&self.shared);
        let current = shared.current.fork(context, piece_bytes).filter(|_| !shared.has_begun)?;
        let fork = Some(Fork { place: shared.forks.len(), current });
        shared.forks.push((context.clone(), None));
        shared.piece_bytes = piece_bytes;
        Some(Box::new(Self { shared: self.shared.clone(), fork, ..*self }))
    }

    fn claim(&mut self) -> Result<Option<Piece>> {
        let (Some(fork), shared) = (&mut self.fork, &mut *lock(&self.shared)) else {
            return Ok(None);
        };
        loop {
            if fork.current.number != shared.current.number {
                let Some(current) = shared.forks[fork.place].1.take() else {
                    let message =
                        format!("this part is saved otherwise than {}", shared.model.name);
                    return Err(Error::unsupported(message).in_file(&shared.current.name));
                };
                fork.current = current;
            }
            if let Some(piece) =
                fork.current.rows.claim().map_err(|error| error.in_file(&fork.current.name))?
            {
                return Ok(Some(Piece {
                    offset: piece.offset.map(|offset| shared.before + offset),
                }));
            }
            if !shared.advance()? {
                return Ok(None);
            }
        }
    }

    fn settle(&mut self, is_stale: bool) -> bool {
        self.fork.as_mut().is_some_and(|fork| fork.current.rows.settle(is_stale))
    }
}

impl Current {
    fn fork(&mut self, context: &Context, piece_bytes: usize) -> Option<Self> {
        let context = Context { name: self.name.to_string(), options: context.options.clone() };
        let rows = self.rows.fork(&context, piece_bytes)?;
        Some(Self {
            number: self.number,
            name: self.name.clone(),
            values: self.values.clone(),
            rows,
        })
    }

    /// Lets the part fill its own columns, and repeats the values of the keys beside them.
    fn append_plain(&mut self, plan: &Plan<'_>, width: usize, batch: &mut Batch) -> Result<usize> {
        if self.values.is_empty() {
            return self.rows.append_plain(plan, batch);
        }
        let (keys, wanted) = (width..width + self.values.len(), plan.projection);
        let number = |at: usize| plan.columns[at].number(&self.values[at - width]);
        let is_plain = |at: &usize| !keys.contains(at) || number(*at).is_some();
        if wanted.coordinates.iter().any(|at| keys.contains(at))
            || !wanted.numbers().all(|at| is_plain(&at))
        {
            return Ok(0);
        }
        let own = |all: &[usize]| {
            let kept = all.iter().filter(|at| !keys.contains(at));
            kept.map(|&at| if at < width { at } else { at - keys.len() }).collect()
        };
        let projection = Projection {
            coordinates: own(&wanted.coordinates),
            weights: own(&wanted.weights),
            values: own(&wanted.values),
            texts: own(&wanted.texts),
            geometry: wanted.geometry,
        };
        let columns = [&plan.columns[..width], &plan.columns[keys.end..]].concat();
        let inner = Plan {
            projection: &projection,
            columns: &columns,
            points: plan.points.map(|_| width),
            room: plan.room,
        };
        let weights = set_aside(&mut batch.weights, &wanted.weights, &keys);
        let values = set_aside(&mut batch.values, &wanted.values, &keys);
        let texts = set_aside(&mut batch.texts, &wanted.texts, &keys);
        let outcome = self.rows.append_plain(&inner, batch);
        let count = *outcome.as_ref().unwrap_or(&0);
        for (all, aside) in [(&mut batch.weights, weights), (&mut batch.values, values)] {
            for (place, at, mut numbers) in aside {
                let (value, residue) = number(at).unwrap_or_default();
                (0..count).for_each(|_| numbers.push(value, residue));
                all.insert(place, numbers);
            }
        }
        for (place, at, mut fields) in texts {
            (0..count).for_each(|_| fields.push(&self.values[at - width]));
            batch.texts.insert(place, fields);
        }
        outcome
    }
}

/// Takes the `keys` out of a batch's columns: each with its place there, and its place in the table.
fn set_aside<T>(
    all: &mut Vec<T>,
    wanted: &[usize],
    keys: &std::ops::Range<usize>,
) -> Vec<(usize, usize, T)> {
    let places = (0..wanted.len()).filter(|&place| keys.contains(&wanted[place]));
    places
        .enumerate()
        .map(|(taken, place)| (place, wanted[place], all.remove(place - taken)))
        .collect()
}
