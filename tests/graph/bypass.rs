//! What bypassed nodes and groups pass on.

use navi::{
    Error, ErrorKind, Scope,
    graph::{Fit, Graph, NodeId},
};

use crate::expect;

const NODES: &str = r#"
    struct Image { width: uint }
    struct Latent { size: uint }
    node Load { output image = Image; }
    node Show { input image: Image; output width = image.width; }
    node Swap { input face: Image; input target: Image; output image = target; }
    node Named { input face: Image; input image: Image; output image = Image { width: face.width + image.width }; }
    node Chosen { input face: Image; input target: Image; #[bypass = "target"] output face = face; }
    node Encode { input image: Image; output latent = Latent { size: image.width * 8 }; }
    node Decode { input latent: Latent; output image = Image { width: latent.size }; }
"#;

fn added<const N: usize>(names: [&str; N]) -> (Scope, Graph, [NodeId; N]) {
    let (scope, mut graph) = (expect::scope(NODES), Graph::new());
    let nodes = names.map(|name| graph.add(scope.node(name).unwrap()));
    (scope, graph, nodes)
}

#[test]
fn a_node_prefers_the_input_that_its_output_comes_from() -> Result<(), Error> {
    for (name, second, output) in
        [("Swap", "target", "image"), ("Named", "image", "image"), ("Chosen", "target", "face")]
    {
        let (scope, mut graph, [node]) = added([name]);
        graph.set(node.input("face"), scope.eval("Image { width: 1 }")?)?;
        graph.set(node.input(second), scope.eval("Image { width: 2 }")?)?;
        graph.set_bypassed(node, true)?;
        assert_eq!(graph.type_of(node.output(output))?.to_string(), "Image { width: 2 }", "{name}");
    }
    Ok(())
}

#[test]
fn the_attribute_names_an_input_and_stands_on_an_output() {
    let kind = |text: &str| Scope::standard().load(text).map(|_| ()).map_err(|it| it.kind());
    assert_eq!(
        kind(r#"node N { input a: int; #[bypass = "b"] output n = a; }"#),
        Err(ErrorKind::UnknownName)
    );
    assert_eq!(kind(r#"node N { #[bypass = "a"] input a: int; }"#), Err(ErrorKind::Syntax));
}

#[test]
fn a_group_passes_on_its_input_as_one_node_would() -> Result<(), Error> {
    let (scope, mut graph, [load, encode, decode, show]) =
        added(["Load", "Encode", "Decode", "Show"]);
    graph.connect(load.output("image"), encode.input("image"))?;
    graph.connect(encode.output("latent"), decode.input("latent"))?;
    graph.connect(decode.output("image"), show.input("image"))?;
    let inner = graph.group(&[encode, decode], "There and back")?;
    let outer = graph.group(&[inner], "Outer")?;
    for (group, width) in [(inner, 3), (outer, 4)] {
        graph.set_bypassed(group, true)?;
        graph.narrow(load.output("image"), scope.eval(format!("Image {{ width: {width} }}"))?)?;
        assert_eq!(
            (graph.type_of(show.output("width"))?, graph.problems().count()),
            (width.into(), 0)
        );
        graph.set_bypassed(group, false)?;
        assert_eq!(graph.type_of(show.output("width"))?, (8 * width).into());
    }
    graph.set_bypassed(inner, true)?;
    graph.disconnect(inner.input("image"))?;
    assert!(graph.missing_inputs().eq([outer.input("image")]));
    Ok(())
}

#[test]
fn problems_do_not_depend_on_the_order_of_bypassing() -> Result<(), Error> {
    for is_group_first in [true, false] {
        let (scope, mut graph, [load, swap]) = added(["Load", "Swap"]);
        graph.connect(load.output("image"), swap.input("target"))?;
        let group = graph.group(&[load], "Source")?;
        for node in if is_group_first { [group, swap] } else { [swap, group] } {
            graph.set_bypassed(node, true)?;
        }
        let opened = Graph::open(&graph.to_document(), &scope)?;
        assert_eq!([graph.problems().count(), opened.problems().count()], [1, 1]);
        let (from, to) = (group.output("image"), swap.input("face"));
        assert_eq!(
            graph.can_connect(from, to)? != Fit::Impossible,
            graph.connect(from, to).is_ok()
        );
        graph.move_into(swap, Some(group))?;
        assert_eq!(graph.problems().count(), 0);
    }
    Ok(())
}
