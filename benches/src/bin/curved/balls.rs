//! Counting and reporting within a radius.

use fearless_simd::{f64x8, prelude::*};
use kiddo::{ImmutableKdTree, SquaredEuclidean};
use slantwise::{Ball, Relation};
use slantwise_benches::data::{DataSet, Source};
use slantwise_benches::queries::{self, digest, size_for};
use slantwise_benches::rivals::{Block, Bounds, Region};
use slantwise_benches::{Bench, Result, Target};

#[derive(Clone, Copy)]
pub(crate) struct Round<const D: usize> {
    pub(crate) centre: [f64; D],
    pub(crate) radius: f64,
}

impl<const D: usize> Round<D> {
    pub(crate) fn ball(&self) -> Ball<D> {
        Ball::new(self.centre, self.radius).expect("the radius is finite and positive")
    }

    #[inline(always)]
    fn squared(&self) -> f64 {
        self.radius * self.radius
    }
}

impl<const D: usize> Region<D> for Round<D> {
    type State = ();

    fn start(&self) {}

    #[inline(always)]
    fn classify(&self, (): &mut (), bounds: &Bounds<D>) -> Relation {
        let (mut near, mut far) = (0.0, 0.0);
        for i in 0..D {
            let (below, above) =
                (bounds.lower[i] - self.centre[i], self.centre[i] - bounds.upper[i]);
            let (gap, reach) = if below > above { (below, above) } else { (above, below) };
            let gap = if gap > 0.0 { gap } else { 0.0 };
            near += gap * gap;
            far += reach * reach;
        }
        if near > self.squared() {
            Relation::Outside
        } else if far <= self.squared() {
            Relation::Inside
        } else {
            Relation::Crossed
        }
    }

    #[inline(always)]
    fn contains(&self, point: &[f64; D]) -> bool {
        (0..D).map(|i| (point[i] - self.centre[i]).powi(2)).sum::<f64>() <= self.squared()
    }

    #[inline(always)]
    fn select<S: Simd>(&self, simd: S, (): (), block: &Block<'_, D>) -> u64 {
        block.select(
            simd,
            #[inline(always)]
            |point| {
                let mut sum = f64x8::splat(simd, 0.0);
                for i in 0..D {
                    let offset = point[i] - f64x8::splat(simd, self.centre[i]);
                    sum = offset.mul_add(offset, sum);
                }
                sum.simd_le(f64x8::splat(simd, self.squared())).to_bitmask()
            },
        )
    }
}

/// Balls about data points with about `hits` points each.
pub(crate) fn sized<const D: usize>(data: &DataSet<D>, hits: usize, count: usize) -> Vec<Round<D>> {
    let mut random = queries::random();
    let largest = (0..D).map(|i| data.bounds.upper[i] - data.bounds.lower[i]).sum();
    let query = |_| {
        let centre = queries::pick(&data.points, &mut random);
        let inside = |radius| data.kd_tree().count(&Round { centre, radius });
        Round { centre, radius: size_for(hits, largest, inside) }
    };
    (0..count).map(query).collect()
}

#[inline(always)]
fn visit_rstar<const D: usize>(data: &DataSet<D>, round: &Round<D>, mut visit: impl FnMut(u32)) {
    let within = data.rstar().0.locate_within_distance(round.centre, round.squared());
    within.for_each(|entry| visit(entry.data));
}

#[inline(always)]
fn visit_kiddo<const D: usize>(
    tree: &ImmutableKdTree<f64, D>,
    round: &Round<D>,
    mut visit: impl FnMut(u32),
) {
    let within = tree.query(&round.centre).within::<SquaredEuclidean<f64>>(round.squared());
    within.unsorted().visit(|found| visit(found.item));
}

pub(crate) fn rows<const D: usize>(
    bench: &mut Bench,
    label: &str,
    source: &Source<D>,
    has_targets: bool,
) -> Result<()> {
    let target = |target| if has_targets { target } else { Target::None };
    let kiddo = |data: &DataSet<D>| {
        ImmutableKdTree::<f64, D>::new_from_slice(&data.points).expect("kiddo takes the points")
    };
    let name = format!("ball/count-{label}");
    if let Some(data) = source.open(bench, &name)? {
        let (index, kd_tree, kiddo, _) = (data.index()?, data.kd_tree(), kiddo(data), data.rstar());
        bench
            .race(&name, &sized(data, data.points.len() / 10, 1_000), |q| index.count(&q.ball()))
            .rival("k-d tree", Target::Faster(if has_targets { 2.0 } else { 1.0 }), |q| {
                kd_tree.count(q)
            })
            .rival("rstar", target(Target::Faster(50.0)), |q| {
                let mut count = 0;
                visit_rstar(data, q, |_| count += 1);
                count
            })
            .rival("kiddo", target(Target::Faster(50.0)), |q| {
                let mut count = 0;
                visit_kiddo(&kiddo, q, |_| count += 1);
                count
            })
            .run()?;
    }
    let name = format!("ball/count-{label}-batch");
    if let Some(data) = source.open(bench, &name)? {
        let (index, kd_tree, kiddo) = (data.index()?, data.kd_tree(), kiddo(data));
        let queries = sized(data, data.points.len() / 10, queries::BATCH);
        let product =
            |all: &[Round<D>]| index.count_batch(&all.iter().map(Round::ball).collect::<Vec<_>>());
        let visited = |q: &Round<D>| {
            let mut count = 0;
            visit_kiddo(&kiddo, q, |_| count += 1);
            count
        };
        bench
            .race_batch(&name, &queries, product)?
            .rival("k-d tree", Target::None, |q| kd_tree.count(q))
            .sorted_rival("k-d tree, sorted", |q| q.centre, |q| kd_tree.count(q))
            .against_best(Target::Faster(1.0))
            .run()?;
        bench
            .race_batch(&name, &queries, product)?
            .rival("kiddo", Target::None, visited)
            .sorted_rival("kiddo, sorted", |q| q.centre, visited)
            .against_best(target(Target::Faster(50.0)))
            .run()?;
    }
    let name = format!("ball/report-{label}");
    if let Some(data) = source.open(bench, &name)? {
        let (index, kiddo, _) = (data.index()?, kiddo(data), data.rstar());
        bench
            .race(&name, &sized(data, 20, 30_000), |q| digest(&index.report(&q.ball())))
            .rival("rstar", Target::None, |q| {
                let mut rows = Vec::with_capacity(32);
                visit_rstar(data, q, |row| rows.push(row as usize));
                digest(&rows)
            })
            .rival("kiddo", Target::None, |q| {
                let mut rows = Vec::with_capacity(32);
                visit_kiddo(&kiddo, q, |row| rows.push(row as usize));
                digest(&rows)
            })
            .against_best(target(Target::Within(1.2)))
            .run()?;
    }
    Ok(())
}
