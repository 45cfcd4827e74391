//! Each layer of the core, and each file of the macro crate, imports only from those below it.

use std::{
    fs,
    path::{Path, PathBuf},
};

const CORE: [&str; 10] =
    ["base", "types", "unknown", "error", "syntax", "program", "compile", "eval", "check", "host"];
const MACROS: [&str; 17] = [
    "comment", "lex", "report", "header", "export", "request", "include", "run", "host",
    "bindings", "derive", "ide", "module", "block", "ty", "stage", "tests",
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
    let code: String = source.lines().filter(is_code).collect();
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
            .filter(|it| !layers[..=own].contains(&&**it));
        found.extend(wrong.map(|name| format!("{} imports `{name}`", relative.display())));
    }
    found
}

#[test]
fn imports_run_downwards() {
    assert_eq!(violations("navi-core", &CORE), [""; 0]);
    assert_eq!(violations("navi-macros", &MACROS), [""; 0]);
}

#[test]
fn imports_are_found_in_every_form() {
    assert_eq!(
        imports("use crate::{a::{b, c}, Type,};\n// crate::x\nfn f() { crate::d::g() }"),
        ["a", "Type", "d"]
    );
}
