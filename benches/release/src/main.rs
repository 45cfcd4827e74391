//! Does the same work on today's library and on version 0.2, in turns, in one process.

use std::error::Error;
use std::time::Duration;

use navi_benches::timing::{in_turns, nanos, row};
use navi_benches::whole_graphs::sketch::{self, Random, Sketch};
use navi_benches::whole_graphs::workloads as today;
use navi_benches::{compile_time, large_module};
use navi_released as navi;

#[path = "../../src/whole_graphs/workloads.rs"]
mod released;

/// Turns are short and many, so that a quiet spell on a shared machine reaches every side.
const ROUNDS: usize = 12;
const BATCH: Duration = Duration::from_millis(4);

/// The time to run a chain of 10,000 trivial nodes with a new runner, on one version of the library.
macro_rules! chain_run {
    ($navi:ident) => {{
        let scope = $navi::Scope::standard()
            .load("node Next { input n: int = 0; input step: int; output n = n + step; }")?;
        let (mut graph, next) = ($navi::graph::Graph::new(), scope.node("Next")?);
        let nodes: Vec<_> = (0..10_000).map(|_| graph.add(next.clone())).collect();
        nodes
            .iter()
            .zip(0..)
            .try_for_each(|(it, step)| graph.set(it.input("step"), step).map(drop))?;
        nodes
            .windows(2)
            .try_for_each(|it| graph.connect(it[0].output("n"), it[1].input("n")).map(drop))?;
        let runner = || $navi::run::Runner::new().bind("Next", |n: i64, step: i64| n + step);
        move || nanos(BATCH, || assert_eq!(runner().run(&graph).failures().count(), 0))
    }};
}

fn main() -> Result<(), Box<dyn Error>> {
    let (part, sketches) =
        (std::env::args().nth(1).unwrap_or_default(), Sketch::all(&mut Random(7)));
    let (scope, released_scope) = (today::load(), released::load());
    let pairs =
        today::all(&scope, &sketches).into_iter().zip(released::all(&released_scope, &sketches));
    for ((name, mut ours), (_, mut theirs)) in pairs.filter(|_| part != "compile") {
        let (mut own, mut others) = (Vec::new(), Vec::new());
        ours(&mut own);
        theirs(&mut others);
        let mut tighter = 0;
        for (own, other) in own.iter().zip(&others) {
            let (own, other) = (scope.eval(own.to_string())?, scope.eval(other.to_string())?);
            if !own.is_subset_of(&other) {
                return Err(
                    format!("in `{name}`, today gives {own}, which is wider than {other}").into()
                );
            }
            tighter += usize::from(own != other);
        }
        println!("{name}: {} answers agree, of which {tighter} are tighter today", own.len());
        if part != "answers" {
            let [before, now] = in_turns(ROUNDS, |turn| match turn {
                0 => nanos(BATCH, || theirs(&mut Vec::new())),
                _ => nanos(BATCH, || ours(&mut Vec::new())),
            });
            row("    the release over today", before, now);
        }
    }
    if matches!(&*part, "" | "graphs") {
        let (ours, theirs) = (chain_run!(navi_today), chain_run!(navi_released));
        let [now, before] = in_turns(ROUNDS, |turn| if turn == 0 { ours() } else { theirs() });
        row("Running a chain, today over the release", now, before);
    }
    if matches!(&*part, "" | "compile") {
        let release = concat!(env!("CARGO_MANIFEST_DIR"), "/../../target/release-0.2");
        for features in ["", "'serde', 'run'"] {
            let (before, now) = compile_time::cold_builds(release, features)?;
            row(&format!("CPU time of a cold build with [{features}], likewise"), before, now);
        }
        let module = large_module::module(1);
        let (before, now) = compile_time::large_module(release, &module)?;
        row(&format!("Check after an edit in {} bytes, likewise", module.len()), before, now);
    }
    Ok(())
}
