//! Searches in a tree whose cells enclose whole segments.

use std::ops::ControlFlow;

use slantwise_geometry::probe::{Children, Kernel, Simd, bits};
use slantwise_multilevel::Cost;
use slantwise_tree::enclose;
use smallvec::{SmallVec, smallvec};

use super::SegmentQuery;
use super::beam::Beam;
use super::hull::Hull;
use super::query::Earliest;
use crate::bounding::{Arrangement, BoundingTree, Branch, Group};
use crate::plane::{Point, Segment};

/// A slanted box for each cell, and for some the convex hull as a second test.
#[derive(Clone, Debug, PartialEq)]
#[repr(C)]
pub(super) struct Volumes {
    boxes: Children<2>,
    /// By lane, or empty.
    hulls: Box<[Option<Hull>]>,
}

impl Volumes {
    fn new(groups: &[Group], ends: &[Point], each: usize) -> Self {
        let ends = |group: &Group| &ends[each * group.positions.start..each * group.positions.end];
        let mut boxes = Children::default();
        for (lane, group) in groups.iter().enumerate() {
            boxes.set(lane, &enclose(ends(group), None));
        }
        let lanes = groups.iter().rposition(|group| group.has_hull).map_or(0, |last| last + 1);
        let hull = |group: &Group| group.has_hull.then(|| Hull::new(ends(group)));
        Self { boxes, hulls: groups[..lanes].iter().map(hull).collect() }
    }

    #[inline(always)]
    fn hull(&self, lane: usize) -> Option<&Hull> {
        self.hulls.get(lane)?.as_ref()
    }
}

#[derive(Clone, Debug)]
pub(super) struct Bounded(pub(super) BoundingTree<Volumes>);

pub(super) type RowSink<'a> = &'a mut dyn FnMut(usize) -> ControlFlow<()>;

impl Bounded {
    pub(super) fn new(segments: &[Segment], arrangement: Arrangement) -> Self {
        Self(BoundingTree::new(segments.as_flattened(), 2, arrangement, Volumes::new))
    }

    pub(super) fn search(&self, query: &SegmentQuery, sink: RowSink<'_>) -> Cost {
        self.0.instructions.run(Meeting { tree: &self.0, query, sink })
    }

    pub(super) fn shoot(&self, earliest: &mut Earliest<'_>) -> Cost {
        self.0.instructions.run(Shooting { tree: &self.0, earliest })
    }

    pub(super) fn bytes(&self) -> usize {
        let hulls = self.0.nodes.iter().flat_map(|node| &node.volumes.hulls);
        let bytes = |hull: &Option<Hull>| hull.as_ref().map_or(size_of_val(hull), Hull::bytes);
        self.0.bytes() + hulls.map(bytes).sum::<usize>()
    }
}

/// Depth first, so that a search for any hit ends in the first cell that surely has one.
struct Meeting<'a, 's> {
    tree: &'a BoundingTree<Volumes>,
    query: &'a SegmentQuery,
    sink: RowSink<'s>,
}

impl Kernel for Meeting<'_, '_> {
    type Output = Cost;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Cost {
        let (Self { tree, query, sink }, mut cost) = (self, Cost::default());
        let line = query.carrier();
        let beam = Beam::new(simd, &line);
        let mut stack: SmallVec<[Branch; 64]> = smallvec![Branch::Node(0)];
        while let Some(branch) = stack.pop() {
            match branch {
                Branch::Node(node) => {
                    cost.nodes_visited += 1;
                    let node = &tree.nodes[node as usize];
                    let boxes = &node.volumes.boxes;
                    let met = if query.is_line {
                        beam.crossed(boxes)
                    } else {
                        beam.entered(boxes, 1.0).0
                    };
                    for lane in bits(met & node.live) {
                        if node.volumes.hull(lane).is_none_or(|hull| hull.meets(&line)) {
                            tree.fetch(node.branch(lane));
                            stack.push(node.branch(lane));
                        }
                    }
                }
                Branch::Leaf { start, len } => {
                    cost.leaves_crossed += 1;
                    let leaf = tree.leaf(start, len);
                    for lane in bits(beam.straddling(&leaf)) {
                        cost.rows_tested += 1;
                        if query.meets(&[leaf.vertex(lane, 0), leaf.vertex(lane, 1)])
                            && sink(leaf.rows[lane] as usize).is_break()
                        {
                            return cost;
                        }
                    }
                }
            }
        }
        cost
    }
}

/// Depth first, and among siblings from the front to the back.
struct Shooting<'a, 'r> {
    tree: &'a BoundingTree<Volumes>,
    earliest: &'a mut Earliest<'r>,
}

impl Kernel for Shooting<'_, '_> {
    type Output = Cost;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Cost {
        let (Self { tree, earliest }, mut cost) = (self, Cost::default());
        let beam = Beam::new(simd, &earliest.ray.carrier());
        let mut stack: SmallVec<[(f64, Branch); 64]> = smallvec![(0.0, Branch::Node(0))];
        while let Some((entry, branch)) = stack.pop() {
            match branch {
                _ if entry > earliest.limit() => {}
                Branch::Node(node) => {
                    cost.nodes_visited += 1;
                    let (node, siblings) = (&tree.nodes[node as usize], stack.len());
                    let (met, entries) = beam.entered(&node.volumes.boxes, earliest.limit());
                    for lane in bits(met & node.live) {
                        let by_hull = node.volumes.hull(lane).map(|hull| hull.entry(earliest.ray));
                        if let Some(entry) = by_hull.unwrap_or(Some(0.0)) {
                            stack.push((entry.max(entries[lane]), node.branch(lane)));
                        }
                    }
                    let siblings = &mut stack[siblings..];
                    siblings.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
                    for &(_, branch) in siblings.iter().rev().take(2) {
                        tree.fetch(branch);
                    }
                }
                Branch::Leaf { start, len } => {
                    cost.leaves_crossed += 1;
                    let leaf = tree.leaf(start, len);
                    for lane in bits(beam.straddling(&leaf)) {
                        cost.rows_tested += 1;
                        let segment = [leaf.vertex(lane, 0), leaf.vertex(lane, 1)];
                        earliest.offer(leaf.rows[lane] as usize, &segment);
                    }
                }
            }
        }
        cost
    }
}
