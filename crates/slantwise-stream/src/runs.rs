//! The points of a batch that wait in one cell: they have it split, or are scanned together.

use slantwise_geometry::probe::{bits, low_bits, prefetch};

use crate::node::{Leaf, Record};
use crate::refine::Request;
use crate::shapes::Task;
use crate::tree::Place;
use crate::walk::{Entrant, Visit, Walk};

/// The most points that are scanned against one range before the next.
const SCAN: usize = 512;

/// Fewer points than this are tested one by one.
const VECTOR: usize = 8;

/// Above three dimensions a grid settles few large ranges, and is not worth shorter runs than this.
const RUN: usize = 32;

/// The points of each place, in the order given: their positions, and where each place's end.
fn group(visits: &[Visit]) -> (Vec<u32>, Vec<(Place, usize)>) {
    let size = (2 * visits.len()).next_power_of_two();
    let (mut table, mut runs) = (vec![u32::MAX; size], Vec::<(Place, usize)>::new());
    let mut run_of = |place: Place| {
        let key = u64::from(place.node) << 16 | u64::from(place.cell);
        let mut slot = (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40) as usize & (size - 1);
        while runs.get(table[slot] as usize).is_some_and(|run| run.0 != place) {
            slot = (slot + 1) & (size - 1);
        }
        if table[slot] == u32::MAX {
            table[slot] = runs.len() as u32;
            runs.push((place, 0));
        }
        runs[table[slot] as usize].1 += 1;
        table[slot]
    };
    let numbers: Vec<u32> = visits.iter().map(|visit| run_of(visit.place)).collect();
    runs.iter_mut().fold(0, |start, run| start + std::mem::replace(&mut run.1, start));
    let mut points = vec![0; visits.len()];
    for (visit, run) in visits.iter().zip(numbers) {
        let end = &mut runs[run as usize].1;
        points[*end] = visit.point;
        *end += 1;
    }
    (points, runs)
}

impl<'a, const D: usize> Walk<'a, D> {
    /// Answers the waiting points, but for those whose cell is split. They are returned.
    pub(crate) fn serve_waiting(&mut self) -> Vec<Entrant> {
        let (points, runs) = group(&self.waiting);
        self.waiting.clear();
        let (mut deeper, mut gathered, mut start) = (Vec::new(), Vec::new(), 0);
        for (at, &(place, end)) in runs.iter().enumerate() {
            if let Some((ahead, _)) = runs.get(at + 8) {
                prefetch(&self.tree.node(ahead.node).records[ahead.start as usize]);
                prefetch(self.tree.cell(*ahead));
            }
            let run = &points[std::mem::replace(&mut start, end)..end];
            match self.split_if_due(place, run) {
                Some(node) => deeper.extend(run.iter().map(|&point| Entrant { point, node })),
                None => self.answer(run, place, &mut gathered),
            }
            if self.tests.len() >= 64 {
                self.test_each();
            }
        }
        self.test_each();
        deeper
    }

    fn split_if_due(&mut self, place: Place, run: &[u32]) -> Option<u32> {
        let tree = self.tree;
        let (node, leaf) = (tree.node(place.node), tree.leaf(place));
        if let Some(child) = tree.cell(place).child() {
            return Some(child);
        }
        // A long run costs less than as many single visits, since the kernels take it together.
        let (count, tests) = (run.len(), leaf.records.len());
        let scanned = if leaf.has_edges { count } else { count.min(VECTOR + count / 4) };
        let visits = (3 * count + tests * scanned) / (3 + tests);
        let mut visits = node.visits(&leaf).add(visits as u32)? as f32;
        if self.forecast.is_due(tree, node, tests, visits) && self.sink.wants_lowest() && tests > 32
        {
            visits *= self.share_tested(run, place);
        }
        let keeps_runs = D > 3 && tree.options.visits_to_split > 0;
        let cells = if keeps_runs { count / RUN } else { usize::MAX };
        if !self.forecast.is_due(tree, node, tests, visits)
            || (cells < 16 && node.history.failures > 0)
        {
            return None;
        }
        let witnesses = run.iter().step_by(count.div_ceil(64));
        let witnesses: Vec<_> = witnesses.map(|&point| self.points[point as usize]).collect();
        let request =
            Request { place, visits, cells, witnesses: &witnesses, forecast: self.forecast };
        self.splitter.split(tree, self.shapes, &request)
    }

