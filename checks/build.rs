//! Makes a test of each block of Rust in the README and under `docs`, and a link of each
//! released name.

use std::error::Error;
use std::fmt::Write;
use std::path::PathBuf;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    fs::write(out.join("manual.rs"), tests()?)?;
    fs::write(out.join("released.md"), links()?)?;
    Ok(())
}

/// Each line of the list is a path and its members.
fn links() -> Result<String, Box<dyn Error>> {
    let mut links = String::new();
    for line in include_str!("release-0.1.0.txt").lines() {
        let mut words = line.split(' ');
        let path = words.next().ok_or("a line is empty")?;
        write!(links, "\n- [`{path}`]")?;
        words.try_for_each(|member| write!(links, " [`{member}`]({path}::{member})"))?;
    }
    Ok(links)
}

fn tests() -> Result<String, Box<dyn Error>> {
    let mut pages = vec![PathBuf::from("../README.md")];
    for folder in ["../docs", "../docs/algorithms"] {
        for entry in fs::read_dir(folder)? {
            pages.push(entry?.path());
        }
    }
    pages.retain(|page| page.extension().is_some_and(|ending| ending == "md"));
    println!("cargo::rerun-if-changed=../docs\ncargo::rerun-if-changed=../README.md");

    let mut tests = String::new();
    for page in pages {
        let name = page.with_extension("").to_string_lossy().to_lowercase();
        let name = name[3..].replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        // The pages on the papers use single crates, with errors that the facade does not know.
        let is_single = name.starts_with("docs_algorithms_");
        let error = if is_single { "Box<dyn std::error::Error>" } else { "slantwise::Error" };
        let text = fs::read_to_string(&page)?;
        for (number, rest) in text.split("```rust\n").enumerate().skip(1) {
            let (block, _) = rest.split_once("```").ok_or("a block has no end")?;
            writeln!(tests, "example!({name}_{number}, {error}, {{\n{block}}});")?;
        }
    }
    Ok(tests)
}
