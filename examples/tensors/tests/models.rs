//! The binary, as a user runs it.

use std::fs;
use std::path::Path;
use std::process::Command;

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

/// The shape of one operator's output, or the error. A list among the inputs is a shape.
fn shape(
    op: &str,
    inputs: &[serde_json::Value],
    attributes: serde_json::Value,
) -> Result<String, String> {
    let constant =
        |it: &serde_json::Value| if it.is_array() { json!({ "shape": it }) } else { it.clone() };
    let constants: serde_json::Map<_, _> =
        (0..).zip(inputs).map(|(at, it)| (format!("c{at}"), constant(it))).collect();
    let node = json!({ "op": op, "inputs": Vec::from_iter(constants.keys()), "output": "out", "attributes": attributes });
    let text = json!({ "inputs": {}, "constants": constants, "nodes": [node] }).to_string();
    last_shape(&text)
}

fn last_shape(text: &str) -> Result<String, String> {
    let model = tensors::Model::parse(&text.into()).unwrap();
    let shapes = tensors::Network::build(&model).and_then(tensors::Network::shapes);
    shapes.map(|mut all| all.pop().unwrap().1).map_err(|error| error.to_string())
}

fn values(all: &[i64]) -> serde_json::Value {
    json!({ "shape": [all.len()], "values": all })
}

#[test]
fn an_invalid_model_has_no_shapes() {
    let conv = [json!([1, 4, 8, 8]), json!([4, 4, 3, 3])];
    let slice = |axes: &[i64], steps: &[i64]| {
        vec![json!([4, 4]), values(&[0, 0]), values(&[2, 2]), values(axes), values(steps)]
    };
    for (op, inputs, attributes, reason) in [
        ("Conv", conv.to_vec(), json!({ "pads": [1, 1] }), "do not suit the kernel"),
        ("Conv", conv.to_vec(), json!({ "strides": [2] }), "do not suit the kernel"),
        (
            "MaxPool",
            conv[..1].to_vec(),
            json!({ "kernel_shape": [2, 2], "dilations": [1] }),
            "do not suit the kernel",
        ),
        (
            "Conv",
            vec![json!([1, 4, 8, 8]), json!([3, 2, 3, 3])],
            json!({ "group": 2 }),
            "into the groups",
        ),
        (
            "Gemm",
            vec![json!([1, 3]), json!([3, 4]), json!([5, 4])],
            json!({}),
            "does not broadcast",
        ),
        ("Gather", vec![json!([3, 2]), values(&[7])], json!({}), "out of range"),
        ("Slice", slice(&[0, 1], &[1]), json!({}), "needs a step"),
        ("Slice", slice(&[0, -2], &[1, 1]), json!({}), "sliced twice"),
    ] {
        let outcome = shape(op, &inputs, attributes);
        assert!(outcome.as_ref().is_err_and(|it| it.contains(reason)), "{op}: {outcome:?}");
    }
}

#[test]
fn texts_empty_tensors_and_constants_are_read() {
    let padded = json!({ "auto_pad": "SAME_UPPER", "strides": [2, 2] });
    assert_eq!(
        shape("Conv", &[json!([1, 4, 7, 8]), json!([2, 4, 3, 3])], padded).unwrap(),
        "[1, 2, 4, 4]"
    );
    assert_eq!(shape("Add", &[json!([0, 3]), json!([1, 3])], json!({})).unwrap(), "[0, 3]");
    let nodes = json!([
        { "op": "Constant", "inputs": [], "output": "long", "attributes": { "value_ints": [(1_i64 << 32) + 5, i64::MIN + 2] } },
        { "op": "Cast", "inputs": ["long"], "output": "wrapped", "attributes": { "to": 6 } },
        { "op": "ConstantOfShape", "inputs": ["wrapped"], "output": "out" },
    ]);
    assert_eq!(
        last_shape(&json!({ "inputs": {}, "constants": {}, "nodes": nodes }).to_string()).unwrap(),
        "[5, 2]"
    );
}

#[test]
fn one_error_names_all_unknown_operators() {
    let nodes = ["Foo", "Bar", "Foo"].map(|op| json!({ "op": op, "inputs": [], "output": op }));
    let error = last_shape(&json!({ "inputs": {}, "constants": {}, "nodes": nodes }).to_string());
    assert!(error.unwrap_err().contains("the operators `Bar`, `Foo` are unknown"));
}

#[test]
fn an_onnx_file_is_read_directly() {
    let field = |tag: u8, parts: &[&str]| {
        format!(
            "{}{}{}",
            char::from(tag << 3 | 2),
            char::from(parts.concat().len() as u8),
            parts.concat()
        )
    };
    let shape = field(2, &[&field(1, &[&field(2, &["batch size"])]), &field(1, &["\x08\x03"])]);
    let input = field(11, &[&field(1, &["x"]), &field(2, &[&field(1, &[&shape])])]);
    let node = field(1, &[&field(1, &["x"]), &field(2, &["y"]), &field(4, &["Transpose"])]);
    let model = field(7, &[&node, &input]);
    assert_eq!(run(Some(("whole.onnx", model.clone()))), (true, "y\t[3, batch_size]\n".to_owned()));
    assert!(run(Some(("cut.onnx", model[..20].to_owned()))).1.contains("is not a model"));
}

#[test]
fn a_split_has_a_slot_for_each_part() {
    let split = json!({ "op": "Split", "inputs": ["x"], "output": "a", "more_outputs": ["b", "c"], "attributes": { "axis": 1 } });
    let model = json!({ "inputs": { "x": ["batch", 8] }, "constants": {}, "nodes": [split] });
    let (is_fine, shown) = run(Some(("split.json", model.to_string())));
    assert_eq!((is_fine, &*shown), (true, "a\t[batch, 3]\nb\t[batch, 3]\nc\t[batch, 2]\n"));
}
