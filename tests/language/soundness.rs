//! What is inferred from unknowns holds when they are given real values.

use navi::{
    Scope, Type,
    graph::{Fit, Graph, NodeId, ProblemKind},
};
use proptest::{prelude::*, sample::select};

use crate::expect;

const SOURCES: [(&str, std::ops::RangeInclusive<i64>); 2] = [("x", -14..=30), ("y", 1..=25)];

fn fill(form: &str, parts: [String; 4]) -> String {
    ["@", "#", "$", "%"]
        .iter()
        .zip(parts)
        .fold(form.to_owned(), |text, (hole, part)| text.replace(hole, &part))
}

fn integers() -> impl Strategy<Value = String> {
    const FORMS: &[&str] = &[
        "(@ + #)",
        "(@ - #)",
        "(@ - #)",
        "(@ * #)",
        "min(@, #)",
        "max(@, #)",
        "abs(@)",
        "floor(@ / 3)",
        "ceil(@ / -4)",
        "round(@ / 6)",
        "floor(@ / 7 + #)",
        "number::mod(@, 4)",
        "floor(@ / 49 * 49)",
        "floor(@ * 0.75)",
        "(@ & int(-9..40))",
        "(if a > @ { # } else { $ })",
        "(if @ <= # { # - @ } else { $ })",
        "(if a != b and @ < b { # } else { $ })",
        "(if not (a < 2 or b == @) { # } else { $ })",
        "(match @ { # => $, _ => % })",
        "(match @ { # & 1 => $, _ => % })",
        "(match 2 { (a & 2) | (b + 1) & 2 => @, _ => # })",
        "(match (P { p: 5, q: b }) { P { p: a & 5 } => @, _ => # })",
        "(match [1, 1] { List { length: a & 2 } => @, _ => # })",
        "(set::without(1, a & 1) | (a & 1) * 7)",
        "(match a { ..3 => @, b => #, _ => $ })",
        "{ let v = @; (if v > # { v } else { $ }) - v }",
        "(match (if a < @ { null } else { P { p: #, q: a } }) { P as r => r.p - r.q, _ => $ })",
        "(if b > @ { P { p: a, q: # } } else { P { p: a, q: $ } }).q",
        "(if set::equals(@, #) { $ } else { % })",
        "[@, #, $][number::mod(%, 3)]",
        "[...[@], ...[#, a]][-2]",
        "number::add(...[for v in [@, #, b] if v > $ => v - a])",
        "max(0, ...[for v in list::range(number::mod(a, 3)) => v + @])",
        "list::slice([@, #, a], number::mod(b, 3), 2)[0]",
        "(if [a, @] == [b, #] { a - b } else { $ })",
    ];
    select(&["a", "a", "b", "b", "1", "2", "5", "(-3)"][..]).prop_map(str::to_owned).prop_recursive(
        3,
        10,
        4,
        |inner| {
            (select(FORMS), [inner.clone(), inner.clone(), inner.clone(), inner])
                .prop_map(|(form, parts)| fill(form, parts))
        },
    )
}

/// A node's text, and the earlier outputs that feed it.
fn nodes() -> impl Strategy<Value = (String, [usize; 2])> {
    const FORMS: &[&str] = &[
        "input b: int; output n = @;",
        "input b: int; output n = @;",
        "input b: int(-5..60); output n = @;",
        "input b: int; require # < $; output n = @;",
        "input b: int; require # == $; output n = @;",
        "input b: int; require # != $; require a >= % or b > 9; output n = @;",
        "input b: a | a + 1 | 3; output n = @;",
        "input b: (a & 1) | int(2..); output n = @;",
        "input b: set::without(int, a); output n = @;",
    ];
    let text = (select(FORMS), [integers(), integers(), integers(), integers()])
        .prop_map(|(form, parts)| fill(form, parts));
    (text, [0..60_usize, 0..60])
}

