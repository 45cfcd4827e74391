//! The graph that is being edited, and its file. The graph decides; all else only draws it.

use std::error::Error;
use std::io::Write;
use std::path::Path;

use eframe::egui::{Pos2, pos2};
use imaging::{all, nodes};
use navi::graph::{Graph, NodeDefinition, NodeId};
use navi::{Scope, Source};

pub type Outcome<T = ()> = Result<T, Box<dyn Error>>;

pub struct Document {
    pub graph: Graph,
    pub scope: Scope,
    pub definitions: Vec<NodeDefinition>,
    /// The group that is open.
    pub level: Option<NodeId>,
    /// Counts the edits, so that the previews can follow them.
    pub edits: u64,
    pub last_refusal: Option<String>,
}

/// A node's place, as the graph keeps it for us.
pub fn data_for(position: Pos2) -> String {
    format!("{:.0} {:.0}", position.x, position.y)
}

pub fn position_in(data: &str) -> Option<Pos2> {
    let (x, y) = data.split_once(' ')?;
    Some(pos2(x.parse().ok()?, y.parse().ok()?)).filter(|it| it.is_finite())
}

impl Document {
    pub fn new(graph: Graph, scope: Scope) -> Self {
        Self { graph, definitions: scope.nodes(), scope, level: None, edits: 1, last_refusal: None }
    }

    /// Makes an edit, and keeps the reason if it is refused.
    pub fn edit<T, E: ToString>(
        &mut self,
        edit: impl FnOnce(&mut Graph) -> Result<T, E>,
    ) -> Option<T> {
        let result = edit(&mut self.graph);
        self.last_refusal = result.as_ref().err().map(E::to_string);
        self.edits += u64::from(result.is_ok());
        result.ok()
    }

    /// The nodes in the group that is open. If that is gone, the top is open.
    pub fn visible_nodes(&mut self) -> Vec<NodeId> {
        let members = self.level.and_then(|group| self.graph.members(group).ok()?);
        self.level = self.level.filter(|_| members.is_some());
        members.unwrap_or_else(|| self.graph.order().collect())
    }

    pub fn add(&mut self, definition: NodeDefinition, position: Pos2) -> Option<NodeId> {
        let level = self.level;
        let added = self.edit(|graph| {
            graph.batch(|edit| {
                let node = edit.add(definition);
                edit.set_data(node, &data_for(position))?;
                edit.move_into(node, level).map(|()| node)
            })
        });
        added.map(|it| it.0)
    }

    pub fn reload(&mut self, scope: Outcome<Scope>) {
        if let Some(scope) =
            self.edit(|graph| scope.and_then(|scope| Ok(graph.reload(&scope).map(|_| scope)?)))
        {
            (self.definitions, self.scope) = (scope.nodes(), scope);
        }
    }

    /// Opens a document, or puts a picture in place of the first one.
    pub fn open(&mut self, path: &str) {
        let scope = self.scope.clone();
        self.edit(|graph| -> Outcome {
            if !path.ends_with(".json") {
                return Ok(use_picture(graph, path)?);
            }
            *graph = Graph::open(&serde_json::from_str(Source::read(path)?.text())?, &scope)?;
            Ok(())
        });
    }

    pub fn save(&mut self, path: &str) {
        self.edit(|graph| -> Outcome {
            if !path.ends_with(".json") {
                return Err("the name of a document ends in `.json`".into());
            }
            replace_file(
                Path::new(path),
                &(serde_json::to_string_pretty(&graph.to_document())? + "\n"),
            )
        });
    }
}

/// Renames a finished copy over the file, so that a crash leaves the old text or the new one.
pub fn replace_file(path: &Path, text: &str) -> Outcome {
    let target = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let mut copy = tempfile::NamedTempFile::new_in(target.parent().unwrap_or(&target))?;
    copy.write_all(text.as_bytes())?;
    target.metadata().map_or(Ok(()), |it| copy.as_file().set_permissions(it.permissions()))?;
    copy.as_file().sync_all()?;
    Ok(copy.persist(target).map(drop)?)
}

/// A `Load` takes the place and the wires of the first source of pictures.
fn use_picture(graph: &mut Graph, path: &str) -> Result<(), navi::graph::Error> {
    let before = graph.clone();
    let sources = [nodes::Load::definition(), all::Sample::definition()];
    let old =
        before.order().find(|&node| before.definition(node).is_ok_and(|it| sources.contains(it)));
    let replace = |edit: &mut navi::graph::Batch<'_>| {
        let load = edit.add(nodes::Load::definition());
        edit.force_set(load.input("path"), path)?;
        let Some(old) = old else { return Ok(()) };
        edit.set_data(load, before.data(old)?)?;
        for input in before.nodes().flat_map(|node| crate::canvas::inputs(&before, node)) {
            if before.source(input)?.is_some_and(|it| it.node() == old) {
                edit.force_connect(load.output("image"), input)?;
            }
        }
        edit.remove(old)
    };
    graph.batch(replace).map(drop)
}
