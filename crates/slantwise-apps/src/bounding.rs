//! A tree whose cells enclose whole shapes, with the coordinates of each leaf in columns.

use std::array::from_fn;
use std::ops;

use slantwise_geometry::probe::{FAN_OUT, InstructionSet, Lanes, Simd, low_bits, prefetch};
use slantwise_multilevel::{Error, Partitioner};
use slantwise_tree::{Cell, parallel};

use crate::dual::dominant;

/// A run of positions, and the at most sixteen runs that it is divided into. One that is not
/// divided has at most sixteen positions.
pub(crate) struct Group {
    pub(crate) positions: ops::Range<usize>,
    pub(crate) children: Vec<Group>,
    /// Whether the layout keeps the group's convex hull.
    pub(crate) has_hull: bool,
}

impl Group {
    /// Full leaves and full nodes over these positions, in their order.
    pub(crate) fn runs(positions: ops::Range<usize>) -> Self {
        let leaf = |start| Self {
            positions: start..positions.end.min(start + FAN_OUT),
            children: Vec::new(),
            has_hull: false,
        };
        Self::join(positions.clone().step_by(FAN_OUT).map(leaf).collect())
    }

    /// The one group over any number of consecutive groups.
    pub(crate) fn join(mut groups: Vec<Self>) -> Self {
        groups.retain(|group| !group.positions.is_empty());
        while groups.len() > 1 {
            let mut rest = std::mem::take(&mut groups).into_iter();
            while let Some(first) = rest.next() {
                let start = first.positions.start;
                let mut children = vec![first];
                children.extend(rest.by_ref().take(FAN_OUT - 1));
                let positions = start..children[children.len() - 1].positions.end;
                match children.len() {
                    1 => groups.append(&mut children),
                    _ => groups.push(Self { positions, children, has_hull: false }),
                }
            }
        }
        groups.pop().unwrap_or(Self { positions: 0..0, children: Vec::new(), has_hull: false })
    }

    fn of_cell<const D: usize>(cell: Cell<'_, D>) -> Self {
        if cell.is_leaf() || cell.positions().len() <= FAN_OUT {
            return Self::runs(cell.positions());
        }
        Self::join(cell.children().map(Self::of_cell).collect())
    }
}

/// Shapes in the order of a layout, and how they are grouped.
pub(crate) struct Arrangement {
    pub(crate) rows: Vec<u32>,
    pub(crate) root: Group,
    pub(crate) instructions: InstructionSet,
}

impl Arrangement {
    /// Groups shapes of `each` vertices as the partitioner groups their centres.
    pub(crate) fn by_centres<const D: usize>(
        vertices: &[[f64; D]],
        each: usize,
        partitioner: &Partitioner<'_, D>,
    ) -> Result<Self, Error> {
        let centres: Vec<_> = vertices.chunks(each).map(centre).collect();
        let tree = partitioner(&centres, FAN_OUT)?;
        let root = match tree.top().next() {
            Some(_) => Group::join(tree.top().map(Group::of_cell).collect()),
            None => Group::runs(0..tree.len()),
        };
        Ok(Self { rows: tree.rows().to_vec(), root, instructions: tree.instructions() })
    }

    /// Groups shapes of `each` vertices by upright cuts, which is what suits upright boxes.
    pub(crate) fn upright(
        vertices: &[[f64; 3]],
        each: usize,
        instructions: InstructionSet,
    ) -> Self {
        let mut shapes: Vec<_> = vertices.chunks(each).map(centre).zip(0..).collect();
        cut_upright(&mut shapes);
        let rows = shapes.iter().map(|shape| shape.1).collect();
        Self { rows, root: Group::runs(0..shapes.len()), instructions }
    }
}

/// Halves centres across their longest extent, at a place where [`Group::runs`] parts two groups.
fn cut_upright(shapes: &mut [([f64; 3], u32)]) {
    if shapes.len() <= FAN_OUT {
        return;
    }
    let extent = |i: usize| {
        let values = shapes.iter().map(|shape| shape.0[i]);
        values.clone().fold(f64::MIN, f64::max) / 2.0 - values.fold(f64::MAX, f64::min) / 2.0
    };
    let (axis, unit) =
        (dominant(&[0, 1, 2].map(extent)), FAN_OUT.pow((shapes.len() - 1).ilog(FAN_OUT)));
    let middle = shapes.len().div_ceil(unit) / 2 * unit;
    shapes.select_nth_unstable_by(middle, |a, b| a.0[axis].total_cmp(&b.0[axis]));
    let (lower, upper) = shapes.split_at_mut(middle);
    cut_upright(lower);
    cut_upright(upper);
}

/// About the mean of some points.
pub(crate) fn centre<const D: usize>(points: &[[f64; D]]) -> [f64; D] {
    let mean = |i: usize| points.iter().map(|point| point[i] / points.len() as f64).sum::<f64>();
    from_fn(|i| mean(i).clamp(f64::MIN, f64::MAX))
}

/// An upright box for each of sixteen cells.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Boxes<const D: usize> {
    pub(crate) lower: [[f64; FAN_OUT]; D],
    pub(crate) upper: [[f64; FAN_OUT]; D],
}

impl<const D: usize> Boxes<D> {
    pub(crate) fn new(groups: &[Group], vertices: &[[f64; D]], each: usize) -> Self {
        let (mut lower, mut upper) = ([[f64::MAX; FAN_OUT]; D], [[f64::MIN; FAN_OUT]; D]);
        for (lane, Group { positions, .. }) in groups.iter().enumerate() {
            for vertex in &vertices[positions.start * each..positions.end * each] {
                for i in 0..D {
                    lower[i][lane] = lower[i][lane].min(vertex[i]);
                    upper[i][lane] = upper[i][lane].max(vertex[i]);
                }
            }
        }
        Self { lower, upper }
    }
}

