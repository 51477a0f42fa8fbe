//! The simplices that contain a point: one level for the dual of each facet.

use std::any::Any;
use std::fmt;
use std::ops::ControlFlow::{self, Break, Continue};

use slantwise_exact::Sign;
use slantwise_geometry::Simplex;
use slantwise_multilevel::{Cost, Partitioner, Question, Subset};
use slantwise_tree::parallel;

use super::boxes::Stab;
use super::counter::Counter;
use super::{contains, wants_levels};
use crate::bounding::{Arrangement, BoundingTree, Boxes};
use crate::dual::{Chart, Class, Frame, STEEPEST, Sorter};
use crate::error::check_query;
use crate::{Error, Layout, Options};

/// An index that finds the closed simplices that contain a point: intervals, triangles, tetrahedra
/// and so on. A simplex may be flat. Results are rows: positions in the input.
///
/// With [`Layout::Multilevel`] a count takes `O(n^(1-1/D))` steps times a power of `log n`, plus a
/// test of each simplex that has the point in the hyperplane of a facet. In the plane it is a signed
/// sum, which saves that power.
///
/// ```
/// use slantwise_apps::{Options, StabbingIndex, chan};
///
/// let triangles = [[[0.0, 0.0], [4.0, 0.0], [0.0, 4.0]], [[4.0, 4.0], [4.0, 0.0], [0.0, 4.0]]];
/// let index = StabbingIndex::build(triangles.as_flattened(), &chan, Options::default())?;
/// assert_eq!((index.report(&[1.0, 1.0])?, index.count(&[1.0, 3.0])?), (vec![0], 2));
/// # Ok::<(), slantwise_apps::Error>(())
/// ```
#[derive(Clone)]
pub struct StabbingIndex<const D: usize>(Structure<D>);

#[derive(Clone)]
enum Structure<const D: usize> {
    Boxes(BoundingTree<Boxes<D>>),
    Layered {
        vertices: Vec<[f64; D]>,
        frame: Frame<D>,
        classes: Vec<Class<D>>,
        /// In the plane, unless the memory limit leaves no room.
        counter: Option<Box<Counter>>,
    },
}

/// Some simplices that contain the point.
enum Found<'a> {
    One(usize),
    /// With the simplex for each of the class's rows.
    Many(Subset<'a>, &'a [u32]),
}

impl<const D: usize> StabbingIndex<D> {
    /// Indexes a copy of the simplices, given as `D + 1` consecutive vertices each.
    ///
    /// # Errors
    /// The vertices are not whole simplices, a coordinate is not finite, the layout is `Bundles`,
    /// the index cannot keep to the memory limit, or the builder fails.
    pub fn build(
        vertices: &[[f64; D]],
        partitioner: &Partitioner<'_, D>,
        options: Options,
    ) -> Result<Self, Error> {
        if wants_levels(vertices, options)? {
            let counter = if D == 2 { Some(planar_counter(vertices, partitioner)?) } else { None };
            let frame = Frame::around(vertices);
            let classes = |limit| {
                let mut sorter = Sorter::default();
                for (row, simplex) in vertices.chunks(D + 1).enumerate() {
                    sorter.add(row, &[], &facet_keys(&frame, simplex));
                }
                sorter.build(partitioner, size_of_val(vertices), limit)
            };
            let classes =
                options.beside_counter(counter.as_deref().map_or(0, Counter::bytes), &classes);
            if let Some((classes, has_room)) = options.unless_too_large(classes)? {
                let (vertices, counter) = (vertices.to_vec(), counter.filter(|_| has_room));
                return Ok(Self(Structure::Layered { vertices, frame, classes, counter }));
            }
        }
        let arrangement = Arrangement::by_centres(vertices, D + 1, partitioner)?;
        let tree = BoundingTree::new(vertices, D + 1, arrangement, Boxes::new);
        options.check_bytes(tree.bytes())?;
        Ok(Self(Structure::Boxes(tree)))
    }

