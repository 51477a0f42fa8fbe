//! Branch and bound over simplices of hyperplanes.
//!
//! A pass divides, depth first, every simplex that leaves more cells open than its target. Each pass
//! has a lower target than the last and costs about four times as much, so there is always a bound
//! to return, and memory stays small.

use std::time::Instant;

use slantwise_geometry::probe::{FAN_OUT, InstructionSet, Kernel, Simd, bits};

use super::pencil::{Coefficients, Corner};
use super::shapes::{Shapes, settled, sides_of};
use crate::parallel;

/// The space of hyperplanes is dealt out in about this many parts.
const PARTS: usize = 64;

/// A simplex is not halved more often than this. It then counts with the bound that it has.
const DEEPEST: usize = 4000;

/// An edge is cut at the median of about this many of the places where a cell changes sides.
const VOTERS: usize = 6;

/// A pass that handles more rows than this, a second's work or so, is dear.
const DEAR: usize = 1 << 24;

pub(super) struct Outcome {
    pub(super) bound: usize,
    /// Hyperplanes that leave many cells open.
    pub(super) suspects: Vec<Coefficients>,
    pub(super) timed_out: bool,
}

/// Bounds the cells of the selected layer that one hyperplane leaves open, to within the first
/// tolerance, or the second once passes are dear.
pub(super) fn run(
    shapes: &Shapes,
    instructions: InstructionSet,
    [tolerance, loose]: [f64; 2],
    deadline: Option<Instant>,
) -> Outcome {
    let dimension = shapes.dimension;
    let mut parts: Vec<_> = Corner::orthants(dimension).map(|all| (all, usize::MAX)).collect();
    let mut outcome = Outcome { bound: usize::MAX, suspects: Vec::new(), timed_out: false };
    let mut pass = Pass { shapes, tolerance, deadline, target: usize::MAX, most: 0, forks: true };
    // The simplices that a pass needs grow as the gap to the true maximum, to the power -dimension.
    let shrink = 1.0 - 1.0 / (1.0 + 0.6 * dimension as f64);
    for round in dimension.. {
        pass.forks = round < PARTS.ilog2() as usize;
        let searched = parallel::map(parts, |(corners, bound): Part| {
            let mut search = Search::new(pass);
            if pass.forks || bound > pass.target || bound == usize::MAX {
                instructions.run(Job(&mut search, (corners, bound)));
            } else {
                search.parts.push((corners, bound));
            }
            (search.parts, search.suspects, search.pass.most, search.timed_out, search.work)
        });
        (parts, outcome.bound) = (Vec::new(), 0);
        if searched.iter().map(|part| part.4).sum::<usize>() > DEAR {
            pass.tolerance = loose;
        }
        for (rest, suspects, most, timed_out, _) in searched {
            outcome.bound = rest.iter().fold(outcome.bound, |bound, part| bound.max(part.1));
            outcome.suspects.extend(suspects);
            outcome.timed_out |= timed_out;
            pass.most = pass.most.max(most);
            parts.extend(rest);
        }
        let reached = outcome.bound.min(pass.target);
        if outcome.timed_out || reached <= pass.goal() {
            break;
        }
        if !pass.forks {
            let gap = ((reached - pass.most) as f64 * shrink) as usize;
            pass.target = pass.goal().max(pass.most + gap);
        }
    }
    outcome
}

/// The corners of a simplex, and a bound for it.
type Part = (Vec<Corner>, usize);

#[derive(Clone, Copy)]
struct Pass<'a> {
    shapes: &'a Shapes,
    tolerance: f64,
    deadline: Option<Instant>,
    target: usize,
    /// The most cells that one corner has left open. No bound can be lower.
    most: usize,
    /// Whether the pass only halves each part.
    forks: bool,
}

impl Pass<'_> {
    /// The bound that is good enough.
    fn goal(&self) -> usize {
        let room = (self.most as f64 * self.tolerance) as usize;
        room.saturating_add(self.most + self.shapes.dimension)
    }
}

