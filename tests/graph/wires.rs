//! Nodes, wires, problems and questions.

use ::imaging::{imaging, nodes};
use navi::{
    Type,
    graph::{Error, Fit, Graph, NodeId, Nouns, Output, Port},
    ty,
};

fn eval(source: &str) -> Type {
    nodes::scope().eval(source).unwrap()
}

fn add(graph: &mut Graph, name: &str, values: &[(&str, &str)]) -> NodeId {
    let node = graph.add(nodes::scope().node(name).unwrap());
    values.iter().for_each(|(input, value)| _ = graph.set(node.input(input), eval(value)).unwrap());
    node
}

fn short<'a>(graph: &Graph, port: impl Into<Port<'a>>) -> String {
    graph.type_of(port).unwrap().short().to_string()
}

fn problems(graph: &Graph) -> Vec<String> {
    graph.problems().map(ToString::to_string).collect()
}

#[test]
fn each_kind_must_overlap() {
    for (source, input, fit) in [
        ("int(0..9)", "number", Fit::Certain),
        ("int(0..9)", "int(5..)", Fit::Possible),
        ("Image | number", "number", Fit::Impossible),
        ("Image | Model", "Image", Fit::Impossible),
        ("any", "Image", Fit::Possible),
        ("notStructs(Image)", "Image", Fit::Impossible),
        ("list(string)", "list(Image)", Fit::Impossible),
        ("list(list(string))", "list(list(Image))", Fit::Impossible),
        ("Some { value: dict(string) }", "Some { value: dict(Image) }", Fit::Impossible),
        ("list(never)", "list(Image)", Fit::Certain),
        ("list(Image)", "list(Image { channels: 1 })", Fit::Possible),
        ("let A = int | list(A); A", "let B = uint | list(B); B", Fit::Possible),
    ] {
        assert_eq!(Fit::of(&eval(source), &eval(input)), fit, "{source} into {input}");
    }
}

