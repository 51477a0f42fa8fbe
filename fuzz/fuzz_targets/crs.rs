//! Coordinate systems: any text is parsed or refused, and comparing is reflexive and symmetric.

#![no_main]

use libfuzzer_sys::fuzz_target;
use slantwise_io::{Agreement, Crs};

fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    let Ok(crs) = Crs::parse(&text) else { return };
    assert_eq!(crs.compare(&crs), Agreement::Same);
    assert!(!crs.to_string().contains(char::is_control));
    for other in ["4326", "2263", "3857"].map(|code| Crs::from_code("EPSG", code)) {
        assert_eq!(crs.compare(&other), other.compare(&crs));
    }
});
