//! What the page may ask. Each question is a JSON object; `page/api.js` has the answers' types.

use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::Deserialize;
use serde_json::{Value as Json, json};
use slantwise_query::io::{Cause, Queries, Query, Shape, format_number};
use slantwise_query::{Error, Prepared, Ranges, Summary, Value};

use crate::cells;
use crate::http::{Body, Reply};
use crate::picture::{self, Density, Window};
use crate::scene::{Held, Scene};
use crate::session::{Session, plainly};

/// The time that a typed range may take.
const TIME_LIMIT: Duration = Duration::from_secs(3);
const BYTES: &str = "application/octet-stream";

type Outcome<T = Reply> = Result<T, Reply>;

#[derive(Default, Deserialize)]
#[serde(default)]
struct Asked {
    scene: u64,
    /// A line of a query file.
    range: String,
    window: Option<Window>,
    x: String,
    y: String,
    value: Option<String>,
}

/// `None` if there is no question of this name.
pub(crate) fn answer(session: &Session, name: &str, body: &[u8]) -> Option<Reply> {
    let handle = match name {
        "about" => Request::about,
        "scene" => Request::show,
        "index" => Request::index,
        "picture" => Request::picture,
        "check" => Request::check,
        "measure" => Request::measure,
        "mask" => Request::mask,
        "records" => Request::records,
        "zones" => Request::zones,
        "zone-statistics" => Request::zone_statistics,
        _ => return None,
    };
    let asked =
        serde_json::from_slice(body).map_err(|error| Reply::refusal(400, error.to_string()));
    Some(
        asked
            .and_then(|asked| handle(&Request { session, asked }))
            .unwrap_or_else(|refusal| refusal),
    )
}

impl From<Error> for Reply {
    fn from(error: Error) -> Self {
        Self::refusal(422, plainly(error))
    }
}

fn reply(answer: Json) -> Outcome {
    Ok(Reply::new("application/json", answer.to_string()))
}

fn too_slow() -> Reply {
    let seconds = TIME_LIMIT.as_secs();
    Reply::refusal(
        422,
        format!("This range takes over {seconds} seconds. `summarize` has no such limit."),
    )
}

/// Each range's statistics. They are text, since a sum can be too long for JavaScript's numbers.
fn values(summary: &Summary) -> Vec<Vec<Option<String>>> {
    let text = |value: &Value| match value {
        Value::Integer(value) => Some(value.to_string()),
        Value::Float(value) => Some(format_number(*value)),
        _ => None,
    };
    summary.rows().iter().map(|row| row.values.iter().map(text).collect()).collect()
}

struct Request<'a> {
    session: &'a Session,
    asked: Asked,
}

