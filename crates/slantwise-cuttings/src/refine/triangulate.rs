//! Cutting by the canonical triangulation of an arrangement of chosen hyperplanes.
//!
//! With random choices this is the construction of Chazelle and Friedman that proves Chan's Lemma 2.3: triangulate the
//! arrangement of a sample of `O(r)` hyperplanes, then triangulate that of a further sample inside each simplex that is still
//! too heavy. A face stops being divided as soon as its own triangulation is light enough.

use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Draft, Fragment, Outline, Stage, chazelle};
use crate::kernel::{Polytope, Simplex};
use crate::{Construction, Error};

/// The first sample has this many hyperplanes for each unit of `r` and each vertex of a simplex.
const OVERSAMPLING: u64 = 2;

/// A face of the arrangement so far.
struct Face {
    node: usize,
    polytope: Polytope,
    /// The weighted hyperplanes that cross its parent.
    candidates: Vec<(u32, u64)>,
    points: Vec<u32>,
    /// The hyperplanes of the first round's sample, or of the net, that may cross it, the next one last.
    sample: Option<Vec<u32>>,
}

/// Where the hyperplanes that divide a face come from.
pub(super) enum Walls {
    Sample(Box<ChaCha8Rng>),
    /// The median hyperplane on the heaviest edge of the face's heaviest simplex.
    Medians,
    /// A sparse net of the simplex that the face lies in.
    Nets,
}

impl Walls {
    pub(super) fn of(construction: Construction) -> Self {
        match construction {
            Construction::Sampled { seed } => Self::Sample(ChaCha8Rng::seed_from_u64(seed).into()),
            Construction::Chazelle => Self::Nets,
            _ => Self::Medians,
        }
    }
}

struct Work<'a> {
    stage: Stage<'a>,
    share: u64,
    /// How many more simplices may be made.
    room: usize,
    walls: &'a mut Walls,
    outline: Outline,
    faces: Vec<Face>,
    leaves: Vec<(usize, Fragment)>,
    /// Why the work stopped, if not for lack of room.
    refusal: Option<Error>,
}

/// A refinement of the draft with no cell heavier than `share`. `None` if it needs more than `most` simplices, counting those without points.
pub(super) fn triangulate(
    stage: Stage,
    draft: Draft,
    share: u64,
    most: usize,
    walls: &mut Walls,
) -> Result<Option<Draft>, Error> {
    let (outline, faces, leaves) = (draft.outline, Vec::new(), Vec::new());
    let mut work = Work { stage, share, room: most, walls, outline, faces, leaves, refusal: None };
    let done = work.run(draft.leaves);
    let Work { outline, leaves, refusal, .. } = work;
    refusal.map_or(Ok(done.map(|()| Draft { outline, leaves })), Err)
}

/// Takes each hyperplane with a probability proportional to its weight, in random order.
fn first_sample(root: &Fragment, share: u64, random: &mut ChaCha8Rng) -> Vec<u32> {
    let rate = (OVERSAMPLING * root.simplex.vertices().len() as u64) as f64 / share.max(1) as f64;
    let arrivals = root.weighted().map(|(id, weight)| (random.random::<f64>() / weight as f64, id));
    let mut sample: Vec<_> = arrivals.filter(|&(time, _)| time < rate).collect();
    sample.sort_by(|a, b| b.0.total_cmp(&a.0));
    sample.into_iter().map(|(_, id)| id).collect()
}

fn draw(weighted: &[(u32, u64)], random: &mut ChaCha8Rng) -> Option<u32> {
    let mut left = random.random_range(0..weighted.iter().map(|&(_, weight)| weight).sum::<u64>());
    weighted.iter().find_map(|&(id, weight)| {
        let found = left < weight;
        left = left.wrapping_sub(weight);
        found.then_some(id)
    })
}

