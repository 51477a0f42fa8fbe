//! Triangles in space that a segment meets or a ray hits: the intersection searching among
//! simplices that follows Chan, *Optimal Partition Trees*, Corollary 7.5.

mod boxes;
mod course;
mod layered;

use std::fmt;
use std::ops::ControlFlow::{self, Break, Continue};

pub use course::TriangleHit;
use slantwise_multilevel::{Cost, Partitioner, Subset};

use crate::bounding::{Arrangement, BoundingTree, Boxes, centre};
use crate::error::{check_query, check_ray, check_shapes};
use crate::options::spread;
use crate::{Error, Layout, Options};
use boxes::Sweep;
use course::{Course, Earliest};
use layered::Layered;

type Point = [f64; 3];
type Triangle = [Point; 3];

/// An index over closed triangles in space. They may cross, overlap in a plane, share edges or have
/// no area. A query is a closed segment, which may have no length, or a ray. Results are rows:
/// positions in the input.
///
/// With [`Layout::Multilevel`] a count takes `O(n^(5/6))` steps times a power of `log n`, and about
/// `n^(2/3)` if few of the triangles' planes cross the segment. To that comes a test of each
/// triangle whose plane holds an end of the segment, or that has an edge in a plane with it.
///
/// ```
/// use slantwise_apps::{Options, TriangleIndex, chan};
///
/// let floor = |z| [[0.0, 0.0, z], [4.0, 0.0, z], [0.0, 4.0, z]];
/// let index = TriangleIndex::build(&[floor(0.0), floor(3.0)], &chan, Options::default())?;
/// assert_eq!(index.count(&[[1.0, 1.0, 0.0], [1.0, 1.0, 5.0]])?, 2);
/// let hit = index.shoot([2.0, 2.0, 9.0], [0.0, 0.0, -4.0])?.unwrap();
/// assert_eq!((hit.row(), hit.t()), (1, 1.5));
/// # Ok::<(), slantwise_apps::Error>(())
/// ```
#[derive(Clone)]
pub struct TriangleIndex(Structure);

#[derive(Clone)]
enum Structure {
    Boxes(BoundingTree<Boxes<3>>),
    Layered(Layered),
}

impl TriangleIndex {
    /// Indexes a copy of the triangles. The partitioner works on lines in space, which are points
    /// in six dimensions. Without a memory limit, secondary trees fill up to 16 times the input.
    ///
    /// # Errors
    /// A coordinate is not finite, the layout is `Bundles`, the index cannot keep to the memory
    /// limit, or the builder fails.
    pub fn build(
        triangles: &[[[f64; 3]; 3]],
        partitioner: &Partitioner<'_, 6>,
        options: Options,
    ) -> Result<Self, Error> {
        let vertices = triangles.as_flattened();
        check_shapes(vertices, 3)?;
        if options.wants_levels(|| are_large(triangles))? {
            let layered = Layered::new(triangles, partitioner, options.memory_limit);
            if let Some(layered) = options.unless_too_large(layered)? {
                return Ok(Self(Structure::Layered(layered)));
            }
        }
        let instructions = partitioner(&[], 64)?.instructions();
        let arrangement = Arrangement::upright(vertices, 3, instructions);
        let tree = BoundingTree::new(vertices, 3, arrangement, Boxes::new);
        options.check_bytes(tree.bytes())?;
        Ok(Self(Structure::Boxes(tree)))
    }

