//! Counting, reporting and shooting among segments.

use slantwise::{Builder, Ray, SegmentIndex, SegmentQuery};
use slantwise_benches::Target::{self, Faster};
use slantwise_benches::{Bench, Result, queries::digest};

use crate::rivals::{Parry, Rstar, Stroke};
use crate::scan::Scan;
use crate::shapes::{self, Segment};
use crate::weighed;

pub(crate) fn rows(bench: &mut Bench) -> Result<()> {
    let names = ["count/long/lines", "count/long/segments", "shoot/long"];
    let wanted = names.map(|name| bench.wants(name));
    if wanted.contains(&true) {
        let (segments, queries) = (shapes::uniform(), shapes::fresh(2000));
        let index = weighed(bench, "long", &segments, 16.0, || Builder::new().segments(&segments))?;
        for at in (0..2).filter(|&at| wanted[at]) {
            let strokes = strokes(&queries, at == 0);
            count(bench, names[at], &index, &segments, &strokes, [Faster(20.0), Faster(5.0)])?;
        }
        if wanted[2] {
            shoot(bench, names[2], &index, &segments, &rays(&queries), Target::None)?;
        }
    }
    if let Some(flights) = file(bench, "count/flights", "flights.csv")? {
        let index =
            weighed(bench, "flights", &flights, 16.0, || Builder::new().segments(&flights))?;
        let strokes = strokes(&shapes::shuffled(flights.clone())[..flights.len().min(5000)], false);
        count(bench, "count/flights", &index, &flights, &strokes, [Faster(5.0), Faster(1.5)])?;
    }
    for name in ["report/coast", "shoot/coast"] {
        let Some(coast) = file(bench, name, "coast.csv")? else { continue };
        let Some(flights) = bench.file(name, "flights.csv") else { continue };
        let flights = shapes::shuffled(shapes::read_segments(&flights)?);
        if name == "report/coast" {
            let index = weighed(bench, "coast", &coast, 3.0, || Builder::new().segments(&coast))?;
            report(bench, name, &index, &coast, &strokes(&flights, false))?;
        } else {
            let index = Builder::new().segments(&coast)?;
            shoot(bench, name, &index, &coast, &rays(&flights), Faster(1.5))?;
        }
    }
    if bench.wants("shoot/parallel") {
        let segments = shapes::parallel();
        let index =
            weighed(bench, "parallel", &segments, 16.0, || Builder::new().segments(&segments))?;
        let shear = |ends: Segment| ends.map(|[x, y]| [x, x + y]);
        let queries: Vec<_> = shapes::fresh(10_000).into_iter().map(shear).collect();
        shoot(bench, "shoot/parallel", &index, &segments, &rays(&queries), Faster(10.0))?;
    }
    Ok(())
}

fn file(bench: &mut Bench, row: &str, file: &str) -> Result<Option<Vec<Segment>>> {
    let path = bench.wants(row).then(|| bench.file(row, file)).flatten();
    path.map(|path| shapes::read_segments(&path)).transpose()
}

fn strokes(queries: &[Segment], is_line: bool) -> Vec<Stroke> {
    queries.iter().map(|&ends| Stroke { ends, is_line }).collect()
}

/// From the first end of each segment towards the second.
fn rays(queries: &[Segment]) -> Vec<Segment> {
    queries.iter().map(|&[p, q]| [p, [q[0] - p[0], q[1] - p[1]]]).collect()
}

fn query(&Stroke { ends: [p, q], is_line }: &Stroke) -> SegmentQuery {
    let query = if is_line { SegmentQuery::line(p, q) } else { SegmentQuery::segment(p, q) };
    query.expect("the points are finite and distinct")
}

fn count(
    bench: &mut Bench,
    name: &str,
    index: &SegmentIndex,
    segments: &[Segment],
    strokes: &[Stroke],
    targets: [Target; 2],
) -> Result<f64> {
    let (rstar, scan) = (Rstar::new(segments), Scan::new(segments));
    // A rival may go wrong where a segment touches the query or is parallel to it within rounding.
    let doubtful = |stroke: &Stroke| {
        let is_near = |[p, q]: Segment, x: &[f64; 2]| {
            ((q[0] - p[0]) * (x[1] - p[1]) - (q[1] - p[1]) * (x[0] - p[0])).abs() < 1e-9
        };
        let touches = |&&segment: &&Segment| {
            segment.iter().any(|end| is_near(stroke.ends, end))
                || stroke.ends.iter().any(|end| is_near(segment, end))
        };
        segments.iter().filter(touches).count()
    };
    bench
        .race(name, strokes, |stroke| index.count(&query(stroke)))
        .rival("rstar", targets[0], |&stroke| rstar.meeting(stroke).count())
        .rival("scan", targets[1], |&stroke| scan.count(stroke))
        .rounding(|stroke, ours, theirs| ours.abs_diff(*theirs) <= doubtful(stroke))
        .run()
}

fn report(
    bench: &mut Bench,
    name: &str,
    index: &SegmentIndex,
    segments: &[Segment],
    strokes: &[Stroke],
) -> Result<f64> {
    let (rstar, parries) = (Rstar::new(segments), Parry::all(segments));
    let mut race = bench.race(name, strokes, |stroke| digest(&index.report(&query(stroke)))).rival(
        "rstar",
        Target::None,
        |&stroke| digest(&Vec::from_iter(rstar.meeting(stroke))),
    );
    for (name, parry) in &parries {
        race = race.rival(name, Target::None, |&stroke| digest(&parry.report(stroke)));
    }
    race.against_best(Faster(1.5)).run()
}

/// The `t` of a hit. Two are equal if they agree to six digits.
#[derive(Debug)]
pub(crate) struct Time(pub(crate) f64);

impl PartialEq for Time {
    fn eq(&self, other: &Self) -> bool {
        (self.0 - other.0).abs() <= 1e-6 * self.0 + 1e-12
    }
}

fn shoot(
    bench: &mut Bench,
    name: &str,
    index: &SegmentIndex,
    segments: &[Segment],
    rays: &[Segment],
    target: Target,
) -> Result<f64> {
    let (rstar, parries) = (Rstar::new(segments), Parry::all(segments));
    let ours = |&[origin, direction]: &Segment| {
        let ray = Ray::new(origin, direction).expect("the direction is not zero");
        index.shoot(&ray).map(|hit| Time(hit.rough_t()))
    };
    let mut race =
        bench.race(name, rays, ours).rival("rstar", Target::None, |ray| rstar.shoot(ray).map(Time));
    for (name, parry) in &parries {
        race = race.rival(name, Target::None, |ray| parry.shoot(ray).map(Time));
    }
    race.against_best(target).run()
}
