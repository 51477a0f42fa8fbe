//! Certificates, against complete enumeration and against real queries.

use std::array::from_fn;
use std::time::Duration;

use slantwise_geometry::{Halfspace, Hyperplane};
use slantwise_testkit::{awkward, hard_family};
use slantwise_tree::{Cell, CertifyOptions, Chan, ChanStrict, Tree};

fn tightest() -> CertifyOptions {
    CertifyOptions::default().tolerance(0.0).time_limit(Duration::MAX)
}

fn dot<const D: usize>(a: &[f64; D], b: &[f64; D]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The corners of a cell's box, and of its simplex if it has one.
fn outlines<const D: usize>(cell: Cell<'_, D>) -> Vec<Vec<[f64; D]>> {
    let enclosure = cell.enclosure();
    let corner = |signs: usize| {
        let signs: [f64; D] = from_fn(|j| if signs >> j & 1 == 0 { 1.0 } else { -1.0 });
        from_fn(|i| enclosure.centre[i] + dot(&signs, &enclosure.axes.map(|axis| axis[i])))
    };
    [(0..1 << D).map(corner).collect()]
        .into_iter()
        .chain(cell.simplex().map(<[_]>::to_vec))
        .collect()
}

/// Each layer's crossing number, for points near the unit cube. A hyperplane can be moved, without
/// leaving a cell, until it passes through `D` corners; so this tries every `D` of them.
fn enumerate<const D: usize>(tree: &Tree<D>) -> Vec<usize> {
    let mut shapes = vec![Vec::new(); tree.cell_ids()];
    tree.cells().for_each(|cell| shapes[cell.id()] = outlines(cell));
    let corners: Vec<_> = shapes.iter().flatten().flatten().copied().collect();
    let mut most = vec![0; tree.layers().len()];
    for number in 0..corners.len().pow(D as u32) {
        let chosen: [usize; D] = from_fn(|k| number / corners.len().pow(k as u32) % corners.len());
        let plane = chosen.is_sorted().then(|| Hyperplane::through(&chosen.map(|at| corners[at])));
        let Some(Ok((normal, offset))) = plane.map(|plane| plane.map(|plane| plane.rounded()))
        else {
            continue;
        };
        let blur = 1e-15 * normal.iter().map(|x| x.abs()).sum::<f64>();
        let meets = |shape: &Vec<[f64; D]>| {
            shape.iter().any(|corner| dot(&normal, corner) <= offset + blur)
                && shape.iter().any(|corner| dot(&normal, corner) >= offset - blur)
        };
        let mut layer: Vec<_> = tree.top().collect();
        for most in &mut most {
            layer.retain(|cell| shapes[cell.id()].iter().all(meets));
            *most = layer.len().max(*most);
            layer =
                layer.iter().flat_map(|&c| c.children().chain(c.is_leaf().then_some(c))).collect();
        }
    }
    most
}

fn agrees_with_enumeration<const D: usize>(tree: &Tree<D>) {
    let (layers, truths) = (tree.certify(tightest()).layers, enumerate(tree));
    assert!(layers.len() == truths.len() && layers.len() > 1);
    for (layer, &truth) in layers.iter().zip(&truths) {
        assert!((layer.found..=layer.proven).contains(&truth), "{truth} {layer:?}");
        assert!(layer.proven <= layer.found + D && !layer.timed_out, "{truth} {layer:?}");
    }
    let leaves = layers.last().unwrap();
    assert!(leaves.proven < leaves.cells);
    assert_eq!(
        tree.cost(&Halfspace::below(leaves.witness.clone().unwrap())).leaves_crossed,
        leaves.found
    );
}

#[test]
fn bounds_hold_the_true_crossing_number() {
    for family in ["uniform", "sphere", "strands", "curves"] {
        let points = hard_family::<2>(family, 500, 1).unwrap();
        agrees_with_enumeration(&Chan::default().leaf_size(8).build(&points).unwrap());
    }
    let points = hard_family::<3>("uniform", 80, 1).unwrap();
    agrees_with_enumeration(&Chan::default().leaf_size(4).build(&points).unwrap());
}

#[test]
fn simplices_are_second_tests() {
    let points = hard_family::<2>("uniform", 400, 1).unwrap();
    let tree = ChanStrict::default().leaf_size(12).build(&points).unwrap();
    assert!(tree.cells().any(|cell| cell.simplex().is_some()));
    agrees_with_enumeration(&tree);
}

/// No query through points, or a rounding error away from them, enters more leaves than are proven.
fn bounds_queries<const D: usize>(options: CertifyOptions) {
    for (family, points) in awkward::<D>(300, 1) {
        let tree = Chan::default().leaf_size(8).build(&points).unwrap();
        let leaves = tree.certify(options).layers.pop().unwrap();
        assert!(leaves.found <= leaves.proven && leaves.cells == tree.leaf_count(), "{family}");
        for (number, chosen) in points.windows(D).enumerate() {
            let through = Hyperplane::<D>::through(chosen.try_into().unwrap());
            let upright = from_fn(|i| f64::from(i == number % D));
            let (normal, offset) =
                through.map_or((upright, chosen[0][number % D]), |h| h.rounded());
            for offset in [offset, offset.next_up(), offset.next_down()] {
                let Ok(query) = Halfspace::new(normal, offset) else { continue };
                assert!(tree.cost(&query).leaves_crossed <= leaves.proven, "{family}: {leaves:?}");
            }
        }
    }
}

#[test]
fn bounds_hold_on_degenerate_input_wherever_the_search_stops() {
    let hurried = CertifyOptions::default().time_limit(Duration::from_millis(60));
    bounds_queries::<1>(hurried);
    bounds_queries::<2>(hurried);
    bounds_queries::<3>(hurried);
    bounds_queries::<4>(hurried);
}

#[test]
fn flats_are_second_tests() {
    let columns: Vec<_> = (0..20_000).map(|i| [f64::from(i % 4), f64::from(i)]).collect();
    let leaves = Chan::default().build(&columns).unwrap().certify(tightest()).layers.pop().unwrap();
    assert!(leaves.found >= 4 && leaves.proven <= 20, "{leaves:?}");
    let equal = Chan::default().build(&[[0.1, 0.2]; 5000]).unwrap().certify(tightest());
    assert!(equal.layers.iter().all(|layer| layer.proven == 0 && layer.witness.is_none()));
}

#[test]
fn no_time_gives_the_trivial_bound_and_no_layers_give_none() {
    let points = hard_family::<4>("uniform", 5000, 1).unwrap();
    let options = CertifyOptions::default().time_limit(Duration::ZERO);
    let leaves = Chan::default().build(&points).unwrap().certify(options).layers.pop().unwrap();
    assert!(leaves.timed_out && leaves.proven == leaves.cells);
    assert!(Tree::scan(&points).unwrap().certify(options).layers.is_empty());
}
