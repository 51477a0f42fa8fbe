//! Counts in halfspaces and triangles.

use slantwise::{Halfspace, Purpose, Simplex, TradeOffIndex};
use slantwise_benches::Quantity::Seconds;
use slantwise_benches::{Bench, Result, Target, data, medians, queries};

use crate::{chan, compare_costs};

pub(crate) fn rows(bench: &mut Bench) -> Result<()> {
    for (kind, purpose) in [("directions", Purpose::Directions), ("cutting", Purpose::Counting)] {
        for (power, factor) in [(16, 16), (16, 64), (16, 256), (18, 64)] {
            halfspaces::<2>(bench, kind, power, factor, purpose)?;
        }
        halfspaces::<2>(bench, &format!("{kind}-between"), 16, 64, purpose)?;
        halfspaces::<3>(bench, &format!("{kind}-3d"), 16, 64, purpose)?;
    }
    halfspaces::<2>(bench, "bootstrapped", 16, 256, Purpose::Bootstrapped)?;
    triangles(bench, 16, 64)
}

fn index<const D: usize>(
    points: &[[f64; D]],
    factor: usize,
    purpose: Purpose,
) -> Result<TradeOffIndex<D>> {
    Ok(TradeOffIndex::build(points, factor * chan(points)?.bytes(), purpose, &chan)?)
}

fn halfspaces<const D: usize>(
    bench: &mut Bench,
    kind: &str,
    power: u32,
    factor: usize,
    purpose: Purpose,
) -> Result<()> {
    let name = &format!("{kind}/{}k-{factor}x", 1 << (power - 10));
    if !bench.wants(name) {
        return Ok(());
    }
    let points = data::family::<D>("uniform", 1 << power);
    let index = index(&points, factor, purpose)?;
    let others = slantwise_testkit::hard_family("uniform", 1 << 16, data::SEED + 1);
    let others = others.filter(|_| kind.ends_with("between"));
    let through = queries::hyperplanes(others.as_ref().unwrap_or(&points), 50_000);
    let plain = index.tree();
    let ranges = through.iter().map(Halfspace::through).collect::<Result<Vec<_>, _>>()?;
    anyhow::ensure!(
        index.count_batch(&ranges) == plain.count_batch(&ranges),
        "{name}: they differ"
    );

    let (pool, some) = (rayon::ThreadPoolBuilder::new().num_threads(1).build()?, &ranges[..10_000]);
    let [batch, their_batch, single, their_single] = pool.install(|| {
        let each = |time: f64| time / ranges.len() as f64;
        let singly = |count: &dyn Fn(&Halfspace<D>) -> usize| {
            timed(|| some.iter().map(count).sum::<usize>()) / some.len() as f64
        };
        medians(
            7,
            [
                &mut || each(timed(|| index.count_batch(&ranges))),
                &mut || each(timed(|| plain.count_batch(&ranges))),
                &mut || singly(&|range| index.count(range)),
                &mut || singly(&|range| plain.count(range)),
            ],
        )
    });
    let target = if D == 2 && factor == 64 { Target::Faster(2.0) } else { Target::None };
    for (ours, rival, theirs, target, remark) in [
        (batch, "the plain tree, batched", their_batch, target, "a batch of 50,000"),
        (batch, "the plain tree", their_single, target, "a batch of 50,000"),
        (single, "the plain tree", their_single, Target::None, "one by one"),
    ] {
        bench.compare_remarking(name, Seconds(ours), (rival, Seconds(theirs)), target, remark);
    }
    let costs: Vec<_> = some.iter().map(|range| [index.cost(range), plain.cost(range)]).collect();
    compare_costs(bench, name, [index.bytes(), plain.bytes()], &costs);
    Ok(())
}

fn triangles(bench: &mut Bench, power: u32, factor: usize) -> Result<()> {
    let name = &format!("triangle/{}k-{factor}x", 1 << (power - 10));
    if !bench.wants(name) {
        return Ok(());
    }
    let points = data::family::<2>("uniform", 1 << power);
    let index = index(&points, factor, Purpose::Simplices)?;
    let (plain, corners) = (index.tree(), queries::simplices(&points, 10_000));
    let ranges = corners.iter().map(|own| Simplex::new(own)).collect::<Result<Vec<_>, _>>()?;
    let race = bench.race(name, &ranges, |range| index.count_simplex(range));
    race.rival("the plain tree", Target::None, |range| plain.count(range)).run()?;
    let costs = ranges.iter().map(|range| [index.simplex_cost(range), plain.cost(range)]);
    compare_costs(bench, name, [index.bytes(), plain.bytes()], &Vec::from_iter(costs));
    Ok(())
}

/// The processor's seconds, which a busy machine changes less than the clock's.
fn timed<T>(work: impl FnOnce() -> T) -> f64 {
    let start = cpu_time::ProcessTime::now();
    let _result = std::hint::black_box(work());
    start.elapsed().as_secs_f64()
}
