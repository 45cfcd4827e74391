//! Times shape inference on the model files in the arguments, here and in ONNX's Python packages.

use std::{env, path::Path, process::Command};

use navi::Source;
use navi_benches::{
    reference::Outcome,
    scaling::BATCH,
    timing::{nanos, row},
};
use tensors::{Model, Network};

const ROUNDS: usize = 3;

fn output_of(command: &mut Command) -> Outcome<Vec<u8>> {
    let output = command.output().map_err(|cause| format!("cannot run {command:?}: {cause}"))?;
    if output.status.success() {
        return Ok(output.stdout);
    }
    Err(String::from_utf8_lossy(&output.stderr).into())
}

fn main() -> Outcome<()> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"));
    let (environment, peers) = (folder.join("target/python"), folder.join("onnx"));
    let python = || Command::new(environment.join("bin/python"));
    output_of(Command::new("python3").args(["-m", "venv"]).arg(&environment))?;
    output_of(python().args(["-m", "pip", "install", "-r"]).arg(peers.join("requirements.txt")))?;
    for path in env::args().skip(1) {
        let (model, mut best) = (Model::parse(&Source::read(&path)?)?, [f64::INFINITY; 3]);
        Network::build(&model)?;
        for _ in 0..ROUNDS {
            let theirs = output_of(python().arg(peers.join("peers.py")).arg(&path))?;
            let [plain, symbolic]: [f64; 2] = serde_json::from_slice(&theirs)?;
            let times = [plain, symbolic, nanos(BATCH, || Network::build(&model))];
            best.iter_mut().zip(times).for_each(|(best, time)| *best = best.min(time));
        }
        println!("{path}");
        row("  onnx.shape_inference", best[0], best[2]);
        row("  symbolic_shape_infer", best[1], best[2]);
    }
    Ok(())
}
