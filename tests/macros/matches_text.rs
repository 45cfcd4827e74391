//! The tree that the macro emits means what the text means.

use navi::graph::Graph;
use navi::{Scope, navi};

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

navi! {
    mod lazy {
        struct First;
        struct Second;
        def number::add(a: any, b: any) = "own";
        let sum = 1 + 2;
        let Tree = Leaf | list(Tree);
        struct Leaf { size: Size }
        let Size = uint;
        node Choose {
            input it: set::without(Second | First | 1, 1);
            input Size: Size;
        }
    }
}

#[test]
fn the_order_of_first_uses_changes_nothing() {
    let scope = lazy::scope();
    let second = scope.eval("Second").unwrap();
    let leaves = std::thread::scope(|threads| {
        ["Leaf", "Tree & Leaf"]
            .map(|it| threads.spawn(move || lazy::scope().eval(it).unwrap()))
            .map(|it| it.join().unwrap())
    });
    assert_eq!(leaves[0], leaves[1]);
    assert_eq!(lazy::sum().unwrap().as_str(), Some("own"));

    let mut graph = Graph::new();
    let node = lazy::Choose::add_to(&mut graph);
    let navi::graph::Control::Choice(options) = graph.control(node.input_it()).unwrap() else {
        panic!("no menu")
    };
    assert_eq!(*options[1].value(), second);
}
