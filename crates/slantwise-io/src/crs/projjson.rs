//! Coordinate systems in PROJJSON, as GeoParquet and GeoArrow state them.

use serde_json::Value;

use super::projection::{Projection, Role};
use super::system::{DEGREE, Datum, Kind, System, Unit, radii};
use super::{Code, Definition};
use crate::{Error, Result, limits};

pub(super) fn read(text: &str) -> Result<Definition> {
    if text.len() > limits::CRS_BYTES {
        return Err(Error::limit(limits::CRS_BYTES, "bytes in a coordinate system"));
    }
    let root: Value = serde_json::from_str(text).map_err(|error| {
        Error::syntax(format!("the PROJJSON of the coordinate system is malformed: {error}"))
    })?;
    let root = source(&root);
    let (name, code) = (root["name"].as_str().map(str::to_owned), code(root));
    let system = system(root).or_else(|| Definition::of(code.clone()?).system);
    if name.is_none() && code.is_none() && system.is_none() {
        return Err(Error::syntax("this JSON is not the PROJJSON of a coordinate system"));
    }
    Ok(Definition { name, code, system, ..Definition::default() })
}

/// The system itself, if `crs` binds it to a transformation.
fn source(crs: &Value) -> &Value {
    crs.get("source_crs").unwrap_or(crs)
}

fn name(of: &Value) -> &str {
    of["name"].as_str().unwrap_or_default()
}

fn code(crs: &Value) -> Option<Code> {
    let id = crs.get("id").unwrap_or(&crs["ids"][0]);
    let code =
        id["code"].as_str().map(str::to_owned).or(id["code"].as_u64().map(|n| n.to_string()));
    Some(Code::new(id["authority"].as_str()?, &code?))
}

fn unit(unit: &Value) -> Option<Unit> {
    let (name, size) = match unit.as_str() {
        Some("degree") => ("degree", DEGREE),
        Some(name @ ("metre" | "unity")) => (name, 1.0),
        _ => (name(unit), unit["conversion_factor"].as_f64()?),
    };
    Some(Unit { name: name.to_owned(), size })
}

/// A bare number, or a value times its unit.
fn measure(of: &Value) -> Option<f64> {
    of.as_f64().or_else(|| Some(of["value"].as_f64()? * unit(&of["unit"])?.size))
}

fn system(crs: &Value) -> Option<System> {
    let axes = &crs["coordinate_system"];
    let (kind, base) = match crs["type"].as_str()? {
        "CompoundCRS" => return system(source(&crs["components"][0])),
        "ProjectedCRS" => (Kind::Projected(projection(crs)?), &crs["base_crs"]),
        "GeodeticCRS" if axes["subtype"] == "Cartesian" => (Kind::Geocentric, crs),
        "GeographicCRS" | "GeodeticCRS" => (Kind::Geographic, crs),
        _ => return None,
    };
    Some(System {
        code: code(crs),
        kind,
        datum: datum(base)?,
        unit: unit(&axes["axis"][0]["unit"]),
    })
}

fn datum(crs: &Value) -> Option<Datum> {
    let datum = crs.get("datum").or(crs.get("datum_ensemble"))?;
    let get = |key: &str| measure(&datum["ellipsoid"][key]);
    let radii = match (get("semi_major_axis"), get("semi_minor_axis")) {
        (Some(major), Some(minor)) => Some([major, minor]),
        (Some(major), None) => get("inverse_flattening").map(|inverse| radii(major, inverse)),
        (None, _) => get("radius").map(|radius| [radius; 2]),
    };
    Some(Datum {
        code: code(crs),
        names: [name(datum).to_owned(), name(crs).to_owned()],
        radii,
        from_greenwich: measure(&datum["prime_meridian"]["longitude"]).is_none_or(|at| at == 0.0),
    })
}

fn projection(crs: &Value) -> Option<Projection> {
    let conversion = &crs["conversion"];
    let parameters = conversion["parameters"].as_array().into_iter().flatten().map(|parameter| {
        let role = Role::of(name(parameter));
        let value = match &role {
            role if role.is_length() => measure(parameter)?,
            role if role.is_angle() => measure(parameter)? / DEGREE,
            _ => parameter["value"].as_f64()?,
        };
        Some((role, value))
    });
    let method = conversion["method"]["name"].as_str()?;
    Some(Projection::new(name(crs), method, parameters.collect::<Option<_>>()?))
}
