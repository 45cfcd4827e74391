//! Lists that are made and read one item at a time.

use std::sync::{
    Arc, Mutex,
    atomic::{AtomicUsize, Ordering::SeqCst},
};

use navi::{
    Typed,
    graph::{Graph, NodeId},
    run::{Failure, FailureKind, Items, Runner, State},
};

navi::navi! {
    mod nodes {
        struct Frame { n: uint }

        node Frames {
            input count: uint;
            input bad: int = -1;
            output all = List { item: Frame, length: count };
        } = frames;
        node Endless {
            output all = list(Frame);
        } = |log: State<Arc<Log>>| frames(u32::MAX, -1, log);
        node Twice {
            input frame: Frame;
            output all = Frame { n: frame.n * 2 };
        } = |frame: &Frame| Frame::new(frame.n * 2, &frame.log);
        node Odd {
            input all: list(Frame);
            output all = list(Frame);
        } = |all: Items<Arc<Frame>>| Items::try_new(all.filter(|it| !it.as_ref().is_ok_and(|it| it.n % 2 == 0)));
        node Sum {
            input all: list(Frame);
            input after: uint = 0;
            output n = uint;
        } = |all: Items<Arc<Frame>>, _: u64| all.flatten().map(|it| u64::from(it.n)).sum::<u64>();
        node Strict {
            input all: list(Frame { n: int(0..50) });
            output n = all.length;
        } = |mut all: Items<Arc<Frame>>| all.try_fold(0, |count, it| it.map(|_| count + 1));
        node First {
            input all: list(Frame);
            output n = list(uint);
        } = |all: Items<Arc<Frame>>| all.flatten().take(3).map(|it| it.n).collect::<Vec<_>>();
        node Whole {
            input all: list(Frame);
            output n = list(uint);
        } = |all: &[&Frame]| all.iter().map(|it| it.n).collect::<Vec<_>>();
        node Sink {
            input frame: Frame;
        } = |_: &Frame| ();
    }
}

#[derive(Default)]
struct Log {
    read: AtomicUsize,
    alive: AtomicUsize,
    most_alive: AtomicUsize,
}

#[derive(Typed)]
#[navi(nodes::Frame)]
struct Frame {
    n: u32,
    #[navi(skip)]
    log: Arc<Log>,
}

impl Frame {
    fn new(n: u32, log: &Arc<Log>) -> Self {
        log.most_alive.fetch_max(log.alive.fetch_add(1, SeqCst) + 1, SeqCst);
        Self { n, log: log.clone() }
    }
}

impl Drop for Frame {
    fn drop(&mut self) {
        self.log.alive.fetch_sub(1, SeqCst);
    }
}

fn frames(count: u32, bad: i64, log: State<Arc<Log>>) -> Items<Frame> {
    let log = Arc::clone(&log);
    Items::try_new((0..count).map(move |n| {
        log.read.fetch_add(1, SeqCst);
        if i64::from(n) == bad { Err("damaged") } else { Ok(Frame::new(n, &log)) }
    }))
}

fn after(graph: &mut Graph, source: NodeId, name: &str) -> NodeId {
    let node = graph.add(nodes::scope().node(name).unwrap());
    graph
        .connect(source.output("all"), node.input("all"))
        .or_else(|_| graph.connect_each(source.output("all"), node.input("frame")))
        .unwrap();
    node
}

fn source(count: u32) -> (Graph, NodeId) {
    let mut graph = Graph::new();
    let frames = graph.add(nodes::Frames::definition());
    graph.set(frames.input("count"), count).unwrap();
    (graph, frames)
}

fn runners() -> [(Runner, Arc<Log>); 2] {
    [Runner::new(), Runner::new().single_threaded()].map(|runner| {
        let log = Arc::<Log>::default();
        (runner.state(log.clone()), log)
    })
}

fn most_in_flight() -> usize {
    16 * rayon::current_num_threads() + 40
}

#[test]
fn a_stream_passes_a_chain_and_a_filter_in_order_and_in_little_memory() {
    let (mut graph, frames) = source(3000);
    let odd = after(&mut graph, frames, "Odd");
    let twice = after(&mut graph, odd, "Twice");
    let sum = after(&mut graph, twice, "Sum");
    for (mut runner, log) in runners() {
        assert_eq!(runner.run(&graph).get::<u64>(sum.output("n")).unwrap(), 2 * 1500 * 1500);
        assert!(log.most_alive.load(SeqCst) < most_in_flight(), "{:?}", log.most_alive);
        assert_eq!(
            (runner.run(&graph).nodes_run(), log.read.load(SeqCst), log.alive.load(SeqCst)),
            (0, 3000, 0)
        );
    }
    graph.set(frames.input("count"), 200).unwrap();
    graph.set_bypassed(odd, true).unwrap();
    let whole = after(&mut graph, twice, "Whole");
    for (mut runner, _) in runners() {
        assert!(
            runner
                .run(&graph)
                .get::<Vec<u32>>(whole.output("n"))
                .unwrap()
                .into_iter()
                .eq((0..400).step_by(2))
        );
    }
}

