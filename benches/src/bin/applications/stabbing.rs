//! Counting the triangles that contain a point.

use slantwise::Builder;
use slantwise_benches::Target::{self, Faster};
use slantwise_benches::{Bench, Result};

use crate::rivals::Rstar;
use crate::scan::Scan;
use crate::shapes::{self, Point, Triangle};
use crate::weighed;

pub(crate) fn rows(bench: &mut Bench) -> Result<()> {
    for (name, make) in [("stab/large", shapes::uniform as fn() -> _), ("stab/thin", shapes::thin)]
    {
        if bench.wants(name) {
            race(
                bench,
                name,
                &make(),
                shapes::fresh::<1>(2000).as_flattened(),
                [Faster(10.0), Faster(5.0)],
                16.0,
            )?;
        }
    }
    let name = "stab/triangles2d";
    if bench.wants(name)
        && let Some(path) = bench.file(name, "triangles2d.csv")
    {
        let triangles = shapes::read_triangles(&path)?;
        let centre = |[a, b, c]: &Triangle| [0, 1].map(|i| (a[i] + b[i] + c[i]) / 3.0);
        let points = shapes::shuffled(triangles.iter().map(centre).collect());
        race(bench, name, &triangles, &points, [Faster(1.0), Target::None], 3.0)?;
    }
    Ok(())
}

fn race(
    bench: &mut Bench,
    name: &str,
    triangles: &[Triangle],
    points: &[Point],
    targets: [Target; 2],
    memory: f64,
) -> Result<f64> {
    let build = || Builder::new().stabbing(triangles.as_flattened());
    let (index, rstar) = (weighed(bench, name, triangles, memory, build)?, Rstar::new(triangles));
    let scan = Scan::new(triangles);
    let near_an_edge = |point: &Point| {
        let is_near = |a: Point, b: Point| {
            ((b[0] - a[0]) * (point[1] - a[1]) - (b[1] - a[1]) * (point[0] - a[0])).abs() < 1e-15
        };
        triangles
            .iter()
            .filter(|&&[a, b, c]| is_near(a, b) || is_near(b, c) || is_near(c, a))
            .count()
    };
    bench
        .race(name, points, |point| index.count(point).expect("the point is finite"))
        .rival("rstar", targets[0], |point| rstar.stab(point))
        .rival("scan", targets[1], |point| scan.stab(point))
        .rounding(|point, ours, theirs| ours.abs_diff(*theirs) <= near_an_edge(point))
        .run()
}
