//! Segments in a tree of three levels: one end, the other end, and the dual of the line (Chan,
//! *Optimal Partition Trees*, Corollary 7.4).
//!
//! Segments `ab` and `pq` cross when `a` is left of `pq`, `b` is right of it, `q` is left of `ab`
//! and `p` is right of it, or when all four are the other way round.

use std::ops::ControlFlow;

use slantwise_geometry::Hyperplane;
use slantwise_multilevel::{Cost, Error, Partitioner, Question, Subset};

use super::query::Earliest;
use super::{Hit, Ray, SegmentQuery};
use crate::dual::{Class, Frame, Sorter};
use crate::plane::{Point, Segment, dyadic};

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Layered {
    pub(super) segments: Vec<Segment>,
    frame: Frame<2>,
    pub(super) classes: Vec<Class<2>>,
}

/// Takes a subset of a class, and the segment for each of that class's rows.
type SubsetSink<'a, 's> = &'s mut dyn FnMut(Subset<'a>, &'a [u32]) -> ControlFlow<()>;

impl Layered {
    pub(super) fn new(
        segments: &[Segment],
        partitioner: &Partitioner<'_, 2>,
        memory_limit: Option<usize>,
    ) -> Result<Self, Error> {
        let (frame, mut sorter) = (Frame::around(segments.as_flattened()), Sorter::default());
        for (row, &[a, b]) in segments.iter().enumerate() {
            // Any line through a segment of no length will do.
            let normal = Hyperplane::through(&[a, b]).map_or([0.0, 1.0], |line| line.rounded().0);
            let (mut chart, key) = frame.key(&normal, &a, 1.0);
            let ends = if std::mem::take(&mut chart.is_reversed) { [b, a] } else { [a, b] };
            sorter.add(row, &ends, &[(chart, key)]);
        }
        let classes = sorter.build(partitioner, size_of_val(segments), memory_limit)?;
        Ok(Self { segments: segments.to_vec(), frame, classes })
    }

    pub(super) fn search<'a>(&'a self, query: &SegmentQuery, sink: SubsetSink<'a, '_>) -> Cost {
        let ([p, q], flat) = (&query.ends, || Hyperplane::new([0.0, 1.0], query.ends[0][1]));
        let line = Hyperplane::through(&query.ends).or_else(|_| flat()).ok();
        let stretch = (!query.is_line).then(|| [self.frame.local(p), self.frame.local(q)]);
        self.cross(line, stretch, &|row| query.meets(&self.segments[row]), sink)
    }

    /// Finds the segments that cross a line, within a stretch between two points of the frame.
    fn cross<'a>(
        &'a self,
        line: Option<Hyperplane<2>>,
        stretch: Option<[Point; 2]>,
        exact: &dyn Fn(usize) -> bool,
        sink: SubsetSink<'a, '_>,
    ) -> Cost {
        let (mut cost, mut flow) = (Cost::default(), ControlFlow::Continue(()));
        for Class { charts, rows, forest } in self.classes.iter().rev() {
            let exact = |row: usize| exact(rows[row] as usize);
            let mut question = Question::new(&exact);
            let mut add = |level: usize, test: Option<Hyperplane<2>>| match test {
                Some(test) => _ = question.below(level, &test),
                None => _ = question.incomplete(),
            };
            add(0, line.clone());
            add(1, line.clone().map(Hyperplane::reversed));
            if let Some([p, q]) = &stretch {
                add(2, charts[0].dual(q));
                add(2, charts[0].dual(p).map(Hyperplane::reversed));
            }
            cost += forest.search(question.or_all_above(), &mut |subset| {
                flow = sink(subset, rows);
                flow
            });
            if flow.is_break() {
                break;
            }
        }
        cost
    }

    /// Corollary 7.4(c): the earliest hit in a sample of the candidates shortens the ray, and a
    /// search with what is left of it gives the next candidates.
    pub(super) fn shoot(&self, ray: &Ray) -> (Option<Hit>, Cost) {
        let (mut earliest, mut cost) = (Earliest { ray, hit: None }, Cost::default());
        let ([x, y], [dx, dy]) = (ray.origin.map(dyadic), ray.direction.map(dyadic));
        let line = Hyperplane::from_exact([-&dy, dx.clone()], dx * y - dy * x).ok();
        let (mut before, sample) = (self.segments.len(), self.segments.len().isqrt().max(1));
        for (row, segment) in self.segments.iter().enumerate().step_by(sample) {
            cost.rows_tested += 1;
            earliest.offer(row, segment);
        }
        loop {
            let limit = Some(earliest.limit()).filter(|limit| limit.is_finite());
            let far = self.frame.along(&ray.origin, &ray.direction, limit);
            let (stretch, mut found) = ([self.frame.local(&ray.origin), far], Vec::new());
            cost += self.cross(line.clone(), Some(stretch), &|_| true, &mut |subset, rows| {
                found.push((subset, rows));
                ControlFlow::Continue(())
            });
            let total: usize = found.iter().map(|(subset, _)| subset.size()).sum();
            // Candidates that all tie do not get fewer.
            let is_last = total <= 4 * sample || total > before - before / 8;
            let (stride, mut place) = (if is_last { 1 } else { total / sample }, 0);
            for (subset, rows) in found {
                while let Some(row) = subset.row(place).map(|row| rows[row] as usize) {
                    cost.rows_tested += 1;
                    earliest.offer(row, &self.segments[row]);
                    place += stride;
                }
                place -= subset.size();
            }
            if is_last {
                return (earliest.hit, cost);
            }
            before = total;
        }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.segments) + self.classes.iter().map(Class::bytes).sum::<usize>()
    }
}
