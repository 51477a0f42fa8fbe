//! The layout and the traversal, whatever built the hierarchy.

use std::ops::ControlFlow;

use slantwise_geometry::probe::bits;
use slantwise_geometry::{AxisBox, Enclosure, Halfspace, Polytope, Range, Relation, Simplex};
use slantwise_testkit::{Checked, Suite, hard_family};
use slantwise_tree::{Chan, Defect, Error, Hierarchy, Subset, Tree};

fn uniform(points: usize) -> (Vec<[f64; 2]>, Tree<2>) {
    let points = hard_family("uniform", points, 1).unwrap();
    let tree = Chan::default().build(&points).unwrap();
    (points, tree)
}

fn matches(points: &[[f64; 2]], range: &impl Range<2>) -> Vec<usize> {
    (0..points.len()).filter(|&row| range.contains(&points[row])).collect()
}

fn sorted(mut rows: Vec<usize>) -> Vec<usize> {
    rows.sort_unstable();
    rows
}

#[test]
fn a_scan_conforms() {
    Suite::default()
        .check_answers::<2, _>(|points| Checked::new(Tree::scan(points).unwrap()))
        .unwrap();
    Suite::default()
        .check_answers::<3, _>(|points| Checked::new(Tree::scan(points).unwrap()))
        .unwrap();
}

#[test]
fn any_hierarchy_gives_right_answers() {
    // One group for each point under the root; and a comb, as deep as there are points.
    let wide = |points: &[[f64; 2]]| {
        let mut hierarchy = Hierarchy::new((0..points.len() as u32).rev().collect()).unwrap();
        hierarchy.split(0, vec![1; points.len()]).unwrap();
        Checked::new(Tree::from_hierarchy(points, hierarchy).unwrap())
    };
    let deep = |points: &[[f64; 2]]| {
        let (mut hierarchy, mut group) =
            (Hierarchy::new((0..points.len() as u32).collect()).unwrap(), 0);
        for rest in (1..points.len()).rev() {
            group = hierarchy.split(group, [1, rest]).unwrap().end - 1;
        }
        Checked::new(Tree::from_hierarchy(points, hierarchy).unwrap())
    };
    Suite::default().check_answers::<2, _>(wide).unwrap();
    Suite::default().check_answers::<2, _>(deep).unwrap();
}

#[test]
fn a_faulty_hierarchy_is_refused() {
    let is_fault = |result: Result<(), Error>| matches!(result, Err(Error::Hierarchy { .. }));
    let mut hierarchy = Hierarchy::<2>::new(vec![0, 0, 1]).unwrap();
    for sizes in [vec![1, 1], vec![3, 0], vec![], vec![usize::MAX, 4]] {
        assert!(is_fault(hierarchy.split(0, sizes).map(drop)));
    }
    assert!(is_fault(hierarchy.split(7, [1]).map(drop)));
    assert_eq!(hierarchy.split(0, [2, 1]), Ok(1..3));
    assert!(is_fault(hierarchy.split(0, [2, 1]).map(drop)));
    assert!(is_fault(hierarchy.set_simplex(1, &[[0.0, 0.0]])));
    assert!(is_fault(Tree::from_hierarchy(&[[0.0, 0.0]; 3], hierarchy).map(drop)));
}

#[test]
fn a_builders_simplex_is_a_second_test_and_is_validated() {
    let points = [[0.0, 0.0], [4.0, 0.0], [0.0, 4.0], [1.0, 1.0]];
    let tree = |simplex: Option<&[[f64; 2]]>| {
        let mut hierarchy = Hierarchy::new(vec![0, 1, 2, 3]).unwrap();
        simplex.inspect(|vertices| hierarchy.set_simplex(0, vertices).unwrap());
        Tree::from_hierarchy(&points, hierarchy).unwrap()
    };
    let along_an_edge = Halfspace::new([1.0, 1.0], 4.0).unwrap();
    assert_eq!(tree(None).cost(&along_an_edge).leaves_crossed, 1);
    assert_eq!(tree(Some(&points[..3])).cost(&along_an_edge).leaves_crossed, 0);
    assert_eq!(tree(Some(&points[..3])).count(&along_an_edge), 4);
    let defect = tree(Some(&points[1..])).validate();
    assert_eq!(defect, Err(Defect::Outside { row: 0, cell: 0, what: "simplex" }));
}

#[test]
fn canonical_subsets_are_few_and_partition_the_answer() {
    let (points, tree) = uniform(60_000);
    let triangle = Simplex::new(&[[0.1, 0.1], [0.9, 0.3], [0.4, 0.95]]).unwrap();
    let (mut rows, mut subsets) = (Vec::new(), 0);
    let _ = tree.canonical_subsets::<()>(&triangle, |subset| {
        match subset {
            Subset::Cell(cell) => rows.extend(cell.rows()),
            Subset::Points { start, mask } => {
                rows.extend(bits(mask).map(|i| tree.rows()[start + i]))
            }
        }
        subsets += 1;
        ControlFlow::Continue(())
    });
    let want = matches(&points, &triangle);
    assert_eq!(sorted(rows.into_iter().map(|row: u32| row as usize).collect()), want);
    assert!(want.len() > 15_000 && subsets < 300, "{subsets} subsets");
}

