//! Writing `benches/results.md`, one marked section a topic.

use std::path::Path;
use std::process::Command;
use std::{fs, io};

use anyhow::{Context, Result, bail};

/// The hardware and compiler of this run.
pub(crate) fn machine() -> String {
    let processors = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = processors.lines().find_map(|line| line.strip_prefix("model name"));
    let model = model.map_or(std::env::consts::ARCH, |m| m.trim_start_matches(['\t', ':', ' ']));
    let version = Command::new("rustc").arg("--version").output().map(|output| output.stdout);
    let version = String::from_utf8_lossy(version.as_deref().unwrap_or_default()).into_owned();
    format!(
        "{model} ({} threads, {}), {}, Rust {}",
        rayon::current_num_threads(),
        crate::options::instructions(),
        std::env::consts::OS,
        version.split(' ').nth(1).unwrap_or("of an unknown version"),
    )
}

/// Replaces a topic's section and its images. A new page starts with the method.
pub(crate) fn write(
    folder: &Path,
    topic: &str,
    section: &str,
    images: &[(String, String)],
) -> Result<()> {
    let path = folder.join("results.md");
    let page = match fs::read_to_string(&path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => "# Results\n".to_owned(),
        page => page.with_context(|| format!("cannot read {}", path.display()))?,
    };
    let page = splice(&page, "method", include_str!("method.md"))?;
    let page = splice(&page, topic, section)?;
    fs::create_dir_all(folder.join("images"))?;
    for (file, svg) in images {
        fs::write(folder.join("images").join(file), svg)?;
    }
    fs::write(&path, page).with_context(|| format!("cannot write {}", path.display()))
}

/// The page with new text between a section's markers, which are appended if it has none.
fn splice(page: &str, name: &str, text: &str) -> Result<String> {
    let (begin, end) = (format!("<!-- begin {name} -->"), format!("<!-- end {name} -->"));
    let section = format!("{begin}\n{text}{end}");
    match (page.find(&begin), page.find(&end)) {
        (None, None) => Ok(format!("{}\n\n{section}\n", page.trim_end())),
        (Some(from), Some(to)) if from < to => {
            Ok([&page[..from], &section, &page[to + end.len()..]].concat())
        }
        _ => bail!("benches/results.md must have {begin} before {end}, or neither"),
    }
}

#[cfg(test)]
mod tests {
    use super::splice;

    #[test]
    fn only_the_named_section_changes() {
        let page = splice("Intro\n", "a", "old\n").unwrap() + "Prose\n";
        let page = splice(&splice(&page, "ab", "other\n").unwrap(), "a", "new\n").unwrap();
        assert_eq!(
            page,
            "Intro\n\n<!-- begin a -->\nnew\n<!-- end a -->\nProse\n\n\
             <!-- begin ab -->\nother\n<!-- end ab -->\n"
        );
        assert!(splice("<!-- begin a -->\nProse\n", "a", "new\n").is_err());
    }
}
