use slantwise_geometry::Range;
use slantwise_io::{
    Condition, ConditionKind, Expression, Queries, ReadOptions, Region, Term, TermKind,
};

use crate::{assert_says, source};

fn term(node: &Term) -> String {
    let all = |terms: &[Term], sign| {
        format!("({})", terms.iter().map(term).collect::<Vec<_>>().join(sign))
    };
    match &node.kind {
        TermKind::Number(value) => value.to_string(),
        TermKind::Variable(index) => format!("${index}"),
        TermKind::Negate(inner) => format!("-[{}]", term(inner)),
        TermKind::Sum(terms) => all(terms, "+"),
        TermKind::Product(factors) => all(factors, "*"),
        TermKind::Power(base, exponent) => format!("{}^{exponent}", term(base)),
        other => panic!("{other:?}"),
    }
}

fn condition(node: &Condition) -> String {
    let all = |parts: &[Condition], word| {
        format!("{{{}}}", parts.iter().map(condition).collect::<Vec<_>>().join(word))
    };
    match &node.kind {
        ConditionKind::Compare(first, links) => {
            links.iter().fold(term(first), |text, (relation, next)| {
                format!("{text} {relation:?} {}", term(next))
            })
        }
        ConditionKind::And(parts) => all(parts, " and "),
        ConditionKind::Or(parts) => all(parts, " or "),
        ConditionKind::Not(inner) => format!("not {}", condition(inner)),
        other => panic!("{other:?}"),
    }
}

fn holds(text: &str, point: [f64; 2]) -> bool {
    let expression = Expression::parse(text).unwrap();
    let axes = expression.bind(&mut |name| Ok(usize::from(name == "y"))).unwrap();
    expression.region::<2>(&axes).unwrap().contains(&point)
}

#[test]
fn operators_bind_as_in_mathematics() {
    for (text, tree) in [
        ("-x^2 + 2*y - -3 < 1E1", "(-[$0^2]+(2*$1)+-[-[3]]) Less 10"),
        ("0 <= (x) != .5", "0 LessOrEqual $0 NotEqual 0.5"),
        (
            "a=1 OR not b=2 and (a>3 or b>=4)",
            "{$0 Equal 1 or {not $1 Equal 2 and {$0 Greater 3 or $1 GreaterOrEqual 4}}}",
        ),
        ("\"a \"\"b\"\" #\" − “and” ≤ größe**2 # note", "($0+-[$1]) LessOrEqual $2^2"),
    ] {
        assert_eq!(condition(Expression::parse(text).unwrap().condition()), tree);
    }
}

#[test]
fn a_caret_marks_the_fault() {
    for (text, carets, cause) in [
        ("größe + < 2", "        ^", "expected a number"),
        ("x / 2 < 1", "  ^", "no division"),
        ("2x < 1", " ^", "needs `*`"),
        ("x + y", "^^^^^", "expected a comparison"),
        ("(x < 1) + 2 < 3", " ^^^^^", "found a comparison"),
        ("(x < 1", "      ^", "expected `)`"),
        ("x < 1e999", "    ^^^^^", "too large"),
        ("x < 1,5", "     ^", "decimal point"),
        ("x^0.5 < 1", "  ^^^", "whole number"),
        ("\"x < 1", "^", "never closed"),
    ] {
        let error = Expression::parse(text).unwrap_err();
        assert_eq!(error.caret().unwrap(), format!("{text}\n{carets}"));
        assert_says(error, &[cause]);
    }
}

#[test]
fn size_and_nesting_have_limits() {
    let many = 1_000_000;
    for text in [
        "(".repeat(many),
        "-".repeat(many),
        "not ".repeat(many),
        "x+".repeat(many),
        "x^1000000 < 1".into(),
    ] {
        let error = Expression::parse(&text).unwrap_err();
        assert!(error.caret().unwrap().len() < 300);
        assert_says(error, &["limit"]);
    }
    assert!(holds(&format!("{}x{} < 1", "(".repeat(100), ")".repeat(100)), [0.0; 2]));
    assert!(holds(&format!("{}y = 50000", "x + ".repeat(50_000)), [1.0, 0.0]));
    assert_says(
        Expression::parse("((0.1^64)^64)^64*x < 1").unwrap().region::<1>(&[0]).unwrap_err(),
        &["limit"],
    );
}

