//! Path data whose size is bounded by the picture's resolution and not by the input.

use std::collections::HashSet;
use std::fmt::Write;

use super::view::{Point, View};

/// The most rings or segments that one mark draws.
const MOST_SHAPES: usize = 12_000;

/// Rings if `closed`, else open paths. Shapes that look alike are drawn once. If too many are left,
/// only every k-th is drawn, and k is returned.
pub(super) fn shapes(shapes: impl Iterator<Item = Vec<Point>>, closed: bool) -> (String, usize) {
    let snap = |shape: Vec<Point>| {
        let mut kept: Vec<[i32; 2]> = Vec::with_capacity(shape.len());
        let detailed = shape.len() > 16;
        for point in shape.iter().map(|point| point.map(|value| (value * 10.0).round() as i32)) {
            let least = if detailed { 5 } else { 1 };
            if kept.last().is_none_or(|last| {
                last[0].abs_diff(point[0]).max(last[1].abs_diff(point[1])) >= least
            }) {
                kept.push(point);
            }
        }
        kept
    };
    let mut seen = HashSet::new();
    let distinct: Vec<_> =
        shapes.map(snap).filter(|shape| !shape.is_empty() && seen.insert(shape.clone())).collect();
    let stride = distinct.len().div_ceil(MOST_SHAPES).max(1);
    let tenths = |value: i32| f64::from(value) / 10.0;
    let mut data = String::new();
    for shape in distinct.iter().step_by(stride) {
        let _ = write!(data, "M{} {}", tenths(shape[0][0]), tenths(shape[0][1]));
        for pair in shape.windows(2) {
            let [x, y] = [0, 1].map(|axis| tenths(pair[1][axis].saturating_sub(pair[0][axis])));
            let _ = write!(data, "l{x} {y}");
        }
        data.push_str(if closed || shape.len() == 1 { "z" } else { "" });
    }
    (data, stride)
}

/// Appends a polygon whose rings are closed, for the nonzero rule: overlapping parts then add up,
/// and holes, which wind the other way, stay open.
///
/// Corners go to a grid of quarter pixels and are thinned by Douglas and Peucker's rule. No border
/// moves by half a pixel. Holes and further islands that shrink to nothing are left out.
pub(super) fn polygon(data: &mut String, rings: impl Iterator<Item = Vec<Point>>) {
    for ring in rings {
        let mut ring: Vec<Point> =
            ring.iter().map(|at| at.map(|x| (4.0 * x).round() / 4.0)).collect();
        ring.dedup();
        let mut kept = thinned(&ring);
        if kept.len() < 4 && (data.is_empty() || ring.len() <= 5) {
            kept = ring;
        }
        let Some((_, corners @ [first, ..])) = kept.split_last().filter(|_| kept.len() > 3) else {
            if let (true, Some([x, y])) = (data.is_empty(), kept.first()) {
                let _ = write!(data, "M{x} {y}h.5v.5h-.5z");
            }
            continue;
        };
        let _ = write!(data, "M{} {}l", first[0], first[1]);
        for step in corners.windows(2).flat_map(|edge| [0, 1].map(|i| edge[1][i] - edge[0][i])) {
            let gap = if step < 0.0 || data.ends_with('l') { "" } else { " " };
            let _ = write!(data, "{gap}{step}");
        }
        data.push('z');
    }
}

fn thinned(path: &[Point]) -> Vec<Point> {
    const TOLERANCE: f64 = 0.3;
    let mut kept: Vec<Point> = path.iter().copied().take(1).collect();
    // Spans wait with the earliest on top. Short ones keep the worst case from being quadratic.
    let starts = (0..path.len().saturating_sub(1)).step_by(1024).rev();
    let mut spans: Vec<_> = starts.map(|from| (from, (from + 1024).min(path.len() - 1))).collect();
    while let Some((from, to)) = spans.pop() {
        let (a, b) = (path[from], path[to]);
        let [dx, dy] = [b[0] - a[0], b[1] - a[1]];
        let squared_distance = |at: usize| {
            let [x, y] = [path[at][0] - a[0], path[at][1] - a[1]];
            let share = ((x * dx + y * dy) / (dx * dx + dy * dy).max(1e-9)).clamp(0.0, 1.0);
            (x - share * dx).powi(2) + (y - share * dy).powi(2)
        };
        let distances = (from + 1..to).map(|at| (squared_distance(at), at));
        match distances.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((far, at)) if far > TOLERANCE * TOLERANCE => spans.extend([(at, to), (from, at)]),
            _ => kept.push(b),
        }
    }
    kept
}

