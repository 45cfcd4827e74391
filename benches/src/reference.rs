//! Installs and runs `@chainner/navi`.

use std::{
    error::Error,
    io::Write,
    path::Path,
    process::{Command, Stdio},
};

use serde_json::Value;

pub type Outcome<T> = Result<T, Box<dyn Error>>;

pub fn run(job: &Value) -> Outcome<Value> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("reference");
    if !folder.join("node_modules/@chainner/navi").exists() {
        let install = Command::new("npm")
            .args(["install", "--silent", "--ignore-scripts"])
            .current_dir(&folder)
            .status();
        if !install.map_err(|cause| format!("cannot run npm: {cause}"))?.success() {
            return Err("npm could not install the reference".into());
        }
    }
    let mut node = Command::new("node")
        .arg(folder.join("run.cjs"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()?;
    node.stdin.take().ok_or("no pipe to node")?.write_all(job.to_string().as_bytes())?;
    Ok(serde_json::from_slice(&node.wait_with_output()?.stdout)?)
}
