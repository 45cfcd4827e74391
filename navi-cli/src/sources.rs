//! Which files in a folder may have Navi in them.

use std::path::Path;

use ignore::WalkBuilder;

pub fn is_rust(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "rs")
}

pub fn is_source(path: &Path) -> bool {
    (is_rust(path) || path.extension().is_some_and(|it| it == "navi")) && path.is_file()
}

/// Goes through all in a folder that is not hidden, ignored by git, or built.
pub fn walk(root: &Path) -> WalkBuilder {
    let is_built =
        |path: &Path| path.ends_with("target") && path.with_file_name("Cargo.toml").is_file();
    let mut walk = WalkBuilder::new(root);
    walk.filter_entry(move |entry| !is_built(entry.path()));
    walk
}
