//! Coordinate systems in well-known text: OGC 01-009, Esri's dialect of it, and ISO 19162.

use super::projection::{Projection, Role};
use super::system::{DEGREE, Datum, Kind, System, Unit, radii};
use super::{Code, Definition};
use crate::{Error, Result, limits};

const GEODETIC: &[&str] = &[
    "GEOGCS",
    "GEOCCS",
    "GEOGCRS",
    "GEOGRAPHICCRS",
    "GEODCRS",
    "GEODETICCRS",
    "BASEGEOGCRS",
    "BASEGEODCRS",
];
const PROJECTED: &[&str] = &["PROJCS", "PROJCRS", "PROJECTEDCRS"];
const UNITS: &[&str] = &["UNIT", "LENGTHUNIT", "ANGLEUNIT", "SCALEUNIT"];

pub(super) fn read(text: &str) -> Result<Definition> {
    if text.len() > limits::CRS_BYTES {
        return Err(Error::limit(limits::CRS_BYTES, "bytes in a coordinate system"));
    }
    // Esri writes a compound system as two nodes, the horizontal one first.
    let mut rest = text;
    let keyword = token(&mut rest)?;
    let root = Clause::parse(keyword, &mut rest, 0)?;
    if !["CS", "CRS"].iter().any(|end| keyword.to_ascii_uppercase().ends_with(end)) {
        return Err(Error::syntax("this WKT is not that of a coordinate system"));
    }
    let root = root.source();
    Ok(Definition {
        name: Some(root.text(0).to_owned()),
        code: root.code(),
        system: root.system(),
        ..Definition::default()
    })
}

/// `KEYWORD["a value", 2, CHILD[...]]`
struct Clause<'a> {
    keyword: &'a str,
    values: Vec<&'a str>,
    children: Vec<Clause<'a>>,
}

/// Takes a word, a number, or a text without its quotes.
fn token<'a>(rest: &mut &'a str) -> Result<&'a str> {
    let text = rest.trim_start();
    let Some(quoted) = text.strip_prefix('"') else {
        let (word, after) =
            text.split_at(text.find([',', '[', ']', '(', ')']).unwrap_or(text.len()));
        *rest = after;
        return Ok(word.trim_end());
    };
    let mut end = 0;
    loop {
        end += quoted[end..].find('"').ok_or_else(malformed)?;
        if !quoted[end + 1..].starts_with('"') {
            *rest = quoted[end + 1..].trim_start();
            return Ok(&quoted[..end]);
        }
        end += 2;
    }
}

fn malformed() -> Error {
    Error::syntax("the WKT of the coordinate system is malformed or cut short")
}

impl<'a> Clause<'a> {
    fn parse(keyword: &'a str, rest: &mut &'a str, depth: usize) -> Result<Self> {
        if depth > limits::NESTING {
            return Err(Error::limit(limits::NESTING, "levels of nesting"));
        }
        *rest = rest.strip_prefix(['[', '(']).ok_or_else(malformed)?;
        let mut node = Self { keyword, values: Vec::new(), children: Vec::new() };
        loop {
            let word = token(rest)?;
            if rest.starts_with(['[', '(']) {
                node.children.push(Self::parse(word, rest, depth + 1)?);
            } else {
                node.values.push(word);
            }
            if let Some(after) = rest.strip_prefix([']', ')']) {
                *rest = after.trim_start();
                return Ok(node);
            }
            *rest = rest.strip_prefix(',').ok_or_else(malformed)?;
        }
    }

    fn is(&self, keywords: &[&str]) -> bool {
        keywords.iter().any(|keyword| keyword.eq_ignore_ascii_case(self.keyword))
    }

    fn child(&self, keywords: &[&str]) -> Option<&Self> {
        self.children.iter().find(|child| child.is(keywords))
    }

    fn text(&self, at: usize) -> &'a str {
        self.values.get(at).unwrap_or(&"")
    }

    fn number(&self, at: usize) -> Option<f64> {
        self.text(at).parse().ok().filter(|number: &f64| number.is_finite())
    }

    fn code(&self) -> Option<Code> {
        let id = self.child(&["AUTHORITY", "ID"]).filter(|id| !id.text(1).is_empty())?;
        Some(Code::new(id.text(0), id.text(1)))
    }

    fn unit(&self) -> Option<Unit> {
        let unit = self.child(UNITS).or_else(|| self.child(&["AXIS"])?.child(UNITS))?;
        Some(Unit { name: unit.text(0).to_owned(), size: unit.number(1)? })
    }

    /// The system itself, if this node binds it to a transformation.
    fn source(&self) -> &Self {
        let source = self.child(&["SOURCECRS"]).filter(|_| self.is(&["BOUNDCRS"]));
        source.and_then(|source| source.children.first()).unwrap_or(self)
    }

    fn system(&self) -> Option<System> {
        if self.is(&["COMPD_CS", "COMPOUNDCRS"]) {
            return self.children.first()?.source().system();
        }
        let (kind, base) = if self.is(PROJECTED) {
            let base = self.child(GEODETIC)?;
            (Kind::Projected(self.projection(base)?), base)
        } else if !self.is(GEODETIC) || self.child(&["DERIVINGCONVERSION"]).is_some() {
            return None;
        } else if self.is(&["GEOCCS"])
            || self.child(&["CS"]).is_some_and(|cs| cs.text(0).eq_ignore_ascii_case("cartesian"))
        {
            (Kind::Geocentric, self)
        } else {
            (Kind::Geographic, self)
        };
        Some(System { code: self.code(), kind, datum: base.datum()?, unit: self.unit() })
    }

    fn datum(&self) -> Option<Datum> {
        let datum = self.child(&["DATUM", "GEODETICDATUM", "TRF", "ENSEMBLE"])?;
        let radii = datum.child(&["SPHEROID", "ELLIPSOID"]).and_then(|ellipsoid| {
            let metres = ellipsoid.unit().map_or(1.0, |unit| unit.size);
            Some(radii(ellipsoid.number(1)? * metres, ellipsoid.number(2)?))
        });
        let meridian = self.child(&["PRIMEM", "PRIMEMERIDIAN"]).and_then(|node| node.number(1));
        Some(Datum {
            code: self.code(),
            names: [datum.text(0).to_owned(), self.text(0).to_owned()],
            radii,
            from_greenwich: meridian.is_none_or(|longitude| longitude == 0.0),
        })
    }

    fn projection(&self, base: &Self) -> Option<Projection> {
        let conversion = self.child(&["CONVERSION"]).unwrap_or(self);
        let method = conversion.child(&["PROJECTION", "METHOD"])?;
        let parameters = conversion.children.iter().filter(|node| node.is(&["PARAMETER"]));
        let parameters = parameters.map(|node| {
            // Without a unit of its own, a length has that of the system, and an angle that of its base.
            let role = Role::of(node.text(0));
            let size = |of: &Self| node.unit().or_else(|| of.unit()).map(|unit| unit.size);
            let scale = match &role {
                role if role.is_length() => size(self).unwrap_or(1.0),
                role if role.is_angle() => size(base).map_or(1.0, |size| size / DEGREE),
                _ => 1.0,
            };
            Some((role, node.number(1)? * scale))
        });
        Some(Projection::new(self.text(0), method.text(0), parameters.collect::<Option<_>>()?))
    }
}
