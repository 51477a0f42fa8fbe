use slantwise_disk::{Error, FileOptions, IndexFile, MIN_MEMORY, Structure, Verb};
use slantwise_exact::Dyadic;
use slantwise_geometry::{Boundary, Halfspace, Range};
use slantwise_testkit::oracle::Oracle;
use slantwise_testkit::{Query, awkward, awkward_family, flat, hard_family};
use tempfile::TempDir;

use crate::{scratch, sorted};

fn create<const D: usize>(points: &[[f64; D]], structure: Structure) -> (TempDir, IndexFile<D>) {
    let ((folder, path), options) = (scratch(), FileOptions::default().structure(structure));
    (folder, IndexFile::create(path, points, None, &options).unwrap())
}

/// The axes, the diagonals, and others.
fn directions<const D: usize>(count: usize) -> Vec<[f64; D]> {
    let digits =
        |code: usize| std::array::from_fn(|i| (code / 3_usize.pow(i as u32) % 3) as f64 - 1.0);
    let simple =
        (0..3_usize.pow(D as u32)).step_by(2 * D - 3).map(digits).filter(|way| *way != [0.0; D]);
    simple.chain(hard_family("sphere", count, 5).unwrap()).take(count).collect()
}

fn height<const D: usize>(direction: &[f64; D], point: &[f64; D]) -> f64 {
    (0..D).map(|i| direction[i] * point[i]).sum()
}

/// A halfspace whose boundary passes through the point of some rank, or within rounding of it.
fn cap<const D: usize>(points: &[[f64; D]], normal: [f64; D], rank: usize) -> ([f64; D], f64) {
    let mut heights: Vec<f64> = points.iter().map(|point| height(&normal, point)).collect();
    (normal, heights.select_nth_unstable_by(rank, f64::total_cmp).1.clamp(f64::MIN, f64::MAX))
}

/// Reports caps of all sizes, before and after removals.
fn check_answers<const D: usize>(name: &str, points: &[[f64; D]], structure: Structure) {
    let ((_folder, mut file), oracle, n) =
        (create(points, structure), Oracle::new(points), points.len());
    let ranks = [0, 3, 40, n / 9, 1, n / 2, n - 1].into_iter().cycle();
    let case = |(turn, (normal, rank)): (usize, ([f64; D], usize))| {
        let ((normal, offset), closed) = (cap(points, normal, rank), turn % 3 > 0);
        let query = slantwise_testkit::Halfspace::Coefficients { normal, offset, closed };
        (query.to_range().unwrap(), oracle.matches(&Query::Halfspace(query)))
    };
    let mut cases: Vec<_> = directions(if n > 10_000 { 7 } else { 16 })
        .into_iter()
        .zip(ranks)
        .enumerate()
        .map(case)
        .collect();
    for _ in 0..2 {
        for (range, want) in &cases {
            assert_eq!(
                &sorted(file.report(range).unwrap()),
                want,
                "{structure}, {name}, {range:?}"
            );
            assert_eq!(file.any(range), Ok(!want.is_empty()), "{structure}, {name}, {range:?}");
        }
        if file.len() == n {
            file.remove(&(0..n).step_by(3).collect::<Vec<_>>()).unwrap();
            cases.iter_mut().for_each(|(_, want)| want.retain(|row| row % 3 > 0));
        }
    }
    file.validate().unwrap();
}

#[test]
fn layers_answer_on_awkward_points() {
    for (name, points) in awkward::<2>(3000, 1) {
        check_answers(name, &points, Structure::Layers);
    }
}

#[test]
fn envelopes_and_shallow_trees_answer_on_awkward_points() {
    for (name, points) in awkward::<3>(1500, 1).into_iter().chain([("plane", flat(2, 4500, 1))]) {
        check_answers(name, &points, Structure::Envelopes);
        check_answers(name, &points, Structure::Shallow);
    }
}

#[test]
fn the_trade_offs_answer_on_deep_trees() {
    for name in ["tenths", "uniform"] {
        check_answers(name, &awkward_family::<3>(name, 20_000, 1).unwrap(), Structure::Hybrid);
    }
}

/// The most blocks that a cap of so many points takes. The tree's count checks its report.
fn blocks<const D: usize>(file: &IndexFile<D>, points: &[[f64; D]], hits: usize) -> usize {
    let blocks = |direction| {
        let (normal, offset) = cap(points, direction, hits);
        let range = Halfspace::new(normal, offset).unwrap().with_boundary(Boundary::Excluded);
        let want: Vec<usize> =
            (0..points.len()).filter(|&row| range.contains(&points[row])).collect();
        assert_eq!(sorted(file.report(&range).unwrap()), want);
        let cost = file.cost_of(Verb::Report, &range).unwrap();
        assert!(hits > 100 || cost.nodes_visited == 0, "the tree answered");
        cost.blocks_read
    };
    directions(30).into_iter().map(blocks).max().unwrap()
}

#[test]
fn layers_read_blocks_in_step_with_the_output() {
    // On a circle there is one layer of many clusters; in a square there are many layers.
    for (family, count) in [("sphere", 200_000), ("uniform", 30_000), ("thin slab", 30_000)] {
        let points = hard_family::<2>(family, count, 1).unwrap();
        let (_folder, file) = create(&points, Structure::Layers);
        assert!(file.summary().bytes < (30 + 2 * 3 * 24) * count as u64);
        for hits in [20, 1000, 10_000] {
            let blocks = blocks(&file, &points, hits);
            assert!(
                blocks <= 18 + if hits > 20 { 20 + 8 * hits / 170 } else { 0 },
                "{family}, {hits}: {blocks}"
            );
        }
    }
}

