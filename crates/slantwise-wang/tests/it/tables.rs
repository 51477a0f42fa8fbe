//! The leaf tables of section 4.1.

use slantwise_geometry::probe::bits;
use slantwise_geometry::{Halfspace, Polytope, Range, Simplex};
use slantwise_testkit::oracle::Oracle;
use slantwise_testkit::{Query, awkward, hard_family, queries};
use slantwise_tree::{Hierarchy, Subset, Tree};
use slantwise_wang::{LeafTables, TableError, Wang};

/// Leaves of consecutive rows. They overlap, so most queries cross most of them.
fn runs<const D: usize>(points: &[[f64; D]], size: usize) -> Tree<D> {
    let mut hierarchy = Hierarchy::new((0..points.len() as u32).collect()).unwrap();
    hierarchy.split(0, points.chunks(size).map(<[_]>::len)).unwrap();
    Tree::from_hierarchy(points, hierarchy).unwrap()
}

fn sorted<const D: usize>(tree: &Tree<D>, range: &impl Range<D>) -> Vec<usize> {
    let mut rows = tree.report(range);
    rows.sort_unstable();
    rows
}

fn agree_with_the_oracle<const D: usize>(count: usize, size: usize) {
    let mut crossed = 0;
    for (name, points) in awkward::<D>(count, 4) {
        let (tree, oracle) = (runs(&points, size), Oracle::new(&points));
        let tables = LeafTables::new(&tree).unwrap();
        for query in queries(&points, 30, 4) {
            let range = match &query {
                Query::Halfspace(halfspace) => Polytope::new([halfspace.to_range().unwrap()]),
                Query::Intersection(all) => all.iter().map(|one| one.to_range().unwrap()).collect(),
                Query::Simplex(corners) => Simplex::new(corners).unwrap().into(),
                _ => continue,
            };
            let mut rows = Vec::new();
            tables.canonical_subsets(range.halfspaces(), &mut |subset| match subset {
                Subset::Cell(cell) => rows.extend(cell.rows().iter().map(|&row| row as usize)),
                Subset::Points { start, mask } => {
                    rows.extend(bits(mask).map(|bit| tree.rows()[start + bit] as usize))
                }
            });
            rows.sort_unstable();
            assert_eq!(rows, oracle.matches(&query), "{name}: {query:?}");
            let range = tables.polytope(&range);
            assert_eq!(sorted(&tree, &range), oracle.matches(&query), "{name}: {query:?}");
            crossed += tree.cost(&range).leaves_crossed;
        }
    }
    assert!(crossed > 300, "only {crossed} leaves were looked up");
}

#[test]
fn tables_answer_exactly_in_the_plane() {
    agree_with_the_oracle::<2>(102, 5);
    agree_with_the_oracle::<2>(36, 12);
}

#[test]
fn tables_answer_exactly_in_three_and_four_dimensions() {
    agree_with_the_oracle::<3>(43, 5);
    agree_with_the_oracle::<4>(18, 5);
}

#[test]
fn leaves_of_one_order_type_share_a_table() {
    let shape = [[0.0, 0.0], [1.0, 3.0], [2.0, -1.0], [5.0, 1.0]];
    let sheared = shape.map(|[x, y]| [7.0 + 2.0 * x + y, -3.0 * y]);
    let (collinear, other) =
        (shape.map(|[x, _]| [x, 2.0 * x]), [shape[0], shape[1], [2.0, 1.0], [5.0, -1.0]]);
    let types = |leaves: &[[[f64; 2]; 4]]| {
        LeafTables::new(&runs(leaves.as_flattened(), 4)).unwrap().order_types()
    };
    assert_eq!(types(&[shape, sheared, shape]), 1);
    assert_eq!(types(&[shape, collinear, sheared, other]), 3);

    // Four points in order of x have at most 16 sequences of slopes, and fewer points 4 more in all.
    let points = hard_family::<2>("uniform", 3000, 1).unwrap();
    let tree = Wang::default().leaf_size(4).build(&points).unwrap();
    let types = LeafTables::new(&tree).unwrap().order_types();
    assert!((5..=20).contains(&types) && tree.leaf_count() >= 750, "{types}");
}

#[test]
fn a_location_takes_logarithmically_many_comparisons() {
    for size in [4, 8, 12] {
        let tree = runs(&hard_family::<2>("sphere", 10 * size, 1).unwrap(), size);
        let slabs = size * (size - 1);
        let least = slabs.next_power_of_two().ilog2() + size.ilog2() + 1;
        let depth = LeafTables::new(&tree).unwrap().depth() as u32;
        assert!((least..=least + 1).contains(&depth), "{size}: {depth}");
    }
}

#[test]
fn another_tree_scans_its_leaves() {
    let points = hard_family::<2>("uniform", 200, 1).unwrap();
    let (own, other) = (runs(&points, 4), runs(&points, 7));
    let (tables, range) =
        (LeafTables::new(&own).unwrap(), Halfspace::new([1.0, 2.0], 1.5).unwrap());
    for tree in [&own, &other] {
        assert_eq!(sorted(tree, &tables.halfspace(&range)), sorted(tree, &range));
    }
}

#[test]
fn large_leaves_and_high_dimensions_are_refused() {
    let error = LeafTables::new(&runs(&[[0.0; 2]; 20], 13)).unwrap_err();
    assert_eq!(error, TableError::LeafSize { points: 13, limit: 12 });
    assert_eq!(
        LeafTables::new(&Tree::scan(&[[0.0; 5]]).unwrap()).unwrap_err(),
        TableError::Dimension(5)
    );
}
