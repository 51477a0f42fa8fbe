//! Proving how many cells of a layer any hyperplane can make a query enter.
//!
//! A hyperplane is a vector of `D + 1` coefficients, and those that pass a cell on one side form a
//! convex cone of such vectors. So a cell that `D + 1` hyperplanes all pass on the same side is
//! passed by every blend of them. The search divides the space of hyperplanes into simplices until
//! each leaves few enough cells open. Only this file and [`shapes`] know the dimension as a type.

mod lines;
mod pencil;
mod search;
mod shapes;

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use slantwise_geometry::{Halfspace, Hyperplane};

use crate::Tree;
use crate::stored::Reader;
use shapes::Shapes;

/// How hard [`Tree::certify`] tries. The bounds that it proves hold whatever the options.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct CertifyOptions {
    tolerance: Option<f64>,
    time_limit: Option<Duration>,
}

impl CertifyOptions {
    /// The search stops once a layer's bound is within this share, plus `D` cells, of a hyperplane
    /// that it has met. Halving it takes up to `2^D` times as long. A share below zero, or NaN, counts
    /// as zero. By default the search aims at 0.02, and after a few seconds' work settles for 0.08 in
    /// the plane and 0.2 above.
    #[must_use]
    pub fn tolerance(self, share: f64) -> Self {
        Self { tolerance: Some(share.max(0.0)), ..self }
    }

    /// The search stops after about this long, with the best bounds so far. The default is 50 seconds
    /// in up to three dimensions, where it is seldom reached, and 10 seconds above, where it usually is.
    #[must_use]
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }
}

/// Bounds on the crossing number of each layer of a tree, from [`Tree::certify`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Certificate<const D: usize> {
    /// One entry for each of [`Tree::layers`], from the top down to the leaves.
    pub layers: Vec<LayerCertificate<D>>,
}

/// Bounds on the crossing number of one layer: `found <= proven <= cells`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LayerCertificate<const D: usize> {
    /// The cells in the layer.
    pub cells: usize,
    /// How many of them the query [`Halfspace::below`] the `witness` enters.
    pub found: usize,
    /// No hyperplane crosses more of them.
    pub proven: usize,
    /// The worst hyperplane that the search met, unless none crossed a cell.
    pub witness: Option<Hyperplane<D>>,
    /// Whether the time limit ended the search. If not, the result is the same on every machine.
    pub timed_out: bool,
}

impl<const D: usize> Tree<D> {
    /// Proves, for each layer, an upper bound on the cells that any hyperplane crosses, and finds a
    /// hyperplane that comes near it. A tree that scans has no layers.
    ///
    /// A hyperplane crosses a cell if a halfspace query bounded by it enters the cell: neither the
    /// enclosure with its allowance for rounding, nor a second test, settles the cell or one above it.
    /// The bound covers every hyperplane that is given by its coefficients, in `f64` or exactly. One
    /// [through points](Hyperplane::through) has a further allowance of about 1e-15 of the first point's
    /// size, and may also enter the cells that lie so close to it.
    ///
    /// For `L` leaves the time grows about as `L^(2-1/D)`: see [`CertifyOptions`].
    ///
    /// ```
    /// use slantwise_geometry::Halfspace;
    /// use slantwise_tree::{CertifyOptions, Chan};
    ///
    /// let points: Vec<_> = (0..10_000).map(|i| [f64::from(i % 100), f64::from(i / 100)]).collect();
    /// let tree = Chan::default().build(&points)?;
    /// let leaves = tree.certify(CertifyOptions::default()).layers.pop().unwrap();
    /// assert!(leaves.proven.pow(2) <= 9 * leaves.cells);
    /// let worst = Halfspace::below(leaves.witness.unwrap());
    /// assert_eq!(tree.cost(&worst).leaves_crossed, leaves.found);
    /// # Ok::<(), slantwise_tree::Error>(())
    /// ```
    pub fn certify(&self, options: CertifyOptions) -> Certificate<D> {
        let usual = [0.02, if D <= 2 { 0.08 } else { 0.2 }];
        let tolerance = options.tolerance.map_or(usual, |share| [share; 2]);
        let limit = options.time_limit.unwrap_or(Duration::from_secs(if D <= 3 { 50 } else { 10 }));
        let (start, mut shapes) = (Instant::now(), Shapes::of(self));
        let mut layers: Vec<LayerCertificate<D>> = Vec::new();
        let cells = self.layers();
        for (depth, layer) in cells.iter().enumerate() {
            shapes.select(depth, &lines::find(layer));
            // The leaves get at least half of the time, the layer above them a quarter, and so on.
            let share = limit.checked_div(1 << (cells.len() - 1 - depth).min(30));
            let deadline = share.and_then(|share| start.checked_add(share));
            let outcome = search::run(&shapes, self.instructions, tolerance, deadline);

            let (mut found, mut witness) = (0, None);
            for coefficients in &outcome.suspects {
                let normal = std::array::from_fn(|i| coefficients[i]);
                let Ok(hyperplane) = Hyperplane::new(normal, coefficients[D]) else { continue };
                let mut tally = Tally { shapes: &shapes, entered: 0 };
                let query = Halfspace::below(hyperplane);
                self.as_stored().search(&query, self.instructions, &mut tally, false);
                if tally.entered > found {
                    (found, witness) = (tally.entered, Some(query.hyperplane().clone()));
                }
            }
            let (proven, timed_out) = (outcome.bound.min(layer.len()), outcome.timed_out);
            layers.push(LayerCertificate { cells: layer.len(), found, proven, witness, timed_out });
        }
        Certificate { layers }
    }
}

/// Counts the cells of the selected layer that the traversal itself enters.
struct Tally<'a> {
    shapes: &'a Shapes,
    entered: usize,
}

impl Reader for Tally<'_> {
    fn outlines(&mut self, _: usize, _: u16) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    fn cells(&mut self, node: usize, _: u16, entered: u16) -> ControlFlow<()> {
        self.entered += (entered & self.shapes.nodes[node].counted).count_ones() as usize;
        ControlFlow::Continue(())
    }

    fn points(&mut self, _: usize, _: u64) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}
