//! The top of a partition tree, down to classes of a given size: a *partial* tree, whose owner keeps
//! a structure of its own for each class.

use std::ops::{self, ControlFlow};

use slantwise_geometry::probe::{Children, FAN_OUT, InstructionSet, Kernel, Sides, Simd, bits};
use slantwise_geometry::{Enclosure, Halfspace, Hyperplane};
use slantwise_tree::{Cell, Cost, Tree};
use smallvec::{SmallVec, smallvec};

/// The most halfspaces in one search: a bit stands for each.
pub(crate) const MOST_HALFSPACES: usize = 16;

#[derive(Clone, Debug)]
pub(crate) struct Classes<const D: usize> {
    /// The top one is first. There is none if the tree has no cells.
    families: Vec<Family<D>>,
    /// The positions of each class in the tree.
    positions: Vec<ops::Range<usize>>,
    instructions: InstructionSet,
}

/// The children of one cell.
#[derive(Clone, Debug)]
struct Family<const D: usize> {
    enclosures: Children<D>,
    members: Vec<Member>,
}

/// One child that is too large for a class, or some children in a row that make one.
#[derive(Clone, Debug)]
struct Member {
    lanes: u16,
    is_class: bool,
    /// The number of the class, or of the child's own family.
    number: u32,
    positions: ops::Range<u32>,
}

/// A part of the points that an intersection of halfspaces does not surely miss.
pub(crate) enum Part<'a, const D: usize> {
    /// These positions are in every halfspace.
    Inside(ops::Range<usize>),
    Crossed(Crossing<'a, D>),
}

/// A class that some halfspaces may cut.
pub(crate) struct Crossing<'a, const D: usize> {
    pub(crate) class: usize,
    /// A bit for each of those halfspaces. The class is inside the others.
    pub(crate) open: u16,
    enclosures: &'a Children<D>,
    lanes: u16,
}

impl<const D: usize> Classes<D> {
    /// Classes of at most `size` points, but for a leaf that has more.
    pub(crate) fn of(tree: &Tree<D>, size: usize) -> Self {
        let (mut families, mut positions) = (Vec::new(), Vec::<ops::Range<usize>>::new());
        let mut parents: Vec<Option<Cell<'_, D>>> = vec![None];
        while let Some(&parent) = parents.get(families.len()) {
            let (enclosures, children): (_, Vec<_>) = match parent {
                None => (tree.top_enclosures(), tree.top().collect()),
                Some(cell) => (cell.child_enclosures(), cell.children().collect()),
            };
            let Some(&enclosures) = enclosures else { break };
            let mut members: Vec<Member> = Vec::new();
            for child in children {
                let (own, lanes) = (child.positions(), 1 << (child.id() % FAN_OUT));
                let has_room = |last: &&mut Member| last.positions.len() + own.len() <= size;
                if let Some(last) = members.last_mut().filter(has_room) {
                    (last.lanes, last.positions.end) = (last.lanes | lanes, own.end as u32);
                    positions[last.number as usize].end = own.end;
                    continue;
                }
                let is_class = own.len() <= size || child.is_leaf();
                let number = if is_class { positions.len() } else { parents.len() } as u32;
                let span = own.start as u32..own.end as u32;
                members.push(Member { lanes, is_class, number, positions: span });
                if is_class { positions.push(own) } else { parents.push(Some(child)) }
            }
            members.shrink_to_fit();
            families.push(Family { enclosures, members });
        }
        families.shrink_to_fit();
        positions.shrink_to_fit();
        Self { families, positions, instructions: tree.instructions() }
    }

    /// The positions of each class. There are none if the tree has no cells.
    pub(crate) fn positions(&self) -> &[ops::Range<usize>] {
        &self.positions
    }

    pub(crate) fn bytes(&self) -> usize {
        let members = self.families.iter().map(|family| size_of_val(&*family.members));
        size_of_val(&*self.families) + size_of_val(&*self.positions) + members.sum::<usize>()
    }

