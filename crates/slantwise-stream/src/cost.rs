//! What locating points will take, without locating them.
//!
//! A few of the points go down the tree as it stands. Where one ends among many records, its
//! neighbours in a sample tell how small its cell will become, and a sample of the records tells
//! how many will cross a cell of that size. All prices are in nanoseconds, measured on one core of
//! an AMD EPYC with AVX-512.

use std::array::from_fn;
use std::sync::atomic::Ordering::Relaxed;

use slantwise_geometry::probe::{Children, FAN_OUT, bits};

use crate::edges::planar;
use crate::grid::Bounds;
use crate::groups::Groups;
use crate::node::{Leaf, Link, Record};
use crate::refine::room;
use crate::shapes::{CACHE, Question, Shapes, Task};
use crate::tree::{Place, Tree};

/// The points that are looked at, and those of them that go down the tree.
const SAMPLE: usize = 256;
const PROBES: usize = 32;

/// A cell that costs no more than this is priced as it stands. That is half a planar tree's price,
/// so the splits that it will still get can change no plan.
const CHEAP: f64 = 190.0;

/// The points that are taken to be coming when nobody has said.
const UNKNOWN: u64 = 1 << 20;

/// The prices of a step down for each axis, and of reaching a cell's records.
const STEP: f64 = 4.0;
const LEAF: f64 = 45.0;

/// The price of testing a record, with its share of the splits that led to it.
fn record_price<const D: usize>(tree: &Tree<D>, record: &Record) -> f64 {
    match D {
        4.. => 4.0 + D as f64,
        _ if size_of_val(&*tree.bounds) > CACHE => 32.0,
        // A split hands edges to their cells, but asks any other range about every cell.
        _ if record.edges == 0 => 40.0,
        _ => 18.0,
    }
}

/// The price of giving a group's total to one member. Most get it together, through a parent group.
const MEMBER: f64 = 1.0;

/// A point on its way, and a guess at the cell that it will end in.
struct Probe<const D: usize> {
    place: Place,
    point: [f64; D],
    /// The distances to its second and eighth neighbour in the sample.
    distances: [f64; 2],
}

pub(crate) fn estimate<const D: usize>(
    tree: &Tree<D>,
    shapes: &dyn Shapes<D>,
    points: &[[f64; D]],
) -> f64 {
    if tree.only_scans {
        return 0.5 + 0.7 * (D * shapes.count()) as f64;
    }
    // Steps by the golden ratio spread evenly, and fall in with no period of the file.
    let pick = |at: usize| match points.len() {
        ..=SAMPLE => points[at],
        all => points[((at as f64 * 0.618_033_988_749_895).fract() * all as f64) as usize],
    };
    let mut sample: Vec<_> = (0..points.len().min(SAMPLE)).map(pick).collect();
    sample.retain(|point| Bounds::EVERYTHING.holds(point));
    let probes = sample.iter().step_by(sample.len().div_ceil(PROBES).max(1));
    let (count, mut total, mut open) = (probes.len().max(1) as f64, 0.0, Vec::new());
    for &point in probes {
        let (mut place, mut link) = (Place::TOP, tree.cell(Place::TOP).link());
        while link.kind() == Link::CHILD {
            place.node = link.value();
            place.cell = tree.node(place.node).grid.cell(&point);
            link = tree.cell(place).link();
            total += STEP * D as f64;
        }
        if link.kind() != Link::SETTLED {
            place.start = link.value();
            let leaf = tree.leaf(place);
            let is_final = tree.node(place.node).visits(&leaf).is_final();
            // A few records are enough to show that a cell is not cheap.
            let priced = leaf.records.iter().take(if is_final { usize::MAX } else { 32 });
            let price = LEAF + priced.map(|own| record_price(tree, own)).sum::<f64>();
            if price <= CHEAP || is_final {
                total += price;
            } else {
                open.push(Probe { place, point, distances: [0.0; 2] });
            }
        }
    }
    if !open.is_empty() {
        total += after_splits(tree, shapes, (&sample, points.len()), &mut open);
    }
    1.0 + total / count
}

