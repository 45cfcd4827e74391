//! What streams and waiting nodes cost. Needs Linux, for the memory.

use std::hint::black_box;
use std::process::Command;
use std::time::Duration;
use std::{env, fs};

use navi::graph::Graph;
use navi::run::{Items, Runner};
use navi_benches::reference::Outcome;
use navi_benches::timing::{compare, once};

navi::navi! {
    mod nodes {
        struct Block { size: uint }

        node Blocks {
            input count: uint;
            output blocks = list(Block);
        } = |count: u32| Items::new((0..count).map(|it| Bytes { size: 1 << 16, bytes: vec![it as u8 | 1; 1 << 16] }));
        node Stir {
            input block: Block;
            input rounds: uint;
            output sum = uint;
        } = stir;
        node Count {
            input sums: list(uint);
            output count = uint;
        } = |sums: Items<u32>| sums.flatten().count();
        node Wait {
            output is_done = true;
        } = wait;
    }
}

#[derive(navi::Typed)]
#[navi(nodes::Block)]
struct Bytes {
    size: u32,
    #[navi(skip)]
    bytes: Vec<u8>,
}

fn stir(block: &Bytes, rounds: u32) -> u32 {
    (0..rounds).fold(block.bytes[0].into(), |sum: u32, it| black_box(sum.rotate_left(5) ^ it))
}

async fn wait() -> bool {
    tokio::time::sleep(Duration::from_millis(50)).await;
    true
}

fn stream(count: u32, rounds: u32, mut runner: Runner) -> Outcome<f64> {
    let mut graph = Graph::new();
    let (blocks, stir, last) = (
        nodes::Blocks::add_to(&mut graph),
        nodes::Stir::add_to(&mut graph),
        nodes::Count::add_to(&mut graph),
    );
    graph.set(blocks.input_count(), count)?;
    graph.set(stir.input_rounds(), rounds)?;
    graph.connect_each(blocks.output_blocks(), stir.input_block())?;
    graph.connect(stir.output_sum(), last.input_sums())?;
    Ok(once(|| assert_eq!(runner.run(&graph).get::<u32>(last.output_count()).ok(), Some(count)))
        .as_nanos() as f64)
}

fn main() -> Outcome<()> {
    if let Some(count) = env::args().nth(1) {
        stream(count.parse()?, 1, Runner::new())?;
        let status = fs::read_to_string("/proc/self/status")?;
        print!(
            "{}",
            status
                .lines()
                .find_map(|it| it.strip_prefix("VmHWM:"))
                .ok_or("no memory figures here")?
                .trim()
        );
        return Ok(());
    }
    for count in ["1000", "100000"] {
        let peak = Command::new(env::current_exe()?).arg(count).output()?.stdout;
        println!(
            "Peak memory for a stream of {count} items of 64 KiB: {}",
            String::from_utf8(peak)?
        );
    }
    let heavy = |runner| stream(400, 2_000_000, runner).expect("the graph runs");
    compare(
        "A heavy stream, one thread over two",
        || heavy(Runner::new().single_threaded()),
        || heavy(Runner::new()),
    );

    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build()?;
    let waiting = |count: usize| {
        let mut graph = Graph::new();
        (0..count).for_each(|_| _ = nodes::Wait::add_to(&mut graph));
        once(|| assert_eq!(runtime.block_on(Runner::new().run_async(&graph)).failures().count(), 0))
            .as_nanos() as f64
    };
    compare("1,000 nodes that each await 50 ms, over one", || waiting(1000), || waiting(1));
    Ok(())
}
