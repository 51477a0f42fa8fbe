//! Counting points in polygons, with each contender's preparation of the polygon included.

mod rivals;
mod shapes;

use std::process::ExitCode;

use slantwise::Polygon;
use slantwise_benches::data::{self, DataSet, Source};
use slantwise_benches::{Bench, Result, Target, queries};

use rivals::{Finder, Test};
use shapes::Shape;

const NOTE: &str = "\
Times are for one polygon, from its vertices to its count. A rival finds the points in the bounding box \
of each part with rstar or with geo-index's R-tree or k-d tree, and tests them with geo: `plain` walks the \
rings for each point, and `indexed` first builds an `IntervalTreeMultiPolygon`. The target is against the \
fastest. `countries` and `counties` count cities.csv in every feature of their file. `huge` is a rough \
outline of 500,000 vertices, and `tiny` are hexagons with about 10 hits, both over 2^20 uniform points.";

const BOTH: &[Test] = &[Test::Indexed, Test::Plain];

fn main() -> ExitCode {
    slantwise_benches::run("polygons", "Polygons", |bench| {
        bench.note(NOTE);
        let (cities, uniform) = (data::cities(), Source::family("uniform"));
        for (name, target) in [("countries", 8.0), ("counties", 3.0)] {
            if let Some(data) = cities.open(bench, name)?
                && let Some(path) = bench.file(name, &format!("{name}.geojson"))
            {
                race(bench, name, data, &shapes::read(&path)?, BOTH, target)?;
            }
        }
        if let Some(data) = uniform.open(bench, "huge")? {
            // The plain test would take half a million edges times as many points.
            race(bench, "huge", data, &[shapes::rough_outline(500_000)], &[Test::Indexed], 1.0)?;
        }
        if let Some(data) = uniform.open(bench, "tiny")? {
            let mut random = queries::random();
            let radius = (10.0 / 2.6 / data.points.len() as f64).sqrt();
            let hexagon = |_| shapes::hexagon(queries::pick(&data.points, &mut random), radius);
            race(bench, "tiny", data, &(0..20_000).map(hexagon).collect::<Vec<_>>(), BOTH, 1.0)?;
        }
        Ok(())
    })
}

/// geo's predicates are exact here, so the answers must be equal.
fn race(
    bench: &mut Bench,
    name: &str,
    data: &DataSet<2>,
    shapes: &[Shape],
    tests: &[Test],
    target: f64,
) -> Result<f64> {
    let (index, finders) = (data.index()?, Finder::all(data));
    let product = |shape: &Shape| {
        index.count(&Polygon::from_parts(&shape.parts).expect("the vertices are finite"))
    };
    let mut race = bench.race(name, shapes, product);
    for &test in tests {
        for finder in &finders {
            let name = format!("{}, {}", finder.name(), test.name());
            let count = move |shape: &Shape| finder.count(&data.points, &shape.for_geo, test);
            race = race.rival(&name, Target::None, count);
        }
    }
    race.every_query().against_best(Target::Faster(target)).run()
}
