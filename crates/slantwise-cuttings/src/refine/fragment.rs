//! A simplex under refinement, with the hyperplanes that cross it and the points that it holds.

use crate::kernel::{Form, Ratio, Simplex, Site, edges};

/// The hyperplanes and points that fragments refer to by position.
#[derive(Clone, Copy)]
pub(crate) struct Stage<'a> {
    pub(crate) dimension: usize,
    pub(crate) hyperplanes: &'a [Form],
    /// With points, only cells that hold some are refined and kept.
    pub(crate) coordinates: Option<&'a [f64]>,
}

/// A hyperplane that crosses a simplex.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Conflict {
    pub(crate) id: u32,
    /// The vertices strictly above and strictly below it, as bit sets.
    above: u16,
    below: u16,
    pub(crate) weight: u64,
}

impl Conflict {
    pub(super) fn crosses(&self, (i, j): (usize, usize)) -> bool {
        let ends = 1 << i | 1 << j;
        self.above & ends != 0 && self.below & ends != 0
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Fragment {
    pub(crate) simplex: Simplex,
    pub(crate) conflicts: Vec<Conflict>,
    pub(crate) points: Vec<u32>,
}

/// Where the weight on an edge is halved.
pub(super) struct Median {
    pub(super) hyperplane: u32,
    /// A short ratio near that hyperplane's crossing. `None` if so much weight sits there that the cut must be exact.
    pub(super) nearby: Option<Ratio>,
}

impl Fragment {
    pub(crate) fn weight(&self) -> u64 {
        self.conflicts.iter().map(|conflict| conflict.weight).sum()
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = u32> {
        self.conflicts.iter().map(|conflict| conflict.id)
    }

    pub(crate) fn weighted(&self) -> impl Iterator<Item = (u32, u64)> + Clone {
        self.conflicts.iter().map(|conflict| (conflict.id, conflict.weight))
    }

    pub(super) fn edge_weight(&self, edge: (usize, usize)) -> u64 {
        self.conflicts
            .iter()
            .map(|conflict| if conflict.crosses(edge) { conflict.weight } else { 0 })
            .sum()
    }

    /// The edges, from the one that the most weight crosses to the one that the least does.
    pub(super) fn edges_by_weight(&self) -> Vec<(usize, usize)> {
        let mut edges: Vec<_> = edges(self.simplex.vertices().len()).collect();
        edges.sort_by_cached_key(|&edge| std::cmp::Reverse(self.edge_weight(edge)));
        edges
    }

    /// The point `v_i + ratio * v_j` of an edge, in homogeneous coordinates.
    pub(super) fn vertex_at(&self, (i, j): (usize, usize), ratio: Ratio) -> Form {
        let (numerator, denominator) = ratio.fraction();
        let vertices = self.simplex.vertices();
        vertices[i].mix(&denominator, &vertices[j], &numerator)
    }
}

impl<'a> Stage<'a> {
    pub(crate) fn hyperplane(&self, id: u32) -> &'a Form {
        &self.hyperplanes[id as usize]
    }

    pub(crate) fn point(&self, id: u32) -> &'a [f64] {
        &self.coordinates.unwrap_or_default()[id as usize * self.dimension..][..self.dimension]
    }

    pub(crate) fn site(&self, id: u32) -> Site<'a> {
        Site::new(self.point(id))
    }

    pub(crate) fn keeps(&self, points: &[u32]) -> bool {
        self.coordinates.is_none() || !points.is_empty()
    }

    /// The fragment of a simplex, with those of the weighted candidates that cross it.
    pub(crate) fn fragment(
        &self,
        simplex: Simplex,
        candidates: impl Iterator<Item = (u32, u64)>,
        points: Vec<u32>,
    ) -> Fragment {
        let conflict = |(id, weight)| {
            let (above, below) = simplex.sides(self.hyperplane(id));
            (above != 0 && below != 0).then_some(Conflict { id, above, below, weight })
        };
        Fragment { conflicts: candidates.filter_map(conflict).collect(), simplex, points }
    }

