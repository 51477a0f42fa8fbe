//! Matoušek's simplicial partitions.

use std::fmt;

use slantwise_geometry::Hyperplane;

use crate::check::{self, Defect};
use crate::error::{Error, check_range};
use crate::{Cell, Construction, Piece, Scene, refine, test_set};

/// The most classes that [`SimplicialPartition`] aims for: the greatest `r`.
pub const MAX_CLASSES: usize = 1 << 14;

/// Classes of nearly equal size, each inside a simplex, such that any hyperplane crosses few of the simplices: the partition
/// theorem of J. Matoušek, *Efficient Partition Trees*. The simplices may overlap.
///
/// With `s` the least integer from `n/r` up, each class has from `s` to `2s - 1` points, and a hyperplane crosses
/// `O(r^(1-1/D))` simplices. Any finite points will do: a class of equal points may have a single point as its simplex.
///
/// ```
/// use slantwise_cuttings::{Hyperplane, SimplicialPartition};
///
/// let points: Vec<[f64; 2]> = (0..2500).map(|i| [f64::from(i % 50), f64::from(i / 50)]).collect();
/// let partition = SimplicialPartition::new(&points, 100.0, 7)?;
/// assert!(partition.classes().iter().all(|class| (25..50).contains(&class.points().len())));
/// assert!(partition.crossing_number(&Hyperplane::new([1.0, -1.0], 0.5)?) <= 40);
/// partition.check()?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct SimplicialPartition<'a, const D: usize> {
    points: &'a [[f64; D]],
    class_size: usize,
    test_set: Vec<Hyperplane<D>>,
    classes: Vec<Piece<D>>,
    cuttings: usize,
    rejections: usize,
}

/// The least size of a class.
fn class_size(points: usize, r: f64) -> Result<usize, Error> {
    check_range("r", r, 1.0, points.clamp(1, MAX_CLASSES) as f64)?;
    Ok(((points as f64 / r).ceil() as usize).max(1))
}

impl<'a, const D: usize> SimplicialPartition<'a, D> {
    /// Partitions the points into at most `r` classes, in about `n log r + r^2` steps.
    ///
    /// # Errors
    /// If a coordinate is not finite, or `r` is less than 1, more than the number of points, or more than [`MAX_CLASSES`].
    pub fn new(points: &'a [[f64; D]], r: f64, seed: u64) -> Result<Self, Error> {
        Self::inside(Cell::enclosing(points)?, points, r, seed)
    }

    /// The same as [`new`](Self::new), with every simplex inside a given cell.
    ///
    /// # Errors
    /// Also if a point is outside the cell.
    pub fn inside(cell: Cell<D>, points: &'a [[f64; D]], r: f64, seed: u64) -> Result<Self, Error> {
        Self::with_construction(cell, points, r, seed, Construction::Randomised { seed })
    }

    /// The same as [`inside`](Self::inside), with the weighted cuttings of this construction, which gets the same seed.
    ///
    /// # Errors
    /// Also if the construction passes one of its limits.
    pub fn with_construction(
        cell: Cell<D>,
        points: &'a [[f64; D]],
        r: f64,
        seed: u64,
        construction: Construction,
    ) -> Result<Self, Error> {
        class_size(points.len(), r)?;
        // The dual cutting carries the proof. The tuples tell the shape of the points to cuts that the few hyperplanes of a
        // small `r` would leave blind.
        let mut hyperplanes = test_set::from_sampled_dual_cutting(points, r as usize, seed)?;
        hyperplanes.extend(test_set::sampled_tuples(points, 2 * r as usize + 32 * D, seed)?);
        Self::reweigh(hyperplanes, cell, points, r, construction.with_seed(seed))
    }

    /// A partition inside a cell such that each of the given hyperplanes crosses `O(r^(1-1/D) + log m)` simplices, where `m`
    /// is their number. This is the reweighting lemma on its own.
    ///
    /// # Errors
    /// As for [`inside`](Self::inside).
    pub fn against(
        test_set: Vec<Hyperplane<D>>,
        cell: Cell<D>,
        points: &'a [[f64; D]],
        r: f64,
        seed: u64,
    ) -> Result<Self, Error> {
        Self::reweigh(test_set, cell, points, r, Construction::Randomised { seed })
    }

    fn reweigh(
        test_set: Vec<Hyperplane<D>>,
        cell: Cell<D>,
        points: &'a [[f64; D]],
        r: f64,
        construction: Construction,
    ) -> Result<Self, Error> {
        let class_size = class_size(points.len(), r)?;
        let scene = Scene::new(&test_set, points)?;
        let root = scene.root_in(cell)?;
        let refine::Partition { classes, cuttings, rejections } = refine::partition(
            scene.stage(),
            &root.cell.0,
            &root.conflicts,
            root.points,
            class_size,
            construction,
        )?;
        Ok(Self {
            points,
            class_size,
            test_set,
            classes: Piece::all(classes),
            cuttings,
            rejections,
        })
    }

    /// The classes, with their simplices. Conflict lists refer to [`test_set`](Self::test_set).
    pub fn classes(&self) -> &[Piece<D>] {
        &self.classes
    }

    /// The same as [`classes`](Self::classes), by value.
    pub fn into_classes(self) -> Vec<Piece<D>> {
        self.classes
    }

    /// The number of weighted cuttings that were made. One serves for as many classes as meet the bound of the reweighting lemma.
    pub fn cuttings(&self) -> usize {
        self.cuttings
    }

    /// The number of simplices that were given up because too much weight had come to cross them.
    pub fn rejections(&self) -> usize {
        self.rejections
    }

    /// The hyperplanes that were reweighted.
    pub fn test_set(&self) -> &[Hyperplane<D>] {
        &self.test_set
    }

    /// The number of simplices that a hyperplane crosses.
    pub fn crossing_number(&self, hyperplane: &Hyperplane<D>) -> usize {
        Cell::count_crossed(self.classes.iter().map(Piece::cell), hyperplane)
    }

    /// Proves that each point is in one class and inside its simplex, that class sizes are in range, and that conflict lists
    /// are complete.
    ///
    /// # Errors
    /// The first defect found.
    pub fn check(&self) -> Result<(), Defect> {
        check::points(
            self.classes.iter().map(|class| (class.cell(), class.points())),
            self.points,
        )?;
        match self.classes.iter().position(|class| class.points.len() / self.class_size != 1) {
            Some(class) => Err(Defect::ClassSize(class)),
            None => check::conflict_lists(&self.classes, &self.test_set, None, 1.0),
        }
    }
}

impl<const D: usize> fmt::Debug for SimplicialPartition<'_, D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("SimplicialPartition")
            .field("points", &self.points.len())
            .field("classes", &self.classes.len())
            .finish_non_exhaustive()
    }
}
