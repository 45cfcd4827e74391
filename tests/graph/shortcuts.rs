//! Each shortcut of inference is really taken, and gives what the plain way gives.

use std::sync::{
    Arc,
    atomic::{AtomicUsize, Ordering},
};

use navi::{Limits, Scope, Type, graph::Graph};

/// A scope in which `counted(n)` is `n`, and a function that takes the number of calls so far.
fn counting(nodes: &str) -> (Scope, impl Fn() -> usize + use<>) {
    let calls = Arc::new(AtomicUsize::new(0));
    let seen = Arc::clone(&calls);
    let counted = move |n: Type| {
        seen.fetch_add(1, Ordering::Relaxed);
        n
    };
    let source = format!("intrinsic def counted(n: int): int; {nodes}");
    let scope = Scope::standard().builder().source(&source).intrinsic("counted", counted);
    (scope.build().unwrap(), move || calls.swap(0, Ordering::Relaxed))
}

#[test]
fn an_output_is_left_alone_while_the_inputs_that_it_read_stay() -> Result<(), navi::Error> {
    let (scope, calls) = counting(
        "node Pick { input first: bool; input a: int; input b: int;
                     output n = if first { counted(a) } else { counted(b) }; }",
    );
    let mut graph = Graph::new();
    let pick = graph.add(scope.node("Pick")?);
    graph.set(pick.input("first"), true)?;
    graph.set(pick.input("a"), 1)?;
    calls();
    graph.set(pick.input("b"), 2)?;
    assert_eq!((calls(), graph.type_of(pick.output("n"))?), (0, 1.into()));
    graph.set(pick.input("first"), false)?;
    assert_eq!((calls(), graph.type_of(pick.output("n"))?), (1, 2.into()));
    Ok(())
}

#[test]
fn a_definition_is_inferred_once_with_nothing_on_it() -> Result<(), navi::Error> {
    let (scope, calls) = counting("node Count { input n: int(0..9); output n = counted(n); }");
    let (mut graph, count) = (Graph::new(), scope.node("Count")?);
    graph.add(count.clone());
    calls();
    let second = graph.add(count);
    assert_eq!(calls(), 0);
    let copied = graph.type_of(second.output("n"))?;
    graph.set(second.input("n"), 1)?;
    graph.disconnect(second.input("n"))?;
    assert_eq!((calls(), graph.type_of(second.output("n"))?), (2, copied));
    Ok(())
}

#[test]
fn a_large_batch_infers_equal_nodes_once() -> Result<(), navi::Error> {
    let (scope, calls) = counting("node Count { input n: int; output n = counted(n); }");
    let (mut graph, count) = (Graph::new(), scope.node("Count")?);
    calls();
    let (nodes, _) = graph.batch(|edit| {
        let mut add = |at: i32| {
            let node = edit.add(count.clone());
            edit.force_set(node.input("n"), at % 2).map(|()| node)
        };
        (0..100).map(&mut add).collect::<Result<Vec<_>, _>>()
    })?;
    assert_eq!(calls(), 2);
    for (at, node) in (0..).zip(nodes) {
        assert_eq!(graph.type_of(node.output("n"))?, Type::from(at % 2));
    }
    Ok(())
}

#[test]
fn a_conversion_that_changes_nothing_takes_no_steps() -> Result<(), navi::Error> {
    let chain: String =
        (0..10).map(|at| format!("def c{}(n: number) = c{at}(n);", at + 1)).collect();
    let source = format!(
        "def c0(n: number) = int & round(n); {chain}
         node Sum {{ {} output n = i0; }}",
        (0..40).map(|at| format!("input i{at}: int via c10;")).collect::<String>()
    );
    let mut limits = Limits::default();
    limits.steps = 500;
    let sum = Scope::standard().with_limits(limits).load(&source)?.node("Sum")?;
    let infer = |value: f64| {
        let mut graph = Graph::new();
        let (node, _) = graph.batch(|edit| {
            let node = edit.add(sum.clone());
            (0..40)
                .try_for_each(|at| edit.force_set(node.input(&format!("i{at}")), value))
                .map(|()| node)
        })?;
        Ok::<_, navi::Error>((graph.type_of(node.output("n"))?, graph.problems().count()))
    };
    assert_eq!(infer(3.0)?, (3.into(), 0));
    // Forty conversions that do run are more than the limit allows.
    let (converted, problems) = infer(3.2)?;
    assert!(problems > 0, "{converted}");
    Ok(())
}
