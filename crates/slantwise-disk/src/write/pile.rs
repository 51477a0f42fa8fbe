//! Dividing more records than fit in memory into compact pieces that do.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};

use bytemuck::{cast_slice, cast_slice_mut};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::device;
use super::router::Router;
use crate::engine::Engine;
use crate::error::Result;
use crate::records::Records;
use crate::total::Encoding;
use crate::{Error, FileOptions};

/// The most piles that one pass makes.
const FAN: usize = 64;

/// The most records that are held on their way to or from a pile.
const FRAME: usize = 1 << 15;

/// Records in a scratch file that has no name, as frames that are each written and read whole.
struct Pile {
    file: File,
    bytes: usize,
    records: usize,
}

impl Pile {
    fn new(folder: &Path) -> io::Result<Self> {
        Ok(Self { file: tempfile::tempfile_in(folder)?, bytes: 0, records: 0 })
    }

    fn push(&mut self, records: &Records) -> io::Result<()> {
        let (encoding, weights) = Encoding::encode(records.weights.as_ref());
        let head = [records.len(), encoding as usize];
        let frame = [
            cast_slice(&head),
            cast_slice(&records.coordinates),
            cast_slice(&records.rows),
            &weights[..],
        ]
        .concat();
        device::write(&self.file, self.bytes, &frame)?;
        self.bytes += frame.len();
        self.records += records.len();
        Ok(())
    }

    fn frames(&self, dimension: usize) -> io::Result<impl Iterator<Item = io::Result<Records>>> {
        let (mut file, mut left) = (&self.file, self.records);
        file.rewind()?;
        let mut read = move |left: &mut usize| {
            let mut head = [0usize; 2];
            file.read_exact(cast_slice_mut(&mut head))?;
            let (count, encoding) = (head[0], Encoding::ALL[head[1]]);
            let (mut coordinates, mut rows) = (vec![0.0; count * dimension], vec![0; count]);
            let mut weights = vec![0; count * encoding.width()];
            for bytes in
                [cast_slice_mut(&mut coordinates), cast_slice_mut(&mut rows), &mut weights[..]]
            {
                file.read_exact(bytes)?;
            }
            *left -= count;
            Ok(Records { dimension, coordinates, rows, weights: encoding.decode(&weights) })
        };
        Ok(std::iter::from_fn(move || (left > 0).then(|| read(&mut left))))
    }
}

/// Takes records, and gives them back in pieces that can each be built within the budget.
pub(super) struct Sorter {
    path: PathBuf,
    folder: PathBuf,
    engine: Engine,
    seed: u64,
    /// The most records in a piece.
    capacity: usize,
    held: Records,
    spilled: Option<Pile>,
}

impl Sorter {
    pub(super) fn new(path: &Path, folder: &Path, engine: Engine, options: &FileOptions) -> Self {
        // A build holds each point three times, besides its offsets, nodes, rows and conflict lists.
        // A quarter of the budget is left for what does not grow with the piece, and for the caller.
        let bytes_per_record =
            40 * engine.dimension + 32 + if options.weight.is_some() { 64 } else { 0 };
        let capacity = options.memory.map_or(usize::MAX, |bytes| bytes / 4 * 3 / bytes_per_record);
        let (path, folder, held) =
            (path.to_owned(), folder.to_owned(), Records::new(engine.dimension));
        Self { path, folder, engine, seed: options.seed, capacity, held, spilled: None }
    }

    pub(super) fn len(&self) -> usize {
        self.held.len() + self.spilled.as_ref().map_or(0, |pile| pile.records)
    }

    fn fail(&self) -> impl FnOnce(io::Error) -> Error {
        Error::io(&self.path, "use a scratch file beside the index")
    }

    pub(super) fn push(&mut self, records: &Records) -> Result<()> {
        if self.held.len() + records.len() > self.capacity {
            self.spill().map_err(self.fail())?;
        }
        self.held.extend(records);
        Ok(())
    }

    fn spill(&mut self) -> io::Result<()> {
        let held = std::mem::replace(&mut self.held, Records::new(self.engine.dimension));
        let pile = match &mut self.spilled {
            Some(pile) => pile,
            None => self.spilled.insert(Pile::new(&self.folder)?),
        };
        let step = FRAME.min(self.capacity / 4);
        (0..held.len()).step_by(step).try_for_each(|start| {
            pile.push(&held.pick(&(start..held.len().min(start + step)).collect::<Vec<_>>()))
        })
    }

