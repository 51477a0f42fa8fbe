//! The commands, a module for each family.

mod common;
mod completions;
mod convex;
mod explore;
mod files;
mod inspect;
mod plot;
mod ranges;
mod shapes;

use clap::Subcommand;

use crate::failure::Result;

#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    Count(ranges::Count),
    Sum(ranges::Sum),
    Report(ranges::Report),
    Any(ranges::Any),
    Summarize(ranges::Summarize),
    Assign(ranges::Assign),
    Explore(explore::Explore),
    Nearest(convex::Nearest),
    Extremes(convex::Extremes),
    Halfspaces(convex::Halfspaces),
    Polytope(convex::Polytope),
    Build(files::Build),
    Insert(files::Insert),
    Remove(files::Remove),
    Verify(files::Verify),
    Segments(shapes::Segments),
    Simplices(shapes::Simplices),
    Triangles(shapes::Triangles),
    SpanningTree(shapes::SpanningTree),
    Triangulate(shapes::Triangulate),
    Inspect(inspect::Inspect),
    Plot(plot::Plot),
    Completions(completions::Completions),
}

impl Command {
    pub(crate) fn run(self) -> Result<()> {
        match self {
            Self::Count(command) => command.run(),
            Self::Sum(command) => command.run(),
            Self::Report(command) => command.run(),
            Self::Any(command) => command.run(),
            Self::Summarize(command) => command.run(),
            Self::Assign(command) => command.run(),
            Self::Explore(command) => command.run(),
            Self::Nearest(command) => command.run(),
            Self::Extremes(command) => command.run(),
            Self::Halfspaces(command) => command.run(),
            Self::Polytope(command) => command.run(),
            Self::Build(command) => command.run(),
            Self::Insert(command) => command.run(),
            Self::Remove(command) => command.run(),
            Self::Verify(command) => command.run(),
            Self::Segments(command) => command.run(),
            Self::Simplices(command) => command.run(),
            Self::Triangles(command) => command.run(),
            Self::SpanningTree(command) => command.run(),
            Self::Triangulate(command) => command.run(),
            Self::Inspect(command) => command.run(),
            Self::Plot(command) => command.run(),
            Self::Completions(command) => command.run(),
        }
    }
}
