//! The real weighted cutting (Chan, Lemma 2.3) that a cell takes when cheap cuts fall short.

use slantwise_cuttings::{Construction, Scene};
use slantwise_geometry::Hyperplane;

use super::item::Item;
use super::test_set::TestSet;

/// The cutting is of a weighted sample of the conflict list (Theorem 5.2), of this size.
const SAMPLE: usize = 48;

/// The most subcells, which keeps the time linear in the cell's points.
const MOST_SUBCELLS: usize = 256;

/// There is a subcell for at most this many leaves, since each ends in a leaf that is not full.
const LEAVES_EACH: usize = 4;

/// Orders the items by their subcell in a weighted (1/r)-cutting, and returns the subcells' sizes.
/// As in the proof of Theorem 5.2, `r` is the largest for which the subcells are few enough. `None`
/// if the cutting does not divide the items.
#[cold]
pub(super) fn arrange<const D: usize>(
    items: &mut [Item<D>],
    conflicts: &[u32],
    tests: &TestSet<D>,
    leaves: usize,
    seed: u64,
) -> Option<Vec<usize>> {
    let (hyperplanes, weights): (Vec<_>, Vec<_>) = tests
        .sample(conflicts, SAMPLE, seed)
        .filter_map(|(plane, weight)| {
            Some((Hyperplane::new(plane.normal, plane.offset).ok()?, weight))
        })
        .unzip();
    let points: Vec<_> = items.iter().map(|item| item.point).collect();
    let (scene, most) = (Scene::new(&hyperplanes, &points).ok()?, leaves / LEAVES_EACH);
    let (weight, construction) = (|id| weights[id as usize], Construction::Randomised { seed });
    let pieces =
        scene.cut_into(&scene.root(), &weight, most.min(MOST_SUBCELLS), construction).ok()?;
    let subcells = || pieces.iter().map(|piece| piece.points());

    let rows: Vec<u32> = items.iter().map(|item| item.row).collect();
    for (item, &at) in items.iter_mut().zip(subcells().flatten()) {
        (item.point, item.row) = (points[at as usize], rows[at as usize]);
    }
    Some(subcells().map(<[_]>::len).collect::<Vec<_>>()).filter(|sizes| sizes.len() > 1)
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use slantwise_testkit::hard_family;

    use super::*;
    use crate::Hierarchy;
    use crate::chan::draw::Draw;
    use crate::chan::options::{Chan, CheapCuts};
    use crate::chan::region::{Hint, Region};

    /// Cuts a slanted slab by one cutting or by many upright cuts, and returns the number of parts, which
    /// is at most `most`, and how many of them a test hyperplane crosses on average.
    fn crossings<const D: usize>(is_behind: bool, most: usize) -> (f64, f64) {
        let points = hard_family::<D>("thin slab", 1 << 14, 1).unwrap();
        let mut items: Vec<_> =
            points.iter().map(|&point| Item { point, row: 0, key: 0 }).collect();
        let mut parts = vec![Region::new(&mut items, Hint::None)];
        let (mut tests, mut rng) = (TestSet::default(), rand_chacha::ChaCha8Rng::seed_from_u64(1));
        let draw = Draw::new(&tests, 1, &points, &parts, &mut rng);
        draw.admit(
            &mut tests,
            &Hierarchy::new(vec![0]).unwrap(),
            &[parts[0].enclosure],
            &mut parts,
        );
        tests.reweigh(1);
        let options = Chan {
            cheap_cuts: CheapCuts::Upright,
            ..Chan::default().leaf_size(points.len() / most / LEAVES_EACH)
        };
        if is_behind && most < MOST_SUBCELLS {
            // The builder would find so coarse a cutting not worth keeping.
            let Region { mut items, conflicts, .. } = parts.remove(0);
            for size in arrange(items, &conflicts, &tests, most * LEAVES_EACH, 1).unwrap() {
                let mut part = Region::new(items.split_off_mut(..size).unwrap(), Hint::None);
                part.conflicts = tests.crossing(&conflicts, &part.enclosure);
                parts.push(part);
            }
        }
        let mut seed = 0;
        while parts.len() < if is_behind { 2 } else { most } {
            for mut part in std::mem::take(&mut parts) {
                // As after six cuts in a row that every hyperplane crossed.
                part.excess = if is_behind { (64_f64.powf(1.0 / D as f64), 6) } else { (1.0, 0) };
                seed += 1;
                let conflicts = std::mem::take(&mut part.conflicts);
                parts.extend(part.refine(&conflicts, &tests, &options, seed));
            }
            assert!(!is_behind || parts.len() > most / 4, "no cutting in {D}-D");
        }
        let crossings: usize = parts.iter().map(|part| part.conflicts.len()).sum();
        (parts.len() as f64, crossings as f64 / tests.planes.len() as f64)
    }

    /// Whether crossings stay within a constant of `parts^(1-1/D)`, and whether they grow as that power.
    fn keeps_the_bound<const D: usize>(is_behind: bool) -> [bool; 2] {
        let [few, many] = [32, MOST_SUBCELLS].map(|most| crossings::<D>(is_behind, most));
        let (power, growth) = (1.0 - 1.0 / D as f64, (many.1 / few.1).ln() / (many.0 / few.0).ln());
        [many.1 <= 2.6 * many.0.powf(power), growth <= power + 0.1]
    }

    #[test]
    fn a_cutting_keeps_the_bound_where_upright_cuts_do_not() {
        let all = [keeps_the_bound::<2>, keeps_the_bound::<3>, keeps_the_bound::<4>];
        let verdicts = all.map(|run| [run(true), run(false)]);
        assert_eq!(verdicts, [[[true; 2], [false; 2]]; 3]);
    }
}
