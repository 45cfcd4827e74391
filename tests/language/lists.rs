//! Ordered lists: their syntax, their algebra, and their place in graphs.

use navi::{
    ErrorKind, Limits, Scope, Type,
    graph::{Fit, Graph},
    ty,
};

use crate::expect::{fails, prints, scope, subsets};

navi::navi! {
    mod tensors {
        struct Tensor { shape: list(int(1..)) }

        node MatMul {
            input a: Tensor { shape: List { length: int(2..) } };
            input b: Tensor { shape: [any, any] };
            require a.shape[-1] == b.shape[0] else "The inner sizes differ";
            output product = Tensor {
                shape: [...list::slice(a.shape, 0, a.shape.length - 1), b.shape[1]],
            };
        }

        node Convolve {
            input x: Tensor { shape: [any, 3, any, any] };
        }

        intrinsic def digits(n: uint): list(int(0..9)) = digits;
    }
}

fn digits(n: i64) -> Vec<u32> {
    n.to_string().chars().filter_map(|it| it.to_digit(10)).collect()
}

#[test]
fn order_matters_and_the_algebra_is_exact() {
    let scope = Scope::standard();
    subsets(
        &scope,
        true,
        &[
            ("[1, 2]", "list(int)"),
            ("List { item: 1 | 2, length: 2 }", "[1, any] | [2, 1] | [2, 2]"),
            ("[[1], []]", "{ let N = 1 | list(N); N }"),
        ],
    );
    subsets(&scope, false, &[("[3, 4]", "[4, 3]"), ("[1 | 2, 1 | 2]", "[1, 1] | [2, 2]")]);
    prints(
        &scope,
        &[
            ("[1, never]", "never"),
            ("[int, 2] & list(uint)", "[int(0..inf), 2]"),
            ("set::without([1 | 2, 3], [1, any])", "[2, 3]"),
            ("set::equals([], list(never))", "true"),
        ],
    );
}

#[test]
fn lists_are_built_indexed_and_spread() {
    prints(
        &scope(
            "def count(first: any, ...rest: int) = rest.length; let for = [7]; let in = for[0];",
        ),
        &[
            ("[0, ...[1, 2], ...list::range(2)]", "[0, 1, 2, 0, 1]"),
            ("[5, 6, 7][-1]", "7"),
            ("[5, 6, 7][3]", "never"),
            ("[5, 6, 7][int(1..)]", "int(6..7)"),
            ("[for n in list::range(6) if number::mod(n, 2) == 1 => n * n]", "[1, 9, 25]"),
            ("max(...[3, 9], 4)", "9"),
            ("count(\"a\", 1, ...[2, 3])", "3"),
            ("list::slice(list::concat([1], [2, 3]), -2, inf)", "[2, 3]"),
            ("[in, for]", "[7, [7]]"),
        ],
    );
    fails(&Scope::standard(), ErrorKind::Spread, &["abs(...[1])", "[...1]"]);
}

#[test]
fn a_list_of_unknown_length_widens() {
    prints(
        &Scope::standard(),
        &[
            ("list(1 | 2)[0]", "int(1..2)"),
            ("[0, ...list(1)].length", "int(1..inf)"),
            ("[for n in list(1 | 2) => n * 10].item", "10 | 20"),
            ("number::add(...list(uint))", "int(0..inf)"),
        ],
    );
}

#[test]
fn for_takes_one_item_at_a_time() {
    let scope = scope("struct Clip { rate: int, frames: int }");
    let clips = "list(Clip { rate: 2, frames: 4 } | Clip { rate: 5, frames: 15 })";
    prints(&scope, &[(&format!("[for c in {clips} => c.frames / c.rate].item"), "int(2..3)")]);
}

#[test]
fn positions_hold_formulas() -> Result<(), navi::Error> {
    let mut graph = Graph::new();
    let product = tensors::MatMul::add_to(&mut graph);
    graph.declare("n", ty!(int(1..)))?;
    graph.set_formula(product.input_a(), "Tensor { shape: [n, 2 * n, 64] }")?;
    let refusal = graph.set_formula(product.input_b(), "Tensor { shape: [32, n] }").unwrap_err();
    assert!(refusal.to_string().starts_with("The inner sizes differ"), "{refusal}");
    graph.set_formula(product.input_b(), "Tensor { shape: [64, n + 1] }")?;
    assert_eq!(graph.fit(product.input_b())?, Some(Fit::Certain));
    assert_eq!(graph.formula(product.output_product())?, "Tensor { shape: [n, 2 * n, n + 1] }");
    Ok(())
}

#[test]
fn refusals_show_the_list() {
    let mut graph = Graph::new();
    let convolve = tensors::Convolve::add_to(&mut graph);
    let mut refusal = |shape: &[u32]| {
        let tensor = tensors::Tensor::builder().shape(shape).build().unwrap();
        graph.set(convolve.input_x(), tensor).unwrap_err().to_string()
    };
    assert_eq!(refusal(&[3, 32, 32]), "`x` needs a tensor with 4 sizes, but this is `[3, 32, 32]`");
    assert_eq!(
        refusal(&[1, 4, 8, 8]),
        "`x` needs a tensor with 3 at `shape[1]`, but this is `[1, 4, 8, 8]`"
    );
}

#[test]
fn lists_convert_from_and_to_rust() {
    assert_eq!(Type::from(vec![2, 3]), ty!([2, 3]));
    assert_eq!(ty!([2, "a" | "b"]).items(), Some(vec![ty!(2), ty!("a" | "b")]));
    assert_eq!(ty!([1] | [1, 2]).items(), None);
    assert_eq!(tensors::digits(407).unwrap(), ty!([4, 0, 7]));
    assert!(ty!([int, string]).validate(&(1, "a")).is_ok());
    let violations = ty!([int, string]).validate(&[1, 2]).unwrap_err();
    assert_eq!(violations[0].to_string(), "at `[1]`: expected string, found 2");
}

#[test]
fn widening_keeps_what_fits_and_shows() -> Result<(), navi::Error> {
    let text = "node Wrap { input x: any; output y = Some { value: x }; }";
    let wrapped = |limits: Limits| {
        let (definition, mut graph) = (scope(text).with_limits(limits).node("Wrap")?, Graph::new());
        let node = graph.add(definition);
        let deep = format!("{}1{}", "Some { value: ".repeat(16), " }".repeat(16));
        graph.set(node.input("x"), Scope::standard().eval(deep)?)?;
        let levels = graph.type_of(node.output("y"))?.to_string().matches("Some").count();
        Ok::<_, navi::Error>((levels, graph.is_widened(node.output("y"))?))
    };
    let mut limits = Limits::default();
    assert_eq!(wrapped(limits)?, (16, true));
    limits.output_depth = 17;
    assert_eq!(wrapped(limits)?, (17, false));
    Ok(())
}

/// Anything quadratic would run out of steps.
#[test]
fn a_long_list_costs_its_length() {
    prints(
        &scope("let long = list::range(100000);"),
        &[
            ("long[-2]", "99998"),
            ("number::add(...[for n in long if n >= 50000 => 2])", "100000"),
            ("set::isSubset([...long, 1], list(uint))", "true"),
            ("(long & [...list::slice(long, 0, 99999), any]).length", "100000"),
        ],
    );
}
