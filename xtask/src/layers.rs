//! Which crate may depend on which.

use anyhow::{Result, ensure};
use serde_json::Value;

use crate::workspace::{items, text};

const TREE_CRATES: &[&str] = &["slantwise-tree", "slantwise-wang", "slantwise-polynomial"];

/// The published crates. Each may depend only on those before it, less the ones beside its name.
const LAYERS: &[(&str, &[&str])] = &[
    ("slantwise-exact", &[]),
    ("slantwise-geometry", &[]),
    ("slantwise-globe", TREE_CRATES),
    ("slantwise-stream", &[]),
    ("slantwise-cuttings", &[]),
    ("slantwise-tree", &[]),
    ("slantwise-wang", &["rand", "rand_chacha", "rand_core", "getrandom", "fastrand"]),
    ("slantwise-polynomial", &[]),
    ("slantwise-multilevel", &[]),
    ("slantwise-apps", &[]),
    ("slantwise-disk", &["csv", "geojson", "wkt"]),
    ("slantwise-io", TREE_CRATES),
    ("slantwise-index", &[]),
    ("slantwise-query", &[]),
    ("slantwise", &[]),
    ("slantwise-explore", &["clap", "pyo3"]),
    ("slantwise-cli", &[]),
    ("slantwise-py", &["slantwise-cli"]),
];

/// Packages outside the layers. A published crate may use them in its tests only.
const UNPUBLISHED: &[&str] =
    &["slantwise-testkit", "slantwise-benches", "slantwise-checks", "slantwise-fuzz", "xtask"];

/// Crates that only the benchmarks may use.
const RIVALS: &[&str] = &["rstar", "geo", "geo-index", "kiddo", "parry2d-f64"];

/// Fails with every dependency that breaks a rule.
pub(crate) fn check(packages: &[Value]) -> Result<()> {
    let mut faults = Vec::new();
    for package in packages {
        let name = text(&package["name"]);
        if layer(name).is_none() && !UNPUBLISHED.contains(&name) {
            faults.push(format!("{name} has no place in xtask/src/layers.rs"));
        }
        for dependency in items(&package["dependencies"]) {
            let used = text(&dependency["name"]);
            if let Some(reason) = objection(name, used, dependency["kind"] == "dev") {
                faults.push(format!("{name} must not depend on {used}: {reason}"));
            }
        }
    }
    ensure!(faults.is_empty(), "{}", faults.join("\n"));
    Ok(())
}

fn layer(name: &str) -> Option<usize> {
    LAYERS.iter().position(|&(layer, _)| layer == name)
}

fn objection(user: &str, used: &str, tests_only: bool) -> Option<&'static str> {
    if RIVALS.contains(&used) && user != "slantwise-benches" {
        return Some("rival crates belong in benches/");
    }
    let own = layer(user).filter(|_| !tests_only)?;
    if UNPUBLISHED.contains(&used) {
        Some("it is not published")
    } else if layer(used).is_some_and(|other| other >= own) {
        Some("it is a later layer")
    } else if LAYERS[own].1.contains(&used) {
        Some("its job must not need it")
    } else {
        None
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::check;

    fn allowed(user: &str, used: &str, kind: Option<&str>) -> bool {
        check(&[json!({"name": user, "dependencies": [{"name": used, "kind": kind}]})]).is_ok()
    }

    #[test]
    fn dependencies_point_to_earlier_layers() {
        assert!(allowed("slantwise-tree", "slantwise-exact", None));
        assert!(!allowed("slantwise-exact", "slantwise-tree", None));
        assert!(!allowed("slantwise-io", "slantwise-tree", None));
        assert!(!allowed("slantwise-wang", "rand", None));
        assert!(!allowed("slantwise-unheard-of", "rand", None));
    }

    #[test]
    fn tests_may_use_anything_but_rivals() {
        assert!(allowed("slantwise-tree", "slantwise-testkit", Some("dev")));
        assert!(!allowed("slantwise-tree", "slantwise-testkit", None));
        assert!(!allowed("slantwise-tree", "rstar", Some("dev")));
        assert!(allowed("slantwise-benches", "rstar", None));
    }
}
