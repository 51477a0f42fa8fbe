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
