use std::fs::{self, File};
use std::io::Read;
use std::process::Stdio;

use crate::Folder;

#[test]
fn bad_data_is_status_1_with_its_place() {
    let folder =
        Folder::with(&[("d.csv", "x,height\n1,2\n\n3,oops\n"), ("q.txt", "x < 1\nx < heigth\n")]);
    folder.refuses(
        1,
        "count d.csv --where x<height",
        &["d.csv, line 4, column 2 (`height`)", "`oops`", "--skip-invalid"],
    );
    folder.refuses(
        1,
        "count d.csv --queries q.txt",
        &["q.txt, line 2, column 5", "did you mean `height`", "^^^^^^"],
    );
    folder.refuses(
        1,
        "count d.csv --columns x --where x<height",
        &["`height` is not one of the coordinates"],
    );
    folder.refuses(1, "count absent.csv --where x<1", &["absent.csv"]);
    folder.refuses(1, "inspect d.csv --columns 1,1,1,1,1,1,1", &["limit", "--columns"]);
}

#[test]
fn bad_usage_is_status_2() {
    let folder = Folder::with(&[("d.csv", "x\n1\n")]);
    folder.refuses(2, "count d.csv", &["--where", "--queries"]);
    folder.refuses(2, "count d.csv --where x<1 --queries d.csv", &["cannot be used with"]);
    folder.refuses(
        2,
        "count d.csv --where 'x < < 1'",
        &["--where, column 5", "    x < < 1\n        ^"],
    );
    folder.refuses(2, "count d.csv --where x<1 --method kd", &["chan"]);
    folder.refuses(2, "count d.csv --where x<1 --threads 99999", &["limit"]);
    folder.refuses(2, "count - --queries -", &["standard input"]);
}

#[test]
fn skipping_keeps_rows_and_says_how_many() {
    let folder = Folder::with(&[("d.csv", "x,y\n1,2\n,3\n4,5\n")]);
    let (stdout, stderr) = folder.ends(0, "report d.csv --where x<y --skip-invalid");
    assert!(
        stdout == "query,row\n0,0\n0,2\n" && stderr.contains("skipped 1 invalid record"),
        "{stdout}{stderr}"
    );
}

#[test]
fn flags_settle_an_ambiguous_file() {
    let folder = Folder::with(&[
        ("d.csv", "x;y\n1,234;2\n"),
        ("q.csv", "wkt,n\n\"POLYGON ((0 0, 9 0, 0 9))\",a\n"),
    ]);
    folder.refuses(1, "count d.csv --where x<y", &["line 2", "1234 or 1.234", "--decimal"]);
    assert_eq!(folder.run("count d.csv --where x<y --decimal comma"), "query,count\n0,1\n");
    assert_eq!(folder.run("count d.csv --where x<y --decimal ."), "query,count\n0,0\n");
    assert_eq!(
        folder.run("count d.csv --queries q.csv --decimal , --delimiter ; --dialect-of data"),
        "query,count\n0,1\n"
    );
    assert_eq!(
        folder.run("count d.csv --where x<y --decimal , --skip-lines 1 --no-header"),
        "query,count\n0,1\n"
    );
}

#[test]
fn a_dash_is_standard_input() {
    let folder = Folder::with(&[("d.csv", "x\n1\n2\n"), ("q.txt", "x > 1\n")]);
    for (line, input) in
        [("count - --queries q.txt", "d.csv"), ("count d.csv --queries -", "q.txt")]
    {
        let output =
            folder.command(line).stdin(File::open(folder.path(input)).unwrap()).output().unwrap();
        assert_eq!((&*output.stdout, &*output.stderr), (&b"query,count\n0,1\n"[..], &[][..]));
    }
}

#[test]
fn an_output_file_is_whole_and_is_no_input() {
    let folder = Folder::with(&[("d.csv", "x\n1\n"), ("bad.csv", "x\n1\n?\n"), ("out.csv", "old")]);
    let content = |name| fs::read_to_string(folder.path(name)).unwrap();
    folder.refuses(1, "count bad.csv --where x>0 -o out.csv", &["line 3"]);
    folder.refuses(2, "count d.csv --where x>0 -o ./d.csv", &["overwrite an input"]);
    assert_eq!((content("out.csv"), content("d.csv")), ("old".into(), "x\n1\n".into()));
    assert_eq!(
        folder.run("count d.csv --where x>0 -o out.csv")
            + &folder.run("count d.csv --where x>0 -o out.json"),
        ""
    );
    assert_eq!(
        (content("out.csv"), content("out.json")),
        ("query,count\n0,1\n".into(), "[\n{\"query\":0,\"count\":1}\n]\n".into())
    );
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let folder = Folder::with(&[("d.csv", &"1\n".repeat(2000)), ("q.txt", &"x > 0\n".repeat(500))]);
    for format in ["csv", "json"] {
        let mut command =
            folder.command(&format!("report d.csv --queries q.txt --format {format}"));
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 5]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    }
}

#[test]
fn every_command_has_an_example_and_completions() {
    let folder = Folder::with(&[]);
    let (help, completions) = (folder.run("--help"), folder.run("completions bash"));
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let commands: Vec<&str> =
        listed.filter_map(|line| line.strip_prefix("  ")?.split(' ').next()).collect();
    assert!(commands.contains(&"count"));
    for command in commands.into_iter().filter(|command| !["", "help"].contains(command)) {
        assert!(
            folder.run(&format!("{command} --help")).contains(&format!("  slantwise {command} ")),
            "{command}"
        );
        assert!(completions.contains(command), "{command}");
    }
}
