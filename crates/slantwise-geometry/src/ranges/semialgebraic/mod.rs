//! Any Boolean combination of polynomial comparisons.

mod formula;
mod interval;
mod logic;
mod memo;
mod outline;
mod quartic;
mod recognise;
mod session;
mod slots;
mod taylor;

pub use formula::{Comparison, Formula};
use logic::{Truth, decide};
use outline::Span;
use session::{Session, State};
use taylor::{Sort, sketch_len};

use crate::error::{check_dimension, is_finite};
use crate::probe::quadratic::Window;
use crate::probe::{
    Children, FAN_OUT, InstructionSet, Leaf, Leaves, Outline, Probe, Search, Sides, Simd, Verdict,
    bits, classify_one, low_bits,
};
use crate::{Enclosure, Error, Range, Relation};

/// The points that satisfy a [`Formula`]. Every sign is exact, so each comparison alone says
/// whether its boundary belongs.
///
/// An enclosure is classified by Taylor models in its own frame, in time linear in the formula as
/// written; a plane curve of degree up to four is multiplied out first, which is several times as
/// fast. Comparisons that are settled on a node are dropped below it.
///
/// ```
/// use slantwise_geometry::{Comparison, Formula, Polynomial, Range, Semialgebraic};
///
/// let [x, y] = Polynomial::variables();
/// let disc = Formula::compare(x.pow(2) + y.pow(2), Comparison::LessOrEqual, 25.0)?;
/// let corners = Formula::compare(&x * &y, Comparison::Greater, 12.0)?;
/// let range = Semialgebraic::<2>::new(disc & !corners)?;
/// assert!(range.contains(&[3.0, 4.0]) && !range.contains(&[3.5, 3.5]));
/// # Ok::<(), slantwise_geometry::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Semialgebraic<const D: usize> {
    formula: Formula,
}

impl<const D: usize> Semialgebraic<D> {
    /// The range of a formula.
    ///
    /// # Errors
    /// A polynomial uses an axis from `D` on, or the formula is past a limit of [`Formula`].
    pub fn new(formula: Formula) -> Result<Self, Error> {
        check(&formula, D)?;
        Ok(Self { formula })
    }

    fn with_probe<T, const IS_CURVE: bool>(
        &self,
        work: impl FnOnce(FormulaProbe<'_, '_, IS_CURVE>) -> T,
    ) -> T {
        let mut session = Session::new(&self.formula, D);
        let result = work(FormulaProbe { formula: &self.formula, session: &mut session });
        session.finish();
        result
    }
}

fn check(formula: &Formula, dimension: usize) -> Result<(), Error> {
    check_dimension(dimension)?;
    let needed = formula.atoms.iter().map(|atom| atom.circuit.dimension()).max().unwrap_or(0);
    if needed > dimension {
        Err(Error::UnknownAxis { axis: needed - 1, dimension })
    } else if formula.nesting > Formula::MAX_NESTING {
        Err(Error::Limit { what: "levels of nesting", limit: Formula::MAX_NESTING })
    } else if formula.atoms.len() > Formula::MAX_COMPARISONS {
        Err(Error::Limit { what: "comparisons", limit: Formula::MAX_COMPARISONS })
    } else {
        Ok(())
    }
}

fn satisfies(formula: &Formula, point: &[f64]) -> bool {
    let mut ask = |atom: usize, _| Truth::known(formula.atoms[atom].admits(point).into(), 1);
    decide(&formula.tokens, 1, &mut [], &mut ask).holds == 1
}

impl<const D: usize> Range<D> for Semialgebraic<D> {
    fn contains(&self, point: &[f64; D]) -> bool {
        is_finite(point) && satisfies(&self.formula, point)
    }

    fn classify(&self, enclosure: &Enclosure<D>) -> Relation {
        self.with_probe::<_, false>(|probe| classify_one(probe, enclosure))
    }

    fn drive<S: Search<D>>(&self, search: S) -> S::Output {
        // A constant condition of its own, so that no other dimension compiles a second search.
        #[allow(clippy::collapsible_if)]
        if const { D == 2 } {
            if matches!(&self.formula.atoms[..], [only] if only.quartic.is_some()) {
                return self.with_probe::<_, true>(|probe| search.run(probe));
            }
        }
        self.with_probe::<_, false>(|probe| search.run(probe))
    }
}

