//! Spending a budget on a hierarchical cutting of the dual: the fullest cell is cut first.

use std::array::from_fn;
use std::collections::BinaryHeap;

use slantwise_cuttings::{Cell, Construction, Cutting, Vertex};
use slantwise_exact::Sign;
use slantwise_geometry::Hyperplane;
use slantwise_geometry::probe::Children;
use slantwise_tree::{Tree, parallel};

use super::atlas::Atlas;
use super::{Contents, Purpose};

/// A cell is cut on a sample of its conflict list, of this size.
const SAMPLE: usize = 128;

/// The cuttings that are tried for a cell, until one fits: each child gets `1/r` of the sample.
const RATIOS: [f64; 2] = [2.0, 1.25];

/// The most children of a cell.
const MOST_CHILDREN: usize = 256;

/// A shorter conflict list is searched about as fast as one more step of the descent.
const SHORTEST: usize = 256;

/// The budget counts as spent when this many cells in a row could not be cut.
const FAILURES: usize = 8;

/// A dual cell's points.
pub(super) struct Sector {
    pub(super) settled: [usize; 2],
    /// Positions in the plain tree. None if the settled points answer all that will be asked.
    pub(super) conflicts: Option<Vec<u32>>,
}

impl Sector {
    fn len(&self) -> usize {
        self.conflicts.as_ref().map_or(0, Vec::len)
    }
}

struct Planner<'a, const D: usize> {
    plain: &'a Tree<D>,
    purpose: Purpose,
}

/// The cutting, and by cell the sectors that are worth keeping. Their trees and the atlas are
/// expected to take no more than `budget` bytes.
pub(super) fn plan<const D: usize>(
    plain: &Tree<D>,
    budget: usize,
    purpose: Purpose,
) -> (Atlas<D>, Vec<Option<Sector>>) {
    let (planner, mut atlas) = (Planner { plain, purpose }, Atlas::default());
    let Some(mut room) = budget.checked_sub(Atlas::<D>::bytes_of(D + 1)) else {
        return (atlas, Vec::new());
    };
    let whole = Sector { settled: [0, 0], conflicts: Some((0..plain.len() as u32).collect()) };
    let (mut cells, mut fullest) = (Vec::new(), BinaryHeap::new());
    let mut family = Some((None, planner.divide(&whole, Cell::space().unwrap_or_default())));
    let mut failures = 0;
    loop {
        if let Some((parent, children)) = family.take() {
            let first =
                atlas.add(parent, &children.iter().map(|child| &child.0).collect::<Vec<_>>());
            fullest.extend(children.iter().map(|child| child.1.len()).zip(first..));
            cells.extend(children.into_iter().map(Some));
            cells.resize_with(atlas.len(), || None);
            failures = 0;
        }
        let next = fullest.pop().filter(|&(len, _)| len > SHORTEST && failures < FAILURES);
        let Some((at, (cell, sector))) = next.and_then(|(_, at)| Some((at, cells[at].as_ref()?)))
        else {
            break;
        };
        let fitting = |&ratio: &f64| {
            let children = planner.divide(sector, planner.cut(cell, sector, ratio, at as u64)?);
            let bytes: usize = children.iter().map(|child| planner.bytes(&child.1)).sum();
            let bytes = bytes + Atlas::<D>::bytes_of(children.len());
            let is_progress = children.iter().all(|child| child.1.len() < sector.len());
            let rest = (room + planner.bytes(sector)).checked_sub(bytes)?;
            is_progress.then_some((children, rest))
        };
        failures += 1;
        if let Some((children, rest)) = RATIOS.iter().find_map(fitting) {
            (family, room, cells[at]) = (Some((Some(at), children)), rest, None);
        }
    }
    let kept = |cell: Option<(_, Sector)>| Some(cell?.1).filter(|sector| planner.bytes(sector) > 0);
    (atlas, cells.into_iter().map(kept).collect())
}

impl<const D: usize> Planner<'_, D> {
    /// About what a sector will take; nothing if it is so full that the plain tree may serve.
    fn bytes(&self, sector: &Sector) -> usize {
        let (len, all) = (sector.len(), self.plain.len());
        if 2 * len >= all {
            return 0;
        }
        let rows = if self.purpose == Purpose::Incidences { 4 * len } else { 0 };
        let points = (self.plain.bytes() as f64 * len as f64 / all as f64) as usize;
        // A tree's top node and its last group of offsets are seldom full.
        let spare = if sector.conflicts.is_some() { 2 * size_of::<Children<D>>() } else { 0 };
        size_of::<Contents<D>>() + rows + points + spare
    }

    fn cut(&self, cell: &Cell<D>, sector: &Sector, ratio: f64, seed: u64) -> Option<Vec<Cell<D>>> {
        // Positions follow the tree, so even steps sample every part of the points.
        let sample = sector.conflicts.as_ref()?.iter().step_by(sector.len().div_ceil(SAMPLE));
        let dual = |&at: &u32| {
            let mut normal = self.plain.points()[at as usize];
            let offset = -std::mem::replace(&mut normal[D - 1], -1.0);
            Hyperplane::new(normal, offset).ok()
        };
        let duals: Vec<_> = sample.filter_map(dual).collect();
        let request = Cutting::builder(&duals).inside(cell.clone()).max_cells(MOST_CHILDREN);
        let cutting = request.construction(Construction::Randomised { seed }).build(ratio).ok()?;
        Some(cutting.pieces().iter().map(|piece| piece.cell().clone()).collect())
    }

    /// The sectors of cells that lie within a sector's cell. A point is settled only if it is
    /// strictly on one side at every vertex, so that no hyperplane of the closed cell touches it.
    fn divide(&self, sector: &Sector, cells: Vec<Cell<D>>) -> Vec<(Cell<D>, Sector)> {
        parallel::map(cells, |cell| {
            let corners: Vec<_> = cell.vertices().map(|vertex| primal(&vertex)).collect();
            let (mut settled, mut conflicts) = (sector.settled, Vec::new());
            for &at in sector.conflicts.iter().flatten() {
                let point = &self.plain.points()[at as usize];
                let side = |corner: &Result<Hyperplane<D>, Sign>| match corner {
                    Ok(hyperplane) => hyperplane.side(point),
                    Err(sign) => *sign,
                };
                let sign = side(&corners[0]);
                if sign != Sign::Zero && corners[1..].iter().all(|corner| side(corner) == sign) {
                    settled[usize::from(sign == Sign::Positive)] += 1;
                } else {
                    conflicts.push(at);
                }
            }
            let is_decided = self.purpose == Purpose::Emptiness && !settled.contains(&0);
            (cell, Sector { settled, conflicts: (!is_decided).then_some(conflicts) })
        })
    }
}

/// The hyperplane that a dual vertex stands for; or, if that is at infinity, the side of all points.
fn primal<const D: usize>(vertex: &Vertex<D>) -> Result<Hyperplane<D>, Sign> {
    let (coordinates, weight) = vertex.homogeneous();
    let normal = from_fn(|i| if i + 1 < D { coordinates[i].clone() } else { weight.clone() });
    let offset = &coordinates[D - 1];
    Hyperplane::from_exact(normal, offset.clone()).map_err(|_| -offset.sign())
}
