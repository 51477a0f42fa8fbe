//! The lowest or the highest of a few lines, as time goes on: a kinetic tournament.

use super::time::{Lines, Time};

#[derive(Clone, Copy)]
struct Match {
    /// A line and its slot.
    winner: Option<(u32, u32)>,
    /// When this match or one below it is next decided otherwise.
    upset: Time,
}

const EMPTY: Match = Match { winner: None, upset: Time::NEVER };

pub(super) struct Tournament<'a> {
    lines: Lines<'a>,
    wants_lowest: bool,
    /// A heap: the second half are the slots.
    matches: Vec<Match>,
    free: Vec<u32>,
}

impl<'a> Tournament<'a> {
    pub(super) fn new(lines: Lines<'a>, wants_lowest: bool, capacity: usize) -> Self {
        let slots = capacity.next_power_of_two();
        let free = (slots as u32..2 * slots as u32).rev().collect();
        Self { lines, wants_lowest, matches: vec![EMPTY; 2 * slots], free }
    }

    pub(super) fn winner(&self) -> Option<u32> {
        self.matches[1].winner.map(|(line, _)| line)
    }

    pub(super) fn upset(&self) -> Time {
        self.matches[1].upset
    }

    pub(super) fn members(&self) -> impl Iterator<Item = u32> {
        self.matches[self.matches.len() / 2..].iter().filter_map(|slot| Some(slot.winner?.0))
    }

    fn replay(&mut self, at: usize, now: Time) {
        let (left, right) = (self.matches[2 * at], self.matches[2 * at + 1]);
        let upset = self.lines.earlier(left.upset, right.upset);
        self.matches[at] = match (left.winner, right.winner) {
            (Some(a), Some(b)) => {
                let (is_lower, change) = self.lines.race(a.0, b.0, now);
                let winner = Some(if is_lower == self.wants_lowest { a } else { b });
                Match { winner, upset: self.lines.earlier(upset, change) }
            }
            (a, b) => Match { winner: a.or(b), upset },
        };
    }

    /// Moves on to just after a finite time.
    pub(super) fn advance(&mut self, now: Time) {
        self.advance_from(1, now);
    }

    fn advance_from(&mut self, at: usize, now: Time) {
        if self.lines.has_come(self.matches[at].upset, now) {
            self.advance_from(2 * at, now);
            self.advance_from(2 * at + 1, now);
            self.replay(at, now);
        }
    }

    fn set(&mut self, slot: u32, line: Option<u32>, now: Time) {
        self.matches[slot as usize].winner = line.map(|line| (line, slot));
        (1..=slot.ilog2()).for_each(|up| self.replay((slot >> up) as usize, now));
    }

    pub(super) fn insert(&mut self, line: u32, now: Time) {
        let slot = self.free.pop().unwrap_or_else(|| unreachable!("two clusters fit"));
        self.set(slot, Some(line), now);
    }

    pub(super) fn replace_winner(&mut self, line: u32, now: Time) {
        if let Some((_, slot)) = self.matches[1].winner {
            self.set(slot, Some(line), now);
        }
    }

    pub(super) fn retain(&mut self, keep: impl Fn(u32) -> bool, now: Time) {
        let slots = self.matches.len() / 2;
        for slot in slots..2 * slots {
            if self.matches[slot].winner.take_if(|(line, _)| !keep(*line)).is_some() {
                self.free.push(slot as u32);
            }
        }
        (1..slots).rev().for_each(|at| self.replay(at, now));
    }
}