#[test]
fn a_collector_that_stops_early_stops_the_source() {
    let mut graph = Graph::new();
    let endless = graph.add(nodes::Endless::definition());
    let twice = after(&mut graph, endless, "Twice");
    let first = after(&mut graph, twice, "First");
    for (mut runner, log) in runners() {
        assert_eq!(runner.run(&graph).get::<Vec<u32>>(first.output("n")).unwrap(), [0, 2, 4]);
        assert!(log.read.load(SeqCst) < most_in_flight() && log.alive.load(SeqCst) == 0);
    }
}

#[test]
fn several_readers_read_a_source_once() {
    let (mut graph, frames) = source(2000);
    let sinks = [(); 2].map(|()| after(&mut graph, frames, "Sink"));
    for (mut runner, log) in runners() {
        assert_eq!((runner.run(&graph).nodes_run(), log.read.load(SeqCst)), (3, 2000));
        assert!(log.most_alive.load(SeqCst) < most_in_flight(), "{:?}", log.most_alive);
    }
    sinks.into_iter().for_each(|it| _ = graph.remove(it));
    let sums = [(); 2].map(|()| after(&mut graph, frames, "Sum"));
    let [(mut parallel, log), _] = runners();
    parallel.run(&graph);
    assert!(log.most_alive.load(SeqCst) < most_in_flight(), "{:?}", log.most_alive);

    // The second can only start once the first is over.
    graph.connect(sums[0].output("n"), sums[1].input("after")).unwrap();
    for (mut runner, log) in runners() {
        assert_eq!(
            (runner.run(&graph).get::<u64>(sums[1].output("n")).unwrap(), log.read.load(SeqCst)),
            (1999 * 1000, 2000)
        );
    }
}

#[test]
fn collectors_that_share_a_lock_do_not_deadlock() {
    let (mut graph, frames) = source(100);
    let sums = [(); 2].map(|()| after(&mut graph, frames, "Sum"));
    let sum = |all: Items<Arc<Frame>>, _: u64, lock: State<Mutex<()>>| {
        (lock.lock().unwrap(), all.count()).1
    };
    let results = Runner::new()
        .state(Arc::<Log>::default())
        .state(Mutex::new(()))
        .bind("Sum", sum)
        .run(&graph);
    assert_eq!(sums.map(|it| results.get::<u32>(it.output("n")).unwrap()), [100, 100]);
}

#[test]
fn a_collector_chooses_between_failing_and_skipping() {
    let (mut graph, frames) = source(5);
    graph.set(frames.input("bad"), 3).unwrap();
    let twice = after(&mut graph, frames, "Twice");
    let [sum, strict] = ["Sum", "Strict"].map(|it| after(&mut graph, twice, it));
    for (mut runner, _) in runners() {
        // What was made without an item is not kept.
        for _ in 0..2 {
            let results = runner.run(&graph);
            assert_eq!(results.get::<u64>(sum.output("n")).unwrap(), 14);
            assert!(results.get::<u64>(strict.output("n")).is_err());
            assert_eq!(results.failures().next().unwrap().to_string(), "`Frames`, item 3: damaged");
        }
    }
}

#[test]
fn items_are_checked_as_they_pass_and_the_length_at_the_end() {
    let failure = |count: u32, runner: Runner| -> (FailureKind, String) {
        let (mut graph, frames) = source(count);
        after(&mut graph, frames, "Strict");
        let results = runner.state(Arc::<Log>::default()).run(&graph);
        let first: &Failure = results.failures().next().unwrap();
        (first.kind(), first.to_string())
    };
    let made = |count| {
        Runner::new()
            .bind("Frames", move |_: u32, bad: i64, log: State<Arc<Log>>| frames(count, bad, log))
    };
    let contradiction = |text: &str| (FailureKind::Contradiction, text.to_owned());
    assert_eq!(failure(60, Runner::new()), (FailureKind::Refused, "`Strict`: item 51 of `all` must be `Frame { n: int(0..50) }`, but is `Frame { n: 51 }`".into()));
    assert_eq!(
        failure(3, made(2)),
        contradiction(
            "`Frames`: it contradicts its type: the length of `all` must be `3`, but is 2"
        )
    );
    assert_eq!(
        failure(3, made(u32::MAX)),
        contradiction(
            "`Frames`: it contradicts its type: the length of `all` must be `3`, but is 4 or more"
        )
    );
    assert_eq!(
        failure(1, Runner::new().bind("Frames", |_: u32, _: i64| Items::new([7]))),
        contradiction(
            "`Frames`, item 0: it contradicts its type: `all` must be `Frame` for these inputs, but is `7`"
        )
    );
    assert_eq!(
        failure(3, Runner::new().bind("Strict", |all: Items<Arc<Frame>>| all.count() + 1)).0,
        FailureKind::Contradiction
    );
    assert_eq!(
        failure(
            3,
            Runner::new().bind("Frames", |_: u32, _: i64| Items::new(
                (0..3).map(|_| -> u8 { panic!("no codec") })
            ))
        )
        .0,
        FailureKind::Panicked
    );
}
