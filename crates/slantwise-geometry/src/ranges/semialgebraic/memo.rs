//! The sketches that classifying a node leaves behind for its leaves.

use super::taylor::{Sketch, sketch_len};
use crate::probe::{Columns, FAN_OUT};

/// The sketches of some atoms on sixteen enclosures.
#[derive(Default)]
pub(super) struct Memo {
    /// The enclosures' centres, then their axes.
    columns: Vec<[f64; FAN_OUT]>,
    slack: Vec<f64>,
    /// In rising order.
    atoms: Vec<usize>,
    sketches: Vec<[f32; FAN_OUT]>,
}

impl Memo {
    pub(super) fn forget(&mut self) {
        self.atoms.clear();
        self.slack.clear();
    }

    /// Room for the next atom's sketch, which counts once it is [kept](Self::keep).
    #[inline]
    pub(super) fn blank(&mut self, dimension: usize) -> &mut Sketch {
        let (start, len) = (self.atoms.len() * sketch_len(dimension), sketch_len(dimension));
        if self.sketches.len() < start + len {
            self.sketches.resize(start + len, [0.0; FAN_OUT]);
        }
        &mut self.sketches[start..start + len]
    }

    #[inline]
    pub(super) fn keep(&mut self, atom: usize) {
        self.atoms.push(atom);
    }

    /// Records which enclosures the sketches are of.
    pub(super) fn label(&mut self, enclosures: Columns<'_>) {
        self.columns.clear();
        self.columns.extend_from_slice(enclosures.centre);
        self.columns.extend_from_slice(enclosures.axes);
        self.slack.extend_from_slice(enclosures.slack);
    }

    /// Whether the sketches in a lane are of this very enclosure.
    #[inline(always)]
    pub(super) fn describes(&self, enclosures: Columns<'_>, lane: usize) -> bool {
        let Columns { centre, axes, slack } = enclosures;
        if self.slack.len() != slack.len() || self.columns.len() != centre.len() + axes.len() {
            return false;
        }
        let (lane, mut difference) = (lane % FAN_OUT, 0);
        for (ours, theirs) in self.columns.iter().zip(centre) {
            difference |= ours[lane].to_bits() ^ theirs[lane].to_bits();
        }
        for (ours, theirs) in self.columns[centre.len()..].iter().zip(axes) {
            difference |= ours[lane].to_bits() ^ theirs[lane].to_bits();
        }
        for (ours, theirs) in self.slack.iter().zip(slack) {
            difference |= ours.to_bits() ^ theirs.to_bits();
        }
        difference == 0
    }

    #[inline]
    pub(super) fn sketch(&self, atom: usize, dimension: usize) -> Option<&Sketch> {
        let at = self.atoms.binary_search(&atom).ok()?;
        self.sketches.get(at * sketch_len(dimension)..)
    }
}