    /// Shows disjoint parts that hold every point of an intersection of up to [`MOST_HALFSPACES`]
    /// halfspaces, until the visitor breaks.
    pub(crate) fn search<'a>(
        &'a self,
        halfspaces: &[Halfspace<D>],
        cost: &mut Cost,
        visitor: &mut dyn FnMut(Part<'a, D>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let all = ((1u32 << halfspaces.len()) - 1) as u16;
        let mut pending: SmallVec<[(u32, u16); 32]> = smallvec![(0, all)];
        while let Some((family, open)) = pending.pop() {
            let Some(Family { enclosures, members }) = self.families.get(family as usize) else {
                break;
            };
            cost.nodes_visited += 1;
            let (mut inside, mut outside) = ([0; MOST_HALFSPACES], 0);
            for at in bits(open) {
                let sides =
                    self.instructions.run(Classify(halfspaces[at].hyperplane(), enclosures));
                (inside[at], outside) = (sides.negative as u16, outside | sides.positive as u16);
            }
            for member in members.iter().filter(|member| member.lanes & !outside != 0) {
                let (lanes, span) = (member.lanes, &member.positions);
                let cutting = bits(open).filter(|&at| lanes & !inside[at] != 0);
                match cutting.fold(0, |open, at| open | 1 << at) {
                    0 => visitor(Part::Inside(span.start as usize..span.end as usize))?,
                    open if member.is_class => {
                        let class = member.number as usize;
                        visitor(Part::Crossed(Crossing { class, open, enclosures, lanes }))?;
                    }
                    open => pending.push((member.number, open)),
                }
            }
        }
        ControlFlow::Continue(())
    }
}

struct Classify<'a, const D: usize>(&'a Hyperplane<D>, &'a Children<D>);

impl<const D: usize> Kernel for Classify<'_, D> {
    type Output = Sides;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Sides {
        self.0.filter().children(simd, self.1).0
    }
}

impl<const D: usize> Crossing<'_, D> {
    /// Whether surely no point of the class is outside two of the halfspaces at once.
    pub(crate) fn cuts_are_disjoint(&self, halfspaces: &[Halfspace<D>]) -> bool {
        let plane = |at: usize| halfspaces[at].hyperplane();
        bits(self.open).all(|a| {
            bits(self.open >> a >> 1).all(|later| {
                let planes = [plane(a), plane(a + 1 + later)];
                bits(self.lanes).all(|lane| one_is_negative(planes, &self.enclosures.get(lane)))
            })
        })
    }
}

/// Whether at each point of an enclosure one of two forms is negative. That is so if some weighted
/// mean of them is negative all over it. The mean's maximum is convex in the weights, and bends where
/// the slopes along an axis cancel, so only those weights and the two ends need be tried.
fn one_is_negative<const D: usize>(planes: [&Hyperplane<D>; 2], enclosure: &Enclosure<D>) -> bool {
    let [(top, slopes), (other_top, others)] = planes.map(|plane| {
        let (filter, normal) = (plane.filter(), plane.filter().normal());
        let along = |vector: &[f64; D]| (0..D).map(|i| normal[i] * vector[i]).sum::<f64>();
        // One error bound pays for the form, and the other for taking the mean.
        let height = along(&enclosure.centre) - filter.offset();
        (height + 2.0 * filter.error(&enclosure.slack), enclosure.axes.each_ref().map(along))
    });
    let bends = (0..D).map(|j| others[j].abs() / (slopes[j].abs() + others[j].abs()));
    [0.0, 1.0].into_iter().chain(bends).any(|weight| {
        let mean = |a: f64, b: f64| weight * a + (1.0 - weight) * b;
        mean(top, other_top) + (0..D).map(|j| mean(slopes[j], others[j]).abs()).sum::<f64>() < 0.0
    })
}