#[test]
fn the_structures_for_space_read_few_blocks() {
    let points = hard_family::<3>("sphere", 20_000, 1).unwrap();
    for (structure, most) in
        [(Structure::Envelopes, 50), (Structure::Hybrid, 90), (Structure::Shallow, 20)]
    {
        let (_folder, file) = create(&points, structure);
        let blocks = [20, 400, 8000].map(|hits| blocks(&file, &points, hits));
        assert!(blocks[0] <= most && blocks[2] <= 6 * 8000 / 128, "{structure}: {blocks:?}");
    }
}

#[test]
fn a_shallow_tree_turns_to_its_second_trees() {
    let points = hard_family::<3>("uniform", 300_000, 1).unwrap();
    let (_folder, file) = create(&points, Structure::Shallow);
    assert!(file.summary().bytes > 90 * 300_000);
    assert!(blocks(&file, &points, 2000) < 200);
}

/// Sorts the rows that are not multiples of 3 by an exact measure.
fn ranked<const D: usize>(
    points: &[[f64; D]],
    term: impl Fn(usize, Dyadic) -> Dyadic,
) -> Vec<usize> {
    let mut rows: Vec<usize> = (0..points.len()).filter(|row| row % 3 > 0).collect();
    rows.sort_by_cached_key(|&row| {
        (0..D).map(|i| term(i, Dyadic::new(points[row][i]).unwrap())).sum::<Dyadic>()
    });
    rows
}

fn check_rankings<const D: usize>(name: &str, points: &[[f64; D]], structure: Structure) {
    let (old, new) = points.split_at(points.len() - 100);
    let (_folder, mut file) = create(old, structure);
    file.insert(new, None).unwrap();
    file.remove(&(0..points.len()).step_by(3).collect::<Vec<_>>()).unwrap();
    let ways = directions::<D>(14);
    for (at, k) in [(0, 1), (2, 7), (13, 20), (12, 300), (5, usize::MAX)] {
        let exact = |values: [f64; D]| values.map(|value| Dyadic::new(value).unwrap());
        let query = if k == 7 { [0.0; D] } else { points[at] };
        let (way, centre) = (exact(ways[at]), exact(query));
        let lowest = ranked(points, |i, x| x * &way[i]);
        assert_eq!(file.lowest(&ways[at], k).unwrap(), lowest[..k.min(lowest.len())], "{name}");
        let nearest = ranked(points, |i, x| (&x - &centre[i]) * (&x - &centre[i]));
        let found = file.nearest(&query, k).unwrap();
        assert!(found.iter().map(|found| found.row).eq(nearest.into_iter().take(k)), "{name}, {k}");
        assert!(found.iter().all(|found| found.point == points[found.row]));
    }
}

#[test]
fn the_lowest_and_the_nearest_are_exact() {
    for (name, points) in awkward::<2>(1400, 1) {
        check_rankings(name, &points, Structure::Envelopes);
    }
    for (name, points) in awkward::<3>(1400, 1).into_iter().step_by(2) {
        check_rankings(name, &points, Structure::Envelopes);
    }
    let (_folder, file) = create(&[[3e200, 4e200]], Structure::Tree);
    assert!((file.nearest(&[0.0; 2], 2).unwrap()[0].distance / 5e200 - 1.0).abs() < 1e-15);
    assert!(
        file.nearest(&[f64::NAN; 2], 1).is_err() && file.nearest(&[0.0; 2], 0) == Ok(Vec::new())
    );
}

#[test]
fn envelopes_find_neighbours_where_a_tree_reads_everything() {
    let points = hard_family::<2>("sphere", 40_000, 1).unwrap();
    let [tree, envelopes] = [Structure::Tree, Structure::Envelopes].map(|structure| {
        let ((_folder, file), centre) = (create(&points, structure), [1e-7, 2e-7]);
        let cost = |query| file.nearest_cost(query, 10).unwrap().blocks_read;
        (file.nearest(&centre, 10).unwrap(), cost(&centre), cost(&points[0]))
    });
    assert_eq!(tree.0, envelopes.0);
    assert!(tree.1 > 150 && envelopes.1 <= 40 && tree.2 <= 12, "{tree:?} {envelopes:?}");
}

#[test]
fn a_structure_refuses_what_it_does_not_cover() {
    let ((_folder, path), options) =
        (scratch(), |structure| FileOptions::default().structure(structure));
    let refusals = [
        IndexFile::<3>::create(&path, &[], None, &options(Structure::Layers)).unwrap_err(),
        IndexFile::<2>::create(&path, &[], None, &options(Structure::Hybrid)).unwrap_err(),
        IndexFile::<2>::create(&path, &[], None, &options(Structure::Layers).memory(MIN_MEMORY))
            .unwrap_err(),
    ];
    assert!(refusals.iter().all(|error| matches!(error, Error::Unsuitable { .. })));
    assert!(Structure::ALL.iter().all(|&structure| structure.name().parse() == Ok(structure)));
}
