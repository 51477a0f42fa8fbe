//! The crossing number on hard and real data, and how a query's work grows with the points.

use std::process::ExitCode;

use slantwise::{Halfspace, PointIndex};
use slantwise_benches::data::{self, Source};
use slantwise_benches::{Bench, Plot, Quantity, Result, Table, grouped, queries, rounded};
use slantwise_testkit::HARD;

const NOTE: &str = "\
`split` is the most leaves, of L, that had points strictly on both sides of one hyperplane, and its target \
is d L^(1-1/d). `audit` finds it among 1,000 hyperplanes that the builder has not seen, half of them random \
and half climbing from the worst so far, so it is a lower bound on the true maximum. Generated sets are the \
test kit's hard families, with 2^20 points.";

const SIZES: [usize; 7] = [10_000, 30_000, 100_000, 300_000, 1_000_000, 3_000_000, 10_000_000];

fn main() -> ExitCode {
    slantwise_benches::run("crossing", "Crossing numbers", |bench| {
        bench.note(NOTE);
        let mut table =
            Table::new(["row", "leaves", "split over L^(1-1/d)", "enclosures crossed, by layer"]);
        families::<2>(bench, &mut table)?;
        split(bench, &mut table, "cities", &data::cities())?;
        split(bench, &mut table, "coast", &Source::file("coast.csv", ["x1", "y1"]))?;
        families::<3>(bench, &mut table)?;
        split(bench, &mut table, "cloud", &data::cloud())?;
        split(bench, &mut table, "table", &data::table::<3>())?;
        families::<4>(bench, &mut table)?;
        split(bench, &mut table, "table", &data::table::<4>())?;
        split(
            bench,
            &mut table,
            "flights",
            &Source::file("flights.csv", ["x1", "y1", "x2", "y2"]),
        )?;
        bench.table("The same audits, with the most enclosures that a hyperplane crossed:", &table);
        growth(bench)
    })
}

fn families<const D: usize>(bench: &mut Bench, table: &mut Table) -> Result<()> {
    HARD.iter().try_for_each(|family| split(bench, table, family, &Source::<D>::family(family)))
}

fn split<const D: usize>(
    bench: &mut Bench,
    table: &mut Table,
    label: &str,
    source: &Source<D>,
) -> Result<()> {
    let name = format!("split/{D}d-{}", label.replace(' ', "-"));
    let Some(data) = source.open(bench, &name)? else { return Ok(()) };
    let index = data.index()?;
    let (audit, leaves) = (index.audit(1_000, data::SEED), index.leaves().len());
    let (split, unit) = (audit.leaves_split as f64, (leaves as f64).powf(1.0 - 1.0 / D as f64));
    bench.at_most(&name, Quantity::Of(split, "leaves"), D as f64 * unit);
    let layers: Vec<_> = (audit.layers.iter())
        .map(|layer| format!("{} of {}", grouped(layer.crossing_number), grouped(layer.cells)))
        .collect();
    table.row([name, grouped(leaves), rounded(split / unit), layers.join("; ")]);
    Ok(())
}

fn growth(bench: &mut Bench) -> Result<()> {
    if !bench.wants("nodes-visited") {
        return Ok(());
    }
    bench.note(
        "Nodes visited are the inner nodes opened and the leaves tested by a halfspace count, averaged \
         over 500 hyperplanes through data points. The theorem's exponent is 1 - 1/d.",
    );
    let mut plot =
        Plot::new("Nodes visited by a halfspace count, uniform points", "points", "nodes visited");
    plot.series("d = 4", &nodes_visited::<4>()?);
    plot.series("d = 3", &nodes_visited::<3>()?);
    plot.series("d = 2", &nodes_visited::<2>()?);
    bench.plot("nodes-visited", &plot)
}

fn nodes_visited<const D: usize>() -> Result<Vec<(f64, f64)>> {
    let points = data::family::<D>("uniform", SIZES[SIZES.len() - 1]);
    // The same hyperplanes at every size, so that their sampling does not disturb the fit.
    let tuples = queries::hyperplanes(&points[..SIZES[0]], 500);
    let ranges = tuples.iter().map(Halfspace::through).collect::<Result<Vec<_>, _>>()?;
    let measure = |n: usize| {
        let index = PointIndex::new(&points[..n])?;
        let costs = ranges.iter().map(|range| index.cost(range));
        let nodes: usize = costs.map(|cost| cost.nodes_visited + cost.leaves_crossed).sum();
        Ok((n as f64, nodes as f64 / ranges.len() as f64))
    };
    SIZES.into_iter().map(measure).collect()
}
