//! A table of points as the centres of balls.

use super::axis_of;
use crate::{Error, Layout, Queries, Query, Result, Selection, Shape, Table};

/// Where the radius of each ball comes from.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Radii<'a> {
    /// All have this one.
    All(f64),
    /// Each has its own, in the column of this name.
    Column(&'a str),
}

impl Queries {
    /// Reads a table of points as [`Shape::Ball`]s, for data whose coordinates have these `names`.
    /// `label` and `keep_properties` are as for [`Self::read_with`].
    pub fn balls(
        mut table: Table,
        names: &[String],
        radii: Radii<'_>,
        label: Option<&str>,
        keep_properties: bool,
    ) -> Result<Self> {
        let own_columns = table.columns().len();
        let label = label.map(|name| table.find(name)).transpose()?;
        let (fixed, radius) = match radii {
            Radii::All(radius) => (radius, None),
            Radii::Column(name) => (0.0, Some(table.find(name)?)),
        };
        let centre = choose_centre(&mut table, names, radius, label)?;
        let is_placed = !table.has_geometry() || centre.iter().any(|&at| at >= own_columns);
        let kept = if keep_properties { table.properties() } else { Vec::new() };
        let mut selection = Selection::new(centre.into_iter().chain(radius).collect());
        selection.fields = label.into_iter().chain(kept.iter().copied()).collect();
        let mut reader = table.numbers(selection);
        let (records, table) = (reader.read_all()?, reader.table());
        if records.is_empty() {
            table.context.warn(Error::value("the file holds no ranges"));
        }
        let query = |at: usize| {
            let (centre, own) = records.record(at).split_at(names.len());
            let mut fields = records.fields(at).map(str::to_owned);
            Query {
                number: records.row(at),
                line: records.line(at),
                label: label.and_then(|_| fields.next()),
                fields: fields.collect(),
                shape: Shape::Ball(centre.to_vec(), own.first().copied().unwrap_or(fixed)),
            }
        };
        Ok(Self {
            name: table.name().to_owned(),
            queries: (0..records.len()).map(query).collect(),
            columns: kept.iter().map(|&at| table.columns()[at].clone()).collect(),
            crs: table.crs().filter(|_| is_placed).cloned(),
            spherical_edges: false,
        })
    }
}

/// The coordinates of the centres. Where they go by order, a radius or a label is not among them.
fn choose_centre(
    table: &mut Table,
    names: &[String],
    radius: Option<usize>,
    label: Option<usize>,
) -> Result<Vec<usize>> {
    let layout = Layout::PointsLike(names);
    let name_of = |table: &Table, at: usize| table.columns()[at].name().to_owned();
    let chosen = match table.choose(layout, &[]) {
        Ok(chosen) if radius.is_none_or(|radius| !chosen.contains(&radius)) => chosen,
        first => {
            let is_left = |&at: &usize| {
                table.columns()[at].is_numeric() && Some(at) != radius && Some(at) != label
            };
            let left = table.properties().into_iter().filter(is_left);
            let left: Vec<String> = left.map(|at| name_of(table, at)).collect();
            if left.is_empty() {
                first?;
                let error = Error::columns("there is no numeric column but the radius");
                return Err(error.in_file(table.name()));
            }
            table.choose(layout, &left)?
        }
    };
    let own: Vec<String> = chosen.iter().map(|&at| name_of(table, at)).collect();
    let is_alike = |(own, theirs): (&String, &String)| {
        own.eq_ignore_ascii_case(theirs)
            || axis_of(own).is_some_and(|_| axis_of(own) == axis_of(theirs))
    };
    if !own.iter().zip(names).all(is_alike) {
        let (own, theirs) = (own.join(", "), names.join(", "));
        table.context.warn(Error::value(format!("reading {own} as the data's {theirs}")));
    }
    Ok(chosen)
}
