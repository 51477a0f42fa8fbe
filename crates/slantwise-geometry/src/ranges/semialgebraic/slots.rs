//! Where a circuit's gates keep their values, so that few places serve many gates.
//!
//! A Taylor model of sixteen enclosures takes over a kilobyte. With a place for each gate, a dense
//! quartic in the plane would already overflow the fastest cache.

use slantwise_exact::Gate;
use smallvec::{SmallVec, smallvec};

/// A slot for each gate. A gate may take the slot of an operand that no later gate reads.
#[derive(Clone, Debug)]
pub(super) struct Slots {
    pub(super) of_gate: Vec<usize>,
    pub(super) count: usize,
}

impl Slots {
    /// Goes backwards: a gate gets its slot at its last use, and frees it where it is computed.
    pub(super) fn new(gates: &[Gate<f64>]) -> Self {
        let mut slots = Self { of_gate: vec![usize::MAX; gates.len()], count: 1 };
        let mut free: SmallVec<[usize; 16]> = smallvec![0];
        for (at, gate) in gates.iter().enumerate().rev() {
            slots.assign(at, &mut free);
            free.push(slots.of_gate[at]);
            match *gate {
                Gate::Variable(_) => {}
                Gate::Sum(_, ref terms) => {
                    terms.iter().for_each(|&(_, operand)| slots.assign(operand, &mut free));
                }
                Gate::Product(a, b) => {
                    [a, b].into_iter().for_each(|at| slots.assign(at, &mut free))
                }
            }
        }
        slots
    }

    fn assign(&mut self, gate: usize, free: &mut SmallVec<[usize; 16]>) {
        if self.of_gate[gate] == usize::MAX {
            self.of_gate[gate] = free.pop().unwrap_or_else(|| {
                self.count += 1;
                self.count - 1
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use slantwise_exact::Polynomial;

    use super::*;

    #[test]
    fn few_slots_hold_every_operand_until_it_is_read() {
        let [x, y] = Polynomial::variables();
        let horner = (1..20).fold(x.clone(), |sum, k| sum * (&x - &y) + &y * f64::from(k));
        let circuit = horner.compile().unwrap();
        let (gates, slots) = (circuit.rounded_gates(), Slots::new(circuit.rounded_gates()));
        assert!(gates.len() > 30 && slots.count <= 4, "{} of {}", slots.count, gates.len());

        let mut held = vec![None; slots.count];
        for (at, gate) in gates.iter().enumerate() {
            let operands = match gate {
                Gate::Variable(_) => Vec::new(),
                Gate::Sum(_, terms) => terms.iter().map(|term| term.1).collect(),
                Gate::Product(a, b) => vec![*a, *b],
            };
            for operand in operands {
                assert_eq!(held[slots.of_gate[operand]], Some(operand), "gate {at}");
            }
            held[slots.of_gate[at]] = Some(at);
        }
    }
}