/// A thin shell: only this is compiled for each dimension and instruction set.
///
/// `IS_CURVE` says that the formula is one comparison of a [`quartic`]. Its model is cheap enough to
/// be made again for a node's leaves, which are then tested together.
struct FormulaProbe<'a, 's, const IS_CURVE: bool> {
    formula: &'a Formula,
    session: &'s mut Session<'a>,
}

impl<const D: usize, const IS_CURVE: bool> Probe<D> for FormulaProbe<'_, '_, IS_CURVE> {
    type State = State;

    const READS_OFFSETS: bool = true;
    const SIFTS: bool = IS_CURVE;

    fn start(&mut self) -> State {
        Session::WHOLE
    }

    fn contains(&self, point: &[f64; D]) -> bool {
        satisfies(self.formula, point)
    }

    #[inline(always)]
    fn classify<S: Simd>(
        &mut self,
        simd: S,
        state: State,
        children: &Children<D>,
        live: u16,
    ) -> Verdict {
        let (instructions, enclosures) = (InstructionSet::of(simd), children.columns());
        if !IS_CURVE {
            return self.session.classify(instructions, state, enclosures, live);
        }
        let sketch = &mut [[0.0; FAN_OUT]; sketch_len(2)];
        let truth = self.session.decide_only_atom(instructions, (enclosures, live), false, sketch);
        let crossed = truth.open() as u16;
        Verdict { inside: truth.holds as u16, crossed, grazed: crossed }
    }

    #[inline(always)]
    fn narrow(&mut self, state: State, lane: usize) -> State {
        self.session.narrow(state, lane)
    }

    fn settle(&mut self, state: &mut State, outline: Outline<'_, D>) -> Relation {
        let (span, points) = match outline {
            Outline::Hull(points) => (Span::Hull, points),
            Outline::Flat(points) => (Span::Flat, points),
            Outline::Sphere(points) => (Span::Sphere, points),
        };
        self.session.settle(state, span, points.as_flattened())
    }

    #[inline(always)]
    fn scan<S: Simd>(&mut self, simd: S, state: State, points: &[[f64; D]]) -> u64 {
        let wanted = low_bits(points.len());
        self.session.scan(InstructionSet::of(simd), state, points.as_flattened(), wanted)
    }

    #[inline(always)]
    fn select<S: Simd>(&mut self, simd: S, mut state: State, leaf: &Leaf<'_, D>) -> u64 {
        let (instructions, (siblings, lane)) = (InstructionSet::of(simd), leaf.place());
        if !self.session.remembers(state, siblings.columns(), lane) {
            state = self.session.recall(instructions, state, siblings.columns(), lane);
        }
        let points = (leaf.points().as_flattened(), leaf.live());
        self.session.select(instructions, state, (&leaf.window(), lane), points)
    }

    #[inline(always)]
    fn sift<S: Simd>(
        &mut self,
        simd: S,
        _: State,
        leaves: &Leaves<'_, D>,
        mut sorted: impl FnMut(usize, Sides),
    ) {
        if !IS_CURVE {
            return bits(leaves.lanes)
                .for_each(|lane| sorted(lane, Sides { negative: 0, positive: 0 }));
        }
        let (sketch, wanted) =
            (&mut [[0.0; FAN_OUT]; sketch_len(2)], (leaves.siblings.columns(), leaves.lanes));
        let whole = self.session.decide_only_atom(InstructionSet::of(simd), wanted, true, sketch);
        let comparison = self.formula.atoms[0].comparison;
        for lane in bits(leaves.lanes) {
            let all = |cases: u64| (cases >> lane & 1).wrapping_neg();
            let truth = match Window::of(leaves, lane) {
                Some(ref window) if all(whole.open()) != 0 => {
                    comparison.judge(Sort { sketch, lane, window, dimension: 2 }.sort(simd, 2))
                }
                _ => Truth { holds: all(whole.holds), fails: all(whole.fails) },
            };
            sorted(lane, Sides { negative: truth.holds, positive: truth.fails });
        }
    }
}
