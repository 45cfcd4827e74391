//! Puts the values from the command line on a graph.

use std::collections::BTreeMap;

use imaging::{all, recipes};
use navi::Type;
use navi::graph::{Graph, NodeId, Port};

use crate::Outcome;

/// By the name that a user gives: the node, the name of its input, and the slot.
type Settable = BTreeMap<String, (NodeId, String, Option<usize>)>;

/// The inputs of the groups that have no wire, and the inputs that have been given a name.
fn settable(graph: &Graph) -> Outcome<Settable> {
    let mut found = Settable::new();
    for group in graph.order().filter(|&it| matches!(graph.members(it), Ok(Some(_)))) {
        for name in graph.definition(group)?.inputs().iter().map(|it| it.name()) {
            if graph.source(group.input(name))?.is_none() {
                found.insert(name.to_owned(), (group, name.to_owned(), None));
            }
        }
    }
    let named = graph.named_ports().filter(|it| matches!(it.1, Port::Input(_)));
    found.extend(
        named.map(|(name, port)| {
            (name.to_owned(), (port.node(), port.name().to_owned(), port.slot()))
        }),
    );
    Ok(found)
}

/// Text is taken as it is where the input takes only text. Any other value is Navi, such as `Side::Width`.
pub fn apply(graph: &mut Graph, setting: &str) -> Outcome {
    let (name, text) =
        setting.split_once('=').ok_or_else(|| format!("write `--set {setting}=VALUE`"))?;
    let settable = settable(graph)?;
    let Some((node, port, slot)) = settable.get(name) else {
        let names: Vec<_> = settable.keys().map(|it| format!("`{it}`")).collect();
        return Err(
            format!("there is no input `{name}`; the graph has [{}]", names.join(", ")).into()
        );
    };
    let input = slot.iter().fold(node.input(port), |input, &slot| input.at(slot));
    let value = match graph.accepts(input)?.is_subset_of(&Type::string()) {
        true => text.into(),
        false => recipes::scope()
            .eval(text)
            .map_err(|error| format!("`--set {setting}`: {}", error.message()))?,
    };
    graph.set(input, value).map_err(|refusal| format!("`--set {setting}`: {refusal}"))?;
    Ok(())
}

/// `name` is `pictures` or `out`. A document from the editor has nodes for those.
pub fn set_folder(graph: &mut Graph, name: &str, path: &str) -> Outcome {
    if settable(graph)?.contains_key(name) {
        return apply(graph, &format!("{name}={path}"));
    }
    let (wanted, input) = if name == "out" {
        (all::Destination::definition(), "folder")
    } else {
        (all::Folder::definition(), "path")
    };
    for node in graph
        .nodes()
        .filter(|&it| graph.definition(it).is_ok_and(|it| *it == wanted))
        .collect::<Vec<_>>()
    {
        graph.set(node.input(input), path)?;
    }
    Ok(())
}