    /// Streams the triangles that the segment meets, until the sink breaks.
    fn search(
        &self,
        segment: &[Point; 2],
        sink: &mut dyn FnMut(Found<'_>) -> ControlFlow<()>,
    ) -> Result<Cost, Error> {
        check_query("first point", &segment[0])?;
        check_query("second point", &segment[1])?;
        let course = Course::segment(*segment);
        Ok(match &self.0 {
            Structure::Boxes(tree) => {
                let offer = &mut |row, triangle: &Triangle| {
                    if course.meets(triangle) {
                        sink(Found::One(row))?;
                    }
                    Continue(course.end)
                };
                tree.instructions.run(Sweep { tree, course, offer })
            }
            Structure::Layered(tree) => {
                let exact = |row: usize| course.meets(&tree.triangles[row]);
                tree.search(&course, &exact, &mut |subset| sink(Found::Many(subset)))
            }
        })
    }

    /// How many triangles the segment between two points meets. Touching counts.
    ///
    /// # Errors
    /// A coordinate is not finite. The other queries fail likewise.
    pub fn count(&self, segment: &[[f64; 3]; 2]) -> Result<usize, Error> {
        let mut count = 0;
        self.search(segment, &mut |found| {
            count += if let Found::Many(subset) = found { subset.size() } else { 1 };
            Continue(())
        })?;
        Ok(count)
    }

    /// The rows of the triangles that the segment meets, each once, in an order that depends on
    /// the index. It costs a count plus the length of the result.
    pub fn report(&self, segment: &[[f64; 3]; 2]) -> Result<Vec<usize>, Error> {
        let mut rows = Vec::new();
        let flow = self.visit(segment, |row| {
            rows.push(row);
            ControlFlow::<()>::Continue(())
        });
        flow.map(|_| rows)
    }

    /// Streams the rows of [`report`](Self::report) to a visitor, until the visitor breaks.
    pub fn visit<B>(
        &self,
        segment: &[[f64; 3]; 2],
        mut visitor: impl FnMut(usize) -> ControlFlow<B>,
    ) -> Result<ControlFlow<B>, Error> {
        let mut flow = Continue(());
        let mut forward = |row| visitor(row).map_break(|value| flow = Break(value));
        self.search(segment, &mut |found| match found {
            Found::One(row) => forward(row),
            Found::Many(subset) => subset.rows().try_for_each(&mut forward),
        })?;
        Ok(flow)
    }

    /// Whether the segment meets any triangle. It stops at the first.
    pub fn any(&self, segment: &[[f64; 3]; 2]) -> Result<bool, Error> {
        Ok(self.visit(segment, |_| Break(()))?.is_break())
    }

    /// The work that a count takes. It runs the search to find out.
    pub fn cost(&self, segment: &[[f64; 3]; 2]) -> Result<Cost, Error> {
        self.search(segment, &mut |_| Continue(()))
    }

    /// The first triangle that `origin + t * direction` touches for `t >= 0`. Hits are ordered
    /// exactly, and a tie goes to the lowest row. The direction need not have unit length.
    ///
    /// # Errors
    /// A coordinate is not finite, or the direction is zero.
    pub fn shoot(
        &self,
        origin: [f64; 3],
        direction: [f64; 3],
    ) -> Result<Option<TriangleHit>, Error> {
        Ok(self.shoot_with_cost(origin, direction)?.0)
    }

    /// The work that [`shoot`](Self::shoot) takes. It runs the query to find out.
    pub fn shoot_cost(&self, origin: [f64; 3], direction: [f64; 3]) -> Result<Cost, Error> {
        Ok(self.shoot_with_cost(origin, direction)?.1)
    }

    fn shoot_with_cost(
        &self,
        origin: Point,
        direction: Point,
    ) -> Result<(Option<TriangleHit>, Cost), Error> {
        check_ray(&origin, &direction)?;
        let course = Course::ray(origin, direction);
        let mut earliest = Earliest { ray: course, hit: None };
        let cost = match &self.0 {
            Structure::Boxes(tree) => {
                let offer = &mut |row, triangle: &Triangle| {
                    earliest.offer(row, triangle);
                    Continue(earliest.limit())
                };
                tree.instructions.run(Sweep { tree, course, offer })
            }
            Structure::Layered(tree) => tree.shoot(&mut earliest),
        };
        Ok((earliest.hit, cost))
    }

    /// The layout in use; never [`Layout::Auto`].
    pub fn layout(&self) -> Layout {
        if matches!(self.0, Structure::Boxes(_)) { Layout::Boxes } else { Layout::Multilevel }
    }

    /// The number of triangles.
    pub fn len(&self) -> usize {
        match &self.0 {
            Structure::Boxes(tree) => tree.rows.len(),
            Structure::Layered(tree) => tree.triangles.len(),
        }
    }

    /// Whether there are no triangles.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number of leaves in all trees.
    pub fn leaf_count(&self) -> usize {
        match &self.0 {
            Structure::Boxes(tree) => tree.leaf_count(),
            Structure::Layered(tree) => tree.forest.leaf_count(),
        }
    }

    /// The bytes of heap that the index owns, its triangles included.
    pub fn bytes(&self) -> usize {
        match &self.0 {
            Structure::Boxes(tree) => tree.bytes(),
            Structure::Layered(tree) => tree.bytes(),
        }
    }
}

/// Some triangles that a segment meets.
enum Found<'a> {
    One(usize),
    Many(Subset<'a>),
}

/// Whether a segment between two triangles meets the boxes of more than `n^(3/4)` others, judging
/// by a sample. Testing that many takes about as long as a multilevel count.
fn are_large(triangles: &[Triangle]) -> bool {
    let pivots: Vec<_> = spread(triangles, 32).map(|triangle| centre(triangle)).collect();
    let (mut tried, mut met) = (0u32, 0u32);
    for (at, a) in pivots.iter().enumerate() {
        let b = pivots[(at * 13 + 7) % pivots.len()];
        for triangle in spread(triangles.get(1..).unwrap_or_default(), 1024) {
            let (mut entry, mut exit) = (0.0f64, 1.0f64);
            for i in 0..3 {
                let [p, q, r] = triangle.map(|corner| (corner[i] - a[i]) / (b[i] - a[i]));
                (entry, exit) = (entry.max(p.min(q).min(r)), exit.min(p.max(q).max(r)));
            }
            tried += 1;
            met += u32::from(entry <= exit);
        }
    }
    let share = f64::from(met) / f64::from(tried);
    triangles.len() >= 1024 && share.powi(4) * triangles.len() as f64 > 1.0
}

impl fmt::Debug for TriangleIndex {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("TriangleIndex")
            .field("triangles", &self.len())
            .field("layout", &self.layout())
            .finish_non_exhaustive()
    }
}
