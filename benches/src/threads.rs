//! The throughput of two threads over that of one: on one scope, and on a scope each. The second
//! shows what the machine allows at the time.

use std::{hint::black_box, thread};

use navi::Type;

use crate::{
    reference::Outcome,
    timing::{in_turns, once},
    whole_graphs::{
        sketch::{Random, Sketch},
        workloads,
    },
    workload::Workload,
};

/// Turns are short and many, since two cores of a shared machine are seldom quiet at once.
const ROUNDS: usize = 150;

pub fn outputs(workload: &Workload) -> Outcome<[f64; 2]> {
    Ok(two_over_one([workload, workload, &Workload::new()?], |workload| {
        // Each thread has inputs of its own, as each document has.
        let copy =
            |ty: &Type| workload.scope.eval(ty.to_string()).expect("a printed type evaluates");
        let inputs: Vec<Vec<_>> =
            workload.cases.iter().map(|case| case.arguments.iter().map(copy).collect()).collect();
        for (case, arguments) in workload.cases.iter().zip(&inputs).cycle().take(200_000) {
            _ = black_box(case.expression.eval(arguments));
        }
    }))
}

pub fn documents() -> [f64; 2] {
    let (scope, other, sketches) =
        (workloads::load(), workloads::load(), Sketch::all(&mut Random(7)));
    let saved = [&scope, &scope, &other].map(|scope| workloads::resolve_all(scope, &sketches));
    two_over_one(saved.each_ref(), |saved| {
        for (document, in_batch) in saved.iter().flat_map(|it| [(it, false), (it, true)]) {
            black_box(workloads::open(document, in_batch, &mut Vec::new()));
        }
    })
}

/// `first` and `second` share a scope.
fn two_over_one<T: Sync>([first, second, apart]: [&T; 3], work: fn(&T)) -> [f64; 2] {
    let teams: [&[&T]; 3] = [&[first], &[first, second], &[first, apart]];
    let run = |team: &[&T]| {
        thread::scope(|threads| team.iter().for_each(|it| _ = threads.spawn(move || work(it))))
    };
    let [one, shared, apart] = in_turns(ROUNDS, |turn| once(|| run(teams[turn])).as_secs_f64());
    [shared, apart].map(|two| 2.0 * one / two)
}