#[test]
fn coefficients_are_not_rounded() {
    // Rounded, 0.1 * 0.3 differs from the product that the point meets exactly.
    assert!(holds("0.1*(x + 0.3) = 0", [-0.3, 0.0]));
    assert!(holds("1e300*1e300*x + y > 1e300*1e300", [1.0, 5e-324]));
    assert!(!holds("x + 1e30 - 1e30 <= 0", [1.0, 0.0]));
}

#[test]
fn relations_chains_and_constants() {
    let truth = |text| [0.0, 1.0, 2.0].map(|x| holds(text, [x, 1.0]));
    assert_eq!(truth("x < y"), [true, false, false]);
    assert_eq!(truth("x >= y"), [false, true, true]);
    assert_eq!(truth("x = y^1 * 2^0"), [false, true, false]);
    assert_eq!(truth("2 > x > 0 and y <= 1"), [false, true, false]);
    assert_eq!(truth("x - x <= 0"), [true; 3]);
    assert_eq!(truth("0*y < 0 and x < 9"), [false; 3]);
    assert!(!holds("1 < 0", [f64::MIN, 0.0]));
}

#[test]
fn connectives_and_products() {
    let truth = |text| [0.0, 1.0, 2.0].map(|x| holds(text, [x, 1.0]));
    assert_eq!(truth("x != y"), [true, false, true]);
    assert_eq!(truth("x < y or x*x > 3"), [true, false, true]);
    assert_eq!(truth("not (x = 0 or not 0 < x*y < 2)"), [false, true, false]);
    assert_eq!(truth("(x + y)^2 = x^2 + 2*x*y + y^2"), [true; 3]);
    assert_eq!(truth("(x - y)^64 > 0 or 1 > 2"), [true, false, true]);
    let deepest =
        (0..99).fold("x = 1".to_owned(), |text, _| format!("x > 5 or y > 0 and ({text})"));
    assert_eq!(truth(&deepest), [false, true, false]);
}

#[test]
fn each_expression_gets_the_simplest_range() {
    let kind = |text: &str| {
        let expression = Expression::parse(text).unwrap();
        let axes = expression.bind(&mut |name| Ok(usize::from(name == "y"))).unwrap();
        match expression.region::<2>(&axes).unwrap() {
            Region::Halfspace(_) => "halfspace",
            Region::Polytope(_) => "polytope",
            Region::Annulus(_) => "annulus",
            _ => "general",
        }
    };
    for (text, want) in [
        ("not x + y > 1", "halfspace"),
        ("not (x < 0 or y != 1)", "polytope"),
        ("(x - 6.4e6)^2 + (y - 0.1)^2 <= 0.3^2", "annulus"),
        ("75 > 3*x*x - 6*x + 3*y^2", "annulus"),
        ("1 < x^2 + y^2 <= 2", "annulus"),
        ("x^2 + y^2 = 2", "annulus"),
        ("3*x^2 + x + 3*y^2 <= 1", "general"),
        ("x^2 + y^2 + x*y <= 1", "general"),
        ("x^2 + 2*y^2 <= 1", "general"),
        ("x^2 <= 1", "general"),
        ("x^2 + y^2 >= 1", "general"),
        ("x^2 + y^2 <= -1", "general"),
        ("x^2 + y^2 < 4 and (x - 1)^2 + y^2 > 1", "general"),
    ] {
        assert_eq!(kind(text), want, "{text}");
    }
}

#[test]
fn a_polynomial_past_a_limit_is_marked() {
    let error = Expression::parse("1 + (x^9)^8 < 2").unwrap().region::<1>(&[0]).unwrap_err();
    assert_eq!(error.caret().unwrap(), "1 + (x^9)^8 < 2\n    ^^^^^^^");
    assert_says(error, &["limit", "degree"]);
    let squares: String = (0..2100).map(|at| format!("(x - {at})^2 + ")).collect();
    let error = Expression::parse(&(squares + "0 < 1")).unwrap().region::<1>(&[0]).unwrap_err();
    assert_says(error, &["limit", "terms"]);
}

#[test]
fn a_file_numbers_its_ranges_and_counts_its_lines() {
    let read = |text: &str| Queries::read(source(text, &ReadOptions::default()), None);
    let queries = read("# ranges\r\n\r\nb < a # first\r\nPOLYGON EMPTY\r\na > c\r\n").unwrap();
    let places: Vec<_> = queries.queries.iter().map(|query| (query.number, query.line)).collect();
    assert_eq!(places, [(0, Some(3)), (1, Some(4)), (2, Some(5))]);
    assert_eq!(queries.mentioned(), ["b", "a", "c"]);
    assert_says(read("# ranges\n  x <\n").unwrap_err(), &["input, line 2, column 6"]);
}
