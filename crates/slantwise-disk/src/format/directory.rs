//! The table of contents of one committed state.

use std::ops;

use slantwise_geometry::MAX_DIMENSION;
use slantwise_geometry::probe::FAN_OUT;
use slantwise_tree::MAX_POINTS;

use super::{ALIGNMENT, BLOCK_SIZE, BODY, MarksLayout, NodeLayout, PageEntry, section};
use crate::total::{Encoding, Window};
use crate::{FileOptions, Structure};

/// Sections that were written together, followed by a checksum for each of their blocks.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Extent {
    /// A multiple of the block size; 0 for an extent that is absent.
    pub(crate) offset: usize,
    /// Where the checksums start, from `offset`.
    pub(crate) length: usize,
    /// From `offset`.
    pub(crate) sections: Vec<ops::Range<usize>>,
}

impl Extent {
    pub(crate) fn is_absent(&self) -> bool {
        self.offset == 0
    }

    /// The bytes that it takes in the file, with its checksums, in whole blocks.
    pub(crate) fn footprint(&self) -> usize {
        (self.length + 4 * self.length.div_ceil(BLOCK_SIZE)).next_multiple_of(BLOCK_SIZE)
    }
}

/// One static tree, and what has been removed from it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Run {
    /// Runs that one build made share a group, and are merged together.
    pub(crate) group: u64,
    /// With those that are removed.
    pub(crate) points: usize,
    pub(crate) removed: usize,
    /// All its rows are among these.
    pub(crate) rows: ops::Range<usize>,
    pub(crate) encoding: Encoding,
    pub(crate) window: Window,
    /// The pages that `marks` points to.
    pub(crate) pages: usize,
    pub(crate) tree: Extent,
    /// One section of page entries; absent while nothing is removed.
    pub(crate) marks: Extent,
    /// The file's structure for halfspaces; absent where the tree serves.
    pub(crate) shortcut: Extent,
}

impl Run {
    pub(crate) fn live(&self) -> usize {
        self.points - self.removed
    }

    pub(crate) fn nodes(&self, dimension: usize) -> usize {
        self.tree.sections[section::NODES].len() / NodeLayout(dimension).size()
    }

    pub(crate) fn marks_layout(&self, dimension: usize) -> MarksLayout {
        MarksLayout::new(self.points, self.nodes(dimension), self.window.words)
    }

    pub(crate) fn footprint(&self) -> usize {
        let extents = [&self.tree, &self.marks, &self.shortcut];
        extents.iter().map(|extent| extent.footprint()).sum::<usize>() + self.pages * BLOCK_SIZE
    }

