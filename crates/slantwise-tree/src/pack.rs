//! Packing a hierarchy into the flat layout.

use std::ops;

use slantwise_exact::affine_basis;
use slantwise_geometry::Enclosure;
use slantwise_geometry::probe::{FAN_OUT, InstructionSet, Offsets, low_bits};

use crate::fit::{self, Axes};
use crate::hierarchy::Group;
use crate::layout::{Lists, Node, Sparse};
use crate::{Error, Hierarchy, Tree, check_points, parallel};

impl<const D: usize> Tree<D> {
    /// A tree without nodes, which tests every point with the vector kernels. It takes no time to
    /// build, and `O(n)` a query.
    ///
    /// # Errors
    /// As for [`check_points`].
    pub fn scan(points: &[[f64; D]]) -> Result<Self, Error> {
        check_points(points)?;
        Ok(Self::bare(points.to_vec(), (0..points.len() as u32).collect()))
    }

    /// The tree with a builder's grouping, in `O(n)` time for each layer. The result depends on
    /// nothing but the arguments: not on threads, and not on the processor.
    ///
    /// # Errors
    /// As for [`check_points`], or the hierarchy's rows are not a permutation of the points'.
    pub fn from_hierarchy(points: &[[f64; D]], hierarchy: Hierarchy<D>) -> Result<Self, Error> {
        check_points(points)?;
        if !is_permutation(&hierarchy.rows, points.len()) {
            let cause = "its rows are not a permutation of the points";
            return Err(Error::Hierarchy { group: 0, cause });
        }
        let ordered = hierarchy.rows.iter().map(|&row| points[row as usize]).collect();
        Ok(pack(ordered, hierarchy))
    }

    fn bare(points: Vec<[f64; D]>, rows: Vec<u32>) -> Self {
        Self {
            points,
            rows,
            nodes: Vec::new(),
            offsets: Vec::new(),
            flats: Lists::default(),
            hulls: Lists::default(),
            instructions: InstructionSet::best(),
        }
    }
}

pub(crate) fn is_permutation(rows: &[u32], len: usize) -> bool {
    let mut seen = vec![false; len];
    let mut is_new =
        |row: u32| seen.get_mut(row as usize).is_some_and(|s| !std::mem::replace(s, true));
    rows.len() == len && rows.iter().all(|&row| is_new(row))
}

/// How the groups of a hierarchy become the lanes of nodes.
struct Plan {
    groups: Vec<Group>,
    /// For each group, the layers of nodes below the lanes that it is spread over.
    heights: Vec<usize>,
}

impl Plan {
    /// Works from the leaves up, so that the many nodes at the bottom are the full ones.
    fn new(mut groups: Vec<Group>) -> Self {
        let mut next = 0;
        while next < groups.len() {
            let children = groups[next].children.clone();
            if children.len() > FAN_OUT {
                let run = FAN_OUT.pow((children.len() - 1).ilog(FAN_OUT));
                groups[next].children = groups.len()..groups.len() + children.len().div_ceil(run);
                for first in children.clone().step_by(run) {
                    let end = children.end.min(first + run);
                    let positions = groups[first].positions.start..groups[end - 1].positions.end;
                    groups.push(Group { positions, children: first..end });
                }
            }
            next += 1;
        }
        let mut order = vec![0];
        for at in 0.. {
            let Some(&group) = order.get(at) else { break };
            order.extend(groups[group].children.clone());
        }
        let (mut heights, mut widths) = (vec![0; groups.len()], vec![1; groups.len()]);
        for &group in order.iter().rev() {
            let children = groups[group].children.clone();
            let Some(height) = children.clone().map(|child| heights[child]).max() else { continue };
            let lanes = |child: usize| if heights[child] == height { widths[child] } else { 1 };
            let width: usize = children.clone().map(lanes).sum();
            (heights[group], widths[group]) =
                if width <= FAN_OUT { (height, width) } else { (height + 1, children.len()) };
        }
        Self { groups, heights }
    }

    /// The groups in the lanes of the node that stands for a group.
    fn lanes(&self, group: usize) -> Vec<usize> {
        let (mut lanes, mut stack) = (Vec::with_capacity(FAN_OUT), vec![group]);
        while let Some(next) = stack.pop() {
            let children = self.groups[next].children.clone();
            if children.is_empty() || self.heights[next] != self.heights[group] {
                lanes.push(next);
            } else {
                stack.extend(children.rev());
            }
        }
        lanes
    }
}

