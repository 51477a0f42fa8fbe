//! Each construction by itself: cuttings, reused cuttings, low trees and shallow trees.

use slantwise::tree::Construction;
use slantwise::{Halfspace, Hyperplane, Method, PointIndex};
use slantwise_benches::Quantity::{Of, Seconds};
use slantwise_benches::{Bench, Result, Table, Target, data, grouped, rounded, timed};
use slantwise_cuttings::{Cell, Cutting, SimplicialPartition, test_set};
use slantwise_tree::ChanStrict;

use crate::POINTS;

/// Those that do not choose between two others.
const ALONE: [Construction; 4] = [
    Construction::Sampled { seed: data::SEED },
    Construction::Medians,
    Construction::Bisection,
    Construction::Chazelle,
];

pub(crate) fn rows(bench: &mut Bench) -> Result<()> {
    wang(bench)?;
    shallow(bench)?;
    if bench.wants("cutting-size") {
        let mut table =
            Table::new(["hyperplanes", "r", "sampled", "medians", "bisection", "chazelle"]);
        in_general_position::<2>(&mut table, &[4, 8, 16, 32])?;
        let parallel = (1..=1_000).map(|at| Hyperplane::new([1.0, 2.0], f64::from(at) / 1_001.0));
        let triangle = Cell::new(&[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]])?;
        sizes(
            &mut table,
            "2d, parallel",
            &parallel.collect::<Result<Vec<_>, _>>()?,
            &triangle,
            &[16, 64],
        );
        in_general_position::<3>(&mut table, &[2, 4])?;
        in_general_position::<4>(&mut table, &[2])?;
        bench.table(
            "Cells, and milliseconds, of a (1/r)-cutting of a simplex for 1,000 hyperplanes in it:",
            &table,
        );
    }
    if bench.wants("matousek/reuse") {
        let mut table =
            Table::new(["d", "classes", "cuttings", "simplices rejected", "most crossed"]);
        table.row(reuse::<2>()?);
        table.row(reuse::<4>()?);
        table.row(reuse::<6>()?);
        bench.table("Matoušek's partition of 16,000 clustered points, for r = 1,024:", &table);
    }
    if bench.wants("chan-loglog/height") {
        heights(bench)?;
    }
    Ok(())
}

fn in_general_position<const D: usize>(table: &mut Table, values: &[u32]) -> Result<()> {
    let points = data::family::<D>("uniform", 10_000);
    let hyperplanes = test_set::sampled_tuples(&points, 1_000, data::SEED)?;
    sizes(
        table,
        &format!("{D}d, through uniform points"),
        &hyperplanes,
        &Cell::enclosing(&points)?,
        values,
    );
    Ok(())
}

fn sizes<const D: usize>(
    table: &mut Table,
    label: &str,
    hyperplanes: &[Hyperplane<D>],
    cell: &Cell<D>,
    values: &[u32],
) {
    for &r in values {
        let measure = |construction| {
            let request =
                Cutting::builder(hyperplanes).inside(cell.clone()).construction(construction);
            let mut cells = None;
            let seconds = timed(|| {
                cells = request.build(r.into()).ok().map(|cutting| cutting.pieces().len())
            });
            cells.map_or("refused".into(), |cells| {
                format!("{} ({})", grouped(cells), rounded(seconds * 1e3))
            })
        };
        table.row(
            [label.to_owned(), r.to_string()]
                .into_iter()
                .chain(ALONE.map(measure))
                .collect::<Vec<_>>(),
        );
    }
}

fn wang(bench: &mut Bench) -> Result<()> {
    let points = data::family::<2>("uniform", 20_000);
    for construction in ALONE {
        let name = format!("wang/cutting/{construction}");
        if bench.wants(&name) {
            let (builder, mut built) = (PointIndex::builder().method(Method::Wang), None);
            let ours = timed(|| built = Some(builder.clone().cutting(construction).build(&points)));
            let usual = timed(|| builder.build(&points));
            bench.compare(
                &format!("{name}, build"),
                Seconds(ours),
                "the default cutting",
                Seconds(usual),
                Target::None,
            );
            if let Some(tree) = built.transpose()? {
                let split = Of(tree.audit(1_000, data::SEED).leaves_split as f64, "leaves");
                bench.at_most(
                    &format!("{name}, split"),
                    split,
                    6.0 * (tree.leaf_count() as f64).sqrt(),
                );
            }
        }
    }
    Ok(())
}

fn shallow(bench: &mut Bench) -> Result<()> {
    if !bench.wants("shallow-strict") {
        return Ok(());
    }
    let points = data::family::<4>("sphere", POINTS);
    let [strict, cheap] = [Method::ShallowStrict, Method::Shallow].map(|method| {
        let mut built = None;
        let seconds = timed(|| built = PointIndex::builder().method(method).build(&points).ok());
        (built.expect("the points are finite"), Seconds(seconds))
    });
    bench.compare("shallow-strict/build", strict.1, "shallow", cheap.1, Target::None);
    let cap = |normal: &[f64; 4]| Halfspace::new(normal.map(|x| -x), -0.999);
    let caps = data::family::<4>("sphere", POINTS + 2_000)[POINTS..]
        .iter()
        .map(cap)
        .collect::<Result<Vec<_>, _>>()?;
    let [ours, theirs] = [&strict.0, &cheap.0].map(|tree| {
        Of(
            caps.iter().map(|cap| tree.cost(cap).leaves_crossed).fold(0, usize::max) as f64,
            "leaves",
        )
    });
    bench.compare("shallow-strict/entered", ours, "shallow", theirs, Target::None);
    bench
        .race("shallow-strict/any", &caps, |cap| strict.0.any(cap))
        .rival("shallow", Target::None, |cap| cheap.0.any(cap))
        .run()?;
    Ok(())
}

fn reuse<const D: usize>() -> Result<[String; 5]> {
    let points = data::family::<D>("clusters", 16_000);
    let partition = SimplicialPartition::new(&points, 1_024.0, data::SEED)?;
    let fresh = test_set::sampled_tuples(&points, 200, data::SEED + 1)?;
    let crossed = fresh.iter().map(|plane| partition.crossing_number(plane)).fold(0, usize::max);
    Ok([D, partition.classes().len(), partition.cuttings(), partition.rejections(), crossed]
        .map(grouped))
}

fn heights(bench: &mut Bench) -> Result<()> {
    let mut table = Table::new(["points", "height", "flattened", "cost over √n", "flattened"]);
    for size in [1_000, 10_000, 100_000] {
        let points = data::family::<2>("uniform", size);
        let tall = ChanStrict::default().leaf_size(4).branching(8).simplex_tree(&points)?;
        let trees = [&tall, &tall.flattened(0.4)?];
        let lines = test_set::sampled_tuples(&points, 200, data::SEED)?;
        let heights = trees.map(|tree| grouped(tree.layers().len() - 1));
        let costs = trees.map(|tree| {
            let most = lines.iter().map(|line| tree.query_cost(line, 0.0)).fold(0.0, f64::max);
            rounded(most / (size as f64).sqrt())
        });
        table.row([grouped(size)].into_iter().chain(heights).chain(costs).collect::<Vec<_>>());
    }
    bench.table("Theorem 4.1(ii) with ε = 0.4, on leaves of 4 and a branching of 8. The cost is the most children that a line tested:", &table);
    Ok(())
}
