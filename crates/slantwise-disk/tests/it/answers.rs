use slantwise_disk::{Error, FileOptions, FileWriter, IndexFile, MIN_MEMORY, Sum, Weights};
use slantwise_geometry::{Halfspace, Range};
use slantwise_testkit::{
    Cost, Index, Query, QueryRange, Suite, awkward_family, halfspaces_through, hard,
};
use slantwise_tree::{Chan, Hierarchy, Tree};
use tempfile::TempDir;

use crate::{scratch, sorted, uniform};

struct OnDisk<const D: usize> {
    folder: TempDir,
    tree: Tree<D>,
    file: IndexFile<D>,
    weighted: std::cell::OnceCell<IndexFile<D>>,
}

fn on_disk<const D: usize>(points: &[[f64; D]]) -> OnDisk<D> {
    let ((folder, path), tree) = (scratch(), Chan::default().leaf_size(8).build(points).unwrap());
    IndexFile::save(&path, &tree, None, &FileOptions::default()).unwrap().validate().unwrap();
    OnDisk { folder, tree, file: IndexFile::open(path).unwrap(), weighted: Default::default() }
}

impl<const D: usize> Index<D> for OnDisk<D>
where
    QueryRange<D>: Range<D>,
{
    fn count(&self, query: &Query<D>) -> usize {
        self.file.count(&query.to_range().unwrap()).unwrap()
    }

    fn any(&self, query: &Query<D>) -> bool {
        self.file.any(&query.to_range().unwrap()).unwrap()
    }

    fn report(&self, query: &Query<D>) -> Vec<usize> {
        self.file.report(&query.to_range().unwrap()).unwrap()
    }

    fn sum(&self, query: &Query<D>, weights: &[i64]) -> i128 {
        let file = self.weighted.get_or_init(|| {
            let path = self.folder.path().join("weighted");
            IndexFile::save(path, &self.tree, Some(&weights.into()), &FileOptions::default())
                .unwrap()
        });
        let Sum::Integer(sum) = file.sum(&query.to_range().unwrap()).unwrap() else { panic!() };
        sum
    }

    fn cost(&self, query: &Query<D>) -> Cost {
        let cost = self.file.cost(&query.to_range().unwrap()).unwrap();
        Cost { nodes_visited: cost.nodes_visited, leaves_crossed: cost.leaves_crossed }
    }

    fn leaves(&self) -> usize {
        self.file.leaf_count().unwrap()
    }
}

#[test]
fn files_conform() {
    let suite = Suite::default();
    suite.check_answers(on_disk::<2>).unwrap();
    suite.check_flats(on_disk::<2>).unwrap();
    suite.check_crossings(4.0, on_disk::<2>).unwrap();
}

#[test]
fn a_file_is_at_most_twice_its_points() {
    fn check<const D: usize>() {
        let ((_folder, path), points) = (scratch(), uniform::<D>(30_000, 1));
        let mut file = IndexFile::create(path, &points, None, &FileOptions::default()).unwrap();
        assert!(file.summary().bytes <= 2 * size_of_val(&*points) as u64, "{file:?}");
        file.remove(&[29_999, 4]).unwrap();
        file.validate().unwrap();
        let range = Halfspace::new([1.0; D], 0.4 * D as f64).unwrap();
        let want = (0..29_999).filter(|&row| row != 4 && range.contains(&points[row]));
        assert_eq!(sorted(file.report(&range).unwrap()), want.collect::<Vec<_>>());
    }
    check::<1>();
    check::<2>();
    check::<3>();
}

#[test]
fn a_builders_simplices_are_saved() {
    let points = [[0.0, 0.0], [4.0, 0.0], [0.0, 4.0], [9.0, 9.0]];
    let mut hierarchy = Hierarchy::new(vec![0, 1, 2, 3]).unwrap();
    let first = hierarchy.split(0, [3, 1]).unwrap().start;
    hierarchy.set_simplex(first, &points[..3]).unwrap();
    let ((_folder, path), tree) = (scratch(), Tree::from_hierarchy(&points, hierarchy).unwrap());
    let file = IndexFile::save(path, &tree, None, &FileOptions::default()).unwrap();
    file.validate().unwrap();
    let range = Halfspace::new([1.0, 1.0], 4.0).unwrap();
    assert_eq!(file.count(&range), Ok(3));
    assert_eq!(file.cost(&range).unwrap().leaves_crossed, 0);
}

#[test]
fn a_build_within_a_budget_makes_compact_pieces() {
    let (options, count) = (FileOptions::default().memory(MIN_MEMORY), 120_000);
    let equal = ("one point", awkward_family("one point", 40_000, 1).unwrap());
    let huge = ("huge", awkward_family("huge", 40_000, 1).unwrap());
    for (name, points) in hard::<2>(count, 1).into_iter().chain([equal, huge]) {
        let (_folder, path) = scratch();
        let mut writer = FileWriter::create(&path, &options).unwrap();
        points.chunks(7000).for_each(|batch| assert!(writer.push(batch, None).is_ok()));
        let mut steps = Vec::new();
        let file = writer.finish_with(|progress| steps.push(progress.done)).unwrap();
        assert!(steps.len() > 3 && steps.is_sorted() && steps.last() == Some(&points.len()));
        assert_eq!(file.contents().unwrap().points, points);
        let bound = 5.0 * (file.leaf_count().unwrap() as f64).sqrt();
        for query in halfspaces_through(&points, 10, 1) {
            let range = query.to_range().unwrap();
            assert_eq!(file.count(&range), Ok(points.iter().filter(|p| range.contains(p)).count()));
            let crossed = file.cost(&range).unwrap().leaves_crossed;
            assert!(points.len() < count || crossed as f64 <= bound, "{name}: {crossed} > {bound}");
        }
    }
}

#[test]
fn bad_input_is_refused_and_leaves_no_file() {
    let ((folder, path), plain) = (scratch(), FileOptions::default());
    let create = |points: &[[f64; 2]], weights: Option<Weights>, options: &FileOptions| {
        IndexFile::create(&path, points, weights.as_ref(), options).unwrap_err()
    };
    assert!(
        create(&[[0.0, 1.0], [f64::NAN, 0.0]], None, &plain)
            .to_string()
            .starts_with("row 1, axis 0")
    );
    assert_eq!(
        create(&[[0.0; 2]], Some(Weights::Integers(vec![1 << 95])), &plain),
        Error::WeightLimit(0)
    );
    assert!(matches!(create(&[[0.0; 2]], Some(Weights::Floats(vec![])), &plain), Error::Tree(_)));
    assert_eq!(create(&[[0.0; 2]], None, &plain.clone().weight("w")), Error::WeightsNeeded);
    assert_eq!(create(&[], None, &plain.clone().memory(9)), Error::MemoryLimit(9));
    assert_eq!(
        create(&[], None, &plain.clone().columns(["x"])),
        Error::Columns { expected: 2, found: 1 }
    );
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 0);

    let file = IndexFile::create(&path, &[[0.0; 2]], None, &plain).unwrap();
    assert_eq!(file.sum(&Halfspace::new([1.0; 2], 0.0).unwrap()), Err(Error::NoWeights));
    assert!(matches!(IndexFile::<3>::open(&path), Err(Error::Dimension { found: 2, .. })));
    assert!(matches!(IndexFile::<2>::open(folder.path()), Err(Error::Io { .. })));
}
