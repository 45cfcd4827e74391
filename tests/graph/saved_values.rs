//! Whatever an edit accepts opens again, from any format.

use navi::{
    Error,
    graph::{Document, Graph},
};
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::expect;

const NODES: &str = "
    struct Wrap { inner: any }
    node Paint { enum Fill { No, Solid { level: 0..1 } } input fill: Fill; input fills: list(Wrap { inner: Fill }); output n = 1; }
    node Any { input value: any; input ...items: any; output value = value; }
";

#[test]
fn a_struct_of_the_node_itself_comes_back() -> Result<(), Error> {
    let (scope, mut graph) = (expect::scope(NODES), Graph::new());
    let paint = graph.add(scope.node("Paint")?);
    let fills = graph.accepts(paint.input("fill"))?;
    let mut document = json!(graph.to_document());
    document["nodes"][0]["inputs"] = json!({
        "fill": { "value": "Fill::Solid { level: 0.5 }" },
        "fills": { "value": "[Wrap { inner: Fill::No }, Wrap { inner: Fill::Solid }]" },
    });
    let typed = Graph::open(&serde_json::from_value(document).unwrap(), &scope)?;
    assert!(typed.value(paint.input("fill"))?.unwrap().is_subset_of(&fills));
    for input in [paint.input("fill"), paint.input("fills")] {
        graph.set(input, typed.value(input)?.unwrap())?;
        let opened = Graph::open(&graph.to_document(), &scope)?;
        assert_eq!((opened.value(input)?, opened.problems().count()), (graph.value(input)?, 0));
    }
    Ok(())
}

#[test]
fn what_could_not_be_opened_is_refused_at_the_edit() -> Result<(), Error> {
    let (scope, mut graph) = (expect::scope(NODES), Graph::new());
    let node = graph.add(scope.node("Any")?);
    let own = scope.eval("struct Own { n: int } [Wrap { inner: Own { n: 1 } }]")?;
    assert!(
        graph
            .force_set(node.input("value"), &own)
            .unwrap_err()
            .to_string()
            .contains("`Own` could not be saved")
    );
    assert!(
        graph.narrow(node.output("value"), &own).is_err() && graph.declare("own", &own).is_err()
    );

    let far = |edit: &mut navi::graph::Batch<'_>| {
        let node = edit.add(scope.node("Any").unwrap());
        edit.force_set(node.input("items").at(65_535), 1).is_ok()
    };
    let outcome = graph.batch(|edit| Err::<(), _>((0..16).filter(|_| far(edit)).count()));
    assert_eq!(outcome.unwrap_err(), 15);
    assert!(graph.batch(|edit| Err::<(), _>(far(edit))).unwrap_err());
    Ok(())
}

#[test]
fn yaml_holds_a_document_inside_the_types_of_the_host() -> Result<(), Error> {
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    #[serde(tag = "kind")]
    enum File {
        Flat {
            title: String,
            #[serde(flatten)]
            graph: Document,
        },
        Whole(Document),
    }
    let (scope, mut graph) = (expect::scope(NODES), Graph::new());
    let [first, second] = [(); 2].map(|()| graph.add(scope.node("Any").unwrap()));
    graph.set(first.input("value"), 1)?;
    graph.connect(first.output("value"), second.input("value"))?;
    graph.name(first.output("value"), "one")?;
    let document = graph.to_document();
    for file in
        [File::Flat { title: "A".into(), graph: document.clone() }, File::Whole(document.clone())]
    {
        assert_eq!(
            serde_yaml_ng::from_str::<File>(&serde_yaml_ng::to_string(&file).unwrap()).unwrap(),
            file
        );
    }
    // Version 0.2 wrote tags.
    let maps = serde_yaml_ng::to_string(&document).unwrap();
    let tags = maps
        .replace("value:\n      value: ", "value: !value ")
        .replace("value:\n      wire: ", "value: !wire ");
    assert!(tags.contains("!value") && tags.contains("!wire"), "{tags}");
    for text in [maps, tags] {
        assert_eq!(serde_yaml_ng::from_str::<Document>(&text).unwrap(), document);
    }
    Ok(())
}

#[test]
fn a_newer_document_names_its_version_wherever_that_stands() {
    let read = |version: u32| {
        let text = format!(
            r#"{{ "macros": [null, 1.5], "nodes": {{ "new": -1 }}, "version": {version} }}"#
        );
        serde_json::from_str::<Document>(&text).unwrap_err().to_string()
    };
    assert!(read(7).contains("has the version 7"));
    assert!(read(1).contains("unknown field `macros`"));
}
