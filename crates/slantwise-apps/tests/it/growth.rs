//! How the cost of a query grows with the data, and the partitioners that it is measured with.

use slantwise_apps::{Cost, Partitioner, chan};
use slantwise_geometry::probe::InstructionSet;
use slantwise_multilevel::Error;
use slantwise_tree::{Hierarchy, Tree};

/// Nodes and leaves, and one for each sixteen single tests.
pub(crate) fn steps(cost: Cost) -> usize {
    cost.nodes_visited + cost.leaves_crossed + cost.rows_tested / 16
}

/// The power of the size that each cost grows as, from `size` to sixteen times that.
pub(crate) fn exponents<const N: usize>(
    size: usize,
    costs: impl Fn(usize) -> [usize; N],
) -> [f64; N] {
    let (small, large) = (costs(size), costs(16 * size));
    std::array::from_fn(|at| (large[at] as f64 / small[at] as f64).log(16.0))
}

/// The theorems' exponent in the plane, with room for the layers of a small tree.
pub(crate) fn is_root_n(exponent: f64) -> bool {
    exponent <= 0.58
}

/// A partitioner that halves on each axis in turn.
pub(crate) fn kd<const D: usize>(points: &[[f64; D]], leaf_size: usize) -> Result<Tree<D>, Error> {
    let mut hierarchy = Hierarchy::new((0..points.len() as u32).collect())?;
    let mut waiting = vec![(0, 0)];
    while let Some((group, axis)) = waiting.pop() {
        let positions = hierarchy.positions(group);
        if positions.len() > leaf_size {
            let (size, along) = (positions.len(), |row: &u32| points[*row as usize][axis]);
            let rows = &mut hierarchy.rows_mut()[positions];
            rows.select_nth_unstable_by(size / 2, |a, b| along(a).total_cmp(&along(b)));
            let halves = hierarchy.split(group, [size / 2, size - size / 2])?;
            waiting.extend(halves.map(|half| (half, (axis + 1) % D)));
        }
    }
    Ok(Tree::from_hierarchy(points, hierarchy)?)
}

/// The default partitioner, with trees that use these instructions.
pub(crate) fn chan_with<const D: usize>(
    instructions: InstructionSet,
) -> Box<Partitioner<'static, D>> {
    Box::new(move |points, leaf_size| {
        let mut tree = chan(points, leaf_size)?;
        tree.set_instructions(instructions);
        Ok(tree)
    })
}
