//! Convex polytopes of full dimension, kept as vertices with the facets that each lies on.

use std::cmp::Ordering;
use std::sync::Arc;

use dashu_int::IBig;

use super::{Basis, Form, Simplex};

#[derive(Clone, Debug)]
struct Corner {
    vertex: Arc<Form>,
    /// The labels of the hyperplanes through the vertex, in increasing order.
    labels: Vec<u32>,
}

/// A simplex clipped by halfspaces. Every vertex is the intersection of `d` of their hyperplanes and the simplex's facets,
/// so clipping does not raise its algebraic degree.
#[derive(Clone, Debug)]
pub(crate) struct Polytope {
    corners: Vec<Corner>,
    dimension: usize,
    next_label: u32,
    /// Positive on the whole polytope, its directions included. It scales vertices for comparison.
    gauge: Arc<Form>,
}

impl Polytope {
    /// The simplex must be of full dimension.
    pub(crate) fn new(simplex: &Simplex) -> Self {
        let count = simplex.vertices().len();
        let corner = |(slot, vertex): (usize, &Arc<Form>)| Corner {
            vertex: vertex.clone(),
            labels: (0..count as u32).filter(|&label| label as usize != slot).collect(),
        };
        let mut gauge = Form::unit(count, count - 1);
        if simplex.vertices().iter().any(|vertex| gauge.side(&**vertex).is_eq()) {
            gauge = simplex
                .facets()
                .iter()
                .fold(gauge, |sum, facet| sum.mix(&IBig::ONE, facet, &IBig::ONE));
        }
        let corners = simplex.vertices().iter().enumerate().map(corner).collect();
        Self { corners, dimension: count - 1, next_label: count as u32, gauge: Arc::new(gauge) }
    }

    pub(crate) fn vertices(&self) -> impl ExactSizeIterator<Item = &Arc<Form>> + Clone {
        self.corners.iter().map(|corner| &corner.vertex)
    }

    pub(crate) fn sides(&self, hyperplane: &Form) -> impl Iterator<Item = Ordering> {
        self.vertices().map(|vertex| hyperplane.side(&**vertex))
    }

    pub(crate) fn is_crossed_by(&self, hyperplane: &Form) -> bool {
        let mut sides = self.sides(hyperplane).filter(|side| side.is_ne());
        sides.next().is_some_and(|first| sides.any(|side| side != first))
    }

    /// Whether the vertices on a hyperplane span it.
    pub(crate) fn has_facet_in(&self, hyperplane: &Form) -> bool {
        let mut basis = Basis::standard(self.dimension);
        let on = self.vertices().filter(|vertex| hyperplane.side(&***vertex).is_eq());
        on.fold(0, |rank, vertex| rank + usize::from(basis.extend(rank, vertex.clone())))
            == self.dimension
    }

    /// The parts below and above a hyperplane, or the side that the interior is on if it is not crossed.
    pub(crate) fn split(&self, hyperplane: &Form) -> Result<[Self; 2], Ordering> {
        let sides: Vec<_> = self.sides(hyperplane).collect();
        let on = |side| {
            self.corners
                .iter()
                .zip(&sides)
                .filter(move |(_, s)| **s == side)
                .map(|(corner, _)| corner)
        };
        for side in [Ordering::Less, Ordering::Greater] {
            if !sides.contains(&side) {
                return Err(side.reverse());
            }
        }
        let mut wall: Vec<Corner> = on(Ordering::Equal).cloned().collect();
        for below in on(Ordering::Less) {
            for above in on(Ordering::Greater) {
                if let Some(labels) = self.edge(below, above) {
                    wall.push(Corner {
                        vertex: Arc::new(below.vertex.eliminate(&above.vertex, hyperplane)),
                        labels,
                    });
                }
            }
        }
        wall.iter_mut().for_each(|corner| corner.labels.push(self.next_label));
        Ok([Ordering::Less, Ordering::Greater].map(|side| Self {
            corners: on(side).chain(&wall).cloned().collect(),
            dimension: self.dimension,
            next_label: self.next_label + 1,
            gauge: self.gauge.clone(),
        }))
    }

    /// The labels that two corners share, if no third corner has them all: then the two span an edge.
    fn edge(&self, a: &Corner, b: &Corner) -> Option<Vec<u32>> {
        let shared: Vec<u32> =
            a.labels.iter().copied().filter(|label| b.labels.contains(label)).collect();
        let on_face = |corner: &&Corner| shared.iter().all(|label| corner.labels.contains(label));
        (shared.len() + 1 >= self.dimension && self.corners.iter().filter(on_face).count() == 2)
            .then_some(shared)
    }

    /// The canonical (bottom-vertex) triangulation, as positions in `vertices`. `None` if it has more than `most` simplices.
    pub(crate) fn triangulation(&self, most: usize) -> Option<Vec<Vec<usize>>> {
        self.pull_in_order(&self.bottom_up(), most)
    }

    /// As `triangulation`, but every simplex has this vertex of the polytope.
    pub(crate) fn triangulation_from(
        &self,
        apex: &Arc<Form>,
        most: usize,
    ) -> Option<Vec<Vec<usize>>> {
        let mut order = self.bottom_up();
        order.sort_by_key(|&k| !Arc::ptr_eq(&self.corners[k].vertex, apex));
        self.pull_in_order(&order, most)
    }

    fn bottom_up(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.corners.len()).collect();
        if order.len() > self.dimension + 1 {
            let scales: Vec<IBig> =
                self.vertices().map(|vertex| self.gauge.dot(&**vertex)).collect();
            let scaled = |k: usize, by: usize| {
                let scale = &scales[by];
                self.corners[k].vertex.entries().iter().map(move |entry| entry * scale)
            };
            order.sort_by(|&a, &b| scaled(a, b).cmp(scaled(b, a)));
        }
        order
    }

    fn pull_in_order(&self, order: &[usize], most: usize) -> Option<Vec<Vec<usize>>> {
        let mut simplices = Vec::new();
        self.pull(order, &mut Vec::new(), &mut simplices, most)?;
        Some(simplices)
    }

    /// Cones the face's lowest vertex over the triangulations of the facets that miss it.
    fn pull(
        &self,
        face: &[usize],
        apexes: &mut Vec<usize>,
        out: &mut Vec<Vec<usize>>,
        most: usize,
    ) -> Option<()> {
        if apexes.len() + face.len() == self.dimension + 1 {
            out.push([apexes, face].concat());
            return (out.len() <= most).then_some(());
        }
        let mut labels: Vec<u32> =
            face.iter().flat_map(|&k| &self.corners[k].labels).copied().collect();
        labels.sort_unstable();
        labels.dedup();
        let on = |label: &u32| {
            face.iter().copied().filter(|&k| self.corners[k].labels.contains(label)).collect()
        };
        let mut subfaces: Vec<Vec<usize>> = labels.iter().map(on).collect();
        subfaces.retain(|subface| subface.len() < face.len());
        subfaces.sort_unstable();
        subfaces.dedup();
        let is_within =
            |a: &[usize], b: &[usize]| a.len() < b.len() && a.iter().all(|k| b.contains(k));
        apexes.push(face[0]);
        for facet in &subfaces {
            if facet[0] != face[0] && !subfaces.iter().any(|other| is_within(facet, other)) {
                self.pull(facet, apexes, out, most)?;
            }
        }
        apexes.pop();
        Some(())
    }

    /// The simplex on some of the vertices, from `triangulation`.
    pub(crate) fn simplex(&self, corners: &[usize]) -> Simplex {
        Simplex::spanned_by(corners.iter().map(|&k| self.corners[k].vertex.clone()).collect())
    }
}
