//! One graph, and the answers to a client's requests about it.

use navi_core::{Error, ErrorKind as Cause};
use navi_graph::{Changes, Graph, NodeId, Port};
use navi_std::Scope;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;

use crate::edit;
use crate::message::reply::{self, ErrorKind, Patch};
use crate::message::request::Request;
use crate::message::{Id, Json, Pin, Side, VERSION};
use crate::patch::Told;
use crate::view::{self, Viewer};

/// A request is at most this long as JSON, and a batch has at most this many edits.
const MOST_BYTES: usize = 32 << 20;
const MOST_EDITS: usize = 100_000;

/// A scope and a graph, which answer the requests of one client.
#[derive(Debug)]
pub struct Session {
    scope: Scope,
    graph: Graph,
    told: Told,
}

/// What to send back. It serializes as the `Reply` in [`TYPESCRIPT`](crate::TYPESCRIPT), and displays as that in JSON.
#[derive(Clone, Debug, Serialize)]
pub struct Reply {
    version: u64,
    #[serde(flatten)]
    body: reply::Reply,
}

impl std::fmt::Display for Reply {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&serde_json::to_string(self).map_err(|_| std::fmt::Error)?)
    }
}

fn error(kind: ErrorKind, message: impl std::fmt::Display) -> Reply {
    Reply {
        version: VERSION,
        body: reply::Reply::Error { kind, message: format!("{:.2000}", message.to_string()) },
    }
}

fn reply(outcome: Result<reply::Reply, Error>) -> Reply {
    outcome.map_or_else(
        |it| error(ErrorKind::Refused, it.message()),
        |body| Reply { version: VERSION, body },
    )
}

fn oversized() -> Reply {
    error(
        ErrorKind::Oversized,
        format_args!("a request has at most {MOST_BYTES} bytes and {MOST_EDITS} edits"),
    )
}

/// The least that a value takes as JSON.
fn weight(value: &Value) -> usize {
    1 + match value {
        Value::String(text) => text.len(),
        Value::Array(items) => items.iter().map(weight).sum(),
        Value::Object(entries) => entries.iter().map(|(key, it)| key.len() + weight(it)).sum(),
        _ => 0,
    }
}

fn document_reply(document: &navi_graph::Document) -> Result<reply::Reply, Error> {
    let json =
        serde_json::to_value(document).map_err(|it| Error::new(Cause::Input, it.to_string()))?;
    Ok(reply::Reply::Document { document: Json(json) })
}

impl Session {
    /// A session with an empty graph.
    pub fn new(scope: Scope) -> Self {
        Self { scope, graph: Graph::new(), told: Told::default() }
    }

