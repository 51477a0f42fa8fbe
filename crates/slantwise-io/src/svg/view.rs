//! The map from a drawing's coordinates to pixels, and clipping to what is visible.

pub(super) type Point = [f64; 2];

/// A rectangle of the plane, shown in a rectangle of pixels whose origin is its top left corner.
#[derive(Clone, Debug)]
pub(super) struct View {
    centre: Point,
    /// Half the width and height: the whole could overflow.
    reach: Point,
    pub(super) size: Point,
}

impl View {
    /// Shows all of `points` with a margin, in at most `longest` pixels a side. The axes share a
    /// scale unless that would leave a sliver, as columns in different units would.
    pub(super) fn around(points: &[Point], longest: f64) -> Self {
        let (mut centre, mut reach) = ([0.0; 2], [0.0; 2]);
        for axis in 0..2 {
            let values =
                || points.iter().map(|point| point[axis]).filter(|value| value.is_finite());
            let (low, high) = (
                values().reduce(f64::min).unwrap_or(0.0),
                values().reduce(f64::max).unwrap_or(0.0),
            );
            centre[axis] = low / 2.0 + high / 2.0;
            reach[axis] = ((high - centre[axis]).max(centre[axis] - low) * 1.05).min(f64::MAX);
        }
        let other = reach[0].max(reach[1]);
        for axis in (0..2).filter(|&axis| reach[axis] == 0.0).collect::<Vec<_>>() {
            reach[axis] =
                other.max(centre[axis].abs() / 100.0).max(if other == 0.0 { 1.0 } else { 0.0 });
        }
        let size = match reach[1] / reach[0] {
            ratio if (0.3..=1.0).contains(&ratio) => [longest, (longest * ratio).round()],
            ratio if (1.0..=2.0).contains(&ratio) => [(longest / ratio).round(), longest],
            _ => [longest, (longest * 0.75).round()],
        };
        Self { centre, reach, size }
    }

    /// Shows the box between two corners at one scale on both axes, in at most `longest` pixels a side.
    pub(super) fn to_scale(corners: [Point; 2], longest: f64) -> Self {
        let Self { centre, reach, .. } = Self::around(&corners, longest);
        let most = reach[0].max(reach[1]);
        let reach = reach.map(|reach| reach.max(most / 10.0) / 1.04);
        let scale = longest.min(0.75 * longest * (most / reach[1]));
        Self { centre, reach, size: reach.map(|reach| (reach / most * scale).round()) }
    }

    pub(super) fn pixel(&self, point: Point) -> Point {
        let [x, y] = [0, 1].map(|axis| {
            let offset = point[axis] - self.centre[axis];
            let relative = match offset.is_finite() {
                true => offset / self.reach[axis],
                false => point[axis] / self.reach[axis] - self.centre[axis] / self.reach[axis],
            };
            relative.clamp(-1e100, 1e100)
        });
        [(1.0 + x) / 2.0 * self.size[0], (1.0 - y) / 2.0 * self.size[1]]
    }

    pub(super) fn point(&self, [x, y]: Point) -> Point {
        let relative = [2.0 * x / self.size[0] - 1.0, 1.0 - 2.0 * y / self.size[1]];
        [0, 1].map(|axis| {
            (self.centre[axis] + relative[axis] * self.reach[axis]).clamp(f64::MIN, f64::MAX)
        })
    }

    /// The step in pixels that a direction of the plane makes, scaled to cross the view many times.
    pub(super) fn stride(&self, direction: Point) -> Point {
        let longest = direction[0].abs().max(direction[1].abs());
        let least = self.reach[0].min(self.reach[1]);
        let [x, y] = [0, 1]
            .map(|axis| direction[axis] / longest * (least / self.reach[axis]) * self.size[axis]);
        let scale = 1e9 / x.abs().max(y.abs());
        [x * scale, -y * scale]
    }

