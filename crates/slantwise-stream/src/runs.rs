//! The points of a batch that wait in one cell: they have it split, or are scanned together.

use slantwise_geometry::probe::{bits, low_bits};

use crate::node::Record;
use crate::refine::Request;
use crate::shapes::Task;
use crate::tree::Place;
use crate::walk::{Visit, Walk};

/// The most points that are scanned against one range before the next.
const SCAN: usize = 512;

/// Fewer points than this are tested one by one.
const VECTOR: usize = 6;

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
    pub(crate) fn serve_waiting(&mut self) -> Vec<Visit> {
        let (points, runs) = group(&self.waiting);
        self.waiting.clear();
        let (mut deeper, mut gathered, mut start) = (Vec::new(), Vec::new(), 0);
        for (place, end) in runs {
            let run = &points[std::mem::replace(&mut start, end)..end];
            match self.split_if_due(place, run) {
                Some(child) => deeper.extend(run.iter().map(|&at| Visit::entering(at, child))),
                None => self.answer(run, self.tree.records(place), &mut gathered),
            }
        }
        deeper
    }

    fn split_if_due(&mut self, place: Place, run: &[u32]) -> Option<u32> {
        let tree = self.tree;
        let (node, cell, records) = (tree.node(place.node), tree.cell(place), tree.records(place));
        if let Some(child) = cell.child() {
            return Some(child);
        }
        // A long run costs less than as many single visits, since the kernels take it together.
        let (count, tests) = (run.len(), records.len());
        let scanned = if records[0].edges == 0 { count.min(4 + count / 5) } else { count };
        let mut visits = cell.visit(((3 * count + tests * scanned) / (3 + tests)) as u32)? as f32;
        if self.forecast.is_due(tree, node, visits) && self.sink.wants_lowest() && tests > 32 {
            visits *= self.share_tested(run, records);
        }
        if !self.forecast.is_due(tree, node, visits) {
            return None;
        }
        let witnesses = run.iter().step_by(count.div_ceil(64));
        let witnesses: Vec<_> = witnesses.map(|&point| self.points[point as usize]).collect();
        let request = Request { place, visits, witnesses: &witnesses, forecast: self.forecast };
        self.splitter.split(tree, self.shapes, &request)
    }

    /// The share of the records that come before a point's lowest range, judged by a few points.
    fn share_tested(&mut self, run: &[u32], records: &'a [Record]) -> f32 {
        let few: Vec<u32> = run.iter().copied().step_by(run.len().div_ceil(4)).collect();
        self.answer(&few, records, &mut Vec::new());
        let tested = few.iter().map(|&point| {
            1 + records.partition_point(|record| record.range < self.sink.first[point as usize])
        });
        tested.sum::<usize>() as f32 / (few.len() * records.len()) as f32
    }

    fn answer(&mut self, run: &[u32], records: &'a [Record], gathered: &mut Vec<[f64; D]>) {
        if !self.tree.windows.is_empty() {
            self.test_run(run, records);
        }
        if run.len() < VECTOR {
            return run.iter().for_each(|&point| self.test_point(point, records));
        }
        for run in run.chunks(SCAN) {
            gathered.clear();
            gathered.extend(run.iter().map(|&point| self.points[point as usize]));
            if self.sink.wants_lowest() {
                self.scan_for_lowest(run.to_vec(), gathered, records);
                continue;
            }
            for record in records.iter().filter(|record| record.edges == 0) {
                for (run, found) in run.chunks(64).zip(self.scan(record, gathered)) {
                    bits(found).for_each(|at| self.sink.hit(run[at], record.range));
                }
            }
        }
    }

    fn test_point(&mut self, point: u32, records: &[Record]) {
        let at = &self.points[point as usize];
        for record in records.iter().filter(|record| record.edges == 0) {
            if self.sink.wants_lowest() && self.sink.first[point as usize] <= record.range {
                break;
            } else if record.is(Record::COVERS) || self.shapes.contains(record.range, at) {
                self.sink.hit(point, record.range);
            }
        }
    }

    /// Drops points as they find their range.
    fn scan_for_lowest(&mut self, mut run: Vec<u32>, at: &mut Vec<[f64; D]>, records: &[Record]) {
        for (tested, record) in records.iter().filter(|record| record.edges == 0).enumerate() {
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
    pub(crate) fn scan_block(&mut self, start: u32, points: &[[f64; D]]) {
        let mut taken = [0; SCAN / 64];
        for record in self.tree.records(Place::TOP) {
            let found = self.scan(record, points);
            let firsts = self.sink.first[start as usize..][..points.len()].chunks_mut(64);
            for (word, firsts) in firsts.enumerate() {
                let fresh = found[word] & !taken[word];
                for (half, firsts) in firsts.chunks_mut(32).enumerate() {
                    let fresh = (fresh >> (32 * half)) as u32;
                    for (first, bit) in firsts.iter_mut().zip(BITS) {
                        *first = if fresh & bit != 0 { record.range } else { *first };
                    }
                }
                if let Some(more) = &mut self.sink.more {
                    let pair = |at: usize| (start + (64 * word + at) as u32, record.range);
                    more.extend(bits(found[word] & taken[word]).map(pair));
                }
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