    /// The single place of some points, as a cell that nothing crosses. `None` unless they all coincide.
    pub(super) fn collapse(&self, points: &[u32]) -> Option<Fragment> {
        let place = self.point(*points.first()?);
        let coincide = points.iter().all(|&id| self.point(id) == place);
        coincide.then(|| Fragment {
            simplex: Simplex::point(place),
            conflicts: Vec::new(),
            points: points.to_vec(),
        })
    }

    /// The points on the positive side of a wall, and the rest. Points on the wall join the first until it has `wanted`.
    pub(super) fn distribute(&self, points: &[u32], wall: &Form, wanted: usize) -> [Vec<u32>; 2] {
        let mut sides = [Vec::new(), Vec::new(), Vec::new()];
        for &id in points {
            sides[(1 - wall.side(&self.site(id)) as i8) as usize].push(id);
        }
        let [mut first, ties, mut second] = sides;
        let (joining, rest) = ties.split_at(wanted.saturating_sub(first.len()).min(ties.len()));
        first.extend(joining);
        second.extend(rest);
        [first, second]
    }

    /// The fragments of the halves that `Simplex::split` made of `parent`.
    pub(super) fn inherit(
        &self,
        parent: &Fragment,
        (i, j): (usize, usize),
        halves: [Simplex; 2],
        points: [Vec<u32>; 2],
    ) -> [Fragment; 2] {
        let vertex = &*halves[0].vertices()[j];
        let mut conflicts = [(); 2].map(|()| Vec::with_capacity(parent.conflicts.len()));
        let ends = 1 << i | 1 << j;
        for conflict in &parent.conflicts {
            let (above, below) = if conflict.crosses((i, j)) {
                let side = self.hyperplane(conflict.id).side(vertex);
                (side.is_gt(), side.is_lt())
            } else {
                (conflict.above & ends != 0, conflict.below & ends != 0)
            };
            for (list, moved) in conflicts.iter_mut().zip([j, i]) {
                let above = conflict.above & !(1 << moved) | u16::from(above) << moved;
                let below = conflict.below & !(1 << moved) | u16::from(below) << moved;
                if above != 0 && below != 0 {
                    list.push(Conflict { above, below, ..*conflict });
                }
            }
        }
        let mut parts = conflicts.into_iter().zip(points);
        halves.map(|simplex| {
            let (conflicts, points) = parts.next().unwrap_or_default();
            Fragment { simplex, conflicts, points }
        })
    }

    /// The weighted median of the crossings on an edge that has some, judged on crossings taken at equal steps of weight.
    pub(super) fn median(&self, fragment: &Fragment, edge: (usize, usize)) -> Median {
        const SAMPLES: u64 = 63;
        let vertices = fragment.simplex.vertices();
        let total = u128::from(fragment.edge_weight(edge));
        let mut samples = Vec::with_capacity(SAMPLES as usize);
        let mut passed = 0;
        for conflict in fragment.conflicts.iter().filter(|conflict| conflict.crosses(edge)) {
            passed += u128::from(conflict.weight) * u128::from(2 * SAMPLES);
            let mut ratio = None;
            while (2 * samples.len() as u128 + 1) * total <= passed {
                let size = |end: usize| {
                    self.hyperplane(conflict.id).size(&*vertices[end]).expect("it crosses the edge")
                };
                samples.push((
                    *ratio.get_or_insert_with(|| size(edge.0).over(size(edge.1))),
                    conflict.id,
                ));
            }
        }
        samples.sort_unstable();
        let middle = samples.len() / 2;
        let (ratio, hyperplane) = samples[middle];
        let ties = samples.iter().filter(|sample| sample.0.is_near(ratio)).count();
        let nearby = samples[middle - 1].0.simple_up_to(samples[middle + 1].0).filter(|_| ties < 8);
        Median { hyperplane, nearby }
    }
}
