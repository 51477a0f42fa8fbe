//! The data, its zones, and the one scene that is in memory.

use std::fs::File;
use std::io::Seek;
use std::sync::{Arc, Mutex};

use slantwise_query::io::{Cause, Figure, Format, Queries, ResultWriter, Table};
use slantwise_query::{Data, Error, Hints, Prepared, Question, Ranges, Result, Source};

use crate::Settings;
use crate::scene::{Cloud, Scene, lock};

type Opener = dyn Fn() -> Result<Data<'static>> + Send + Sync;

pub(crate) struct Session {
    open: Box<Opener>,
    pub(crate) settings: Settings,
    pub(crate) name: String,
    /// The columns that hold numbers.
    pub(crate) columns: Vec<String>,
    /// The columns that are shown at first, which the zones lie in, and how they were asked for.
    pub(crate) first_axes: [String; 2],
    asked_axes: Vec<String>,
    pub(crate) zones: Option<Ranges>,
    scene: Mutex<Option<Arc<Scene>>>,
    /// The number of scenes so far. It is locked while one is read.
    scenes: Mutex<u64>,
}

fn numeric(table: &Table) -> Vec<String> {
    let columns = table.columns().iter().filter(|column| column.is_numeric());
    columns.map(|column| column.name().to_owned()).collect()
}

