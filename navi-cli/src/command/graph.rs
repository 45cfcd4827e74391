//! `cargo navi graph`: a saved graph's types and problems, as text or as a drawing.

use std::path::PathBuf;

use ahash::HashSet;
use navi_core::{Error, ErrorKind, internal::types::brief};
use navi_graph::{Document, Graph, Input, NodeDefinition, NodeId, Output};

use crate::{Status, io, not_json::not_json};

#[derive(clap::Args)]
pub struct Options {
    /// The document, as JSON
    #[arg(value_name = "DOCUMENT")]
    path: PathBuf,
    #[command(flatten)]
    definitions: io::Definitions,
    /// Print a drawing for Graphviz instead
    #[arg(long)]
    dot: bool,
}

type Outcome<T = ()> = Result<T, navi_graph::Error>;

pub fn run(options: &Options) -> Result<Status, Error> {
    let (scope, source) = (options.definitions.load()?, io::read_source(&options.path)?);
    let unreadable = |reason: String| {
        Error::new(
            ErrorKind::Input,
            format!("cannot open `{}`: {}", io::name_of(&options.path), printable(&reason)),
        )
    };
    let document: Document =
        serde_json::from_str(source.text()).map_err(|cause| match cause.is_data() {
            true => unreadable(cause.to_string()),
            false => Error::new(ErrorKind::Input, not_json(&source, &cause).to_string()),
        })?;
    let graph = Graph::open(&document, &scope).map_err(|error| unreadable(error.to_string()))?;
    let mut lines = Vec::new();
    if options.dot {
        let troubled = graph.problems().map(|problem| problem.port().node()).collect();
        lines.extend(["digraph {".to_owned(), "rankdir=LR; node [shape=box];".to_owned()]);
        let mut wires = Vec::new();
        graph.order().try_for_each(|node| draw(&graph, node, &troubled, &mut lines, &mut wires))?;
        lines.extend(wires.into_iter().chain(["}".to_owned()]));
    } else {
        graph.order().try_for_each(|node| list(&graph, node, 0, &mut lines))?;
        lines.extend(graph.problems().map(|problem| {
            format!("problem in {}: {}", problem.port().node(), printable(&problem.to_string()))
        }));
        lines.extend(graph.missing_inputs().map(|input| {
            format!("note: nothing is on `{}` of {}", printable(input.name()), input.node())
        }));
    }
    lines.iter().all(io::print);
    Ok(if graph.problems().next().is_some() { Status::Mistakes } else { Status::Fine })
}

/// A document's text must not steer the terminal, or start a line of its own.
fn printable(text: &str) -> String {
    // These end a line, or turn the direction of the text around.
    let steers = |it: char| {
        it.is_control() || matches!(it, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    let shown = |it: char| if steers(it) { it.escape_debug().to_string() } else { it.to_string() };
    text.chars().map(shown).collect()
}

/// A line for each output: its formula if that has names in it, and else its type.
fn outputs(graph: &Graph, node: NodeId, definition: &NodeDefinition) -> Outcome<Vec<String>> {
    let line = |output: Output<'_>| {
        let formula = graph.formula(output)?;
        let shown = if formula.len() > 400 { brief(&graph.type_of(output)?) } else { formula };
        Ok(printable(&format!("{}: {shown}", output.name())))
    };
    definition.outputs().iter().map(|port| line(node.output(port.name()))).collect()
}

fn title(graph: &Graph, node: NodeId) -> Outcome<String> {
    Ok(printable(graph.definition(node)?.name())
        + if graph.is_bypassed(node)? { " (bypassed)" } else { "" })
}

fn list(graph: &Graph, node: NodeId, depth: usize, lines: &mut Vec<String>) -> Outcome {
    let margin = "  ".repeat(depth);
    lines.push(format!("{margin}{} {node}", title(graph, node)?));
    match graph.members(node)? {
        Some(members) => {
            members.into_iter().try_for_each(|member| list(graph, member, depth + 1, lines))?
        }
        None => lines.extend(
            outputs(graph, node, graph.definition(node)?)?
                .iter()
                .map(|line| format!("{margin}  {line}")),
        ),
    }
    Ok(())
}

/// A DOT string with each line flush left.
fn quoted(lines: impl IntoIterator<Item = String>) -> String {
    let escaped = |line: String| {
        line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;") + "\\l"
    };
    format!("\"{}\"", lines.into_iter().map(escaped).collect::<String>())
}

/// The wires come after all nodes, since one that is named inside a cluster would join it.
fn draw(
    graph: &Graph,
    node: NodeId,
    troubled: &HashSet<NodeId>,
    lines: &mut Vec<String>,
    wires: &mut Vec<String>,
) -> Outcome {
    if let Some(members) = graph.members(node)? {
        lines.push(format!(
            "subgraph \"cluster {node}\" {{ label={};",
            quoted([title(graph, node)?])
        ));
        members.into_iter().try_for_each(|member| draw(graph, member, troubled, lines, wires))?;
        lines.push("}".to_owned());
        return Ok(());
    }
    let definition = graph.definition(node)?;
    let label = quoted([title(graph, node)?].into_iter().chain(outputs(graph, node, definition)?));
    lines.push(format!(
        "\"{node}\" [label={label}{}];",
        if troubled.contains(&node) { ", color=red" } else { "" }
    ));
    for port in definition.inputs() {
        let input = node.input(port.name());
        let slots = if port.is_variadic() {
            (0..graph.slot_count(input)?).map(|slot| input.at(slot)).collect()
        } else {
            vec![input]
        };
        for slot in slots {
            wires.extend(wire(graph, slot)?);
        }
    }
    Ok(())
}

fn wire(graph: &Graph, input: Input<'_>) -> Outcome<Option<String>> {
    let Some(source) = graph.source(input)? else { return Ok(None) };
    let source = graph.inner_output(source)?;
    let label = quoted([printable(&format!("{} to {}", source.name(), input.name()))]);
    let style = if graph.is_each(input)? { ", style=bold" } else { "" };
    Ok(Some(format!("\"{}\" -> \"{}\" [label={label}{style}];", source.node(), input.node())))
}
