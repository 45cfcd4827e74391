//! Numbers that `f64` holds only nearly.

use navi::{Scope, Type, graph::Graph, ty};
use proptest::{prelude::*, sample::select};

use crate::expect;

navi::navi! {
    mod nodes {
        node Noise {
            input seed: uint;
            input amount: 0..0.1 = 0;
            output low = number::mod(seed, 4294967296);
        }

        intrinsic def tenth(): 0..0.1 = || 0.1_f32;
        intrinsic def greatest(): int = || u64::MAX - 1;
    }
}

#[test]
fn a_long_integer_becomes_a_set_around_it() -> Result<(), navi::Error> {
    let (mut graph, seed) = (Graph::new(), 12_345_678_901_234_567_891_u64);
    let noise = nodes::Noise::add_to(&mut graph);
    graph.set(noise.input_seed(), seed)?;
    assert_eq!(graph.type_of(noise.output_low())?, ty!(int(3944679424..3944681472)));
    graph.check_output(noise.output_low(), &(seed % (1 << 32)))?;
    assert_eq!(ty!(number::mod(int(9007199254740992..9007199254740994), 2)), ty!(0 | 1));
    assert!(Type::from(i64::MAX - 1).is_subset_of(&Type::int_range(0..i64::MAX)));
    assert!(
        Type::from(u64::MAX).overlaps(&nodes::greatest()?)
            && nodes::greatest()?.as_number().is_none()
    );
    assert_eq!(Type::from(1_u64 << 60).as_number(), Some(2_f64.powi(60)));
    Ok(())
}

#[test]
fn an_f32_is_its_shortest_decimal() -> Result<(), navi::Error> {
    let mut graph = Graph::new();
    let noise = nodes::Noise::add_to(&mut graph);
    graph.set(noise.input_amount(), 0.1_f32)?;
    assert_eq!(nodes::tenth()?, ty!(0.1));
    assert!(ty!(0..0.1).validate(&0.1_f32).is_ok());
    assert_eq!([f32::NAN, f32::NEG_INFINITY].map(Type::from), [ty!(nan), ty!(-inf)]);
    Ok(())
}

#[test]
fn exact_ends_stay_and_a_remainder_stays_short() {
    expect::prints(
        &Scope::standard(),
        &[
            ("number::mod(-1e-15, 360)", "359.99999999999994"),
            ("(2..3) ** 3", "8..27"),
            ("(16..81) ** 0.25", "2..3"),
            ("(2..4) ** -2", "0.0625..0.25"),
            ("number::exp(0..)", "1..inf"),
            ("set::isSubset(number::cos(1e-9), number::cos(0!..1))", "true"),
        ],
    );
}

#[test]
fn a_bound_that_only_rounding_passes_is_a_warning() {
    let report = Scope::standard().check("def f(x: 0!..1): 0..!1 = number::cos(x);");
    assert_eq!((report.errors().len(), report.warnings().len()), (0, 1));
}

#[test]
fn floor_and_ceil_are_those_of_rust() {
    let both = Scope::standard().compile("[floor(x), ceil(x)]", &["x"]).unwrap();
    let list = Scope::standard().compile("[a, b]", &["a", "b"]).unwrap();
    for near in [0.0, 0.5, 1.0, 2.5, 2_f64.powi(51), 2_f64.powi(52), f64::MAX, f64::NAN] {
        for x in [near.next_down(), near, near.next_up()].into_iter().flat_map(|it| [it, -it]) {
            let expected = list.eval(&[x.floor().into(), x.ceil().into()]).unwrap();
            assert_eq!(both.eval(&[x.into()]).unwrap(), expected, "{x}");
        }
    }
}

#[test]
fn a_product_around_zero_has_no_gap_and_keeps_zero() {
    expect::prints(
        &Scope::standard(),
        &[
            ("(-1..2) * (3..4)", "-4..8"),
            ("(-1..!2) * int(-20..-5)", "-40!..20"),
            ("int(-20..20) * (1..2)", "-40..-1 | 0 | 1..40"),
            ("0 & (-1e-200!..!1) * (0!..!1e-200)", "0"),
        ],
    );
}

proptest! {
    #![proptest_config(expect::seeded(3000))]

    #[test]
    fn the_numbers_next_to_an_end_have_their_results_in_the_range(
        call in select(&["x ** 0.1", "x ** -1.7", "1.01 ** x", "number::sin(x)", "number::cos(x)", "number::tan(x)", "number::exp(x / 64)", "number::log(x)"][..]),
        low in 0.001..60.0_f64,
        is_open: bool,
    ) {
        let (function, high) = (Scope::standard().compile(call, &["x"])?, low + 0.25);
        let ends = if is_open { Type::from(low) | Type::from(high) } else { Type::never() };
        let whole = function.eval(&[Type::range(low..=high).without(&ends)])?;
        let near = |start: f64, step: fn(f64) -> f64| std::iter::successors(Some(step(start)), move |&it| Some(step(it))).take(8);
        for x in near(low, f64::next_up).chain(near(high, f64::next_down)) {
            prop_assert!(function.eval(&[x.into()])?.is_subset_of(&whole), "{x} is outside {whole}");
        }
    }
}

#[test]
fn a_result_keeps_to_its_range_and_holds_what_is_exact() {
    let scope = Scope::standard();
    expect::prints(
        &scope,
        &[
            ("number::cos(-1.5..-1 | nonInt(-inf..0))", "-1..1"),
            ("number::cos(0!..1 | 2..7)", "-1..1"),
        ],
    );
    expect::subsets(
        &scope,
        true,
        &[
            ("number::mod(6.5, -5.75!..!-4.5)", "-5..-2.5"),
            ("number::mod(-6.5, 4.5..5.75)", "2.5..5"),
            ("number::mod(10.5, 4..4.25)", "2..2.5"),
            ("0", "(..!5e-324) / 2"),
            ("0", "(-1e-200!..) * 1e-200"),
            ("1", "(..!1e-20) + 1"),
        ],
    );
}
