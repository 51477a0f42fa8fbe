//! A formula during one query. Nothing here is generic, so it is compiled once.

use std::cell::Cell;

use smallvec::{SmallVec, smallvec};

use super::formula::{Atom, Formula};
use super::interval::{Boxes, Bracket, Column};
use super::logic::{Token, Truth, decide, residual};
use super::memo::Memo;
use super::outline::{Span, truth_on};
use super::quartic::Shift;
use super::taylor::{Expand, Sketch, Sort};
use crate::Relation;
use crate::probe::quadratic::Window;
use crate::probe::{Columns, FAN_OUT, InstructionSet, Sides, Verdict, bits, low_bits};

/// The latest nodes whose sketches are kept. One more memo serves leaves that have waited longer.
const RECENT: usize = 8;

/// Up to this many points of sixteen are tested one by one rather than as a vector.
const FEW: u32 = 2;

/// Buffers are kept for the thread's next query unless they have more entries than this.
const KEPT: usize = 1 << 14;

#[derive(Default)]
struct Buffers {
    /// The whole formula, then what is left of it in each node.
    tokens: Vec<Token>,
    /// On the children of the node that was classified last.
    notes: Vec<Truth>,
    registers: Vec<Column>,
    memos: [Memo; RECENT + 1],
}

thread_local! {
    static SPARE: Cell<Option<Box<Buffers>>> = const { Cell::new(None) };
}

/// What is left of the formula within a node.
#[derive(Clone, Copy)]
pub(super) struct State {
    /// Its position among the tokens.
    formula: usize,
    /// Where the node's sketches may still be.
    memo: usize,
}

#[derive(Clone, Copy)]
struct Stage {
    /// Whether these are the first enclosures of the query.
    is_first: bool,
    /// Whether the sketch must be filled for the enclosures that stay open.
    draws: bool,
}

impl Atom {
    /// The comparison's truth on the `wanted` enclosures, by the cheapest model that is sharp.
    fn model(
        &self,
        instructions: InstructionSet,
        (enclosures, wanted): (Columns<'_>, u64),
        Stage { is_first, draws }: Stage,
        registers: &mut Vec<Column>,
        sketch: &mut Sketch,
    ) -> Truth {
        let (gates, slots) = (self.circuit.rounded_gates(), &self.slots);
        let quartic = self.quartic.as_deref().filter(|_| enclosures.slack.len() == 2);
        let shifted = quartic.and_then(|quartic| {
            let sketch = draws.then_some(&mut *sketch);
            instructions.run(Shift { quartic, enclosures, wanted, sketch })
        });
        let (mut sides, rough) = match shifted {
            // Intervals know that a square is not negative, which may settle the whole range.
            Some(sides) => (sides, if is_first { wanted } else { 0 }),
            None => {
                instructions.run(Expand { gates, slots, enclosures, wanted, registers, sketch })
            }
        };
        if wanted & rough & !(sides.negative | sides.positive) != 0 {
            let boxes = Boxes::Around(enclosures);
            let more = instructions.run(Bracket { gates, boxes, registers });
            sides.negative |= more.negative;
            sides.positive |= more.positive;
        }
        self.comparison.judge(sides)
    }
}

pub(super) struct Session<'a> {
    atoms: &'a [Atom],
    dimension: usize,
    buffers: Box<Buffers>,
    /// The memo of the latest node with a crossed child.
    latest: usize,
    has_begun: bool,
}

impl<'a> Session<'a> {
    pub(super) const WHOLE: State = State { formula: 0, memo: RECENT };

    pub(super) fn new(formula: &'a Formula, dimension: usize) -> Self {
        let mut buffers = SPARE.try_with(Cell::take).ok().flatten().unwrap_or_default();
        buffers.tokens.clone_from(&formula.tokens);
        buffers.notes.resize(formula.tokens.len(), Truth::default());
        buffers.memos.iter_mut().for_each(Memo::forget);
        Self { atoms: &formula.atoms, dimension, buffers, latest: 0, has_begun: false }
    }

    /// Leaves the buffers to the thread's next query.
    pub(super) fn finish(self) {
        if self.buffers.tokens.capacity() + self.buffers.registers.capacity() <= KEPT {
            let _ = SPARE.try_with(|spare| spare.set(Some(self.buffers)));
        }
    }

    pub(super) fn classify(
        &mut self,
        instructions: InstructionSet,
        state: State,
        enclosures: Columns<'_>,
        live: u16,
    ) -> Verdict {
        let memo = (self.latest + 1) % RECENT;
        let truth = self.expand(instructions, State { memo, ..state }, enclosures, live);
        let crossed = truth.open() as u16 & live;
        if crossed != 0 {
            self.latest = memo;
        }
        // A model of second order cannot tell that a cubic vanishes on a flat, so all are offered.
        Verdict { inside: truth.holds as u16, crossed, grazed: crossed }
    }