    /// The graph as it is now, as for running it.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// Answers a request in any self-describing serde format, such as a `serde_json::Value`.
    pub fn answer<'de>(&mut self, request: impl Deserializer<'de>) -> Reply {
        Value::deserialize(request)
            .map_or_else(|it| error(ErrorKind::Malformed, it), |it| self.answer_value(it))
    }

    /// Answers a request that is JSON text.
    pub fn answer_json(&mut self, request: &str) -> Reply {
        if request.len() > MOST_BYTES {
            return oversized();
        }
        serde_json::from_str(request)
            .map_or_else(|it| error(ErrorKind::Malformed, it), |it| self.answer_value(it))
    }

    /// Lets the host change the graph, and gives the patch for that. The closure must return all that it has
    /// changed, as in `session.update(|graph| results.narrow(graph))`.
    pub fn update(&mut self, change: impl FnOnce(&mut Graph) -> Changes) -> Reply {
        let changes = change(&mut self.graph);
        reply(self.patch(Some(&changes), Vec::new()))
    }

    /// Moves to other definitions, and gives a patch with the whole graph. The client should ask for the catalogue again.
    pub fn reload(&mut self, scope: Scope) -> Reply {
        reply(self.graph.reload(&scope).map_err(Into::into).and_then(|_| {
            self.scope = scope;
            self.patch(None, Vec::new())
        }))
    }

    fn answer_value(&mut self, mut request: Value) -> Reply {
        match request.as_object_mut().and_then(|it| it.remove("version")) {
            Some(version) if version == VERSION => {}
            Some(Value::Number(other)) => {
                return error(
                    ErrorKind::Version,
                    format_args!("this is version {VERSION} of the protocol, not {other}"),
                );
            }
            _ => {
                return error(
                    ErrorKind::Malformed,
                    format_args!(r#"a request is an object with `"version": {VERSION}`"#),
                );
            }
        }
        if weight(&request) > MOST_BYTES
            || request["edits"].as_array().is_some_and(|it| it.len() > MOST_EDITS)
        {
            return oversized();
        }
        Request::deserialize(request)
            .map_or_else(|it| error(ErrorKind::Malformed, it), |it| reply(self.carry_out(it)))
    }

    fn patch(
        &mut self,
        changes: Option<&Changes>,
        created: Vec<NodeId>,
    ) -> Result<reply::Reply, Error> {
        let patch = self.told.patch(&self.graph, &self.scope, changes)?;
        Ok(reply::Reply::Patch {
            patch: Patch { created: created.into_iter().map(Id).collect(), ..patch },
        })
    }

    fn edited(
        &mut self,
        (created, changes): (Vec<NodeId>, Changes),
        merge: Option<bool>,
    ) -> Result<reply::Reply, Error> {
        let is_edit = changes.added().len() + changes.removed().len() + changes.edited().len() > 0;
        if is_edit && merge == Some(true) {
            self.graph.merge_edits();
        }
        self.patch(Some(&changes), created)
    }

    fn carry_out(&mut self, request: Request) -> Result<reply::Reply, Error> {
        let (graph, scope) = (&mut self.graph, &self.scope);
        match request {
            Request::Catalogue {} => Ok(reply::Reply::Catalogue {
                definitions: scope.nodes().iter().map(|it| view::definition(it, scope)).collect(),
            }),
            Request::Everything {} => self.patch(None, Vec::new()),
            Request::Edit { edit, merge } => {
                edit::one(graph, scope, edit).and_then(|it| self.edited(it, merge))
            }
            Request::Batch { edits, merge } => {
                edit::batch(graph, scope, &edits).and_then(|it| self.edited(it, merge))
            }
            Request::Name { side, pin, name } => {
                graph.name(pin.port_on(pin.node.0, side), &name)?;
                self.patch(None, Vec::new())
            }
            Request::Declare { name, set } => {
                graph.declare(&name, scope.eval(&*set)?)?;
                self.patch(Some(&Changes::default()), Vec::new())
            }
            Request::Undo {} | Request::Redo {} => {
                let changes =
                    if let Request::Undo {} = request { graph.undo() } else { graph.redo() };
                self.patch(Some(&changes.unwrap_or_default()), Vec::new())
            }
            Request::Copy { nodes } => {
                document_reply(&graph.copy(&nodes.iter().map(|it| it.0).collect::<Vec<_>>())?)
            }
            Request::Save {} => document_reply(&graph.to_document()),
            Request::Open { document } => {
                *graph = Graph::open(&edit::document(&document)?, scope)?;
                self.patch(None, Vec::new())
            }
            Request::Members { group } => {
                let (viewer, members) =
                    (Viewer::new(graph, scope), graph.members(group.0)?.unwrap_or_default());
                Ok(reply::Reply::Members {
                    nodes: members
                        .into_iter()
                        .map(|it| viewer.node(it))
                        .collect::<Result<_, _>>()?,
                })
            }
            Request::Fits { side, pin, nodes } => fits(graph, pin.port_on(pin.node.0, side), nodes),
            Request::Refusal { from, to } => refusal(graph, &from, &to),
            Request::Suggestions { side, pin } => {
                let all = scope.nodes();
                let found = match side {
                    Side::Output => graph.takers(pin.output_on(pin.node.0), &all)?,
                    Side::Input => graph.feeders(pin.input_on(pin.node.0), &all)?,
                };
                let suggestions = found.iter().map(|it| reply::Suggestion {
                    definition: it.definition().name().to_owned(),
                    port: it.port().to_owned(),
                });
                Ok(reply::Reply::Suggestions { suggestions: suggestions.collect() })
            }
            Request::GroupSource { group } => {
                Ok(reply::Reply::Source { text: graph.group_source(group.0)? })
            }
        }
    }
}

fn fits(graph: &Graph, dragged: Port<'_>, nodes: Option<Vec<Id>>) -> Result<reply::Reply, Error> {
    graph.type_of(dragged)?;
    let mut fits = Vec::new();
    for node in
        nodes.map_or_else(|| view::all_nodes(graph), |it| it.iter().map(|it| it.0).collect())
    {
        // A port that only a document knows takes no wire.
        let mut add = |port: Port<'_>, from, to| {
            fits.push((
                port.into(),
                graph.can_connect(from, to).map_or(reply::Fit::Impossible, Into::into),
            ))
        };
        match dragged {
            Port::Output(from) => {
                view::inputs(graph, node)?.into_iter().for_each(|to| add(to.into(), from, to))
            }
            Port::Input(to) => {
                view::outputs(graph, node)?.into_iter().for_each(|from| add(from.into(), from, to))
            }
        }
    }
    Ok(reply::Reply::Fits { fits })
}

fn refusal(graph: &Graph, from: &Pin<Id>, to: &Pin<Id>) -> Result<reply::Reply, Error> {
    let (from, to) = (from.output_on(from.node.0), to.input_on(to.node.0));
    graph.type_of(from).and(graph.type_of(to))?;
    Ok(match graph.check_wire(from, to) {
        Ok(_) => reply::Reply::Refusal {
            reason: None,
            breaks: graph.would_break(from, to)?.iter().map(Into::into).collect(),
        },
        Err(reason) => {
            reply::Reply::Refusal { reason: Some(reason.to_string()), breaks: Vec::new() }
        }
    })
}