#[derive(Clone, Default)]
struct Simplex {
    corners: Vec<Corner>,
    /// A row for each node that has an open lane, parents first: the node times 2^16 plus those lanes,
    /// and then its [`Sides`](super::shapes::Sides) at each corner.
    rows: Vec<u64>,
    /// The open cells of the layer.
    bound: usize,
    depth: usize,
}

/// One pass over one part.
struct Search<'a> {
    pass: Pass<'a>,
    parts: Vec<Part>,
    suspects: Vec<Coefficients>,
    timed_out: bool,
    /// The rows of the simplices that were halved.
    work: usize,
    /// By node, during a count. The entry after the last stands above the top node.
    open: Vec<u16>,
    /// By line, during a count.
    on_line: Vec<usize>,
}

struct Job<'a, 'b>(&'a mut Search<'b>, Part);

impl Kernel for Job<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self(search, (corners, known)) = self;
        let Pass { shapes, forks, target, deadline, .. } = search.pass;
        let mut root = Simplex { corners, ..Simplex::default() };
        for node in 0..shapes.selected {
            root.rows.push((node as u64) << 16);
            for corner in &root.corners {
                root.rows.push(shapes.sides(simd, node, &corner.high));
            }
        }
        search.narrow(&mut root);
        let corners = root.corners.clone();
        // After the pass comes a dive from the worst simplex that it left, for a better witness.
        let (mut stack, mut worst, mut dives) = (vec![root], Simplex::default(), false);
        let mut bound = 0;
        while let Some(simplex) = stack.pop() {
            search.timed_out |= deadline.is_some_and(|deadline| Instant::now() >= deadline);
            let enough = if dives { search.pass.most } else { target.max(search.pass.goal()) };
            let divides = (forks || simplex.bound > enough) && !search.timed_out;
            let cut = if divides { search.choose_cut(&simplex) } else { None };
            if let Some((edge, corner)) = cut {
                let [light, heavy] = search.halve(simd, simplex, edge, corner);
                if forks {
                    return search
                        .parts
                        .extend([light, heavy].map(|half| (half.corners, half.bound)));
                }
                stack.extend((!dives).then_some(light).into_iter().chain([heavy]));
            } else if !dives && simplex.bound >= bound {
                (bound, worst) = (simplex.bound, simplex);
            }
            if stack.is_empty() && !dives && !forks {
                dives = true;
                stack.push(std::mem::take(&mut worst));
            }
        }
        search.parts.push((corners, bound.min(known)));
    }
}

impl<'a> Search<'a> {
    fn new(pass: Pass<'a>) -> Self {
        let (open, on_line) =
            (vec![1; pass.shapes.nodes.len() + 1], vec![0; pass.shapes.caps.len()]);
        Self {
            pass,
            parts: Vec::new(),
            suspects: Vec::new(),
            timed_out: false,
            work: 0,
            open,
            on_line,
        }
    }

    /// Opens a node's lanes unless they, or the lane above, are settled. Returns the open lanes, and
    /// how many cells they add to the count.
    #[inline(always)]
    fn enter(&mut self, id: usize, sides: u64) -> (u16, usize) {
        let shapes = self.pass.shapes;
        let node = &shapes.nodes[id];
        let is_reached = self.open[node.parent.0] >> node.parent.1 & 1 != 0;
        let open = if is_reached { node.live & !settled(sides) } else { 0 };
        self.open[id] = open;
        let mut count = (open & node.counted & !node.aligned).count_ones() as usize;
        for lane in bits(open & node.aligned) {
            let line = shapes.line_of[id * FAN_OUT + lane] as usize;
            self.on_line[line] += 1;
            count += usize::from(self.on_line[line] <= shapes.caps[line]);
        }
        (open, count)
    }

    /// Works out the open lanes and the bound from the sides, and drops the rows without any.
    #[inline(always)]
    fn narrow(&mut self, simplex: &mut Simplex) {
        let (width, mut kept) = (simplex.corners.len() + 1, 0);
        self.on_line.fill(0);
        simplex.bound = 0;
        for at in (0..simplex.rows.len()).step_by(width) {
            let row = &mut simplex.rows[at..at + width];
            let common = row[1..].iter().fold(u64::MAX, |common, sides| common & sides);
            let (open, count) = self.enter((row[0] >> 16) as usize, common);
            row[0] = row[0] & !0xffff | u64::from(open);
            simplex.bound += count;
            if open != 0 && kept != at {
                simplex.rows.copy_within(at..at + width, kept);
            }
            kept += if open != 0 { width } else { 0 };
        }
        simplex.rows.truncate(kept);
    }

