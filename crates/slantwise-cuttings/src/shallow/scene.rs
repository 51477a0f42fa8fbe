//! Repeated shallow cutting, as the builder of a shallow partition tree needs it.

use std::sync::Arc;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use slantwise_geometry::Hyperplane;

use super::envelopes::{Cover, Envelopes, check_apex, cones};
use crate::error::{Error, check_points, check_range};
use crate::kernel::Form;
use crate::refine::{self, Fragment, MAX_CELLS, Stage};
use crate::{Cell, Piece, Scene};

/// A [`Scene`] whose cells are *vertical*: they have a common vertex, the apex, which is on the negative side of every hyperplane.
///
/// ```
/// use slantwise_cuttings::{Cell, Hyperplane, ShallowScene};
///
/// let circle: Vec<[f64; 2]> = (0..500).map(|i| f64::from(i).sin_cos().into()).collect();
/// let chords = circle.iter().map(|&normal| Hyperplane::new(normal, 0.999));
/// let scene = ShallowScene::new(&chords.collect::<Result<Vec<_>, _>>()?, &circle, [0.0; 2])?;
/// for cone in scene.cones(&Cell::enclosing(&circle)?)? {
///     let (parts, uncovered) = scene.cut_into(&cone, &|_| 1.0, 0.1, 8, 1)?;
///     let covered: usize = parts.iter().map(|part| part.points().len()).sum();
///     assert!(parts.len() <= 8 && covered + uncovered.len() == cone.points().len());
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct ShallowScene<'a, const D: usize> {
    scene: Scene<'a, D>,
    apex: Arc<Form>,
}

impl<'a, const D: usize> ShallowScene<'a, D> {
    /// Prepares the hyperplanes, in linear time.
    ///
    /// # Errors
    /// As for [`Scene::new`], or the apex is not finite or not strictly on the negative side of every hyperplane.
    pub fn new(
        hyperplanes: &[Hyperplane<D>],
        points: &'a [[f64; D]],
        apex: [f64; D],
    ) -> Result<Self, Error> {
        check_points(&apex, D)?;
        let (scene, apex) = (Scene::new(hyperplanes, points)?, Arc::new(Form::from_point(&apex)));
        check_apex(scene.stage().hyperplanes, &apex)?;
        Ok(Self { scene, apex })
    }

    /// The same hyperplanes and points, for what needs no apex.
    pub fn scene(&self) -> &Scene<'a, D> {
        &self.scene
    }

    /// Vertical cells that share out all the points of a cell. If it holds the apex, they lie inside it.
    ///
    /// # Errors
    /// If a point is outside the cell.
    pub fn cones(&self, cell: &Cell<D>) -> Result<Vec<Piece<D>>, Error> {
        let root = self.scene.root_in(cell.clone())?;
        if cell.is_point() {
            return Ok(vec![root]);
        }
        let stage = self.scene.stage();
        let weighted: Vec<_> = (0..stage.hyperplanes.len() as u32).map(|id| (id, 1)).collect();
        let envelopes = Envelopes { stage, apex: &self.apex, max_cells: MAX_CELLS };
        Ok(Piece::all(envelopes.share_out(
            cones(&cell.0, &self.apex).into_iter(),
            &weighted,
            root.points,
        )))
    }

    /// A shallow cutting inside a piece (Chan's Lemma 6.1), and the points that it leaves uncovered.
    ///
    /// A hyperplane is sampled with `p` times its weight as its probability, for about the greatest `p` up to `rate` that gives
    /// at most `cells` parts. No part is then crossed by a weight of more than `4 D / p`. A piece without the apex stays whole.
    ///
    /// # Errors
    /// As for [`Scene::cut_into`], or the rate is negative or NaN.
    pub fn cut_into(
        &self,
        piece: &Piece<D>,
        weight: &dyn Fn(u32) -> f64,
        rate: f64,
        cells: usize,
        seed: u64,
    ) -> Result<(Vec<Piece<D>>, Vec<u32>), Error> {
        check_range("the number of cells", cells as f64, 1.0, MAX_CELLS as f64)?;
        check_range("the rate", rate, 0.0, f64::INFINITY)?;
        let expected = rate * piece.conflicts.iter().map(|&id| weight(id)).sum::<f64>();
        let cover = cut(
            self.scene.stage(),
            &self.apex,
            self.scene.fragment(piece, weight)?.0,
            expected,
            cells,
            seed,
        );
        Ok((Piece::all(cover.cells), cover.uncovered))
    }

    /// As [`Scene::split_points`], by cuts through the apex. Only where none divides the points does a part lose the apex.
    ///
    /// # Errors
    /// The same.
    pub fn split_points(
        &self,
        piece: &Piece<D>,
        weight: &dyn Fn(u32) -> f64,
        capacity: usize,
    ) -> Result<Vec<Piece<D>>, Error> {
        check_range("the capacity", capacity as f64, 1.0, f64::INFINITY)?;
        let cell = self.scene.fragment(piece, weight)?.0;
        Ok(Piece::all(refine::balance(
            self.scene.stage(),
            cell,
            capacity,
            capacity,
            Some(&self.apex),
        )))
    }
}

/// The finest cutting from a sample of at most `expected` hyperplanes on average.
fn cut(
    stage: Stage,
    apex: &Form,
    cell: Fragment,
    expected: f64,
    max_cells: usize,
    seed: u64,
) -> Cover {
    // The cell's own copy, since a triangulation knows the apex by its address.
    let own = cell.simplex.vertices().iter().find(|vertex| vertex.entries() == apex.entries());
    let finest = own.filter(|_| cell.weight() > 0).and_then(|apex| {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        Envelopes { stage, apex, max_cells }.finest(&cell, expected / cell.weight() as f64, random)
    });
    finest.unwrap_or_else(|| Cover { cells: vec![cell], uncovered: Vec::new() })
}
