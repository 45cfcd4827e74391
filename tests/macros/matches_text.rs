//! The tree that the macro emits means what the text means.

use navi::{Scope, graph::Graph, navi};

navi! {
    mod compiled {
        include "../fixtures/everything.navi";
    }
}

#[test]
fn every_construct_survives_compilation() {
    let loaded = Scope::standard().load(include_str!("../fixtures/everything.navi")).unwrap();
    let observe = |scope: Scope| {
        let sources = [
            "Size",
            "Fill",
            "Nested",
            "bounded",
            "text",
            "shapes::area(Size { width: 6 }, 2)",
            "describe(Fill)",
            "rest(1, ...[0, 2])",
        ];
        let mut seen = sources.map(|source| scope.eval(source).unwrap().to_string()).to_vec();
        let (definition, mut graph) = (scope.node("Everything").unwrap(), Graph::new());
        seen.push(definition.docs().to_owned());
        let node = graph.add(definition);
        seen.push(graph.type_of(node.input("label")).unwrap().to_string());
        graph.set(node.input("label"), 4).unwrap();
        graph.set(node.input("size"), scope.eval("Size { width: 1 }").unwrap()).unwrap();
        seen.extend(graph.problems().map(ToString::to_string));
        seen
    };
    assert_eq!(observe(compiled::scope()), observe(loaded));
}
