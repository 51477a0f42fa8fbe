//! Checking all of a file.

use bytemuck::cast_slice;
use slantwise_geometry::probe::{FAN_OUT, bits};
use slantwise_tree::stored::ARRAYS;

use super::{RunView, Snapshot};
use crate::Error;
use crate::error::Result;
use crate::format::{BLOCK_SIZE, BODY, Header, section};
use crate::total::{Encoding, Total};

pub(crate) fn verify(snapshot: &Snapshot, is_valid: fn([&[u8]; ARRAYS]) -> bool) -> Result<()> {
    let damaged = |offset, cause| Err(Error::damaged(&snapshot.path, offset, cause));
    let mut seen = vec![0u64; snapshot.directory.next_row.div_ceil(64)];
    for view in snapshot.runs(None) {
        for extent in [&view.run.tree, &view.run.marks, &view.run.shortcut] {
            view.blocks.whole(extent)?;
        }
        check_links(&view)?;
        if !is_valid(view.arrays()) {
            return Err(view.damaged("a point lies outside its cell"));
        }
        check_rows(&view, &mut seen)?;
        check_marks(&view)?;
        crate::shortcut::verify(&view)?;
    }
    let body = snapshot.raw(BODY, snapshot.length() - BODY);
    if crc32fast::hash(body) != snapshot.header.body_checksum {
        return damaged(BODY, "bytes that no query reads fail their checksum");
    }
    for (copy, block) in snapshot.head.chunks(BLOCK_SIZE).enumerate() {
        let is_padded = block[Header::SIZE..].iter().all(|&byte| byte == 0);
        if Header::copy(&snapshot.head, copy).is_none() || !is_padded {
            let cause = "one of the two header blocks is spoilt; queries use the other, and the next update mends it";
            return damaged(copy * BLOCK_SIZE, cause);
        }
    }
    Ok(())
}

/// Nodes come after their parents, so each is checked before its turn.
fn check_links(view: &RunView<'_>) -> Result<()> {
    view.root()?;
    let mut reached = vec![false; view.run.nodes(view.dimension)];
    reached[0] = true;
    for node in 0..reached.len() {
        if !reached[node] {
            return Err(view.damaged("a node has no parent"));
        }
        let links = view.links(node);
        view.admit(node, links.live)?;
        view.admit_outlines(node, links.live)?;
        bits(links.live).filter_map(|lane| links.inner.get(lane)).for_each(|id| reached[id] = true);
    }
    Ok(())
}

fn check_rows(view: &RunView<'_>, seen: &mut [u64]) -> Result<()> {
    let rows = view.rows(0..view.run.points)?;
    for row in rows.iter().map(|&row| row as usize) {
        if !view.run.rows.contains(&row) || seen[row / 64] >> (row % 64) & 1 != 0 {
            return Err(view.damaged("a row is repeated or was never given"));
        }
        seen[row / 64] |= 1 << (row % 64);
    }
    let order: &[u32] = cast_slice(view.raw(section::ORDER));
    let row_of = |&position: &u32| rows.get(position as usize);
    if !order.iter().all(|position| row_of(position).is_some())
        || !order.is_sorted_by(|a, b| row_of(a) < row_of(b))
    {
        return Err(view.damaged("the positions are not in order of row"));
    }
    Ok(())
}

fn check_marks(view: &RunView<'_>) -> Result<()> {
    let (run, encoding) = (view.run, view.run.encoding);
    let words = (0..run.points.div_ceil(64)).map(|word| view.removed_word(word));
    let words = words.collect::<Result<Vec<_>>>()?;
    let is_live = |position: usize| words[position / 64] >> (position % 64) & 1 == 0;
    let add = |counts: &[u32; FAN_OUT]| counts.iter().map(|&count| u64::from(count)).sum::<u64>();
    let mut agrees = add(view.removed_counts(0)?) == run.removed as u64;
    for node in 0..run.nodes(view.dimension) {
        let (links, counts) = (view.links(node), view.removed_counts(node)?);
        for lane in 0..FAN_OUT {
            let (positions, below) = (links.positions(lane), links.inner.get(lane));
            agrees &= u64::from(counts[lane])
                == match below {
                    Some(below) => add(view.removed_counts(below)?),
                    None => positions.clone().filter(|&position| !is_live(position)).count() as u64,
                };
            if encoding != Encoding::None {
                let (mut all, mut removed, first) = (Total::ZERO, Total::ZERO, run.window.first);
                for cell in
                    below.into_iter().flat_map(|below| FAN_OUT * below..FAN_OUT * (below + 1))
                {
                    all.add_stored(first, view.total(cell)?, 1);
                    removed.add_stored(first, view.removed_total(cell)?, 1);
                }
                if below.is_none() {
                    let (weights, places) = (view.weights(positions.clone())?, 0..positions.len());
                    all.add_weights(encoding, weights, places.clone());
                    removed.add_weights(
                        encoding,
                        weights,
                        places.filter(|at| !is_live(positions.start + at)),
                    );
                }
                all.add_stored(first, view.total(FAN_OUT * node + lane)?, -1);
                removed.add_stored(first, view.removed_total(FAN_OUT * node + lane)?, -1);
                agrees &= all.is_zero() && removed.is_zero();
            }
        }
    }
    if agrees {
        Ok(())
    } else {
        Err(view.damaged("a cell's count or total is not that of its points"))
    }
}