/// Dots, to be stroked with round caps. Many are merged into runs on a grid of `pitch` pixels.
pub(super) fn dots(pixels: impl Iterator<Item = Point>, view: &View, pitch: f64) -> String {
    let [columns, rows] = view.size.map(|side| (side / pitch) as usize + 1);
    let mut taken = vec![false; columns * rows];
    for pixel in
        pixels.filter(|pixel| (0..2).all(|axis| (0.0..view.size[axis]).contains(&pixel[axis])))
    {
        taken[(pixel[1] / pitch) as usize * columns + (pixel[0] / pitch) as usize] = true;
    }
    let mut data = String::new();
    for (row, cells) in taken.chunks(columns).enumerate() {
        let (mut column, mut pen) = (0, None);
        for run in cells.chunk_by(|a, b| a == b) {
            if run[0] {
                let _ = match pen {
                    None => write!(
                        data,
                        "M{} {}",
                        (column as f64 + 0.5) * pitch,
                        (row as f64 + 0.5) * pitch
                    ),
                    Some(pen) => write!(data, "m{} 0", (column - pen) as f64 * pitch),
                };
                let _ = write!(data, "h{}", (run.len() - 1) as f64 * pitch);
                pen = Some(column + run.len() - 1);
            }
            column += run.len();
        }
    }
    data
}

/// The outline of a set that is known only by its test, by marching squares: closed rings to be
/// filled by the even-odd rule. Detail below two pixels may be missed.
pub(super) fn contours(contains: &dyn Fn(Point) -> bool, view: &View) -> Vec<Vec<Point>> {
    const PITCH: f64 = 2.0;
    let [columns, rows] = view.size.map(|side| (side / PITCH) as usize + 8);
    let pixel =
        |node: usize| [node % columns, node / columns].map(|index| (index as f64 - 3.0) * PITCH);
    // The rim counts as outside, so that every contour closes.
    let is_rim = |node: usize| {
        [0, columns - 1].contains(&(node % columns)) || [0, rows - 1].contains(&(node / columns))
    };
    let inside: Vec<bool> = (0..columns * rows)
        .map(|node| !is_rim(node) && contains(view.point(pixel(node))))
        .collect();
    let boundary = |within: usize, without: usize| {
        let (mut a, mut b) = (pixel(within), pixel(without));
        for _ in 0..4 {
            let middle = [(a[0] + b[0]) / 2.0, (a[1] + b[1]) / 2.0];
            *(if contains(view.point(middle)) { &mut a } else { &mut b }) = middle;
        }
        a
    };
    // A state is an inside node and a direction in which its neighbour is outside.
    let steps = [1, columns as isize, -1, -(columns as isize)];
    let next = |node: usize, direction: usize| node.wrapping_add_signed(steps[direction % 4]);
    let (mut visited, mut rings) = (vec![false; inside.len()], Vec::new());
    for start in 0..inside.len() {
        if !inside[start] || inside[start + 1] || visited[start] {
            continue;
        }
        let (mut node, mut direction, mut ring) = (start, 0, Vec::new());
        while ring.is_empty() || (node, direction) != (start, 0) {
            visited[node] |= direction == 0;
            ring.push(boundary(node, next(node, direction)));
            let ahead = next(node, direction + 1);
            (node, direction) = match (inside[ahead], inside[next(ahead, direction)]) {
                (false, _) => (node, (direction + 1) % 4),
                (true, false) => (ahead, direction),
                (true, true) => (next(ahead, direction), (direction + 3) % 4),
            };
        }
        rings.push(ring);
    }
    rings
}
