use slantwise_cuttings::Construction::{self, *};
use slantwise_cuttings::{Cell, Cutting, Error, Hyperplane, Sign, test_set};
use slantwise_testkit::awkward;

use crate::{generic, line, plain_side, uniform};

const ALL: [Construction; 5] =
    [Randomised { seed: 1 }, Deterministic, Sampled { seed: 2 }, Medians, Bisection];

fn triangle() -> Cell<2> {
    Cell::new(&[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]).unwrap()
}

fn size(lines: &[Hyperplane<2>], construction: Construction, r: f64) -> usize {
    let cutting =
        Cutting::builder(lines).inside(triangle()).construction(construction).build(r).unwrap();
    cutting.check().unwrap();
    cutting.pieces().len()
}

fn tiles_on_awkward_input<const D: usize>(count: usize, r: f64, constructions: &[Construction]) {
    // Where exponents span thousands of bits, the checker alone takes minutes in three dimensions.
    let affordable = |family| D < 3 || !["extremes", "mixed scales"].contains(&family);
    for (family, points) in awkward::<D>(30, 5).into_iter().filter(|case| affordable(case.0)) {
        let hyperplanes = test_set::sampled_tuples(&points, count, 3).unwrap();
        let weights: Vec<f64> = (0..hyperplanes.len()).map(|i| 0.1 * (1 + i % 4) as f64).collect();
        for &construction in constructions {
            let request =
                Cutting::builder(&hyperplanes).weights(&weights).construction(construction);
            let cutting = request.inside(Cell::enclosing(&points).unwrap()).build(r).unwrap();
            assert_eq!(cutting.check(), Ok(()), "{family} {construction:?}");
            for point in &points {
                assert_eq!(
                    cutting.locate(point),
                    cutting.pieces().iter().position(|piece| piece.cell().contains(point))
                );
                assert!(cutting.locate(point).is_some(), "{family}");
            }
            for piece in cutting.pieces().iter().take(8) {
                let reaches = |id: usize, side| {
                    piece.cell().vertices().any(|v| plain_side(&hyperplanes[id], &v) == side)
                };
                let crossing = (0..hyperplanes.len())
                    .filter(|&id| reaches(id, Sign::Positive) && reaches(id, Sign::Negative));
                assert!(
                    crossing.eq(piece.conflict_list().iter().map(|&id| id as usize)),
                    "{family}"
                );
            }
        }
    }
}

#[test]
fn cuttings_tile_and_meet_their_bound_on_awkward_input() {
    tiles_on_awkward_input::<1>(30, 5.0, &ALL);
    tiles_on_awkward_input::<2>(24, 2.5, &ALL[2..]);
    tiles_on_awkward_input::<3>(12, 1.5, &ALL[2..]);
}

#[test]
fn space_is_tiled_in_two_to_four_dimensions() {
    fn run<const D: usize>(count: usize, r: f64) {
        let hyperplanes = generic::<D>(count, 9);
        for construction in &ALL[2..] {
            let cutting =
                Cutting::builder(&hyperplanes).construction(*construction).build(r).unwrap();
            assert_eq!(cutting.check(), Ok(()));
            assert!(cutting.pieces().len() > D + 1 && cutting.locate(&[-1e300; D]).is_some());
        }
    }
    run::<2>(50, 4.0);
    run::<3>(20, 2.0);
    run::<4>(8, 1.5);
}

#[test]
fn size_is_quadratic_in_r() {
    let lines = generic::<2>(600, 1);
    for construction in ALL {
        for r in [4.0, 12.0] {
            let cells = size(&lines, construction, r) as f64;
            let most = if matches!(construction, Sampled { .. } | Medians) { 16.0 } else { 5.0 };
            assert!(cells <= most * r * r, "{construction:?}: {cells} cells for r = {r}");
        }
    }
}

#[test]
fn size_is_linear_in_r_without_vertices_inside() {
    let parallel: Vec<_> = (1..1000).map(|i| line(1.0, 2.0, f64::from(i) / 1000.0)).collect();
    let pencil: Vec<_> = (0..1000)
        .map(|i| Hyperplane::through(&[[0.25, 0.25], [f64::from(i - 500), 99.0]]).unwrap())
        .collect();
    for construction in &ALL[..4] {
        for lines in [&parallel, &pencil] {
            let cells = size(lines, *construction, 64.0);
            assert!(cells <= 8 * 64, "{construction:?}: {cells} cells");
        }
    }
}