/// The total price of probes whose cells are yet to be split.
fn after_splits<const D: usize>(
    tree: &Tree<D>,
    shapes: &dyn Shapes<D>,
    (sample, batch): (&[[f64; D]], usize),
    probes: &mut [Probe<D>],
) -> f64 {
    let units = spreads(sample);
    probes.iter_mut().for_each(|probe| probe.distances = distances(sample, &units, &probe.point));
    let dimension = dimension(probes);

    // A cell that is still coarse after many points is one that few of them come to, as in a
    // sorted file. So the more have been seen, the less this batch foretells.
    let seen = tree.seen.load(Relaxed);
    let remaining = tree.remaining().unwrap_or(seen.max(UNKNOWN)).max(batch as u64) as f64;
    let coming = (batch as f64 * remaining / (seen + batch as u64) as f64).max(batch as f64);
    let cells = (2.0 * coming / f64::from(tree.options.visits_to_split.max(1))).max(1.0);
    let shrink = (sample.len() as f64 / (2.0 * cells)).powf(dimension.recip());

    probes.sort_by_key(|probe| probe.place);
    let (mut crossing, mut covering, mut now, mut prices) = (0.0, 0.0, 0.0, 0.0);
    for probes in probes.chunk_by(|a, b| a.place == b.place).flat_map(|same| same.chunks(FAN_OUT)) {
        let cell = |probe: &Probe<D>| {
            let reach = |i: usize| (probe.distances[0] * shrink * units[i]).min(f64::MAX);
            let corner = |sign: f64| from_fn(|i| probe.point[i] + sign * reach(i));
            Bounds::EVERYTHING.meet(&Bounds { lower: corner(-1.0), upper: corner(1.0) })
        };
        let Leaf { set, records, .. } = tree.leaf(probes[0].place);
        let met = meetings(tree, shapes, records, &probes.iter().map(cell).collect::<Vec<_>>());
        crossing += met.0;
        covering += met.1 + probes.len() as f64 * f64::from(tree.groups.size(set));
        now += (probes.len() * records.len()) as f64;
        let some = records.iter().step_by(records.len().div_ceil(16).max(1));
        let (size, sum) = (some.len().max(1), some.map(|own| record_price(tree, own)).sum::<f64>());
        prices += probes.len() as f64 * sum / size as f64;
    }
    let count = probes.len() as f64;
    let (mut crossing, covering, now) = (crossing / count, covering / count, now / count);

    // With too little memory the cells stay larger. A boundary meets `cells^(1 - 1/d)` of them.
    let bytes = cells * size_of::<Record>() as f64 * (1.0 + 2.0 * crossing);
    let excess = (bytes / room(tree, crossing as usize).max(1) as f64).max(1.0);
    crossing = (crossing * excess.powf((dimension - 1.0).max(1.0).recip())).min(now);
    if excess > 1e3 {
        crossing = now;
    }

    let groups = (cells * crossing.min(1.0)).min(Groups::limit(tree.groups.empty) as f64);
    let steps = STEP * D.min(3) as f64 * (cells.log2() / 6.0).max(1.0);
    let splits = 30.0 * now / coming;
    count
        * (steps
            + splits
            + LEAF * crossing.min(1.0)
            + prices / count * crossing
            + MEMBER * groups * covering / coming)
}

/// The spread of the points along each axis, which serves as its unit.
fn spreads<const D: usize>(sample: &[[f64; D]]) -> [f64; D] {
    from_fn(|axis| {
        let mut values: Vec<f64> = sample.iter().map(|point| point[axis]).collect();
        values.sort_unstable_by(f64::total_cmp);
        let trimmed = values.len() / 16;
        (0.5 * values[values.len() - 1 - trimmed] - 0.5 * values[trimmed]).max(f64::MIN_POSITIVE)
    })
}

