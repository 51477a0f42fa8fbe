//! Segments and rays among triangles in space, beside parry.

use parry3d_f64::math::Vector;
use parry3d_f64::query::{Ray, RayCast};
use parry3d_f64::shape::TriMesh;
use rand::RngExt;
use slantwise::Builder;
use slantwise_benches::{Bench, Result, Target, data, queries};

use crate::segments::Time;
use crate::weighed;

type Point = [f64; 3];

pub(crate) fn rows(bench: &mut Bench) -> Result<()> {
    let name = "space/triangles3d";
    if bench.wants(name)
        && let Some(path) = bench.file(name, "triangles3d.csv")
    {
        let rows =
            data::read_columns(&path, ["x1", "y1", "z1", "x2", "y2", "z2", "x3", "y3", "z3"])?;
        race(bench, name, rows.as_flattened().as_chunks().0, 30_000, 3.0)?;
    }
    if bench.wants("space/large") {
        race(bench, "space/large", &data::family("uniform", 3 << 16), 1000, 16.0)?;
    }
    Ok(())
}

/// Segments between uniform points of the box around the vertices.
fn segments(vertices: &[Point], count: usize) -> Vec<[Point; 2]> {
    let axis = |i: usize| vertices.iter().map(move |vertex| vertex[i]);
    let spans =
        [0, 1, 2].map(|i| (axis(i).fold(f64::MAX, f64::min), axis(i).fold(f64::MIN, f64::max)));
    let mut random = queries::random();
    let mut point = || spans.map(|(lower, upper)| random.random_range(lower..=upper));
    (0..count).map(|_| [point(), point()]).collect()
}

fn race(
    bench: &mut Bench,
    name: &str,
    vertices: &[Point],
    count: usize,
    memory: f64,
) -> Result<()> {
    let (triangles, segments) = (vertices.as_chunks().0, segments(vertices, count));
    let index = weighed(bench, name, triangles, memory, || Builder::new().triangles(triangles))?;
    let faces = (0..triangles.len() as u32).map(|row| [0, 1, 2].map(|corner| 3 * row + corner));
    let mesh =
        TriMesh::new(vertices.iter().map(|&vertex| vertex.into()).collect(), faces.collect())?;
    let along = |&[a, b]: &[Point; 2]| Ray::new(a.into(), Vector::from(b) - Vector::from(a));

    let crossed = |segment: &[Point; 2]| {
        let ray = along(segment);
        let near = mesh.bvh().leaves(|node| node.cast_ray(&ray, 1.0) <= 1.0);
        near.filter(|&row| mesh.triangle(row).intersects_local_ray(&ray, 1.0)).count()
    };
    let ours = |segment: &[Point; 2]| index.count(segment).expect("the points are finite");
    bench
        .race(&format!("{name}, count"), &segments, ours)
        .rival("parry", Target::None, crossed)
        .run()?;

    let ours = |segment: &[Point; 2]| {
        let hit = index.shoot(segment[0], along(segment).dir.into());
        hit.expect("the direction is not zero").map(|hit| Time(hit.rough_t()))
    };
    let theirs =
        |segment: &[Point; 2]| mesh.cast_local_ray(&along(segment), f64::MAX, true).map(Time);
    bench
        .race(&format!("{name}, shoot"), &segments, ours)
        .rival("parry", Target::None, theirs)
        .run()?;
    Ok(())
}
