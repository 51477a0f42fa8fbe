//! What the manual shows, and what the first release promised.

mod manual;
mod released;
