//! One run of a mapped file.

use std::array::from_fn;
use std::ops;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use bytemuck::{AnyBitPattern, cast_slice, from_bytes};
use slantwise_geometry::probe::{FAN_OUT, bits};
use slantwise_tree::stored::ARRAYS;

use super::Blocks;
use crate::Error;
use crate::error::Result;
use crate::format::{Links, MarksLayout, NodeLayout, Run, Slot, Table, section};
use crate::records::Records;

#[derive(Clone, Copy)]
pub(crate) struct RunView<'a> {
    pub(crate) blocks: Blocks<'a>,
    pub(crate) run: &'a Run,
    pub(crate) dimension: usize,
    pub(crate) marks: MarksLayout,
    admitted: &'a [AtomicU32],
}

impl<'a> RunView<'a> {
    #[inline]
    pub(super) fn new(blocks: Blocks<'a>, index: usize) -> Self {
        let directory = &blocks.snapshot.directory;
        let (run, dimension) = (&directory.runs[index], directory.dimension);
        let admitted = blocks.snapshot.admitted[index]
            .get_or_init(|| (0..run.nodes(dimension)).map(|_| AtomicU32::new(0)).collect());
        Self { blocks, run, dimension, marks: run.marks_layout(dimension), admitted }
    }

    #[cold]
    pub(crate) fn damaged(&self, cause: &'static str) -> Error {
        self.blocks.damaged(self.run.tree.offset, cause)
    }

    /// The tree's arrays, unchecked: for a search that asks before it reads.
    #[inline]
    pub(crate) fn arrays(&self) -> [&'a [u8]; ARRAYS] {
        from_fn(|array| self.raw(array))
    }

