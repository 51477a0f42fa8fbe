//! The optimal planar structure (section 3): layers of greedy `3k`-clusterings of levels.
//!
//! There are two stacks of layers: one for the halfplanes below a line and one, built on the mirror
//! image, for those above.

mod floor;
mod sweep;
mod time;
mod tournament;

use std::ops;

use bytemuck::{Pod, Zeroable, cast_slice};
use floor::Floor;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use slantwise_exact::{Dyadic, Sign};
use slantwise_tree::parallel;
use sweep::{Cluster, peel};
use time::Lines;

use super::{Entry, Query, Span, blocks_worth, entry_bytes, exact};
use crate::error::Result;
use crate::format::BLOCK_SIZE;

/// The layers for the halfplanes below a line; those for the others are the next section.
const LAYERS: usize = 1;
const CLUSTERS: usize = 3;
const KEYS: usize = 4;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Layer {
    /// The level.
    k: u64,
    first_key: u64,
    clusters: Span,
}

/// A cluster's entries are in four groups: shared with the cluster before alone, with both
/// neighbours, with the cluster after alone, and with neither.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Groups {
    start: u64,
    sizes: [u16; 4],
}

impl Groups {
    fn items(self) -> [ops::Range<usize>; 4] {
        let mut end = self.start;
        self.sizes.map(|size| {
            let span = Span { start: end, length: size.into() };
            end = end.saturating_add(size.into());
            span.items()
        })
    }
}

/// Two points that are equally low where a cluster begins. The first is the lower from then on.
type Key = [[f64; 2]; 2];

/// The keys are a static B-tree: first all of them, then the last of each full block, and so on.
const FAN: usize = BLOCK_SIZE / size_of::<Key>();

pub(super) fn build(entries: &[Entry<2>], seed: u64) -> Vec<Vec<u8>> {
    let sides = parallel::map_indices(2, |side| peel_all(entries, side, seed));
    let (mut bytes, mut clusters, mut keys) = (Vec::new(), Vec::new(), Vec::<Key>::new());
    let mut stacks = [Vec::new(), Vec::new()];
    for ((sorted, layers), stack) in sides.iter().zip(&mut stacks) {
        for (k, layer) in layers {
            let span = Span::new(clusters.len()..clusters.len() + layer.len());
            stack.push(Layer { k: *k as u64, first_key: keys.len() as u64, clusters: span });
            for (at, cluster) in layer.iter().enumerate() {
                let shares = |other: usize, line| {
                    layer.get(other).is_some_and(|other| other.lines.binary_search(line).is_ok())
                };
                let mut groups =
                    Groups { start: (bytes.len() / size_of::<Entry<2>>()) as u64, sizes: [0; 4] };
                for (size, wanted) in groups.sizes.iter_mut().zip([
                    (true, false),
                    (true, true),
                    (false, true),
                    (false, false),
                ]) {
                    let group = cluster.lines.iter().filter(|line| {
                        (shares(at.wrapping_sub(1), line), shares(at + 1, line)) == wanted
                    });
                    entry_bytes(
                        group.inspect(|_| *size += 1).map(|&line| sorted[line as usize]),
                        &mut bytes,
                    );
                }
                clusters.push(groups);
            }
            let key =
                |cluster: &Cluster| cluster.start.lines.map(|line| sorted[line as usize].point);
            let mut tier: Vec<Key> = layer[1..].iter().map(key).collect();
            while !tier.is_empty() {
                keys.extend(&tier);
                tier = tier.into_iter().skip(FAN - 1).step_by(FAN).collect();
            }
        }
    }
    let tables =
        [cast_slice(&stacks[0]), cast_slice(&stacks[1]), cast_slice(&clusters), cast_slice(&keys)];
    [bytes].into_iter().chain(tables.map(<[u8]>::to_vec)).collect()
}

type Peeled = (Vec<Entry<2>>, Vec<(usize, Vec<Cluster>)>);

