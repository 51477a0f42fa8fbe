//! The states that a question needs. They depend on the question alone, so that summaries of
//! different data merge.

use std::sync::Arc;

use super::Question;
use crate::Limits;
use crate::aggregate::{Budget, Finish, Folding, Kind};

pub(super) struct Recipe {
    pub(super) question: Question,
    /// Each column once for each way in which it is read.
    pub(super) inputs: Vec<Wanted>,
    /// The aggregates that keep states. Statistics with one type of state over one column share it.
    pub(super) folds: Vec<Fold>,
    /// For each statistic over a column, its fold, and how to read its result there.
    pub(super) results: Vec<Option<(usize, Arc<Finish>)>>,
    pub(super) limits: Limits,
    pub(super) budget: Arc<Budget>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Wanted {
    pub(super) column: String,
    pub(super) as_keys: bool,
    pub(super) is_required: bool,
}

pub(super) struct Fold {
    pub(super) input: usize,
    pub(super) folding: Folding,
}

impl Recipe {
    pub(super) fn new(question: &Question, limits: Limits) -> Arc<Self> {
        let (mut inputs, mut folds) = (Vec::<Wanted>::new(), Vec::<Fold>::new());
        let results = question.statistics.iter().map(|statistic| {
            let Kind::Over { column, folding } = &statistic.kind else { return None };
            let is_kept = |richer: &&Folding| {
                question.statistics.iter().any(|other| {
                    matches!(&other.kind, Kind::Over { column: own, folding }
                        if own == column && folding.shared == richer.shared)
                })
            };
            let folding = folding.richer.as_deref().filter(is_kept).unwrap_or(folding);
            let Folding { takes_keys: as_keys, is_required, shared, .. } = *folding;
            let wanted = Wanted { column: column.clone(), as_keys, is_required };
            let input = inputs.iter().position(|known| *known == wanted).unwrap_or_else(|| {
                inputs.push(wanted);
                inputs.len() - 1
            });
            let is_same = |fold: &Fold| {
                fold.input == input && shared.is_some() && fold.folding.shared == shared
            };
            let fold = folds.iter().position(is_same).unwrap_or_else(|| {
                folds.push(Fold { input, folding: folding.clone() });
                folds.len() - 1
            });
            folds[fold].folding.is_sum &= folding.is_sum;
            Some((fold, folding.finish.clone()))
        });
        let (results, budget) = (results.collect(), Budget::new(limits.value_bytes));
        Arc::new(Self { question: question.clone(), inputs, folds, results, limits, budget })
    }

    /// The same states, for owners other than ranges, whose number is bounded otherwise.
    pub(super) fn without_limit_on_pairs(&self) -> Arc<Self> {
        Self::new(&self.question, Limits { grouped_rows: usize::MAX, ..self.limits })
    }

    /// Whether it asks only for counts and sums in whole ranges, which every index has at hand.
    pub(super) fn is_plain(&self) -> bool {
        let Question { by, once, .. } = &self.question;
        by.is_none() && !once && self.folds.iter().all(|fold| fold.folding.is_sum)
    }

    pub(super) fn asks(&self, is_wanted: fn(&Kind) -> bool) -> bool {
        self.question.statistics.iter().any(|statistic| is_wanted(&statistic.kind))
    }
}
