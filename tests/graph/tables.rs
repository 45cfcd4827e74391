//! Long lists of structs stay exact, and forms follow them.

use navi::{
    Error, Type,
    graph::{Control, Graph, NodeId, Port},
};

use crate::expect;

const NODES: &str = r#"
    struct Column { name: string, kind: "int" | "text" }
    struct Table { columns: list(Column) }
    node Read { output table = Table; }
    node Drop {
        input table: Table;
        input column: table.columns.item.name;
        output rest = Table { columns: [for it in table.columns if it.name != column => it] };
    }
    node Extend {
        input table: Table;
        output longer = Table { columns: [...table.columns, Column { name: "int", kind: "int" }] };
    }
    node Pick { input names: list(string); input column: names.item; }
    node Count { input n: int; }
    node One { output n = 1; }
    node Fail { input n: int; output n = n & never; }
    node Numbers { output all = list(int); }
"#;

fn menu(graph: &Graph, node: NodeId) -> Vec<String> {
    match graph.control(node.input("column")) {
        Ok(Control::Choice(options)) => options.iter().map(ToString::to_string).collect(),
        other => panic!("{other:?}"),
    }
}

#[test]
fn two_thousand_columns_stay_exact_and_in_order() -> Result<(), Error> {
    let (scope, mut graph) = (expect::scope(NODES), Graph::new());
    let mut names: Vec<_> = (0..2000).rev().map(|at| format!("c{at}")).collect();
    let column =
        |(at, name)| format!("Column {{ name: {name:?}, kind: {:?} }},", ["int", "text"][at % 2]);
    let columns: String = names.iter().enumerate().map(column).collect();
    let [read, first, extend, second, third] =
        ["Read", "Drop", "Extend", "Drop", "Drop"].map(|it| graph.add(scope.node(it).unwrap()));
    graph.narrow(read.output("table"), scope.eval(format!("Table {{ columns: [{columns}] }}"))?)?;
    graph.connect(read.output("table"), first.input("table"))?;
    graph.set(first.input("column"), "c7")?;
    graph.connect(first.output("rest"), extend.input("table"))?;
    graph.connect(extend.output("longer"), second.input("table"))?;
    graph.connect(second.output("rest"), third.input("table"))?;

    names.retain(|it| it != "c7");
    names.push("int".to_owned());
    assert_eq!(menu(&graph, second), names);
    assert!(!graph.is_widened(extend.output("longer"))?);
    assert_eq!(graph.problems().map(ToString::to_string).collect::<Vec<_>>(), [""; 0]);
    // It is not known which column the second drops, but it adds none.
    assert!(
        graph.set(second.input("column"), "c7").is_err()
            && graph.set(third.input("column"), "c7").is_err()
    );
    Ok(())
}

#[test]
fn changes_name_an_input_whose_form_alone_changed() -> Result<(), Error> {
    let (scope, mut graph) = (expect::scope(NODES), Graph::new());
    let [pick, one, count] = ["Pick", "One", "Count"].map(|it| graph.add(scope.node(it).unwrap()));
    graph.set(pick.input("names"), &["b", "a"][..])?;
    graph.set(pick.input("column"), "a")?;
    for (names, is_changed) in
        [(["b", "a", "c"], true), (["c", "a", "b"], true), (["c", "a", "b"], false)]
    {
        let changes = graph.set(pick.input("names"), &names[..])?;
        assert_eq!(changes.ports().any(|it| it == Port::Input(pick.input("column"))), is_changed);
        assert_eq!(menu(&graph, pick), names);
    }
    assert_eq!(graph.undo().and(graph.undo()).unwrap().ports().count(), 2);
    graph.set(count.input("n"), 1)?;
    assert!(
        graph
            .connect(one.output("n"), count.input("n"))?
            .ports()
            .eq([Port::Input(count.input("n"))])
    );
    Ok(())
}

#[test]
fn a_node_that_always_fails_still_runs_for_no_items() -> Result<(), Error> {
    let (scope, mut graph) = (expect::scope(NODES), Graph::new());
    let [numbers, fail] = ["Numbers", "Fail"].map(|it| graph.add(scope.node(it).unwrap()));
    graph.connect_each(numbers.output("all"), fail.input("n"))?;
    let empty: Type = scope.eval("[]")?;
    assert_eq!(graph.type_of(fail.output("n"))?, empty);
    assert!(empty.is_subset_of(&graph.demand(numbers.output("all"))?));
    Ok(())
}
