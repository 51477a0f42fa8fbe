//! The tree is the same on every machine.

use slantwise_tree::SimplexTree;
use slantwise_wang::Wang;

/// Points from integer arithmetic and one division, which every platform rounds alike.
fn points<const D: usize>(count: u64) -> Vec<[f64; D]> {
    let coordinate = |i: u64, axis: usize| (i * i * [7919, 104_729, 611_953][axis] + i) % 1_000_003;
    (0..count).map(|i| std::array::from_fn(|axis| coordinate(i, axis) as f64 / 977.0)).collect()
}

/// FNV-1a over the rows, and each group's size, children and simplex.
fn fingerprint<const D: usize>(tree: &SimplexTree<D>) -> u64 {
    let mut words: Vec<u64> = tree.rows(0).iter().map(|&row| row.into()).collect();
    for (group, simplex) in tree.simplices().iter().enumerate() {
        words.extend([tree.rows(group).len() as u64, tree.children(group).len() as u64]);
        words.extend(simplex.vertices().flat_map(|vertex| vertex.rounded().map(f64::to_bits)));
    }
    let bytes = words.iter().flat_map(|word| word.to_le_bytes());
    bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    })
}

/// A change to the construction or to its cuttings may change these values. The machine, the compiler and the number of threads may not.
#[test]
fn fingerprints_are_pinned() {
    let wang = Wang::default().leaf_size(8).lower_size(1000);
    let plane = fingerprint(&wang.simplex_tree(&points::<2>(4000)).unwrap());
    let space = fingerprint(&wang.simplex_tree(&points::<3>(2000)).unwrap());
    assert_eq!([plane, space], [11_313_506_022_301_406_779, 11_059_375_885_414_731_401]);
}
