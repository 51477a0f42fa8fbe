//! Whether a signed sum of simplicial cones vanishes almost everywhere.
//!
//! The sum is constant if its jump across every hyperplane vanishes, and each jump is a signed sum of cones in one dimension
//! fewer. One generic point then tells whether the constant is zero. Cells need not meet face to face.

use std::collections::BTreeMap;

use dashu_int::IBig;

use crate::kernel::{Form, Simplex};

/// The facets of a cone, reduced and sorted.
type Cone = Vec<Vec<IBig>>;
type Sum = BTreeMap<Cone, i64>;

/// Whether the cells cover each point of the region once and nothing else, boundaries apart.
pub(super) fn tiles<'a>(
    region: impl Iterator<Item = &'a Simplex>,
    cells: impl Iterator<Item = &'a Simplex>,
) -> bool {
    let mut sum = Sum::new();
    for (simplex, sign) in
        region.map(|simplex| (simplex, -1)).chain(cells.map(|simplex| (simplex, 1)))
    {
        if !simplex.is_point() {
            add(&mut sum, simplex.facets().iter().map(|facet| facet.entries().to_vec()), sign);
        }
    }
    vanishes(&sum)
}

fn add(sum: &mut Sum, facets: impl Iterator<Item = Vec<IBig>>, multiplicity: i64) {
    let mut cone: Cone = facets.map(|facet| Form::new(facet).entries().to_vec()).collect();
    cone.sort_unstable();
    *sum.entry(cone).or_default() += multiplicity;
}

/// The first axis on which a facet is not zero, and whether it is positive there.
fn leading(facet: &[IBig]) -> (usize, bool) {
    let axis = facet.iter().position(|entry| !entry.is_zero()).unwrap_or(0);
    (axis, facet[axis] > IBig::ZERO)
}

fn vanishes(sum: &Sum) -> bool {
    let mut jumps: BTreeMap<Vec<IBig>, Sum> = BTreeMap::new();
    // The value at (1, e, e^2, ...) for an infinitesimal e.
    let mut generic = 0;
    for (cone, &multiplicity) in sum.iter().filter(|(_, multiplicity)| **multiplicity != 0) {
        if cone.iter().all(|facet| leading(facet).1) {
            generic += multiplicity;
        }
        for facet in cone {
            let (axis, positive) = leading(facet);
            let wall: Vec<IBig> =
                facet.iter().map(|entry| if positive { entry.clone() } else { -entry }).collect();
            let restrict = |other: &Vec<IBig>| {
                (0..wall.len())
                    .filter(|&k| k != axis)
                    .map(|k| &other[k] * &wall[axis] - &other[axis] * &wall[k])
                    .collect()
            };
            let face: Cone = cone.iter().filter(|other| *other != facet).map(restrict).collect();
            add(
                jumps.entry(wall).or_default(),
                face.into_iter(),
                if positive { multiplicity } else { -multiplicity },
            );
        }
    }
    generic == 0 && jumps.values().all(vanishes)
}
