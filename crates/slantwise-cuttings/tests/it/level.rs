use slantwise_cuttings::{Error, Level, Sign, duality};
use slantwise_testkit::awkward;

use crate::line;

#[test]
fn levels_agree_with_counting_the_lines_below() {
    for (family, points) in awkward::<2>(24, 8) {
        let lines: Vec<_> = points.iter().map(|point| duality::of_point(point).unwrap()).collect();
        let reversed: Vec<_> = lines.iter().map(|line| line.clone().reversed()).collect();
        let probes = (0..99)
            .map(|i| [f64::from(i % 9 - 4), f64::from(i / 9 - 5)])
            .chain(points.iter().copied());
        let probes: Vec<_> = probes.collect();
        let mut levels =
            vec![(0, Level::lower_envelope(&lines)), (23, Level::upper_envelope(&reversed))];
        levels.extend([0, 1, 11, 23].map(|k| (k, Level::new(&reversed, k))));
        let levels: Vec<_> = levels.into_iter().map(|(k, level)| (k, level.unwrap())).collect();
        assert_eq!(levels[0].1.vertices(), levels[2].1.vertices(), "{family}");
        assert_eq!(levels[1].1.vertices(), levels[5].1.vertices(), "{family}");
        for (k, level) in levels {
            assert_eq!(level.check(), Ok(()), "{family} {k}");
            for probe in &probes {
                let mut sides: Vec<Sign> = lines.iter().map(|line| line.side(probe)).collect();
                sides.sort_by(|a, b| b.cmp(a));
                assert_eq!(level.side(probe), Some(sides[k]), "{family} {k}");
            }
        }
    }
}

#[test]
fn vertical_lines_and_missing_levels_are_refused() {
    let lines = [line(1.0, 1.0, 0.0), line(1.0, 0.0, 0.0)];
    assert!(matches!(Level::new(&lines, 0), Err(Error::Vertical(1))));
    assert!(matches!(
        Level::new(&lines[..1], 1),
        Err(Error::NoSuch { kind: "level", position: 1 })
    ));
    assert!(Level::upper_envelope(&[]).is_err());
}
