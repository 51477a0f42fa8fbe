//! Partitions and their trees against the oracle.

mod partition;
mod tree;

/// The points with integer coordinates on the sphere of radius 25, each many times.
fn lattice_sphere<const D: usize>(n: usize) -> Vec<[f64; D]> {
    let point =
        |at: usize| std::array::from_fn(|i| (at / 51usize.pow(i as u32) % 51) as f64 - 25.0);
    let is_on = |point: &[f64; D]| point.iter().map(|x| x * x).sum::<f64>() == 625.0;
    let distinct: Vec<_> = (0..51usize.pow(D as u32)).map(point).filter(is_on).collect();
    distinct.into_iter().cycle().take(n).collect()
}
