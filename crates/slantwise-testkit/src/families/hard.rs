//! Point sets on which simple trees cross many more leaves than they need to.

use super::{each_point, fill};
use crate::random::Random;

/// The names of the families that test cost.
pub const HARD: &[&str] = &[
    "uniform",
    "thin slab",
    "sphere",
    "strands",
    "outliers",
    "clusters",
    "log-uniform radius",
    "curves",
    "mixed units",
    "slab in background",
    "integer grid",
    "gaussian",
];

/// The thickness of slabs and strands: more than `f32` can resolve near 1.
const THIN: f64 = 1e-7;

pub(super) fn generate(name: &str, n: usize, d: usize, random: &mut Random) -> Option<Vec<f64>> {
    Some(match name {
        "uniform" => random.vector(n * d, Random::unit),
        "gaussian" => random.vector(n * d, Random::normal),
        "thin slab" => slab(n, d, 0.0, random),
        "slab in background" => slab(n, d, 0.25, random),
        "sphere" => each_point(n, d, |_, point| on_sphere(point, 1.0, random)),
        "log-uniform radius" => {
            each_point(n, d, |_, point| on_sphere(point, 1e12f64.powf(random.unit() - 0.5), random))
        }
        "strands" => {
            let (starts, directions) =
                (random.vector(16 * d, Random::unit), random.vector(16 * d, Random::normal));
            each_point(n, d, |_, point| {
                let (strand, along) = (random.below(16) * d, 2.0 * random.unit() - 1.0);
                fill(point, |axis| {
                    starts[strand + axis] + along * directions[strand + axis] + THIN * random.unit()
                });
            })
        }
        "outliers" => each_point(n, d, |position, point| match position % 100 {
            99 => on_sphere(point, 1e3 * 1e9f64.powf(random.unit()), random),
            _ => fill(point, |_| random.unit()),
        }),
        "clusters" => {
            let centres = random.vector(24 * d, Random::unit);
            each_point(n, d, |_, point| {
                let cluster = random.below(24);
                let spread = 0.1f64.powi(1 + cluster as i32 % 8);
                fill(point, |axis| centres[cluster * d + axis] + spread * random.normal());
            })
        }
        // Four smooth closed curves, with a frequency of its own on each axis.
        "curves" => {
            let phases = random.vector(4 * d, Random::unit);
            each_point(n, d, |_, point| {
                let (curve, along) = (random.below(4) * d, random.unit());
                fill(point, |axis| {
                    (std::f64::consts::TAU * ((axis + 1) as f64 * along + phases[curve + axis]))
                        .sin()
                });
            })
        }
        // Like a timestamp, a concentration, an easting and a percentage.
        "mixed units" => each_point(n, d, |_, point| {
            fill(point, |axis| {
                [1.7e12, 0.0, 5e5, 0.0][axis % 4]
                    + [3e10, 1e-6, 2e3, 100.0][axis % 4] * random.unit()
            });
        }),
        "integer grid" => {
            let side = (1..).find(|side: &usize| side.saturating_pow(d as u32) >= n)?;
            each_point(n, d, |position, point| {
                fill(point, |axis| (position / side.pow(axis as u32) % side) as f64)
            })
        }
        _ => return None,
    })
}

fn on_sphere(point: &mut [f64], radius: f64, random: &mut Random) {
    fill(point, |_| random.normal());
    let length = dot(point, point).sqrt().max(f64::MIN_POSITIVE);
    point.iter_mut().for_each(|x| *x = *x / length * radius);
}

/// A unit cube at a random angle, with all but the share `background` of its points pressed into a slab.
fn slab(n: usize, d: usize, background: f64, random: &mut Random) -> Vec<f64> {
    let frame = orthonormal_frame(d, random);
    let mut local = vec![0.0; d];
    each_point(n, d, |_, point| {
        fill(&mut local, |_| random.unit() - 0.5);
        if random.unit() >= background {
            local[d - 1] *= THIN;
        }
        fill(point, |axis| dot(&frame[axis], &local));
    })
}

/// Gram-Schmidt on random directions.
fn orthonormal_frame(d: usize, random: &mut Random) -> Vec<Vec<f64>> {
    let mut frame: Vec<Vec<f64>> = Vec::new();
    while frame.len() < d {
        let mut next = random.vector(d, Random::normal);
        for earlier in &frame {
            let overlap = dot(earlier, &next);
            next.iter_mut().zip(earlier).for_each(|(x, e)| *x -= overlap * e);
        }
        let length = dot(&next, &next).sqrt();
        if length > 1e-3 {
            frame.push(next.iter().map(|x| x / length).collect());
        }
    }
    frame
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
