//! Linear programs over one polytope, against Seidel's algorithm from scratch.

use std::array::from_fn;

use slantwise::{PointIndex, Solution};
use slantwise_benches::{Bench, Result, Target, data, instructions};

use crate::{directions, dot};

/// Seidel's algorithm needs a bound around the optimum.
const WALL: f64 = 10.0;

pub(crate) fn row<const D: usize>(bench: &mut Bench, name: &str) -> Result<()> {
    if !bench.wants(name) {
        return Ok(());
    }
    // They are generated in random order.
    let normals = data::family::<D>("sphere", 100_000);
    let halfspaces: Vec<_> = normals.into_iter().map(|normal| (normal, 1.0)).collect();
    let index = PointIndex::builder().instructions(instructions()).build_polytope(&halfspaces)?;
    let ours = |direction: &[f64; D]| match index.maximize(direction) {
        Ok(Solution::Optimal { value, .. }) => value,
        _ => f64::NAN,
    };
    let mut seidel = Seidel { halfspaces: &halfspaces, tight: Vec::new() };
    bench
        .race(name, &directions(2000), ours)
        .rival("Seidel's algorithm", Target::Faster(50.0), |q| dot(q, &seidel.maximize(q)))
        .rounding(|_, ours, theirs| (ours - theirs).abs() < 1e-9)
        .run()?;
    Ok(())
}

/// R. Seidel, *Small-Dimensional Linear Programming and Convex Hulls Made Easy*, for a feasible
/// program. It keeps the current flat and tests the constraints where they are, which is faster
/// than projecting them.
struct Seidel<'a, const D: usize> {
    halfspaces: &'a [([f64; D], f64)],
    /// Orthonormal normals of the current flat.
    tight: Vec<[f64; D]>,
}

impl<const D: usize> Seidel<'_, D> {
    fn maximize(&mut self, direction: &[f64; D]) -> [f64; D] {
        self.solve(direction, [0.0; D], self.halfspaces.len())
    }

    fn along_flat(&self, mut vector: [f64; D]) -> [f64; D] {
        for unit in &self.tight {
            let along = dot(&vector, unit);
            vector = from_fn(|i| vector[i] - along * unit[i]);
        }
        vector
    }

    /// The optimum of the first `count` constraints in the flat whose nearest point to the origin is
    /// `base`, within a ball of radius [`WALL`].
    fn solve(&mut self, direction: &[f64; D], base: [f64; D], count: usize) -> [f64; D] {
        if self.tight.len() == D {
            return base;
        }
        let way = self.along_flat(*direction);
        let mut step = ((WALL * WALL - dot(&base, &base)).max(0.0) / dot(&way, &way)).sqrt();
        let halfspaces = &self.halfspaces[..count];
        if self.tight.len() == D - 1 {
            for (normal, offset) in halfspaces {
                let (slope, slack) = (dot(normal, &way), offset - dot(normal, &base));
                if slope * step > slack && slope > 0.0 {
                    step = slack / slope;
                }
            }
            return from_fn(|i| base[i] + step * way[i]);
        }
        let mut best = from_fn(|i| base[i] + step * way[i]);
        for (at, (normal, offset)) in halfspaces.iter().enumerate() {
            if dot(normal, &best) > *offset {
                let across = self.along_flat(*normal);
                let length = dot(&across, &across).sqrt();
                let (unit, gap) =
                    (across.map(|x| x / length), (offset - dot(normal, &base)) / length);
                self.tight.push(unit);
                best = self.solve(direction, from_fn(|i| base[i] + gap * unit[i]), at);
                self.tight.pop();
            }
        }
        best
    }
}
