//! Points with their rows and weights, whatever the dimension.

use crate::Error;
use crate::error::Result;

/// A weight for each of some points.
///
/// An index sums exactly, as integers, until it is given a float. From then on its sums are floats,
/// and an integer above `2^53` is rounded when it is next rebuilt together with floats.
#[derive(Clone, Debug, PartialEq)]
pub enum Weights {
    /// Integers below `2^95` in size.
    Integers(Vec<i128>),
    /// Finite numbers.
    Floats(Vec<f64>),
}

impl From<&[i64]> for Weights {
    fn from(weights: &[i64]) -> Self {
        Self::Integers(weights.iter().map(|&weight| weight.into()).collect())
    }
}

impl From<&[f64]> for Weights {
    fn from(weights: &[f64]) -> Self {
        Self::Floats(weights.to_vec())
    }
}

impl Weights {
    /// Checks that these can be the weights of so many points.
    pub(crate) fn check(&self, expected: usize) -> Result<()> {
        let (found, fault) = match self {
            Self::Integers(all) => {
                let large = all.iter().position(|weight| weight.unsigned_abs() >= 1 << 95);
                (all.len(), large.map(Error::WeightLimit))
            }
            Self::Floats(all) => {
                let row = all.iter().position(|weight| !weight.is_finite());
                (all.len(), row.map(|row| slantwise_tree::Error::InvalidWeight { row }.into()))
            }
        };
        if found != expected {
            return Err(slantwise_tree::Error::WeightCount { expected, found }.into());
        }
        fault.map_or(Ok(()), Err)
    }

    /// The weights at some places.
    pub(crate) fn pick(&self, places: impl Iterator<Item = usize>) -> Self {
        match self {
            Self::Integers(all) => Self::Integers(places.map(|at| all[at]).collect()),
            Self::Floats(all) => Self::Floats(places.map(|at| all[at]).collect()),
        }
    }

    /// Appends others. Integers that meet floats are rounded to floats.
    pub(crate) fn extend(&mut self, others: &Self) {
        match (&mut *self, others) {
            (Self::Integers(all), Self::Integers(more)) => all.extend_from_slice(more),
            (Self::Floats(all), Self::Floats(more)) => all.extend_from_slice(more),
            (Self::Floats(all), Self::Integers(more)) => all.extend(more.iter().map(|&w| w as f64)),
            (Self::Integers(all), Self::Floats(more)) => {
                let rounded = all.iter().map(|&weight| weight as f64);
                *self = Self::Floats(rounded.chain(more.iter().copied()).collect());
            }
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Records {
    pub(crate) dimension: usize,
    pub(crate) coordinates: Vec<f64>,
    pub(crate) rows: Vec<u32>,
    pub(crate) weights: Option<Weights>,
}

impl Records {
    pub(crate) fn new(dimension: usize) -> Self {
        Self { dimension, coordinates: Vec::new(), rows: Vec::new(), weights: None }
    }

    pub(crate) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(crate) fn point(&self, at: usize) -> &[f64] {
        &self.coordinates[at * self.dimension..][..self.dimension]
    }

    pub(crate) fn extend(&mut self, others: &Self) {
        self.coordinates.extend_from_slice(&others.coordinates);
        self.rows.extend_from_slice(&others.rows);
        if let Some(more) = &others.weights {
            self.weights.get_or_insert(Weights::Integers(Vec::new())).extend(more);
        }
    }

    /// The records at some places.
    pub(crate) fn pick(&self, places: &[usize]) -> Self {
        let mut coordinates = Vec::with_capacity(places.len() * self.dimension);
        places.iter().for_each(|&at| coordinates.extend_from_slice(self.point(at)));
        Self {
            dimension: self.dimension,
            coordinates,
            rows: places.iter().map(|&at| self.rows[at]).collect(),
            weights: self.weights.as_ref().map(|weights| weights.pick(places.iter().copied())),
        }
    }
}
