//! Starts the pipeline in `examples/imaging`. That is a package of its own, since Cargo would build
//! its image codecs for every example here.

use std::{
    env, io,
    process::{Command, ExitCode},
};

fn main() -> io::Result<ExitCode> {
    let manifest = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/imaging/Cargo.toml");
    let status = Command::new(env!("CARGO"))
        .args(["run", "--manifest-path", manifest])
        .args((!cfg!(debug_assertions)).then_some("--release"))
        .arg("--")
        .args(env::args_os().skip(1))
        .status()?;
    Ok(ExitCode::from(status.code().map_or(1, |code| code as u8)))
}
