//! Coordinate systems: read as files state them, and compared. Nothing is ever converted.

mod code;
mod projection;
mod projjson;
mod system;
mod wkt;

use std::fmt;
use std::sync::{Arc, OnceLock};

use self::code::Code;
use self::system::{Kind, System};
use crate::error::excerpt;
use crate::{Cause, Error, Position, Remedy, Result};

/// The coordinate system that a file states.
///
/// Only the horizontal part is compared, and the order of axes is not: files put east first,
/// whatever their system says.
///
/// ```
/// use slantwise_io::{Agreement, Crs};
///
/// let degrees = Crs::parse("urn:ogc:def:crs:OGC:1.3:CRS84")?;
/// assert_eq!(degrees.compare(&Crs::parse("EPSG:4326")?), Agreement::Same);
/// assert_eq!(degrees.compare(&Crs::parse("EPSG:3857")?), Agreement::Different);
/// # Ok::<(), slantwise_io::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Crs(Arc<Definition>);

#[derive(Debug, Default)]
struct Definition {
    name: Option<String>,
    code: Option<Code>,
    /// The horizontal part, if it is understood.
    system: Option<System>,
    wkt: Option<String>,
    projjson: Option<String>,
    assumed: bool,
    /// The EPSG code that was looked up for a definition without one.
    identified: OnceLock<Option<Code>>,
}

/// Whether two coordinate systems give the same numbers to the same place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Agreement {
    /// They are two spellings of one system.
    Same,
    /// They do not.
    Different,
    /// The definitions do not settle it, or differ only in modern datums such as NAD83 and WGS 84.
    Unknown,
}

impl Crs {
    /// Takes a code such as `EPSG:4326` or `4326`, its URN or URL, WKT in any version, or PROJJSON.
    pub fn parse(text: &str) -> Result<Self> {
        let text = text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\0' | '\u{feff}'));
        let definition = if text.starts_with('{') {
            Definition { projjson: Some(text.to_owned()), ..projjson::read(text)? }
        } else if text.contains(['[', '(']) {
            Definition { wkt: Some(text.to_owned()), ..wkt::read(text)? }
        } else {
            let code = Code::parse(text).ok_or_else(|| {
                Error::syntax(format!(
                    "{} is no coordinate system; expected a code such as EPSG:4326, WKT or PROJJSON",
                    excerpt(text)
                ))
            })?;
            Definition::of(code)
        };
        Ok(Self(Arc::new(definition)))
    }

    /// Like [`Self::parse`], but text that is not understood becomes a system of that name, which
    /// is [`Agreement::Unknown`] beside any other. For readers, which may never need the system.
    pub fn stated(text: &str) -> Self {
        Self::parse(text).unwrap_or_else(|_| {
            Self(Arc::new(Definition { name: Some(text.trim().to_owned()), ..Default::default() }))
        })
    }

    /// The system that `authority`, such as `EPSG`, calls `code`.
    pub fn from_code(authority: &str, code: &str) -> Self {
        Self(Arc::new(Definition::of(Code::new(authority, code))))
    }

    /// The system with this number in PostGIS. Zero and negative numbers state none.
    pub fn from_srid(srid: i64) -> Option<Self> {
        let is_esri = matches!(srid, 37_001..=37_260 | 53_001..=54_999 | 102_001..=104_999);
        (srid > 0)
            .then(|| Self::from_code(if is_esri { "ESRI" } else { "EPSG" }, &srid.to_string()))
    }

    /// From a file that has places for both a code and a definition.
    #[cfg(any(feature = "flatgeobuf", feature = "geopackage"))]
    pub(crate) fn from_parts(code: Option<(&str, &str)>, wkt: Option<&str>) -> Option<Self> {
        let coded = code.map(|(authority, code)| Self::from_code(authority, code));
        match (coded, wkt.filter(|text| !text.trim().is_empty()).map(Self::stated)) {
            (Some(coded), Some(defined))
                if defined.0.code.is_none() && coded.0.system.is_some() =>
            {
                Some(coded)
            }
            (coded, defined) => defined.or(coded),
        }
    }

    /// Longitude and latitude on WGS 84.
    pub fn crs84() -> Self {
        Self::from_code("OGC", "CRS84")
    }

    /// [`Self::crs84`] for GeoJSON that states no system. Such files often hold metres all the same.
    pub fn assumed_crs84() -> Self {
        Self(Arc::new(Definition { assumed: true, ..Definition::of(Code::new("OGC", "CRS84")) }))
    }

    /// Whether the system is only the custom of the file's format. It then never causes a refusal.
    pub fn is_assumed(&self) -> bool {
        self.0.assumed
    }

    /// Whether the system is only assumed, and a position shows that the assumption is wrong.
    pub(crate) fn is_refuted_by(&self, mut positions: impl Iterator<Item = Position>) -> bool {
        self.is_assumed() && positions.any(|[x, y, _]| x.abs() > 361.0 || y.abs() > 91.0)
    }

