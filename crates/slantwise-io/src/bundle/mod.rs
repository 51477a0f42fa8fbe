//! Inputs that hold several files: folders and zip archives.

#[cfg(feature = "zip")]
mod archive;
mod folder;
pub(crate) mod layers;

use std::path::{Path, PathBuf};
#[cfg(feature = "zip")]
use std::sync::Arc;

#[cfg(feature = "zip")]
pub(crate) use self::archive::Archive;
pub(crate) use self::folder::{Part, parts};
use self::layers::Layer;
use crate::options::Context;
use crate::{Error, GeometryKind, ReadOptions, Result, Source};

/// Endings of names, from those that surely mark a file of data to those that may. Files of a later
/// group count only where there are none of an earlier one.
const ENDINGS: [&[&str]; 2] = [
    &[
        "shp",
        "gpkg",
        "fgb",
        "geojson",
        "geojsonl",
        "wkt",
        "parquet",
        "parq",
        "pq",
        "geoparquet",
        "csv",
        "tsv",
        "xyz",
        "jsonl",
        "ndjson",
        "npy",
        "las",
        "laz",
        "xlsx",
        "arrow",
        "arrows",
        "feather",
        "ipc",
    ],
    &["json", "txt", "dat"],
];

#[derive(Clone)]
pub(crate) enum Bundle {
    Folder(PathBuf),
    #[cfg(feature = "zip")]
    Archive(Arc<Archive>),
}

impl Bundle {
    /// The paths of its files, with `/` between folders, in natural order.
    pub(crate) fn names(&self) -> Result<Vec<String>> {
        let mut names = match self {
            Self::Folder(path) => folder::list(path)?,
            #[cfg(feature = "zip")]
            Self::Archive(archive) => archive.names().map(str::to_owned).collect(),
        };
        names.retain(|name| !name.split('/').any(is_hidden));
        names.sort_by_cached_key(|name| folder::natural(name));
        Ok(names)
    }

    /// The file that has this name, but for letter case and `.gz`.
    pub(crate) fn find(&self, name: &str) -> Option<String> {
        match self {
            Self::Folder(path) => {
                let (stem, ending) = name.rsplit_once('.')?;
                let names = [name.to_owned(), format!("{stem}.{}", ending.to_uppercase())];
                let packed = names.clone().map(|name| name + ".gz");
                names.into_iter().chain(packed).find(|name| path.join(name).is_file())
            }
            #[cfg(feature = "zip")]
            Self::Archive(archive) => {
                archive.names().find(|other| other.eq_ignore_ascii_case(name)).map(str::to_owned)
            }
        }
    }

    pub(crate) fn open(&self, name: &str, options: &ReadOptions) -> Result<Source> {
        match self {
            Self::Folder(path) => Source::open(path.join(name), options),
            #[cfg(feature = "zip")]
            Self::Archive(archive) => archive.source(name, options),
        }
    }

    /// The one file to read among `names`: that which is named, or else has the wanted geometry.
    pub(crate) fn choose(&self, names: Vec<String>, context: &Context) -> Result<Source> {
        let mut options = context.options.clone();
        let is_named = |name: &String| {
            options.layer.as_ref().is_some_and(|wanted| {
                let file = name.rsplit('/').next().unwrap_or(name);
                [name, file, stem(file)].iter().any(|name| name.eq_ignore_ascii_case(wanted))
            })
        };
        let named = data_files(names.iter().filter(|name| is_named(name)).cloned().collect());
        let names = if named.is_empty() { data_files(names) } else { named.clone() };
        // A layer that is not a file may be inside the only file.
        let wanted = options.layer.take_if(|_| !named.is_empty() || names.len() > 1);
        if names.is_empty() {
            return Err(Error::unsupported("there is no file of a known format in it"));
        }
        let layer = |name: &String| Layer { name: name.clone(), kind: self.kind_of(name) };
        let layers: Vec<Layer> = names.iter().map(layer).collect();
        let wanted = wanted.filter(|_| named.is_empty());
        let at = layers::choose(&layers, "file", wanted.as_deref(), options.geometry_kind)?;
        self.open(&names[at], &options)
    }

    /// What the header of a shapefile says that it holds.
    fn kind_of(&self, name: &str) -> Option<GeometryKind> {
        (ending(name) == "shp").then_some(())?;
        let head = self.open(name, &ReadOptions::default()).ok()?.peek(36).ok()?;
        match head.get(32)? {
            1 | 8 | 11 | 18 | 21 | 28 => Some(GeometryKind::Points),
            3 | 13 | 23 => Some(GeometryKind::Lines),
            5 | 15 | 25 => Some(GeometryKind::Polygons),
            _ => None,
        }
    }
}

/// What systems and writers leave beside the data, such as `_SUCCESS` and `.part-0.crc`.
fn is_hidden(name: &str) -> bool {
    let is_system_file = ["Thumbs.db", "desktop.ini"].contains(&name);
    (name.starts_with(['.', '_']) && !name.starts_with("..") && name != "." && !is_partition(name))
        || name.starts_with("~$")
        || name.ends_with(".crc")
        || is_system_file
}

fn is_partition(name: &str) -> bool {
    !name.starts_with('.') && name.contains('=')
}

fn data_files(mut names: Vec<String>) -> Vec<String> {
    let is_among = |endings: &[&str], name: &str| endings.contains(&ending(name).as_str());
    let found = ENDINGS.iter().find(|endings| names.iter().any(|name| is_among(endings, name)));
    if let Some(endings) = found {
        names.retain(|name| is_among(endings, name));
    }
    names
}

fn without_gzip(name: &str) -> &str {
    name.strip_suffix(".gz").unwrap_or(name)
}

/// `csv` of `a.CSV.gz`.
pub(crate) fn ending(name: &str) -> String {
    Path::new(without_gzip(name)).extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// `a` of `a.csv.gz`.
pub(crate) fn stem(name: &str) -> &str {
    without_gzip(name).rsplit_once('.').map_or(name, |(stem, _)| stem)
}
