//! The real weighted cutting (Chan, Lemma 2.3) that a cell takes when cheap cuts fall short.

use slantwise_cuttings::{Construction, Cutting};
use slantwise_geometry::Hyperplane;

use super::region::Item;
use super::test_set::TestSet;

/// A cell with fewer leaves than this has too few cuts left to gain from a cutting.
pub(super) const LEAST_LEAVES: usize = 32;

/// The cutting is of a weighted sample of the conflict list (Theorem 5.2), of this size.
const SAMPLE: usize = 48;

/// No subcell is crossed by more than the weight divided by `r`. It is the first of these for
/// which the subcells are few enough, as in the proof of Theorem 5.2.
const R: [f64; 2] = [4.0, 2.0];

/// The most subcells, which keeps the time linear in the cell's points.
const MOST_SUBCELLS: usize = 256;

/// Orders the items by their subcell in a weighted (1/r)-cutting, and returns the subcells' sizes.
/// `None` if the cutting does not divide the items, or needs more subcells than allowed.
#[cold]
pub(super) fn arrange<const D: usize>(
    items: &mut [Item<D>],
    conflicts: &[u32],
    tests: &TestSet<D>,
    most_subcells: usize,
    luck: u64,
) -> Option<Vec<usize>> {
    let (hyperplanes, weights): (Vec<_>, Vec<_>) = tests
        .sample(conflicts, SAMPLE, luck)
        .filter_map(|(plane, weight)| {
            Some((Hyperplane::new(plane.normal, plane.offset).ok()?, weight))
        })
        .unzip();
    let points: Vec<_> = items.iter().map(|item| item.point).collect();
    let request = Cutting::builder(&hyperplanes)
        .weights(&weights)
        .around(&points)
        .construction(Construction::Randomised { seed: luck })
        .max_cells(most_subcells.min(MOST_SUBCELLS));
    let cutting = R.iter().find_map(|&r| request.clone().build(r).ok())?;
    let subcells = || cutting.pieces().iter().map(|piece| piece.points());

    let rows: Vec<u32> = items.iter().map(|item| item.row).collect();
    for (item, &at) in items.iter_mut().zip(subcells().flatten()) {
        (item.point, item.row) = (points[at as usize], rows[at as usize]);
    }
    Some(subcells().map(<[_]>::len).collect::<Vec<_>>()).filter(|sizes| sizes.len() > 1)
}

#[cfg(test)]
mod tests {
    use slantwise_testkit::hard_family;

    use crate::chan::{Chan, CheapCuts};

    #[test]
    fn cuttings_rescue_cuts_that_cross_everything() {
        // Upright cuts alone leave every leaf of a slanted slab across its whole thickness.
        let points = hard_family::<2>("thin slab", 1 << 16, 1).unwrap();
        let options = Chan { cheap_cuts: CheapCuts::Upright, ..Chan::default().leaf_size(8) };
        let tree = options.build(&points).unwrap();
        tree.validate().unwrap();
        let (leaves, split) = (tree.leaf_count(), tree.audit(200, 1).leaves_split);
        assert!(split > 0 && split < leaves / 2, "{split} of {leaves} leaves split");
    }
}