    /// Whether the sections have the sizes that the counts call for.
    fn is_consistent(&self, dimension: usize) -> bool {
        if self.tree.sections.len() != section::COUNT || self.removed >= self.points {
            return false;
        }
        let size = |section: usize| self.tree.sections[section].len() as u64;
        let (points, nodes) = (self.points as u64, self.nodes(dimension) as u64);
        let totals = FAN_OUT * 8 * self.window.words;
        let (point, pages) = (8 * dimension as u64, self.marks_layout(dimension).pages);
        let has_marks = matches!(&self.marks.sections[..], [table] if table.len() == pages * size_of::<PageEntry>());
        self.points <= self.rows.len()
            && nodes > 0
            && size(section::NODES) == nodes * NodeLayout(dimension).size() as u64
            && size(section::OFFSETS) == (points.div_ceil(32) + 1) * 8 * point
            && size(section::POINTS) == points * point
            && size(section::ROWS) == 4 * points
            && [section::FLATS, section::HULLS]
                .iter()
                .all(|&ends| size(ends) % 8 == 0 && size(ends + 1) % point == 0)
            && [0, 4 * points].contains(&size(section::ORDER))
            && size(section::WEIGHTS) == points * self.encoding.width() as u64
            && size(section::TOTALS) == nodes * totals as u64
            && self.pages <= pages
            && if self.removed > 0 { has_marks } else { self.marks.is_absent() }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Directory {
    pub(crate) dimension: usize,
    pub(crate) options: FileOptions,
    /// Whether a float was ever given as a weight.
    pub(crate) has_floats: bool,
    pub(crate) next_row: usize,
    /// From the oldest group to the newest.
    pub(crate) runs: Vec<Run>,
}

impl Directory {
    pub(crate) fn live(&self) -> usize {
        self.runs.iter().map(Run::live).sum()
    }

    pub(crate) fn encode(&self) -> Vec<u8> {
        let mut out = Encoder(Vec::new());
        let FileOptions { structure, columns, weight, seed, memory } = &self.options;
        let weights = usize::from(weight.is_some()) + usize::from(self.has_floats);
        out.sizes(&[self.dimension, *structure as usize, weights, self.next_row]);
        out.word(*seed);
        out.sizes(&[memory.unwrap_or(0), columns.len(), self.runs.len()]);
        for name in columns.iter().chain(weight) {
            out.sizes(&[name.len()]);
            out.0.extend_from_slice(name.as_bytes());
            out.0.resize(out.0.len().next_multiple_of(8), 0);
        }
        for run in &self.runs {
            out.word(run.group);
            out.sizes(&[run.points, run.removed, run.rows.start, run.rows.end]);
            out.sizes(&[run.encoding as usize, run.window.first, run.window.words, run.pages]);
            for extent in [&run.tree, &run.marks, &run.shortcut] {
                out.sizes(&[extent.offset, extent.length, extent.sections.len()]);
                extent.sections.iter().for_each(|at| out.sizes(&[at.start, at.len()]));
            }
        }
        out.0
    }

    /// `None` unless it is consistent, and points only at the first `length` bytes of the file.
    pub(crate) fn decode(bytes: &[u8], length: usize) -> Option<Self> {
        let mut input = Decoder(bytes);
        let dimension = input.size(MAX_DIMENSION).filter(|&dimension| dimension > 0)?;
        let structure = Structure::ALL[input.size(Structure::ALL.len() - 1)?];
        let (weights, next_row, seed) = (input.size(2)?, input.size(MAX_POINTS)?, input.word()?);
        let memory = Some(input.word()?).filter(|&bytes| bytes > 0);
        let memory = memory.map(|bytes| usize::try_from(bytes).unwrap_or(usize::MAX));
        let (columns, runs) = (input.size(dimension)?, input.size(bytes.len())?);
        let columns = (0..columns).map(|_| input.name()).collect::<Option<_>>()?;
        let weight = if weights > 0 { Some(input.name()?) } else { None };
        let options = FileOptions { structure, columns, weight, seed, memory };
        options.check(dimension).ok()?;
        let read_run = |_| {
            let run = Run {
                group: input.word()?,
                points: input.size(next_row)?,
                removed: input.size(next_row)?,
                rows: input.size(next_row)?..input.size(next_row)?,
                encoding: Encoding::ALL[input.size(Encoding::ALL.len() - 1)?],
                window: Window { first: input.size(64)?, words: input.size(64)? },
                pages: input.size(length / BLOCK_SIZE)?,
                tree: input.extent(length)?,
                marks: input.extent(length)?,
                shortcut: input.extent(length)?,
            };
            let suits = match run.encoding {
                Encoding::None => weights == 0,
                Encoding::Narrow | Encoding::Wide => weights > 0,
                Encoding::Float => weights == 2,
            };
            (suits && run.window.suits(run.encoding) && run.is_consistent(dimension)).then_some(run)
        };
        let runs = (0..runs).map(read_run).collect::<Option<_>>()?;
        let directory = Self { dimension, options, has_floats: weights == 2, next_row, runs };
        input.0.is_empty().then_some(directory)
    }
}

struct Encoder(Vec<u8>);

impl Encoder {
    fn word(&mut self, word: u64) {
        self.0.extend(word.to_le_bytes());
    }

    fn sizes(&mut self, sizes: &[usize]) {
        sizes.iter().for_each(|&size| self.word(size as u64));
    }
}

struct Decoder<'a>(&'a [u8]);

impl Decoder<'_> {
    fn word(&mut self) -> Option<u64> {
        self.0.split_off(..8)?.first_chunk().map(|&word| u64::from_le_bytes(word))
    }

    fn size(&mut self, most: usize) -> Option<usize> {
        usize::try_from(self.word()?).ok().filter(|&size| size <= most)
    }

    fn name(&mut self) -> Option<String> {
        let length = self.size(self.0.len())?;
        String::from_utf8(self.0.split_off(..length.next_multiple_of(8))?[..length].to_vec()).ok()
    }

    fn extent(&mut self, end: usize) -> Option<Extent> {
        let offset = self.size(end)?;
        let (length, count) = (self.size(end - offset)?, self.size(self.0.len())?);
        let read_section = |_| {
            let start = self.size(length).filter(|start| start.is_multiple_of(ALIGNMENT))?;
            Some(start..start + self.size(length - start)?)
        };
        let sections = (0..count).map(read_section).collect::<Option<_>>()?;
        let extent = Extent { offset, length, sections };
        let is_placed = offset >= BODY
            && offset.is_multiple_of(BLOCK_SIZE)
            && length.is_multiple_of(ALIGNMENT)
            && extent.footprint() <= end - offset;
        (is_placed || extent == Extent::default()).then_some(extent)
    }
}
