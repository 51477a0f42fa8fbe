//! The structures that a run may hold beside its tree, after Agarwal, Arge, Erickson, Franciosa and
//! Vitter, *Efficient Searching with Linear Constraints*. They report the points of a halfspace, or
//! the lowest few, in fewer blocks than the tree can promise. Each has copies of the points, so that
//! what it reads lies together.

mod descent;
pub(crate) mod envelopes;
mod hybrid;
mod layers;
mod shallow;

use std::any::Any;
use std::ops;

use bytemuck::{AnyBitPattern, Pod, Zeroable, cast_slice};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use slantwise_exact::Dyadic;
use slantwise_geometry::{Halfspace, Range};

use crate::engine::Engine;
use crate::error::Result;
use crate::format::{BLOCK_SIZE, section};
use crate::read::{Gather, RunView};
use crate::{FileOptions, Structure, Verb};

/// A run up to this size is a few blocks, and gets no shortcut.
const SMALL: usize = 1024;

/// A point of the plane or of space, with its row and its position in the run's tree.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry<const D: usize> {
    pub(crate) point: [f64; D],
    pub(crate) row: u32,
    pub(crate) position: u32,
}

/// Entries as they lie in a file.
fn entry_bytes<const D: usize>(entries: impl Iterator<Item = Entry<D>>, bytes: &mut Vec<u8>) {
    for entry in entries {
        bytes.extend_from_slice(cast_slice(&entry.point));
        bytes.extend_from_slice(cast_slice(&[entry.row, entry.position]));
    }
}

/// Consecutive items of some section.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Span {
    start: u64,
    length: u64,
}

impl Span {
    fn new(items: ops::Range<usize>) -> Self {
        Self { start: items.start as u64, length: items.len() as u64 }
    }

    /// Saturated, so that a forged span points outside its section.
    fn items(self) -> ops::Range<usize> {
        let size = |value: u64| value.try_into().unwrap_or(usize::MAX).min(usize::MAX / 64);
        size(self.start)..size(self.start.saturating_add(self.length))
    }
}

/// The paper's `β = B log_B n`, for so many items of a size.
fn blocks_worth(items: usize, item_size: usize) -> usize {
    let per_block = BLOCK_SIZE / item_size;
    let (blocks, block) = ((items / per_block).max(1).ilog2() as usize, per_block.ilog2() as usize);
    per_block * blocks.max(block) / block
}

pub(crate) fn exact(value: f64) -> Dyadic {
    Dyadic::new(value).unwrap_or_default()
}

/// The sections of a run's shortcut, from those of its tree; none if it needs no shortcut.
pub(crate) fn build(engine: Engine, options: &FileOptions, tree: &[&[u8]]) -> Result<Vec<Vec<u8>>> {
    let (coordinates, rows): (&[f64], &[u32]) =
        (cast_slice(tree[section::POINTS]), cast_slice(tree[section::ROWS]));
    if rows.len() <= SMALL {
        return Ok(Vec::new());
    }
    fn entries<const D: usize>(coordinates: &[f64], rows: &[u32]) -> Vec<Entry<D>> {
        let points = coordinates.chunks(coordinates.len() / rows.len());
        let padded =
            points.map(|point| std::array::from_fn(|i| point.get(i).copied().unwrap_or(0.0)));
        padded
            .zip(rows)
            .zip(0..=u32::MAX)
            .map(|((point, &row), position)| Entry { point, row, position })
            .collect()
    }
    let mut rng = ChaCha8Rng::seed_from_u64(options.seed);
    Ok(match options.structure {
        Structure::Tree => Vec::new(),
        Structure::Layers => layers::build(&entries(coordinates, rows), options.seed),
        Structure::Envelopes => {
            let mut builder = envelopes::Builder::new(engine.dimension == 2);
            builder.add(&entries(coordinates, rows), &mut rng);
            builder.into_sections()
        }
        Structure::Hybrid => {
            hybrid::build(tree[section::NODES], &entries(coordinates, rows), &mut rng)
        }
        Structure::Shallow => shallow::build(engine, &entries(coordinates, rows), options.seed)?,
    })
}

