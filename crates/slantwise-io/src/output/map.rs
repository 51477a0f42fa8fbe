//! A spooled result as a map.

use std::io::{self, Write};

use super::spool::Spool;
use super::types::{float, value};
use super::{Cell, text};
use crate::svg::{Choropleth, Survey};
use crate::{Crs, Geometry};

pub(super) fn write(mut spool: Spool, out: &mut dyn Write) -> io::Result<()> {
    let (mapped, label) = (spool.mapped, spool.label);
    let name = mapped.map(|at| spool.names[at].clone());
    let shown = |cells: &[Cell<'_>]| match value(cells[mapped?]) {
        Cell::Bool(value) => Some(f64::from(u8::from(value))),
        cell => float(cell).filter(|value| !value.is_nan()),
    };
    let mut survey = Survey::default();
    each_figure(&mut spool, &mut |cells, geometry| survey.add(geometry, shown(cells)))?;

    let by_zone = name.as_ref().map(|name| format!("{name} by zone"));
    let title = spool.title.take().or(by_zone).unwrap_or_default();
    let is_degrees =
        spool.spherical_edges || spool.crs.as_ref().and_then(Crs::is_degrees) == Some(true);
    let mut map = Choropleth::new(survey, is_degrees, spool.spherical_edges);
    let first = spool.names.first().cloned().unwrap_or_default();
    each_figure(&mut spool, &mut |cells, geometry| {
        let mut tip = match (label, cells.first()) {
            (Some(at), _) => text::spelled(cells[at]),
            (None, Some(&cell)) => format!("{first} {}", text::spelled(cell)),
            (None, None) => String::new(),
        };
        match mapped.map(|at| text::spelled(cells[at])).as_deref() {
            None => {}
            Some("") => tip += ": no value",
            Some(value) => tip = format!("{tip}: {value}"),
        }
        map.draw(geometry, shown(cells), &tip);
    })?;
    out.write_all(map.render(&title, name.as_deref()).as_bytes())
}

fn each_figure(spool: &mut Spool, visit: &mut dyn FnMut(&[Cell<'_>], &Geometry)) -> io::Result<()> {
    spool.groups()?.try_for_each(|group| {
        group?.each_row(|cells, wkb| {
            if !wkb.is_empty() {
                visit(cells, &Geometry::from_wkb(wkb).map_err(io::Error::other)?);
            }
            Ok(())
        })
    })
}
