//! The fixtures of Nanevski et al., "Automatic Generation of Staged Geometric Predicates".

use std::path::Path;

use slantwise_exact::{Error, Sign, in_sphere, orient2d, orientation};

fn check<const D: usize>(file: &str, predicate: fn(&[[f64; D]]) -> Result<Sign, Error>) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data/suites");
    let text = std::fs::read_to_string(folder.join(file)).unwrap();
    assert_eq!(text.lines().count(), 1001);
    for line in text.lines().skip(1) {
        let mut values: Vec<f64> = line.split(',').map(|field| field.parse().unwrap()).collect();
        let want = values.pop().unwrap();
        assert_eq!(
            predicate(values.as_chunks().0).map(|sign| f64::from(sign as i8)),
            Ok(want),
            "{file}: {line}"
        );
    }
}

#[test]
#[ignore = "needs the fixtures in ../shared/data/suites"]
fn published_suites_pass() {
    check("orient2d.csv", |p| orient2d(&p[0], &p[1], &p[2]));
    check("orient3d.csv", |p| orientation(&[p[0], p[1], p[2]], &p[3]));
    check::<2>("incircle.csv", |p| in_sphere(&p[..3], &p[3]));
    check::<3>("insphere.csv", |p| in_sphere(&p[..4], &p[4]));
}
