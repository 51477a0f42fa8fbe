//! The greedy `3k`-clustering of the `k`-level (Lemma 3.2), found by walking along the level.

use super::floor::Floor;
use super::time::{Lines, Time};
use super::tournament::Tournament;

/// The lines that are among the `k` lowest at some time from `start` to the next cluster's.
pub(super) struct Cluster {
    pub(super) start: Time,
    /// Ascending.
    pub(super) lines: Vec<u32>,
}

/// Clusters the level of the lines in the floor, and takes every clustered line out of it.
pub(super) fn peel(lines: Lines<'_>, floor: &mut Floor<'_>, k: usize) -> Vec<Cluster> {
    if floor.len() <= 3 * k {
        let all: Vec<u32> = floor.members().collect();
        all.iter().for_each(|&line| floor.remove(line));
        return vec![Cluster { start: Time::START, lines: all }];
    }
    // The k lowest lines; and those above them that are in this cluster or the last. A line that has
    // missed a whole cluster never returns (Corollary 3.3).
    let (mut below, mut above) =
        (Tournament::new(lines, false, k), Tournament::new(lines, true, 6 * k));
    let mut now = Time::START;
    for _ in 0..k {
        let Some((line, _)) = floor.lowest(now) else { break };
        floor.remove(line);
        below.insert(line, now);
    }
    let begin = |start, below: &Tournament<'_>| {
        let mut lines: Vec<u32> = below.members().collect();
        lines.sort_unstable();
        Cluster { start, lines }
    };
    let (mut clusters, mut cluster) = (Vec::new(), begin(now, &below));
    let mut fresh = floor.lowest(now);
    while let Some(highest) = below.winner() {
        let rivals = [fresh.map(|(line, _)| line), above.winner()].into_iter().flatten();
        let lowest = rivals.clone().reduce(|a, b| if lines.race(a, b, now).0 { a } else { b });
        let Some(line) = lowest.filter(|&line| lines.race(line, highest, now).0) else {
            let events = rivals.map(|line| lines.race(line, highest, now).1);
            let events =
                events.chain([below.upset(), above.upset()]).chain(fresh.map(|(_, until)| until));
            now = events.fold(Time::NEVER, |a, b| lines.earlier(a, b));
            if !now.is_finite() {
                break;
            }
            below.advance(now);
            above.advance(now);
            if fresh.is_some_and(|(_, until)| lines.has_come(until, now)) {
                fresh = floor.lowest(now);
            }
            continue;
        };
        // A convex vertex of the level: the line goes below it.
        let is_full = cluster.lines.len() == 3 * k && cluster.lines.binary_search(&line).is_err();
        if is_full {
            clusters.push(std::mem::replace(&mut cluster, begin(now, &below)));
        }
        if let Err(at) = cluster.lines.binary_search(&line) {
            cluster.lines.insert(at, line);
        }
        below.replace_winner(line, now);
        if above.winner() == Some(line) {
            above.replace_winner(highest, now);
        } else {
            above.insert(highest, now);
            floor.remove(line);
            fresh = floor.lowest(now);
        }
        if is_full && let Some(last) = clusters.last() {
            above.retain(|line| last.lines.binary_search(&line).is_ok(), now);
        }
    }
    clusters.push(cluster);
    clusters
}

#[cfg(test)]
mod tests {
    use slantwise_testkit::awkward;

    use super::*;

    #[test]
    fn clusters_hold_the_lowest_lines_and_keep_the_bounds() {
        const K: usize = 4;
        for (name, mut points) in awkward::<2>(150, 1) {
            points.sort_by(|a, b| a.partial_cmp(b).unwrap());
            let lines = Lines(&points);
            let mut floor = Floor::new(lines);
            while floor.len() > 0 {
                let mut left: Vec<u32> = floor.members().collect();
                let clusters = peel(lines, &mut floor, K);
                assert!(clusters.len() <= (left.len() - floor.len()).div_ceil(K), "{name}");
                assert!(clusters.iter().all(|cluster| cluster.lines.len() <= 3 * K), "{name}");
                for &line in &left {
                    let holders = clusters
                        .chunk_by(|a, b| a.lines.contains(&line) == b.lines.contains(&line));
                    let stretches =
                        holders.filter(|stretch| stretch[0].lines.contains(&line)).count();
                    assert_eq!(
                        stretches,
                        usize::from(!floor.members().any(|kept| kept == line)),
                        "{name}"
                    );
                }
                let pairs =
                    left.iter().flat_map(|&a| left.iter().map(move |&b| lines.crossing(a, b)));
                for now in pairs.step_by(199).collect::<Vec<_>>() {
                    left.sort_by(|&a, &b| {
                        (a != b && lines.race(b, a, now).0)
                            .cmp(&(a != b && lines.race(a, b, now).0))
                    });
                    let cluster = clusters
                        .iter()
                        .rfind(|cluster| lines.has_come(cluster.start, now))
                        .unwrap();
                    assert!(left.iter().take(K).all(|line| cluster.lines.contains(line)), "{name}");
                }
            }
        }
    }
}
