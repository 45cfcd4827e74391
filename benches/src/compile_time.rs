//! What the macro costs a user's build, next to serde's derive.

use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
    time::Instant,
};

use nix::sys::{
    resource::{UsageWho, getrusage},
    time::TimeValLike,
};

use crate::{catalogue, reference::Outcome};

const SERDE: &str = "serde = { version = '1', features = ['derive'] }";

struct Crate(PathBuf);

impl Crate {
    fn new(name: &str, dependency: &str) -> Outcome<Self> {
        let root = Self(Path::new(env!("CARGO_MANIFEST_DIR")).join("target/crates").join(name));
        fs::create_dir_all(root.0.join("src"))?;
        let manifest = format!(
            "[package]\nname = '{name}'\nedition = '2024'\n[workspace]\n[dependencies]\n{dependency}"
        );
        fs::write(root.0.join("Cargo.toml"), manifest)?;
        Ok(root)
    }

    /// Nanoseconds for one cargo command on this source.
    fn time(&self, command: &str, source: &str) -> Outcome<f64> {
        fs::write(self.0.join("src/lib.rs"), source)?;
        let (mut cargo, start) = (Command::new(env!("CARGO")), Instant::now());
        // Cargo builds serde from the registry without incremental state, so it must do so for us too.
        let status = cargo
            .env("CARGO_INCREMENTAL", if command == "build" { "0" } else { "1" })
            .args([command, "--quiet"])
            .current_dir(&self.0)
            .env("CARGO_TARGET_DIR", "target")
            .status()?;
        if status.success() {
            Ok(start.elapsed().as_nanos() as f64)
        } else {
            Err(format!("cargo {command} failed").into())
        }
    }

    fn cold_build(&self, source: &str) -> Outcome<f64> {
        self.time("fetch", source)?;
        self.time("clean", source)?;
        self.time("build", source)
    }

    /// The best of five checks, each after another edit.
    fn recheck(&self, source: impl Fn(usize) -> String) -> Outcome<f64> {
        self.time("check", &source(0))?;
        (1..=5)
            .try_fold(f64::INFINITY, |best, edit| Ok(best.min(self.time("check", &source(edit))?)))
    }
}

fn structs(count: usize, edit: usize) -> String {
    let one = |at| {
        let fields = format!(
            "a{}: u32, b: f64, c: String, d: bool, e: Option<u8>, f: Vec<u8>",
            if at == 0 { edit } else { 0 }
        );
        format!("#[derive(serde::Serialize, serde::Deserialize)] pub struct S{at} {{ {fields} }}\n")
    };
    (0..count).map(one).collect()
}

fn modules(count: usize, nodes_each: usize, edit: usize) -> String {
    let nodes = catalogue::nodes(count * nodes_each);
    let module = |(at, nodes)| {
        let (nodes, edit) = (catalogue::as_nodes(nodes), if at == 0 { edit } else { 0 });
        format!(
            "navi::navi! {{ pub mod m{at} {{ use crate::shared; let edit = {edit}; {nodes} }} }}\n"
        )
    };
    let modules: String = nodes.chunks(nodes_each).enumerate().map(module).collect();
    format!("navi::navi! {{ pub mod shared {{ {} }} }}\n{modules}", catalogue::shared())
}

/// Our time and serde's, for a cold build and for a check after an edit.
pub fn measure() -> Outcome<[(f64, f64); 2]> {
    let navi = format!("navi-types = {{ path = '{}/..' }}", env!("CARGO_MANIFEST_DIR"));
    let (ours, theirs) = (Crate::new("with-navi", &navi)?, Crate::new("with-serde", SERDE)?);
    let cold = (ours.cold_build(&modules(1, 3, 0))?, theirs.cold_build(&structs(5, 0))?);
    Ok([
        cold,
        (ours.recheck(|edit| modules(10, 20, edit))?, theirs.recheck(|edit| structs(200, edit))?),
    ])
}

/// A check after an edit of one module with these definitions: on the release at this path, and today.
pub fn large_module(release: &str, definitions: &str) -> Outcome<(f64, f64)> {
    let source =
        |edit| format!("navi::navi! {{ pub mod nodes {{ let edit = {edit}; {definitions} }} }}");
    let time = |name, path: &str| {
        Crate::new(name, &format!("navi-types = {{ path = '{path}' }}"))?.recheck(source)
    };
    Ok((
        time("large-release", release)?,
        time("large-today", concat!(env!("CARGO_MANIFEST_DIR"), "/.."))?,
    ))
}

/// The CPU time of the processes that have been waited for so far, in nanoseconds.
fn children_time() -> Outcome<f64> {
    let usage = getrusage(UsageWho::RUSAGE_CHILDREN)?;
    Ok((usage.user_time() + usage.system_time()).num_nanoseconds() as f64)
}

/// The CPU time of a cold debug build with these features: on the release at this path, and today.
pub fn cold_builds(release: &str, features: &str) -> Outcome<(f64, f64)> {
    let time = |name, path: &str| {
        let user = Crate::new(
            name,
            &format!("navi-types = {{ path = '{path}', features = [{features}] }}"),
        )?;
        let start = children_time()?;
        user.cold_build(&modules(1, 3, 0))?;
        Outcome::Ok(children_time()? - start)
    };
    Ok((
        time("cold-release", release)?,
        time("cold-today", concat!(env!("CARGO_MANIFEST_DIR"), "/.."))?,
    ))
}