/// The entries in the order of their lines, and each layer's level and clusters.
fn peel_all(entries: &[Entry<2>], side: usize, seed: u64) -> Peeled {
    // Adding zero makes both zeros alike.
    let line = |entry: &Entry<2>| [entry.point[0] + 0.0, [1.0, -1.0][side] * entry.point[1] + 0.0];
    let mut sorted = entries.to_vec();
    sorted
        .sort_by(|a, b| line(a)[0].total_cmp(&line(b)[0]).then(line(a)[1].total_cmp(&line(b)[1])));
    let points: Vec<[f64; 2]> = sorted.iter().map(line).collect();
    let (mut floor, mut layers) = (Floor::new(Lines(&points)), Vec::new());
    let (beta, mut rng) =
        (blocks_worth(entries.len(), size_of::<Entry<2>>()), ChaCha8Rng::seed_from_u64(seed));
    while floor.len() > 0 {
        let k = rng.random_range(beta..=2 * beta);
        layers.push((k, peel(Lines(&points), &mut floor, k)));
    }
    (sorted, layers)
}

pub(super) fn search(query: &mut Query<'_, 2>) -> Result<()> {
    let (shortcut, (normal, _)) = (query.shortcut, query.halfspace.hyperplane().exact());
    let section = LAYERS + usize::from(normal[1].sign() == Sign::Negative);
    let layers = shortcut.0.run.shortcut.sections.get(section).ok_or_else(|| shortcut.damaged())?;
    for layer in 0..layers.len() / size_of::<Layer>() {
        let layer: &Layer = shortcut.item(section, layer)?;
        let (k, clusters) = (layer.k as usize, layer.clusters.items());
        let relevant = clusters.start + locate(query, layer, &normal)?;
        let groups = shortcut.item::<Groups>(CLUSTERS, relevant)?.items();
        let (mut inside, mut outside) = (0, [0; 4]);
        for (group, outside) in groups.into_iter().zip(&mut outside) {
            let found = query.scan(group.clone())?;
            (inside, *outside) = (inside + found, group.len() - found);
        }
        if inside < k || query.is_over() {
            // Lemma 3.1: there is no other point in the halfplane, here or in a later layer.
            return Ok(());
        }
        walk(query, &mut (clusters.start..relevant).rev(), [0, 3], outside[0] + outside[1], k)?;
        walk(query, &mut (relevant + 1..clusters.end), [2, 3], outside[1] + outside[2], k)?;
    }
    Ok(())
}

/// Goes from cluster to cluster, through the two groups of each that the one before did not hold,
/// until `k` of the lines on this side are outside (Lemma 3.4).
fn walk(
    query: &mut Query<'_, 2>,
    clusters: &mut dyn Iterator<Item = usize>,
    fresh: [usize; 2],
    mut outside: usize,
    k: usize,
) -> Result<()> {
    for cluster in clusters {
        let groups = query.shortcut.item::<Groups>(CLUSTERS, cluster)?.items();
        for group in fresh.map(|group| groups[group].clone()) {
            outside += group.len() - query.scan(group)?;
        }
        if outside >= k {
            break;
        }
    }
    Ok(())
}

/// The number of the layer's keys that the direction has passed.
fn locate(query: &Query<'_, 2>, layer: &Layer, normal: &[Dyadic; 2]) -> Result<usize> {
    let has_passed = |[p, q]: &Key| {
        let along = |i: usize| &normal[i] * (exact(p[i]) - exact(q[i]));
        (along(0) + along(1)).sign() != Sign::Positive
    };
    let (mut tiers, mut span) = (
        Vec::new(),
        Span { start: layer.first_key, length: layer.clusters.length.saturating_sub(1) },
    );
    while span.length > 0 {
        tiers.push(span.items());
        span = Span {
            start: span.start.saturating_add(span.length),
            length: span.length / FAN as u64,
        };
    }
    tiers.iter().rev().try_fold(0, |passed: usize, tier| {
        let start = tier.start + FAN * passed;
        let keys: &[Key] = query.shortcut.slice(KEYS, start..tier.end.min(start + FAN - 1))?;
        Ok(FAN * passed + keys.partition_point(has_passed))
    })
}
