//! Trees of height `log log n`: Theorem 4.1(ii) of Chan's *Optimal Partition Trees*.

use slantwise_geometry::Hyperplane;

use super::SimplexTree;
use crate::Error;

impl<const D: usize> SimplexTree<D> {
    /// The same leaves under fewer layers: Chan's Theorem 4.1(ii). From the root down, a group with more than `m^(1-ε)` of its
    /// parent's `m` points gives way to its children, unless it is a leaf. The height is then `O(log log n / ε)`.
    ///
    /// If a hyperplane crosses `O(t^(1-1/D))` cells in each layer of `t`, the [cost](Self::query_cost) of order `γ` stays
    /// `O(n^(1-1/D))` for `γ + ε < 1 - 1/D`.
    ///
    /// # Errors
    /// `epsilon` is not strictly between 0 and 1.
    pub fn flattened(&self, epsilon: f64) -> Result<Self, Error> {
        if !(epsilon > 0.0 && epsilon < 1.0) {
            return Err(Error::Epsilon(epsilon));
        }
        let mut tree = Self::new(self.simplices()[0].clone(), self.rows(0).len())?;
        let mut pending = vec![(0, 0)];
        while let Some((place, group)) = pending.pop() {
            let most = (self.rows(group).len() as f64).powf(1.0 - epsilon);
            let (mut open, mut kept): (Vec<usize>, _) =
                (self.children(group).rev().collect(), Vec::new());
            while let Some(next) = open.pop() {
                if self.rows(next).len() as f64 > most && !self.children(next).is_empty() {
                    open.extend(self.children(next).rev());
                } else {
                    kept.push(next);
                }
            }
            if !kept.is_empty() {
                let child = |&at: &usize| (self.simplices()[at].clone(), self.rows(at).to_vec());
                pending.extend(tree.split(place, kept.iter().map(child).collect())?.zip(kept));
            }
        }
        Ok(tree)
    }

    /// Chan's query cost of order `gamma`: over the children of the groups whose simplex the hyperplane crosses, the sum of their
    /// numbers of points to that power. Order 0 counts the children. Higher orders price a search in a structure kept with each.
    pub fn query_cost(&self, hyperplane: &Hyperplane<D>, gamma: f64) -> f64 {
        let (mut open, mut cost) = (vec![0], 0.0);
        while let Some(group) = open.pop() {
            if !self.children(group).is_empty() && self.simplices()[group].is_crossed_by(hyperplane)
            {
                cost += self
                    .children(group)
                    .map(|child| (self.rows(child).len() as f64).powf(gamma))
                    .sum::<f64>();
                open.extend(self.children(group));
            }
        }
        cost
    }
}