    /// `normal · point <= offset` as the same kind of inequality on pixels.
    pub(super) fn halfplane(&self, normal: Point, offset: f64) -> (Point, f64) {
        let [a, b] = [normal[0] * self.reach[0], normal[1] * self.reach[1]];
        let rest = offset - normal[0] * self.centre[0] - normal[1] * self.centre[1];
        let scale = a.abs().max(b.abs());
        let (a, b) = (a / scale, b / scale);
        (
            [2.0 * a / self.size[0], -2.0 * b / self.size[1]],
            (rest / scale + a - b).clamp(-1e100, 1e100),
        )
    }

    /// A rectangle of pixels a little larger than the view, so that cut edges are not seen.
    pub(super) fn surround(&self) -> Vec<Point> {
        let [right, bottom] = self.size.map(|side| side + 8.0);
        vec![[-8.0, -8.0], [right, -8.0], [right, bottom], [-8.0, bottom]]
    }

    fn sides(&self) -> [(Point, f64); 4] {
        [
            ([-1.0, 0.0], 8.0),
            ([0.0, -1.0], 8.0),
            ([1.0, 0.0], self.size[0] + 8.0),
            ([0.0, 1.0], self.size[1] + 8.0),
        ]
    }

    pub(super) fn clip_ring(&self, ring: Vec<Point>) -> Vec<Point> {
        self.sides().into_iter().fold(ring, |ring, side| cut(&ring, side))
    }

    pub(super) fn clip_segment(&self, mut ends: [Point; 2]) -> Option<[Point; 2]> {
        for side in self.sides() {
            match ends.map(|end| height(end, side) <= 0.0) {
                [false, false] => return None,
                [true, true] => {}
                [first_is_in, _] => {
                    ends[usize::from(first_is_in)] = crossing(ends[0], ends[1], side)
                }
            }
        }
        Some(ends)
    }

    /// Round values along an axis, each with its label.
    pub(super) fn ticks(&self, axis: usize) -> Vec<(f64, String)> {
        let (centre, reach) = (self.centre[axis], self.reach[axis]);
        let rough = reach / self.size[axis] * 180.0;
        let power = rough.log10().floor();
        let decade = 10f64.powf(power);
        let step = [1.0, 2.0, 5.0]
            .into_iter()
            .map(|digit| digit * decade)
            .find(|&step| step >= rough * 0.7)
            .unwrap_or(10.0 * decade);
        let first = (centre / step - reach / step).ceil();
        if !(first.abs() < 1e12 && step > 0.0) {
            return vec![(centre, crate::format_number(centre))];
        }
        let values = (0..16)
            .map(|tick| (first + f64::from(tick)) * step)
            .take_while(|value| value - centre <= reach);
        // Printing 13 digits and reading them back removes the noise of the multiplication.
        values
            .map(|value| {
                (
                    value,
                    crate::format_number(format!("{value:.12e}").parse().unwrap_or(value) + 0.0),
                )
            })
            .collect()
    }
}

fn height(point: Point, (normal, offset): (Point, f64)) -> f64 {
    normal[0] * point[0] + normal[1] * point[1] - offset
}

fn crossing(a: Point, b: Point, line: (Point, f64)) -> Point {
    // From the nearer end, so that a far one does not swamp the result.
    let (a, b) = if height(a, line).abs() <= height(b, line).abs() { (a, b) } else { (b, a) };
    let share = height(a, line) / (height(a, line) - height(b, line));
    [0, 1].map(|axis| a[axis] + share * (b[axis] - a[axis]))
}

/// The part of a ring in the halfplane `normal · point <= offset`.
pub(super) fn cut(ring: &[Point], halfplane: (Point, f64)) -> Vec<Point> {
    let mut kept = Vec::with_capacity(ring.len() + 1);
    for (&a, &b) in ring.iter().zip(ring.iter().cycle().skip(1)) {
        let inside = height(a, halfplane) <= 0.0;
        if inside {
            kept.push(a);
        }
        if inside != (height(b, halfplane) <= 0.0) {
            kept.push(crossing(a, b, halfplane));
        }
    }
    kept
}
