//! Joining the cells of a planar partition tree without crossings.
//!
//! The cells are parted by walls, exact lines that follow the builder's cuts, down to single
//! points. On the way back the convex polygons on the two sides of each wall are joined by
//! triangulating the gap between them. A spanning tree keeps one edge of each gap.
//!
//! With a test set, cells that no line parts are no guide, and their points are cut along its lines.

mod patch;
mod wall;

use std::ops;

use slantwise_tree::{Cell, Tree};
use smallvec::smallvec;

use super::test_set::{Test, parting};
use crate::plane::{Point, convex_hull};
use patch::{Mesh, Patch};
use wall::{Wall, flat_frame};

/// The sides of a cell's slanted box.
type Axes = [Point; 2];

const UPRIGHT: Axes = [[1.0, 0.0], [0.0, 1.0]];

struct GuideCell {
    positions: ops::Range<usize>,
    children: ops::Range<usize>,
    axes: Axes,
    hull: Vec<Point>,
}

/// The cells of a tree over distinct points. Cell 0 holds them all.
pub(super) struct Guide {
    cells: Vec<GuideCell>,
    mesh: Mesh,
    /// The walls around the points at hand, each with whether they are on its first side.
    walls: Vec<(Wall, bool)>,
}

/// The points of one cell that lie within some walls, in order of position.
struct Piece {
    cell: usize,
    positions: Vec<u32>,
    hull: Vec<Point>,
}

