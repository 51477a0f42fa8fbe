//! What the interface promises of all its types, through the facade's names alone.

use std::fmt::Debug;
use std::ops::ControlFlow;
use std::sync::Arc;

use slantwise::*;

const fn shared<T: Send + Sync + Debug>() {}
const fn range<T: Range<2> + Clone + Send + Sync + Debug>() {}
const fn error<T: std::error::Error + Clone + PartialEq + Send + Sync + 'static>() {}

macro_rules! each {
    ($check:ident: $($type:ty),* $(,)?) => {
        const _: () = { $($check::<$type>();)* };
    };
}

each!(shared:
    PointIndex<2>, Tree<2>, Weighted<'_, 2, f64>, DynamicIndex<2>, DynamicIndex<2, f64>,
    IndexFile<2>, SegmentIndex, StabbingIndex<2>, InclusionIndex<2>, PolytopeIndex<2>,
    TradeOffIndex<2>, Multilevel<2, 2>, WeightedMultilevel<'_, 2, 2, f64>, SpanningTree, Sample,
    Triangulation, Partition, Hierarchy<2>,
);
each!(shared:
    Builder, PointIndexBuilder<2>, ApplicationOptions, MultilevelOptions, FileOptions,
    FileWriter<2>, SegmentQuery, Ray, Hit, Hyperplane<2>, Formula, Polynomial, Circuit, Dyadic,
);
each!(range:
    Halfspace<2>, Simplex<2>, Polytope<2>, AxisBox<2>, Polygon, Ball<2>, Annulus<2>, Ellipsoid<2>,
    Semialgebraic<2>, &Polygon, Box<Polygon>, Arc<Polygon>,
);
each!(error:
    Error, ExactError, ShapeError, CuttingError, TreeError, PartitionError, MultilevelError,
    PartitionerError, ApplicationError, ConvexError, FileError, Defect,
);

fn grid() -> Vec<[f64; 2]> {
    (0..1200).map(|i| [f64::from(i % 40), f64::from(i / 40)]).collect()
}

#[test]
fn debug_output_does_not_list_the_points() -> Result<(), Error> {
    let (points, builder) = (grid(), Builder::new());
    let halfspaces: Vec<_> = points.iter().map(|&normal| (normal, 1.0)).collect();
    let pairs = points.as_chunks::<2>().0;
    let indexes: [&dyn Debug; 7] = [
        &PointIndex::new(&points)?,
        &PointIndex::builder().build_polytope(&halfspaces)?,
        &PointIndex::builder().build_within(&points, 1 << 18, Purpose::Counting)?,
        &builder.segments(pairs)?,
        &builder.multilevel(pairs)?,
        &builder.stabbing(&points)?,
        &builder.inclusion(&points)?,
    ];
    for text in indexes.map(|index| format!("{index:?}")) {
        assert!(text.len() < 500, "{text}");
    }
    Ok(())
}

#[test]
fn an_error_of_a_tree_is_the_same_from_every_part() {
    let cause = || TreeError::Dimension(9);
    let errors: [Error; 5] = [
        ApplicationError::from(cause()).into(),
        ConvexError::from(cause()).into(),
        FileError::from(cause()).into(),
        MultilevelError::from(cause()).into(),
        PartitionError::from(cause()).into(),
    ];
    assert_eq!(errors.to_vec(), vec![Error::Tree(cause()); 5]);
}

#[test]
fn every_method_checks_the_leaf_size_and_validates_with_one_error_type() -> Result<(), Error> {
    for &method in Method::ALL {
        let builder = || PointIndex::builder().method(method);
        builder().build(&[[0.0, 1.0]])?.validate()?;
        let refusal = builder().leaf_size(0).build(&[[0.0, 1.0]]).unwrap_err();
        assert_eq!(refusal, Error::Tree(TreeError::LeafSize(0)), "{method:?}");
    }
    Ok(())
}

type Visitor<'a> = &'a mut dyn FnMut(usize) -> ControlFlow<usize>;

#[track_caller]
fn assert_visits(report: &[usize], visit: impl Fn(Visitor<'_>) -> ControlFlow<usize>) {
    let mut rows = Vec::new();
    let flow = visit(&mut |row| {
        rows.push(row);
        ControlFlow::Continue(())
    });
    assert!(flow.is_continue() && rows.len() > 1);
    assert_eq!(rows, report);
    assert_eq!(visit(&mut ControlFlow::Break), ControlFlow::Break(report[0]));
}

#[test]
fn every_visit_streams_the_report_and_stops_when_asked() -> Result<(), Error> {
    let triangles: Vec<_> =
        grid().into_iter().flat_map(|[x, y]| [[x, y], [x + 5.0, y], [x, y + 5.0]]).collect();
    let pairs = triangles.as_chunks::<2>().0;
    let (line, point) = (SegmentQuery::line([0.0, 0.0], [1.0, 1.0])?, [10.5, 10.25]);
    let corner = Simplex::new(&[[0.0, 0.0], [30.0, 0.0], [0.0, 30.0]])?;
    for layout in [Layout::Boxes, Layout::Multilevel] {
        let builder = Builder::new().layout(layout);
        let index = builder.segments(pairs)?;
        assert_visits(&index.report(&line), |visitor| index.visit(&line, visitor));
        let index = builder.stabbing(&triangles)?;
        assert_visits(&index.report(&point)?, |visitor| index.visit(&point, visitor).unwrap());
        let index = builder.inclusion(&triangles)?;
        assert_visits(&index.report(&corner), |visitor| index.visit(&corner, visitor));
    }
    let index = Builder::new().multilevel(pairs)?;
    assert_visits(&index.report([&corner, &corner]), |visitor| {
        index.visit([&corner, &corner], visitor)
    });
    Ok(())
}

#[test]
fn every_index_answers_through_one_trait() -> Result<(), Error> {
    fn rows<Q: Sync>(index: &dyn Searchable<Q>, query: Q) -> Result<Vec<usize>, Error> {
        let (mut rows, count, any) =
            (index.try_report(&query)?, index.try_count(&query)?, index.try_any(&query)?);
        let batch = [query];
        assert_eq!((count, any), (rows.len(), !rows.is_empty()));
        assert_eq!(
            (index.try_count_batch(&batch)?, index.try_any_batch(&batch)?),
            (vec![count], vec![any])
        );
        assert_eq!(index.try_report_batch(&batch)?.concat().len(), count);
        rows.sort_unstable();
        Ok(rows)
    }
    let points = [[0.0, 0.0], [4.0, 0.0], [0.0, 4.0], [5.0, 5.0], [9.0, 5.0], [5.0, 9.0]];
    let (builder, corner) = (Builder::new(), Simplex::new(&points[..3])?);
    assert_eq!(rows(&PointIndex::new(&points)?, &corner)?, [0, 1, 2]);
    assert_eq!(rows(&builder.inclusion(&points)?, corner)?, [0]);
    assert_eq!(rows(&builder.stabbing(&points)?, [6.0, 6.0])?, [1]);
    assert!(rows(&builder.stabbing(&points)?, [f64::NAN, 6.0]).is_err());
    let upright = SegmentQuery::segment([1.0, -1.0], [1.0, 9.0])?;
    assert_eq!(rows(&builder.segments(points.as_chunks().0)?, upright)?, [0, 1]);
    Ok(())
}

#[test]
fn an_error_of_the_system_keeps_its_type() {
    let Error::Job(error) = std::io::Error::other("full").into() else { panic!() };
    assert_eq!(
        error.downcast_ref::<std::io::Error>().map(ToString::to_string),
        Some("full".into())
    );
}
