//! The cells of a k-d tree, to draw beside ours.

use slantwise_index::Enclosure;

/// The tight upright boxes of `count` groups of equal size, made by median cuts across the wider side.
pub(super) fn boxes(points: &[[f64; 2]], count: usize) -> Vec<Enclosure<2>> {
    let mut boxes = Vec::with_capacity(count);
    split(&mut points.to_vec(), count.min(points.len()), &mut boxes);
    boxes
}

fn split(points: &mut [[f64; 2]], count: usize, boxes: &mut Vec<Enclosure<2>>) {
    let half_of = |pick: fn(f64, f64) -> f64| {
        [0, 1].map(|axis| points.iter().map(|point| point[axis] / 2.0).reduce(pick).unwrap_or(0.0))
    };
    let (low, high) = (half_of(f64::min), half_of(f64::max));
    let reach = [high[0] - low[0], high[1] - low[1]];
    match count {
        0 => {}
        1 => {
            let (centre, axes) =
                ([low[0] + high[0], low[1] + high[1]], [[reach[0], 0.0], [0.0, reach[1]]]);
            let tight = Enclosure { centre, axes, slack: [0.0; 2] };
            boxes
                .push(Enclosure { slack: [0, 1].map(|axis| 2.0 * tight.allowance(axis)), ..tight });
        }
        _ => {
            let (axis, middle) =
                (usize::from(reach[1] > reach[0]), points.len() * (count / 2) / count);
            points.select_nth_unstable_by(middle, |a, b| a[axis].total_cmp(&b[axis]));
            let (below, above) = points.split_at_mut(middle);
            split(below, count / 2, boxes);
            split(above, count - count / 2, boxes);
        }
    }
}
