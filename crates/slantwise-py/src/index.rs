//! Points in memory or in a file. This is the code that is compiled for each dimension.

use std::any::Any;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use slantwise::disk::{Sum, Weights};
use slantwise::{
    Ball, Digit, FileOptions, FileWriter, Halfspace, IndexFile, Method, Range, Simplex, Tree,
    Weighted,
};

use crate::answer::{Found, Verb};
use crate::failure::{Failure, Result};
use crate::input::{Options, Table, point};
use crate::ranges::{Kind, Packed};

/// A sum as terms `integer * 2^scale`.
pub(crate) type Terms = Vec<(i128, i32)>;

/// An index of any dimension.
pub(crate) trait Engine: Any + Send + Sync {
    fn find(&self, verb: Verb, range: Packed<'_>, columns: &[String]) -> Result<Found>;

    fn sum(&self, range: Packed<'_>, columns: &[String]) -> Result<Sum>;

    /// The sum before it is rounded.
    fn terms(&self, range: Packed<'_>, columns: &[String]) -> Result<Terms>;

    /// Rows and distances.
    fn nearest(&self, query: &[f64], k: usize) -> Result<Vec<(usize, f64)>>;

    /// The rows in rising order, and their coordinates.
    fn contents(&self) -> Result<(Vec<usize>, Vec<f64>)>;

    /// The coordinates of some rows.
    fn take(&self, rows: &[usize]) -> Result<Vec<f64>>;

    /// A file has its own weights, and ignores these.
    fn save(&self, path: &Path, weights: Option<&Weights>, options: &FileOptions) -> Result<()>;

    fn facts(&self) -> Facts;
}

pub(crate) struct Facts {
    pub(crate) len: usize,
    pub(crate) bytes: usize,
    pub(crate) method: Option<Method>,
    pub(crate) float_sums: bool,
}

pub(crate) enum Index<const D: usize> {
    Memory(Memory<D>),
    File(IndexFile<D>),
}

pub(crate) struct Memory<const D: usize> {
    tree: Arc<Tree<D>>,
    method: Method,
    /// With their scales.
    digits: Vec<(i32, Weighted<'static, D, Digit>)>,
    float_sums: bool,
    /// The position of each row, once `take` has needed it.
    positions: OnceLock<Vec<u32>>,
}

pub(crate) fn build<const D: usize>(
    points: &Table,
    weights: Option<&Weights>,
    options: &Options,
) -> Result<Box<dyn Engine>> {
    let index = options.points::<D>()?.build(points.points::<D>())?;
    let (method, tree) = (index.method(), Arc::new(index.into_tree()));
    let attach = |(scale, digits): (i32, Vec<Digit>)| -> Result<_> {
        Ok((scale, tree.clone().into_weighted(&digits)?))
    };
    let digits = match weights {
        None => Vec::new(),
        Some(Weights::Integers(all)) => {
            vec![attach((0, all.iter().copied().map(Digit).collect()))?]
        }
        Some(Weights::Floats(all)) => Digit::split(all)?.map(attach).collect::<Result<_>>()?,
    };
    let float_sums = matches!(weights, Some(Weights::Floats(_)));
    Ok(Box::new(Index::Memory(Memory {
        tree,
        method,
        digits,
        float_sums,
        positions: OnceLock::new(),
    })))
}

pub(crate) fn open<const D: usize>(path: &Path) -> Result<Box<dyn Engine>> {
    Ok(Box::new(Index::File(IndexFile::<D>::open(path)?)))
}

/// Evaluates `$body` with `$range` unpacked, and `$index` in the dimension that it needs.
macro_rules! with_range {
    ($index:ident, $range:ident, $columns:expr, $body:expr) => {
        match $range.kind {
            Kind::Halfspace => {
                let (normal, offset) = $range.vector_and_number::<D>();
                let $range = Halfspace::new(normal, offset)?;
                $body
            }
            Kind::Ball => {
                let (centre, radius) = $range.vector_and_number::<D>();
                let $range = Ball::new(centre, radius)?;
                $body
            }
            Kind::Simplex => {
                let $range = Simplex::new(&$range.vertices::<D>())?;
                $body
            }
            Kind::Expression => {
                let $range = $range.region::<D>($columns)?;
                $body
            }
            Kind::Wkb | Kind::Wkt => {
                let ($index, $range) = (planar($index)?, $range.polygon()?);
                $body
            }
        }
    };
}

pub(crate) fn planar(index: &dyn Any) -> Result<&Index<2>> {
    index.downcast_ref().ok_or_else(|| Failure::value("this needs points with 2 coordinates"))
}

impl<const D: usize> Index<D> {
    fn memory(&self) -> Result<&Memory<D>> {
        match self {
            Self::Memory(memory) => Ok(memory),
            Self::File(_) => Err(Failure::value("this needs an index in memory")),
        }
    }

    pub(crate) fn tree(&self) -> Result<&Tree<D>> {
        Ok(&self.memory()?.tree)
    }

    fn find_in(&self, verb: Verb, range: &impl Range<D>) -> Result<Found> {
        Ok(match (self, verb) {
            (Self::Memory(memory), Verb::Count) => memory.tree.count(range).into(),
            (Self::Memory(memory), Verb::Any) => memory.tree.any(range).into(),
            (Self::Memory(memory), Verb::Report) => memory.tree.report(range).into(),
            (Self::File(file), Verb::Count) => file.count(range)?.into(),
            (Self::File(file), Verb::Any) => file.any(range)?.into(),
            (Self::File(file), Verb::Report) => file.report(range)?.into(),
        })
    }

    fn terms_in(&self, range: &impl Range<D>) -> Result<Terms> {
        let digits = self.memory()?.digits.iter();
        Ok(digits.map(|(scale, digits)| (digits.sum(range), *scale)).collect())
    }
}

fn total(terms: &Terms, as_float: bool) -> Sum {
    if !as_float {
        return Sum::Integer(terms.iter().map(|term| term.0).sum());
    }
    let values = terms.iter().map(|&(sum, scale)| Digit::value(sum, scale));
    Sum::Float(values.sum::<slantwise::Dyadic>().to_f64())
}

impl<const D: usize> Engine for Index<D> {
    fn find(&self, verb: Verb, range: Packed<'_>, columns: &[String]) -> Result<Found> {
        let index = self;
        with_range!(index, range, columns, index.find_in(verb, &range))
    }

    fn sum(&self, range: Packed<'_>, columns: &[String]) -> Result<Sum> {
        let index = self;
        with_range!(index, range, columns, {
            Ok(match index {
                Index::Memory(memory) => total(&index.terms_in(&range)?, memory.float_sums),
                Index::File(file) => file.sum(&range)?,
            })
        })
    }

    fn terms(&self, range: Packed<'_>, columns: &[String]) -> Result<Terms> {
        let index = self;
        with_range!(index, range, columns, index.terms_in(&range))
    }

    fn nearest(&self, query: &[f64], k: usize) -> Result<Vec<(usize, f64)>> {
        let query = point(query, 0);
        if let Self::File(file) = self {
            let found = file.nearest(&query, k)?;
            return Ok(found.iter().map(|near| (near.row, near.distance)).collect());
        }
        let found = slantwise_apps::convex::nearest(self.tree()?, &query, k)?;
        Ok(found.iter().map(|near| (near.row, near.distance)).collect())
    }

    fn contents(&self) -> Result<(Vec<usize>, Vec<f64>)> {
        if let Self::File(file) = self {
            let contents = file.contents()?;
            return Ok((contents.rows, contents.points.into_flattened()));
        }
        let tree = self.tree()?;
        let mut points = vec![[0.0; D]; tree.len()];
        tree.rows().iter().zip(tree.points()).for_each(|(&row, &at)| points[row as usize] = at);
        Ok(((0..tree.len()).collect(), points.into_flattened()))
    }

    fn take(&self, rows: &[usize]) -> Result<Vec<f64>> {
        let Memory { tree, positions, .. } = self.memory()?;
        let positions = positions.get_or_init(|| {
            let mut positions = vec![0; tree.len()];
            tree.rows().iter().zip(0..).for_each(|(&row, at)| positions[row as usize] = at);
            positions
        });
        Ok(rows.iter().flat_map(|&row| tree.points()[positions[row] as usize]).collect())
    }

    fn save(&self, path: &Path, weights: Option<&Weights>, options: &FileOptions) -> Result<()> {
        match self {
            Self::Memory(memory) => IndexFile::save(path, &memory.tree, weights, options)?,
            Self::File(file) => copy(file, path, options)?,
        };
        Ok(())
    }

    fn facts(&self) -> Facts {
        match self {
            Self::Memory(Memory { tree, method, digits, float_sums, .. }) => Facts {
                len: tree.len(),
                bytes: tree.bytes() + digits.iter().map(|all| all.1.bytes()).sum::<usize>(),
                method: Some(*method),
                float_sums: *float_sums,
            },
            Self::File(file) => {
                let summary = file.summary();
                Facts {
                    len: file.len(),
                    bytes: summary.bytes as usize,
                    method: None,
                    float_sums: summary.float_weights,
                }
            }
        }
    }
}

/// Writes what a file holds to another, with the same rows.
fn copy<const D: usize>(
    file: &IndexFile<D>,
    path: &Path,
    options: &FileOptions,
) -> Result<IndexFile<D>> {
    let (contents, summary) = (file.contents()?, file.summary());
    let options = options.clone().structure(summary.structure);
    let (mut writer, mut start) = (FileWriter::create(path, &options)?, 0);
    for run in contents.rows.chunk_by(|row, next| row + 1 == *next) {
        let places = start..start + run.len();
        let weights = contents.weights.as_ref().map(|weights| match weights {
            Weights::Integers(all) => Weights::Integers(all[places.clone()].to_vec()),
            Weights::Floats(all) => Weights::Floats(all[places.clone()].to_vec()),
        });
        writer.skip(run[0] - writer.next_row())?;
        writer.push(&contents.points[places], weights.as_ref())?;
        start += run.len();
    }
    writer.skip(summary.next_row - writer.next_row())?;
    Ok(writer.finish()?)
}
