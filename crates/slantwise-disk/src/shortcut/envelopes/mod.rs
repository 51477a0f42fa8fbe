//! The structure for space (section 4): the lower envelopes of random samples, each cut into pieces
//! that list the planes below them.
//!
//! Every point that is lower in some direction than the sample's lowest is in the list of that
//! direction's piece. So an answer is sure once the sample's lowest is not part of it.

mod build;
mod locate;
mod sphere;

use std::ops;

pub(crate) use build::Builder;
use bytemuck::{Pod, Zeroable};
use locate::{Fork, PIECE};
use slantwise_geometry::Range;
use sphere::Bisector;
pub(crate) use sphere::Direction;

use super::{Entry, Query, Shortcut, Span};
use crate::error::Result;

const ATLASES: usize = 1;
const FORKS: usize = 2;
const PIECES: usize = 3;

/// The independent samples of each size. A search sees a list's length before it reads the list, so
/// two give the expected cost for which the paper takes three.
const COPIES: usize = 2;

/// The envelope of one sample.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
struct Atlas {
    sample: u64,
    /// The first link of each octant.
    roots: [u32; 8],
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
struct Piece {
    /// The sample's lowest point in these directions.
    site: [f64; 3],
    conflicts: Span,
}

pub(super) fn all_atlases(shortcut: Shortcut<'_>) -> ops::Range<usize> {
    0..shortcut
        .0
        .run
        .shortcut
        .sections
        .get(ATLASES)
        .map_or(0, |bytes| bytes.len() / size_of::<Atlas>())
}

/// The piece of each copy that holds a direction, with the shortest list first.
fn locate<'a>(
    shortcut: Shortcut<'a>,
    copies: &[Atlas],
    direction: &Direction,
) -> Result<Vec<&'a Piece>> {
    let mut pieces: Vec<&Piece> = Vec::with_capacity(COPIES);
    for atlas in copies {
        let mut link = atlas.roots[direction.octant()];
        while link & PIECE == 0 {
            let next = shortcut.item::<Fork>(FORKS, link as usize)?.follow(direction);
            link = Some(next).filter(|&next| next > link).ok_or_else(|| shortcut.damaged())?;
        }
        pieces.push(shortcut.item(PIECES, (link & !PIECE) as usize)?);
    }
    pieces.sort_by_key(|piece| piece.conflicts.length);
    Ok(pieces)
}

/// Reports the points of a halfspace (Theorem 4.4). False if even the smallest samples have a point
/// in it, which means that a constant share of all points probably is.
pub(super) fn search(query: &mut Query<'_, 3>, atlases: ops::Range<usize>) -> Result<bool> {
    let direction = Direction::new(query.halfspace.hyperplane().exact().0);
    for copies in query.shortcut.slice::<Atlas>(ATLASES, atlases)?.chunks(COPIES) {
        let pieces = locate(query.shortcut, copies, &direction)?;
        if let Some(piece) = pieces.iter().find(|piece| !query.halfspace.contains(&piece.site)) {
            return query.scan(piece.conflicts.items()).map(|_| true);
        }
    }
    Ok(false)
}

/// At least `k` points that are not removed, among which are the `k` lowest in a direction and all
/// that tie with them (Theorem 4.2). `None` if no sample is small enough.
pub(crate) fn lowest(
    shortcut: Shortcut<'_>,
    direction: &Direction,
    k: usize,
) -> Result<Option<Vec<Entry<3>>>> {
    let (view, is_lifted) = (shortcut.0, shortcut.0.dimension == 2);
    for copies in shortcut.slice::<Atlas>(ATLASES, all_atlases(shortcut))?.chunks(COPIES) {
        if copies[0].sample > (view.run.live() / k / 2) as u64 {
            continue;
        }
        for piece in locate(shortcut, copies, direction)? {
            let mut lower = Vec::new();
            if piece.conflicts.items().len() < k {
                continue;
            }
            for entry in shortcut.entries::<3>(piece.conflicts.items())? {
                let entry = entry?;
                let side = Bisector::new(entry.point, piece.site, is_lifted).side(direction);
                if side.is_lt() && !view.is_removed(entry.position as usize)? {
                    lower.push(entry);
                }
            }
            if lower.len() >= k {
                return Ok(Some(lower));
            }
        }
    }
    Ok(None)
}
