use slantwise_testkit::oracle::{Oracle, independent_count};
use slantwise_testkit::*;

fn check_families<const D: usize>() {
    assert_eq!(awkward::<D>(3, 1).len(), AWKWARD.len() - (8 - D));
    assert_eq!(hard::<D>(3, 1).len(), HARD.len());
    for n in [0, 1, 200] {
        for (name, points) in [awkward::<D>(n, 1), hard(n, 1)].concat() {
            assert_eq!(points.len(), n, "{name}");
            assert!(points.as_flattened().iter().all(|x| x.is_finite()), "{name}");
        }
    }
    for rank in 0..=D {
        assert_eq!(independent_count(&flat::<D>(rank, 30, 1)), rank + 1);
    }
}

#[test]
fn families_have_the_size_and_rank_asked_for() {
    check_families::<1>();
    check_families::<3>();
    check_families::<8>();
    assert_eq!(hard_family::<2>("no such family", 5, 1), None);
    assert_eq!(awkward_family::<2>("flat of rank 2", 5, 1), None);
}

#[test]
fn the_seed_decides_everything() {
    assert_eq!(hard::<3>(20, 5), hard::<3>(20, 5));
    assert_ne!(hard::<3>(20, 5), hard::<3>(20, 6));
    let points = awkward_family::<3>("grid", 20, 5).unwrap();
    assert_eq!(queries(&points, 12, 5), queries(&points, 12, 5));
    assert_ne!(queries(&points, 12, 5), queries(&points, 12, 6));
}

fn check_queries<const D: usize>(count: usize) {
    let check_halfspace = |halfspace: &Halfspace<D>| match halfspace {
        Halfspace::Coefficients { normal, .. } => assert!(normal.iter().any(|&a| a != 0.0)),
        Halfspace::Through { points, .. } => assert_eq!(independent_count(points), D),
    };
    for (_, points) in [awkward::<D>(30, 4), awkward(0, 4)].concat() {
        let oracle = Oracle::new(&points);
        for query in queries(&points, count, 4) {
            // The oracle refuses numbers that are not finite.
            oracle.matches(&query);
            match &query {
                Query::Halfspace(halfspace) => check_halfspace(halfspace),
                Query::Intersection(halfspaces) => halfspaces.iter().for_each(check_halfspace),
                Query::Simplex(vertices) => assert_eq!(vertices.len(), D + 1),
                Query::Box { lower, upper } => {
                    assert!((0..D).all(|i| (f64::MIN..=upper[i]).contains(&lower[i])))
                }
                Query::Polygon { parts, .. } => {
                    assert!(
                        parts
                            .iter()
                            .flatten()
                            .all(|ring| ring.len() >= 4 && ring.first() == ring.last())
                    );
                }
            }
        }
    }
}

#[test]
fn queries_are_well_formed() {
    check_queries::<1>(60);
    check_queries::<2>(80);
    check_queries::<8>(6);
}
