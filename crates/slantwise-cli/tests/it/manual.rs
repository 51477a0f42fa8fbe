//! Every block of shell commands in the manual runs, and prints what the manual shows.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::Folder;

/// Nothing is built or installed, and the explorer only has its flags checked, since it never ends.
const PRELUDE: &str = r#"
set -eo pipefail
slantwise() { if [ "$1" = explore ]; then "$BINARY" "$@" --help; else "$BINARY" "$@"; fi; }
cargo() { if [ "$1" = run ]; then while [ "$1" != -- ]; do shift; done; shift; slantwise "$@"; fi; }
pip() { :; }
"#;

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");

/// A folder from which every page's paths lead to the samples.
fn checkout() -> Folder {
    let folder = Folder::with(&[]);
    for place in ["", "samples", "crates/slantwise-cli/samples"] {
        fs::create_dir_all(folder.path(place)).unwrap();
        for sample in fs::read_dir(format!("{ROOT}/crates/slantwise-cli/samples")).unwrap() {
            let sample = sample.unwrap();
            fs::copy(sample.path(), folder.path(place).join(sample.file_name())).unwrap();
        }
    }
    for place in ["docs/images", ".local/share/bash-completion/completions"] {
        fs::create_dir_all(folder.path(place)).unwrap();
    }
    folder
}

/// What a script prints in a [`checkout`].
fn printed(script: &str, page: &Path) -> String {
    let (folder, mut shell) = (checkout(), Command::new("bash"));
    shell.args(["-c", &format!("{PRELUDE}{script}")]).current_dir(folder.path(""));
    shell.env("HOME", folder.path("")).env("BINARY", env!("CARGO_BIN_EXE_slantwise"));
    shell.env("GOLDEN", format!("{ROOT}/crates/slantwise-disk/tests/golden"));
    let output = shell.output().unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{}:\n{script}{said}", page.display());
    String::from_utf8(output.stdout).unwrap()
}

/// Returns the number of blocks. A block of text right after one is its output, and so are the lines
/// of a console that do not start with `$`.
fn run_page(page: &Path) -> usize {
    let text = fs::read_to_string(page).unwrap();
    let (pieces, mut blocks) = (text.split("```").collect::<Vec<_>>(), 0);
    for at in (1..pieces.len()).step_by(2) {
        let (script, shown) = match pieces[at].split_once('\n').unwrap() {
            ("sh", script) => {
                let next = pieces.get(at + 2).filter(|_| pieces[at + 1].trim().is_empty());
                (
                    script.to_owned(),
                    next.and_then(|next| next.strip_prefix("text\n")).map(String::from),
                )
            }
            ("console", lines) => {
                let lines = || lines.split_inclusive('\n');
                let shown = lines().filter(|line| !line.starts_with("$ ")).collect();
                (lines().filter_map(|line| line.strip_prefix("$ ")).collect(), Some(shown))
            }
            _ => continue,
        };
        let printed = printed(&script, page);
        assert_eq!(shown.as_ref().unwrap_or(&printed), &printed, "{}:\n{script}", page.display());
        blocks += 1;
    }
    blocks
}

#[test]
fn the_manual_runs() {
    let folders = ["", "docs", "docs/algorithms", "crates/slantwise-cli"];
    let files = folders.iter().flat_map(|folder| fs::read_dir(format!("{ROOT}/{folder}")).unwrap());
    let pages = files.map(|file| file.unwrap().path());
    let pages = pages.filter(|path| path.extension().is_some_and(|ending| ending == "md"));
    assert!(pages.map(|page| run_page(&page)).sum::<usize>() > 15);
}

/// The transcript was printed by release 0.1.0, and is never made again.
#[test]
fn released_command_lines_print_the_same() {
    let transcript = Path::new(ROOT).join("crates/slantwise-cli/tests/release-0.1.0.md");
    assert!(run_page(&transcript) > 5);
}
