//! One future runs a whole line of nodes. That must cost neither parallel work nor the host's turns.

use std::pin::pin;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Condvar, Mutex};
use std::task::{Context, Waker};
use std::time::Duration;

use navi::graph::{Graph, NodeId};
use navi::run::{Runner, State};

navi::navi! {
    mod nodes {
        node Add {
            input a: int = 0;
            input b: int = 1;
            output n = int;
        } = |a: i64, b: i64, calls: State<Arc<AtomicUsize>>| {
            calls.fetch_add(1, SeqCst);
            a + b
        };
        node Meet {
            input a: int = 0;
            output n = a;
        } = meet;
    }
}

#[derive(Default)]
struct Meeting(Mutex<u32>, Condvar);

/// Returns only while another call is under way.
fn meet(a: i64, meeting: State<Meeting>) -> Result<i64, &'static str> {
    let mut arrived = meeting.0.lock().unwrap();
    *arrived += 1;
    meeting.1.notify_all();
    let waited = meeting.1.wait_timeout_while(arrived, Duration::from_secs(60), |it| *it < 2);
    if waited.unwrap().1.timed_out() { Err("it was alone") } else { Ok(a) }
}

/// Adds nodes that each add one to what the last gave, and returns the last.
fn extend(graph: &mut Graph, start: NodeId, count: usize) -> NodeId {
    (0..count).fold(start, |last, _| {
        let next = graph.add(nodes::Add::definition());
        graph.connect(last.output("n"), next.input("a")).unwrap();
        next
    })
}

fn counting_runner() -> (Runner, Arc<AtomicUsize>) {
    let calls = Arc::<AtomicUsize>::default();
    (Runner::new().state(Arc::clone(&calls)), calls)
}

#[test]
fn two_branches_of_one_source_run_at_once() -> Result<(), navi::Error> {
    let mut graph = Graph::new();
    let [source, join] = [(); 2].map(|()| graph.add(nodes::Add::definition()));
    for input in ["a", "b"] {
        let (before, meet) = (extend(&mut graph, source, 3), graph.add(nodes::Meet::definition()));
        graph.connect(before.output("n"), meet.input("a"))?;
        let after = extend(&mut graph, meet, 3);
        graph.connect(after.output("n"), join.input(input))?;
    }
    let mut runner = counting_runner().0.state(Meeting::default());
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    assert_eq!(pool.install(|| runner.run(&graph)).get::<i64>(join.output("n"))?, 14);
    Ok(())
}

#[test]
fn without_threads_each_poll_runs_one_node() {
    let mut graph = Graph::new();
    let first = graph.add(nodes::Add::definition());
    extend(&mut graph, first, 4);
    let (runner, calls) = counting_runner();
    let mut runner = runner.single_threaded();
    let mut run = pin!(runner.run_async(&graph));
    for polls in 1..=5 {
        let is_over = run.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_ready();
        assert_eq!((calls.load(SeqCst), is_over), (polls, polls == 5));
    }
}

#[test]
fn a_long_line_needs_no_stack_and_runs_again_from_where_it_changed() -> Result<(), navi::Error> {
    let mut graph = Graph::new();
    let first = graph.add(nodes::Add::definition());
    let middle = extend(&mut graph, first, 20_000);
    let last = extend(&mut graph, middle, 9);
    let mut runner = counting_runner().0;
    assert_eq!(runner.run(&graph).get::<i64>(last.output("n"))?, 20_010);
    graph.set(middle.input("b"), 2)?;
    let results = runner.run(&graph);
    assert_eq!((results.get::<i64>(last.output("n"))?, results.nodes_run()), (20_011, 10));
    Ok(())
}
