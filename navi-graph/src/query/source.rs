//! Prints a group that was made by edits as a definition.

use ahash::{HashMap, HashSet};
use navi_core::internal::host::node_definition::{code, module};
use navi_core::internal::host::placed::open_signature;
use navi_core::internal::host::port::{file_endings, fixed_default};
use navi_core::internal::infer::PortIndex;
use navi_core::internal::program::node_code::Activity;
use navi_core::internal::syntax::lex::is_name;
use navi_core::{PortDefinition, Type};

use crate::explain::error::Error;
use crate::explain::text::text_of;
use crate::port::address::PortAddress;
use crate::port::id::NodeId;
use crate::port::name::label;
use crate::store::border::{INPUTS, OUTPUTS};
use crate::store::graph::Graph;
use crate::store::input_source::InputSource;
use crate::store::node::Node;

/// The formatter's.
const LINE_WIDTH: usize = 100;
const INDENT: &str = "    ";

impl Graph {
    /// A group that was made by edits, as a `group` in Navi. Loading that beside the members' definitions
    /// gives a group with the same types and results.
    ///
    /// A value on one of its inputs becomes the default, and a required input of a member with nothing on
    /// it becomes an input of the group. The members of inner groups that were made by edits move up.
    ///
    /// ```
    /// # let scope = navi::Scope::standard().load("node Next { input n: int; output n = n + 1; }")?;
    /// let mut graph = navi::graph::Graph::new();
    /// let next = graph.add(scope.node("Next")?);
    /// let group = graph.group(&[next], "One more")?;
    /// graph.expose(group, next.output("n"), "result")?;
    /// assert_eq!(
    ///     graph.group_source(group)?,
    ///     "group OneMore {\n    input n: int;\n\n    node next = Next { n };\n\n    output result = next.n;\n}\n"
    /// );
    /// # Ok::<(), navi::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Group`] if it has something that a definition cannot say: a member with a problem, one that
    /// is bypassed, muted or narrowed, a delayed wire, or a formula with an unknown.
    pub fn group_source(&self, group: NodeId) -> Result<String, Error> {
        let group = self.group_index(group)?;
        self.within(group)
            .into_iter()
            .try_for_each(|it| self.check_printable(self.at(it), group))?;
        let mut printer = Printer {
            graph: self,
            group,
            taken: HashSet::default(),
            members: HashMap::default(),
            inputs: HashMap::default(),
            declarations: Vec::new(),
        };
        printer.print()
    }

    fn check_printable(&self, node: &Node, group: u32) -> Result<(), Error> {
        let is_inner = node.id.index != group;
        let has_unknown = |it: &InputSource| matches!(it, InputSource::Given(given) if given.value.as_ref().is_ok_and(|it| !it.is_exact()));
        let obstacle = match () {
            () if let Some(problem) = node.problems.first() => {
                return Err(Error::Group(format!("the group has a problem: {problem}")));
            }
            () if is_inner && (node.is_bypassed() || node.is_muted()) => "is bypassed or muted",
            () if node.output_links.iter().any(|it| it.narrowing().is_some()) => {
                "has an output that is narrowed"
            }
            () if node.inputs_with_sources().any(|it| it.1.delayed().is_some()) => {
                "has a delayed wire"
            }
            () if node.inputs_with_sources().any(|it| has_unknown(it.1)) => {
                "has a formula with an unknown"
            }
            () if code(&node.definition).helper.is_some() && !self.is_sealed(node) => {
                "is what remains of another group"
            }
            () => return Ok(()),
        };
        Err(unsayable(self, node.id.index, obstacle))
    }

    /// The plain nodes and defined groups in a group, however deep, each after those that feed it.
    fn flat_members(&self, group: u32) -> Vec<&Node> {
        let members = self.ordered(Some(group)).into_iter().map(|id| self.at(id.index));
        members
            .flat_map(|node| {
                if node.is_group_made_by_edits() {
                    self.flat_members(node.id.index)
                } else {
                    vec![node]
                }
            })
            .collect()
    }
}

fn unsayable(graph: &Graph, node: u32, obstacle: &str) -> Error {
    Error::Group(format!("`{}` {obstacle}, which a definition cannot say", graph.title(node)))
}

/// `BlurImage` and "blur image" have the same words.
fn words_of(name: &str) -> Vec<String> {
    let mut words = vec![String::new()];
    for (before, letter) in " ".chars().chain(name.chars()).zip(name.chars()) {
        if !letter.is_ascii_alphanumeric()
            || (letter.is_ascii_uppercase() && before.is_ascii_lowercase())
        {
            words.push(String::new());
        }
        words
            .last_mut()
            .into_iter()
            .for_each(|word| word.extend(letter.is_ascii_alphanumeric().then_some(letter)));
    }
    words.retain(|it| !it.is_empty());
    words
}