    #[inline]
    pub(crate) fn raw(&self, section: usize) -> &'a [u8] {
        let bytes = &self.run.tree.sections[section];
        self.blocks.snapshot.raw(self.run.tree.offset + bytes.start, bytes.len())
    }

    /// The links of a node that has been checked.
    #[inline]
    pub(crate) fn links(&self, node: usize) -> &'a Links {
        let layout = NodeLayout(self.dimension);
        let at = node * layout.size() + layout.links_offset();
        from_bytes(&self.raw(section::NODES)[at..][..size_of::<Links>()])
    }

    /// Checks a node, which must divide these positions.
    pub(crate) fn node(&self, node: usize, positions: ops::Range<usize>) -> Result<&'a Links> {
        let size = NodeLayout(self.dimension).size();
        self.blocks.bytes(&self.run.tree, section::NODES, node..node.wrapping_add(1), size)?;
        let links = Some(self.links(node)).filter(|links| links.is_sound(node, &positions));
        links.ok_or_else(|| self.damaged("a node does not divide its points"))
    }

    #[inline]
    pub(crate) fn root(&self) -> Result<&'a Links> {
        if self.blocks.trace.is_none() && self.admitted[0].load(Relaxed) != 0 {
            return Ok(self.links(0));
        }
        self.node(0, 0..self.run.points)
    }

    /// Checks what a search reads when it enters these lanes of a checked node.
    #[inline]
    pub(crate) fn admit(&self, node: usize, lanes: u16) -> Result<()> {
        self.once(node, lanes.into(), Self::check_below)
    }

    /// Checks the flats and simplices of these lanes of a checked node.
    pub(crate) fn admit_outlines(&self, node: usize, lanes: u16) -> Result<()> {
        self.once(node, u32::from(lanes) << FAN_OUT, |view, links, bit| {
            view.check_list(links.flats, section::FLATS, bit - FAN_OUT)?;
            view.check_list(links.hulls, section::HULLS, bit - FAN_OUT)
        })
    }

    #[inline]
    fn once(
        &self,
        node: usize,
        wanted: u32,
        check: fn(&Self, &Links, usize) -> Result<()>,
    ) -> Result<()> {
        let known = if self.blocks.trace.is_none() { self.admitted[node].load(Relaxed) } else { 0 };
        if wanted & !known != 0 {
            bits(wanted & !known).try_for_each(|bit| check(self, self.links(node), bit))?;
            self.admitted[node].fetch_or(wanted, Relaxed);
        }
        Ok(())
    }

    fn check_below(&self, links: &Links, lane: usize) -> Result<()> {
        let positions = links.positions(lane);
        if let Some(below) = links.inner.get(lane) {
            return self.node(below, positions).map(drop);
        }
        // The kernels read groups of offsets in pairs.
        let first = positions.start / 32;
        let groups = first..first + 2 * (positions.end - 32 * first).div_ceil(64);
        self.blocks.bytes(&self.run.tree, section::OFFSETS, groups, 64 * self.dimension)?;
        self.points(positions).map(drop)
    }

    fn check_list(&self, table: Table, ends: usize, lane: usize) -> Result<()> {
        let Some(entry) = table.get(lane) else { return Ok(()) };
        let end_of = |entry| self.blocks.item::<u64>(&self.run.tree, ends, entry);
        let start = if entry == 0 { 0 } else { *end_of(entry - 1)? };
        let [start, end] = [start, *end_of(entry)?].map(|at| at.try_into().unwrap_or(usize::MAX));
        if !(1..=self.dimension + 1).contains(&end.wrapping_sub(start)) {
            return Err(self.damaged("a flat or a simplex has the wrong number of points"));
        }
        self.coordinates(ends + 1, start..end).map(drop)
    }

    fn coordinates(&self, section: usize, points: ops::Range<usize>) -> Result<&'a [f64]> {
        let bytes = self.blocks.bytes(&self.run.tree, section, points, 8 * self.dimension)?;
        let numbers: &[f64] = cast_slice(bytes);
        if numbers.iter().fold(true, |all, number| all & number.is_finite()) {
            return Ok(numbers);
        }
        Err(self.damaged("a coordinate is not finite"))
    }

    pub(crate) fn points(&self, positions: ops::Range<usize>) -> Result<&'a [f64]> {
        self.coordinates(section::POINTS, positions)
    }

    #[inline]
    pub(crate) fn rows(&self, positions: ops::Range<usize>) -> Result<&'a [u32]> {
        self.blocks.slice(&self.run.tree, section::ROWS, positions)
    }

    #[inline]
    pub(crate) fn weights(&self, positions: ops::Range<usize>) -> Result<&'a [u8]> {
        self.blocks.bytes(&self.run.tree, section::WEIGHTS, positions, self.run.encoding.width())
    }

    /// A page of marks, unless no removal has changed it.
    #[inline]
    pub(crate) fn page(&self, page: usize) -> Result<Option<&'a [u8]>> {
        if self.run.removed == 0 {
            return Ok(None);
        }
        self.blocks.page(self.blocks.item(&self.run.marks, 0, page)?)
    }

    #[inline]
    fn mark<T: AnyBitPattern>(&self, (page, at): Slot) -> Result<Option<&'a T>> {
        Ok(self.page(page)?.map(|page| from_bytes(&page[at..][..size_of::<T>()])))
    }

    /// Which of the 64 positions from `64 * word` are removed.
    #[inline]
    pub(crate) fn removed_word(&self, word: usize) -> Result<u64> {
        Ok(self.mark(self.marks.word(word))?.copied().unwrap_or(0))
    }

    #[inline]
    pub(crate) fn is_removed(&self, position: usize) -> Result<bool> {
        Ok(self.removed_word(position / 64)? >> (position % 64) & 1 != 0)
    }

    /// How many points are removed below each lane of a node.
    #[inline]
    pub(crate) fn removed_counts(&self, node: usize) -> Result<&'a [u32; FAN_OUT]> {
        Ok(self.mark(self.marks.counts(node))?.unwrap_or(&[0; FAN_OUT]))
    }

    /// The total weight of a cell, `16 * node + lane`, with that of its removed points.
    #[inline]
    pub(crate) fn total(&self, cell: usize) -> Result<&'a [u64]> {
        let words = self.run.window.words;
        self.blocks.slice(&self.run.tree, section::TOTALS, cell * words..(cell + 1) * words)
    }

    /// The total weight of a cell's removed points; no words stand for zero.
    #[inline]
    pub(crate) fn removed_total(&self, cell: usize) -> Result<&'a [u64]> {
        let ((page, at), words) = (self.marks.total(cell), self.run.window.words);
        Ok(self.page(page)?.map_or(&[], |page| cast_slice(&page[at..][..8 * words])))
    }

    /// Passes on the records that are neither removed nor at these sorted positions, a few at a time.
    pub(crate) fn for_each_live(
        &self,
        except: &[usize],
        take: &mut dyn FnMut(&Records) -> Result<()>,
    ) -> Result<()> {
        const STEP: usize = 512;
        for start in (0..self.run.points).step_by(STEP) {
            let positions = start..self.run.points.min(start + STEP);
            let records = Records {
                dimension: self.dimension,
                coordinates: self.points(positions.clone())?.to_vec(),
                rows: self.rows(positions.clone())?.to_vec(),
                weights: self.run.encoding.decode(self.weights(positions.clone())?),
            };
            if !records.rows.iter().all(|&row| self.run.rows.contains(&(row as usize))) {
                return Err(self.damaged("a row lies outside its run's"));
            }
            let mut live = Vec::with_capacity(STEP);
            for position in positions {
                if !self.is_removed(position)? && except.binary_search(&position).is_err() {
                    live.push(position - start);
                }
            }
            take(&records.pick(&live))?;
        }
        Ok(())
    }
}
