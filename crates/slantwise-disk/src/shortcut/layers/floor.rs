//! The lower envelope of the lines that no layer has taken yet, under deletions, after Overmars and
//! van Leeuwen.
//!
//! In a balanced tree over the lines' numbers, a node's envelope follows that of its second child
//! until one time, and that of its first child from then on. Each node keeps the two lines that
//! meet there, so a deletion takes `O(log³ n)` at worst and far less as a rule.

use super::time::{Lines, Time};

#[derive(Clone, Copy)]
struct Envelope {
    count: u32,
    /// The envelope's line just after the switch, and the one before. They matter only if both
    /// children have lines.
    bridge: [u32; 2],
    switch: Time,
}

pub(super) struct Floor<'a> {
    lines: Lines<'a>,
    /// A heap: the second half are the lines.
    nodes: Vec<Envelope>,
}

impl<'a> Floor<'a> {
    pub(super) fn new(lines: Lines<'a>) -> Self {
        let leaves = lines.0.len().next_power_of_two();
        let mut nodes =
            vec![Envelope { count: 0, bridge: [0; 2], switch: Time::START }; 2 * leaves];
        nodes[leaves..][..lines.0.len()].iter_mut().for_each(|leaf| leaf.count = 1);
        let mut floor = Self { lines, nodes };
        for at in (1..leaves).rev() {
            floor.nodes[at].count = floor.nodes[2 * at].count + floor.nodes[2 * at + 1].count;
            floor.mend(at);
        }
        floor
    }

    pub(super) fn len(&self) -> usize {
        self.nodes[1].count as usize
    }

    pub(super) fn members(&self) -> impl Iterator<Item = u32> {
        let leaves = self.nodes[self.nodes.len() / 2..].iter().zip(0..=u32::MAX);
        leaves.filter(|(leaf, _)| leaf.count > 0).map(|(_, line)| line)
    }

    /// The line of a node's envelope that a search ends at, which says of each switch whether the
    /// time sought is at it or after it.
    #[inline]
    fn search(&self, mut at: usize, mut has_passed: impl FnMut(&Envelope) -> bool) -> u32 {
        let leaves = self.nodes.len() / 2;
        while at < leaves {
            let (first, second) = (self.nodes[2 * at].count > 0, self.nodes[2 * at + 1].count > 0);
            at = 2 * at + usize::from(!first || (second && !has_passed(&self.nodes[at])));
        }
        (at - leaves) as u32
    }

    /// The lowest line just after a time, and a time until which it stays so.
    pub(super) fn lowest(&self, now: Time) -> Option<(u32, Time)> {
        let mut until = Time::NEVER;
        let has_passed = |node: &Envelope| {
            let has_passed = self.lines.has_come(node.switch, now);
            if !has_passed {
                until = self.lines.earlier(until, node.switch);
            }
            has_passed
        };
        let line = (self.len() > 0).then(|| self.search(1, has_passed))?;
        Some((line, until))
    }

    /// Finds the time from which the first child's envelope is the lower.
    fn mend(&mut self, at: usize) {
        if self.nodes[2 * at].count == 0 || self.nodes[2 * at + 1].count == 0 {
            return;
        }
        let lines = self.lines;
        // The line that the second envelope has at a time is beaten by then just if the switch has come.
        // A switch at the very start has always passed, as nothing lies before it.
        let mut found = None;
        let after = self.search(2 * at, |node| {
            if found.is_some() || !node.switch.is_finite() {
                return true;
            }
            let rival = self.search(2 * at + 1, |other| lines.has_come(other.switch, node.switch));
            let order = lines.compare(lines.crossing(node.bridge[0], rival), node.switch);
            // Among concurrent lines, the first tie is the switch itself.
            if order.is_eq() && lines.crossing(node.bridge[1], rival).is_finite() {
                found = Some(node.bridge[0]);
            }
            order.is_gt()
        });
        let after = found.unwrap_or(after);
        let before = self.search(2 * at + 1, |node| {
            !node.switch.is_finite()
                || !lines.has_come(lines.crossing(after, node.bridge[0]), node.switch)
        });
        self.nodes[at].bridge = [after, before];
        self.nodes[at].switch = lines.crossing(after, before);
    }

    pub(super) fn remove(&mut self, line: u32) {
        let mut at = self.nodes.len() / 2 + line as usize;
        self.nodes[at].count = 0;
        while at > 1 {
            at /= 2;
            self.nodes[at].count -= 1;
            if self.nodes[at].bridge.contains(&line) {
                self.mend(at);
            }
        }
    }
}
