//! Checks that both engines give the same answers, and prints every ratio.
//!
//! Arguments pick parts: `answers`, `engine`, `scaling`, `compile`. Without any, all run.

use std::{env, process::Command, time::Duration};

use navi::Type;
use navi_benches::{
    compile_time,
    reference::{self, Outcome},
    scaling::{self, BATCH, Chains},
    timing::{nanos, show},
    workload::{SET_OPERATIONS, Workload},
};
use serde_json::{Value, from_value};

fn main() -> Outcome<()> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    if let [mode, nodes] = &arguments[..]
        && mode == "--memory-of"
    {
        println!("{:?}", scaling::memory(nodes.parse()?)?);
        return Ok(());
    }
    if let Some(wrong) = arguments
        .iter()
        .find(|it| !["answers", "engine", "scaling", "compile"].contains(&it.as_str()))
    {
        return Err(format!("there is no part named `{wrong}`").into());
    }
    let wants = |part: &str| arguments.is_empty() || arguments.iter().any(|it| it == part);
    let workload = Workload::new()?;
    if wants("answers") || wants("engine") {
        let theirs = reference::run(&workload.job(wants("engine")))?;
        check_answers(&workload, &theirs)?;
        if wants("engine") {
            engine(&workload, &theirs)?;
        }
    }
    if wants("scaling") {
        growth(&workload)?;
    }
    if wants("compile") {
        let [cold, recheck] = compile_time::measure()?;
        row("Cold build, over serde's", cold.0, cold.1);
        row("Check after an edit, over serde's", recheck.0, recheck.1);
    }
    Ok(())
}

fn row(label: &str, numerator: f64, denominator: f64) {
    println!(
        "{label:<52} {:>8.2}x   {} / {}",
        numerator / denominator,
        show(numerator),
        show(denominator)
    );
}

/// An answer agrees if it is the reference's or a subset of it, since ours may be tighter.
fn check_answers(workload: &Workload, theirs: &Value) -> Outcome<()> {
    let mut ours = workload.cases.iter().map(|case| case.run()).collect::<Result<Vec<_>, _>>()?;
    for operation in SET_OPERATIONS {
        let mut truths = Vec::new();
        workload.on_all_pairs(
            operation,
            |ty| ours.push(ty),
            |truth| truths.push(Type::from(truth)),
        );
        ours.append(&mut truths);
    }
    let mut texts: Vec<String> = from_value(theirs["caseAnswers"].clone())?;
    texts.extend(from_value::<Vec<Vec<String>>>(theirs["setAnswers"].clone())?.concat());
    let (mut tighter, mut wrong) = (0, usize::from(ours.len() != texts.len()));
    for (at, (own, text)) in ours.iter().zip(&texts).enumerate() {
        let reference = workload.scope.eval(text)?;
        tighter += usize::from(*own != reference);
        if !own.is_subset_of(&reference) || own.is_never() != reference.is_never() {
            eprintln!("answer {at}: we give {own}, and the reference {reference}");
            wrong += 1;
        }
    }
    if wrong > 0 || from_value::<Vec<usize>>(theirs["suggestions"].clone())? != workload.suggest() {
        return Err("the answers differ".into());
    }
    let inputs: usize = workload.nodes.iter().map(|node| node.inputs.len()).sum();
    println!(
        "{} nodes, {inputs} inputs, {} bytes; Node {}",
        workload.nodes.len(),
        workload.text.len(),
        theirs["node"]
    );
    println!("{} answers agree, of which {tighter} are tighter here", ours.len());
    Ok(())
}

fn engine(workload: &Workload, theirs: &Value) -> Outcome<()> {
    let mut by_node = vec![(0.0, 0.0); workload.nodes.len()];
    for (case, reference) in
        workload.cases.iter().zip(from_value::<Vec<f64>>(theirs["caseNanos"].clone())?)
    {
        by_node[case.node].0 += reference;
        by_node[case.node].1 += nanos(Duration::from_millis(1), || case.run());
    }
    let mean = |label: &str, sort: Option<&str>| {
        let times: Vec<_> = by_node
            .iter()
            .zip(&workload.nodes)
            .filter(|it| sort.is_none_or(|sort| it.1.sort == sort))
            .collect();
        let count = (times.len() * workload.cases.len() / workload.nodes.len()) as f64;
        row(
            label,
            times.iter().map(|it| it.0.0).sum::<f64>() / count,
            times.iter().map(|it| it.0.1).sum::<f64>() / count,
        );
    };
    mean("Node outputs, mean", None);
    let sorts: std::collections::BTreeSet<_> =
        workload.nodes.iter().map(|node| node.sort).collect();
    sorts.into_iter().for_each(|sort| mean(&format!("  {sort}"), Some(sort)));
    let worst = by_node
        .iter()
        .zip(&workload.nodes)
        .min_by(|a, b| (a.0.0 / a.0.1).total_cmp(&(b.0.0 / b.0.1)));
    worst
        .into_iter()
        .for_each(|(times, node)| row(&format!("Worst node, {}", node.name), times.0, times.1));

    let pairs = workload.operands.len().pow(2) as f64;
    let reference: Vec<f64> = from_value(theirs["setNanos"].clone())?;
    let own = SET_OPERATIONS
        .map(|operation| nanos(BATCH, || workload.run_set_operation(operation)) / pairs);
    row(
        "Set operations, mean",
        reference.iter().sum::<f64>() / pairs / 4.0,
        own.iter().sum::<f64>() / 4.0,
    );
    (0..4).for_each(|at| row(&format!("  {}", SET_OPERATIONS[at]), reference[at] / pairs, own[at]));
    row(
        "Parsing and loading",
        from_value(theirs["loadNanos"].clone())?,
        nanos(BATCH, || workload.load()),
    );
    row(
        "Suggestions",
        from_value(theirs["suggestNanos"].clone())?,
        nanos(BATCH, || workload.suggest()),
    );
    Ok(())
}

fn growth(workload: &Workload) -> Outcome<()> {
    for (name, member) in scaling::MEMBERS {
        let [small, medium, large] =
            [1_000, 10_000, 100_000].map(|count| scaling::union(member, count));
        let medium = medium?;
        row(&format!("Union of {name}, 10,000 over 1,000"), medium, small?);
        row(&format!("Union of {name}, 100,000 over 10,000"), large?, medium);
    }
    let edit = |nodes, length| {
        Chains::new(nodes, length)
            .map(|mut chains| nanos(BATCH, || assert_eq!(chains.edit(), length)))
    };
    row("An edit of 10 nodes, in 100,000 over in 100", edit(100_000, 10)?, edit(100, 10)?);
    row(
        "Full inference, 100,000 nodes over 10,000",
        edit(100_000, 100_000)?,
        edit(10_000, 10_000)?,
    );
    for nodes in [10_000, 100_000] {
        let output =
            Command::new(env::current_exe()?).args(["--memory-of", &nodes.to_string()]).output()?;
        let [built, edited]: [i64; 2] = serde_json::from_slice(&output.stdout)?;
        println!(
            "Memory of {nodes} nodes: {} bytes a node, and {edited} bytes more after a million edits",
            built / nodes
        );
    }
    println!("{:<52} {:>8.2}x", "Two threads over one", scaling::two_threads(workload));
    Ok(())
}
