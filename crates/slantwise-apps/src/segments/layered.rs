//! Segments in a tree of three levels: one end, the other end, and the dual of the line (Chan,
//! *Optimal Partition Trees*, Corollary 7.4).
//!
//! Segments `ab` and `pq` cross when `a` is left of `pq`, `b` is right of it, `q` is left of `ab`
//! and `p` is right of it, or when all four are the other way round.

use std::ops::ControlFlow;

use slantwise_geometry::Hyperplane;
use slantwise_multilevel::{Cost, Error, Partitioner, Question, Subset};

use super::SegmentQuery;
use super::query::Earliest;
use crate::dual::{Class, Frame, Sorter};
use crate::plane::{Point, Segment, dyadic};
use crate::shooting::shoot_in_rounds;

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

    pub(super) fn shoot(&self, earliest: &mut Earliest<'_>) -> Cost {
        let ray = earliest.ray;
        let ([x, y], [dx, dy]) = (ray.origin.map(dyadic), ray.direction.map(dyadic));
        let line = Hyperplane::from_exact([-&dy, dx.clone()], dx * y - dy * x).ok();
        let offer =
            |earliest: &mut Earliest<'_>, row: usize| earliest.offer(row, &self.segments[row]);
        shoot_in_rounds(earliest, self.segments.len(), offer, |earliest, found| {
            let limit = Some(earliest.limit()).filter(|limit| limit.is_finite());
            let far = self.frame.along(&ray.origin, &ray.direction, limit);
            let stretch = [self.frame.local(&ray.origin), far];
            self.cross(line.clone(), Some(stretch), &|_| true, &mut |subset, rows| {
                found.push((subset, Some(rows)));
                ControlFlow::Continue(())
            })
        })
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.segments) + self.classes.iter().map(Class::bytes).sum::<usize>()
    }
}