    /// The edge along which the most cells change sides, and a corner amid the changes. Going by the
    /// cells and not by lengths makes the search blind to the data's units, shape and scale.
    #[inline(always)]
    fn choose_cut(&self, simplex: &Simplex) -> Option<([usize; 2], Corner)> {
        let (shapes, corners) = (self.pass.shapes, &simplex.corners);
        let rows = simplex.rows.chunks_exact(corners.len() + 1);
        let changes =
            |row: &[u64], [a, b]: [usize; 2]| (row[1 + a] ^ row[1 + b]) & sides_of(row[0] as u16);
        let (mut most, mut edge) = (0, [0; 2]);
        for a in 0..corners.len() {
            for b in 0..a {
                let mut count = 0;
                for row in rows.clone() {
                    count += changes(row, [a, b]).count_ones() as usize;
                }
                if count > most {
                    (most, edge) = (count, [a, b]);
                }
            }
        }
        if most == 0 || simplex.depth == DEEPEST {
            return None;
        }
        let (ends, step) = (edge.map(|end| &corners[end]), most.div_ceil(VOTERS));
        let (mut ratios, mut voters, mut next) = ([0.0; VOTERS], 0, step / 2);
        for row in rows {
            let (node, changed) = ((row[0] >> 16) as usize, changes(row, edge));
            while let Some(bit) =
                (next < changed.count_ones() as usize).then(|| bits(changed).nth(next)).flatten()
            {
                let ratio = if row[1 + edge[0]] >> bit & 1 != 0 {
                    shapes.change(node, bit, [&ends[0].high, &ends[1].high])
                } else {
                    1.0 / shapes.change(node, bit, [&ends[1].high, &ends[0].high])
                };
                ratios[voters] = ratio.abs().clamp(1e-305, 1e305);
                (voters, next) = (voters + 1, next + step);
            }
            next -= changed.count_ones() as usize;
        }
        ratios[..voters].sort_unstable_by(f64::total_cmp);
        // Between two changes, since a cell that changes at the corner itself stays open in both halves.
        let (low, high) = (ratios[voters.saturating_sub(2) / 2], ratios[voters / 2]);
        let skew = if simplex.depth.is_multiple_of(2) { 1.01 } else { 0.99 };
        let ratio = if low < high { low.sqrt() * high.sqrt() } else { low * skew };
        let blend = |ratio| ends[0].blend(ends[1], ratio, shapes.dimension);
        Some((edge, blend(ratio).or_else(|| blend(ratio.sqrt())).or_else(|| blend(1.0))?))
    }

    /// The two simplices in which a corner stands in for one end of an edge, the worse one last.
    #[inline(always)]
    fn halve<S: Simd>(
        &mut self,
        simd: S,
        whole: Simplex,
        edge: [usize; 2],
        corner: Corner,
    ) -> [Simplex; 2] {
        let (width, mut count) = (whole.corners.len() + 1, 0);
        self.work += whole.rows.len() / width;
        let mut halves = [whole.clone(), whole];
        self.on_line.fill(0);
        for at in (0..halves[0].rows.len()).step_by(width) {
            let node = (halves[0].rows[at] >> 16) as usize;
            let sides = self.pass.shapes.sides(simd, node, &corner.high);
            count += self.enter(node, sides).1;
            halves[0].rows[at + 1 + edge[0]] = sides;
            halves[1].rows[at + 1 + edge[1]] = sides;
        }
        if count > self.pass.most {
            self.pass.most = count;
            self.suspects.push(corner.high);
        }
        for (half, end) in halves.iter_mut().zip(edge) {
            (half.corners[end], half.depth) = (corner, half.depth + 1);
            self.narrow(half);
        }
        if halves[0].bound > halves[1].bound {
            halves.swap(0, 1);
        }
        halves
    }
}