fn choose(data: Data<'static>, columns: &[String], settings: &Settings) -> Result<Source<'static>> {
    let mentioned = settings.zones.as_ref().map(Queries::mentioned).unwrap_or_default();
    let mut hints = Hints::default();
    (hints.columns, hints.planar, hints.weight) = (columns, true, settings.value.as_deref());
    if columns.is_empty() {
        hints.mentioned = &mentioned;
    }
    let mut source = data.choose(hints)?;
    if source.dimension() != 2 {
        return Err(refusal(format!("the explorer shows 2 columns, not {}", source.dimension())));
    }
    match settings.filter.iter().try_for_each(|filter| source.filter(filter)) {
        Err(Error::Input(error)) => Err(error.in_file("the filter").into()),
        filtered => filtered.map(|()| source),
    }
}

fn refusal(message: String) -> Error {
    Error::Input(Cause::Columns(message).into())
}

impl Session {
    /// Reads the first scene, and starts to index it.
    pub(crate) fn start(open: Box<Opener>, mut settings: Settings) -> Result<Arc<Self>> {
        let data = open()?;
        let (mut asked_axes, mut spare) = (settings.columns.clone(), numeric(data.table()));
        let source = match choose(data, &asked_axes, &settings) {
            // Where no rule picks two columns, the person can. Zones must not be laid over a guess.
            Err(_) if asked_axes.is_empty() && settings.zones.is_none() && spare.len() >= 2 => {
                spare.truncate(2);
                asked_axes = spare;
                choose(open()?, &asked_axes, &settings)
            }
            chosen => chosen,
        }?;
        let zones = settings.zones.as_ref().map(|zones| {
            source.check_space(zones, settings.ignores_crs, &settings.options)?;
            source.ranges(zones)
        });
        let (zones, table) = (zones.transpose()?, source.table());
        let first_axes = [0, 1].map(|axis| source.names()[axis].clone());
        let mut columns = numeric(table);
        let named = settings.value.as_ref().map(|name| table.find(name)).transpose()?;
        let other = || columns.iter().find(|name| !first_axes.contains(name)).cloned();
        settings.value = named.map(|at| table.columns()[at].name().to_owned()).or_else(other);
        for name in first_axes.iter().chain(&settings.value) {
            columns.extend((!columns.contains(name)).then(|| name.clone()));
        }
        let (name, value) = (source.name().to_owned(), settings.value.clone());
        let cloud = Arc::new(Cloud::new(first_axes.clone(), source.load(&settings.options)?));
        let scene = Arc::new(Scene { id: 0, cloud, value, prepared: Default::default() });
        let session = Arc::new(Self {
            open,
            settings,
            name,
            columns,
            first_axes,
            asked_axes,
            zones,
            scene: Mutex::new(Some(scene.clone())),
            scenes: Mutex::new(1),
        });
        // If there is no thread, or it fails, the first request to need the index finds out.
        let own = session.clone();
        let _ = std::thread::Builder::new().spawn(move || drop(own.prepared(&scene)));
        Ok(session)
    }

    fn source(&self, axes: &[String; 2]) -> Result<Source<'static>> {
        let columns = if *axes == self.first_axes { &self.asked_axes[..] } else { axes };
        choose((self.open)()?, columns, &self.settings)
    }

    pub(crate) fn scene(&self) -> Option<Arc<Scene>> {
        lock(&self.scene).clone()
    }

    /// Makes these columns the scene. The old one is let go first, so that only one is in memory.
    pub(crate) fn show(&self, axes: [String; 2], value: Option<String>) -> Result<Arc<Scene>> {
        if let Some(name) = axes.iter().chain(&value).find(|name| !self.columns.contains(name)) {
            return Err(refusal(format!("there is no numeric column `{name}`")));
        }
        let mut scenes = lock(&self.scenes);
        let kept = match self.scene().filter(|scene| scene.cloud.axes == axes) {
            Some(scene)
                if scene.value == value && !matches!(scene.prepared.get(), Some(Err(_))) =>
            {
                return Ok(scene);
            }
            scene => scene.map(|scene| scene.cloud.clone()),
        };
        *lock(&self.scene) = None;
        let cloud = match kept {
            Some(cloud) => cloud,
            None => {
                let points = self.source(&axes)?.load(&self.settings.options)?;
                Arc::new(Cloud::new(axes, points))
            }
        };
        let scene = Arc::new(Scene { id: *scenes, cloud, value, prepared: Default::default() });
        *scenes += 1;
        *lock(&self.scene) = Some(scene.clone());
        Ok(scene)
    }

    /// The scene's index with the states of its column, once they are ready.
    pub(crate) fn prepared<'a>(
        &self,
        scene: &'a Scene,
    ) -> std::result::Result<&'a Prepared, String> {
        let prepare = || {
            let over =
                |value| ["sum", "mean", "std", "min", "max"].map(|name| format!("{name}:{value}"));
            let statistics =
                ["count".to_owned()].into_iter().chain(scene.value.iter().flat_map(over));
            let (question, options) = (Question::parse(statistics)?, &self.settings.options);
            let index = scene.cloud.index(options)?;
            let source = || self.source(&scene.cloud.axes);
            // If records with a bad value are skipped, the rest need a tree of their own.
            let shared = source()?.prepare_on(&index, &question, options);
            shared.or_else(|_| source()?.prepare(&question, options))
        };
        let prepared =
            scene.prepared.get_or_init(|| prepare().map_err(|error| self.explain(error)));
        prepared.as_ref().map_err(String::clone)
    }

    /// The records in a range, as `report --select '*'` gives them. They go through a temporary file,
    /// so that a failure comes before any reply and a slow client holds up no work.
    pub(crate) fn records(&self, scene: &Scene, range: &Ranges) -> Result<File> {
        let failure = |error| in_place(error, "a temporary file");
        let mut source = self.source(&scene.cloud.axes)?;
        source.select(&["*".to_owned()])?;
        let names = source.selected().iter().map(|column| column.name());
        let header: Vec<_> = ["row"].into_iter().chain(names).collect();
        let file = tempfile::tempfile().map_err(failure)?;
        let mut writer = ResultWriter::new(file, Format::Csv, &header, true).map_err(failure)?;
        let mut options = self.settings.options.clone();
        options.plan = slantwise_query::Plan::Stream;
        source.report(range, &Question::default(), &options)?.list(&mut |listing| {
            let mut cells = Vec::new();
            listing.rows().iter().enumerate().try_for_each(|(at, row)| {
                cells.clear();
                cells.push(row.into());
                listing.describe(at, &mut cells);
                writer.row(&cells, Figure::None).map_err(failure)
            })
        })?;
        writer.finish().and_then(|mut file| file.rewind().map(|()| file)).map_err(failure)
    }

    /// An error as the page shows it.
    pub(crate) fn explain(&self, error: Error) -> String {
        self.settings.explain.unwrap_or(plainly)(error)
    }
}

/// The message, and for an expression the place of the fault.
pub(crate) fn plainly(error: Error) -> String {
    let Error::Input(error) = error else { return error.to_string() };
    error.caret().map_or_else(|| error.to_string(), |caret| format!("{}\n{caret}", error.cause()))
}

pub(crate) fn in_place(error: std::io::Error, place: &str) -> slantwise_query::Error {
    slantwise_query::io::Error::from(error).in_file(place).into()
}
