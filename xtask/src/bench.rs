//! `cargo xtask bench`: builds the topics that a filter names, with the rivals that they need.

use std::collections::BTreeSet;
use std::path::{self, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;

use crate::python;
use crate::workspace::{Metadata, cargo, items, root, run, text, tool};

const PACKAGE: &str = "slantwise-benches";

/// The status with which a topic says that the filter kept none of its rows.
const NO_ROWS: i32 = 3;

/// A binary of the benchmark package, or one of its criterion targets.
#[derive(Debug)]
struct Topic<'a> {
    name: &'a str,
    features: Vec<&'a str>,
    criterion: bool,
}

#[derive(Debug, Default)]
struct Request<'a> {
    filter: &'a str,
    data: Option<PathBuf>,
    flags: Vec<&'a str>,
    for_criterion: Vec<&'a str>,
}

pub(crate) fn bench(arguments: &[&str]) -> Result<()> {
    let request = parse(arguments)?;
    let metadata = Metadata::load()?;
    let package = metadata.packages().iter().find(|package| package["name"] == PACKAGE);
    let topics = topics(package.context("the workspace has no benchmark package")?);
    let (chosen, rows) = choose(&topics, request.filter);
    ensure!(
        rows.is_empty() || !request.flags.contains(&"--write"),
        "--write replaces whole topics, so its filter must be one of: {}",
        names(&topics)
    );
    if let [topic @ Topic { criterion: true, .. }] = chosen[..] {
        return criterion(topic, rows, &request);
    }
    ensure!(request.for_criterion.is_empty(), "only a criterion topic takes arguments after --");

    let features: BTreeSet<&str> = chosen.iter().flat_map(|topic| topic.features.clone()).collect();
    run(cargo()
        .args(["build", "--release", "--package", PACKAGE])
        .args(features.iter().map(|feature| format!("--features={feature}")))
        .args(chosen.iter().map(|topic| format!("--bin={}", topic.name))))?;

    let (mut matched, mut failed) = (false, Vec::new());
    for topic in chosen {
        let mut command = tool(metadata.target_directory().join("release").join(topic.name));
        command.args(&request.flags).arg(rows);
        if matches!(topic.name, "python" | "job") && !request.flags.contains(&"--list") {
            // The wheel takes minutes to build, so ask first whether the filter keeps a row.
            if !tool(command.get_program()).args(["--list", rows]).output()?.status.success() {
                continue;
            }
            command.env("SLANTWISE_PYTHON", python::for_benchmarks(&metadata, topic.name)?);
            if topic.name == "job" {
                run(cargo().args(["build", "--release", "--package", "slantwise-cli"]))?;
            }
        }
        if topic.name == "globe" && !request.flags.contains(&"--list") {
            if !tool(command.get_program()).args(["--list", rows]).output()?.status.success() {
                continue;
            }
            run(cargo().args(["build", "--release", "--package", "slantwise-cli"]))?;
            command.env("SLANTWISE_PYTHON", python::with_scikit_learn(&metadata)?);
        }
        if let Some(data) = &request.data {
            command.arg("--data").arg(data);
        }
        match command.status().with_context(|| format!("cannot start {}", topic.name))?.code() {
            Some(0) => matched = true,
            Some(NO_ROWS) => {}
            _ => failed.push(topic.name),
        }
    }
    ensure!(failed.is_empty(), "these topics failed: {}", failed.join(", "));
    ensure!(
        matched,
        "no row matches `{}`; --list shows the rows of the topics: {}",
        request.filter,
        names(&topics)
    );
    Ok(())
}

fn criterion(topic: &Topic<'_>, rows: &str, request: &Request<'_>) -> Result<()> {
    if let Some(flag) = request.flags.iter().find(|&&flag| flag != "--list") {
        bail!("{flag} does not apply to the criterion topic {}", topic.name);
    }
    run(cargo()
        .args(["bench", "--package", PACKAGE, "--bench", topic.name])
        .args(topic.features.iter().map(|feature| format!("--features={feature}")))
        .args(["--", rows])
        .args(&request.flags)
        .args(&request.for_criterion))
}

fn parse<'a>(arguments: &[&'a str]) -> Result<Request<'a>> {
    let mut request = Request::default();
    let mut arguments = arguments.iter().copied();
    while let Some(argument) = arguments.next() {
        match argument {
            "--data" => {
                let folder = path::absolute(arguments.next().context("--data needs a folder")?)?;
                ensure!(folder.is_dir(), "--data: {} is not a folder", folder.display());
                request.data = Some(folder);
            }
            "--write" | "--list" | "--cpu-time" | "--avx2" | "--tabs" => {
                request.flags.push(argument)
            }
            "--" => request.for_criterion.extend(&mut arguments),
            _ if argument.starts_with('-') => bail!("no option {argument}; see cargo xtask help"),
            _ if request.filter.is_empty() => request.filter = argument,
            _ => bail!("one filter at most, but `{argument}` follows `{}`", request.filter),
        }
    }
    let beside = root().join("../shared/data");
    request.data = request.data.or_else(|| beside.is_dir().then_some(beside));
    Ok(request)
}

fn topics(package: &Value) -> Vec<Topic<'_>> {
    let targets = items(&package["targets"]).iter();
    targets
        .filter(|target| matches!(text(&target["kind"][0]), "bin" | "bench"))
        .map(|target| Topic {
            name: text(&target["name"]),
            features: items(&target["required-features"]).iter().map(text).collect(),
            criterion: target["kind"][0] == "bench",
        })
        .collect()
}

fn names(topics: &[Topic<'_>]) -> String {
    topics.iter().map(|topic| topic.name).collect::<Vec<_>>().join(", ")
}

/// The topics to run, and the text that their rows must hold. Criterion runs only when named.
fn choose<'t, 'a>(topics: &'t [Topic<'a>], filter: &'a str) -> (Vec<&'t Topic<'a>>, &'a str) {
    let (head, rows) = filter.split_once('/').unwrap_or((filter, ""));
    match topics.iter().find(|topic| topic.name == head) {
        Some(topic) => (vec![topic], rows),
        None => (topics.iter().filter(|topic| !topic.criterion).collect(), filter),
    }
}

#[cfg(test)]
mod tests {
    use super::{Topic, choose};

    #[test]
    fn a_filter_names_a_topic_or_rows_of_every_topic() {
        let topics = [("points", false), ("polygons", false), ("kernels", true)]
            .map(|(name, criterion)| Topic { name, features: Vec::new(), criterion });
        let chosen = |filter| {
            let (topics, rows) = choose(&topics, filter);
            (topics.iter().map(|topic| topic.name).collect::<Vec<_>>(), rows)
        };
        assert_eq!(chosen(""), (vec!["points", "polygons"], ""));
        assert_eq!(chosen("points/halfplane/slab"), (vec!["points"], "halfplane/slab"));
        assert_eq!(chosen("halfplane/slab"), (vec!["points", "polygons"], "halfplane/slab"));
        assert_eq!(chosen("kernels"), (vec!["kernels"], ""));
    }
}
