//! A static R-tree in blocks of 4 KiB, packed by sort-tile-recursive, that counts the blocks it reads.

use slantwise::disk::BLOCK_SIZE;
use slantwise::{Halfspace, Range};

/// A point and a 32-bit row.
const LEAF_CAPACITY: usize = BLOCK_SIZE / 20;

/// A box and a 32-bit link.
const NODE_CAPACITY: usize = BLOCK_SIZE / 36;

/// A point, or a block with its box.
pub(crate) struct Packed {
    corners: [[f64; 2]; 2],
    children: Vec<Packed>,
}

impl Packed {
    pub(crate) fn new(points: &[[f64; 2]]) -> Self {
        let items = points.iter().map(|&point| Self { corners: [point; 2], children: Vec::new() });
        let mut layer = tile(items.collect(), LEAF_CAPACITY);
        while layer.len() > 1 {
            layer = tile(layer, NODE_CAPACITY);
        }
        layer.remove(0)
    }

    /// The points found, and the blocks read to report them.
    pub(crate) fn report(&self, range: &Halfspace<2>) -> (usize, usize) {
        let [low, high] = self.corners;
        if ![low, high, [low[0], high[1]], [high[0], low[1]]]
            .iter()
            .any(|corner| range.contains(corner))
        {
            return (0, 0);
        }
        let own = if self.children.is_empty() { (1, 0) } else { (0, 1) };
        self.children
            .iter()
            .map(|child| child.report(range))
            .fold(own, |a, b| (a.0 + b.0, a.1 + b.1))
    }
}

fn tile(mut items: Vec<Packed>, capacity: usize) -> Vec<Packed> {
    let by_axis = |i: usize| {
        move |a: &Packed, b: &Packed| {
            (a.corners[0][i] + a.corners[1][i]).total_cmp(&(b.corners[0][i] + b.corners[1][i]))
        }
    };
    let slice = capacity * (items.len().div_ceil(capacity) as f64).sqrt().ceil() as usize;
    items.sort_by(by_axis(0));
    items.chunks_mut(slice).for_each(|slice| slice.sort_by(by_axis(1)));
    let (count, mut items) = (items.len().div_ceil(capacity), items.into_iter());
    let block = |_| {
        let children: Vec<Packed> = items.by_ref().take(capacity).collect();
        let end = |side: usize, pick: fn(f64, f64) -> f64| {
            [0, 1]
                .map(|i| children.iter().map(|child| child.corners[side][i]).reduce(pick).unwrap())
        };
        Packed { corners: [end(0, f64::min), end(1, f64::max)], children }
    };
    (0..count).map(block).collect()
}
