//! rstar over points.

use std::ops::ControlFlow;

use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree, SelectionFunction};

use super::{Bounds, Region};

/// A point and its position in the input.
pub type Entry<const D: usize> = GeomWithData<[f64; D], u32>;

/// A bulk-loaded R*-tree.
#[derive(Clone, Debug)]
pub struct PointTree<const D: usize>(pub RTree<Entry<D>>);

impl<const D: usize> PointTree<D> {
    /// Copies the points and bulk loads them.
    pub fn new(points: &[[f64; D]]) -> Self {
        let entries = points.iter().enumerate().map(|(row, &point)| Entry::new(point, row as u32));
        Self(RTree::bulk_load(entries.collect()))
    }

    /// The number of points in a region, through a selection function.
    pub fn count(&self, region: &impl Region<D>) -> usize {
        self.0.locate_with_selection_function(Selecting(region)).count()
    }

    /// The rows of the points in a region, through a selection function.
    pub fn report(&self, region: &impl Region<D>) -> Vec<usize> {
        let entries = self.0.locate_with_selection_function(Selecting(region));
        entries.map(|entry| entry.data as usize).collect()
    }

    /// Shows a visitor the points in a box, through rstar's internal iteration, its fastest way.
    #[inline]
    pub fn visit_box(&self, bounds: &Bounds<D>, mut visitor: impl FnMut(&Entry<D>)) {
        let envelope = AABB::from_corners(bounds.lower, bounds.upper);
        let _: ControlFlow<()> = self.0.locate_in_envelope_int(envelope, |entry| {
            visitor(entry);
            ControlFlow::Continue(())
        });
    }
}

struct Selecting<'a, R>(&'a R);

impl<R: Region<D>, const D: usize> SelectionFunction<Entry<D>> for Selecting<'_, R> {
    #[inline]
    fn should_unpack_parent(&self, envelope: &AABB<[f64; D]>) -> bool {
        self.0.meets(&Bounds { lower: envelope.lower(), upper: envelope.upper() })
    }

    #[inline]
    fn should_unpack_leaf(&self, entry: &Entry<D>) -> bool {
        self.0.contains(entry.geom())
    }
}
