//! Inserts by partial rebuilding: new points are built together with the newest groups of runs that
//! are no larger, so that there are `O(log n)` groups and a point is rebuilt `O(log n)` times.

use std::ops;

use slantwise_tree::MAX_POINTS;

use super::commit::Commit;
use super::pile::Sorter;
use super::run::Pages;
use super::update::Update;
use crate::engine::Packed;
use crate::error::Result;
use crate::format::Run;
use crate::records::Records;
use crate::{Error, Progress, Weights};

/// The size class of a group. All that fill a few blocks at most are in one class.
pub(crate) fn level(points: usize) -> u32 {
    points.max(256).ilog2()
}

pub(crate) struct Insertion {
    update: Update,
    /// An error once a scratch file has failed, as part of a batch may be missing from it.
    sorter: Result<Sorter>,
}

impl Insertion {
    pub(crate) fn new(update: Update) -> Self {
        Self { sorter: Ok(update.sorter()), update }
    }

    pub(crate) fn push(
        &mut self,
        coordinates: &[f64],
        weights: Option<&Weights>,
    ) -> Result<ops::Range<usize>> {
        const STEP: usize = 512;
        let dimension = self.update.engine.dimension;
        let sorter = self.sorter.as_mut().map_err(|error| error.clone())?;
        let rows = give_rows(&mut self.update, coordinates.len() / dimension, weights)?;
        let pushed = (0..rows.len()).step_by(STEP).try_for_each(|start| {
            let places = start..rows.len().min(start + STEP);
            sorter.push(&Records {
                dimension,
                coordinates: coordinates[start * dimension..places.end * dimension].to_vec(),
                rows: places.clone().map(|at| (rows.start + at) as u32).collect(),
                weights: weights.map(|weights| weights.pick(places)),
            })
        });
        pushed.inspect_err(|error| self.sorter = Err(error.clone())).map(|()| rows)
    }

    pub(crate) fn next_row(&self) -> usize {
        self.update.directory.next_row
    }

    pub(crate) fn skip(&mut self, rows: usize) -> Result<()> {
        let next = self.next_row().checked_add(rows).filter(|&next| next <= MAX_POINTS);
        self.update.directory.next_row = next.ok_or(Error::RowLimit)?;
        Ok(())
    }

    pub(crate) fn finish(self, progress: &mut dyn FnMut(Progress)) -> Result<Commit> {
        let (mut update, mut sorter) = (self.update, self.sorter?);
        if sorter.len() == 0
            && let Some(old) = update.old.take()
        {
            return Ok(Commit::done(old, None));
        }
        let mut kept = update.directory.runs.len();
        let mut merged = sorter.len();
        for group in update.directory.runs.chunk_by(|a, b| a.group == b.group).rev() {
            if level(group.iter().map(|run| run.points).sum()) > level(merged) {
                break;
            }
            merged += group.iter().map(Run::live).sum::<usize>();
            kept -= group.len();
        }
        for view in update.old.iter().flat_map(|old| old.runs(None)).skip(kept) {
            view.for_each_live(&[], &mut |records| sorter.push(records))?;
        }
        let mut state = Progress { done: 0, total: merged };
        progress(state);
        let bytes = update.directory.runs[..kept].iter().map(Run::footprint).sum();
        let mut sorter = Some(sorter);
        update.commit(bytes, &mut |stage| {
            let (update, mut runs) = (stage.update, Vec::new());
            for view in update.old.iter().flat_map(|old| old.runs(None)).take(kept) {
                runs.push(stage.keep(&view, 0, &Pages::new())?);
            }
            if let Some(sorter) = sorter.take() {
                runs.extend(stage.build(sorter, update.generation(), &mut |points| {
                    state.done += points;
                    progress(state);
                })?);
            }
            Ok(runs)
        })
    }
}

/// Checks the weights of so many new points, and numbers them.
fn give_rows(
    update: &mut Update,
    count: usize,
    weights: Option<&Weights>,
) -> Result<ops::Range<usize>> {
    let directory = &mut update.directory;
    match (&directory.options.weight, weights) {
        (Some(_), Some(weights)) => weights.check(count)?,
        (Some(_), None) if count > 0 => return Err(Error::WeightsNeeded),
        (None, Some(_)) => return Err(Error::NoWeights),
        (_, None) => {}
    }
    if count > MAX_POINTS - directory.next_row {
        return Err(Error::RowLimit);
    }
    directory.has_floats |= count > 0 && matches!(weights, Some(Weights::Floats(_)));
    directory.next_row += count;
    Ok(directory.next_row - count..directory.next_row)
}

/// Makes a new file of one tree, which has nodes.
pub(crate) fn save(
    mut update: Update,
    tree: &dyn Packed,
    weights: Option<&Weights>,
) -> Result<Commit> {
    give_rows(&mut update, tree.places().len(), weights)?;
    let group = update.generation();
    update.commit(0, &mut |stage| Ok(vec![stage.write(tree, tree.places(), weights, group)?]))
}
