//! How each format states a coordinate system.

use serde_json::{Value, json};

use crate::Crs;

pub(super) fn is_wgs84(crs: &Crs) -> bool {
    matches!(crs.code(), Some(("EPSG", "4326") | ("OGC", "CRS84")))
}

/// The `crs` member of 2008's GeoJSON, which GDAL still reads. Its name may be a whole definition.
pub(super) fn for_geojson(crs: &Crs) -> Option<Value> {
    let name = match crs.code() {
        _ if is_wgs84(crs) => return None,
        Some((authority, code)) => format!("urn:ogc:def:crs:{authority}::{code}"),
        None => crs.wkt().or(crs.projjson()).or(crs.name())?.to_owned(),
    };
    Some(json!({"type": "name", "properties": {"name": name}}))
}

/// GeoParquet's `crs`, which is `null` for an unknown system.
///
/// It should be PROJJSON. Making that from another form takes PROJ, so such a system is given as
/// its code or its WKT, which GDAL and GeoPandas read too.
pub(super) fn for_geoparquet(crs: Option<&Crs>) -> Value {
    let Some(crs) = crs else { return Value::Null };
    let axis = |name: &str, abbreviation: &str, direction: &str| json!({"name": name, "abbreviation": abbreviation, "direction": direction, "unit": "degree"});
    match (crs.projjson().and_then(|text| serde_json::from_str(text).ok()), crs.code()) {
        (Some(definition), _) => definition,
        _ if is_wgs84(crs) => json!({
            "type": "GeographicCRS",
            "name": "WGS 84",
            "datum": {
                "type": "GeodeticReferenceFrame",
                "name": "World Geodetic System 1984",
                "ellipsoid": {"name": "WGS 84", "semi_major_axis": 6378137, "inverse_flattening": 298.257223563},
            },
            "coordinate_system": {
                "subtype": "ellipsoidal",
                "axis": [axis("Geodetic latitude", "Lat", "north"), axis("Geodetic longitude", "Lon", "east")],
            },
            "id": {"authority": "EPSG", "code": 4326},
        }),
        (None, Some((authority, code))) => format!("{authority}:{code}").into(),
        (None, None) => crs.wkt().into(),
    }
}

/// WKT for a system. PROJJSON is the same tree as WKT 2, so that of a projected or a geographic
/// system is respelled.
pub(super) fn wkt(crs: &Crs) -> Option<String> {
    let respelled = || system_wkt(&serde_json::from_str(crs.projjson()?).ok()?);
    crs.wkt().map(str::to_owned).or_else(respelled)
}

fn system_wkt(system: &Value) -> Option<String> {
    let axes = system["coordinate_system"]["axis"].as_array()?;
    let mut parts =
        vec![format!("CS[{},{}]", system["coordinate_system"]["subtype"].as_str()?, axes.len())];
    for axis in axes {
        parts.push(node(
            "AXIS",
            axis,
            &[axis["direction"].as_str()?.into(), unit(&axis["unit"])?],
        )?);
    }
    match system["type"].as_str()? {
        "GeographicCRS" => node("GEOGCRS", system, &[datum(system)?, parts.join(",")]),
        "ProjectedCRS" => {
            let (base, conversion) = (&system["base_crs"], &system["conversion"]);
            let mut steps = vec![node("METHOD", &conversion["method"], &[])?];
            for parameter in conversion["parameters"].as_array()? {
                steps.push(node("PARAMETER", parameter, &[measure(parameter, "unity")?])?);
            }
            let base = node("BASEGEOGCRS", base, &[datum(base)?])?;
            node(
                "PROJCRS",
                system,
                &[base, node("CONVERSION", conversion, &steps)?, parts.join(",")],
            )
        }
        _ => None,
    }
}

fn datum(system: &Value) -> Option<String> {
    let datum = system.get("datum").or(system.get("datum_ensemble"))?;
    let figure = &datum["ellipsoid"];
    let size = match figure["radius"].as_f64() {
        Some(radius) => format!("{radius},0"),
        None => {
            let major = figure["semi_major_axis"].as_f64()?;
            let from_minor = |minor| if minor == major { 0.0 } else { major / (major - minor) };
            let stated = figure["inverse_flattening"].as_f64();
            format!("{major},{}", stated.or(figure["semi_minor_axis"].as_f64().map(from_minor))?)
        }
    };
    let mut text = node("DATUM", datum, &[node("ELLIPSOID", figure, &[size])?])?;
    if let Some(meridian) = datum.get("prime_meridian") {
        text =
            text + "," + &node("PRIMEM", meridian, &[measure(&meridian["longitude"], "degree")?])?;
    }
    Some(text)
}

/// A number and its unit, which is `usual` if none is given.
fn measure(measure: &Value, usual: &str) -> Option<String> {
    let value = measure.get("value").unwrap_or(measure).as_f64()?;
    Some(format!("{value},{}", unit(measure.get("unit").unwrap_or(&usual.into()))?))
}

fn unit(unit: &Value) -> Option<String> {
    let keyword = match (unit.as_str(), unit["type"].as_str()) {
        (Some("metre"), _) => return Some(r#"LENGTHUNIT["metre",1]"#.into()),
        (Some("degree"), _) => return Some(r#"ANGLEUNIT["degree",0.0174532925199433]"#.into()),
        (Some("unity"), _) => return Some(r#"SCALEUNIT["unity",1]"#.into()),
        (_, Some("LinearUnit")) => "LENGTHUNIT",
        (_, Some("AngularUnit")) => "ANGLEUNIT",
        (_, Some("ScaleUnit")) => "SCALEUNIT",
        _ => return None,
    };
    node(keyword, unit, &[unit["conversion_factor"].as_f64()?.to_string()])
}

/// `KEYWORD["name",parts..,ID[..]]`.
fn node(keyword: &str, object: &Value, parts: &[String]) -> Option<String> {
    let name = format!("\"{}\"", object["name"].as_str()?.replace('"', "\"\""));
    let id = object.get("id").map(|id| format!("ID[{},{}]", id["authority"], id["code"]));
    Some(format!("{keyword}[{}]", [&[name], parts, id.as_slice()].concat().join(",")))
}
