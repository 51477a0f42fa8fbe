//! Picks one of several layers, sheets or files.

use crate::error::excerpt;
use crate::{Cause, Error, GeometryKind, Remedy, Result};

pub(crate) struct Layer {
    pub(crate) name: String,
    /// `None` without a geometry, or where it is not known.
    pub(crate) kind: Option<GeometryKind>,
}

/// The layer that is `named`; or else the only one; or else the only one of the `needed` kind.
/// Messages call a layer `noun`.
pub(crate) fn choose(
    layers: &[Layer],
    noun: &str,
    named: Option<&str>,
    needed: GeometryKind,
) -> Result<usize> {
    let all = |test: &dyn Fn(&Layer) -> bool| -> Vec<usize> {
        (0..layers.len()).filter(|&at| test(&layers[at])).collect()
    };
    if layers.is_empty() {
        return Err(Error::unsupported(format!("there is no {noun} to read in it")));
    }
    if let Some(name) = named {
        let exact = all(&|layer| layer.name == name);
        let folded = all(&|layer| layer.name.to_lowercase() == name.to_lowercase());
        return exact.first().or(folded.first()).copied().ok_or_else(|| {
            let message =
                format!("there is no {noun} {}; there are {}", excerpt(name), list(layers));
            Error::from(Cause::Columns(message)).remedy(Remedy::Layer)
        });
    }
    let mut fitting = all(&|layer| layers.len() == 1 || layer.kind == Some(needed));
    if fitting.is_empty() && needed == GeometryKind::Lines {
        fitting = all(&|layer| layer.kind == Some(GeometryKind::Polygons));
    }
    match fitting[..] {
        [only] => Ok(only),
        _ => {
            let message = format!("there is more than one {noun} to choose from: {}", list(layers));
            Err(Error::ambiguous(message, Remedy::Layer))
        }
    }
}

fn list(layers: &[Layer]) -> String {
    const SHOWN: usize = 40;
    let describe = |layer: &Layer| {
        let name: String = layer.name.chars().filter(|c| !c.is_control()).take(200).collect();
        match layer.kind {
            Some(GeometryKind::Points) => format!("`{name}` (points)"),
            Some(GeometryKind::Lines) => format!("`{name}` (lines)"),
            Some(GeometryKind::Polygons) => format!("`{name}` (polygons)"),
            None => format!("`{name}`"),
        }
    };
    let shown: Vec<String> = layers.iter().take(SHOWN).map(describe).collect();
    shown.join(", ") + if layers.len() > SHOWN { ", ..." } else { "" }
}
