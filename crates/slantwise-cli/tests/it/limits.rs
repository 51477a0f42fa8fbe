//! The limits of `docs/limits.md`, each at its value and just past it.

use std::fs;

use slantwise_io::limits::{EXPRESSION_TOKENS, FIELDS, NESTING, RECORD_BYTES, TERMS};

use crate::Folder;

fn folder() -> Folder {
    Folder::with(&[("p.csv", "x,y\n0,0\n1,2\n3,1\n"), ("s.csv", "x1,y1,x2,y2\n0,0,1,1\n")])
}

fn joined(count: usize, separator: &str, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect::<Vec<_>>().join(separator)
}

/// `line` counts `hits` with `make(limit)` as the file `f`, and refuses `make(limit + 1)`.
#[track_caller]
fn straddle<T: AsRef<[u8]>>(line: &str, hits: usize, limit: usize, make: impl Fn(usize) -> T) {
    let folder = folder();
    fs::write(folder.path("f"), make(limit)).unwrap();
    assert_eq!(folder.run(line), format!("query,count\n0,{hits}\n"));
    fs::write(folder.path("f"), make(limit + 1)).unwrap();
    folder.refuses(1, line, &["limit"]);
}

const AS_RANGE: &str = "count p.csv --queries f";
const AS_DATA: &str = "count f --columns 1 --where 1<2";