    /// The authority and its code, such as `("EPSG", "2263")`. A definition that gives none, as in a
    /// `.prj` file, is looked for among EPSG's, which takes some milliseconds the first time.
    pub fn code(&self) -> Option<(&str, &str)> {
        let Definition { code, system, name, identified, .. } = &*self.0;
        let look_up = || system.as_ref()?.identify(name.as_deref().unwrap_or_default());
        let code = code.as_ref().or_else(|| identified.get_or_init(look_up).as_ref())?;
        Some((&code.authority, &code.code))
    }

    /// The name in the definition, such as `WGS 84 / UTM zone 33N`.
    pub fn name(&self) -> Option<&str> {
        self.0.name.as_deref()
    }

    /// The WKT that it was made from, or else WKT 1 for its EPSG code.
    pub fn wkt(&self) -> Option<&str> {
        self.0.wkt.as_deref().or_else(|| self.0.code.as_ref()?.wkt())
    }

    /// The PROJJSON that it was made from.
    pub fn projjson(&self) -> Option<&str> {
        self.0.projjson.as_deref()
    }

    /// Whether the coordinates are longitude and latitude in degrees, if that is known.
    pub fn is_degrees(&self) -> Option<bool> {
        self.0.system.as_ref().map(System::is_degrees)
    }

    /// The unit of coordinates that are lengths: `metre`, `foot`, `US survey foot` or the
    /// definition's name for another.
    pub fn linear_unit(&self) -> Option<&str> {
        self.0.system.as_ref().filter(|system| system.kind != Kind::Geographic)?.unit_name()
    }

    /// Compares by code, and failing that by datum, projection and unit.
    pub fn compare(&self, other: &Self) -> Agreement {
        let (a, b) = (&*self.0, &*other.0);
        let codes = |of: &Definition| {
            let horizontal = of.system.as_ref().and_then(|system| system.code.as_ref());
            of.code.iter().chain(horizontal).map(Code::canonical).collect::<Vec<_>>()
        };
        let theirs = codes(b);
        if codes(a).iter().any(|code| theirs.contains(code))
            || (a.wkt.is_some() && a.wkt == b.wkt)
            || (a.projjson.is_some() && a.projjson == b.projjson)
        {
            return Agreement::Same;
        }
        a.system.as_ref().zip(b.system.as_ref()).map_or(Agreement::Unknown, |(a, b)| a.compare(b))
    }

    /// Whether two inputs, each given as its name and its system, may be used together.
    ///
    /// A mismatch is an error with [`Remedy::IgnoreCrs`], and says how to convert the second input.
    /// `Ok(Some(_))` is a warning: the systems cannot be compared, or one is only assumed. An input
    /// that states no system goes with any.
    pub fn check(
        first: (&str, Option<&Self>),
        second: (&str, Option<&Self>),
    ) -> Result<Option<Error>> {
        let ((first, Some(a)), (second, Some(b))) = (first, second) else { return Ok(None) };
        let (agreement, assumed) = (a.compare(b), a.is_assumed() || b.is_assumed());
        if agreement == Agreement::Same
            || (agreement == Agreement::Unknown && assumed && a.is_degrees() == b.is_degrees())
        {
            return Ok(None);
        }
        let is_in = |name: &str, crs: &Self| match crs.is_assumed() {
            true => format!("{name} states no coordinate system, which in GeoJSON means {crs}"),
            false => format!("{name} is in {crs}"),
        };
        let both = format!("{}, but {}", is_in(first, a), is_in(second, b));
        let target = a.code().map_or("SYSTEM".to_owned(), |(by, code)| format!("{by}:{code}"));
        let advice = format!(
            "convert {second} with `ogr2ogr -t_srs {target}`, or `to_crs(\"{target}\")` in GeoPandas"
        );
        let error = |message| Error::from(Cause::Crs(message)).remedy(Remedy::IgnoreCrs);
        match agreement {
            Agreement::Different if !assumed => {
                Err(error(format!("the coordinate systems differ: {both}; {advice}")))
            }
            _ => Ok(Some(error(format!(
                "the coordinate systems may differ: {both}; if they do, {advice}"
            )))),
        }
    }
}

impl Definition {
    fn of(code: Code) -> Self {
        let known = code.wkt().and_then(|text| wkt::read(text).ok());
        Self { code: Some(code), ..known.unwrap_or_default() }
    }
}

impl fmt::Display for Crs {
    /// Such as `EPSG:3857 (WGS 84 / Pseudo-Mercator)`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown =
            |text: &str| text.chars().filter(|c| !c.is_control()).take(80).collect::<String>();
        let code = self.code().map(|(authority, code)| shown(&format!("{authority}:{code}")));
        match (code, self.name().filter(|name| !name.is_empty()).map(shown)) {
            (Some(code), Some(name)) => write!(f, "{code} ({name})"),
            (Some(code), None) => f.write_str(&code),
            (None, Some(name)) => write!(f, "`{name}`"),
            (None, None) => f.write_str("a system without a name"),
        }
    }
}
