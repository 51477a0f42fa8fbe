//! Which rings of a polygon lie inside which.

use slantwise_exact::{Sign, orient2d};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Inside,
    Outside,
    Boundary,
}

/// Where each of `points` lies, by the even-odd rule. An edge meets only the points at its own
/// heights, so a long ring with many holes takes about as long as sorting them.
pub(crate) fn locate(
    ring: impl Iterator<Item = [f64; 2]> + Clone,
    points: &[[f64; 2]],
) -> Vec<Side> {
    let mut order: Vec<usize> = (0..points.len()).collect();
    order.sort_unstable_by(|&a, &b| points[a][1].total_cmp(&points[b][1]));
    let mut sides = vec![Side::Outside; points.len()];
    for (a, b) in ring.clone().zip(ring.cycle().skip(1)) {
        let (low, high) = if a[1] <= b[1] { (a, b) } else { (b, a) };
        let (left, right) = (a[0].min(b[0]), a[0].max(b[0]));
        let first = order.partition_point(|&at| points[at][1] < low[1]);
        for &at in order[first..].iter().take_while(|&&at| points[at][1] <= high[1]) {
            let point @ [x, y] = points[at];
            let sign = match x {
                _ if x > right => continue,
                _ if x < left => Ok(Sign::Positive),
                _ => orient2d(&low, &high, &point),
            };
            sides[at] = match (sign, sides[at]) {
                (Ok(Sign::Zero), _) => Side::Boundary,
                (Ok(Sign::Positive), Side::Outside) if y < high[1] => Side::Inside,
                (Ok(Sign::Positive), Side::Inside) if y < high[1] => Side::Outside,
                (_, side) => side,
            };
        }
    }
    sides
}

/// A vertex of one of the later rings that lies outside the first.
pub(crate) fn stray_vertex(rings: &[Vec<[f64; 2]>]) -> Option<[f64; 2]> {
    let (shell, holes) = rings.split_first().filter(|_| rings.len() > 1)?;
    let vertices = holes.concat();
    let sides = locate(shell.iter().copied(), &vertices);
    sides.iter().position(|&side| side == Side::Outside).map(|at| vertices[at])
}