impl Guide {
    /// `D` is 2.
    pub(super) fn of<const D: usize>(tree: &Tree<D>) -> Self {
        let points = tree.points().as_flattened().as_chunks().0.to_vec();
        let (mut queue, mut cells): (Vec<Option<Cell<'_, D>>>, _) = (vec![None], Vec::new());
        while let Some(&cell) = queue.get(cells.len()) {
            let (first, mut axes) = (queue.len(), UPRIGHT);
            match cell {
                None => queue.extend(tree.top().map(Some)),
                Some(cell) => {
                    queue.extend(cell.children().map(Some));
                    let sides = cell.enclosure().axes;
                    axes.as_flattened_mut()
                        .iter_mut()
                        .zip(sides.as_flattened())
                        .for_each(|(a, b)| *a = *b);
                }
            }
            let positions = cell.map_or(0..tree.len(), Cell::positions);
            cells.push(GuideCell {
                positions,
                children: first..queue.len(),
                axes,
                hull: Vec::new(),
            });
        }
        for at in (1..cells.len()).rev() {
            let children = &cells[cells[at].children.clone()];
            cells[at].hull = convex_hull(match children {
                [] => points[cells[at].positions.clone()].to_vec(),
                _ => children.iter().flat_map(|child| &child.hull).copied().collect(),
            });
        }
        Self { cells, mesh: Mesh::new(points), walls: Vec::new() }
    }

    /// The edges of a planar spanning tree, by position.
    pub(super) fn connect(mut self, tests: &[Test<2>]) -> Vec<[u32; 2]> {
        self.run(tests);
        self.mesh.bridges
    }

    /// The Steiner points, which are numbered after the positions, and the triangles.
    pub(super) fn triangulate(mut self, tests: &[Test<2>]) -> (Vec<Point>, Vec<[u32; 3]>) {
        let given = self.mesh.points.len();
        self.mesh.keeps_triangles = true;
        if let Some(patch) = self.run(tests) {
            self.mesh.give_area(patch);
        }
        (self.mesh.points.split_off(given), self.mesh.triangles)
    }

    fn run(&mut self, tests: &[Test<2>]) -> Option<Patch> {
        let positions = Vec::from_iter(0..self.mesh.points.len() as u32);
        (!positions.is_empty()).then(|| {
            self.divide(vec![Piece { cell: 0, positions, hull: Vec::new() }], UPRIGHT, tests)
        })
    }

    fn piece(&mut self, cell: usize, positions: Vec<u32>) -> Option<Piece> {
        let hull = if positions.len() == self.cells[cell].positions.len() {
            self.cells[cell].hull.clone()
        } else {
            convex_hull(positions.iter().map(|&at| self.mesh.points[at as usize]).collect())
        };
        (!positions.is_empty()).then_some(Piece { cell, positions, hull })
    }

    /// Joins pieces of sibling cells, whose parent has these axes.
    fn divide(&mut self, mut pieces: Vec<Piece>, axes: Axes, tests: &[Test<2>]) -> Patch {
        if let [Piece { cell, positions, .. }] = &mut pieces[..] {
            let GuideCell { children, axes, .. } = &self.cells[*cell];
            let (children, axes, mut rest) = (children.clone(), *axes, &positions[..]);
            if children.is_empty() {
                return self.halve(positions, axes, tests);
            }
            let mut parts = Vec::new();
            for child in children {
                let end = self.cells[child].positions.end;
                let (own, later) = rest.split_at(rest.partition_point(|&at| (at as usize) < end));
                parts.extend(self.piece(child, own.to_vec()));
                rest = later;
            }
            return self.divide(parts, axes, tests);
        }
        let all =
            |pieces: &[Piece]| Vec::from_iter(pieces.iter().flat_map(|p| &p.positions).copied());
        let tests = &if tests.is_empty() { Vec::new() } else { self.parting(tests, &all(&pieces)) };
        let (wall, first, second) = if let Some((wall, at)) = Wall::between(&pieces) {
            let second = pieces.split_off(at);
            if wall.has_first(&second[0].hull[0]) {
                (wall, second, pieces)
            } else {
                (wall, pieces, second)
            }
        } else if tests.is_empty()
            && let Some(wall) = Wall::through(&pieces, &self.mesh.points)
        {
            let (mut first, mut second) = (Vec::new(), Vec::new());
            for Piece { cell, positions, .. } in pieces {
                let is_first = |at: &u32| wall.has_first(&self.mesh.points[*at as usize]);
                let (before, after) = positions.into_iter().partition(is_first);
                first.extend(self.piece(cell, before));
                second.extend(self.piece(cell, after));
            }
            (wall, first, second)
        } else {
            return self.halve(&mut all(&pieces), axes, tests);
        };
        let first = self.within(wall, true, |guide| guide.divide(first, axes, tests));
        let second = self.within(wall, false, |guide| guide.divide(second, axes, tests));
        self.mesh.join(&first, &second, &wall, (&axes, tests), &self.walls)
    }

    /// Joins points that the builder did not part, by cuts of its own.
    fn halve(&mut self, positions: &mut [u32], axes: Axes, tests: &[Test<2>]) -> Patch {
        if let [only] = *positions {
            return smallvec![only];
        }
        let axes = flat_frame(positions, &self.mesh.points, &axes).unwrap_or(axes);
        let tests = &self.parting(tests, positions);
        let by_box = Wall::dividing(positions, &self.mesh.points, &axes);
        let (wall, rank) = by_box.0.bettered(positions, &self.mesh.points, tests).unwrap_or(by_box);
        let (first, second) = positions.split_at_mut(rank);
        let first = self.within(wall, true, |guide| guide.halve(first, axes, tests));
        let second = self.within(wall, false, |guide| guide.halve(second, axes, tests));
        self.mesh.join(&first, &second, &wall, (&axes, tests), &self.walls)
    }

    fn parting(&self, tests: &[Test<2>], positions: &[u32]) -> Vec<Test<2>> {
        parting(tests, positions, |&at| self.mesh.points[at as usize])
    }

    fn within(
        &mut self,
        wall: Wall,
        is_first: bool,
        work: impl FnOnce(&mut Self) -> Patch,
    ) -> Patch {
        self.walls.push((wall, is_first));
        let patch = work(self);
        self.walls.pop();
        patch
    }
}
