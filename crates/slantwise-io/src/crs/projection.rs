//! Map projections, under one set of names for those of EPSG, GDAL and Esri.

use std::collections::BTreeMap;

use super::Agreement;

/// The letters and digits of a name, in lower case.
pub(super) fn fold(name: &str) -> String {
    name.chars().filter(char::is_ascii_alphanumeric).map(|c| c.to_ascii_lowercase()).collect()
}

/// What a parameter does.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    Easting,
    Northing,
    Longitude,
    Latitude,
    FirstParallel,
    SecondParallel,
    Azimuth,
    GridAngle,
    Scale,
    Other(String),
}

impl Role {
    pub(super) fn of(name: &str) -> Self {
        let name = fold(name);
        let has = |words: &[&str]| words.iter().any(|word| name.contains(word));
        match () {
            () if has(&["easting"]) => Self::Easting,
            () if has(&["northing"]) => Self::Northing,
            () if has(&["scalefactor"]) => Self::Scale,
            () if has(&["point", "pseudo", "cone"]) => Self::Other(name),
            () if has(&["parallel2", "2ndstandard"]) => Self::SecondParallel,
            () if has(&["parallel"]) => Self::FirstParallel,
            () if has(&["longitude", "meridian"]) => Self::Longitude,
            () if has(&["latitude"]) => Self::Latitude,
            () if has(&["azimuth"]) => Self::Azimuth,
            () if has(&["rectified"]) => Self::GridAngle,
            () => Self::Other(name),
        }
    }

    pub(super) fn is_length(&self) -> bool {
        matches!(self, Self::Easting | Self::Northing)
    }

    pub(super) fn is_angle(&self) -> bool {
        !self.is_length() && !matches!(self, Self::Scale | Self::Other(_))
    }

    /// Whether two values put a place within about a decimetre of itself. Files round them.
    fn agrees(&self, a: f64, b: f64) -> bool {
        match self {
            Self::Easting | Self::Northing => (a - b).abs() <= 0.01,
            Self::Scale | Self::Other(_) => (a - b).abs() <= 1e-8,
            _ => ((a - b + 180.0).rem_euclid(360.0) - 180.0).abs() <= 1e-6,
        }
    }

    fn default(&self) -> f64 {
        if *self == Self::Scale { 1.0 } else { 0.0 }
    }
}

const WEB_MERCATOR: &str = "web mercator";

/// Families of methods that are never one another in disguise, and the names of their usual members.
const FAMILIES: &[(&str, &[&str])] = &[
    ("transverse mercator", &["transversemercator", "gausskruger"]),
    (WEB_MERCATOR, &["popularvisualisationpseudomercator", "mercatorauxiliarysphere"]),
    (
        "mercator",
        &["mercator", "mercator1sp", "mercator2sp", "mercatorvarianta", "mercatorvariantb"],
    ),
    (
        "lambert conic",
        &[
            "lambertconformalconic",
            "lambertconformalconic1sp",
            "lambertconformalconic2sp",
            "lambertconicconformal1sp",
            "lambertconicconformal2sp",
        ],
    ),
    ("albers", &["albers", "albersconicequalarea", "albersequalarea"]),
    ("lambert azimuthal", &["lambertazimuthalequalarea"]),
    ("oblique stereographic", &["obliquestereographic", "doublestereographic"]),
    ("cassini", &["cassini", "cassinisoldner"]),
    ("polyconic", &["polyconic", "americanpolyconic"]),
    ("sinusoidal", &["sinusoidal"]),
    ("mollweide", &["mollweide"]),
    ("robinson", &["robinson"]),
    ("equal earth", &["equalearth"]),
];

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Projection {
    /// The name of the family if it is known, and else that of the method.
    method: String,
    is_known: bool,
    /// In degrees and metres.
    parameters: BTreeMap<Role, f64>,
}

impl Projection {
    /// `system` is the name of the projected system, which is all that marks Web Mercator in old texts.
    pub(super) fn new(system: &str, method: &str, mut parameters: BTreeMap<Role, f64>) -> Self {
        let (system, method) = (fold(system), fold(method));
        let family = FAMILIES.iter().find(|(_, members)| members.contains(&method.as_str()));
        let is_web = ["pseudomercator", "webmercator", "popularvisualisation", "google"];
        let family = family.map(|&(family, _)| match family {
            "mercator" if is_web.iter().any(|word| system.contains(word)) => WEB_MERCATOR,
            family => family,
        });
        let get = |role| parameters.get(&role).copied();
        match (get(Role::FirstParallel), get(Role::SecondParallel)) {
            (Some(first), Some(second)) if first > second => {
                parameters.extend([(Role::FirstParallel, second), (Role::SecondParallel, first)]);
            }
            // Esri gives the latitude of a tangent cone twice.
            (first, None) if family == Some("lambert conic") && first == get(Role::Latitude) => {
                parameters.remove(&Role::FirstParallel);
            }
            _ => {}
        }
        Self {
            is_known: family.is_some(),
            method: family.map_or(method, str::to_owned),
            parameters,
        }
    }

    pub(super) fn is_web_mercator(&self) -> bool {
        self.method == WEB_MERCATOR
    }

    pub(super) fn compare(&self, other: &Self) -> Agreement {
        if self.method != other.method {
            // A rare method may be a variant of any other but Web Mercator.
            let differ = (self.is_known && other.is_known)
                || self.is_web_mercator()
                || other.is_web_mercator();
            return if differ { Agreement::Different } else { Agreement::Unknown };
        }
        let value = |of: &Self, role: &Role| of.parameters.get(role).map_or(role.default(), |v| *v);
        let roles = self.parameters.keys().chain(other.parameters.keys());
        let unequal: Vec<&Role> =
            roles.filter(|role| !role.agrees(value(self, role), value(other, role))).collect();
        // A cone or a cylinder can be given by its parallels or by its scale.
        let is_shared = |role: &&Role| {
            self.parameters.contains_key(role) && other.parameters.contains_key(role)
        };
        if unequal.is_empty() {
            Agreement::Same
        } else if unequal.iter().all(is_shared)
            || (self.is_known && unequal.contains(&&Role::Longitude))
        {
            Agreement::Different
        } else {
            Agreement::Unknown
        }
    }
}
