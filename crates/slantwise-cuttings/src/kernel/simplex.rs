//! Simplices with exact vertices and facets.

use std::sync::{Arc, OnceLock};

use super::Form;
use super::form::Operand;
use super::size::{Size, power_of_two};

/// The pairs `i < j` of `count` vertices.
pub(crate) fn edges(count: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
    (1..count).flat_map(|j| (0..j).map(move |i| (i, j)))
}

/// Independent vectors with their dual: `facets[i]` is positive at `vertices[i]` and zero at the others.
#[derive(Clone, Debug)]
pub(crate) struct Basis {
    pub(crate) vertices: Vec<Arc<Form>>,
    pub(crate) facets: Vec<Arc<Form>>,
}

impl Basis {
    /// The directions of the axes, then the origin.
    pub(crate) fn standard(dimension: usize) -> Self {
        let units: Vec<_> =
            (0..=dimension).map(|axis| Arc::new(Form::unit(dimension + 1, axis))).collect();
        Self { vertices: units.clone(), facets: units }
    }

    /// Puts `vertex` in `slot`. It must not lie on that slot's facet.
    pub(crate) fn exchange(&mut self, slot: usize, vertex: Arc<Form>) {
        let pivot = self.facets[slot].clone();
        for (k, facet) in self.facets.iter_mut().enumerate() {
            if k != slot {
                *facet = Arc::new(facet.eliminate(&pivot, &vertex));
            } else if pivot.side(&*vertex).is_lt() {
                *facet = Arc::new(pivot.negated());
            }
        }
        self.vertices[slot] = vertex;
    }

    /// Puts `vertex` in the slot after the first `kept`. Returns false, with nothing changed, if it depends on those.
    pub(crate) fn extend(&mut self, kept: usize, vertex: Arc<Form>) -> bool {
        let Some(slot) =
            (kept..self.facets.len()).rfind(|&k| self.facets[k].side(&*vertex).is_ne())
        else {
            return false;
        };
        self.exchange(slot, vertex);
        self.vertices.swap(kept, slot);
        self.facets.swap(kept, slot);
        true
    }

    /// `None` if the vertices are dependent.
    fn of(vertices: &[Arc<Form>]) -> Option<Self> {
        let mut basis = Self::standard(vertices.len() - 1);
        vertices
            .iter()
            .enumerate()
            .all(|(kept, vertex)| basis.extend(kept, vertex.clone()))
            .then_some(basis)
    }
}

/// A closed simplex of full dimension, or a single point.
#[derive(Clone, Debug)]
pub(crate) struct Simplex {
    vertices: Vec<Arc<Form>>,
    /// Non-negative inside. In a full simplex, facet `i` is opposite vertex `i`.
    facets: OnceLock<Vec<Arc<Form>>>,
}

impl From<Basis> for Simplex {
    fn from(basis: Basis) -> Self {
        Self { vertices: basis.vertices, facets: basis.facets.into() }
    }
}

impl Simplex {
    /// `None` if the vertices are dependent.
    pub(crate) fn new(vertices: &[Arc<Form>]) -> Option<Self> {
        Basis::of(vertices).map(Self::from)
    }

    /// A simplex on vertices known to be independent. Its facets are found on first use.
    pub(crate) fn spanned_by(vertices: Vec<Arc<Form>>) -> Self {
        Self { vertices, facets: OnceLock::new() }
    }

    pub(crate) fn point(point: &[f64]) -> Self {
        Self::spanned_by(vec![Arc::new(Form::from_point(point))])
    }

    /// `dimension + 1` cones from the origin that tile space.
    pub(crate) fn space(dimension: usize) -> Vec<Self> {
        let orthant = Basis::standard(dimension);
        let away = Arc::new(Form::new(
            (0..=dimension).map(|k| (-i8::from(k < dimension)).into()).collect(),
        ));
        let turned = |slot| {
            let mut cone = orthant.clone();
            if slot < dimension {
                cone.exchange(slot, away.clone());
            }
            cone.into()
        };
        (0..=dimension).map(turned).collect()
    }

    pub(crate) fn is_point(&self) -> bool {
        self.vertices.len() == 1
    }

    pub(crate) fn vertices(&self) -> &[Arc<Form>] {
        &self.vertices
    }

    pub(crate) fn facets(&self) -> &[Arc<Form>] {
        self.facets.get_or_init(|| {
            let [point] = &self.vertices[..] else {
                return Basis::of(&self.vertices)
                    .expect("the vertices of a simplex are independent")
                    .facets;
            };
            let dimension = point.entries().len() - 1;
            let mut basis = Basis::standard(dimension);
            basis.exchange(dimension, point.clone());
            basis.facets[..dimension]
                .iter()
                .flat_map(|wall| [wall.clone(), Arc::new(wall.negated())])
                .collect()
        })
    }

    pub(crate) fn contains(&self, point: &impl Operand) -> bool {
        self.facets().iter().all(|facet| facet.side(point).is_ge())
    }

    /// The vertices strictly above and strictly below a hyperplane, as bit sets.
    pub(crate) fn sides(&self, hyperplane: &Form) -> (u16, u16) {
        self.vertices.iter().enumerate().fold((0, 0), |(above, below), (k, vertex)| {
            let side = hyperplane.side(&**vertex);
            (above | u16::from(side.is_gt()) << k, below | u16::from(side.is_lt()) << k)
        })
    }

    /// Estimates of a hyperplane's values at the vertices, over a power of two near the largest.
    pub(crate) fn heights(&self, hyperplane: &Form) -> Vec<f64> {
        let height = |vertex: &Arc<Form>| {
            let size = hyperplane.size(&**vertex)?;
            let scale = vertex.entries().last().and_then(Size::of).unwrap_or(Size::new(1.0, 0));
            let sign = f64::from(hyperplane.side(&**vertex) as i8);
            Some((sign * size.mantissa / scale.mantissa, size.exponent - scale.exponent))
        };
        let heights: Vec<_> = self.vertices.iter().map(height).collect();
        let top = heights.iter().flatten().map(|height| height.1).max().unwrap_or(0);
        let scaled =
            |(mantissa, exponent): (f64, i64)| mantissa * power_of_two((exponent - top).max(-1000));
        heights.into_iter().map(|height| height.map_or(0.0, scaled)).collect()
    }

    pub(crate) fn is_crossed_by(&self, hyperplane: &Form) -> bool {
        let (above, below) = self.sides(hyperplane);
        above != 0 && below != 0
    }

    /// The halves on either side of `vertex`, which lies strictly between vertices `i` and `j`. The first keeps vertex `i` and
    /// has the new wall as its facet `i`; the second does the same for `j`.
    pub(crate) fn split(&self, (i, j): (usize, usize), vertex: Form) -> [Self; 2] {
        let facets = self.facets();
        let wall = facets[i].eliminate(&facets[j], &vertex);
        let vertex = Arc::new(vertex);
        let back = wall.negated();
        [(wall, i, j), (back, j, i)].map(|(wall, kept, moved)| {
            let mut half = Basis { vertices: self.vertices.clone(), facets: facets.to_vec() };
            half.vertices[moved] = vertex.clone();
            half.facets[kept] = Arc::new(wall);
            Self::from(half)
        })
    }
}
