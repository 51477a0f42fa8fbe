//! Index files and updates: opening, warm queries, size, inserts, and blocks read.

mod blocks;
mod packed;

use std::hint::black_box;
use std::path::Path;
use std::process::ExitCode;

use anyhow::ensure;
use slantwise::{DynamicIndex, FileOptions, FileWriter, Halfspace, IndexFile, Simplex};
use slantwise_benches::Quantity::{Of, Seconds};
use slantwise_benches::data::{self, Source};
use slantwise_benches::{Bench, Result, Target, medians, memory, queries, timed};

const NOTE: &str = "\
Files are in the page cache, so times show the processor's work and blocks show the disk's. `open` is \
opening a file and one halfplane count, which checks every block that it reads, against building the file. \
`insert` adds 2^20 points one at a time. `diagonal` is the example of Agarwal, Arge, Erickson, Franciosa and \
Vitter: points on a line, and halfplanes along it that hold about 20 of them. Its rival is an R-tree packed \
by sort-tile-recursive into full blocks of 4 KiB, which pays nothing for checksums.";

fn main() -> ExitCode {
    slantwise_benches::run("disk", "Index files and updates", |bench| {
        bench.note(NOTE);
        // Beside the binary, since the system's scratch folder may be in memory.
        let folder = tempfile::tempdir_in(std::env::current_exe()?.with_file_name(""))?;
        let path = &folder.path().join("points.slw");
        open(bench, path)?;
        warm(bench, path, "uniform", &Source::<2>::family("uniform"))?;
        warm(bench, path, "cities", &data::cities())?;
        warm(bench, path, "3d-uniform", &Source::<3>::family("uniform"))?;
        insert(bench, "insert/uniform", &Source::family("uniform"))?;
        insert(bench, "insert/cities", &data::cities())?;
        blocks::rows(bench, path)?;
        budget(bench, path)
    })
}

fn open(bench: &mut Bench, path: &Path) -> Result<()> {
    if !bench.wants("open/uniform") {
        return Ok(());
    }
    let points = data::family::<2>("uniform", 10_000_000);
    let mut built = None;
    let build =
        timed(|| built = Some(IndexFile::create(path, &points, None, &FileOptions::default())));
    built.transpose()?;
    let mut lines = queries::hyperplanes(&points, 9).into_iter().cycle();
    let mut ask = || {
        let range = Halfspace::through(&lines.next().unwrap()).unwrap();
        timed(|| IndexFile::<2>::open(path).unwrap().count(&range).unwrap())
    };
    let [opening] = medians(9, [&mut ask]);
    bench.compare(
        "open/uniform",
        Seconds(opening),
        "the build",
        Seconds(build),
        Target::Faster(100.0),
    );
    Ok(())
}

fn warm<const D: usize>(
    bench: &mut Bench,
    path: &Path,
    label: &str,
    source: &Source<D>,
) -> Result<()> {
    for kind in ["size", "count", "simplex", "report"] {
        let name = format!("{kind}/{label}");
        let Some(data) = source.open(bench, &name)? else { continue };
        let (index, target) = (data.index()?, Target::Within(1.5));
        let file = IndexFile::save(path, index, None, &FileOptions::default())?;
        let planes = queries::hyperplanes(&data.points, if D == 2 { 20_000 } else { 2_000 });
        let below = |plane: &[[f64; D]; D]| Halfspace::through(plane).unwrap();
        match kind {
            "size" => {
                let each = |bytes: u64| Of(bytes as f64 / data.points.len() as f64, "B/point");
                let (ours, raw) = (each(file.summary().bytes), Of(8.0 * D as f64, "B/point"));
                bench.compare(&name, ours, "the raw points", raw, Target::Within(2.0));
                continue;
            }
            "count" => (bench.race(&name, &planes, |q| file.count(&below(q)).unwrap()))
                .rival("in memory", target, |q| index.count(&below(q)))
                .every_query()
                .run()?,
            "simplex" => {
                let corners = queries::simplices(&data.points, planes.len());
                (bench.race(&name, &corners, |q| file.count(&Simplex::new(q).unwrap()).unwrap()))
                    .rival("in memory", target, |q| index.count(&Simplex::new(q).unwrap()))
                    .every_query()
                    .run()?
            }
            _ => (bench.race(&name, &planes[..200], |q| {
                queries::digest(&file.report(&below(q)).unwrap())
            }))
            .rival("in memory", target, |q| queries::digest(&index.report(&below(q))))
            .every_query()
            .run()?,
        };
    }
    Ok(())
}

fn insert(bench: &mut Bench, name: &str, source: &Source<2>) -> Result<()> {
    let Some(data) = source.open(bench, name)? else { return Ok(()) };
    let points = &data.points;
    let ours = || {
        let mut index = DynamicIndex::new();
        points.iter().for_each(|&point| _ = black_box(index.insert(point).unwrap()));
        index
    };
    let theirs = || {
        let mut tree = rstar::RTree::new();
        let entries = data.points.iter().zip(0..=u32::MAX);
        entries.for_each(|(&point, row)| {
            tree.insert(rstar::primitives::GeomWithData::new(point, row))
        });
        tree
    };
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    let seconds = medians(3, [&mut || one_thread.install(|| timed(ours)), &mut || timed(theirs)]);
    let [ours, theirs] = seconds.map(|seconds| Seconds(seconds / data.points.len() as f64));
    bench.compare(name, ours, "rstar", theirs, Target::Within(5.0));
    Ok(())
}

fn budget(bench: &mut Bench, path: &Path) -> Result<()> {
    const COUNT: usize = 50_000_000;
    const BATCH: usize = 10_000;
    if !bench.wants("budget/uniform") {
        return Ok(());
    }
    let (range, mut inside, mut seconds) = (Halfspace::new([1.0, 0.7], 0.8)?, 0, 0.0);
    let (file, heap) = memory::measure(|| -> Result<_> {
        let start = std::time::Instant::now();
        let mut writer = FileWriter::<2>::create(path, &FileOptions::default().memory(256 << 20))?;
        for batch in 0..COUNT / BATCH {
            let points = slantwise_testkit::hard_family("uniform", BATCH, batch as u64).unwrap();
            inside +=
                points.iter().filter(|point| slantwise::Range::contains(&range, point)).count();
            writer.push(&points, None)?;
        }
        let file = writer.finish()?;
        seconds = start.elapsed().as_secs_f64();
        Ok(file)
    });
    let file = file?;
    ensure!(file.count(&range)? == inside, "budget/uniform: the file miscounts");
    bench.at_most("budget/uniform", Of(heap.peak as f64 / f64::from(1 << 20), "MiB"), 256.0);
    let crossed = file.cost(&range)?.leaves_crossed as f64;
    let note = format!(
        "`budget` is the peak heap of a build of 5 × 10^7 points. It took {seconds:.0} s and made {} runs; a line \
         through the middle crosses {:.2} √L of the L leaves.",
        file.summary().runs,
        crossed / (file.leaf_count()? as f64).sqrt()
    );
    println!("{note}");
    bench.note(&note);
    Ok(())
}