/// What one lane needs, worked out in parallel.
struct Fitted<const D: usize> {
    group: usize,
    enclosure: Enclosure<D>,
    /// Empty unless the group is a leaf.
    offsets: Vec<[i16; D]>,
    /// Empty unless the points lie in a flat.
    flat: Vec<[f64; D]>,
}

/// Nodes are fitted this many at a time, which bounds the memory in flight.
const BATCH: usize = 256;

/// Packs points that are already in the hierarchy's order.
pub(crate) fn pack<const D: usize>(points: Vec<[f64; D]>, hierarchy: Hierarchy<D>) -> Tree<D> {
    let Hierarchy { rows, groups, simplices, axes, boxes } = hierarchy;
    let mut tree = Tree::bare(points, rows);
    if tree.is_empty() {
        return tree;
    }
    tree.offsets = vec![Offsets([[0; 32]; D]); tree.len().div_ceil(32) + 1];
    let plan = Plan::new(groups);
    // The group of each node, and the frame of that group's own enclosure.
    let mut queue: Vec<(usize, Option<Axes<D>>)> = vec![(0, None)];
    while tree.nodes.len() < queue.len() {
        let batch = tree.nodes.len()..queue.len().min(tree.nodes.len() + BATCH);
        let lanes: Vec<Vec<usize>> = batch.clone().map(|node| plan.lanes(queue[node].0)).collect();
        let jobs =
            batch.zip(&lanes).flat_map(|(node, lanes)| lanes.iter().map(move |&g| (node, g)));
        let mut fitted = parallel::map(jobs.collect(), |(node, group)| {
            let Group { positions, children } = &plan.groups[group];
            let points = &tree.points[positions.clone()];
            let enclosure = boxes.get(group).copied().unwrap_or_else(|| {
                let choose = || fit::choose_axes(points, queue[node].1.as_ref());
                fit::enclose(points, &axes.get(group).copied().unwrap_or_else(choose))
            });
            let (enclosure, offsets) = fit::certify(points, enclosure, children.is_empty());
            Fitted { group, enclosure, offsets, flat: flat_of(points) }
        })
        .into_iter();
        for lanes in &lanes {
            let mut node = Node {
                live: low_bits(lanes.len()) as u16,
                inner: Sparse { first: queue.len() as u32, lanes: 0 },
                flats: Sparse { first: tree.flats.len() as u32, lanes: 0 },
                hulls: Sparse { first: tree.hulls.len() as u32, lanes: 0 },
                ..Node::default()
            };
            for (lane, fitted) in fitted.by_ref().take(lanes.len()).enumerate() {
                let ops::Range { start, end } = plan.groups[fitted.group].positions;
                node.children.set(lane, &fitted.enclosure);
                node.bounds[lane] = start as u32;
                node.bounds[lane + 1..].fill(end as u32);
                for (position, offset) in (start..).zip(&fitted.offsets) {
                    for j in 0..D {
                        tree.offsets[position / 32].0[j][position % 32] = offset[j];
                    }
                }
                if fitted.offsets.is_empty() {
                    node.inner.lanes |= 1 << lane;
                    queue.push((fitted.group, Some(fitted.enclosure.axes)));
                }
                if !fitted.flat.is_empty() {
                    node.flats.lanes |= 1 << lane;
                    tree.flats.push(&fitted.flat);
                }
                if let Some(vertices) = simplices.get(&fitted.group) {
                    node.hulls.lanes |= 1 << lane;
                    tree.hulls.push(vertices);
                }
            }
            tree.nodes.push(node);
        }
    }
    tree.nodes.shrink_to_fit();
    tree.flats.shrink_to_fit();
    tree.hulls.shrink_to_fit();
    tree
}

/// A few of the points that span the flat of all: the two ends if they are collinear. None if they
/// span the whole space.
fn flat_of<const D: usize>(points: &[[f64; D]]) -> Vec<[f64; D]> {
    let basis = affine_basis(points).unwrap_or_default();
    match basis[..] {
        _ if basis.len() > D => Vec::new(),
        [a, b] => {
            let axis = (0..D).find(|&i| points[a][i] != points[b][i]).unwrap_or(0);
            let by_axis = |p: &&[f64; D], q: &&[f64; D]| p[axis].total_cmp(&q[axis]);
            let ends = [points.iter().min_by(by_axis), points.iter().max_by(by_axis)];
            ends.into_iter().flatten().copied().collect()
        }
        _ => basis.iter().map(|&at| points[at]).collect(),
    }
}
