//! Lemma 2: the deterministic partition refinement.

use slantwise_cuttings::{Construction, Piece, Scene};
use slantwise_tree::Error;

use crate::exponents::below_one;
use crate::schedule::{Choice, Schedule};
use crate::vertices::{Vertices, witnesses};

pub(crate) const MAX_BRANCHING: usize = 4096;

/// Disjoint cells, each divided into disjoint subcells that no test hyperplane crosses many of.
///
/// Take `t` cells with at most `2n/t` points each, of which no hyperplane crosses more than `κ`, and a capacity of `2n/(bt)`.
/// Lemma 2 then promises `O(b)` subcells a cell, of which none of the `m` hyperplanes crosses more than
/// `O((bt)^(1-1/d) + b^(1-1/(d-1+β)) κ log t + b log m)`.
///
/// ```
/// use slantwise_cuttings::{Scene, test_set};
/// use slantwise_wang::Refinement;
///
/// let points: Vec<[f64; 2]> = (0..32).map(|i| [f64::from(i), f64::from(i * i % 37)]).collect();
/// let scene = Scene::new(&test_set::complete(&points)?, &points)?;
/// let refinement = Refinement::new(&scene, &[scene.root()], 16, 4)?;
/// assert!(refinement.subcells[0].iter().all(|subcell| subcell.points().len() <= 4));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Refinement<const D: usize> {
    /// The subcells of each cell. They share out its points, and none is empty.
    pub subcells: Vec<Vec<Piece<D>>>,
    /// The cells in the order in which they were subdivided.
    pub order: Vec<Choice>,
    /// The most subcells that one of the scene's hyperplanes crosses.
    pub crossing_number: usize,
}

impl<const D: usize> Refinement<D> {
    /// Divides cells of a scene into subcells of at most `capacity` points. `branching` is the paper's `b`. Choosing the order
    /// takes `O(t^2)` time for `t` cells; the rest is about `log b` passes over their points and conflict lists.
    ///
    /// # Errors
    /// The branching is not from 4 to 4,096, the capacity is zero, or a cell names a point or hyperplane that the scene lacks.
    pub fn new(
        scene: &Scene<'_, D>,
        cells: &[Piece<D>],
        branching: usize,
        capacity: usize,
    ) -> Result<Self, Error> {
        Self::with_construction(scene, cells, branching, capacity, Construction::Deterministic)
    }

    /// The same as [`new`](Self::new), with the cuttings of this construction.
    ///
    /// # Errors
    /// Also if the construction passes one of its limits.
    pub fn with_construction(
        scene: &Scene<'_, D>,
        cells: &[Piece<D>],
        branching: usize,
        capacity: usize,
        construction: Construction,
    ) -> Result<Self, Error> {
        check_branching(branching)?;
        let mut schedule = Schedule::new(D, branching);
        for cell in cells {
            let conflicts = cell.conflict_list();
            // A lone cell needs no order.
            let witnesses = if cells.len() > 1 { witnesses(conflicts, D) } else { Vec::new() };
            let heights = scene.heights(cell.cell(), &witnesses)?;
            schedule.add(conflicts, &Vertices::new(D, &witnesses, &heights, conflicts.len()));
        }
        let (mut subcells, mut order) = (vec![Vec::new(); cells.len()], Vec::new());
        while let Some(choice) = schedule.choose() {
            let (cell, parts) = (&cells[choice.cell], &mut subcells[choice.cell]);
            let top =
                cell.conflict_list().iter().map(|&id| schedule.exponent(id)).max().unwrap_or(0);
            let weight = |id| below_one(top - schedule.exponent(id));
            // Steps 1 and 2: the finest cutting that b/4 cells allow, then cuts that bring the number of points down.
            for piece in scene.cut_into(cell, &weight, branching / 4, construction)? {
                parts.extend(scene.split_points(&piece, &weight, capacity)?);
            }
            parts.iter().for_each(|part| schedule.charge(part.conflict_list()));
            order.push(choice);
        }
        Ok(Self { subcells, order, crossing_number: schedule.crossing_number() })
    }
}

pub(crate) fn check_branching(branching: usize) -> Result<(), Error> {
    if (4..=MAX_BRANCHING).contains(&branching) { Ok(()) } else { Err(Error::Branching(branching)) }
}