    /// The share of the records that come before a point's lowest range, judged by a few points.
    fn share_tested(&mut self, run: &[u32], place: Place) -> f32 {
        let few: Vec<u32> = run.iter().copied().step_by(run.len().div_ceil(4)).collect();
        self.answer(&few, place, &mut Vec::new());
        self.test_each();
        let records = self.tree.leaf(place).records;
        let tested = few.iter().map(|&point| {
            1 + records.partition_point(|record| record.range < self.sink.first[point as usize])
        });
        tested.sum::<usize>() as f32 / (few.len() * records.len()) as f32
    }

    /// Scans a run, or adds it to `tests`.
    fn answer(&mut self, run: &[u32], place: Place, gathered: &mut Vec<[f64; D]>) {
        let records = &self.tree.node(place.node).records[place.start as usize..];
        let leaf = Leaf::at(records);
        if run.len() < VECTOR || leaf.has_edges {
            return self.tests.extend(run.iter().map(|&point| (point, records)));
        }
        let opening = self.sink.opening(leaf.set, &self.tree.groups);
        for run in run.chunks(SCAN) {
            run.iter().for_each(|&point| self.sink.first[point as usize] = opening);
            gathered.clear();
            gathered.extend(run.iter().map(|&point| self.points[point as usize]));
            if self.sink.wants_lowest() {
                self.scan_for_lowest(run.to_vec(), gathered, leaf.records);
                continue;
            }
            let mut taken = [if opening == self.sink.empty { 0 } else { u64::MAX }; SCAN / 64];
            for record in leaf.records {
                let found = self.scan(record, gathered);
                for ((run, found), taken) in run.chunks(64).zip(found).zip(&mut taken) {
                    bits(found & !*taken).for_each(|at| self.sink.hit(run[at], record.range));
                    self.sink.add_more(found & *taken, |at| run[at], record.range);
                    *taken |= found;
                }
            }
        }
    }

    /// Drops points as they find their range.
    fn scan_for_lowest(&mut self, mut run: Vec<u32>, at: &mut Vec<[f64; D]>, records: &[Record]) {
        for (tested, record) in records.iter().enumerate() {
            if tested % 16 == 0 || tested.is_power_of_two() {
                let is_open = |point: &u32| record.range < self.sink.first[*point as usize];
                let mut open = run.iter().map(is_open);
                at.retain(|_| open.next() == Some(true));
                run.retain(is_open);
                if run.is_empty() {
                    break;
                }
            }
            for (run, found) in run.chunks(64).zip(self.scan(record, at)) {
                bits(found).for_each(|at| self.sink.hit(run[at], record.range));
            }
        }
    }

    /// Which of up to [`SCAN`] points are in a record's range.
    fn scan(&self, record: &Record, points: &[[f64; D]]) -> [u64; SCAN / 64] {
        let mut found = [0; SCAN / 64];
        if record.is(Record::COVERS) {
            points.chunks(64).zip(&mut found).for_each(|(some, all)| *all = low_bits(some.len()));
        } else {
            let task = Task::Scan { points, found: &mut found };
            self.shapes.run(record.range, self.tree.options.instructions, task);
        }
        found
    }

    /// Scans up to [`SCAN`] consecutive finite points against every range.
    #[inline(always)]
    pub(crate) fn scan_block(&mut self, start: u32, points: &[[f64; D]]) {
        let mut taken = [0; SCAN / 64];
        for record in self.tree.leaf(Place::TOP).records {
            let found = self.scan(record, points);
            for (word, some) in points.chunks(64).enumerate() {
                let firsts = &mut self.sink.first[start as usize + 64 * word..][..some.len()];
                let fresh = found[word] & !taken[word];
                for (half, firsts) in firsts.chunks_mut(32).enumerate() {
                    let fresh = (fresh >> (32 * half)) as u32;
                    for (first, bit) in firsts.iter_mut().zip(BITS) {
                        *first = if fresh & bit != 0 { record.range } else { *first };
                    }
                }
                let point = |at: usize| start + (64 * word + at) as u32;
                self.sink.add_more(found[word] & taken[word], point, record.range);
                taken[word] |= fresh;
            }
        }
    }
}

/// A table in place of a shift, which not every instruction set has for vectors.
const BITS: [u32; 32] = {
    let (mut bits, mut at) = ([0; 32], 0);
    while at < 32 {
        bits[at] = 1 << at;
        at += 1;
    }
    bits
};
