//! Nearest neighbours, hull vertices and linear programs, by textbook methods on integers.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use super::forms::{Vector, homogeneous, rank, sign_at, through};
use super::{BigRational, rational};

/// The exact inner product.
pub fn dot(a: &[f64], b: &[f64]) -> BigRational {
    a.iter().zip(b).map(|(&a, &b)| rational(a) * rational(b)).sum()
}

/// All rows by distance from a query, and by row where distances are equal.
pub fn by_distance<const D: usize>(points: &[[f64; D]], query: &[f64; D]) -> Vec<usize> {
    let all = homogeneous(&[query, points.as_flattened()].concat());
    let square = |row: usize| -> BigInt {
        all[D * (row + 1)..].iter().zip(&all[..D]).map(|(p, q)| (p - q).pow(2)).sum()
    };
    let mut rows: Vec<usize> = (0..points.len()).collect();
    rows.sort_by_cached_key(|&row| square(row));
    rows
}

/// The rows of the vertices of the convex hull; of equal points, the lowest.
pub fn hull_vertices<const D: usize>(points: &[[f64; D]]) -> Vec<usize> {
    let is_vertex = |&row: &usize| {
        let others = points.iter().filter(|&other| *other != points[row]);
        let columns: Vec<_> = others.map(|other| (homogeneous(other), BigInt::zero())).collect();
        cheapest_combination(&columns, &homogeneous(&points[row])) == Optimum::Unbounded
    };
    (0..points.len())
        .filter(|&row| !points[..row].contains(&points[row]))
        .filter(is_vertex)
        .collect()
}

/// The dimension of the convex hull, and the [`hull_vertices`] of each of its facets, in rising
/// order. It tries every hyperplane through vertices, within the flat that they span.
pub fn hull_facets<const D: usize>(points: &[[f64; D]]) -> (usize, BTreeSet<Vec<usize>>) {
    let rows = hull_vertices(points);
    let vertices: Vec<Vector> = rows.iter().map(|&row| homogeneous(&points[row])).collect();
    let dimension = rank(&vertices).saturating_sub(1);
    // Directions that complete the flat to all of space.
    let mut across = Vec::new();
    for axis in 0..D {
        across.push((0..=D).map(|i| BigInt::from(u8::from(i == axis))).collect());
        if rank(&[&vertices[..], &across].concat()) <= dimension + across.len() {
            across.pop();
        }
    }
    let (mut facets, mut choices) = (BTreeSet::new(), vec![(0, across)]);
    while let Some((next, chosen)) = choices.pop().filter(|_| dimension > 0) {
        if chosen.len() < D {
            let with = |at: usize| (at + 1, [&chosen[..], &vertices[at..=at]].concat());
            choices.extend((next..vertices.len()).map(with));
            continue;
        }
        let form = through(&chosen);
        let sides: Vec<_> = vertices.iter().map(|vertex| sign_at(&form, vertex)).collect();
        if sides.contains(&Ordering::Less) != sides.contains(&Ordering::Greater) {
            let on = rows.iter().zip(sides).filter(|(_, side)| side.is_eq());
            facets.insert(on.map(|(&row, _)| row).collect());
        }
    }
    (dimension, facets)
}

/// What a linear program comes to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Optimum {
    /// The maximum.
    Value(BigRational),
    /// There are feasible points, but no maximum.
    Unbounded,
    /// There are no feasible points.
    Infeasible,
}

/// The greatest `direction · x` with `normal · x <= offset` for every halfspace.
pub fn maximize<const D: usize>(halfspaces: &[([f64; D], f64)], direction: &[f64; D]) -> Optimum {
    let column = |(normal, offset): &([f64; D], f64)| {
        let entries = homogeneous(&[&normal[..], &[*offset]].concat());
        (entries[..D].to_vec(), entries[D].clone())
    };
    let (columns, target) =
        (halfspaces.iter().map(column).collect::<Vec<_>>(), homogeneous(direction));
    match cheapest_combination(&columns, &target[..D]) {
        Optimum::Value(value) => Optimum::Value(value / &target[D]),
        other => other,
    }
}

/// The least cost of making the target from non-negative multiples of columns with costs. By duality
/// a cost without a floor is reported as `Infeasible`, and a target out of reach as `Unbounded`.
///
/// This is the tableau method with Bland's rule. Artificial columns cost infinitely much.
fn cheapest_combination(columns: &[(Vector, BigInt)], target: &[BigInt]) -> Optimum {
    let (height, width) = (target.len(), columns.len());
    let equation = |i: usize| -> Vector {
        let entries = columns.iter().map(|column| &column.0[i]).chain([&target[i]]);
        entries.map(|entry| if target[i].is_negative() { -entry } else { entry.clone() }).collect()
    };
    let mut rows: Vec<Vector> = (0..height).map(equation).collect();
    rows.push((0..=width).map(|j| -rows.iter().map(|row| &row[j]).sum::<BigInt>()).collect());
    rows.push(columns.iter().map(|column| column.1.clone()).chain([BigInt::zero()]).collect());
    let (mut basis, mut scale) = ((width..width + height).collect::<Vec<_>>(), BigInt::one());
    let zero = &BigInt::zero();
    while let Some(j) =
        (0..width).find(|&j| (&rows[height][j], &rows[height + 1][j]) < (zero, zero))
    {
        let by_ratio = |&a: &usize, &b: &usize| {
            let order = (&rows[a][width] * &rows[b][j]).cmp(&(&rows[b][width] * &rows[a][j]));
            order.then(basis[a].cmp(&basis[b]))
        };
        let Some(i) = (0..height).filter(|&i| rows[i][j].is_positive()).min_by(by_ratio) else {
            return Optimum::Infeasible;
        };
        let pivot = rows[i].clone();
        for (_, row) in rows.iter_mut().enumerate().filter(|(other, _)| *other != i) {
            let factor = row[j].clone();
            for (entry, step) in row.iter_mut().zip(&pivot) {
                *entry = (&*entry * &pivot[j] - &factor * step) / &scale;
            }
        }
        (basis[i], scale) = (j, pivot[j].clone());
    }
    if rows[height][width].is_zero() {
        Optimum::Value(BigRational::new(-&rows[height + 1][width], scale))
    } else {
        Optimum::Unbounded
    }
}
