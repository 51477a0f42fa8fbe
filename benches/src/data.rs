//! Point sets, generated or read, and the indexes over them. Nothing is made before a row asks.

use std::cell::OnceCell;
use std::path::Path;

use anyhow::{Context, Result};
use slantwise::PointIndex;

use crate::Bench;
use crate::options::instructions;
use crate::rivals::{Bounds, KdTree, Scan};

/// The size of a generated point set, unless a row says otherwise.
pub const POINTS: usize = 1 << 20;

/// The seed of generated points.
pub const SEED: u64 = 1;

/// `n` points of one of the test kit's [`HARD`](slantwise_testkit::HARD) families.
///
/// # Panics
/// There is no such family.
pub fn family<const D: usize>(name: &str, n: usize) -> Vec<[f64; D]> {
    slantwise_testkit::hard_family(name, n, SEED).unwrap_or_else(|| panic!("no family {name}"))
}

/// The named columns of a CSV file.
pub fn read_columns<const D: usize>(path: &Path, names: [&str; D]) -> Result<Vec<[f64; D]>> {
    let read = || -> Result<_> {
        let mut reader = csv::Reader::from_path(path)?;
        let mut columns = [0; D];
        for (column, name) in columns.iter_mut().zip(names) {
            let position = reader.headers()?.iter().position(|header| header == name);
            *column = position.with_context(|| format!("no column {name}"))?;
        }
        let mut points = Vec::new();
        for record in reader.records() {
            let (record, mut point) = (record?, [0.0; D]);
            for i in 0..D {
                let place = || format!("record {}, column {}", points.len() + 1, names[i]);
                point[i] = record[columns[i]].parse().with_context(place)?;
            }
            points.push(point);
        }
        Ok(points)
    };
    read().with_context(|| format!("cannot read {}", path.display()))
}

enum Origin<const D: usize> {
    Generated(Box<dyn Fn() -> Vec<[f64; D]>>),
    File(&'static str, [&'static str; D]),
}

/// A point set that rows can share.
pub struct Source<const D: usize> {
    origin: Origin<D>,
    loaded: OnceCell<DataSet<D>>,
}

impl<const D: usize> std::fmt::Debug for Source<D> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Source").finish_non_exhaustive()
    }
}

impl<const D: usize> Source<D> {
    /// Whatever a function makes.
    pub fn generated(make: impl Fn() -> Vec<[f64; D]> + 'static) -> Self {
        Self { origin: Origin::Generated(Box::new(make)), loaded: OnceCell::new() }
    }

    /// [`POINTS`] points of a [`family`].
    pub fn family(name: &'static str) -> Self {
        Self::generated(move || family(name, POINTS))
    }

    /// Columns of a CSV file in the data folder.
    pub fn file(file: &'static str, columns: [&'static str; D]) -> Self {
        Self { origin: Origin::File(file, columns), loaded: OnceCell::new() }
    }

    /// The data for the row of this name, or `None` if the row is not wanted or lacks its file.
    /// This stands in for [`Bench::wants`].
    pub fn open(&self, bench: &mut Bench, row: &str) -> Result<Option<&DataSet<D>>> {
        if !bench.wants(row) {
            return Ok(None);
        }
        if let Some(data) = self.loaded.get() {
            return Ok(Some(data));
        }
        let points = match &self.origin {
            Origin::Generated(make) => make(),
            Origin::File(file, columns) => match bench.file(row, file) {
                Some(path) => read_columns(&path, *columns)?,
                None => return Ok(None),
            },
        };
        Ok(Some(self.loaded.get_or_init(|| DataSet::new(points))))
    }
}

/// Places with 500 people or more, by longitude and latitude.
pub fn cities() -> Source<2> {
    Source::file("cities.csv", ["lon", "lat"])
}

/// An airborne laser scan: a flat slab, far from the origin.
pub fn cloud() -> Source<3> {
    Source::file("cloud.csv", ["x", "y", "z"])
}

/// The first `D` columns, up to 6, of a table of diamonds: unlike units, correlated, many ties.
pub fn table<const D: usize>() -> Source<D> {
    let columns = ["carat", "depth", "price", "x", "y", "z"];
    Source::file("table.csv", std::array::from_fn(|i| columns[i]))
}

/// Points, and each index over them from the time that it is first asked for.
#[derive(Debug)]
pub struct DataSet<const D: usize> {
    /// The points.
    pub points: Vec<[f64; D]>,
    /// Their bounding box.
    pub bounds: Bounds<D>,
    index: OnceCell<PointIndex<D>>,
    kd_tree: OnceCell<KdTree<D>>,
    scan: OnceCell<Scan<D>>,
    #[cfg(feature = "rstar")]
    rstar: OnceCell<crate::rivals::rtree::PointTree<D>>,
}

impl<const D: usize> DataSet<D> {
    /// A data set with no index built yet.
    pub fn new(points: Vec<[f64; D]>) -> Self {
        Self {
            bounds: Bounds::around(&points),
            points,
            index: OnceCell::new(),
            kd_tree: OnceCell::new(),
            scan: OnceCell::new(),
            #[cfg(feature = "rstar")]
            rstar: OnceCell::new(),
        }
    }

    /// Slantwise's index, with default options.
    pub fn index(&self) -> Result<&PointIndex<D>> {
        if let Some(index) = self.index.get() {
            return Ok(index);
        }
        let index = PointIndex::builder().instructions(instructions()).build(&self.points)?;
        Ok(self.index.get_or_init(|| index))
    }

    /// The counted k-d tree.
    pub fn kd_tree(&self) -> &KdTree<D> {
        self.kd_tree.get_or_init(|| KdTree::new(&self.points).with_instructions(instructions()))
    }

    /// The vector scan.
    pub fn scan(&self) -> &Scan<D> {
        self.scan.get_or_init(|| Scan::new(&self.points).with_instructions(instructions()))
    }

    /// rstar's tree.
    #[cfg(feature = "rstar")]
    pub fn rstar(&self) -> &crate::rivals::rtree::PointTree<D> {
        self.rstar.get_or_init(|| crate::rivals::rtree::PointTree::new(&self.points))
    }
}
