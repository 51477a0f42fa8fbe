//! The builder's options.

/// The default builder: a partition tree after T. M. Chan, *Optimal Partition Trees*.
///
/// All cells are refined a layer at a time, in random order, against test hyperplanes whose weights
/// grow exponentially in the cells that they cross. A cell takes the best of a few median cuts.
/// Where those fall behind what the cutting lemma promises, it takes a weighted cutting. Points
/// that spread over many scales around one place are cut into shells and cones.
///
/// A build takes `O(n log n)` time and `O(n)` space. A hyperplane crosses about `L^(1-1/D)` of the
/// `L` leaves; no theorem covers that, but [`Tree::certify`](crate::Tree::certify) proves a bound for your tree.
/// The tree depends on the points and the options alone, not on the number of threads.
#[derive(Clone, Debug)]
pub struct Chan {
    pub(super) leaf_size: usize,
    pub(super) seed: u64,
    pub(super) cheap_cuts: CheapCuts,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum CheapCuts {
    Contested,
    /// Cuts that ignore the hyperplanes, so that a test can see the cuttings rescue the bound.
    #[cfg(test)]
    Upright,
}

impl Default for Chan {
    fn default() -> Self {
        Self { leaf_size: 64, seed: 0, cheap_cuts: CheapCuts::Contested }
    }
}

impl Chan {
    /// The most points in a leaf (Theorem 4.2), from 1 to [`MAX_LEAF_SIZE`](crate::MAX_LEAF_SIZE).
    /// The default is 64; multiples of 64 suit the kernels best.
    #[must_use]
    pub fn leaf_size(self, leaf_size: usize) -> Self {
        Self { leaf_size, ..self }
    }

    /// The seed of the random choices. It changes the cost of queries slightly, never an answer.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }
}
