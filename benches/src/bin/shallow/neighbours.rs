//! Ten nearest neighbours.

use std::array::from_fn;
use std::num::NonZero;

use kiddo::{ImmutableKdTree, SquaredEuclidean};
use slantwise::{Halfspace, PointIndex};
use slantwise_benches::data::{SEED, Source};
use slantwise_benches::{Bench, Result, Target};

use crate::dot;

const K: NonZero<usize> = NonZero::new(10).unwrap();

/// `LIFTED` is `D + 1`.
pub(crate) fn row<const D: usize, const LIFTED: usize>(
    bench: &mut Bench,
    name: &str,
) -> Result<()> {
    let source = Source::<D>::family("uniform");
    let Some(data) = source.open(bench, name)? else { return Ok(()) };
    let (index, rstar) = (data.index()?, &data.rstar().0);
    let kiddo = ImmutableKdTree::<f64, D>::new_from_slice(&data.points)?;
    let lift = |p: &[f64; D]| from_fn(|i| if i < D { p[i] } else { dot(p, p) });
    let lifted = PointIndex::<LIFTED>::new(&data.points.iter().map(lift).collect::<Vec<_>>())?;

    let with_radius = |point: [f64; D]| {
        let found = index.nearest(&point, K.get() + 1).expect("the point is finite");
        (point, found[K.get() - 1].distance.midpoint(found[K.get()].distance))
    };
    let fresh = slantwise_testkit::hard_family("uniform", 100_000, SEED + 1);
    let queries: Vec<_> = fresh.into_iter().flatten().map(with_radius).collect();
    bench
        .race(name, &queries, |(q, _)| {
            index.nearest(q, K.get()).iter().flatten().map(|found| found.row).sum::<usize>()
        })
        .rival("rstar", Target::Faster(1.0), |(q, _)| {
            rstar.nearest_neighbor_iter(*q).take(K.get()).map(|entry| entry.data as usize).sum()
        })
        .rival("kiddo", Target::Within(1.5), |(q, _)| {
            let found = kiddo.query(q).nearest_n::<SquaredEuclidean<f64>>(K).execute();
            found.iter().map(|found| found.item as usize).sum()
        })
        .rival("lifting map", Target::None, |(q, radius)| {
            let normal = from_fn(|i| if i < D { -2.0 * q[i] } else { 1.0 });
            let ball = Halfspace::new(normal, radius * radius - dot(q, q)).expect("it is finite");
            lifted.report(&ball).iter().sum()
        })
        .run()?;
    Ok(())
}
