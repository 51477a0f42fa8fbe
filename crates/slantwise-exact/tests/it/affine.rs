use proptest::prelude::*;
use slantwise_exact::{Error, affine_basis};
use slantwise_testkit::oracle::independent_count;
use slantwise_testkit::{awkward, flat};

use crate::{float, seeded};

fn check<const D: usize>(points: &[[f64; D]]) -> Vec<usize> {
    let basis = affine_basis(points).unwrap();
    let chosen: Vec<_> = basis.iter().map(|&i| points[i]).collect();
    assert!(basis.is_sorted());
    assert_eq!(independent_count(&chosen), basis.len(), "not independent: {chosen:?}");
    assert_eq!(independent_count(points), basis.len(), "not maximal: {points:?}");
    basis
}

fn check_dimension<const D: usize>() {
    for count in [0, 1, 2, D, D + 1, 60] {
        for (_, points) in awkward::<D>(count, 4) {
            check(&points);
        }
    }
    // One point that leaves the flat by a single float must be found, wherever it is.
    for (rank, stray) in (0..D).flat_map(|rank| [0, 77, 199].map(|stray| (rank, stray))) {
        let mut points = flat::<D>(rank, 200, 5);
        points[stray][D - 1] = points[stray][D - 1].next_up();
        let basis = check(&points);
        assert!(basis.len() == rank + 2 && basis.contains(&stray));
    }
}

#[test]
fn bases_are_independent_and_maximal() {
    check_dimension::<1>();
    check_dimension::<2>();
    check_dimension::<3>();
    check_dimension::<5>();
    check_dimension::<8>();
}

proptest! {
    #![proptest_config(seeded(300))]

    /// Flats through arbitrary floats have equations of thousands of bits.
    #[test]
    fn repeats_of_a_few_wild_points(
        distinct in prop::collection::vec(prop::array::uniform4(float()), 1..6),
        picks in prop::collection::vec(any::<prop::sample::Index>(), 12),
    ) {
        check(&picks.iter().map(|pick| *pick.get(&distinct)).collect::<Vec<_>>());
    }
}

#[test]
fn full_rank_is_found_without_a_scan() {
    // The last point would be refused if it were read. The second set is sorted, and mostly one line.
    let parabola = |i: u32| [f64::from(i), f64::from(i * i)];
    let hooked = |i: u32| [f64::from(i), f64::from(i.saturating_sub(8000))];
    for place in [parabola, hooked] {
        let points: Vec<_> = (0..10_000).map(place).chain([[f64::NAN; 2]]).collect();
        assert_eq!(affine_basis(&points).map(|basis| basis.len()), Ok(3));
    }
}

#[test]
fn bad_input_is_refused() {
    assert_eq!(affine_basis(&[[f64::NAN, 0.0]]), Err(Error::NonFinite));
    assert_eq!(
        affine_basis(&[[0.0, 0.0], [1.0, 0.0], [f64::INFINITY, 0.0]]),
        Err(Error::NonFinite)
    );
    assert_eq!(affine_basis(&[[0.0; 9]]), Err(Error::Dimension(9)));
}
