//! The rivals written here are right, and no weaker than they should be.

mod rivals;
