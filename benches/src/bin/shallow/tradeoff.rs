//! Query time against memory.

use rayon::ThreadPoolBuilder;
use slantwise::{Halfspace, PointIndex, Purpose};
use slantwise_benches::Quantity::{Of, Seconds};
use slantwise_benches::{Bench, Plot, Result, Target, data, medians, queries, timed};

pub(crate) fn rows(bench: &mut Bench) -> Result<()> {
    let (mut times, mut batches, mut leaves) = (Vec::new(), Vec::new(), Vec::new());
    let pool = ThreadPoolBuilder::new().num_threads(1).build()?;
    for factor in [8, 16, 32, 64, 128, 256] {
        let name = format!("budget/64k-{factor}x");
        if !bench.wants(&name) {
            continue;
        }
        let points = data::family::<2>("uniform", 1 << 16);
        let plain = PointIndex::new(&points)?;
        let budget = factor * plain.bytes();
        let index = PointIndex::builder().build_within(&points, budget, Purpose::Counting)?;
        let queries = queries::hyperplanes(&points, 50_000);
        let range = |q: &[[f64; 2]; 2]| Halfspace::through(q).expect("the points differ");
        let target = if factor == 64 { Target::Faster(2.0) } else { Target::None };
        let seconds = bench
            .race(&name, &queries, |q| index.count(&range(q)))
            .rival("the plain tree", target, |q| plain.count(&range(q)))
            .run()?;

        let ranges: Vec<_> = queries.iter().map(range).collect();
        let each = |total: f64| total / ranges.len() as f64;
        anyhow::ensure!(
            index.count_batch(&ranges) == plain.count_batch(&ranges),
            "{name}: batches differ"
        );
        let [batch, theirs] = pool.install(|| {
            let mut ours = || each(timed(|| index.count_batch(&ranges)));
            medians(5, [&mut ours, &mut || each(timed(|| plain.count_batch(&ranges)))])
        });
        bench.compare(
            &name,
            Seconds(batch),
            "the plain tree, batched",
            Seconds(theirs),
            Target::None,
        );
        let costs = ranges.iter().map(|range| (index.cost(range), plain.cost(range)));
        let (crossed, theirs) = costs.fold((0.0, 0.0), |sums, (ours, theirs)| {
            (sums.0 + each(ours.leaves_crossed as f64), sums.1 + each(theirs.leaves_crossed as f64))
        });
        bench.compare(
            &name,
            Of(crossed, "leaves"),
            "the plain tree",
            Of(theirs, "leaves"),
            Target::None,
        );

        let used = index.bytes() as f64 / plain.bytes() as f64;
        times.push((used, seconds * 1e9));
        batches.push((used, batch * 1e9));
        leaves.push((used, crossed));
    }
    if times.len() > 1 {
        let title = "Halfplane counts on 2^16 points";
        let mut plot = Plot::new(title, "memory, in plain trees", "mean a query");
        plot.series("nanoseconds", &times);
        plot.series("nanoseconds in a batch", &batches);
        plot.series("leaves crossed", &leaves);
        bench.plot("budget", &plot)?;
    }
    Ok(())
}
