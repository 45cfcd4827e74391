//! Checks that both engines give the same answers, and prints every ratio.
//!
//! Arguments pick parts: `answers`, `engine`, `scaling`, `threads`, `compile`. Without any, all run.

use std::{collections::BTreeSet, env, process::Command, time::Duration};

use navi::Type;
use navi_benches::{
    compile_time,
    reference::{self, Outcome},
    scaling::{self, BATCH, Chains},
    threads,
    timing::{nanos, row},
    workload::{SET_OPERATIONS, Workload},
};
use serde_json::{Value, from_value};

const ROUNDS: usize = 7;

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
        .find(|it| !["answers", "engine", "scaling", "threads", "compile"].contains(&it.as_str()))
    {
        return Err(format!("there is no part named `{wrong}`").into());
    }
    let wants = |part: &str| arguments.is_empty() || arguments.iter().any(|it| it == part);
    let workload = Workload::new()?;
    if wants("answers") || wants("engine") {
        check_answers(&workload, &reference::run(&workload.job(false))?)?;
    }
    if wants("engine") {
        engine(&workload)?;
    }
    if wants("scaling") {
        growth()?;
    }
    if wants("threads") {
        two_threads(&workload)?;
    }
    if wants("compile") {
        let [cold, recheck] = compile_time::measure()?;
        row("Cold build, over serde's", cold.0, cold.1);
        row("Check after an edit, over serde's", recheck.0, recheck.1);
    }
    Ok(())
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

/// The reference's time and ours for each case, each set operation, loading and suggesting.
/// The engines take turns, and each keeps its best, since a shared machine's speed drifts.
fn best_times(workload: &Workload) -> Outcome<Vec<(f64, f64)>> {
    let mut best =
        vec![(f64::INFINITY, f64::INFINITY); workload.cases.len() + SET_OPERATIONS.len() + 2];
    for _ in 0..ROUNDS {
        let theirs: Vec<f64> = from_value(reference::run(&workload.job(true))?["nanos"].clone())?;
        let cases =
            workload.cases.iter().map(|case| nanos(Duration::from_millis(1), || case.run()));
        let sets = SET_OPERATIONS.map(|it| nanos(BATCH, || workload.run_set_operation(it)));
        let others = [nanos(BATCH, || workload.load()), nanos(BATCH, || workload.suggest())];
        for (best, times) in
            best.iter_mut().zip(theirs.into_iter().zip(cases.chain(sets).chain(others)))
        {
            *best = (best.0.min(times.0), best.1.min(times.1));
        }
    }
    Ok(best)
}

fn mean<'a>(times: impl IntoIterator<Item = &'a (f64, f64)>) -> (f64, f64) {
    let sums = times
        .into_iter()
        .fold((0.0, 0.0, 0.0), |sum, it| (sum.0 + it.0, sum.1 + it.1, sum.2 + 1.0));
    (sums.0 / sums.2, sums.1 / sums.2)
}

fn engine(workload: &Workload) -> Outcome<()> {
    let best = best_times(workload)?;
    let (cases, rest) = best.split_at(workload.cases.len());
    let (sets, others) = rest.split_at(SET_OPERATIONS.len());
    let show = |label: &str, times: (f64, f64)| row(label, times.0, times.1);

    let by_node: Vec<_> = cases.chunks(cases.len() / workload.nodes.len()).map(mean).collect();
    let nodes = || by_node.iter().zip(&workload.nodes);
    show("Node outputs, mean", mean(cases));
    for sort in workload.nodes.iter().map(|node| node.sort).collect::<BTreeSet<_>>() {
        show(&format!("  {sort}"), mean(nodes().filter(|it| it.1.sort == sort).map(|it| it.0)));
    }
    let worst = nodes().min_by(|a, b| (a.0.0 / a.0.1).total_cmp(&(b.0.0 / b.0.1)));
    worst.into_iter().for_each(|(times, node)| show(&format!("Worst node, {}", node.name), *times));

    let pairs = workload.operands.len().pow(2) as f64;
    let per_pair: Vec<_> = sets.iter().map(|times| (times.0 / pairs, times.1 / pairs)).collect();
    show("Set operations, mean", mean(&per_pair));
    SET_OPERATIONS.iter().zip(per_pair).for_each(|(name, times)| show(&format!("  {name}"), times));
    show("Parsing and loading", others[0]);
    show("Suggestions", others[1]);
    Ok(())
}

fn growth() -> Outcome<()> {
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
    Ok(())
}

fn two_threads(workload: &Workload) -> Outcome<()> {
    let rows = [("Outputs", threads::outputs(workload)?), ("Documents", threads::documents())];
    for (work, [shared, apart]) in rows {
        let label = format!("{work}, two threads on one scope over one");
        println!("{label:<52} {shared:>8.2}x   on a scope each {apart:.2}x");
    }
    Ok(())
}
