//! Three-valued logic on up to 64 cases at once, over formulas in prefix order.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    All,
    Any,
    Atom(usize),
}

/// The head of a subformula. A junction's operands follow it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub(super) kind: Kind,
    /// The tokens of the subformula, this one included.
    pub(super) len: usize,
}

/// One bit a case. A case in neither mask is open.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Truth {
    pub(super) holds: u64,
    pub(super) fails: u64,
}

impl Truth {
    #[inline]
    pub(super) fn open(self) -> u64 {
        !(self.holds | self.fails)
    }

    /// The truth of the `wanted` cases, when all are known.
    #[inline]
    pub(super) fn known(holds: u64, wanted: u64) -> Self {
        Self { holds, fails: wanted & !holds }
    }

    #[inline]
    fn negated_if(self, negate: bool) -> Self {
        if negate { Self { holds: self.fails, fails: self.holds } } else { self }
    }
}

/// The truth of the formula that `tokens` starts with, in the `wanted` cases. `ask` is given an atom
/// and the cases that still depend on it. Each subformula's truth is noted at its position in
/// `notes`, as far as that reaches.
#[inline(always)]
pub(super) fn decide(
    tokens: &[Token],
    wanted: u64,
    notes: &mut [Truth],
    ask: &mut impl FnMut(usize, u64) -> Truth,
) -> Truth {
    let truth = match tokens[0].kind {
        Kind::Atom(atom) => ask(atom, wanted),
        _ => decide_junction(tokens, wanted, notes, ask),
    };
    let truth = Truth { holds: truth.holds & wanted, fails: truth.fails & wanted };
    if let Some(note) = notes.first_mut() {
        *note = truth;
    }
    truth
}

fn decide_junction(
    tokens: &[Token],
    wanted: u64,
    notes: &mut [Truth],
    ask: &mut impl FnMut(usize, u64) -> Truth,
) -> Truth {
    // A disjunction is the negated conjunction of its negated operands.
    let negate = tokens[0].kind == Kind::Any;
    let (mut all, mut at) = (Truth { holds: wanted, fails: 0 }, 1);
    while at < tokens[0].len && all.fails != wanted {
        let notes = notes.get_mut(at..).unwrap_or_default();
        let operand = decide(&tokens[at..], wanted & !all.fails, notes, ask).negated_if(negate);
        all = Truth { holds: all.holds & operand.holds, fails: all.fails | operand.fails };
        at += tokens[at].len;
    }
    all.negated_if(negate)
}

/// The position of what is left of the formula at `start` in a case that [`decide`] left open with
/// these notes. It is appended to `tokens` unless nothing has changed.
#[inline]
pub(super) fn residual(
    tokens: &mut Vec<Token>,
    start: usize,
    notes: &[Truth],
    case: usize,
) -> usize {
    if tokens[start].len == 1 {
        return start;
    }
    let copy = tokens.len();
    copy_open(tokens, start, notes, case);
    if tokens.len() - copy < tokens[start].len {
        return copy;
    }
    tokens.truncate(copy);
    start
}

fn copy_open(tokens: &mut Vec<Token>, start: usize, notes: &[Truth], case: usize) {
    let (head, copy) = (tokens[start], tokens.len());
    tokens.push(head);
    let (mut at, mut operands) = (1, 0);
    while at < head.len {
        if notes[at].open() >> case & 1 == 1 {
            copy_open(tokens, start + at, &notes[at..], case);
            operands += 1;
        }
        at += tokens[start + at].len;
    }
    tokens[copy].len = tokens.len() - copy;
    if operands == 1 {
        tokens.remove(copy);
    }
}
