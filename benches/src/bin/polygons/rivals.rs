//! A box tree finds candidates, and geo tests them.

use geo::indexed::IntervalTreeMultiPolygon;
use geo::{BoundingRect, Coord, Intersects, MultiPolygon};
use geo_index::kdtree::{KDTree, KDTreeBuilder, KDTreeIndex};
use geo_index::rtree::sort::HilbertSort;
use geo_index::rtree::{RTree, RTreeBuilder, RTreeIndex};
use slantwise_benches::data::DataSet;
use slantwise_benches::rivals::Bounds;
use slantwise_benches::rivals::rtree::PointTree;

/// geo's ways to test a point. Both include the boundary.
#[derive(Clone, Copy)]
pub(crate) enum Test {
    Indexed,
    Plain,
}

impl Test {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Indexed => "indexed",
            Self::Plain => "plain",
        }
    }
}

pub(crate) enum Finder<'a> {
    Rstar(&'a PointTree<2>),
    PackedRTree(RTree<f64>),
    PackedKdTree(KDTree<f64>),
}

impl<'a> Finder<'a> {
    pub(crate) fn all(data: &'a DataSet<2>) -> [Self; 3] {
        let len = data.points.len() as u32;
        let (mut r_tree, mut kd_tree) = (RTreeBuilder::new(len), KDTreeBuilder::new(len));
        for &[x, y] in &data.points {
            r_tree.add(x, y, x, y);
            kd_tree.add(x, y);
        }
        [
            Self::Rstar(data.rstar()),
            Self::PackedRTree(r_tree.finish::<HilbertSort>()),
            Self::PackedKdTree(kd_tree.finish()),
        ]
    }

    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::Rstar(_) => "rstar",
            Self::PackedRTree(_) => "geo-index R",
            Self::PackedKdTree(_) => "geo-index k-d",
        }
    }

    /// Each part has a box of its own, so that far islands do not widen the search, and is
    /// indexed only once a candidate turns up. The parts must not overlap.
    pub(crate) fn count(&self, points: &[[f64; 2]], parts: &[MultiPolygon], test: Test) -> usize {
        let mut count = 0;
        for part in parts {
            let Some(rect) = part.bounding_rect() else { continue };
            let bounds = Bounds { lower: rect.min().into(), upper: rect.max().into() };
            let mut indexed = None;
            self.visit(points, &bounds, |point| {
                count += usize::from(match test {
                    Test::Indexed => indexed
                        .get_or_insert_with(|| IntervalTreeMultiPolygon::new(part))
                        .intersects(&point),
                    Test::Plain => part.0[0].intersects(&point),
                });
            });
        }
        count
    }

    fn visit(&self, points: &[[f64; 2]], bounds: &Bounds<2>, mut visitor: impl FnMut(Coord)) {
        let Bounds { lower: [left, bottom], upper: [right, top] } = *bounds;
        let rows = match self {
            Self::Rstar(tree) => return tree.visit_box(bounds, |at| visitor((*at.geom()).into())),
            Self::PackedRTree(tree) => tree.search(left, bottom, right, top),
            Self::PackedKdTree(tree) => tree.range(left, bottom, right, top),
        };
        rows.into_iter().for_each(|row| visitor(points[row as usize].into()));
    }
}