#[test]
fn inputs_have_defaults_conversions_and_dependencies() {
    let graph = &mut Graph::new();
    let create = add(graph, "Create", &[("width", "9.5"), ("channels", "int(3..9)")]);
    assert_eq!(
        short(graph, create.output("image")),
        "Image { width: 10, height: 64, channels: int(3..4) }"
    );
    assert_eq!(graph.fit(create.input("channels")).unwrap(), Some(Fit::Possible));
    let stack = add(graph, "Stack", &[]);
    assert_eq!(short(graph, stack.input("third")), "null");
    let append = add(graph, "Append", &[("first", "7 | \"a\""), ("second", "8")]);
    assert_eq!(short(graph, append.output("text")), r#""7 8" | "a 8""#);

    let blend = add(graph, "Blend", &[]);
    assert_eq!(
        graph.can_connect(create.output("image"), blend.input("overlay")).unwrap(),
        Fit::Possible
    );
    graph.set(blend.input("base"), eval("Image { width: 10, height: 64, channels: 1 }")).unwrap();
    assert_eq!(
        graph.accepts(blend.input("overlay")).unwrap(),
        eval("Image { width: 10, height: 64 }")
    );
    assert_eq!(
        graph.can_connect(create.output("image"), blend.input("overlay")).unwrap(),
        Fit::Certain
    );
}

#[test]
fn refusals_are_plain_sentences() {
    let refusal = |node, given: &[_], input, value| {
        let mut graph = Graph::new();
        let node = add(&mut graph, node, given);
        graph.set(node.input(input), eval(value)).unwrap_err().to_string() + "\n"
    };
    insta::assert_snapshot!(
        [
            refusal("ApplyMask", &[], "mask", "Image { channels: 3 }"),
            refusal(
                "Blend",
                &[("base", "Image { width: 640 }")],
                "overlay",
                "Image { width: 320 | 100 }"
            ),
            refusal("Crop", &[], "image", "Image | string"),
            refusal("Crop", &[], "amount", "-2.2"),
            refusal("Crop", &[], "amount", "Model"),
            refusal("Blend", &[], "opacity", "2"),
            refusal("Flip", &[], "direction", "Side::Width"),
            refusal("Pick", &[], "batch", "list(string)"),
            refusal(
                "Interleave",
                &[("first", "List { item: Image, length: 3 }")],
                "second",
                "List { item: Image, length: 2 }"
            ),
            refusal("Crop", &[], "amonut", "1"),
        ]
        .concat()
    );
}

#[test]
fn a_mismatch_is_data_and_takes_the_hosts_nouns() {
    struct Photos;
    impl Nouns for Photos {
        fn noun(&self, ty: &Type) -> Option<String> {
            imaging::Image::try_from(ty).ok().map(|_| "a photo".to_owned())
        }
    }
    let graph = &mut Graph::new();
    let node = add(graph, "ApplyMask", &[]);
    let Err(Error::Mismatch(mismatch)) =
        graph.set(node.input("mask"), eval("Image { channels: 3 }"))
    else {
        panic!()
    };
    assert!(mismatch.path().eq(["channels"]));
    assert_eq!((mismatch.expected(), mismatch.found()), (&ty!(1), &ty!(3)));
    assert_eq!(mismatch.explain(&Photos), "`mask` needs a photo with 1 channel, but this has 3");
}

#[test]
fn a_problem_does_not_cascade_and_heals() {
    let graph = &mut Graph::new();
    let (create, crop) = (add(graph, "Create", &[]), add(graph, "Crop", &[("amount", "10")]));
    let upscale = add(graph, "Upscale", &[("model", "Model { scale: 2, channels: 3 }")]);
    graph.connect(create.output("image"), crop.input("image")).unwrap();
    graph.connect(crop.output("cropped"), upscale.input("image")).unwrap();
    graph.set(create.input("width"), 20).unwrap();
    assert_eq!(problems(graph), ["The crop leaves no pixels"]);
    assert_eq!(
        short(graph, upscale.output("upscaled")),
        "Image { width: int(2..), height: int(2..), channels: 3 }"
    );
    graph.set(create.input("width"), 21).unwrap();
    graph.set(create.input("channels"), 1).unwrap();
    assert_eq!(problems(graph), ["The model takes 3 channels, not 1"]);
    graph.disconnect(create.input("channels")).unwrap();
    assert_eq!(
        (problems(graph).len(), short(graph, upscale.output("upscaled"))),
        (0, "Image { width: 2, height: 88, channels: 3 }".into())
    );
}

#[test]
fn a_wrong_wire_can_be_kept_or_foreseen() {
    let graph = &mut Graph::new();
    let (gray, flip, split) =
        (add(graph, "Grayscale", &[]), add(graph, "Flip", &[]), add(graph, "SplitChannels", &[]));
    graph.connect(flip.output("flipped"), split.input("image")).unwrap();
    let foreseen = graph.would_break(gray.output("gray"), flip.input("image")).unwrap();
    assert_eq!(
        foreseen.iter().map(|it| it.port()).collect::<Vec<_>>(),
        [split.input("image").into()]
    );
    assert!(problems(graph).is_empty());

    assert!(graph.connect(gray.output("gray"), split.input("image")).is_err());
    assert_eq!(graph.source(split.input("image")).unwrap(), Some(flip.output("flipped")));
    graph.force_connect(gray.output("gray"), split.input("image")).unwrap();
    assert_eq!(
        (graph.fit(split.input("image")).unwrap(), problems(graph).len()),
        (Some(Fit::Impossible), 1)
    );
    assert!(matches!(
        graph.force_connect(split.output("red"), gray.input("image")),
        Err(Error::Cycle)
    ));
    assert!(matches!(
        graph.connect(flip.output("flipped"), flip.input("image")),
        Err(Error::Cycle)
    ));
}

#[test]
fn an_edit_stops_where_types_stay_the_same() {
    let graph = &mut Graph::new();
    let (create, gray, flip) =
        (add(graph, "Create", &[]), add(graph, "Grayscale", &[]), add(graph, "Flip", &[]));
    graph.connect(create.output("image"), gray.input("image")).unwrap();
    graph.connect(gray.output("gray"), flip.input("image")).unwrap();
    let changes = graph.set(create.input("channels"), 4).unwrap();
    assert_eq!(changes.nodes_evaluated(), 2);
    assert!(changes.ports().eq([
        create.input("channels").into(),
        create.output("image").into(),
        Port::from(gray.input("image"))
    ]));
}

#[test]
fn an_output_is_narrowed_and_checked() {
    let graph = &mut Graph::new();
    let size = add(graph, "Dimensions", &[]);
    graph.narrow(size.output("width"), 5).unwrap();
    assert!(matches!(graph.narrow(size.output("width"), "wide"), Err(Error::Contradiction(_))));
    assert!(graph.check_output(size.output("width"), &5).is_ok());
    assert!(matches!(graph.check_output(size.output("width"), &6), Err(Error::Violations(_))));
    graph.set(size.input("image"), eval("Image { width: 7 }")).unwrap();
    assert_eq!(
        (problems(graph), short(graph, size.output("width"))),
        (vec!["`width` can no longer be `5`".into()], "7".into())
    );
}

#[test]
fn suggestions_are_exactly_the_wires_that_connect() {
    let (definitions, graph) = (nodes::scope().nodes(), &mut Graph::new());
    let (gray, text, split) =
        (add(graph, "Grayscale", &[]), add(graph, "Text", &[]), add(graph, "SplitChannels", &[]));
    let names = |found: Vec<navi::graph::Suggestion<'_>>| {
        found
            .iter()
            .map(|it| format!("{}.{}", it.definition().name(), it.port()))
            .collect::<Vec<_>>()
    };
    let takers = |output: Output<'_>| names(graph.takers(output, &definitions).unwrap());
    assert_eq!(
        takers(text.output("text")),
        [
            "Append.first",
            "Append.second",
            "Append.separator",
            "Load.path",
            "Text.text",
            "TextLength.text"
        ]
    );
    assert!(
        takers(gray.output("gray")).contains(&"ApplyMask.mask".into())
            && !takers(gray.output("gray")).contains(&"ApplyMask.image".into())
    );
    let feeders = names(graph.feeders(split.input("image"), &definitions).unwrap());
    assert!(
        feeders.contains(&"Create.image".into()) && !feeders.contains(&"Grayscale.gray".into())
    );
}

