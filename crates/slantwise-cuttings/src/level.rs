//! Levels and envelopes of lines in the plane.

use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

use dashu_int::IBig;
use slantwise_exact::Sign;
use slantwise_geometry::Hyperplane;

use crate::Vertex;
use crate::check::Defect;
use crate::error::{Error, check_limit};
use crate::kernel::{Form, Site};
use crate::scene::forms;

/// The most lines that [`Level::new`] takes. Envelopes have no such limit.
pub const MAX_LEVEL_LINES: usize = 1 << 15;

/// The chain that follows, at every `x`, the line with `k` others below it.
///
/// Lines may be repeated, parallel or concurrent, but not vertical. Which side of a line is positive does not matter.
///
/// ```
/// use slantwise_cuttings::{Hyperplane, Level, Sign};
///
/// let lines = [Hyperplane::new([-1.0, 1.0], 0.0)?, Hyperplane::new([1.0, 1.0], 0.0)?, Hyperplane::new([0.0, 1.0], -1.0)?];
/// let floor = Level::lower_envelope(&lines)?;
/// assert_eq!(floor.lines(), [0, 2, 1]);
/// assert_eq!(Level::new(&lines, 1)?.side(&[0.0, 0.0]), Some(Sign::Zero));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Level {
    k: usize,
    /// Every line, positive above.
    forms: Vec<Form>,
    lines: Vec<usize>,
    vertices: Vec<Vertex<2>>,
}

fn upright(lines: &[Hyperplane<2>], k: usize) -> Result<Vec<Form>, Error> {
    let forms = forms(lines)?;
    if let Some(vertical) = forms.iter().position(|line| line.entries()[1].is_zero()) {
        return Err(Error::Vertical(vertical));
    }
    if k >= lines.len() {
        return Err(Error::NoSuch { kind: "level", position: k });
    }
    Ok(forms.into_iter().map(|line| line.oriented_by(1)).collect())
}

/// Compares `a[axis] / a[by]` with `b[axis] / b[by]`, for positive denominators.
fn compare(a: &Form, b: &Form, axis: usize, by: usize) -> Ordering {
    (&a.entries()[axis] * &b.entries()[by]).cmp(&(&b.entries()[axis] * &a.entries()[by]))
}

/// The order from the bottom up, far to the left.
fn leftmost_order(a: &Form, b: &Form) -> Ordering {
    compare(a, b, 0, 1).then_with(|| compare(b, a, 2, 1))
}

fn meet(a: &Form, b: &Form) -> Form {
    let (a, b) = (a.entries(), b.entries());
    Form::new([(1, 2), (2, 0), (0, 1)].map(|(i, j)| &a[i] * &b[j] - &a[j] * &b[i]).into())
        .oriented_by(2)
}

/// The direction of a line towards the right.
fn rightwards(line: &Form) -> Form {
    Form::new(vec![line.entries()[1].clone(), -&line.entries()[0], IBig::ZERO])
}

impl Level {
    /// The `k`-level, counting from 0 at the bottom. It takes `O(m)` time for each vertex of the arrangement on the level.
    ///
    /// # Errors
    /// If a line is vertical, `k` is not less than the number of lines, or there are more than [`MAX_LEVEL_LINES`].
    pub fn new(lines: &[Hyperplane<2>], k: usize) -> Result<Self, Error> {
        check_limit("lines", lines.len(), MAX_LEVEL_LINES)?;
        let forms = upright(lines, k)?;
        let mut order: Vec<usize> = (0..forms.len()).collect();
        order.sort_by(|&a, &b| leftmost_order(&forms[a], &forms[b]));
        let mut current = order[k];
        let (mut lines, mut vertices) = (vec![current], Vec::new());
        let mut start = rightwards(&forms[current]).negated();
        loop {
            let mut end = rightwards(&forms[current]);
            // In the input's order: sorted by slope, nearly every line could move the end.
            for line in &forms {
                let side = line.side(&start);
                if side.is_ne() && line.side(&end) == side.reverse() {
                    end = meet(&forms[current], line);
                }
            }
            if end.entries()[2].is_zero() {
                return Ok(Self { k, forms, lines, vertices });
            }
            // To the right of a vertex, the lines through it are in the reverse of their leftmost order.
            let below = forms.iter().filter(|line| line.side(&end).is_gt()).count();
            let through: Vec<usize> =
                order.iter().rev().copied().filter(|&id| forms[id].side(&end).is_eq()).collect();
            let next = through[k - below];
            if leftmost_order(&forms[next], &forms[current]).is_ne() {
                current = next;
                lines.push(next);
                vertices.push(Vertex(Arc::new(end.clone())));
            }
            start = end;
        }
    }

    /// The lowest level, in `O(m log m)` time.
    ///
    /// # Errors
    /// If a line is vertical, or there is none.
    pub fn lower_envelope(lines: &[Hyperplane<2>]) -> Result<Self, Error> {
        Ok(Self::envelope(upright(lines, 0)?, Ordering::Less))
    }

    /// The highest level, in `O(m log m)` time.
    ///
    /// # Errors
    /// If a line is vertical, or there is none.
    pub fn upper_envelope(lines: &[Hyperplane<2>]) -> Result<Self, Error> {
        Ok(Self::envelope(upright(lines, 0)?, Ordering::Greater))
    }