    /// The truth of a formula that is one comparison, without the bookkeeping of memos and residues.
    pub(super) fn decide_only_atom(
        &mut self,
        instructions: InstructionSet,
        (enclosures, wanted): (Columns<'_>, u16),
        draws: bool,
        sketch: &mut Sketch,
    ) -> Truth {
        let stage = Stage { is_first: !std::mem::replace(&mut self.has_begun, true), draws };
        let registers = &mut self.buffers.registers;
        self.atoms[0].model(instructions, (enclosures, wanted.into()), stage, registers, sketch)
    }

    /// Decides the formula on enclosures, and fills the state's memo.
    fn expand(
        &mut self,
        instructions: InstructionSet,
        state: State,
        enclosures: Columns<'_>,
        live: u16,
    ) -> Truth {
        let Buffers { tokens, notes, registers, memos } = &mut *self.buffers;
        let is_first = !std::mem::replace(&mut self.has_begun, true);
        let notes = if state.memo == RECENT { &mut [][..] } else { notes };
        let memo = &mut memos[state.memo];
        memo.forget();
        memo.label(enclosures);
        decide(&tokens[state.formula..], live.into(), notes, &mut |atom, wanted| {
            let (sketch, stage) = (memo.blank(self.dimension), Stage { is_first, draws: true });
            let own = &self.atoms[atom];
            let truth = own.model(instructions, (enclosures, wanted), stage, registers, sketch);
            if wanted & truth.open() != 0 {
                memo.keep(atom);
            }
            truth
        })
    }

    #[inline]
    pub(super) fn narrow(&mut self, state: State, lane: usize) -> State {
        let Buffers { tokens, notes, .. } = &mut *self.buffers;
        State { formula: residual(tokens, state.formula, notes, lane), memo: self.latest }
    }

    /// Decides the formula on all that some points span.
    pub(super) fn settle(&mut self, state: &mut State, span: Span, points: &[f64]) -> Relation {
        let tokens = &mut self.buffers.tokens;
        let mut notes: SmallVec<[_; 8]> = smallvec![Truth::default(); tokens[state.formula].len];
        let truth = decide(&tokens[state.formula..], 1, &mut notes, &mut |atom, _| {
            let atom = &self.atoms[atom];
            truth_on(atom, span, points, self.dimension)
                .map_or(Truth::default(), |holds| Truth::known(holds.into(), 1))
        });
        match (truth.holds, truth.fails) {
            (1, _) => Relation::Inside,
            (_, 1) => Relation::Outside,
            _ => {
                state.formula = residual(tokens, state.formula, &notes, 0);
                Relation::Crossed
            }
        }
    }

    #[inline(always)]
    pub(super) fn remembers(&self, state: State, enclosures: Columns<'_>, lane: usize) -> bool {
        self.buffers.memos[state.memo].describes(enclosures, lane)
    }

    /// The state with sketches for a leaf whose own are gone.
    #[cold]
    pub(super) fn recall(
        &mut self,
        instructions: InstructionSet,
        state: State,
        enclosures: Columns<'_>,
        lane: usize,
    ) -> State {
        let state = State { memo: RECENT, ..state };
        if !self.remembers(state, enclosures, lane) {
            self.expand(instructions, state, enclosures, 1 << lane);
        }
        state
    }

    /// The points of a leaf that satisfy the formula. The state must [remember](Self::remembers) it.
    pub(super) fn select(
        &mut self,
        instructions: InstructionSet,
        state: State,
        (window, lane): (&Window<'_>, usize),
        (points, live): (&[f64], u64),
    ) -> u64 {
        let (memo, dimension) = (&self.buffers.memos[state.memo], self.dimension);
        let truth = decide(&self.buffers.tokens[state.formula..], live, &mut [], &mut |atom, _| {
            let Some(sketch) = memo.sketch(atom, dimension) else { return Truth::default() };
            self.atoms[atom].comparison.judge(instructions.run(Sort {
                sketch,
                lane,
                window,
                dimension,
            }))
        });
        match live & truth.open() {
            0 => truth.holds,
            unsure => truth.holds | self.scan(instructions, state, points, unsure),
        }
    }

    /// The `wanted` points that satisfy the formula.
    #[inline(never)]
    pub(super) fn scan(
        &mut self,
        instructions: InstructionSet,
        state: State,
        points: &[f64],
        wanted: u64,
    ) -> u64 {
        let (Buffers { tokens, registers, .. }, dimension) = (&mut *self.buffers, self.dimension);
        let mut ask = |atom: usize, wanted: u64| {
            let atom = &self.atoms[atom];
            let mut sides = Sides { negative: 0, positive: 0 };
            for first in (0..64).step_by(FAN_OUT) {
                if (wanted >> first & low_bits(FAN_OUT)).count_ones() > FEW {
                    let boxes = Boxes::At(&points[first * dimension..], dimension);
                    let gates = atom.circuit.rounded_gates();
                    let found = instructions.run(Bracket { gates, boxes, registers });
                    sides.negative |= found.negative << first;
                    sides.positive |= found.positive << first;
                }
            }
            let truth = atom.comparison.judge(sides);
            let admits = |i: usize| atom.admits(&points[i * dimension..][..dimension]);
            let unsure = bits(wanted & truth.open());
            Truth::known(unsure.fold(truth.holds, |all, i| all | u64::from(admits(i)) << i), wanted)
        };
        decide(&tokens[state.formula..], wanted, &mut [], &mut ask).holds
    }
}
