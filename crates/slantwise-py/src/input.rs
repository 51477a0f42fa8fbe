//! Arrays and options as they arrive.

use numpy::{PyReadonlyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;
use slantwise::Builder;
use slantwise::disk::Weights;

use crate::failure::{Failure, Result};

pub(crate) type Array<'py> = PyReadonlyArray2<'py, f64>;

/// A copy of an array, which other Python threads cannot change during a search.
pub(crate) struct Table {
    pub(crate) numbers: Vec<f64>,
    pub(crate) width: usize,
    pub(crate) rows: usize,
}

impl Table {
    pub(crate) fn new(array: &Array<'_>) -> Result<Self> {
        let numbers = array.as_slice().ok().filter(|_| array.is_c_contiguous());
        let numbers = numbers.ok_or_else(|| Failure::value("the array is not contiguous"))?;
        Ok(Self { numbers: numbers.to_vec(), rows: array.shape()[0], width: array.shape()[1] })
    }

    pub(crate) fn with_width(array: &Array<'_>, width: usize) -> Result<Self> {
        match array.shape()[1] {
            found if found == width => Self::new(array),
            found => Err(Failure::value(format_args!("a row needs {width} numbers, not {found}"))),
        }
    }

    pub(crate) fn row(&self, row: usize) -> &[f64] {
        &self.numbers[row * self.width..][..self.width]
    }
}

#[derive(FromPyObject)]
pub(crate) enum WeightArray<'py> {
    Signed(PyReadonlyArray1<'py, i64>),
    Unsigned(PyReadonlyArray1<'py, u64>),
    Float(PyReadonlyArray1<'py, f64>),
}

impl WeightArray<'_> {
    pub(crate) fn copy(self) -> Weights {
        match self {
            Self::Signed(all) => {
                Weights::Integers(all.as_array().iter().map(|&weight| weight.into()).collect())
            }
            Self::Unsigned(all) => {
                Weights::Integers(all.as_array().iter().map(|&weight| weight.into()).collect())
            }
            Self::Float(all) => Weights::Floats(all.as_array().to_vec()),
        }
    }
}

/// A method's name and a seed.
#[derive(FromPyObject)]
pub(crate) struct Options(String, u64);

impl Options {
    pub(crate) fn points(&self) -> Result<slantwise_query::Options> {
        let mut options = slantwise_query::Options::with_plan(self.0.parse()?);
        options.seed = self.1;
        Ok(options)
    }

    pub(crate) fn shapes(&self) -> Result<Builder> {
        Ok(Builder::new().method(self.points()?.plan.method()?).seed(self.1))
    }
}
