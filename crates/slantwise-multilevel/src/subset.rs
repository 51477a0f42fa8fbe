//! What a search finds, and what it costs.

use std::ops::AddAssign;

use slantwise_geometry::probe::bits;

/// The work that one query took.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cost {
    /// The nodes whose children, up to sixteen, were classified.
    pub nodes_visited: usize,
    /// The leaves whose rows were tested by a vector kernel.
    pub leaves_crossed: usize,
    /// The rows that were tested one at a time.
    pub rows_tested: usize,
}

impl AddAssign for Cost {
    fn add_assign(&mut self, other: Self) {
        self.nodes_visited += other.nodes_visited;
        self.leaves_crossed += other.leaves_crossed;
        self.rows_tested += other.rows_tested;
    }
}

/// One of the disjoint parts that the rows of an answer are found in. It is never empty.
#[derive(Clone, Copy, Debug)]
pub struct Subset<'a> {
    pub(crate) rows: &'a [u32],
    pub(crate) part: Part,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Part {
    /// All rows: those of this cell of this grouping.
    Cell(usize, usize),
    Masked(u64),
}

impl<'a> Subset<'a> {
    /// The number of rows, in constant time.
    #[inline]
    pub fn size(&self) -> usize {
        match self.part {
            Part::Cell(..) => self.rows.len(),
            Part::Masked(mask) => mask.count_ones() as usize,
        }
    }

    /// The rows.
    #[inline]
    pub fn rows(&self) -> impl Iterator<Item = usize> + use<'a> {
        let (rows, (whole, mask)) = (
            self.rows,
            match self.part {
                Part::Cell(..) => (self.rows, 0),
                Part::Masked(mask) => (&[][..], mask),
            },
        );
        whole.iter().chain(bits(mask).map(move |i| &rows[i])).map(|&row| row as usize)
    }

    /// The row at a place in [`rows`](Self::rows), in constant time.
    pub fn row(&self, place: usize) -> Option<usize> {
        let at = match self.part {
            Part::Cell(..) => place,
            Part::Masked(mask) => bits(mask).nth(place)?,
        };
        self.rows.get(at).map(|&row| row as usize)
    }

    pub(crate) fn cell(&self) -> Option<(usize, usize)> {
        match self.part {
            Part::Cell(grouping, cell) => Some((grouping, cell)),
            Part::Masked(_) => None,
        }
    }
}
