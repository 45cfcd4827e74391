//! Opens the same documents on today's library and on version 0.1, in turns, in one process.

use std::{error::Error, hint::black_box, time::Duration};

use navi_benches::{
    compile_time,
    real::{self, in_a_batch, today},
    timing::{in_turns, nanos, row},
};

navi_benches::opener!(released, navi_released);

/// Turns are short and many, so that a quiet spell on a shared machine reaches every side.
const ROUNDS: usize = 60;
const BATCH: Duration = Duration::from_millis(4);

fn main() -> Result<(), Box<dyn Error>> {
    let scope = today::scope()?;
    let (ours, theirs) = (today::prepare(&scope)?, released::prepare(&released::scope()?)?);
    let (mut count, mut tighter) = (0, 0);
    for (ours, theirs) in ours.iter().zip(&theirs) {
        let texts = today::outputs(&today::edit_by_edit(ours)?)?;
        if texts != today::outputs(&in_a_batch(ours)?)? {
            return Err("a batch gives other types than single edits".into());
        }
        for (own, other) in texts.iter().zip(released::outputs(&released::edit_by_edit(theirs)?)?) {
            if !scope.eval(own)?.is_subset_of(&scope.eval(&other)?) {
                return Err(format!("today gives {own}, which is wider than {other}").into());
            }
            (count, tighter) = (count + 1, tighter + usize::from(*own != other));
        }
    }
    let nodes: usize = ours.iter().map(Vec::len).sum();
    println!(
        "{} documents, {nodes} nodes; {count} outputs agree, of which {tighter} are tighter today",
        ours.len()
    );
    let part = std::env::args().nth(1).unwrap_or_default();
    if part == "answers" {
        return Ok(());
    }

    let best: [_; 3] = in_turns(ROUNDS, |turn| {
        nanos(BATCH, || match turn {
            0 => theirs.iter().for_each(|it| drop(black_box(released::edit_by_edit(it)))),
            1 => ours.iter().for_each(|it| drop(black_box(today::edit_by_edit(it)))),
            _ => ours.iter().for_each(|it| drop(black_box(in_a_batch(it)))),
        })
    });
    row("Opening edit by edit, the release over today", best[0], best[1]);
    row("The release edit by edit, over a batch today", best[0], best[2]);
    if part != "graphs" {
        let release = concat!(env!("CARGO_MANIFEST_DIR"), "/../../target/release-0.1");
        for module in [1, 2].map(real::repeated_module) {
            let (before, now) = compile_time::large_module(release, &module)?;
            row(&format!("Check after an edit in {} bytes, likewise", module.len()), before, now);
        }
    }
    Ok(())
}
