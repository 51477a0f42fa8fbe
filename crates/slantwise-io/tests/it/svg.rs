use slantwise_io::svg::{Mark, Panel, Style, render};

use crate::assert_says;

/// With its margin, this extent is shown at 64 pixels a unit, with the origin at (320, 320).
const SQUARE: [[f64; 2]; 2] = [[-5.0 / 1.05; 2], [5.0 / 1.05; 2]];

fn drawn(extent: &[[f64; 2]], mark: Mark<'_>) -> String {
    let mut panel = Panel::new("title", ["x", "y"], extent);
    panel.draw(mark, Style::Data, "label");
    render(&[panel])
}

#[test]
fn marks_land_on_their_pixels_and_are_clipped() {
    assert_says(
        drawn(&SQUARE, Mark::Segments(&[[[0.0, 0.0], [1.0, 2.0]]])),
        &["M320 320l64 -128\""],
    );
    assert_says(drawn(&SQUARE, Mark::Rays(&[[[0.0, 0.0], [1e-300, 0.0]]])), &["M320 320l328 0\""]);
    assert_says(drawn(&SQUARE, Mark::Lines(&[([0.0, 2.0], 2.0)])), &["M-8 256l656 0\""]);
    assert_says(
        drawn(&SQUARE, Mark::Halfplanes(&[([1.0, 0.0], 1.0)])),
        &["M-8 -8l392 0l0 656l-392 0z"],
    );
}

#[test]
fn a_set_is_outlined_with_its_hole() {
    let picture = drawn(&SQUARE, Mark::Set(&|[x, y]| (4.0..9.0).contains(&(x * x + y * y))));
    let path = picture.lines().find(|line| line.contains("evenodd")).unwrap();
    assert_eq!(path.matches('M').count(), 2);
}

#[test]
fn a_million_points_make_a_small_picture() {
    let scatter = |at: u64| {
        [0x9e37_79b9_7f4a_7c15u64, 0xc2b2_ae3d_27d4_eb4f]
            .map(|odd| (at.pow(2).wrapping_mul(odd) >> 40) as f64)
    };
    let points: Vec<[f64; 2]> = (0..1_000_000).map(scatter).collect();
    for count in [70_000, points.len()] {
        assert!((5000..300_000).contains(&drawn(&points, Mark::Points(&points[..count])).len()));
    }
    let picture = drawn(&points, Mark::Segments(points[..200_000].as_chunks().0));
    assert!(picture.len() < 400_000 && picture.contains("(1 in 9 drawn)"));
}

#[test]
fn text_is_escaped() {
    let mut panel = Panel::new("<script>", ["a&b", "\u{1}\""], &SQUARE);
    panel.draw(Mark::Points(&SQUARE), Style::Data, "</text>");
    let picture = render(&[panel]);
    assert_says(&picture, &["&lt;script&gt;", "a&amp;b", "> &quot;<", "&lt;/text&gt;"]);
    assert!(!picture.contains("<script"));
}

#[test]
fn degenerate_extents_still_show_their_points() {
    for points in [
        &[[3.0, 3.0]][..],
        &[[0.0, 1.0], [0.0, 2.0]],
        &[[-1.7e308; 2], [1.7e308; 2]],
        &[[0.0; 2], [1e-320; 2]],
    ] {
        let picture = drawn(points, Mark::Points(points));
        assert!(!picture.contains("NaN") && !picture.contains("inf"), "{picture}");
        assert_eq!(
            picture.lines().find(|line| line.starts_with("<g fill")).unwrap().matches("h0").count(),
            points.len()
        );
    }
    assert!(!drawn(&[], Mark::Points(&[])).contains("NaN"));
}
