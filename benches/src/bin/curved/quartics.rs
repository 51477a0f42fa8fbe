//! Counting in quartic ranges of the plane, against a scan with the formula compiled in.

use std::array::from_fn;
use std::ops::{Add, Mul, Sub};

use fearless_simd::{f64x8, prelude::*};
use rand::RngExt;
use slantwise::{Comparison, Formula, Polynomial, Relation, Semialgebraic};
use slantwise_benches::data::Source;
use slantwise_benches::rivals::{Block, Bounds, Region};
use slantwise_benches::{Bench, Result, Target, queries};

trait Number: Clone + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {}

impl<T: Clone + Add<Output = T> + Sub<Output = T> + Mul<Output = T>> Number for T {}

/// The range is where the value is negative. It is written once, for the product and the scan.
trait Quartic: Copy {
    fn value<T: Number>(&self, x: T, y: T, constant: impl Fn(f64) -> T) -> T;

    fn range(&self) -> Semialgebraic<2> {
        let [x, y] = Polynomial::variables();
        Formula::compare(self.value(x, y, Polynomial::from), Comparison::Less, 0.0)
            .and_then(Semialgebraic::new)
            .expect("a quartic is within the limits")
    }
}

#[derive(Clone, Copy)]
struct Cassini {
    foci: [[f64; 2]; 2],
    bound: f64,
}

impl Quartic for Cassini {
    #[inline(always)]
    fn value<T: Number>(&self, x: T, y: T, constant: impl Fn(f64) -> T) -> T {
        let [[a, b], [c, d]] = self.foci;
        let (p, q) = (x.clone() - constant(a), y.clone() - constant(b));
        let (r, s) = (x - constant(c), y - constant(d));
        (p.clone() * p + q.clone() * q) * (r.clone() * r + s.clone() * s) - constant(self.bound)
    }
}

/// The coefficient of `(x - 1/2)^i (y - 1/2)^j` is at `[i][j]`.
#[derive(Clone, Copy)]
struct Dense([[f64; 5]; 5]);

impl Quartic for Dense {
    #[inline(always)]
    fn value<T: Number>(&self, x: T, y: T, constant: impl Fn(f64) -> T) -> T {
        let (x, y) = (x - constant(0.5), y - constant(0.5));
        let mut sum = constant(self.0[4][0]);
        for i in (0..4).rev() {
            let mut row = constant(self.0[i][4 - i]);
            for j in (0..4 - i).rev() {
                row = row * y.clone() + constant(self.0[i][j]);
            }
            sum = sum * x.clone() + row;
        }
        sum
    }
}

struct Compiled<Q>(Q);

impl<Q: Quartic> Region<2> for Compiled<Q> {
    type State = ();

    fn start(&self) {}

    fn classify(&self, (): &mut (), _: &Bounds<2>) -> Relation {
        Relation::Crossed
    }

    fn contains(&self, &[x, y]: &[f64; 2]) -> bool {
        self.0.value(x, y, |value| value) < 0.0
    }

    #[inline(always)]
    fn select<S: Simd>(&self, simd: S, (): (), block: &Block<'_, 2>) -> u64 {
        block.select(
            simd,
            #[inline(always)]
            |[x, y]| {
                let value = self.0.value(
                    x,
                    y,
                    #[inline(always)]
                    |value| f64x8::splat(simd, value),
                );
                value.simd_lt(f64x8::splat(simd, 0.0)).to_bitmask()
            },
        )
    }
}

pub(crate) fn rows(bench: &mut Bench, uniform: &Source<2>) -> Result<()> {
    let mut random = queries::random();
    let oval = |_| {
        let foci = from_fn(|_| from_fn(|_| random.random()));
        Cassini { foci, bound: random.random_range(0.1..0.4f64).powi(4) }
    };
    race(bench, "quartic/cassini", uniform, &(0..1_000).map(oval).collect::<Vec<_>>())?;
    // Scaled so that every term matters in the unit square.
    let mut coefficient = |degree: usize| random.random_range(-1.0..1.0) * 3f64.powi(degree as i32);
    let dense = |_| Dense(from_fn(|i| from_fn(|j| coefficient(i + j))));
    race(bench, "quartic/dense", uniform, &(0..1_000).map(dense).collect::<Vec<_>>())
}

fn race<Q: Quartic>(bench: &mut Bench, name: &str, source: &Source<2>, shapes: &[Q]) -> Result<()> {
    let queries: Vec<_> = shapes.iter().map(|&shape| (Compiled(shape), shape.range())).collect();
    for (name, is_prepared) in [(name.to_owned(), false), (format!("{name}-prepared"), true)] {
        let Some(data) = source.open(bench, &name)? else { continue };
        let (index, scan) = (data.index()?, data.scan());
        let count = |(shape, range): &(Compiled<Q>, Semialgebraic<2>)| {
            if is_prepared { index.count(range) } else { index.count(&shape.0.range()) }
        };
        let race = bench.race(&name, &queries, count);
        race.rival("scan", Target::Faster(20.0), |(shape, _)| scan.count(shape)).run()?;
    }
    Ok(())
}