#[test]
fn nesting() {
    let nest = |open: &str, inner: &str, close: &str, levels| {
        format!("{}{inner}{}", open.repeat(levels), close.repeat(levels))
    };
    straddle(AS_RANGE, 2, NESTING, |levels| nest("(", "x < 2", ")", levels));
    straddle(AS_RANGE, 2, NESTING, |levels| nest("-", "x < 2", "", levels));
    straddle(AS_RANGE, 2, NESTING, |levels| nest("not ", "x < 2", "", levels));
    straddle(AS_RANGE, 2, NESTING, |levels| nest("x < 0 or y < 9 and (", "x < 2", ")", levels));
    straddle(AS_RANGE, 3, NESTING, |levels| {
        nest("GEOMETRYCOLLECTION(", "POLYGON((0 0, 9 0, 0 9))", ")", levels)
    });
    straddle(AS_DATA, 1, NESTING, |levels| {
        format!(r#"{{"x":1,"a":{}}}"#, nest("[", "", "]", levels - 1))
    });
}

#[test]
fn size_of_an_expression() {
    straddle(AS_RANGE, 2, 64, |exponent| format!("x^{exponent} < 2"));
    straddle(AS_RANGE, 1, 64, |degree| format!("x^32 * y^{} < 2", degree - 32));
    straddle(AS_RANGE, 1, 1 << 16, |bits| {
        format!("((2^64)^16)^63 * (2^64)^15 * 2^32 * 2^{} * x < 1", bits - 65_504)
    });
    // The terms are `x`, `y`, a sum and a product for each square, and perhaps `x*y`.
    straddle(AS_RANGE, 3, TERMS, |terms| {
        let squares = joined(terms / 2 - 1, " + ", |at| format!("(x + {})^2", at + 1));
        format!("{squares} + y{} > 0", " + x*y".repeat(terms % 2))
    });
    straddle(AS_RANGE, 2, EXPRESSION_TOKENS, |tokens| {
        format!("{}x{}<2", "+".repeat(1 - tokens % 2), "+0".repeat((tokens - 3) / 2))
    });
}

/// One record of ones, a byte each.
fn npy(descriptor: &str, shape: &str, fields: usize) -> Vec<u8> {
    let header = format!("{{'descr': {descriptor}, 'fortran_order': False, 'shape': {shape}}}\n");
    let length = (header.len() as u32).to_le_bytes();
    [b"\x93NUMPY\x02\x00", &length[..], header.as_bytes(), &vec![1; fields]].concat()
}

#[test]
fn fields_in_every_format() {
    straddle(AS_DATA, 1, FIELDS, |fields| {
        let header = joined(fields, ",", |at| format!("c{at}"));
        format!("{header}\n{}\n", vec!["1"; fields].join(","))
    });
    straddle(AS_DATA, 1, FIELDS, |fields| {
        format!("{{{}}}", joined(fields, ",", |at| format!(r#""c{at}":1"#)))
    });
    straddle(AS_DATA, 1, FIELDS, |fields| format!("[[{}]]", vec!["1"; fields].join(",")));
    straddle(AS_DATA, 1, FIELDS, |fields| npy("'<i1'", &format!("(1, {fields})"), fields));
    straddle(AS_DATA, 1, FIELDS, |fields| {
        npy(
            &format!("[{}]", joined(fields, ", ", |at| format!("('c{at}', '<i1')"))),
            "(1,)",
            fields,
        )
    });
}

/// The count of `x = 1` in `data`, within 400 MB of address space.
#[cfg(target_os = "linux")]
fn count_in_little_memory(data: &str) -> String {
    let folder = Folder::with(&[("f", data)]);
    let script = r#"ulimit -v 400000 && exec "$0" count f --where 'x = 1' --threads 1"#;
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_slantwise")]).current_dir(folder.path(""));
    let output = shell.output().unwrap();
    String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
}

#[cfg(target_os = "linux")]
#[test]
fn properties_that_features_lack_take_no_memory() {
    let wide = joined(FIELDS - 1, ",", |at| format!(r#""c{at}":1"#));
    let data = format!("{{\"x\":1,{wide}}}\n{}", "{\"x\":1}\n".repeat(999));
    assert_eq!(count_in_little_memory(&data), "query,count\n0,1000\n");
}

#[cfg(target_os = "linux")]
#[test]
fn a_long_field_is_not_split_into_groups_of_digits() {
    let data = format!(r#"{{"x":1,"name":"{}"}}"#, "a".repeat(17 << 20));
    assert_eq!(count_in_little_memory(&data), "query,count\n0,1\n");
}

/// Text is decoded a block at a time, and these end within the block that passes the limit.
#[test]
#[ignore = "writes and reads 1 GiB"]
fn bytes_in_a_line_or_a_feature() {
    straddle(AS_DATA, 10, RECORD_BYTES, |bytes| {
        format!("x,name\n{}1,{}\n", "1,a\n".repeat(9), "a".repeat(bytes - 2))
    });
    straddle(AS_DATA, 1, RECORD_BYTES, |bytes| {
        format!(r#" {{"x":1,"n":"{}"}}"#, "a".repeat(bytes - 14))
    });
}

#[test]
fn dimensions() {
    let ones = |count| vec!["1"; count].join(",") + "\n";
    for (line, extra) in [
        ("extremes f", 0),
        ("inspect f", 0),
        ("spanning-tree f", 0),
        ("build f -o index", 0),
        ("nearest f --queries q", 0),
        ("polytope contains f --queries q", 1),
    ] {
        let folder =
            |dimension| Folder::with(&[("f", &ones(dimension + extra)), ("q", &ones(dimension))]);
        folder(6).run(line);
        folder(7).refuses(1, line, &["limit"]);
    }
    let line = "simplices count f --queries q";
    let simplex = |d| Folder::with(&[("f", &ones(d * (d + 1))), ("q", &ones(d))]);
    assert_eq!(simplex(3).run(line), "query,count\n0,1\n");
    simplex(4).refuses(1, line, &["limit"]);
}

#[test]
fn integer_weights() {
    let sum = |weight: i128| {
        let folder = Folder::with(&[("w.csv", &format!("x,w\n0,{weight}\n0,2\n"))]);
        folder.ends(0, "sum w.csv --weight w --where x<1")
    };
    let bound = 1 << 95;
    assert_eq!(sum(bound - 1), (format!("query,sum\n0,{}\n", bound + 1), String::new()));
    let (rounded, warning) = sum(bound + 1);
    assert_eq!(rounded, format!("query,sum\n0,{:e}\n", bound as f64));
    assert!(warning.contains("2^95"), "{warning}");
}

#[test]
fn flags() {
    let folder = folder();
    let cases: [(&str, &[i128], &[i128]); 11] = [
        // The most threads and the most hyperplanes take too long to try here.
        ("count p.csv --where x<2 --threads", &[1], &[0, 1025, i128::MAX, -1]),
        ("inspect p.csv --hyperplanes", &[1], &[0, 100_000_001]),
        ("count p.csv --where x<2 --seed", &[0, (1 << 64) - 1], &[-1, 1 << 64]),
        ("count p.csv --where x<2 --leaf-size", &[1, 1 << 24], &[0, (1 << 24) + 1]),
        ("count p.csv --where x<2 --method polynomial --fan-out", &[2, 1024], &[1, 1025]),
        ("nearest p.csv --queries p.csv -k", &[1, u32::MAX.into()], &[0, 1 << 64]),
        ("segments any s.csv --queries s.csv --max-index-size", &[1, (1 << 32) - 1], &[1 << 32]),
        ("build p.csv -o index --memory", &[2 << 20], &[(2 << 20) - 1]),
        ("plot p.csv --layer", &[1], &[0, 1001]),
        ("plot p.csv --cutting", &[1, 64], &[0, 65]),
        ("plot p.csv --cutting 2 --lines", &[1, 10_000], &[0, 10_001]),
    ];
    for (line, accepted, refused) in cases {
        for value in accepted {
            folder.run(&format!("{line}={value}"));
        }
        for value in refused {
            folder.refuses(2, &format!("{line}={value}"), &["limit"]);
        }
    }
}