    /// The envelope whose vertices are on side `outer` of every line, or on it.
    fn envelope(forms: Vec<Form>, outer: Ordering) -> Self {
        let mut order: Vec<usize> = (0..forms.len()).collect();
        let key = |a: usize, b: usize| leftmost_order(&forms[a], &forms[b]);
        order.sort_by(|&a, &b| if outer.is_lt() { key(a, b) } else { key(b, a) });
        order.dedup_by(|a, b| compare(&forms[*a], &forms[*b], 0, 1).is_eq());
        let (mut lines, mut vertices) = (Vec::new(), Vec::<Vertex<2>>::new());
        for id in order {
            while vertices.pop_if(|vertex| forms[id].side(&*vertex.0) != outer).is_some() {
                lines.pop();
            }
            vertices.extend(
                lines.last().map(|&last: &usize| Vertex(Arc::new(meet(&forms[last], &forms[id])))),
            );
            lines.push(id);
        }
        Self { k: if outer.is_lt() { 0 } else { forms.len() - 1 }, forms, lines, vertices }
    }

    /// The position of the line of each edge, from left to right. Of equal lines, any one is named.
    pub fn lines(&self) -> &[usize] {
        &self.lines
    }

    /// The bends between consecutive edges, from left to right.
    pub fn vertices(&self) -> &[Vertex<2>] {
        &self.vertices
    }

    /// The position of the line that the level follows at `x`; at a bend, the left one. `None` if `x` is not finite.
    /// It takes logarithmic time.
    pub fn line_at(&self, x: f64) -> Option<usize> {
        let vertical = Form::from_hyperplane(&Hyperplane::new([1.0, 0.0], x).ok()?);
        Some(self.lines[self.vertices.partition_point(|vertex| vertical.side(&*vertex.0).is_lt())])
    }

    /// Positive if the point is above the level, zero if on it, and negative if below. `None` if it is not finite.
    pub fn side(&self, point: &[f64; 2]) -> Option<Sign> {
        let line = self.line_at(point[0]).filter(|_| point[1].is_finite())?;
        Some(self.forms[line].side(&Site::new(point)).into())
    }

    /// Proves that the edges join from left to right, and that each has the right number of lines below it all along.
    /// It tests every line against every edge.
    ///
    /// # Errors
    /// [`Defect::OffLevel`].
    pub fn check(&self) -> Result<(), Defect> {
        (0..self.lines.len())
            .find(|&edge| !self.is_on_level(edge))
            .map_or(Ok(()), |edge| Err(Defect::OffLevel(edge)))
    }

    fn is_on_level(&self, edge: usize) -> bool {
        let line = &self.forms[self.lines[edge]];
        let bends = [
            edge.checked_sub(1).map(|at| &*self.vertices[at].0),
            self.vertices.get(edge).map(|vertex| &*vertex.0),
        ];
        let (left, right) = (rightwards(line).negated(), rightwards(line));
        let (start, end) = (bends[0].unwrap_or(&left), bends[1].unwrap_or(&right));
        let joined = line.side(start).is_eq()
            && line.side(end).is_eq()
            && bends[0].zip(bends[1]).is_none_or(|(a, b)| compare(a, b, 0, 2).is_lt());

        // The lines below the edge at its start, and how that number changes at each crossing.
        let (mut below, mut equal) = (0, 0);
        let mut changes = Vec::new();
        for other in &self.forms {
            let (first, last) = (other.side(start), other.side(end));
            match first.then(last).then_with(|| leftmost_order(line, other)) {
                Ordering::Greater => below += 1,
                Ordering::Equal => equal += 1,
                Ordering::Less => {}
            }
            if first.is_ne() && last == first.reverse() {
                changes.push((meet(line, other), last as isize));
            }
        }
        changes.sort_by(|a, b| compare(&a.0, &b.0, 0, 2));
        let holds = |below: isize| (below..below + equal).contains(&(self.k as isize));
        let after = |group: &[(Form, isize)]| {
            below += group.iter().map(|change| change.1).sum::<isize>();
            below
        };
        joined
            && std::iter::once(&[][..])
                .chain(changes.chunk_by(|a, b| a.0.entries() == b.0.entries()))
                .map(after)
                .all(holds)
    }
}

impl fmt::Debug for Level {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Level")
            .field("k", &self.k)
            .field("vertices", &self.vertices.len())
            .finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_checker_rejects_a_wrong_rank_and_a_missing_bend() {
        let lines = [(-1.0, 0.0), (1.0, 0.0), (0.0, -1.0)]
            .map(|(a, offset)| Hyperplane::new([a, 1.0], offset).unwrap());
        let floor = Level::lower_envelope(&lines).unwrap();
        assert_eq!(floor.check(), Ok(()));
        assert_eq!(Level { k: 1, ..floor.clone() }.check(), Err(Defect::OffLevel(0)));
        assert_eq!(
            Level { lines: vec![0], vertices: Vec::new(), ..floor }.check(),
            Err(Defect::OffLevel(0))
        );
    }
}
