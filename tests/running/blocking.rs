//! A node's function is free to block, and to use rayon.

use std::{
    sync::{Mutex, mpsc},
    thread,
    time::Duration,
};

use navi::{
    Scope,
    graph::Graph,
    run::{Runner, State},
};
use rayon::prelude::*;

/// More nodes and items than any pool has threads, each of which locks one model and then uses the pool.
fn run_with_one_model() {
    let scope = Scope::standard()
        .load(
            "node Use { input n: int = 0; output sum = int; } node All { output ns = list(int); }",
        )
        .unwrap();
    let mut graph = Graph::new();
    let count = 2 * rayon::current_num_threads() + 1;
    let nodes: Vec<_> = (0..=count).map(|_| graph.add(scope.node("Use").unwrap())).collect();
    let all = graph.add(scope.node("All").unwrap());
    graph.connect_each(all.output("ns"), nodes[0].input("n")).unwrap();
    let use_model = |n: i64, model: State<Mutex<i64>>| {
        let weight = model.lock().unwrap();
        // The other nodes get to the lock meanwhile.
        thread::sleep(Duration::from_millis(2));
        (0..1000_i64).into_par_iter().map(|it| it * *weight + n).sum::<i64>()
    };
    let runner = Runner::new().state(Mutex::new(2_i64)).bind("Use", use_model);
    let results = runner.bind("All", move || vec![0_i64; count]).run(&graph);
    assert_eq!(results.get::<i64>(nodes[1].output("sum")).unwrap(), 999_000);
    assert_eq!(results.failures().count(), 0);
}

#[test]
fn nodes_that_lock_and_use_rayon_do_not_deadlock() {
    let (finished, is_finished) = mpsc::channel();
    thread::spawn(move || {
        run_with_one_model();
        rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap().install(run_with_one_model);
        rayon::broadcast(|_| run_with_one_model());
        finished.send(()).unwrap();
    });
    is_finished.recv_timeout(Duration::from_secs(120)).unwrap();
}