/// Gathers the points of a halfspace through a run's shortcut. False if that is left to the tree;
/// nothing has been gathered then.
pub(crate) fn search(view: &RunView<'_>, halfspace: &dyn Any, gather: &mut Gather) -> Result<bool> {
    if view.run.shortcut.is_absent() || !matches!(gather.verb, Verb::Report | Verb::Any) {
        return Ok(false);
    }
    let (shortcut, structure) = (Shortcut(view), view.blocks.snapshot.directory.options.structure);
    match (structure, halfspace.downcast_ref(), halfspace.downcast_ref()) {
        (Structure::Layers, Some(halfspace), _) => {
            layers::search(&mut Query { shortcut, halfspace, gather }).map(|()| true)
        }
        (Structure::Envelopes, _, Some(halfspace)) => envelopes::search(
            &mut Query { shortcut, halfspace, gather },
            envelopes::all_atlases(shortcut),
        ),
        (Structure::Hybrid, _, Some(halfspace)) => {
            hybrid::search(&mut Query { shortcut, halfspace, gather }).map(|()| true)
        }
        (Structure::Shallow, _, Some(halfspace)) => {
            shallow::search(&mut Query { shortcut, halfspace, gather })
        }
        _ => Ok(false),
    }
}

/// Checks that every entry is a true copy of a point of the tree.
pub(crate) fn verify(view: &RunView<'_>) -> Result<()> {
    fn check<const D: usize>(view: &RunView<'_>) -> Result<()> {
        let count = view
            .run
            .shortcut
            .sections
            .get(ENTRIES)
            .map_or(0, |bytes| bytes.len() / size_of::<Entry<D>>());
        Shortcut(view).entries::<D>(0..count)?.try_for_each(|entry| {
            let Entry { point, row, position } = entry?;
            let at = position as usize..position as usize + 1;
            let is_copy = view.rows(at.clone())? == [row] && point.starts_with(view.points(at)?);
            if is_copy { Ok(()) } else { Err(view.damaged("a copy of a point differs from it")) }
        })
    }
    match view.blocks.snapshot.directory.options.structure {
        _ if view.run.shortcut.is_absent() => Ok(()),
        Structure::Layers => check::<2>(view),
        _ => check::<3>(view),
    }
}

/// The first section of every shortcut.
const ENTRIES: usize = 0;

/// Reads a run's shortcut.
#[derive(Clone, Copy)]
pub(crate) struct Shortcut<'a>(pub(crate) &'a RunView<'a>);

impl<'a> Shortcut<'a> {
    fn slice<T: AnyBitPattern>(self, section: usize, items: ops::Range<usize>) -> Result<&'a [T]> {
        self.0.blocks.slice(&self.0.run.shortcut, section, items)
    }

    fn item<T: AnyBitPattern>(self, section: usize, at: usize) -> Result<&'a T> {
        self.0.blocks.item(&self.0.run.shortcut, section, at)
    }

    fn entries<const D: usize>(
        self,
        items: ops::Range<usize>,
    ) -> Result<impl Iterator<Item = Result<Entry<D>>> + 'a> {
        let size = size_of::<Entry<D>>();
        let bytes = self.0.blocks.bytes(&self.0.run.shortcut, ENTRIES, items, size)?;
        Ok(bytes.chunks_exact(size).map(move |bytes| {
            let (numbers, ids): (&[f64], &[u32]) =
                (cast_slice(&bytes[..8 * D]), cast_slice(&bytes[8 * D..]));
            let entry =
                Entry { point: std::array::from_fn(|i| numbers[i]), row: ids[0], position: ids[1] };
            let is_sound =
                (ids[1] as usize) < self.0.run.points && numbers.iter().all(|x| x.is_finite());
            if is_sound { Ok(entry) } else { Err(self.damaged()) }
        }))
    }

    #[cold]
    fn damaged(self) -> crate::Error {
        self.0.blocks.damaged(self.0.run.shortcut.offset, "a structure contradicts itself")
    }
}

/// One halfspace, put to one run.
struct Query<'a, const D: usize> {
    shortcut: Shortcut<'a>,
    halfspace: &'a Halfspace<D>,
    gather: &'a mut Gather,
}

impl<const D: usize> Query<'_, D> {
    fn is_over(&self) -> bool {
        self.gather.found_any
    }

    /// Reports those of some entries that are in the halfspace. Returns how many they are, with the
    /// removed.
    fn scan(&mut self, items: ops::Range<usize>) -> Result<usize> {
        let mut inside = 0;
        if !self.is_over() {
            for entry in self.shortcut.entries(items)? {
                inside += usize::from(self.offer(&entry?)?);
            }
        }
        Ok(inside)
    }

    /// Reports an entry if it is in the halfspace, and says whether it is.
    fn offer(&mut self, entry: &Entry<D>) -> Result<bool> {
        let is_inside = self.halfspace.contains(&entry.point);
        if is_inside && !self.shortcut.0.is_removed(entry.position as usize)? {
            self.gather.found_any |= self.gather.verb == Verb::Any;
            self.gather.rows.push(entry.row as usize);
        }
        Ok(is_inside)
    }
}