fn distances<const D: usize>(sample: &[[f64; D]], units: &[f64; D], from: &[f64; D]) -> [f64; 2] {
    // The nearest is the point itself.
    let (mut nearest, scales) = ([f64::MAX; 9], units.map(f64::recip));
    for to in sample {
        let distance = (0..D).fold(0.0, |most, i| ((to[i] - from[i]).abs() * scales[i]).max(most));
        if distance < nearest[8] {
            let at = nearest.partition_point(|&near| near <= distance);
            nearest.copy_within(at..8, at + 1);
            nearest[at] = distance;
        }
    }
    [nearest[2], nearest[8]].map(|distance| distance.min(2.0))
}

/// The dimension of the set that the points lie on, such as 2 for a sphere in space. In dimension
/// `d`, the logarithm of the ratio of the two distances has the mean `(1/2 + ... + 1/7) / d`.
fn dimension<const D: usize>(probes: &[Probe<D>]) -> f64 {
    let ratios = probes.iter().map(|probe| (probe.distances[1] / probe.distances[0]).ln());
    let (count, sum) =
        ratios.filter(|x| x.is_finite()).fold((0.0, 0.0), |(n, s), x| (n + 1.0, s + x));
    // Neighbours at the rim, and clusters, make it seem lower than it is.
    (1.25 * 1.593 * count / sum).min(D as f64).max(D.min(2) as f64)
}

/// About how many pairs of a record and one of up to sixteen cells cross, and how many cover.
fn meetings<const D: usize>(
    tree: &Tree<D>,
    shapes: &dyn Shapes<D>,
    records: &[Record],
    cells: &[Bounds<D>],
) -> (f64, f64) {
    let mut tile = [Children::default()];
    cells.iter().enumerate().for_each(|(lane, cell)| tile[0].set(lane, &cell.enclosure()));
    let wanted = (32 * cells.len()).max(records.len() / 32);
    let sample = records.iter().step_by(records.len().div_ceil(wanted) | 1);
    let weight = records.len() as f64 / sample.len() as f64;
    let (mut crossing, mut covering) = (0, 0);
    for record in sample {
        let bounds = &tree.bounds[record.range as usize];
        let meets = |lane: usize| u16::from(!cells[lane].meet(bounds).is_empty()) << lane;
        let lanes = (0..cells.len()).map(meets).sum::<u16>();
        if record.edges != 0 {
            let window = &tree.windows[record.window as usize];
            for lane in bits(lanes) {
                let mut edges = bits(record.edges).map(|edge| window.edge(edge));
                let crosses = edges.any(|edge| seems_to_cross(edge, &cells[lane]));
                crossing += u32::from(crosses);
                covering += u32::from(!crosses && record.is(Record::LAST));
            }
        } else if record.is(Record::COVERS) {
            covering += lanes.count_ones();
        } else if lanes != 0 {
            let mut questions = [Question::new(0, lanes)];
            let task = Task::Classify { tiles: &tile, questions: &mut questions };
            shapes.run(record.range, tree.options.instructions, task);
            crossing += questions[0].verdict.crossed.count_ones();
            covering += questions[0].verdict.inside.count_ones();
        }
    }
    (weight * f64::from(crossing), weight * f64::from(covering))
}

/// Whether an edge meets a box, but for rounding.
fn seems_to_cross<const D: usize>([a, b]: [[f64; 2]; 2], cell: &Bounds<D>) -> bool {
    let (lower, upper) = (planar(&cell.lower), planar(&cell.upper));
    let (dx, dy) = (b[0] - a[0], b[1] - a[1]);
    let height = dx * (lower[1] + upper[1] - 2.0 * a[1]) - dy * (lower[0] + upper[0] - 2.0 * a[0]);
    (0..2).all(|i| a[i].min(b[i]) <= upper[i] && lower[i] <= a[i].max(b[i]))
        && height.abs() <= dx.abs() * (upper[1] - lower[1]) + dy.abs() * (upper[0] - lower[0])
}
