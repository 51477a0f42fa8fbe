//! Picking records from a batch, and joining batches.

use slantwise_io::{Batch, Numbers, Texts};

pub(crate) fn take_numbers(numbers: &Numbers, records: &[u32]) -> Numbers {
    let mut taken = Numbers::default();
    taken.values = records.iter().map(|&at| numbers.values[at as usize]).collect();
    taken.residues =
        records.iter().filter_map(|&at| numbers.residues.get(at as usize).copied()).collect();
    taken
}

/// These records of a batch.
pub(crate) fn take(batch: &Batch, records: &[u32]) -> Batch {
    let (mut taken, width) = (Batch::default(), batch.coordinates.len() / batch.len().max(1));
    taken.coordinates.reserve(width * records.len());
    for &at in records {
        taken.rows.push(batch.rows.get(at as usize));
        taken.coordinates.extend(&batch.coordinates[at as usize * width..][..width]);
    }
    let numbers = |all: &[Numbers]| all.iter().map(|own| take_numbers(own, records)).collect();
    (taken.weights, taken.values) = (numbers(&batch.weights), numbers(&batch.values));
    for texts in &batch.texts {
        let mut kept = Texts::default();
        records.iter().for_each(|&at| kept.push(texts.get(at as usize)));
        taken.texts.push(kept);
    }
    taken
}

/// Appends a batch to those before it, which have the same columns.
pub(crate) fn append(all: &mut Batch, batch: &Batch) {
    batch.rows.iter().for_each(|row| all.rows.push(row));
    all.coordinates.extend(&batch.coordinates);
    for (all, more) in [(&mut all.weights, &batch.weights), (&mut all.values, &batch.values)] {
        all.resize_with(more.len(), Numbers::default);
        for (all, more) in all.iter_mut().zip(more) {
            if !(all.residues.is_empty() && more.residues.is_empty()) {
                all.residues.resize(all.values.len(), 0);
                all.residues.extend(&more.residues);
                all.residues.resize(all.values.len() + more.values.len(), 0);
            }
            all.values.extend(&more.values);
        }
    }
    all.texts.resize_with(batch.texts.len(), Texts::default);
    for (all, more) in all.texts.iter_mut().zip(&batch.texts) {
        more.iter().for_each(|text| all.push(text));
    }
}
