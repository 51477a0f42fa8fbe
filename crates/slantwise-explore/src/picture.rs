//! Pictures with one byte for each pixel. They round, and decide no answer.

use std::time::Instant;

use serde::Deserialize;
use slantwise_index::{Cell, Enclosure, Range, Relation, Tree};

const MOST_PIXELS: usize = 1 << 22;
/// Below this many points, another thread would cost more than it saves.
const POINTS_A_THREAD: usize = 1 << 19;

/// A rectangle of the plane, and the pixels that show it. The first pixel is at the top left.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "Asked")]
pub(crate) struct Window {
    corner: [f64; 2],
    /// Pixels for each unit of x, and the negative of that for y.
    scale: [f64; 2],
    size: [usize; 2],
}

#[derive(Deserialize)]
struct Asked {
    bounds: [f64; 4],
    size: [u16; 2],
}

impl TryFrom<Asked> for Window {
    type Error = &'static str;

    fn try_from(
        Asked { bounds: [left, bottom, right, top], size }: Asked,
    ) -> Result<Self, Self::Error> {
        let size = size.map(usize::from);
        let across =
            |pixels: usize, from: f64, to: f64| pixels as f64 / 2.0 / (to / 2.0 - from / 2.0);
        let scale = [across(size[0], left, right), across(size[1], top, bottom)];
        match size[0] * size[1] {
            _ if !(left < right && bottom < top) => Err("the window is empty"),
            1..=MOST_PIXELS => Ok(Self { corner: [left, top], scale, size }),
            _ => Err("the window has no pixels, or too many"),
        }
    }
}

impl Window {
    #[inline]
    pub(crate) fn pixel(&self, point: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| (point[axis] - self.corner[axis]) * self.scale[axis])
    }

    fn point(&self, pixel: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| self.corner[axis] + pixel[axis] / self.scale[axis])
    }

    /// The position of a point's pixel, if it is in view.
    #[inline]
    fn place(&self, point: [f64; 2]) -> Option<usize> {
        let [x, y] = self.pixel(point);
        let [width, height] = self.size.map(|side| f64::from(side as u32));
        let is_in_view = (x >= 0.0) & (y >= 0.0) & (x < width) & (y < height);
        is_in_view.then(|| y as u32 as usize * self.size[0] + x as u32 as usize)
    }

    pub(crate) fn may_show(&self, enclosure: &Enclosure<2>) -> bool {
        let (lower, upper) = enclosure.bounds();
        let ([left, bottom], [right, top]) = (self.pixel(lower), self.pixel(upper));
        !(right < 0.0 || bottom < 0.0 || left >= self.size[0] as f64 || top >= self.size[1] as f64)
    }
}

/// How many points each pixel has.
pub(crate) struct Density {
    window: Window,
    counts: Vec<u32>,
}

impl Density {
    fn new(window: Window) -> Self {
        Self { window, counts: vec![0; window.size[0] * window.size[1]] }
    }

    pub(crate) fn of_points(window: Window, points: &[[f64; 2]]) -> Self {
        Self::new(window).with(&points.chunks(1 << 12).collect::<Vec<_>>())
    }

    /// The same counts, without reading the cells that are out of view or within one pixel.
    pub(crate) fn of_tree(window: Window, tree: &Tree<2>) -> Self {
        if tree.top().next().is_none() {
            return Self::of_points(window, tree.points());
        }
        let (mut density, mut runs) = (Self::new(window), Vec::new());
        tree.top().for_each(|cell| density.descend(cell, &mut runs));
        density.with(&runs)
    }

