//! The segments and triangles of the rows.

use std::path::Path;

use rand::RngExt;
use rand::seq::SliceRandom;
use slantwise_benches::{Result, data, queries};

use crate::SHAPES;

pub(crate) type Point = [f64; 2];
pub(crate) type Segment = [Point; 2];
pub(crate) type Triangle = [Point; 3];

/// Shapes of `N` uniform points.
pub(crate) fn uniform<const N: usize>() -> Vec<[Point; N]> {
    uniform_of(SHAPES)
}

pub(crate) fn uniform_of<const N: usize>(count: usize) -> Vec<[Point; N]> {
    data::family("uniform", N * count).as_chunks().0.to_vec()
}

/// The same from another stream, for queries.
pub(crate) fn fresh<const N: usize>(count: usize) -> Vec<[Point; N]> {
    let mut random = queries::random();
    (0..count).map(|_| std::array::from_fn(|_| [random.random(), random.random()])).collect()
}

pub(crate) fn thin() -> Vec<Triangle> {
    let narrow = |[a, b, c]: Triangle| [a, b, [0, 1].map(|i| b[i] + (c[i] - 0.5) / 1000.0)];
    uniform().into_iter().map(narrow).collect()
}

/// Each keeps to a strip of its own between two lines of slope 1.
pub(crate) fn parallel() -> Vec<Segment> {
    let place = |(strip, [a, b]): (usize, Segment)| {
        let ends = [[0.4 * a[0], a[1]], [1.0 - 0.4 * b[0], b[1]]];
        ends.map(|[x, within]| [x, x + (strip as f64 + 0.9 * within) / SHAPES as f64])
    };
    shuffled(uniform().into_iter().enumerate().map(place).collect())
}

pub(crate) fn shuffled<T>(mut items: Vec<T>) -> Vec<T> {
    items.shuffle(&mut queries::random());
    items
}

pub(crate) fn read_segments(path: &Path) -> Result<Vec<Segment>> {
    let rows = data::read_columns(path, ["x1", "y1", "x2", "y2"])?;
    Ok(rows.as_flattened().as_chunks().0.as_chunks().0.to_vec())
}

pub(crate) fn read_triangles(path: &Path) -> Result<Vec<Triangle>> {
    let rows = data::read_columns(path, ["x1", "y1", "x2", "y2", "x3", "y3"])?;
    Ok(rows.as_flattened().as_chunks().0.as_chunks().0.to_vec())
}