#[test]
fn a_visitor_can_stop() {
    let (_, tree) = uniform(5000);
    let mut seen = 0;
    let flow = tree.visit(&Polytope::default(), |_| {
        seen += 1;
        if seen == 10 { ControlFlow::Break("enough") } else { ControlFlow::Continue(()) }
    });
    assert_eq!((flow, seen), (ControlFlow::Break("enough"), 10));
}

#[test]
fn batches_keep_their_order() {
    let (points, tree) = uniform(3000);
    let ranges: Vec<_> =
        (-100..1100).map(|k| Halfspace::new([1.0, 0.0], f64::from(k) / 1e3).unwrap()).collect();
    let want: Vec<_> = ranges.iter().map(|range| matches(&points, range)).collect();
    assert_eq!(tree.count_batch(&ranges), want.iter().map(Vec::len).collect::<Vec<_>>());
    assert_eq!(
        tree.any_batch(&ranges),
        want.iter().map(|rows| !rows.is_empty()).collect::<Vec<_>>()
    );
    assert_eq!(tree.report_batch(&ranges).into_iter().map(sorted).collect::<Vec<_>>(), want);
}

#[test]
fn a_polytope_may_have_more_facets_than_a_word_has_bits() {
    let (points, tree) = uniform(20_000);
    let tangent = |k: i32| {
        let (y, x) = (f64::from(k) * std::f64::consts::TAU / 200.0).sin_cos();
        Halfspace::new([x, y], (x + y) / 2.0 + 0.4).unwrap()
    };
    let disc: Polytope<2> = (0..200).map(tangent).collect();
    assert_eq!(sorted(tree.report(&disc)), matches(&points, &disc));
    assert!((1..tree.leaf_count() / 3).contains(&tree.cost(&disc).leaves_crossed));
}

#[test]
fn a_range_of_ones_own_is_searched_sublinearly() {
    struct AboveParabola;
    impl Range<2> for AboveParabola {
        fn contains(&self, [x, y]: &[f64; 2]) -> bool {
            *y >= x.max(0.0).powi(2)
        }
        fn classify(&self, enclosure: &Enclosure<2>) -> Relation {
            let (lower, upper) = enclosure.bounds();
            match (self.contains(&[upper[0], lower[1]]), self.contains(&[lower[0], upper[1]])) {
                (true, _) => Relation::Inside,
                (_, false) => Relation::Outside,
                _ => Relation::Crossed,
            }
        }
    }
    let (points, tree) = uniform(60_000);
    assert_eq!(sorted(tree.report(&AboveParabola)), matches(&points, &AboveParabola));
    assert!((1..120).contains(&tree.cost(&AboveParabola).leaves_crossed));
}

#[test]
fn a_boundary_along_collinear_points_settles_them_unscanned() {
    let points: Vec<_> = (0..50_000).map(|i| [f64::from(i), 0.1]).collect();
    let tree = Chan::default().build(&points).unwrap();
    let flush = AxisBox::new([100.0, 0.1], [40_099.0, 5.0]).unwrap();
    let triangle = Simplex::new(&[[100.0, 0.1], [40_099.0, 0.1], [7.0, 9.0]]).unwrap();
    let just_below = Halfspace::new([0.0, 1.0], 0.1_f64.next_down()).unwrap();
    assert_eq!(
        (tree.count(&flush), tree.count(&triangle), tree.count(&just_below)),
        (40_000, 40_000, 0)
    );
    for cost in [tree.cost(&flush), tree.cost(&triangle), tree.cost(&just_below)] {
        assert!(cost.leaves_crossed <= 2 && cost.nodes_visited <= 8, "{cost:?}");
    }
}

#[test]
fn an_audit_finds_the_line_that_splits_every_leaf() {
    // Leaves that are slices across a slab, as a k-d tree makes them.
    let mut points = hard_family::<2>("thin slab", 6400, 1).unwrap();
    points.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let mut hierarchy = Hierarchy::new((0..6400).collect()).unwrap();
    hierarchy.split(0, [64; 100]).unwrap();
    let tree = Tree::from_hierarchy(&points, hierarchy).unwrap();
    let audit = tree.audit(100, 1);
    assert_eq!((audit.leaves_split, audit.hyperplanes), (100, 100));
    assert_eq!(
        audit.layers.iter().map(|layer| layer.crossing_number).collect::<Vec<_>>(),
        [7, 100]
    );
    assert_eq!(tree.cost(&Halfspace::below(audit.worst.unwrap())).leaves_crossed, 100);
}
