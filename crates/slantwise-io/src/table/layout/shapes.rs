//! The columns of segments, rays, simplices and halfspaces.

use std::ops::Range;

use super::Layout;
use crate::Geometry;
use crate::table::Table;
use crate::table::names::AXES;

impl Table {
    /// What may be wrong with the columns that the rule chose for shapes.
    pub(super) fn doubt(&self, layout: Layout<'_>, chosen: &[usize]) -> Option<String> {
        let (usual, is_flat) = match layout {
            Layout::Points(_) | Layout::PointsLike(_) => return None,
            Layout::Segments => (vertex_names(1..3, 2), true),
            Layout::Simplices(_) => {
                let d = (1..=AXES.len()).find(|d| d * (d + 1) == chosen.len())?;
                (vertex_names(1..d + 2, d), d == 2)
            }
            Layout::InSpace(count) => (vertex_names(1..count + 1, 3), false),
            Layout::Rays(d) => (ray_names(d), d == 2),
            Layout::Halfspaces => {
                let normal = (1..chosen.len()).map(|axis| format!("a{axis}"));
                (normal.chain(["b".to_owned()]).collect(), false)
            }
        };
        let names =
            || chosen.iter().map(|&at| self.columns()[at].name()).collect::<Vec<_>>().join(", ");
        if self.parts.is_some() {
            let has_heights = |geometry: &Geometry| geometry.positions().any(|[.., z]| z != 0.0);
            let any = self.opened.geometries.iter().flatten().any(has_heights);
            return any.then(|| {
                "ignoring the heights of the geometry, which is read in the plane".to_owned()
            });
        }
        if self.by_names(layout).is_none() {
            return self
                .opened
                .named
                .then(|| format!("reading {} as {}", names(), usual.join(", ")));
        }
        let heights = ["z0", "z1", "z2", "z3", "dz"].iter().filter_map(|name| self.named(name));
        let heights: Vec<&str> = heights.map(|at| self.columns()[at].name()).collect();
        (is_flat && !heights.is_empty()).then(|| {
            format!(
                "ignoring the heights {}: only {} are read, in the plane",
                heights.join(", "),
                names()
            )
        })
    }

    /// The columns of shapes, if they have the usual names.
    pub(super) fn by_names(&self, layout: Layout<'_>) -> Option<Vec<usize>> {
        match layout {
            Layout::Points(_) | Layout::PointsLike(_) => None,
            Layout::Segments => self.vertices(2, 2),
            Layout::InSpace(count) => self.vertices(count, 3),
            Layout::Rays(dimension) => self.all_of(ray_names(dimension)),
            Layout::Simplices(dimension) => {
                let mut dimensions =
                    (1..=AXES.len()).rev().filter(|&d| dimension.is_none_or(|given| given == d));
                // A segment's `x1,y1,x2,y2` must not pass for an interval with two columns to spare.
                let spare =
                    |d: usize| d < AXES.len() && self.all_of([format!("{}1", AXES[d])]).is_some();
                dimensions.find_map(|d| self.vertices(d + 1, d).filter(|_| !spare(d)))
            }
            Layout::Halfspaces => {
                let first = usize::from(self.named("a0").is_none());
                let normal: Vec<usize> =
                    (first..).map_while(|axis| self.named(&format!("a{axis}"))).collect();
                let offset = self.named("b").filter(|_| !normal.is_empty())?;
                Some([normal, vec![offset]].concat())
            }
        }
    }

    /// The columns `x1,y1,x2,..` or `x0,y0,x1,..` of so many vertices, unless the table has more.
    fn vertices(&self, count: usize, dimension: usize) -> Option<Vec<usize>> {
        let first = usize::from(self.named("x0").is_none());
        let has_more = self.named(&format!("x{}", first + count)).is_some();
        self.all_of(vertex_names(first..first + count, dimension)).filter(|_| !has_more)
    }
}

pub(super) fn vertex_names(vertices: Range<usize>, dimension: usize) -> Vec<String> {
    vertices
        .flat_map(|vertex| AXES[..dimension].iter().map(move |axis| format!("{axis}{vertex}")))
        .collect()
}

fn ray_names(dimension: usize) -> Vec<String> {
    let axes = || AXES.iter().take(dimension);
    axes().map(|axis| axis.to_string()).chain(axes().map(|axis| format!("d{axis}"))).collect()
}
