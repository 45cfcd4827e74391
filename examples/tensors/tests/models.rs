//! The binary, as a user runs it.

use std::{fs, path::Path, process::Command};

use serde_json::json;

/// Whether it succeeded, and all that it printed.
fn run(model: Option<(&str, String)>) -> (bool, String) {
    let path = model.map(|(name, text)| {
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        fs::write(&path, text).unwrap();
        path
    });
    let output = Command::new(env!("CARGO_BIN_EXE_tensors")).args(path).output().unwrap();
    (output.status.success(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

fn one_node(op: &str, inputs: &[&str]) -> String {
    let node = json!({ "op": op, "inputs": inputs, "output": "out" });
    json!({ "inputs": { "a": ["n", 3], "b": [4, "n"] }, "constants": {}, "nodes": [node] })
        .to_string()
}

#[test]
fn the_demonstration_shows_shapes_and_a_mistake() {
    let (is_fine, shown) = run(None);
    assert!(is_fine && shown.contains("scores\t[batch, 10]\n"), "{shown}");
    assert!(shown.contains("`scores` (MatMul): The inner sizes differ"), "{shown}");
}

#[test]
fn shapes_are_formulas() {
    let model = Some(("product.json", one_node("MatMul", &["b", "a"])));
    assert_eq!(run(model), (true, "out\t[4, 3]\n".to_owned()));
}

#[test]
fn a_wrong_model_gets_a_clear_error() {
    for (text, reason) in [
        ("{".to_owned(), "is not a model"),
        (one_node("Frobnicate", &["a"]), "the operator `Frobnicate` is unknown"),
        (one_node("Relu", &["c"]), "no tensor before it is named `c`"),
        (one_node("Relu", &["a", "b"]), "Relu has too many inputs"),
        (one_node("Add", &["a"]), "`out` (Add): `b` is missing"),
        (one_node("Concat", &["a"]), "`axis` is missing"),
        (one_node("MatMul", &["a", "b"]), "The inner sizes differ"),
    ] {
        let (is_fine, shown) = run(Some(("wrong.json", text)));
        assert!(!is_fine && shown.contains(reason), "{shown}");
    }
}
