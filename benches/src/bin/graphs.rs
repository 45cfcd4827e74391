//! What saving, running and validating cost, each beside the work that it cannot avoid.

use std::{env, hint::black_box, process::Command};

use navi::{
    Scope, Type,
    graph::{Document, Graph, NodeId},
    run::Runner,
};
use navi_benches::{
    reference::Outcome,
    scaling::BATCH,
    timing::{compare, nanos, row},
};
use serde_json::Value;

navi::navi! {
    mod nodes {
        struct Block { size: uint }

        node Next {
            input n: int = 0;
            input step: int = 1;
            output n = n + step;
        } = |n: i64, step: i64| n + step;

        node Heavy {
            output n = uint;
        } = || (0..20_000_000u32).fold(1u32, |sum, it| black_box(sum.rotate_left(5) ^ it));

        node Count {
            input count: uint;
            output indices = List { item: uint, length: count };
        } = |count: u32| (0..count).collect::<Vec<_>>();

        node Fill {
            input index: uint;
            output block = Block;
        } = |index: u32| Bytes { size: 1 << 20, bytes: vec![index as u8 | 1; 1 << 20] };

        node Drain {
            input block: Block;
        } = |block: &Bytes| _ = black_box(&block.bytes);
    }
}

#[derive(navi::Typed)]
#[navi(nodes::Block)]
struct Bytes {
    size: u32,
    #[navi(skip)]
    bytes: Vec<u8>,
}

fn main() -> Outcome<()> {
    if let Some(items) = env::args().nth(1) {
        println!("{}", peak_memory(&items)?);
        return Ok(());
    }
    let [small, large] = [opening(10_000)?, opening(100_000)?];
    row("Opening 100,000 nodes over 10,000", large, small);

    let graph = chain(10_000)?;
    let run = || nanos(BATCH, || assert_eq!(Runner::new().run(&graph).failures().count(), 0));
    compare("Running a chain over inferring it in a batch", run, || nanos(BATCH, || chain(10_000)));

    let mut graph = Graph::new();
    (0..2).for_each(|_| _ = graph.add(nodes::Heavy::definition()));
    let alone = || nanos(BATCH, || Runner::new().single_threaded().run(&graph));
    compare("Two heavy branches, one thread over two", alone, || {
        nanos(BATCH, || Runner::new().run(&graph))
    });

    for work in ["100", "10000", "violations"] {
        let output = Command::new(env::current_exe()?).arg(work).output()?;
        println!("Peak memory, {work}: {}", String::from_utf8(output.stdout)?.trim());
    }
    validating()
}

fn chain(length: i32) -> Outcome<Graph> {
    let mut graph = Graph::new();
    graph.batch(|batch| {
        let mut last: Option<NodeId> = None;
        for step in 0..length {
            let next = batch.add(nodes::Next::definition());
            batch.force_set(next.input("step"), step)?;
            if let Some(last) = last.replace(next) {
                batch.force_connect(last.output("n"), next.input("n"))?;
            }
        }
        Ok::<_, navi::graph::Error>(())
    })?;
    Ok(graph)
}

fn opening(length: i32) -> Outcome<f64> {
    let text = serde_json::to_string(&chain(length)?.to_document())?;
    let parse = || serde_json::from_str::<Document>(&text).expect("it has just been saved");
    let open = || nanos(BATCH, || Graph::open(&parse(), &nodes::scope()).expect("it has no cycle"));
    let floor = || nanos(BATCH, || (parse(), chain(length)));
    Ok(compare(&format!("Opening {length} nodes over a batch and parsing"), open, floor))
}

/// The most that the process has held, after a batch of this many items of 1 MiB. Needs Linux.
fn peak_memory(work: &str) -> Outcome<String> {
    if let Ok(items) = work.parse::<u32>() {
        let mut graph = Graph::new();
        let [count, fill, drain] =
            [nodes::Count::definition(), nodes::Fill::definition(), nodes::Drain::definition()]
                .map(|it| graph.add(it));
        graph.set(count.input("count"), items)?;
        graph.connect_each(count.output("indices"), fill.input("index"))?;
        graph.connect_each(fill.output("block"), drain.input("block"))?;
        assert_eq!(Runner::new().run(&graph).failures().count(), 0);
    } else {
        assert!(navi::ty!(list(string)).validate(&vec![0u8; 2_000_000]).is_err());
    }
    let status = std::fs::read_to_string("/proc/self/status")?;
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
    Ok(peak.ok_or("no memory figures here")?.trim().to_owned())
}

/// About 10 MB of records. `@` is the number of a record's struct.
fn validating() -> Outcome<()> {
    const RECORDS: usize = 170_000;
    for (told_by, attribute, own_field, own_entry) in [
        ("serde's tag", r#"tag = "type""#, "", r#""type": "Kind@""#),
        ("a text", "untagged", r#"type: "Kind@""#, r#""type": "Kind@""#),
        ("a range", "untagged", "type: @..@.5", r#""type": @.25"#),
        ("a key", "untagged", "type@: bool", r#""type@": true"#),
    ] {
        let numbered = |text: &str, kind: usize| text.replace('@', &kind.to_string());
        let variant = format!("Kind@ {{ id: uint, name: string, size: 0..1, {own_field} }},");
        let variants: String = (0..50).map(|kind| numbered(&variant, kind)).collect();
        let scope = Scope::standard()
            .load(format!("#[serde({attribute})] enum Record {{ {variants} }}"))?;
        let records = |kind_of: fn(usize) -> usize, size: f64| {
            let record = |id| {
                let entry = numbered(own_entry, kind_of(id));
                serde_json::from_str(&format!(
                    r#"{{ "id": {id}, "name": "item {id}", "size": {size}, {entry} }}"#
                ))
            };
            (0..RECORDS).map(record).collect::<Result<Vec<Value>, _>>()
        };
        let (all, one) = (scope.eval("list(Record)")?, scope.eval("list(Record::Kind49)")?);
        for (are_valid, size, state) in [(true, 0.5, "valid"), (false, 1.5, "all wrong")] {
            let (mixed, alike) = (records(|id| id * 37 % 50, size)?, records(|_| 49, size)?);
            let time = |ty: &Type, records| {
                nanos(BATCH, || assert_eq!(ty.validate(records).is_ok(), are_valid))
            };
            let label = format!("Validating 50 structs over one, told by {told_by}, {state}");
            compare(&label, || time(&all, &mixed), || time(&one, &alike));
        }
    }
    Ok(())
}