    #[inline]
    fn search(
        &self,
        point: &[f64; D],
        mut sink: impl FnMut(Found<'_>) -> ControlFlow<()>,
    ) -> Result<Cost, Error> {
        check_query("point", point)?;
        let (vertices, local, classes) = match &self.0 {
            Structure::Boxes(tree) => {
                let sink = &mut |row| sink(Found::One(row));
                return Ok(tree.instructions.run(Stab { tree, point, sink }));
            }
            Structure::Layered { vertices, frame, classes, .. } => {
                (vertices, frame.local(point), classes)
            }
        };
        let (mut cost, mut flow) = (Cost::default(), Continue(()));
        for Class { charts, rows, forest } in classes.iter().rev() {
            let simplex = |row: usize| &vertices[rows[row] as usize * (D + 1)..][..=D];
            let exact = |row: usize| contains(simplex(row), point);
            let mut question = Question::new(&exact);
            for (level, chart) in charts.iter().enumerate() {
                // A point that overflows the frame is far outside all the data.
                let Some(dual) = chart.dual(&local) else { return Ok(cost) };
                question.below(level, &dual);
            }
            cost += forest.search(&question, &mut |subset| {
                flow = sink(Found::Many(subset, rows));
                flow
            });
            if flow.is_break() {
                break;
            }
        }
        Ok(cost)
    }

    /// How many simplices contain the point, on their boundary or within.
    ///
    /// # Errors
    /// A coordinate is not finite. The other queries fail likewise.
    pub fn count(&self, point: &[f64; D]) -> Result<usize, Error> {
        Ok(self.count_with_cost(point)?.0)
    }

    fn count_with_cost(&self, point: &[f64; D]) -> Result<(usize, Cost), Error> {
        if let (Structure::Layered { counter: Some(counter), .. }, &[x, y]) = (&self.0, &point[..])
        {
            check_query("point", point)?;
            return Ok(counter.count(&[x, y]));
        }
        let mut count = 0;
        let cost = self.search(point, |found| {
            count += if let Found::Many(subset, _) = found { subset.size() } else { 1 };
            Continue(())
        })?;
        Ok((count, cost))
    }

    /// The rows of the simplices that contain the point, in an order that depends on the index.
    pub fn report(&self, point: &[f64; D]) -> Result<Vec<usize>, Error> {
        let mut all = Vec::new();
        self.search(point, |found| {
            match found {
                Found::One(row) => all.push(row),
                Found::Many(subset, rows) => {
                    all.extend(subset.rows().map(|row| rows[row] as usize))
                }
            }
            Continue(())
        })?;
        Ok(all)
    }

    /// Streams the rows of [`report`](Self::report) to a visitor, until the visitor breaks.
    pub fn visit<B>(
        &self,
        point: &[f64; D],
        mut visitor: impl FnMut(usize) -> ControlFlow<B>,
    ) -> Result<ControlFlow<B>, Error> {
        let mut flow = Continue(());
        let mut forward = |row| visitor(row).map_break(|value| flow = Break(value));
        self.search(point, |found| match found {
            Found::One(row) => forward(row),
            Found::Many(subset, rows) => {
                subset.rows().try_for_each(|row| forward(rows[row] as usize))
            }
        })?;
        Ok(flow)
    }

    /// Whether any simplex contains the point. It stops at the first.
    pub fn any(&self, point: &[f64; D]) -> Result<bool, Error> {
        let mut any = false;
        self.search(point, |_| {
            any = true;
            Break(())
        })?;
        Ok(any)
    }

    /// The work that a count takes. It runs the count to find out.
    pub fn cost(&self, point: &[f64; D]) -> Result<Cost, Error> {
        Ok(self.count_with_cost(point)?.1)
    }

    /// [`count`](Self::count) for each point, in parallel.
    pub fn count_batch(&self, points: &[[f64; D]]) -> Vec<Result<usize, Error>> {
        parallel::map_slice(points, |point| self.count(point))
    }

    /// [`any`](Self::any) for each point, in parallel.
    pub fn any_batch(&self, points: &[[f64; D]]) -> Vec<Result<bool, Error>> {
        parallel::map_slice(points, |point| self.any(point))
    }

    /// [`report`](Self::report) for each point, in parallel.
    pub fn report_batch(&self, points: &[[f64; D]]) -> Vec<Result<Vec<usize>, Error>> {
        parallel::map_slice(points, |point| self.report(point))
    }

    /// The layout in use; never [`Layout::Auto`].
    pub fn layout(&self) -> Layout {
        if matches!(self.0, Structure::Boxes(_)) { Layout::Boxes } else { Layout::Multilevel }
    }

    /// The number of simplices.
    pub fn len(&self) -> usize {
        match &self.0 {
            Structure::Boxes(tree) => tree.rows.len(),
            Structure::Layered { vertices, .. } => vertices.len() / (D + 1),
        }
    }

    /// Whether there are no simplices.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number of leaves in the trees that counts use.
    pub fn leaf_count(&self) -> usize {
        match &self.0 {
            Structure::Boxes(tree) => tree.leaf_count(),
            Structure::Layered { counter: Some(counter), .. } => counter.leaf_count(),
            Structure::Layered { classes, .. } => {
                classes.iter().map(|c| c.forest.leaf_count()).sum()
            }
        }
    }

    /// The bytes of heap that the index owns, its simplices included.
    pub fn bytes(&self) -> usize {
        match &self.0 {
            Structure::Boxes(tree) => tree.bytes(),
            Structure::Layered { vertices, classes, counter, .. } => {
                let counter = counter.as_deref().map_or(0, Counter::bytes);
                size_of_val(&**vertices) + counter + classes.iter().map(Class::bytes).sum::<usize>()
            }
        }
    }
}

/// The counter of simplices whose dimension is 2, though their type does not say so.
fn planar_counter<const D: usize>(
    vertices: &[[f64; D]],
    partitioner: &Partitioner<'_, D>,
) -> Result<Box<Counter>, Error> {
    let planar = |points: &[[f64; 2]], leaf_size| {
        let tree: Box<dyn Any> =
            Box::new(partitioner(points.as_flattened().as_chunks().0, leaf_size)?);
        Ok(*tree.downcast().unwrap_or_else(|_| unreachable!("the dimension is 2")))
    };
    Ok(Box::new(Counter::new(vertices.as_flattened().as_chunks().0.as_chunks().0, &planar)?))
}

/// The keys of `D + 1` supporting halfspaces, in order of their charts. For a flat simplex the
/// first two are opposite, so that no point is strictly inside all and the exact test decides.
fn facet_keys<const D: usize>(frame: &Frame<D>, vertices: &[[f64; D]]) -> Vec<(Chart, [f64; D])> {
    let simplex = Simplex::new(vertices).unwrap_or_else(|_| unreachable!("the input was checked"));
    let halfspaces = simplex.halfspaces();
    let mut keys = Vec::with_capacity(D + 1);
    for at in 0..=D {
        // A flat simplex lists its bounds within the flat last.
        let facet =
            &halfspaces[if at < 2 { at } else { (halfspaces.len() + at).saturating_sub(D + 1) }];
        let mut candidates = vertices.iter().cycle().skip(at + 1).take(D + 1);
        let on_facet = candidates.find(|vertex| facet.hyperplane().side(vertex) == Sign::Zero);
        let through = on_facet.unwrap_or_else(|| unreachable!("a facet has a vertex"));
        keys.push(frame.key(&facet.hyperplane().rounded().0, through, STEEPEST));
    }
    keys.sort_by_key(|key| key.0);
    keys
}

impl<const D: usize> fmt::Debug for StabbingIndex<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("StabbingIndex")
            .field("simplices", &self.len())
            .field("layout", &self.layout())
            .finish_non_exhaustive()
    }
}
