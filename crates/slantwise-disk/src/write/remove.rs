//! Removals: points are marked, and the counts and totals of the cells above them are corrected. A
//! run that is more than half removed is rebuilt.

use std::collections::btree_map::Entry;

use bytemuck::cast_slice_mut;
use slantwise_geometry::probe::{FAN_OUT, bits};

use super::commit::Commit;
use super::run::Pages;
use super::update::Update;
use crate::Error;
use crate::error::Result;
use crate::format::{BLOCK_SIZE, Slot, section};
use crate::read::RunView;
use crate::total::{Encoding, Total, Window};

/// Returns the new state and the number of distinct rows.
pub(crate) fn remove(mut update: Update, rows: &[usize]) -> Result<(Commit, usize)> {
    let mut rows = rows.to_vec();
    rows.sort_unstable();
    rows.dedup();
    if rows.is_empty()
        && let Some(old) = update.old.take()
    {
        return Ok((Commit::done(old, None), 0));
    }
    let (mut found, mut doomed, mut kept) = (vec![false; rows.len()], Vec::new(), 0);
    for view in update.old.iter().flat_map(|old| old.runs(None)) {
        let [start, end] = [view.run.rows.start, view.run.rows.end]
            .map(|end| rows.partition_point(|&row| row < end));
        let positions = locate(&view, &rows[start..end], &mut found[start..end])?;
        kept += if is_worn(&view, &positions) { 0 } else { view.run.footprint() };
        doomed.push(positions);
    }
    if let Some(missing) = found.iter().position(|&found| !found) {
        return Err(Error::NoSuchRow(rows[missing]));
    }
    let commit = update.commit(kept, &mut |stage| {
        let (update, mut runs) = (stage.update, Vec::new());
        for (view, positions) in update.old.iter().flat_map(|old| old.runs(None)).zip(&doomed) {
            if is_worn(&view, positions) {
                let mut sorter = update.sorter();
                view.for_each_live(positions, &mut |records| sorter.push(records))?;
                runs.extend(stage.build(sorter, view.run.group, &mut |_| {})?);
            } else {
                runs.push(stage.keep(&view, positions.len(), &mark(&view, positions)?)?);
            }
        }
        Ok(runs)
    })?;
    Ok((commit, rows.len()))
}

fn is_worn(view: &RunView<'_>, doomed: &[usize]) -> bool {
    view.run.removed + doomed.len() > view.run.points / 2
}

/// The sorted positions of those of these sorted rows that the run holds and has not removed.
fn locate(view: &RunView<'_>, rows: &[usize], found: &mut [bool]) -> Result<Vec<usize>> {
    let (run, mut positions) = (view.run, Vec::new());
    let mut note = |at: usize, position: usize| -> Result<()> {
        if !view.is_removed(position)? {
            found[at] = true;
            positions.push(position);
        }
        Ok(())
    };
    if !run.tree.sections[section::ORDER].is_empty() && rows.len() < run.points / 64 {
        for (at, &row) in rows.iter().enumerate() {
            position_of(view, row)?.map_or(Ok(()), |position| note(at, position))?;
        }
    } else if !rows.is_empty() {
        for (position, &row) in view.rows(0..run.points)?.iter().enumerate() {
            rows.binary_search(&(row as usize)).map_or(Ok(()), |at| note(at, position))?;
        }
    }
    positions.sort_unstable();
    Ok(positions)
}

/// A binary search, over only as many ranks as the run has gaps among its rows.
fn position_of(view: &RunView<'_>, row: usize) -> Result<Option<usize>> {
    let (run, before) = (view.run, row - view.run.rows.start);
    let (mut low, mut high) =
        (before.saturating_sub(run.rows.len() - run.points), run.points.min(before + 1));
    while low < high {
        let middle = low.midpoint(high);
        let position = *view.blocks.item::<u32>(&run.tree, section::ORDER, middle)? as usize;
        match (*view.blocks.item::<u32>(&run.tree, section::ROWS, position)? as usize).cmp(&row) {
            std::cmp::Ordering::Less => low = middle + 1,
            std::cmp::Ordering::Equal => return Ok(Some(position)),
            std::cmp::Ordering::Greater => high = middle,
        }
    }
    Ok(None)
}

/// The pages that change when the points at these sorted positions are removed.
fn mark(view: &RunView<'_>, positions: &[usize]) -> Result<Pages> {
    let (mut pages, encoding, Window { first, words }) =
        (Pages::new(), view.run.encoding, view.run.window);
    if positions.is_empty() {
        return Ok(pages);
    }
    for &position in positions {
        edit(view, &mut pages, view.marks.word(position / 64))?[0] |= 1 << (position % 64);
    }
    let mut stack = vec![(0, view.root()?)];
    while let Some((node, links)) = stack.pop() {
        for lane in bits(links.live) {
            let cell = links.positions(lane);
            let [start, end] =
                [cell.start, cell.end].map(|end| positions.partition_point(|&at| at < end));
            if start == end {
                continue;
            }
            let counts: &mut [u32] =
                cast_slice_mut(edit(view, &mut pages, view.marks.counts(node))?);
            counts[lane] = counts[lane].saturating_add((end - start) as u32);
            if encoding != Encoding::None {
                let stored =
                    &mut edit(view, &mut pages, view.marks.total(FAN_OUT * node + lane))?[..words];
                let mut total = Total::ZERO;
                total.add_stored(first, stored, 1);
                for &position in &positions[start..end] {
                    total.add_weights(encoding, view.weights(position..position + 1)?, 0..1);
                }
                total.store(first, stored);
            }
            if let Some(below) = links.inner.get(lane) {
                stack.push((below, view.node(below, cell)?));
            }
        }
    }
    Ok(pages)
}

/// A private copy of a page, from a slot on.
fn edit<'a>(view: &RunView<'_>, pages: &'a mut Pages, (number, at): Slot) -> Result<&'a mut [u64]> {
    let page = match pages.entry(number) {
        Entry::Occupied(entry) => entry.into_mut(),
        Entry::Vacant(entry) => entry.insert(
            view.page(number)?
                .map_or_else(|| vec![0; BLOCK_SIZE / 8], |old| bytemuck::cast_slice(old).to_vec()),
        ),
    };
    Ok(&mut page[at / 8..])
}
