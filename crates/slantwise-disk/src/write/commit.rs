//! The last step of a write, after which nothing may be reported as a failure.

use std::sync::Arc;

use super::lock::{Draft, Locked};
use crate::Error;
use crate::error::Result;
use crate::read::Snapshot;

/// A new state that is mapped already, so that only publishing it can still fail.
pub(crate) struct Commit {
    pub(crate) snapshot: Arc<Snapshot>,
    step: Step,
}

enum Step {
    /// The state is the file's already. It may not be durable.
    Done(Option<Error>),
    /// The draft has to take the place of the locked file.
    Rename(Draft, Option<Locked>),
}

impl Commit {
    pub(super) fn done(snapshot: Snapshot, flush_failure: Option<Error>) -> Self {
        Self { snapshot: Arc::new(snapshot), step: Step::Done(flush_failure) }
    }

    pub(super) fn renaming(snapshot: Snapshot, draft: Draft, locked: Option<Locked>) -> Self {
        Self { snapshot: Arc::new(snapshot), step: Step::Rename(draft, locked) }
    }

    /// Makes it the state of the file and of `reader`, and returns why it may not be durable, if so.
    /// After an error, both have the file's old state.
    pub(crate) fn publish(self, reader: &mut Arc<Snapshot>) -> Result<Option<Error>> {
        // The reader lets go of the old file first: Windows does not rename over a mapped one.
        *reader = self.snapshot;
        let (mut draft, locked) = match self.step {
            Step::Done(flush_failure) => return Ok(flush_failure),
            Step::Rename(draft, locked) => (draft, locked),
        };
        let path = reader.path.clone();
        if let Err(error) = draft.publish() {
            if let Some(Ok(mut old)) = locked.map(|locked| Snapshot::of_file(&path, &locked.file)) {
                old.location.clone_from(&reader.location);
                *reader = Arc::new(old);
            }
            return Err(Error::io(&path, "write the index")(error));
        }
        Ok(draft.flush_folder().err().map(Error::io(&path, "flush the folder of the index")))
    }
}
