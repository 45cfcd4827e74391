//! Copy and paste. What is copied is a document like any other.

use std::borrow::Cow;

use ahash::{HashMap, HashSet};
use navi_core::internal::unknown::{Namer, Value};
use navi_std::Scope;

use super::format::{Document, Pairs, Setting};
use super::values::with_names;
use crate::edit::batch::Batch;
use crate::explain::error::Error;
use crate::infer::changes::Changes;
use crate::port::id::NodeId;
use crate::store::graph::Graph;
use crate::store::input_source::Given;
use crate::store::names::Named;

impl Graph {
    /// A document of some nodes, with all that is in them and the wires between them. It has the names of
    /// their ports, and the unknowns that their formulas use. Needs the `serde` feature.
    ///
    /// ```
    /// # let scope = navi::Scope::standard().load("node Next { input n: int; output n = n + 1; }")?;
    /// let mut graph = navi::graph::Graph::new();
    /// let [a, b] = [(); 2].map(|()| graph.add(scope.node("Next").unwrap()));
    /// graph.set(a.input("n"), 1)?;
    /// graph.connect(a.output("n"), b.input("n"))?;
    ///
    /// let (copies, _) = graph.paste(&graph.copy(&[a, b])?, &scope)?;
    /// assert_eq!(graph.type_of(copies[1].output("n"))?.as_number(), Some(3.0));
    /// # Ok::<(), navi::Error>(())
    /// ```
    pub fn copy(&self, nodes: &[NodeId]) -> Result<Document, Error> {
        let mut selected = HashSet::default();
        for &node in nodes {
            selected.extend(self.within(self.editable(node)?));
        }
        Ok(self.document_of(Some(&selected)))
    }

    /// Adds all that a document has, as one edit. Gives the new ids in the document's order: first the
    /// nodes, the oldest first, and then the groups that were made by edits. A name that is taken gets a
    /// number at its end. Needs the `serde` feature.
    ///
    /// # Errors
    ///
    /// As for [`open`](Self::open).
    pub fn paste(
        &mut self,
        document: &Document,
        scope: &Scope,
    ) -> Result<(Vec<NodeId>, Changes), Error> {
        self.batch(|edit| edit.paste(document, scope))
    }

    /// The document with other names for those that this graph has already.
    fn without_clashes<'d>(&self, document: &'d Document) -> Cow<'d, Document> {
        let mut taken: HashSet<_> = document.names.iter().map(|it| it.0.clone()).collect();
        let mut free = |name: &str| {
            (2..)
                .map(|it| format!("{name}_{it}"))
                .find(|it| self.names.find(it).is_none() && taken.insert(it.clone()))
        };
        let clashing =
            document.names.iter().map(|it| &*it.0).filter(|it| self.names.find(it).is_some());
        let new: HashMap<_, _> = clashing.filter_map(|name| Some((name, free(name)?))).collect();
        if new.is_empty() {
            return Cow::Borrowed(document);
        }
        let respell = |settings: &Pairs<Setting>| {
            let respelled = |setting: &Setting| match setting {
                Setting::Formula(text) => Setting::Formula(with_names(text, |name, is_call| {
                    new.get(name).filter(|_| !is_call).cloned()
                })),
                other => other.clone(),
            };
            settings.iter().map(|(key, setting)| (key.to_owned(), respelled(setting))).collect()
        };
        let mut copy = document.clone();
        copy.nodes.iter_mut().for_each(|node| {
            (node.inputs, node.outputs) = (respell(&node.inputs), respell(&node.outputs))
        });
        copy.names.iter_mut().for_each(|it| it.0 = new.get(&*it.0).unwrap_or(&it.0).clone());
        Cow::Owned(copy)
    }
}

impl Batch<'_> {
    /// See [`Graph::paste`].
    pub fn paste(&mut self, document: &Document, scope: &Scope) -> Result<Vec<NodeId>, Error> {
        let graph = &mut *self.graph;
        let opened = Graph::open(&graph.without_clashes(document), scope)?;
        // The formulas need the unknowns.
        for (_, (name, named)) in opened.names.iter() {
            if let Named::Unknown(given) = named {
                let namer = Namer::for_node(graph.new_origin());
                graph.add_name(
                    name,
                    Named::Unknown(Given {
                        value: given.value.clone().map(|it| Value::one_of(it.set, namer)),
                        ..given.clone()
                    }),
                );
            }
        }
        let nodes: Vec<_> =
            opened.nodes().flat_map(|id| opened.within(id.index)).map(|it| opened.at(it)).collect();
        let copies = graph.insert_copies(&nodes);
        for (_, (name, named)) in opened.names.iter() {
            if let Named::Port(node, port_index) = *named {
                graph.add_name(name, Named::Port(graph.at(copies[&node.index]).id, port_index));
            }
        }
        let ids =
            document.nodes.iter().map(|it| it.id).chain(document.groups.iter().map(|it| it.id));
        ids.map(|id| Ok(graph.at(copies[&opened.node(id)?.id.index]).id)).collect()
    }
}
