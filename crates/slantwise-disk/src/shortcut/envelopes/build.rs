//! Building the lower envelopes of nested random samples, and their conflict lists.

use bytemuck::cast_slice;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use slantwise_tree::parallel;

use super::locate::{Fork, PIECE, partition};
use super::sphere::{Bisector, Direction, Patch};
use super::{Atlas, COPIES, Piece};
use crate::shortcut::{Entry, Span, blocks_worth, entry_bytes};

/// Each sample is this many times the one before.
const GROWTH: usize = 4;

/// The lists of a smaller sample would each hold most of the points.
const SMALLEST_SAMPLE: usize = 8;

/// A face with more corners is cut up, so that its conflict lists stay short.
const MOST_CORNERS: usize = 9;

/// The sections of the envelopes of one or more sets of points.
#[derive(Default)]
pub(crate) struct Builder {
    is_lifted: bool,
    entries: Vec<u8>,
    atlases: Vec<Atlas>,
    forks: Vec<Fork>,
    pieces: Vec<Piece>,
}

/// A sample's point, and the directions of one octant in which it is the lowest of the sample.
type Face = (usize, Patch);

/// An envelope, for building the next from.
struct Envelope {
    atlas: Atlas,
    first_piece: usize,
    lists: Vec<Vec<u32>>,
}

impl Builder {
    pub(crate) fn new(is_lifted: bool) -> Self {
        Self { is_lifted, ..Self::default() }
    }

    pub(crate) fn into_sections(self) -> Vec<Vec<u8>> {
        let tables = [cast_slice(&self.atlases), cast_slice(&self.forks), cast_slice(&self.pieces)];
        [self.entries].into_iter().chain(tables.map(<[u8]>::to_vec)).collect()
    }

    /// Adds the envelopes of some points, and returns their atlases: those of the largest samples
    /// first.
    pub(crate) fn add(&mut self, entries: &[Entry<3>], rng: &mut ChaCha8Rng) -> Span {
        let largest = entries.len() / blocks_worth(entries.len(), size_of::<Entry<3>>());
        let sizes = std::iter::successors(Some(largest), |size| Some(size / GROWTH));
        let sizes: Vec<usize> = sizes.take_while(|&size| size >= SMALLEST_SAMPLE).collect();
        let first = self.atlases.len();
        self.atlases.resize(first + COPIES * sizes.len(), Atlas::default());
        for copy in 0..COPIES {
            let mut order: Vec<usize> = (0..entries.len()).collect();
            order.shuffle(rng);
            // A lifted point is only ever seen from below.
            let octants = 0..if self.is_lifted { 4 } else { 8 };
            let mut faces: Vec<Vec<Face>> =
                octants.map(|octant| vec![(order[0], Patch::octant(octant))]).collect();
            let (mut coarser, mut taken) = (None, 1);
            for (layer, &size) in sizes.iter().enumerate().rev() {
                faces = parallel::map_indices(faces.len(), |octant| {
                    let mut faces = faces[octant].clone();
                    order[taken..size]
                        .iter()
                        .for_each(|&site| self.insert(entries, site, octant, &mut faces));
                    faces
                });
                let envelope = self.envelope(entries, size, &faces, coarser.as_ref(), rng);
                self.atlases[first + COPIES * layer + copy] = envelope.atlas;
                (coarser, taken) = (Some(envelope), size);
            }
        }
        Span::new(first..self.atlases.len())
    }

    fn bisector(&self, entries: &[Entry<3>], first: usize, second: usize) -> Bisector {
        Bisector::new(entries[first].point, entries[second].point, self.is_lifted)
    }

    /// Lowers one octant's envelope by the plane of another point.
    fn insert(&self, entries: &[Entry<3>], site: usize, octant: usize, faces: &mut Vec<Face>) {
        let mut beaten = Vec::new();
        faces.retain_mut(|(other, patch)| {
            let bisector = self.bisector(entries, *other, site);
            if !patch.sides(&bisector)[1] {
                return true;
            }
            beaten.push(*other);
            patch.clip(&bisector).map(|rest| *patch = rest).is_some()
        });
        if !beaten.is_empty() {
            let clip = |patch: Patch, &other| patch.clip(&self.bisector(entries, site, other));
            faces.extend(
                beaten.iter().try_fold(Patch::octant(octant), clip).map(|patch| (site, patch)),
            );
        }
    }

    fn envelope(
        &mut self,
        entries: &[Entry<3>],
        sample: usize,
        faces: &[Vec<Face>],
        coarser: Option<&Envelope>,
        rng: &mut ChaCha8Rng,
    ) -> Envelope {
        let (mut atlas, first_piece) =
            (Atlas { sample: sample as u64, ..Atlas::default() }, self.pieces.len());
        let mut pieces: Vec<Face> = Vec::new();
        for (root, faces) in atlas.roots.iter_mut().zip(faces) {
            let start = pieces.len();
            pieces.extend(cut_up(faces.clone()));
            let fragment = |at: usize| ((first_piece + at) as u32 | PIECE, pieces[at].1.clone());
            *root = partition((start..pieces.len()).map(fragment).collect(), &mut self.forks, rng);
        }
        // What is below a corner of this envelope is below the coarser one there too.
        let all: Vec<u32> = (0..entries.len() as u32).collect();
        let candidates =
            |corner| coarser.map_or(&all, |coarser| &coarser.lists[self.piece_at(coarser, corner)]);
        let lists = parallel::map_indices(pieces.len(), |at| {
            let ((site, patch), mut list) = (&pieces[at], Vec::new());
            for corner in patch.corners() {
                let is_lower = |&&other: &&u32| {
                    self.bisector(entries, other as usize, *site).side(corner).is_lt()
                };
                list.extend(candidates(corner).iter().filter(is_lower));
            }
            list.sort_unstable();
            list.dedup();
            list.shrink_to_fit();
            list
        });
        for ((site, _), list) in pieces.iter().zip(&lists) {
            let start = self.entries.len() / size_of::<Entry<3>>();
            entry_bytes(list.iter().map(|&at: &u32| entries[at as usize]), &mut self.entries);
            self.pieces.push(Piece {
                site: entries[*site].point,
                conflicts: Span::new(start..start + list.len()),
            });
        }
        Envelope { atlas, first_piece, lists }
    }

    fn piece_at(&self, envelope: &Envelope, direction: &Direction) -> usize {
        let mut link = envelope.atlas.roots[direction.octant()];
        while link & PIECE == 0 {
            link = self.forks[link as usize].follow(direction);
        }
        (link & !PIECE) as usize - envelope.first_piece
    }
}

/// Halves the faces that have too many corners, unless they are too small for `f64` to aim at.
fn cut_up(mut faces: Vec<Face>) -> Vec<Face> {
    let mut pieces = Vec::new();
    while let Some((site, patch)) = faces.pop() {
        let corners = patch.0.len();
        match (corners > MOST_CORNERS).then(|| patch.split(&patch.diagonal())) {
            Some([Some(a), Some(b)]) if a.0.len().max(b.0.len()) < corners => {
                faces.extend([(site, a), (site, b)])
            }
            _ => pieces.push((site, patch)),
        }
    }
    pieces
}
