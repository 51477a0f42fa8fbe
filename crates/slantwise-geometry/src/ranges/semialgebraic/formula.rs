//! Boolean combinations of polynomial comparisons.

use std::array::from_fn;
use std::ops::{BitAnd, BitOr, Not};

use slantwise_exact::{Circuit, Dyadic, Polynomial, Sign};

use super::logic::{Kind, Token, Truth};
use super::quartic::Quartic;
use super::slots::Slots;
use crate::probe::Sides;
use crate::{Error, MAX_DIMENSION};

/// How the left side of a comparison relates to the right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    /// `<`
    Less,
    /// `<=`
    LessOrEqual,
    /// `>`
    Greater,
    /// `>=`
    GreaterOrEqual,
    /// `=`
    Equal,
    /// `!=`
    NotEqual,
}

impl Comparison {
    /// Whether the comparison holds when the left side minus the right has this sign.
    #[inline]
    pub fn admits(self, sign: Sign) -> bool {
        match self {
            Self::Less => sign == Sign::Negative,
            Self::LessOrEqual => sign != Sign::Positive,
            Self::Greater => sign == Sign::Positive,
            Self::GreaterOrEqual => sign != Sign::Negative,
            Self::Equal => sign == Sign::Zero,
            Self::NotEqual => sign != Sign::Zero,
        }
    }

    fn opposite(self) -> Self {
        match self {
            Self::Less => Self::GreaterOrEqual,
            Self::LessOrEqual => Self::Greater,
            Self::Greater => Self::LessOrEqual,
            Self::GreaterOrEqual => Self::Less,
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
        }
    }

    /// Where the comparison surely holds or fails, given where the sign is sure.
    #[inline]
    pub(super) fn judge(self, sides: Sides) -> Truth {
        let pick = |sign, mask| if self.admits(sign) { mask } else { 0 };
        let holds = pick(Sign::Negative, sides.negative) | pick(Sign::Positive, sides.positive);
        Truth { holds, fails: (sides.negative | sides.positive) & !holds }
    }
}

/// One polynomial compared with zero.
#[derive(Clone, Debug)]
pub(super) struct Atom {
    pub(super) circuit: Circuit,
    pub(super) comparison: Comparison,
    pub(super) slots: Slots,
    pub(super) quartic: Option<Box<Quartic>>,
}

impl Atom {
    pub(super) fn admits(&self, point: &[f64]) -> bool {
        self.circuit.sign(point).is_ok_and(|sign| self.comparison.admits(sign))
    }
}

/// Comparisons of polynomials, joined by `&`, `|` and `!`. [`Semialgebraic`](super::Semialgebraic)
/// makes a range of it.
#[derive(Clone, Debug)]
#[must_use]
pub struct Formula {
    /// Negations are pushed into the atoms.
    pub(super) tokens: Vec<Token>,
    /// In the order of their tokens.
    pub(super) atoms: Vec<Atom>,
    pub(super) nesting: usize,
}

impl Formula {
    /// The most levels of alternation between `&` and `|` in a range.
    pub const MAX_NESTING: usize = 256;

    /// The most comparisons in a range.
    pub const MAX_COMPARISONS: usize = 1 << 20;

    /// One comparison. Either side may be a polynomial or a number.
    ///
    /// # Errors
    /// A constant is not finite, or the difference of the sides is past a limit of [`Polynomial`].
    pub fn compare(
        left: impl Into<Polynomial>,
        comparison: Comparison,
        right: impl Into<Polynomial>,
    ) -> Result<Self, Error> {
        let circuit = (left.into() - right.into()).compile().map_err(Error::Polynomial)?;
        let (slots, quartic) = (Slots::new(circuit.rounded_gates()), Quartic::of(&circuit));
        Ok(Self::atom(Atom { circuit, comparison, slots, quartic }))
    }

    fn atom(atom: Atom) -> Self {
        // No enclosure could tell that `(x + 1)^2 = x^2 + 2x + 1` holds everywhere.
        match constant_value(&atom.circuit) {
            Some(value) if atom.comparison.admits(value.sign()) => Self::all([]),
            Some(_) => Self::any([]),
            None => {
                let tokens = vec![Token { kind: Kind::Atom(0), len: 1 }];
                Self { tokens, atoms: vec![atom], nesting: 0 }
            }
        }
    }

    /// True where all parts are; everywhere if there are none.
    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        parts.into_iter().fold(Self::junction(Kind::All), BitAnd::bitand)
    }

    /// True where any part is; nowhere if there are none.
    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        parts.into_iter().fold(Self::junction(Kind::Any), BitOr::bitor)
    }

    fn junction(kind: Kind) -> Self {
        Self { tokens: vec![Token { kind, len: 1 }], atoms: Vec::new(), nesting: 0 }
    }

    fn join(mut self, kind: Kind, other: Self) -> Self {
        // A constant is a junction of nothing: neutral in its own kind, decisive in the other.
        match (self.atoms.is_empty(), other.atoms.is_empty()) {
            (true, _) => return if self.tokens[0].kind == kind { other } else { self },
            (_, true) => return if other.tokens[0].kind == kind { self } else { other },
            _ => {}
        }
        if self.tokens[0].kind != kind {
            self.tokens.insert(0, Token { kind, len: 0 });
            self.nesting += 1;
        }
        let merged = usize::from(other.tokens[0].kind == kind);
        let first = self.atoms.len();
        self.tokens.extend(other.tokens[merged..].iter().map(|&token| match token.kind {
            Kind::Atom(atom) => Token { kind: Kind::Atom(first + atom), ..token },
            _ => token,
        }));
        self.tokens[0].len = self.tokens.len();
        self.atoms.extend(other.atoms);
        self.nesting = self.nesting.max(other.nesting + 1 - merged);
        self
    }

    /// The atoms, if the formula is true just where all of them are.
    pub(super) fn conjuncts(&self) -> Option<&[Atom]> {
        self.tokens.iter().all(|token| token.kind != Kind::Any).then_some(&self.atoms)
    }
}

/// The value of a polynomial that has only one.
fn constant_value(circuit: &Circuit) -> Option<Dyadic> {
    let corners: [[f64; MAX_DIMENSION]; MAX_DIMENSION + 1] =
        from_fn(|at| from_fn(|i| (3 * i + 2 + usize::from(i + 1 == at)) as f64));
    let (a, b) = (circuit.estimate(&corners[0]).ok()?, circuit.estimate(&corners[1]).ok()?);
    if (a.0 - b.0).abs() > 2.0 * (a.1 + b.1) {
        return None;
    }
    circuit.constant_on(corners[..=circuit.dimension()].iter().map(|corner| &corner[..])).ok()?
}

impl BitAnd for Formula {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        self.join(Kind::All, other)
    }
}

impl BitOr for Formula {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        self.join(Kind::Any, other)
    }
}

impl Not for Formula {
    type Output = Self;

    fn not(mut self) -> Self {
        for token in &mut self.tokens {
            token.kind = match token.kind {
                Kind::All => Kind::Any,
                Kind::Any => Kind::All,
                atom => atom,
            };
        }
        self.atoms.iter_mut().for_each(|atom| atom.comparison = atom.comparison.opposite());
        self
    }
}