impl Work<'_> {
    fn run(&mut self, roots: Vec<(usize, Fragment)>) -> Option<()> {
        for (node, root) in roots {
            let sample = match self.walls {
                Walls::Sample(random) => Some(first_sample(&root, self.share, random)),
                _ => None,
            };
            self.admit(node, root, sample)?;
        }
        while let Some(face) = self.faces.pop() {
            self.refine(face)?;
        }
        Some(())
    }

    /// Makes a simplex a cell if it is light, and else a face to divide.
    fn admit(&mut self, parent: usize, fragment: Fragment, sample: Option<Vec<u32>>) -> Option<()> {
        if !self.stage.keeps(&fragment.points) {
            self.room = self.room.checked_sub(1)?;
            return Some(());
        }
        let node = self.outline.add(parent, None);
        let cell = if fragment.weight() <= self.share {
            fragment
        } else if let Some(point) = self.stage.collapse(&fragment.points) {
            point
        } else {
            let sample = match self.walls {
                Walls::Nets => {
                    let net = chazelle::sparse_net(self.stage, &fragment, self.share);
                    Some(net.map_err(|refusal| self.refusal = Some(refusal)).ok()?)
                }
                _ => sample,
            };
            let (polytope, candidates) =
                (Polytope::new(&fragment.simplex), fragment.weighted().collect());
            self.faces.push(Face { node, polytope, candidates, points: fragment.points, sample });
            return Some(());
        };
        self.room = self.room.checked_sub(1)?;
        self.leaves.push((node, cell));
        Some(())
    }

    fn refine(&mut self, mut face: Face) -> Option<()> {
        let stage = self.stage;
        let count = face.polytope.vertices().len();
        let mut sides = Vec::new();
        face.candidates.retain(|&(id, _)| {
            let start = sides.len();
            sides.extend(face.polytope.sides(stage.hyperplane(id)));
            let crosses = sides[start..].iter().any(|side| side.is_lt())
                && sides[start..].iter().any(|side| side.is_gt());
            sides.truncate(if crosses { start + count } else { start });
            crosses
        });
        if let Some(sample) = &mut face.sample {
            sample.retain(|id| face.candidates.binary_search_by_key(id, |&(id, _)| id).is_ok());
        }
        let weight = |corners: &Vec<usize>| -> u64 {
            let crosses = |sides: &[std::cmp::Ordering]| {
                corners.iter().any(|&k| sides[k].is_lt())
                    && corners.iter().any(|&k| sides[k].is_gt())
            };
            sides
                .chunks(count)
                .zip(&face.candidates)
                .filter(|(sides, _)| crosses(sides))
                .map(|(_, &(_, weight))| weight)
                .sum()
        };
        let simplices = face.polytope.triangulation(self.room)?;
        let (heaviest, corners) =
            simplices.iter().map(|corners| (weight(corners), corners)).max()?;
        let hyperplane = match (&mut face.sample, &mut *self.walls) {
            _ if heaviest <= self.share => None,
            (Some(sample), _) => sample.pop(),
            (None, Walls::Sample(random)) => draw(&face.candidates, random),
            (None, _) => {
                let fragment = stage.fragment(
                    face.polytope.simplex(corners),
                    face.candidates.iter().copied(),
                    Vec::new(),
                );
                Some(stage.median(&fragment, fragment.edges_by_weight()[0]).hyperplane)
            }
        };
        match hyperplane {
            Some(hyperplane) => self.divide(face, hyperplane),
            None => simplices
                .iter()
                .try_for_each(|corners| self.emit(face.polytope.simplex(corners), &mut face)),
        }
    }

    fn emit(&mut self, simplex: Simplex, face: &mut Face) -> Option<()> {
        let points: Vec<u32> =
            face.points.extract_if(.., |id| simplex.contains(&self.stage.site(*id))).collect();
        let candidates = if self.stage.keeps(&points) { &face.candidates[..] } else { &[] };
        self.admit(
            face.node,
            self.stage.fragment(simplex, candidates.iter().copied(), points),
            None,
        )
    }

    fn divide(&mut self, face: Face, hyperplane: u32) -> Option<()> {
        let wall = self.stage.hyperplane(hyperplane);
        let [below, above] = face.polytope.split(wall).ok()?;
        let [points_above, points_below] = self.stage.distribute(&face.points, wall, usize::MAX);
        for (polytope, points, wall) in
            [(below, points_below, wall.negated()), (above, points_above, wall.clone())]
        {
            if self.stage.keeps(&points) {
                let node = self.outline.add(face.node, Some(Arc::new(wall)));
                self.faces.push(Face {
                    node,
                    polytope,
                    candidates: face.candidates.clone(),
                    points,
                    sample: face.sample.clone(),
                });
            } else {
                self.room = self.room.checked_sub(1)?;
            }
        }
        Some(())
    }
}