/// The docs and the attributes that a form needs.
fn heading(port: &PortDefinition) -> Vec<String> {
    let mut lines: Vec<_> =
        port.docs().lines().map(|it| format!("/// {it}").trim_end().to_owned()).collect();
    let meta: Vec<_> = port
        .meta_keys()
        .iter()
        .filter_map(|key| Some(format!("{key} = {}", text_of(&port.meta(key)?))))
        .collect();
    lines.extend((!meta.is_empty()).then(|| format!("#[meta({})]", meta.join(", "))));
    lines.extend(file_endings(port).map(|endings| match endings {
        [] => "#[file]".to_owned(),
        _ => format!(
            "#[file({})]",
            endings.iter().map(|it| Type::from(&**it).to_string()).collect::<Vec<_>>().join(", ")
        ),
    }));
    lines
}

struct Printer<'g> {
    graph: &'g Graph,
    group: u32,
    /// The names of the inputs and the members.
    taken: HashSet<String>,
    members: HashMap<u32, String>,
    /// How a member writes each input of the group, by what that stands for.
    inputs: HashMap<PortAddress, String>,
    declarations: Vec<String>,
}

impl Printer<'_> {
    fn print(&mut self) -> Result<String, Error> {
        let (graph, border) = (self.graph, self.graph.border(self.group));
        let members = graph.flat_members(self.group);
        self.taken.extend(border.aliases[INPUTS].iter().map(|it| it.1.0.to_string()));
        border.aliases[INPUTS]
            .iter()
            .try_for_each(|(_, (name, input))| self.declare(name, *input))?;
        for member in &members {
            let name = self
                .free_name(&words_of(member.definition.name()).join("_").to_lowercase(), member);
            self.members.insert(member.id.index, name);
        }
        let lines = members.iter().map(|it| self.member(it)).collect::<Result<Vec<_>, _>>()?;
        let output = |(name, output): &(Box<str>, PortAddress)| {
            let is_variadic =
                graph.at(output.node).definition.outputs()[output.port as usize].is_variadic();
            format!(
                "output {}{name} = {};",
                if is_variadic { "..." } else { "" },
                self.wire(*output)
            )
        };
        let outputs: Vec<_> = border.aliases[OUTPUTS].iter().map(|it| output(it.1)).collect();
        let paragraph = |lines: &[String]| {
            lines
                .iter()
                .flat_map(|it| it.lines())
                .fold(String::new(), |text, line| text + INDENT + line + "\n")
        };
        let body: Vec<_> = [&self.declarations, &lines, &outputs]
            .into_iter()
            .filter(|it| !it.is_empty())
            .map(|it| paragraph(it))
            .collect();
        Ok(format!("group {} {{\n{}}}\n", self.group_name(&members), body.join("\n")))
    }

    fn group_name(&self, members: &[&Node]) -> String {
        let capitalized = |word: &String| word[..1].to_uppercase() + &word[1..];
        let name: String =
            words_of(self.graph.at(self.group).definition.name()).iter().map(capitalized).collect();
        let name = if is_name(&name) { name } else { format!("Group{name}") };
        let is_taken =
            members.iter().any(|it| module(it.original_definition()).describe(&name).is_some());
        if is_taken { name + "Group" } else { name }
    }

    /// It hides nothing that the types and values of this member may mention.
    fn free_name(&mut self, stem: &str, member: &Node) -> String {
        let home = module(member.original_definition());
        let is_type = |name: &str| {
            matches!(
                name,
                "any"
                    | "never"
                    | "number"
                    | "string"
                    | "int"
                    | "uint"
                    | "bool"
                    | "null"
                    | "list"
                    | "each"
                    | "slot"
            )
        };
        // No number at its end would make a name of one that starts with a digit.
        let stem = if stem.starts_with(|it: char| it.is_ascii_digit()) {
            &format!("_{stem}")
        } else {
            stem
        };
        let mut names = (1..)
            .map(|number| if number == 1 { stem.to_owned() } else { format!("{stem}_{number}") });
        let name = names
            .find(|it| {
                is_name(it)
                    && !self.taken.contains(it)
                    && !is_type(it)
                    && home.describe(it).is_none()
            })
            .unwrap_or_default();
        self.taken.insert(name.clone());
        name
    }

    /// It takes whatever all the inputs that it feeds take.
    fn declare(&mut self, name: &str, input: PortAddress) -> Result<(), Error> {
        let (graph, node) = (self.graph, self.graph.at(input.node));
        let taken = |input: PortAddress| {
            let accepted =
                &open_signature(&graph.at(input.node).definition).inputs[input.port as usize];
            &accepted.declared | &accepted.domain
        };
        let fed = graph.with_followers(input);
        let ty = fed.iter().fold(Type::any(), |all, &it| all & taken(it));
        let port_of =
            |input: PortAddress| &graph.at(input.node).definition.inputs()[input.port as usize];
        let (ty, port) = (text_of(&ty), port_of(input));
        let (declaration, usage) = match node.input_source(input) {
            InputSource::Slots(slots)
                if slots.iter().any(|it| {
                    it.source().is_some_and(|it| graph.is_within(it.node, self.group))
                }) =>
            {
                return Err(unsayable(
                    graph,
                    input.node,
                    "has slots that are fed from both inside and outside",
                ));
            }
            InputSource::Slots(_) => (format!("...{name}: {ty}"), name.to_owned()),
            InputSource::Each(_) => (format!("{name}: list({ty})"), format!("each {name}")),
            other => {
                let is_unfed = other.is_nothing()
                    && input.slot.is_none()
                    && !fed.iter().any(|&it| port_of(it).is_required());
                let default = other.value().cloned().or_else(|| {
                    fixed_default(port).filter(|it| {
                        fed.iter().all(|&other| fixed_default(port_of(other)).as_ref() == Some(it))
                    })
                });
                if is_unfed && default.is_none() {
                    return Err(unsayable(
                        graph,
                        input.node,
                        &format!("has no one default for `{name}`"),
                    ));
                }
                (
                    format!(
                        "{name}: {ty}{}",
                        default.map(|it| format!(" = {}", text_of(&it))).unwrap_or_default()
                    ),
                    name.to_owned(),
                )
            }
        };
        self.declarations
            .extend(heading(port).into_iter().chain([format!("input {declaration};")]));
        self.inputs.extend(fed.into_iter().map(|it| (it, usage.clone())));
        Ok(())
    }

    fn wire(&self, output: PortAddress) -> String {
        let port = self.graph.own_port(output.node, output.output_index());
        format!("{}.{}", self.members[&port.node().index], label(port))
    }

    /// What is on an input or a slot, if anything.
    fn feed(&self, input: PortAddress) -> Option<String> {
        self.inputs.get(&input).cloned().or_else(|| {
            match self.graph.at(input.node).input_source(input) {
                InputSource::Wire(output) => Some(self.wire(*output)),
                InputSource::Each(output) => Some(format!("each {}", self.wire(*output))),
                other => other.value().map(text_of),
            }
        })
    }

    fn member(&mut self, node: &Node) -> Result<String, Error> {
        let (graph, mut fields) = (self.graph, Vec::new());
        for (position, port) in node.definition.inputs().iter().enumerate() {
            let input = graph.port_at(node.id.index, INPUTS, position);
            let taker = graph.at(input.node);
            let is_on = taker.port(PortIndex::Input(input.port as usize)).activity != Activity::Off;
            if port.is_required()
                && is_on
                && taker.input_source(input).is_nothing()
                && !self.inputs.contains_key(&input)
            {
                let name = self.free_name(port.name(), node);
                self.declare(&name, graph.leader_of(input))?;
            }
            let slots = || {
                let exposed = self
                    .inputs
                    .keys()
                    .filter(|it| it.whole() == input)
                    .filter_map(|it| Some(usize::from(it.slot?) + 1));
                let count =
                    exposed.max().unwrap_or(0).max(taker.input_source(input).leaves().len());
                let items: Vec<_> = (0..count)
                    .filter(|_| port.is_variadic())
                    .filter_map(|slot| self.feed(input.at(slot)))
                    .collect();
                (!items.is_empty()).then(|| format!("[{}]", items.join(", ")))
            };
            fields.extend(
                self.feed(input).or_else(slots).map(|it| {
                    if it == port.name() { it } else { format!("{}: {it}", port.name()) }
                }),
            );
        }
        let head = format!("node {} = {}", self.members[&node.id.index], node.definition.name());
        let line = if fields.is_empty() {
            format!("{head};")
        } else {
            format!("{head} {{ {} }};", fields.join(", "))
        };
        Ok(match INDENT.len() + line.chars().count() {
            ..=LINE_WIDTH => line,
            _ => {
                fields
                    .iter()
                    .fold(format!("{head} {{\n"), |text, field| text + INDENT + field + ",\n")
                    + "};"
            }
        })
    }
}