#[test]
fn tangents_of_a_curve_are_cut_well() {
    let tangents: Vec<_> =
        (0..500).map(|i| f64::from(i) / 500.0).map(|t| line(2.0 * t, -1.0, t * t)).collect();
    for construction in ALL {
        assert!(size(&tangents, construction, 8.0) <= 10 * 64, "{construction:?}");
    }
}

#[test]
fn heavy_and_repeated_hyperplanes_cross_no_cell() {
    let mut lines = generic::<2>(40, 2);
    lines.extend(vec![line(3.0, 7.0, 2.0); 20]);
    let mut weights = vec![1e307; 60];
    (weights[0], weights[1]) = (f64::MAX, 5e-324);
    for construction in ALL {
        let cutting = Cutting::builder(&lines)
            .weights(&weights)
            .construction(construction)
            .build(5.0)
            .unwrap();
        assert_eq!(cutting.check(), Ok(()));
        assert!(
            cutting
                .pieces()
                .iter()
                .flat_map(|piece| piece.conflict_list())
                .all(|id| (1..40).contains(id))
        );
    }
}

#[test]
fn r_runs_from_one_cell_to_the_whole_arrangement() {
    let lines = generic::<2>(12, 3);
    for construction in ALL {
        assert_eq!(size(&lines, construction, 1.0), 1);
        assert_eq!(size(&[], construction, 9.0), 1);
        assert!(size(&lines, construction, 13.0) > 12);
    }
}

#[test]
fn cuttings_around_points_work_up_to_eight_dimensions() {
    fn run<const D: usize>(families: Vec<(&str, Vec<[f64; D]>)>, constructions: &[Construction]) {
        for (family, points) in families {
            let hyperplanes = test_set::sampled_tuples(&points, 40, 1).unwrap();
            for &construction in constructions {
                let cutting = Cutting::builder(&hyperplanes)
                    .around(&points)
                    .construction(construction)
                    .build(2.0)
                    .unwrap();
                assert_eq!(cutting.check(), Ok(()), "{family} {construction:?}");
                assert!(cutting.pieces().iter().all(|piece| !piece.points().is_empty()));
            }
        }
    }
    run(awkward::<2>(100, 1), &ALL);
    run(awkward::<3>(60, 1), &ALL[..1]);
    run::<2>(vec![("none", vec![])], &ALL);
    run::<8>(vec![("uniform", uniform(60, 1))], &ALL[..1]);
}

#[test]
fn vertices_stay_short_however_deep_the_cuts() {
    // Lines with coefficients of about 110 bits, of which none may cross a cell: every cut must be exact in the end.
    let lines = generic::<2>(50, 7);
    for (construction, most) in [(Medians, 256), (Sampled { seed: 1 }, 1024), (Bisection, 2560)] {
        let request = Cutting::builder(&lines).inside(triangle()).construction(construction);
        let cutting = request.build(51.0).unwrap();
        let vertices = cutting.pieces().iter().flat_map(|piece| piece.cell().vertices());
        let longest = vertices.map(|vertex| vertex.homogeneous().1.bits()).max().unwrap();
        assert!(longest <= most, "{construction:?}: {longest} bits");
    }
}

#[test]
fn the_seed_decides_a_sampled_cutting() {
    let lines = generic::<2>(100, 4);
    let lists = |seed| {
        let cutting = Cutting::builder(&lines).construction(Sampled { seed }).build(3.0).unwrap();
        cutting.into_pieces().into_iter().map(|piece| piece.into_parts().1).collect::<Vec<_>>()
    };
    assert_eq!(lists(1), lists(1));
    assert_ne!(lists(1), lists(2));
}

#[test]
fn layers_of_a_hierarchy_nest() {
    let lines = generic::<2>(200, 6);
    for construction in &ALL[..2] {
        let hierarchy = Cutting::builder(&lines)
            .construction(*construction)
            .build_hierarchy(12.0, 2.0)
            .unwrap();
        assert_eq!(hierarchy.check(), Ok(()));
        let layers = hierarchy.layers();
        assert_eq!(
            layers.iter().map(|layer| layer.r()).collect::<Vec<_>>(),
            [1.0, 2.0, 4.0, 8.0, 12.0]
        );
        assert!(
            layers
                .iter()
                .flat_map(|layer| layer.families())
                .all(|children| (1..=24).contains(&children.len()))
        );
        assert!(layers[4].pieces().len() <= 8 * 144);
        for point in uniform(50, 1) {
            let path = hierarchy.locate(&point);
            assert_eq!(path.len(), layers.len());
            assert!(
                layers
                    .iter()
                    .zip(path)
                    .all(|(layer, at)| layer.pieces()[at].cell().contains(&point))
            );
        }
    }
}

