//! Within each crate, a folder or file imports only from those before it.

use std::fs;
use std::path::{Path, PathBuf};

const LAYERS: [(&str, &str); 4] = [
    (
        "navi-core",
        "base types unknown error syntax program compile eval infer explain check real_value host internal",
    ),
    ("navi-graph", "port explain store infer edit query document plan"),
    ("navi-macros", "parse check emit ide expand"),
    (
        "navi-run",
        "lock failure progress bind call node_test executor stream cache job results runner group_call single",
    ),
];

fn files(path: PathBuf) -> Vec<PathBuf> {
    match fs::read_dir(&path) {
        Ok(entries) => entries.flat_map(|entry| files(entry.unwrap().path())).collect(),
        Err(_) => {
            path.extension().is_some_and(|it| it == "rs").then_some(path).into_iter().collect()
        }
    }
}

/// The first name of each path after `crate::`, also where one `use` has several.
fn imports(source: &str) -> Vec<String> {
    let is_code =
        |line: &&str| !line.trim_start().starts_with("//") && !line.contains("`use crate::");
    // What a macro writes is read in other crates.
    let code = source.lines().filter(is_code).collect::<String>().replace("$crate::", "");
    let word = |text: &str| {
        text.trim_start()
            .chars()
            .take_while(|it| it.is_alphanumeric() || *it == '_')
            .collect::<String>()
    };
    let mut found = Vec::new();
    for path in code.split("crate::").skip(1) {
        found.push(word(path));
        let mut depth = 0;
        for (at, character) in path.char_indices().take_while(|_| path.starts_with('{')) {
            depth += i32::from(character == '{') - i32::from(character == '}');
            match (depth, character) {
                (0, _) => break,
                (1, '{' | ',') => found.push(word(&path[at + 1..])),
                _ => {}
            }
        }
    }
    found.retain(|name| !name.is_empty());
    found
}

fn violations(krate: &str, layers: &[&str]) -> Vec<String> {
    let (root, mut found) =
        (Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/..")).join(krate).join("src"), Vec::new());
    for file in files(root.clone()).into_iter().filter(|it| *it != root.join("lib.rs")) {
        let relative = file.strip_prefix(&root).unwrap();
        let layer = relative.iter().next().unwrap().to_str().unwrap().trim_end_matches(".rs");
        let own = layers
            .iter()
            .position(|it| *it == layer)
            .unwrap_or_else(|| panic!("`{layer}` is no layer"));
        let wrong = imports(&fs::read_to_string(&file).unwrap())
            .into_iter()
            // An exported macro is always named from the root.
            .filter(|it| !layers[..=own].contains(&&**it) && !it.starts_with("__navi_"));
        found.extend(wrong.map(|name| format!("{} imports `{name}`", relative.display())));
    }
    found
}

#[test]
fn imports_run_downwards() {
    for (krate, layers) in LAYERS {
        assert_eq!(violations(krate, &layers.split(' ').collect::<Vec<_>>()), [""; 0], "{krate}");
    }
}

#[test]
fn imports_are_found_in_every_form() {
    assert_eq!(
        imports("use crate::{a::{b, c}, Type,};\n// crate::x\nfn f() { crate::d::g() }"),
        ["a", "Type", "d"]
    );
}