/// Up to sixteen cells with a common parent, and what bounds them.
#[derive(Clone, Debug, PartialEq)]
#[repr(C, align(64))]
pub(crate) struct BoundingNode<V> {
    pub(crate) volumes: V,
    bounds: [u32; FAN_OUT + 1],
    /// The node of the first lane that is not a leaf. Those of the others follow it.
    first: u32,
    inner: u16,
    pub(crate) live: u16,
}

/// What is in a lane.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Branch {
    Node(u32),
    Leaf { start: u32, len: u8 },
}

impl<V> BoundingNode<V> {
    #[inline(always)]
    pub(crate) fn branch(&self, lane: usize) -> Branch {
        let lane = lane % FAN_OUT;
        if self.inner >> lane & 1 != 0 {
            return Branch::Node(self.first + (self.inner & ((1 << lane) - 1)).count_ones());
        }
        let start = self.bounds[lane];
        Branch::Leaf { start, len: (self.bounds[lane + 1] - start) as u8 }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct BoundingTree<V> {
    /// Breadth first. There is always a root.
    pub(crate) nodes: Vec<BoundingNode<V>>,
    pub(crate) rows: Vec<u32>,
    /// Leaf by leaf, one coordinate of one vertex of all its shapes at a time. Spare numbers at the
    /// end let every column be read as sixteen lanes.
    columns: Vec<f64>,
    /// The numbers in a shape.
    width: usize,
    pub(crate) instructions: InstructionSet,
}

impl<V: Send> BoundingTree<V> {
    /// `bound` is given a node's groups, all vertices by position, and `each`.
    pub(crate) fn new<const D: usize>(
        vertices: &[[f64; D]],
        each: usize,
        arrangement: Arrangement,
        bound: fn(&[Group], &[[f64; D]], usize) -> V,
    ) -> Self {
        let (Arrangement { rows, root, instructions }, width) = (arrangement, each * D);
        let shape = |&row: &u32| &vertices[row as usize * each..][..each];
        let ordered: Vec<[f64; D]> = rows.iter().flat_map(shape).copied().collect();
        let mut columns = vec![0.0; rows.len() * width + FAN_OUT];
        let is_lone_leaf = root.children.is_empty() && !rows.is_empty();
        let top = if is_lone_leaf { std::slice::from_ref(&root) } else { &root.children };
        let (mut families, mut links) = (vec![top], Vec::new());
        while let Some(&groups) = families.get(links.len()) {
            let (first, mut inner, mut bounds) = (families.len() as u32, 0, [0; FAN_OUT + 1]);
            for (lane, Group { positions, children, .. }) in groups.iter().enumerate() {
                (bounds[lane], bounds[lane + 1]) = (positions.start as u32, positions.end as u32);
                if children.is_empty() {
                    let leaf = positions.start * width..positions.end * width;
                    for (at, &value) in ordered.as_flattened()[leaf.clone()].iter().enumerate() {
                        columns[leaf.start + at % width * positions.len() + at / width] = value;
                    }
                } else {
                    inner |= 1 << lane;
                    families.push(children);
                }
            }
            links.push((groups, bounds, first, inner));
        }
        let mut nodes = parallel::map(links, |(groups, bounds, first, inner)| {
            let live = low_bits(groups.len()) as u16;
            BoundingNode { volumes: bound(groups, &ordered, each), bounds, first, inner, live }
        });
        nodes.shrink_to_fit();
        Self { nodes, rows, columns, width, instructions }
    }
}

impl<V> BoundingTree<V> {
    #[inline(always)]
    pub(crate) fn leaf(&self, start: u32, len: u8) -> Leaf<'_> {
        let (start, len) = (start as usize, usize::from(len));
        Leaf { columns: &self.columns[start * self.width..], rows: &self.rows[start..start + len] }
    }

    #[inline(always)]
    pub(crate) fn fetch(&self, branch: Branch) {
        match branch {
            Branch::Node(node) => prefetch(&self.nodes[node as usize]),
            Branch::Leaf { start, len } => {
                let leaf = self.leaf(start, len);
                prefetch(&leaf.columns[..leaf.rows.len() * self.width]);
                prefetch(leaf.rows);
            }
        }
    }

    pub(crate) fn leaf_count(&self) -> usize {
        self.nodes.iter().map(|node| (node.live & !node.inner).count_ones() as usize).sum()
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&*self.nodes) + size_of_val(&*self.rows) + size_of_val(&*self.columns)
    }
}

/// At most sixteen shapes.
pub(crate) struct Leaf<'a> {
    columns: &'a [f64],
    pub(crate) rows: &'a [u32],
}

impl Leaf<'_> {
    /// One of the numbers of every shape. Lanes past the last shape hold other numbers.
    #[inline(always)]
    pub(crate) fn column<S: Simd>(&self, simd: S, number: usize) -> Lanes<S> {
        let column = self.columns[number * self.rows.len()..].first_chunk();
        Lanes::load(simd, column.unwrap_or_else(|| unreachable!("spare numbers follow the last")))
    }

    #[inline(always)]
    pub(crate) fn vertex<const D: usize>(&self, lane: usize, vertex: usize) -> [f64; D] {
        from_fn(|i| self.columns[(vertex * D + i) * self.rows.len() + lane])
    }

    #[inline(always)]
    pub(crate) fn live(&self) -> u16 {
        low_bits(self.rows.len()) as u16
    }
}