/// The graph, with the sources first. If they have no `values`, they are unknown.
fn build(
    scope: &Scope,
    wires: &[[usize; 2]],
    values: Option<[i64; 2]>,
    is_backwards: bool,
) -> (Graph, Vec<NodeId>) {
    let mut graph = Graph::new();
    let ids: Vec<_> =
        (0..2 + wires.len()).map(|at| graph.add(scope.node(&format!("N{at}")).unwrap())).collect();
    let mut order: Vec<_> = (2..).zip(wires).collect();
    if is_backwards {
        order.reverse();
    }
    for (at, sources) in order {
        for (input, source) in ["a", "b"].into_iter().zip(sources) {
            graph.force_connect(ids[source % at].output("n"), ids[at].input(input)).unwrap();
        }
    }
    for (at, (name, _)) in SOURCES.iter().enumerate() {
        graph.name(ids[at].output("n"), name).unwrap();
        values.inspect(|values| _ = graph.narrow(ids[at].output("n"), values[at]).unwrap());
    }
    (graph, ids)
}

proptest! {
    #![proptest_config(expect::seeded(250))]

    #[test]
    fn inference_holds_for_real_values(
        nodes in prop::collection::vec(nodes(), 1..4),
        runs in prop::collection::vec([SOURCES[0].1.clone(), SOURCES[1].1.clone()], 12),
    ) {
        let mut text = "struct P { p: int, q: int } node N0 { output n = int(-14..30); } node N1 { output n = int(1..25); }".to_owned();
        text.extend((2..).zip(&nodes).map(|(at, node)| format!("\nnode N{at} {{ input a: int; {} }}", node.0)));
        let (scope, wires) = (expect::scope(&text), nodes.iter().map(|it| it.1).collect::<Vec<_>>());
        let (graph, ids) = build(&scope, &wires, None, false);
        prop_assume!(!graph.problems().any(|it| matches!(it.kind(), ProblemKind::Evaluation(_))));
        let (backwards, other_ids) = build(&scope, &wires, None, true);
        for (own, other) in ids.iter().zip(other_ids) {
            prop_assert_eq!(graph.type_of(own.output("n"))?, backwards.type_of(other.output("n"))?);
        }
        let demands = [graph.demand(ids[0].output("n"))?, graph.demand(ids[1].output("n"))?];

        for values in runs {
            let (real, real_ids) = build(&scope, &wires, Some(values), false);
            let is_demanded = demands.iter().zip(values).all(|(demand, value)| Type::from(value).is_subset_of(demand));
            prop_assert!(is_demanded || real.problems().next().is_some(), "{values:?} works, but the demands are {demands:?}");
            for (&id, real_id) in ids.iter().zip(real_ids).skip(2) {
                for input in ["a", "b"] {
                    let fits = (graph.fit(id.input(input))?, real.fit(real_id.input(input))?);
                    let is_kept = fits.0 != Some(Fit::Certain) || fits.1 == fits.0;
                    // A requirement is not judged on a value that its input has refused.
                    prop_assert!(is_kept || real.problems().any(|it| matches!(it.kind(), ProblemKind::Mismatch(_)) && it.port().name() != input), "{input} with {values:?}: {fits:?}");
                }
                if real.problems().any(|it| it.port().node() == real_id) {
                    break;
                }
                prop_assert!(!graph.problems().any(|it| it.port().node() == id), "{values:?} has no problem");
                let (result, formula) = (real.type_of(real_id.output("n"))?, graph.formula(id.output("n"))?);
                prop_assert!(result.is_subset_of(&graph.type_of(id.output("n"))?), "{values:?} gives {result}");
                let predicted = scope.compile(&formula, &["x", "y"])?.eval(&values.map(Type::from))?;
                prop_assert!(result.is_subset_of(&predicted), "{values:?} gives {result}, but {formula} gives {predicted}");
            }
        }
    }

    #[test]
    fn a_call_on_sets_holds_each_result(body in integers(), values in prop::collection::vec([-14..=30, 1..=25], 12)) {
        let scope = expect::scope(&format!("struct P {{ p: int, q: int }} def f(a: int, b: int): uint = {body};"));
        let function = scope.function("f")?;
        // A pattern that is computed from a set takes all its values, and so is no stand-in for them.
        if !body.contains("match") && !body.contains("set::")
            && let Ok(all) = function.call(&SOURCES.map(|it| Type::int_range(it.1)))
        {
            for values in values {
                prop_assert!(function.call(&values.map(Type::from))?.is_subset_of(&all), "{values:?}");
            }
        }
    }
}
