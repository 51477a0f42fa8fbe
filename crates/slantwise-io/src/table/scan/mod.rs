//! Reads a table by columns.

use super::{Batch, Projection, Table};
use crate::{Error, Result, number};

impl Table {
    /// The number of records, exactly or as estimated from the size of the input.
    pub fn expected_records(&self) -> Option<u64> {
        self.opened.rows.expected_records()
    }

    /// Reads the remaining records in batches, and gives each to `work`, on the threads of the
    /// current rayon pool. `consume` gets the results in the order of the file.
    pub fn scan<T: Send, E: From<Error> + Send>(
        mut self,
        projection: &Projection,
        work: &(dyn Fn(&Batch) -> std::result::Result<T, E> + Sync),
        consume: &mut (dyn FnMut(T) -> std::result::Result<(), E> + Send),
    ) -> std::result::Result<(), E> {
        if let Some(column) = projection.columns().find(|&at| at >= self.columns().len()) {
            let error = Error::columns(format!("there is no column {}", column + 1));
            return Err(error.in_file(self.name()).into());
        }
        self.opened.rows.restrict(&|at| projection.columns().any(|used| used == at));
        if projection.geometry && self.parts.is_none() {
            self.read_geometries();
        }
        let mut batch = Batch::default();
        loop {
            batch.reset(projection);
            while batch.len() < 1 << 14 && self.advance()? {
                if let Err(error) = self.append(projection, &mut batch) {
                    batch.drop_unfinished(projection);
                    self.reject(error)?;
                }
            }
            if batch.is_empty() {
                return Ok(());
            }
            consume(work(&batch)?)?;
        }
    }

    fn append(&mut self, projection: &Projection, batch: &mut Batch) -> Result<()> {
        let Self { record, opened, .. } = self;
        let mut read = |at: usize, optional: bool| {
            let column = &mut opened.columns[at];
            if optional && column.is_missing(&record.field(at)) {
                return Ok((f64::NAN, 0));
            }
            let (value, plain) = super::numbers::read_number(record, at, column)?;
            Result::Ok((value, number::residue(value, &plain)))
        };
        for &at in &projection.coordinates {
            batch.coordinates.push(read(at, false)?.0);
        }
        for (&at, numbers) in projection.weights.iter().zip(&mut batch.weights) {
            read(at, false).map(|(value, residue)| numbers.push(value, residue))?;
        }
        for (&at, numbers) in projection.values.iter().zip(&mut batch.values) {
            read(at, true).map(|(value, residue)| numbers.push(value, residue))?;
        }
        for (&at, texts) in projection.texts.iter().zip(&mut batch.texts) {
            texts.push(&record.field(at));
        }
        if projection.geometry && opened.geometries.is_some() {
            batch.geometries.push(record.geometry.clone().unwrap_or_default());
        }
        batch.rows.push(record.row);
        if let Some(line) = record.line() {
            batch.lines.push(line);
        }
        Ok(())
    }
}
