//! Async nodes, on tokio and with no threads at all.

use std::{
    pin::pin,
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering::SeqCst},
        mpsc,
    },
    task::{Context, Poll, Waker},
    thread,
    time::Duration,
};

use navi::{
    graph::{Graph, NodeId},
    run::{Call, FailureKind, Items, Runner, State},
};

navi::navi! {
    mod nodes {
        node Meet {
            input n: uint = 0;
            input count: uint;
            output n = n + 1;
        } = meet;
        node Range {
            input count: uint;
            output all = list(uint);
        } = |count: u32| Items::new(0..count);
        node Sum {
            input all: list(uint);
            output n = uint;
        } = |all: Items<u32>| all.sum::<Result<u32, _>>();
        node Sleep {
            output n = 1;
        } = || async { tokio::time::sleep(Duration::from_millis(5)).await; 1 };
        node Block {
            output n = 1;
        }
    }
}

/// Is pending until `count` calls are under way at once.
async fn meet(n: u32, count: usize, arrived: State<Arc<AtomicUsize>>) -> u32 {
    arrived.fetch_add(1, SeqCst);
    let is_complete = |context: &mut Context<'_>| {
        context.waker().wake_by_ref();
        if arrived.load(SeqCst) >= count { Poll::Ready(()) } else { Poll::Pending }
    };
    std::future::poll_fn(is_complete).await;
    assert_ne!(n, 1313, "unlucky");
    n + 1
}

fn tokio<T>(future: impl Future<Output = T> + Send) -> T {
    tokio::runtime::Builder::new_current_thread().enable_time().build().unwrap().block_on(future)
}

fn spin<T>(future: impl Future<Output = T>) -> T {
    let mut future = pin!(future);
    loop {
        if let Poll::Ready(value) = future.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            return value;
        }
    }
}

fn meeting(graph: &mut Graph, count: u32) -> NodeId {
    let node = graph.add(nodes::Meet::definition());
    graph.set(node.input("count"), count).unwrap();
    node
}

fn in_each_way(graph: &Graph) -> [navi::run::Results; 4] {
    let runner = || Runner::new().state(Arc::<AtomicUsize>::default());
    [
        tokio(runner().run_async(graph)),
        spin(runner().single_threaded().run_async(graph)),
        runner().run(graph),
        runner().single_threaded().run(graph),
    ]
}

#[test]
fn waiting_nodes_overlap() {
    let mut graph = Graph::new();
    let all: Vec<_> = (0..100).map(|_| meeting(&mut graph, 100)).collect();
    graph.set(all[0].input("n"), 1313).unwrap();
    for results in in_each_way(&graph) {
        assert_eq!(all.iter().flat_map(|it| results.get::<u32>(it.output("n"))).sum::<u32>(), 99);
        assert_eq!(
            results.failures().map(|it| it.kind()).collect::<Vec<_>>(),
            [FailureKind::Panicked]
        );
    }
    let call = Call::new(nodes::Meet::definition())
        .input("count", 1)
        .state(Arc::new(Arc::<AtomicUsize>::default()));
    assert_eq!(call.run().unwrap()[0].get::<u8>(), Some(1));
}

#[test]
fn the_items_of_a_stream_overlap_too() -> Result<(), navi::Error> {
    let mut graph = Graph::new();
    let (range, meet, sum) =
        (nodes::Range::add_to(&mut graph), meeting(&mut graph, 50), nodes::Sum::add_to(&mut graph));
    graph.set(range.input_count(), 600)?;
    graph.connect_each(range.output_all(), meet.input("n"))?;
    graph.connect(meet.output("n"), sum.input_all())?;
    for results in in_each_way(&graph) {
        assert_eq!(results.get::<u32>(sum.output_n())?, 600 * 601 / 2);
    }
    Ok(())
}

#[test]
fn a_blocking_node_does_not_stall_the_executor() {
    let mut graph = Graph::new();
    let (block, sleep) = (nodes::Block::add_to(&mut graph), nodes::Sleep::add_to(&mut graph));
    let (send, receive) = mpsc::channel();
    let receive = std::sync::Mutex::new(receive);
    let mut runner = Runner::new()
        .bind("Block", move || receive.lock().unwrap().recv_timeout(Duration::from_secs(60)));
    let results = tokio(async {
        tokio::spawn(async move {
            tokio::time::sleep(Duration::from_millis(20)).await;
            send.send(1).unwrap();
        });
        runner.run_async(&graph).await
    });
    assert_eq!(
        [block.output_n(), sleep.output_n()].map(|it| results.get::<u8>(it).unwrap()),
        [1, 1]
    );
}

#[test]
fn without_threads_all_runs_where_it_is_polled() {
    let mut graph = Graph::new();
    let (block, own) = (nodes::Block::add_to(&mut graph), thread::current().id());
    let mut runner = Runner::new()
        .single_threaded()
        .bind("Block", move || u8::from(thread::current().id() == own));
    assert_eq!(spin(runner.run_async(&graph)).get::<u8>(block.output_n()).unwrap(), 1);
}

#[test]
fn dropping_the_future_or_cancelling_ends_a_node_that_waits() {
    let (mut graph, arrived) = (Graph::new(), Arc::<AtomicUsize>::default());
    let (first, second) = (meeting(&mut graph, 2), meeting(&mut graph, 0));
    graph.connect(first.output("n"), second.input("n")).unwrap();
    for mut runner in
        [Runner::new(), Runner::new().single_threaded()].map(|it| it.state(arrived.clone()))
    {
        let mut run = Box::pin(runner.run_async(&graph));
        while arrived.load(SeqCst) == 0 {
            assert!(run.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_pending());
        }
        drop(run);
        assert_eq!(arrived.swap(0, SeqCst), 1);

        let (canceller, seen) = (runner.canceller(), arrived.clone());
        thread::spawn(move || {
            while seen.load(SeqCst) == 0 {
                thread::yield_now();
            }
            canceller.cancel();
        });
        assert_eq!(
            runner.run(&graph).get::<u8>(second.output("n")).unwrap_err().kind(),
            FailureKind::Cancelled
        );
        assert_eq!(runner.run(&graph).get::<u8>(second.output("n")).unwrap(), 2);
        arrived.store(0, SeqCst);
    }
}
