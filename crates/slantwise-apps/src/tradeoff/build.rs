//! Sharing a budget among the indexes that an index is made of.

use slantwise_tree::{Tree, parallel};

use super::plan::{Sector, plan};
use super::sectors::Sectors;
use super::{Contents, Extra, Purpose, TradeOffIndex};
use crate::classes::Classes;
use crate::convex::{Build, NearPoints};

/// The size of a class in Corollary 7.8, where `B / log² B = log n` in the plane, is between 2,000
/// and 5,000 for any `n` from 2^16 to 2^32. A smaller class is hardly worth a cutting.
const CLASS: usize = 4096;

/// The middle step of that corollary takes about `log B` times linear space.
const CLASS_FACTOR: usize = 16;

impl<const D: usize> TradeOffIndex<D> {
    pub(super) fn above<E: Send>(
        plain: Tree<D>,
        budget: usize,
        purpose: Purpose,
        build: Build<'_, D, E>,
    ) -> Result<Self, E> {
        let room = budget.saturating_sub(plain.bytes());
        let extra = match purpose {
            _ if room == 0 => Extra::Nothing,
            Purpose::Neighbours => {
                NearPoints::build(&plain, room, build)?.map_or(Extra::Nothing, Extra::Neighbours)
            }
            Purpose::Directions => {
                Sectors::build(&plain, room).map_or(Extra::Nothing, Extra::Sectors)
            }
            Purpose::Simplices => Extra::partition(&plain, room, build)?,
            // Too little for two cuttings, so the outer one is left out.
            Purpose::Bootstrapped if room / CLASS_FACTOR < 8 * plain.bytes() => {
                Extra::partition(&plain, room, build)?
            }
            _ => Extra::cutting(&plain, room, purpose, build)?,
        };
        Ok(Self { plain, extra })
    }
}

impl<const D: usize> Extra<D> {
    /// Corollary 7.7(ii), in at most `room` bytes.
    fn cutting<E: Send>(
        plain: &Tree<D>,
        room: usize,
        purpose: Purpose,
        build: Build<'_, D, E>,
    ) -> Result<Self, E> {
        let factor = if purpose == Purpose::Bootstrapped { CLASS_FACTOR } else { 1 };
        let (atlas, sectors) = plan(plain, room / factor, purpose);
        let table = sectors.len() * size_of::<Option<Box<Contents<D>>>>();
        let Some(mut room) = room.checked_sub(atlas.bytes() + table) else {
            return Ok(Self::Nothing);
        };
        let fill = |Sector { settled, conflicts }| {
            let mut contents = Contents { settled, conflicts: None, rows: Vec::new() };
            let Some(positions) = conflicts else { return Ok(contents) };
            let own: Vec<_> = positions.iter().map(|&at| plain.points()[at as usize]).collect();
            let tree = build(&own)?;
            let budget = factor * tree.bytes();
            contents.conflicts =
                Some(TradeOffIndex::above(tree, budget, Purpose::Simplices, build)?);
            if purpose == Purpose::Incidences {
                contents.rows = positions.iter().map(|&at| plain.rows()[at as usize]).collect();
            }
            Ok(contents)
        };
        let mut cells = Vec::with_capacity(sectors.len());
        for contents in parallel::map(sectors, |sector| sector.map(fill).transpose()) {
            // The plan only estimates the size of a tree.
            let contents = contents?.filter(|contents| contents.bytes() <= room);
            room -= contents.as_ref().map_or(0, Contents::bytes);
            cells.push(contents.map(Box::new));
        }
        Ok(Self::Cutting(atlas, cells))
    }

    /// Corollary 7.7(i), in at most `room` bytes. With `m` times the plain tree's memory there are
    /// about `m` classes, so that a plain search in one costs as much as all the cuttings do.
    fn partition<E: Send>(plain: &Tree<D>, room: usize, build: Build<'_, D, E>) -> Result<Self, E> {
        let factor = room / plain.bytes().max(1);
        let classes = Classes::of(plain, (plain.len() / factor.max(1)).max(CLASS));
        let spans = classes.positions().to_vec();
        let own = classes.bytes() + spans.len() * size_of::<TradeOffIndex<D>>();
        if factor < 2 || spans.is_empty() {
            return Ok(Self::Nothing);
        }
        let share = room.saturating_sub(own) / plain.len();
        let indexes = parallel::map(spans, |class| {
            let budget = share * class.len();
            TradeOffIndex::build(&plain.points()[class], budget, Purpose::Counting, build)
        });
        let indexes: Vec<_> = indexes.into_iter().collect::<Result<_, E>>()?;
        let fits = own + indexes.iter().map(TradeOffIndex::bytes).sum::<usize>() <= room;
        Ok(if fits { Self::Partition(classes, indexes) } else { Self::Nothing })
    }
}