#[test]
fn bad_requests_are_refused() {
    let lines = generic::<2>(3, 1);
    let request = || Cutting::builder(&lines);
    for r in [0.5, -1.0, f64::NAN, f64::INFINITY] {
        assert!(matches!(request().build(r), Err(Error::OutOfRange { name: "r", .. })));
    }
    for bad in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(matches!(
            request().weights(&[1.0, bad, 1.0]).build(2.0),
            Err(Error::Weight { hyperplane: 1, .. })
        ));
    }
    assert!(matches!(
        request().weights(&[1.0]).build(2.0),
        Err(Error::WeightCount { expected: 3, found: 1 })
    ));
    assert!(matches!(
        request().around(&[[0.0, f64::NAN]]).build(2.0),
        Err(Error::NonFinite { point: 0, axis: 1 })
    ));
    assert!(matches!(
        request().inside(triangle()).around(&[[0.0; 2], [1.0; 2]]).build(2.0),
        Err(Error::PointOutside(1))
    ));
    assert!(matches!(
        request().build_hierarchy(4.0, 1.0),
        Err(Error::OutOfRange { name: "the ratio", .. })
    ));
    assert!(matches!(
        Cell::new(&[[0.0, 0.0], [1.0, 1.0], [2.0, 2.0]]),
        Err(Error::NotASimplex { needed: 3 })
    ));
    assert!(matches!(Cutting::<9>::builder(&[]).build(2.0), Err(Error::Dimension(9))));
    for construction in ALL {
        let limited = request().construction(construction).max_cells(4);
        assert!(limited.clone().build(4.0).unwrap_err().to_string().contains("limit of 4"));
        assert!(limited.build_hierarchy(4.0, 2.0).unwrap_err().to_string().contains("limit of 4"));
    }
}

#[test]
fn a_cutting_names_the_construction_that_made_it() {
    let parallel: Vec<_> = (1..200).map(|i| line(1.0, 2.0, f64::from(i) / 200.0)).collect();
    let generic = generic::<2>(100, 1);
    let made = |lines: &[Hyperplane<2>], construction, r| {
        let request = Cutting::builder(lines).inside(triangle()).construction(construction);
        let cutting = request.build(r).unwrap();
        (cutting.construction(), cutting.pieces().len())
    };
    let mut sizes = Vec::new();
    for &construction in &Construction::ALL[2..] {
        let (maker, size) = made(&generic, construction, 5.0);
        assert!(maker == construction && !sizes.contains(&size), "{construction}");
        assert_eq!(construction.name().parse(), Ok(construction));
        sizes.push(size);
    }
    assert_eq!(made(&generic, Deterministic, 5.0).0, Bisection);
    assert_eq!(made(&parallel, Deterministic, 64.0).0, Medians);
    assert_eq!(made(&parallel, Randomised { seed: 3 }, 64.0).0, Sampled { seed: 3 });
    assert!("best".parse::<Construction>().unwrap_err().to_string().contains("chazelle"));
}

#[test]
fn chazelle_s_cutting_tiles_on_awkward_input() {
    tiles_on_awkward_input::<1>(30, 5.0, &[Chazelle]);
    tiles_on_awkward_input::<2>(12, 2.5, &[Chazelle]);
    let (lines, planes) = (generic::<2>(40, 9), generic::<3>(12, 9));
    assert_eq!(
        Cutting::builder(&lines).construction(Chazelle).build(41.0).unwrap().check(),
        Ok(())
    );
    assert_eq!(
        Cutting::builder(&planes).construction(Chazelle).build(2.0).unwrap().check(),
        Ok(())
    );
}

/// Wang's Lemma 1: `r^2` cells, and `r^(1+β)` if no two lines meet inside.
#[test]
fn chazelle_s_size_follows_the_vertices() {
    let parallel: Vec<_> = (1..400).map(|i| line(1.0, 2.0, f64::from(i) / 400.0)).collect();
    let growth = |lines: &[_], r| {
        (size(lines, Chazelle, 4.0 * r) as f64 / size(lines, Chazelle, r) as f64).log2() / 2.0
    };
    let (rich, poor) = (growth(&generic(200, 1), 4.0), growth(&parallel, 16.0));
    assert!(rich <= 2.3 && poor <= 1.5, "{rich} {poor}");
}

#[test]
fn chazelle_s_cutting_refuses_what_it_cannot_approximate() {
    let planes = generic::<3>(300, 1);
    let refusal = Cutting::builder(&planes).construction(Chazelle).build(2.0);
    assert!(matches!(refusal, Err(Error::Limit { what: "vertices of an approximation", .. })));
}
