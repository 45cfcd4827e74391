//! The stopwatch. `reference/run.cjs` has its twin, so that both sides are timed alike.

use std::{
    array,
    hint::black_box,
    time::{Duration, Instant},
};

pub fn once<T>(work: impl FnOnce() -> T) -> Duration {
    let start = Instant::now();
    let result = black_box(work());
    let elapsed = start.elapsed();
    drop(result);
    elapsed
}

/// Nanoseconds a run: the best of five batches of at least `batch` each, after warming up.
pub fn nanos<T>(batch: Duration, mut work: impl FnMut() -> T) -> f64 {
    let mut time = |runs: u32| once(|| (0..runs).for_each(|_| drop(black_box(work()))));
    let mut runs = 1;
    while time(runs) < batch {
        runs *= 2;
    }
    (0..5).map(|_| time(runs)).min().unwrap_or_default().as_nanos() as f64 / f64::from(runs)
}

/// The best of each of some timings. They take turns, since a shared machine's speed drifts.
pub fn in_turns<const N: usize>(rounds: usize, mut time: impl FnMut(usize) -> f64) -> [f64; N] {
    let round = |best: [f64; N], _| array::from_fn(|turn| best[turn].min(time(turn)));
    (0..rounds).fold([f64::INFINITY; N], round)
}

/// Prints the ratio of two such timings, and returns the first.
pub fn compare(
    label: &str,
    mut first: impl FnMut() -> f64,
    mut second: impl FnMut() -> f64,
) -> f64 {
    let [own, other] = in_turns(3, |turn| if turn == 0 { first() } else { second() });
    row(label, own, other);
    own
}

pub fn show(nanos: f64) -> String {
    let (scale, unit) = [(1e9, "s"), (1e6, "ms"), (1e3, "µs")]
        .into_iter()
        .find(|it| nanos >= it.0)
        .unwrap_or((1.0, "ns"));
    format!("{:.*} {unit}", if nanos / scale < 100.0 { 2 } else { 0 }, nanos / scale)
}

pub fn row(label: &str, numerator: f64, denominator: f64) {
    println!(
        "{label:<52} {:>8.2}x   {} / {}",
        numerator / denominator,
        show(numerator),
        show(denominator)
    );
}
