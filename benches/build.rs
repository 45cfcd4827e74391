//! Writes the large module into a `navi!` block, for the benchmark of its first use.

#[path = "src/large_module/mod.rs"]
mod large_module;

fn main() -> std::io::Result<()> {
    let folder = std::path::PathBuf::from(std::env::var_os("OUT_DIR").unwrap_or_default());
    println!("cargo::rerun-if-changed=src/large_module\ncargo::rerun-if-changed=src/shared.navi");
    std::fs::write(
        folder.join("large.rs"),
        format!(
            "navi::navi! {{ #[allow(deprecated)] mod large {{ {} }} }}",
            large_module::module(1)
        ),
    )
}
