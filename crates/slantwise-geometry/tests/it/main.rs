//! The ranges against the oracle, alone and in a tree.

mod curved;
