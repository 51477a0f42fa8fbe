use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use slantwise_disk::DynamicIndex;
use slantwise_geometry::{Halfspace, Range};
use slantwise_testkit::oracle::Oracle;
use slantwise_testkit::{awkward, queries};
use slantwise_tree::Max;

use crate::{sorted, uniform};

#[test]
fn any_mix_of_updates_matches_the_oracle() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for (name, points) in awkward::<2>(1800, 1) {
        let oracle = Oracle::new(&points);
        let cases: Vec<_> = queries(&points, 6, 1)
            .iter()
            .map(|q| (q.to_range().unwrap(), oracle.matches(q)))
            .collect();
        let (mut index, mut live) = (DynamicIndex::<2, Max<usize>>::default(), Vec::new());
        for (round, batch) in points.chunks(300).enumerate() {
            for &point in batch {
                assert_eq!(index.insert_weighted(point, Max(live.len())), Ok(live.len()));
                live.push(true);
            }
            for row in 0..live.len() {
                if rng.random_bool([0.1, 0.1, 0.1, 0.7, 0.0, 0.2][round % 6]) {
                    assert_eq!(index.remove(row), std::mem::take(&mut live[row]));
                }
                assert_eq!(index.get(row), live[row].then_some(&points[row]));
            }
            assert_eq!(index.len(), live.iter().filter(|&&is_live| is_live).count());
            for (range, matches) in &cases {
                let want: Vec<usize> =
                    matches.iter().copied().filter(|&row| live.get(row) == Some(&true)).collect();
                assert_eq!(
                    (index.count(range), index.any(range)),
                    (want.len(), !want.is_empty()),
                    "{name}"
                );
                assert_eq!(index.sum(range), want.last().copied().map(Max), "{name}");
                assert_eq!(sorted(index.report(range)), want, "{name}");
            }
        }
    }
}

#[test]
fn counts_follow_the_points_that_are_left() {
    let (points, mut index) = (uniform::<2>(100_000, 1), DynamicIndex::new());
    assert_eq!(index.extend(&points[..70_000]), Ok(0..70_000));
    points[70_000..].iter().for_each(|&point| assert!(index.insert(point).is_ok()));
    assert!(index.insert([f64::NAN, 0.0]).is_err() && !index.remove(100_000));
    let range = Halfspace::new([1.0, 0.7], 0.8).unwrap();
    assert!((20..200).contains(&index.cost(&range).leaves_crossed));
    (0..100_000).filter(|row| row % 50 != 0).for_each(|row| assert!(index.remove(row)));
    assert!(index.cost(&range).leaves_crossed < 40);
    assert_eq!(
        index.count(&range),
        points.iter().step_by(50).filter(|p| range.contains(p)).count()
    );
    (0..100_000).step_by(50).for_each(|row| assert!(index.remove(row)));
    assert!(index.is_empty() && index.insert([0.0; 2]) == Ok(100_000));
}