    fn descend<'a>(&mut self, cell: Cell<'a, 2>, runs: &mut Vec<&'a [[f64; 2]]>) {
        let enclosure = cell.enclosure();
        let (lower, upper) = enclosure.bounds();
        match self.window.place(lower) {
            Some(at) if self.window.place(upper) == Some(at) => {
                self.counts[at] += cell.points().len() as u32
            }
            _ if !self.window.may_show(&enclosure) => {}
            _ if cell.is_leaf() => runs.push(cell.points()),
            _ => cell.children().for_each(|child| self.descend(child, runs)),
        }
    }

    /// The threads are its own, because the shared pool may be busy building the index.
    fn with(mut self, runs: &[&[[f64; 2]]]) -> Self {
        let (points, window) = (runs.iter().map(|run| run.len()).sum::<usize>(), self.window);
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let threads = (points / POINTS_A_THREAD).clamp(1, cores.min(4));
        let mut shares = runs.chunks(runs.len().div_ceil(threads).max(1));
        let own = shares.next().unwrap_or_default();
        std::thread::scope(|scope| {
            let help = |share| {
                scope.spawn(move || std::mem::take(&mut Self::new(window).add(share).counts))
            };
            let helpers: Vec<_> = shares.map(help).collect();
            self.add(own);
            for counts in helpers.into_iter().flat_map(|helper| helper.join()) {
                self.counts.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
            }
        });
        self
    }

    fn add(&mut self, runs: &[&[[f64; 2]]]) -> &mut Self {
        let (window, counts) = (self.window, &mut self.counts[..]);
        for run in runs {
            run.iter().filter_map(|&point| window.place(point)).for_each(|at| counts[at] += 1);
        }
        self
    }

    /// The greatest count in four bytes, then each pixel's level: 0 for no point, and 1 to 255 by the
    /// logarithm of its count. Where few pixels are lit, each becomes a dot that can be seen.
    pub(crate) fn encode(&self) -> Vec<u8> {
        let most = self.counts.iter().copied().max().unwrap_or(0);
        let level = |count: u32| match most {
            ..=1 => 160,
            _ => (1.0 + 254.0 * f64::from(count).ln() / f64::from(most).ln()).round() as u8,
        };
        let small: Vec<u8> = [0].into_iter().chain((1..1024).map(level)).collect();
        let of = |&count: &u32| small.get(count as usize).copied().unwrap_or_else(|| level(count));
        let levels: Vec<u8> = self.counts.iter().map(of).collect();
        let lit = levels.iter().filter(|&&level| level > 0).count();
        let side = match levels.len() / lit.max(1) {
            ..40 => return [&most.to_le_bytes()[..], &levels].concat(),
            40..150 => 2,
            150..1500 => 3,
            _ => 5,
        };
        let ([width, height], mut dots) = (self.window.size, vec![0; levels.len()]);
        for (at, &level) in levels.iter().enumerate().filter(|(_, level)| **level > 0) {
            let around =
                |at: usize, end| at.saturating_sub(side / 2)..(at + side.div_ceil(2)).min(end);
            for row in around(at / width, height) {
                let line = &mut dots[row * width..][around(at % width, width)];
                line.iter_mut().for_each(|dot| *dot = level.max(*dot));
            }
        }
        [&most.to_le_bytes()[..], &dots].concat()
    }
}

/// Which pixels have their centres in a range: 0 outside, 255 along the boundary and 1 within.
/// `None` if the deadline passes.
pub(crate) fn mask(window: Window, range: &impl Range<2>, deadline: Instant) -> Option<Vec<u8>> {
    const TILE: usize = 8;
    let [width, height] = window.size;
    let mut inside = vec![false; width * height];
    let corners =
        (0..height).step_by(TILE).flat_map(|y| (0..width).step_by(TILE).map(move |x| [x, y]));
    for [left, top] in corners {
        let half = TILE as f64 / 2.0;
        let centre = window.point([left as f64 + half, top as f64 + half]);
        let axes = [[half / window.scale[0], 0.0], [0.0, half / window.scale[1]]];
        let mut tile = Enclosure { centre, axes, slack: [0.0; 2] };
        tile.slack = [0, 1].map(|axis| tile.allowance(axis));
        let relation = range.classify(&tile);
        for y in top..height.min(top + TILE) {
            for x in left..width.min(left + TILE) {
                inside[y * width + x] = match relation {
                    Relation::Crossed if Instant::now() > deadline => return None,
                    Relation::Crossed => {
                        range.contains(&window.point([x as f64 + 0.5, y as f64 + 0.5]))
                    }
                    settled => settled == Relation::Inside,
                };
            }
        }
    }
    let level = |x: usize, y: usize| {
        let neighbours =
            [[x.saturating_sub(1), y], [x + 1, y], [x, y.saturating_sub(1)], [x, y + 1]];
        let at = |[x, y]: [usize; 2]| inside[y.min(height - 1) * width + x.min(width - 1)];
        if neighbours.iter().all(|&other| at(other) == at([x, y])) {
            at([x, y]).into()
        } else {
            255
        }
    };
    Some((0..height).flat_map(|y| (0..width).map(move |x| level(x, y))).collect())
}
