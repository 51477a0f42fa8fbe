//! The cells that a query takes whole and those that it crosses, and what they will cost.

use std::collections::HashSet;
use std::ops::ControlFlow;
use std::time::Instant;

use serde_json::{Value, json};
use slantwise_index::probe::{Kernel, Probe, Search, Simd, bits};
use slantwise_index::{Cell, Range, Relation, Subset, Tree};
use slantwise_query::io::{Condition, ConditionKind, Shape, Term, TermKind};

use crate::picture::Window;

/// The most cells of a kind that are drawn.
const MOST_DRAWN: usize = 20_000;

/// For each kind of cell, how many there are and the corners of those in view.
pub(crate) fn describe(tree: &Tree<2>, range: &impl Range<2>, window: Window) -> Value {
    let mut whole = Vec::new();
    let _: ControlFlow<()> = tree.canonical_subsets(range, |subset| {
        if let Subset::Cell(cell) = subset {
            whole.push(cell);
        }
        ControlFlow::Continue(())
    });
    // A search tells only of the leaves that have hits, so the crossed ones are looked for again.
    let taken: HashSet<usize> = whole.iter().map(|cell| cell.id()).collect();
    let crossed = range.drive(Crossings { tree, taken: &taken });
    json!({
        "whole": {"count": whole.len(), "corners": corners(&whole, window)},
        "crossed": {"count": tree.cost(range).leaves_crossed, "corners": corners(&crossed, window)},
    })
}

/// Finds the leaves that a range crosses. It narrows the range on the way down as a search does:
/// asked about one enclosure alone, a polygon would be unsure of many more.
struct Crossings<'a, 'b> {
    tree: &'a Tree<2>,
    /// The cells that the search took whole.
    taken: &'b HashSet<usize>,
}

impl<'a> Search<2> for Crossings<'a, '_> {
    type Output = Vec<Cell<'a, 2>>;

    fn run<P: Probe<2>>(self, probe: P) -> Self::Output {
        self.tree.instructions().run(Descent(self, probe))
    }
}

/// A descent that waits for its instruction set.
struct Descent<'a, 'b, P>(Crossings<'a, 'b>, P);

impl<'a, P: Probe<2>> Kernel for Descent<'a, '_, P> {
    type Output = Vec<Cell<'a, 2>>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Self::Output {
        let Self(Crossings { tree, taken }, mut probe) = self;
        let (mut leaves, top) = (Vec::new(), tree.top().next().zip(tree.top_enclosures()));
        let mut waiting = vec![(top, probe.start())];
        while let Some((node, state)) = waiting.pop() {
            let Some((first, enclosures)) = node else { continue };
            let crossed = probe.classify(simd, state, enclosures, first.sibling_lanes()).crossed;
            for lane in bits(crossed) {
                match first.sibling(lane).filter(|cell| !taken.contains(&cell.id())) {
                    Some(cell) if cell.is_leaf() => leaves.push(cell),
                    Some(cell) => {
                        let below = cell.children().next().zip(cell.child_enclosures());
                        waiting.push((below, probe.narrow(state, lane)));
                    }
                    None => {}
                }
            }
        }
        leaves
    }
}

fn corners(cells: &[Cell<'_, 2>], window: Window) -> Vec<f64> {
    let shown = cells.iter().map(|cell| cell.enclosure()).filter(|cell| window.may_show(cell));
    let corners = shown.take(MOST_DRAWN).flat_map(|cell| {
        [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]].map(|[u, v]| {
            window.pixel([0, 1].map(|i| cell.centre[i] + u * cell.axes[0][i] + v * cell.axes[1][i]))
        })
    });
    corners.flatten().map(|pixel| (10.0 * pixel).round() / 10.0).collect()
}

/// Whether a range is so simple that no search with it can take long. All that is drawn by hand is.
pub(crate) fn is_light(shape: &Shape) -> bool {
    match shape {
        Shape::Polygons(parts) => parts.iter().flatten().map(Vec::len).sum::<usize>() <= 4096,
        Shape::Expression(expression) => {
            expression.text().len() <= 400 && is_quadratic(expression.condition())
        }
        _ => false,
    }
}

fn is_quadratic(condition: &Condition) -> bool {
    match &condition.kind {
        ConditionKind::Compare(first, rest) => {
            rest.iter().map(|(_, term)| term).chain([first]).all(|term| degree(term) <= 2.0)
        }
        ConditionKind::And(parts) | ConditionKind::Or(parts) => parts.iter().all(is_quadratic),
        ConditionKind::Not(inner) => is_quadratic(inner),
        _ => false,
    }
}

fn degree(term: &Term) -> f64 {
    match &term.kind {
        TermKind::Number(_) => 0.0,
        TermKind::Variable(_) => 1.0,
        TermKind::Negate(inner) => degree(inner),
        TermKind::Sum(parts) => parts.iter().map(degree).fold(0.0, f64::max),
        TermKind::Product(parts) => parts.iter().map(degree).sum(),
        TermKind::Power(base, exponent) => degree(base) * f64::from(*exponent),
        _ => f64::INFINITY,
    }
}

/// A search cannot be stopped, so a range that is not light is first tried in one that can.
pub(crate) fn ends_before(deadline: Instant, tree: &Tree<2>, range: &impl Range<2>) -> bool {
    let tests = |points: &[[f64; 2]]| {
        points.iter().all(|point| {
            std::hint::black_box(range.contains(point));
            Instant::now() < deadline
        })
    };
    let mut waiting: Vec<_> = tree.top().collect();
    if waiting.is_empty() {
        return tests(tree.points());
    }
    while let Some(cell) = waiting.pop() {
        if range.classify(&cell.enclosure()) == Relation::Crossed {
            waiting.extend(cell.children());
            if Instant::now() > deadline || (cell.is_leaf() && !tests(cell.points())) {
                return false;
            }
        }
    }
    true
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use slantwise_query::io::Queries;
    use slantwise_query::{Index, Options, Ranges};

    use super::*;

    #[test]
    fn a_heavy_range_is_tried_against_a_deadline() {
        let light = |text: &str| is_light(&Shape::parse(text).unwrap());
        assert!(light("(x - 1)^2 + 3*(y + 2)^2 <= 4^2") && light("POLYGON ((0 0, 1 0, 0 1, 0 0))"));
        assert!(!light("x < 1 or not 0 < x*y*(x + 1)") && !light(&["x < 1"; 99].join(" or ")));

        let coordinates: Vec<f64> = (0..2000).map(|at| f64::from(at * at % 97)).collect();
        let index = Index::new(2, &coordinates, &Options::default()).unwrap();
        let queries = Queries::single("", "x^3 < 5000").unwrap();
        let ranges = Ranges::from_queries(&queries, 2, &mut |_| Ok(0)).unwrap();
        let (tree, range) = (index.tree().unwrap(), &ranges.planar().unwrap()[0]);
        assert!(ends_before(Instant::now() + Duration::from_secs(3600), tree, range));
        assert!(!ends_before(Instant::now(), tree, range));
    }
}
