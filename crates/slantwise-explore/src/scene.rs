//! The points on two columns, and their statistics over a third.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use slantwise_query::{Index, Options, Points, Prepared, Result};

/// The outcome of a long step. The first thread that needs it does the work, and the others wait.
pub(crate) type Later<T> = OnceLock<std::result::Result<T, String>>;

/// Nothing here is left half changed by a panic.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) struct Scene {
    /// Requests name it, so that none is answered on other columns than it meant.
    pub(crate) id: u64,
    pub(crate) cloud: Arc<Cloud>,
    pub(crate) value: Option<String>,
    pub(crate) prepared: Later<Prepared>,
}

/// Points in the plane. They can be drawn while their index is being built.
pub(crate) struct Cloud {
    pub(crate) axes: [String; 2],
    pub(crate) len: usize,
    /// The least x and y, then the greatest.
    pub(crate) bounds: [f64; 4],
    held: Mutex<Held>,
    /// Taken by the thread that builds the index.
    building: Mutex<()>,
}

#[derive(Clone)]
pub(crate) enum Held {
    Loose(Arc<Points>),
    Indexed(Index),
}

impl Cloud {
    pub(crate) fn new(axes: [String; 2], points: Points) -> Self {
        let all = points.coordinates().as_chunks::<2>().0;
        let first = all.first().map_or([0.0; 4], |&[x, y]| [x, y, x, y]);
        let bounds = all.iter().fold(first, |[left, bottom, right, top], &[x, y]| {
            [left.min(x), bottom.min(y), right.max(x), top.max(y)]
        });
        let (len, held) = (points.len(), Mutex::new(Held::Loose(Arc::new(points))));
        Self { axes, len, bounds, held, building: Mutex::default() }
    }

    pub(crate) fn held(&self) -> Held {
        lock(&self.held).clone()
    }

    /// Builds the index if there is none. It has its own copy of the points, so these are let go.
    pub(crate) fn index(&self, options: &Options) -> Result<Index> {
        let _building = lock(&self.building);
        let index = match self.held() {
            Held::Indexed(index) => index,
            Held::Loose(points) => Index::new(2, points.coordinates(), options)?,
        };
        *lock(&self.held) = Held::Indexed(index.clone());
        Ok(index)
    }
}
