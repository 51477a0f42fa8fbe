//! Shallow halfspaces and what follows from them.

mod emptiness;
mod extremes;
mod neighbours;
mod programs;

use std::process::ExitCode;

use slantwise_benches::data;

const NOTE: &str = "\
Generated sets have 2^20 points unless a row names another size. `any` and `report` use the shallow \
builder, on halfspaces in random directions that hold 0 to 20 points; for `any`, half are empty. `lp` \
maximises random directions over 10^5 halfspaces that touch the unit sphere, exactly, and Seidel's \
algorithm solves each in `f64` on constraints shuffled beforehand. `nearest` finds ten neighbours of \
fresh points; `lifting map` only reports the lifted points below the hyperplane of the right ball, which \
it is given, so it is a floor on the cost of that method. kiddo is built for the baseline target, as its vector code is chosen at compile time. \
`extremes` runs on one thread and includes \
the build; Qhull (`qconvex Fx`) is timed by the processor time that it reports after reading its input.";

fn main() -> ExitCode {
    slantwise_benches::run("shallow", "Emptiness, polytopes and neighbours", |bench| {
        bench.note(NOTE);
        emptiness::rows(bench)?;
        programs::row::<3>(bench, "lp/3d")?;
        programs::row::<4>(bench, "lp/4d")?;
        neighbours::row::<2, 3>(bench, "nearest/2d")?;
        neighbours::row::<3, 4>(bench, "nearest/3d")?;
        extremes::row(bench, "extremes/3d-ball-1m", || ball::<3>(1_000_000))?;
        extremes::row(bench, "extremes/6d-ball-100k", || ball::<6>(100_000))
    })
}

/// Uniform in the unit ball.
fn ball<const D: usize>(n: usize) -> Vec<[f64; D]> {
    let radii = data::family::<1>("uniform", n).into_iter().map(|[u]| u.powf(1.0 / D as f64));
    data::family("sphere", n)
        .into_iter()
        .zip(radii)
        .map(|(point, r)| point.map(|x| x * r))
        .collect()
}

/// Unit vectors that are not among the generated points.
fn directions<const D: usize>(count: usize) -> Vec<[f64; D]> {
    slantwise_testkit::hard_family("sphere", count, data::SEED + 1).expect("the family exists")
}

fn dot<const D: usize>(a: &[f64; D], b: &[f64; D]) -> f64 {
    (0..D).map(|i| a[i] * b[i]).sum()
}