#[test]
fn a_stale_id_is_an_error_even_when_its_slot_is_reused() {
    let graph = &mut Graph::new();
    let old = add(graph, "Flip", &[]);
    graph.remove(old).unwrap();
    add(graph, "Flip", &[]);
    assert!(matches!(graph.type_of(old.output("flipped")), Err(Error::StaleNode(_))));
    assert!(matches!(Graph::new().remove(old), Err(Error::StaleNode(_))));
}

#[test]
fn types_stay_small_along_a_chain() {
    let scope = navi::Scope::standard().load("node Fork { input n: uint = 0; output n = n * 4 | n * 4 + 2; } node Wrap { input n: any; output n = Some { value: n }; }").unwrap();
    for name in ["Fork", "Wrap"] {
        let mut graph = Graph::new();
        let chain: Vec<_> = (0..150).map(|_| graph.add(scope.node(name).unwrap())).collect();
        for pair in chain.windows(2) {
            graph.connect(pair[0].output("n"), pair[1].input("n")).unwrap();
            let ty = graph.type_of(pair[1].output("n")).unwrap();
            assert!(ty.parts().count() <= 256 && ty.to_string().matches('{').count() <= 16);
        }
        assert!(problems(&graph).is_empty());
    }
}

#[test]
fn a_chain_of_100_000_nodes_is_built_in_either_direction() {
    let same = navi::Scope::standard()
        .load("node Same { input n: int; output n = n; }")
        .unwrap()
        .node("Same")
        .unwrap();
    let mut graph = Graph::new();
    let mut chain: Vec<_> = (0..100_000).map(|_| graph.add(same.clone())).collect();
    chain[50_000..].reverse();
    for at in (0..50_000).chain((50_000..99_999).rev()) {
        graph.connect(chain[at].output("n"), chain[at + 1].input("n")).unwrap();
    }
    assert_eq!(graph.set(chain[0].input("n"), 7).unwrap().nodes_evaluated(), 100_000);
    assert_eq!(short(&graph, chain[99_999].output("n")), "7");
    assert_eq!(
        graph.can_connect(chain[99_999].output("n"), chain[0].input("n")).unwrap(),
        Fit::Impossible
    );
}