    /// Passes on every piece. None is empty.
    pub(super) fn for_each_piece(
        mut self,
        take: &mut dyn FnMut(Records) -> Result<()>,
    ) -> Result<()> {
        let mut take = |mut piece: Records| {
            piece.coordinates.shrink_to_fit();
            piece.rows.shrink_to_fit();
            if piece.len() == 0 { Ok(()) } else { take(piece) }
        };
        if self.spilled.is_none() {
            return take(self.held);
        }
        self.spill().map_err(self.fail())?;
        let mut piles: Vec<_> = self.spilled.take().map(|pile| (pile, true)).into_iter().collect();
        while let Some((pile, may_divide)) = piles.pop() {
            if pile.records > self.capacity && may_divide {
                // A part that is nearly the whole, such as many equal points, is cut in any order.
                let parts = self.divide(&pile)?.into_iter().rev();
                piles.extend(
                    parts
                        .map(|part| (part.records < pile.records / 10 * 9, part))
                        .map(|(may, part)| (part, may)),
                );
                continue;
            }
            let mut piece = Records::new(self.engine.dimension);
            for frame in pile.frames(self.engine.dimension).map_err(self.fail())? {
                let frame = frame.map_err(self.fail())?;
                if piece.len() + frame.len() > self.capacity {
                    take(std::mem::replace(&mut piece, Records::new(self.engine.dimension)))?;
                }
                piece.extend(&frame);
            }
            take(piece)?;
        }
        Ok(())
    }

    /// Partitions a sample, and sends each record to the cell that suits it best.
    fn divide(&self, pile: &Pile) -> Result<Vec<Pile>> {
        let parts = pile.records.div_ceil(self.capacity / 4 * 3).min(FAN);
        let sample =
            self.sample(pile, (1024 * parts).min(self.capacity / 2)).map_err(self.fail())?;
        let router = Router::new(self.engine, &sample, parts, self.seed)?;
        drop(sample);
        self.distribute(pile, &router).map_err(self.fail())
    }

    /// About so many points: one at random from each stretch of the pile.
    fn sample(&self, pile: &Pile, size: usize) -> io::Result<Vec<f64>> {
        let (stride, mut rng) = (pile.records.div_ceil(size), ChaCha8Rng::seed_from_u64(self.seed));
        let mut picks =
            (0..).map(|stretch| stretch * stride + rng.random_range(0..stride)).peekable();
        let (mut sample, mut start) = (Vec::new(), 0);
        for frame in pile.frames(self.engine.dimension)? {
            let frame = frame?;
            while let Some(pick) = picks.next_if(|&pick| pick < start + frame.len()) {
                sample.extend_from_slice(frame.point(pick - start));
            }
            start += frame.len();
        }
        Ok(sample)
    }

    fn distribute(&self, pile: &Pile, router: &Router) -> io::Result<Vec<Pile>> {
        let dimension = self.engine.dimension;
        let mut parts =
            (0..router.cells()).map(|_| Pile::new(&self.folder)).collect::<io::Result<Vec<_>>>()?;
        let mut waiting = vec![Records::new(dimension); parts.len()];
        let enough = FRAME.min(self.capacity / 2 / parts.len());
        for frame in pile.frames(dimension)? {
            let frame = frame?;
            let mut places = vec![Vec::new(); parts.len()];
            let cells = slantwise_tree::parallel::map_indices(frame.len(), |at| {
                router.route(frame.point(at))
            });
            cells.iter().enumerate().for_each(|(at, &cell)| places[cell].push(at));
            for ((part, waiting), places) in parts.iter_mut().zip(&mut waiting).zip(&places) {
                waiting.extend(&frame.pick(places));
                if waiting.len() > enough {
                    part.push(&std::mem::replace(waiting, Records::new(dimension)))?;
                }
            }
        }
        parts.iter_mut().zip(&waiting).try_for_each(|(part, waiting)| part.push(waiting))?;
        Ok(parts)
    }
}
