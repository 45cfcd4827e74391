//! Running groups that are written in Navi, in a graph and by `Call`.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Mutex};

use navi::graph::Graph;
use navi::run::{Call, Event, FailureKind, Runner, State};

navi::navi! {
    mod nodes {
        node Add {
            input a: int;
            input b: int = 1;
            output n = a + b;
        } = |a: i64, b: i64, calls: State<AtomicUsize>| { calls.fetch_add(1, SeqCst); a + b };
        node Small {
            input n: int(0..9);
            output n = n;
        } = |n: u8| n;
        node Hidden {
            input n: int;
            output n = int;
        } = |n: i64| n;
        node Count {
            input n: int(0..9);
            output all = list(int);
        } = |n: i64| (0..n).collect::<Vec<_>>();
        node Total {
            input ...items: int;
            output n = int;
        } = |items: Vec<i64>| items.iter().sum::<i64>();
        node Maybe {
            input is_on: bool;
            input n: int if is_on;
            output n = if is_on { n } else { 0 };
        } = |_: bool, n: Option<i64>| n.unwrap_or(0);
    }

    mod recipes {
        use super::nodes;

        group Steps {
            input n: int via round;
            input side: int(1..) = 128;
            node second = Add { a: first.n, b: floor(side / 64) };
            node first = Add { a: n };
            output n = second.n;
            output label = string::concat("n", toString(second.n));
        }
        group Checked {
            input n: int;
            node hidden = Hidden { n };
            node small = Small { n: hidden.n };
            output n = small.n;
        }
        group Each {
            input n: int(0..9);
            node count = Count { n };
            node steps = Steps { n: each count.all };
            output all = count.all;
            output stepped = steps.n;
        }
        group Sum {
            input ...items: int;
            node total = Total { items };
            node more = Total { items: [total.n, 100] };
            output n = more.n;
        }
        group Optional {
            input is_on: bool;
            input n: int if is_on;
            node maybe = Maybe { is_on, n };
            output n = maybe.n;
        }
    }
}

fn call(name: &str, calls: &Arc<AtomicUsize>) -> Call {
    Call::new(recipes::scope().node(name).unwrap()).state(Arc::clone(calls))
}

#[test]
fn a_call_runs_the_members_and_computes_the_expressions() -> Result<(), navi::Error> {
    let calls = Arc::default();
    let outputs = call("Steps", &calls).input("n", 3.6).run()?;
    assert_eq!((outputs[0].get::<i64>(), outputs[1].get::<String>()), (Some(7), Some("n7".into())));
    let outputs = call("Each", &calls).input("n", 2).run()?;
    assert_eq!(
        [0, 1].map(|it| outputs[it].get::<Vec<i64>>()),
        [Some(vec![0, 1]), Some(vec![3, 4])]
    );
    assert_eq!(
        call("Sum", &calls).input("items", 1).input("items", 2).run()?[0].get::<i64>(),
        Some(103)
    );
    assert_eq!(call("Optional", &calls).input("is_on", false).run()?[0].get::<i64>(), Some(0));
    assert_eq!(
        call("Optional", &calls).input("is_on", true).input("n", 4).run()?[0].get::<i64>(),
        Some(4)
    );
    Ok(())
}

#[test]
fn a_wrong_name_or_value_is_refused_before_anything_runs() {
    let calls = Arc::default();
    let refusals = [
        (
            call("Steps", &calls).input("n", 1).input("sied", 1),
            FailureKind::Refused,
            "did you mean `side`",
        ),
        (
            call("Steps", &calls).input("n", 1).input("side", 0),
            FailureKind::Refused,
            "`side` needs",
        ),
        (call("Steps", &calls), FailureKind::MissingInput, "nothing is on its input `n`"),
        (
            call("Checked", &calls).input("n", 10),
            FailureKind::Refused,
            "`Checked > Small`: `n` needs",
        ),
    ];
    for (call, kind, text) in refusals {
        let failure = call.run().unwrap_err();
        assert!(
            failure.kind() == kind
                && failure.to_string().contains(text)
                && failure.node().is_none(),
            "{failure:?}"
        );
    }
    assert_eq!(calls.load(SeqCst), 0);
}

#[test]
fn in_a_graph_only_its_members_count_and_only_what_changed_runs_again() -> Result<(), navi::Error> {
    let (mut graph, started) = (Graph::new(), Arc::new(Mutex::new(Vec::new())));
    let steps = recipes::Steps::add_to(&mut graph);
    let heard = Arc::clone(&started);
    let mut runner = Runner::new().state(AtomicUsize::new(0)).on_event(move |event| {
        if let Event::Started(node) = event {
            heard.lock().unwrap().push(node)
        }
    });
    assert_eq!(
        runner.run(&graph).failures().map(|it| it.node()).collect::<Vec<_>>(),
        [Some(steps.0)]
    );
    graph.set(steps.input_n(), 1)?;
    assert_eq!(runner.run(&graph).nodes_run(), 2);
    assert_eq!(graph.members(steps.0)?, Some(started.lock().unwrap().clone()));
    graph.set(steps.input_side(), 640)?;
    let results = runner.run(&graph);
    assert_eq!((results.nodes_run(), results.get::<i64>(steps.output_n())?), (1, 12));
    Ok(())
}
