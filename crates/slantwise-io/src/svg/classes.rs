//! The classes of a choropleth: few, with round limits, and none that takes most of the map.

use crate::format_number;

const MOST: usize = 7;
/// From pale yellow to deep blue. Lightness falls evenly, so the order survives grey print and
/// colour blindness.
const RAMP: [[f64; 3]; 5] = [
    [251.0, 246.0, 200.0],
    [172.0, 221.0, 178.0],
    [72.0, 176.0, 190.0],
    [40.0, 110.0, 174.0],
    [26.0, 42.0, 110.0],
];

/// A class holds the values from its limit up to, but without, the next.
#[derive(Debug)]
pub(super) struct Classes {
    /// The least value of each class but the first.
    limits: Vec<f64>,
    pub(super) labels: Vec<String>,
}

impl Classes {
    /// Equal steps if they spread the values, else steps that grow by a factor, else quantiles.
    pub(super) fn new(mut values: Vec<f64>) -> Self {
        values.sort_unstable_by(f64::total_cmp);
        let mut distinct = values.clone();
        distinct.dedup();
        if distinct.len() <= MOST {
            let labels = distinct.iter().map(|&value| label(value)).collect();
            return Self { limits: distinct.into_iter().skip(1).collect(), labels };
        }
        let (least, most) = (values[0], values[values.len() - 1]);
        // Zones with nothing in them are a class of their own, however many they are.
        let zeros = if least == 0.0 { values.partition_point(|&value| value == 0.0) } else { 0 };
        let (rest, room) = if zeros > 1 { (&values[zeros..], MOST - 1) } else { (&*values, MOST) };
        let tidy = |mut limits: Vec<f64>| {
            limits.retain(|&limit| rest[0] < limit && limit <= most);
            limits.dedup();
            limits
        };
        let spreads = |limits: &Vec<f64>| {
            let cuts = limits.iter().map(|&limit| rest.partition_point(|&value| value < limit));
            let cuts: Vec<_> = [0].into_iter().chain(cuts).chain([rest.len()]).collect();
            cuts.windows(2).all(|pair| 5 * (pair[1] - pair[0]) <= 2 * rest.len())
        };
        let mut limits = [steps(rest, room), powers(rest, room)]
            .map(tidy)
            .into_iter()
            .find(spreads)
            .unwrap_or_else(|| tidy(quantiles(rest, room)));
        if zeros > 1 {
            limits.insert(0, rest[0]);
        }
        let is_whole = values.iter().all(|value| value.fract() == 0.0 && value.abs() < 1e15);
        if is_whole {
            limits.iter_mut().for_each(|limit| *limit = limit.ceil());
            limits.dedup();
        }
        let lows = [least].into_iter().chain(limits.iter().copied());
        let highs = limits.iter().map(|limit| limit - f64::from(u8::from(is_whole))).chain([most]);
        let labels = lows.zip(highs).enumerate().map(|(class, (low, high))| {
            if low == high || (class == 0 && zeros > 1) {
                return label(low);
            }
            format!("{} – {}", label(low), label(high))
        });
        Self { labels: labels.collect(), limits }
    }

    pub(super) fn of(&self, value: f64) -> usize {
        self.limits.partition_point(|&limit| limit <= value)
    }

    pub(super) fn colour(&self, class: usize) -> String {
        let last = self.limits.len();
        let place = if last == 0 { 2.0 } else { 4.0 * class as f64 / last as f64 };
        let below = (place as usize).min(3);
        let [r, g, b] = [0, 1, 2].map(|channel| {
            let (from, to) = (RAMP[below][channel], RAMP[below + 1][channel]);
            (from + (to - from) * (place - below as f64)).round() as u8
        });
        format!("#{r:02x}{g:02x}{b:02x}")
    }
}

fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

fn steps(sorted: &[f64], room: usize) -> Vec<f64> {
    let (least, most) = (sorted[0], sorted[sorted.len() - 1]);
    let decade = 10f64.powf(((most - least) / room as f64).log10().floor());
    let count = |step: f64| (most / step).floor() - (least / step).floor();
    let step = [1.0, 2.0, 2.5, 5.0, 10.0, 20.0].map(|digit| digit * decade);
    let Some(step) = step.into_iter().find(|&step| count(step) < room as f64) else {
        return Vec::new();
    };
    (1..room).map(|at| rounded(((least / step).floor() + at as f64) * step, 14)).collect()
}

/// 1, 2, 5, 10; or 1, 3, 10; or 1, 10: the finest that spans all but the outermost values.
fn powers(sorted: &[f64], room: usize) -> Vec<f64> {
    let (low, high) = (sorted[sorted.len() / 20], sorted[sorted.len() - 1 - sorted.len() / 100]);
    if low <= 0.0 || high.is_infinite() {
        return Vec::new();
    }
    let series = |digits: &[u8]| -> Vec<f64> {
        let decades = low.log10().floor() as i32..=high.log10().floor() as i32;
        let all =
            decades.flat_map(|power| digits.iter().map(move |digit| format!("{digit}e{power}")));
        all.filter_map(|text| text.parse().ok()).filter(|&at| low < at && at <= high).collect()
    };
    let choices: [&[u8]; 3] = [&[1, 2, 5], &[1, 3], &[1]];
    choices.map(series).into_iter().find(|limits| limits.len() < room).unwrap_or_default()
}

/// Each quantile with as few digits as keep it within a quarter of a class of its place.
fn quantiles(sorted: &[f64], room: usize) -> Vec<f64> {
    let at = |quarters: usize| sorted[quarters * sorted.len() / (4 * room)];
    let limit = |class: usize| {
        let (exact, near) = (at(4 * class), at(4 * class - 1)..=at(4 * class + 1));
        (1..17)
            .map(|digits| rounded(exact, digits))
            .find(|round| near.contains(round))
            .unwrap_or(exact)
    };
    let mut limits: Vec<_> = (1..room).map(limit).collect();
    limits.sort_unstable_by(f64::total_cmp);
    limits
}

/// A whole number in full, with its thousands apart. Any other to four digits, or two decimals.
fn label(value: f64) -> String {
    if !(1e-4..1e15).contains(&value.abs()) {
        return format_number(rounded(value, 4) + 0.0);
    }
    let digits = (value.abs().log10() as usize + 3).max(4);
    let text = format_number(rounded(value.abs(), digits));
    let (whole, fraction) = text.split_at(text.find('.').unwrap_or(text.len()));
    let groups: Vec<_> = whole.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    format!("{}{}{fraction}", if value < 0.0 { "−" } else { "" }, groups.join(","))
}
