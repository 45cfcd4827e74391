//! Runs random programs on both engines, and fails on a difference that is not documented.
//!
//! `differential [COUNT [SEED]]`

use std::{collections::BTreeMap, env};

use navi::{ErrorKind, Scope};
use navi_benches::{
    programs::{Generator, STRUCTS},
    reference::{self, Outcome},
};
use serde_json::json;

/// How the reference starts the errors that a type which is too wide can cause.
const TOO_WIDE: [(&str, ErrorKind); 2] = [
    ("Non-exhaustive match", ErrorKind::NonExhaustive),
    ("Incompatible variable type", ErrorKind::VariableType),
];

fn main() -> Outcome<()> {
    let argument =
        |position, default| env::args().nth(position).map_or(Ok(default), |it| it.parse::<u64>());
    let mut generator = Generator::new(argument(2, 8)?);
    let programs: Vec<_> = (0..argument(1, 2000)?).map(|_| generator.program()).collect();
    let answers = reference::run(&json!({ "programs": programs }))?;
    let (scope, mut counts) = (Scope::standard().load(STRUCTS)?, BTreeMap::<_, usize>::new());
    for (at, program) in programs.iter().enumerate() {
        let (program, answer) = (&program[STRUCTS.len()..], &answers[at]);
        let theirs = answer["type"].as_str().map(|text| scope.eval(text)).transpose()?;
        let their_error = TOO_WIDE
            .iter()
            .find(|it| answer["error"].as_str().is_some_and(|text| text.starts_with(it.0)));
        let ours = scope.eval(program);
        let verdict = match (&ours, theirs, their_error) {
            (Ok(ours), Some(_), _) if answer["type"] == ours.to_string() => "the same text",
            (Ok(ours), Some(theirs), _) if *ours != theirs && ours.is_subset_of(&theirs) => {
                "tighter here"
            }
            (Err(ours), _, Some(theirs)) if ours.kind() == theirs.1 => "the same error",
            (Err(ours), _, Some(_)) if TOO_WIDE.iter().any(|it| it.1 == ours.kind()) => {
                "another of its errors first"
            }
            (Ok(_), _, Some(_)) => "accepted here, by tighter types or an arm that is not reached",
            _ if answer["error"]
                .as_str()
                .is_some_and(|it| it.starts_with("Not a struct: P is a variable")) =>
            {
                "there, `match P` hides the struct `P`"
            }
            _ => {
                eprintln!("{program}\n    we give {ours:?}\n    the reference gives {answer}");
                "UNEXPLAINED"
            }
        };
        *counts.entry(verdict).or_default() += 1;
    }
    counts.iter().for_each(|(verdict, count)| println!("{count:>7} {verdict}"));
    if counts.contains_key("UNEXPLAINED") { Err("the engines disagree".into()) } else { Ok(()) }
}