impl Request<'_> {
    fn scene(&self) -> Outcome<Arc<Scene>> {
        let scene = self.session.scene().filter(|scene| scene.id == self.asked.scene);
        scene.ok_or_else(|| Reply::refusal(409, "Another tab has chosen other columns."))
    }

    fn prepared<'a>(&self, scene: &'a Scene) -> Outcome<&'a Prepared> {
        self.session.prepared(scene).map_err(|message| Reply::refusal(422, message))
    }

    fn window(&self) -> Outcome<Window> {
        self.asked.window.ok_or_else(|| Reply::refusal(400, "The request has no window."))
    }

    /// Words an error about the data.
    fn refuse(&self, error: Error) -> Reply {
        Reply::refusal(422, self.session.explain(error))
    }

    /// The one range of the request, and whether it is [light](cells::is_light).
    fn range(&self, scene: &Scene) -> slantwise_query::Result<(Ranges, bool)> {
        let (queries, axes) =
            (Queries::single("the region", &self.asked.range)?, &scene.cloud.axes);
        let ranges = Ranges::from_queries(&queries, 2, &mut |name| {
            // As in a table, a column that is spelled so comes before one in another letter case.
            let exact = self.session.columns.iter().any(|column| column == name);
            let is_meant = |axis: &String| {
                axis == name || (!exact && axis.to_lowercase() == name.to_lowercase())
            };
            let [x, y] = axes;
            let unknown =
                || Cause::Columns(format!("`{name}` is not shown; the axes are `{x}` and `{y}`"));
            axes.iter().position(is_meant).ok_or_else(|| unknown().into())
        })?;
        Ok((ranges, cells::is_light(&queries.queries[0].shape)))
    }

    /// The range of the request, if the index can answer it in time.
    fn affordable(&self, scene: &Scene) -> Outcome<Ranges> {
        let (ranges, is_light) = self.range(scene)?;
        let tree = self.prepared(scene)?.index().tree::<2>()?;
        let ends =
            is_light || cells::ends_before(Instant::now() + TIME_LIMIT, tree, &ranges.planar()?[0]);
        if ends { Ok(ranges) } else { Err(too_slow()) }
    }

    fn about(&self) -> Outcome {
        let Session { name, columns, first_axes: [x, y], settings, zones, .. } = self.session;
        let name = std::path::Path::new(name).file_name().map(|name| name.to_string_lossy());
        reply(json!({
            "name": name, "columns": columns, "x": x, "y": y, "value": settings.value,
            "has_zones": zones.is_some(),
        }))
    }

    fn show(&self) -> Outcome {
        let Asked { x, y, value, .. } = &self.asked;
        let scene = self.session.show([x.clone(), y.clone()], value.clone());
        let Scene { id, cloud, .. } = &*scene.map_err(|error| self.refuse(error))?;
        let filter = self.session.settings.filter.as_ref().map(|filter| filter.text());
        reply(json!({
            "id": id, "x": x, "y": y, "value": value, "filter": filter, "points": cloud.len,
            "bounds": cloud.bounds,
        }))
    }

    /// Returns when the scene can be measured, with the number of points that count.
    fn index(&self) -> Outcome {
        reply(self.prepared(&*self.scene()?)?.index().len().into())
    }

    fn picture(&self) -> Outcome {
        let density = match self.scene()?.cloud.held() {
            Held::Loose(points) => {
                Density::of_points(self.window()?, points.coordinates().as_chunks().0)
            }
            Held::Indexed(index) => Density::of_tree(self.window()?, index.tree()?),
        };
        Ok(Reply::new(BYTES, density.encode()))
    }

    fn check(&self) -> Outcome {
        self.range(&*self.scene()?)?;
        reply(Json::Null)
    }

    /// With a window, it also tells the cells in it.
    fn measure(&self) -> Outcome {
        let scene = self.scene()?;
        let (prepared, start) = (self.prepared(&scene)?, Instant::now());
        let ranges = self.affordable(&scene)?;
        let values = values(&prepared.summarize(&ranges)?).pop();
        let seconds = start.elapsed().as_secs_f64();
        let (tree, range) = (prepared.index().tree()?, &ranges.planar()?[0]);
        let cells = self.asked.window.map(|window| cells::describe(tree, range, window));
        reply(json!({"values": values, "seconds": seconds, "cells": cells}))
    }

    fn mask(&self) -> Outcome {
        let (ranges, _) = self.range(&*self.scene()?)?;
        let mask = picture::mask(self.window()?, &ranges.planar()?[0], Instant::now() + TIME_LIMIT);
        Ok(Reply::new(BYTES, mask.ok_or_else(too_slow)?))
    }

    fn records(&self) -> Outcome {
        let scene = self.scene()?;
        let file = self.session.records(&scene, &self.affordable(&scene)?);
        let body = Body::File(file.map_err(|error| self.refuse(error))?);
        Ok(Reply { status: 200, media_type: "text/csv; charset=utf-8", body })
    }

    fn zones(&self) -> Outcome {
        /// Serialized in place, since a tree of JSON values would be ten times the size.
        #[derive(serde::Serialize)]
        struct Zone<'a> {
            name: String,
            polygons: &'a [Vec<Vec<[f64; 2]>>],
            expression: Option<&'a str>,
        }
        fn zone(query: &Query) -> Zone<'_> {
            let label = query.label.clone().filter(|label| !label.is_empty());
            let name = label.unwrap_or_else(|| format!("Zone {}", query.number));
            match &query.shape {
                Shape::Polygons(polygons) => Zone { name, polygons, expression: None },
                Shape::Expression(typed) => {
                    Zone { name, polygons: &[], expression: Some(typed.text()) }
                }
                _ => Zone { name, polygons: &[], expression: None },
            }
        }
        let queries = self.session.settings.zones.iter().flat_map(|zones| &zones.queries);
        let text = serde_json::to_vec(&queries.map(zone).collect::<Vec<_>>());
        Ok(Reply::new("application/json", text.unwrap_or_default()))
    }

    fn zone_statistics(&self) -> Outcome {
        let scene = self.scene()?;
        let zones =
            self.session.zones.as_ref().filter(|_| scene.cloud.axes == self.session.first_axes);
        let zones = zones.ok_or_else(|| Reply::refusal(422, "No zones lie in these columns."))?;
        reply(json!(values(&self.prepared(&scene)?.summarize(zones)?)))
    }
}
