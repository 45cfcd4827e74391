//! The time from nothing to one node of 170 in a graph: from `navi!`, and from text.
//!
//! Only the first use in a process counts, so each timing is a process of its own.

use std::env;
use std::process::Command;

use navi::Scope;
use navi::graph::Graph;
use navi_benches::large_module;
use navi_benches::reference::Outcome;
use navi_benches::timing::{in_turns, once, row};

include!(concat!(env!("OUT_DIR"), "/large.rs"));

fn first_use(way: &str) -> f64 {
    let (text, standard) = (large_module::module(1), Scope::standard());
    let name = text
        .rsplit_once("\nnode ")
        .and_then(|it| it.1.split(' ').next())
        .expect("the module has nodes");
    let time = once(|| {
        let scope = if way == "macro" {
            large::scope()
        } else {
            standard.load(&text).expect("the module loads")
        };
        let mut graph = Graph::new();
        graph.add(scope.node(name).expect("the module has that node"));
        graph
    });
    time.as_nanos() as f64
}

fn main() -> Outcome<()> {
    if let Some(way) = env::args().nth(1) {
        print!("{}", first_use(&way));
        return Ok(());
    }
    let program = env::current_exe()?;
    let [text, constants] = in_turns(30, |turn| {
        let output = Command::new(&program)
            .arg(["text", "macro"][turn])
            .output()
            .expect("the program starts");
        String::from_utf8_lossy(&output.stdout).parse().expect("it prints a time")
    });
    row("The first use of a node: from text, over `navi!`", text, constants);
    Ok(())
}
