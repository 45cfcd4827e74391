//! Carries out a client's edits.

use navi_core::{Error, ErrorKind, NodeDefinition, Type};
use navi_graph::{Batch, Changes, Document, Graph, Input, NodeId, Output};
use navi_std::Scope;
use serde::Deserialize;

use crate::message::request::{Edit, Target};
use crate::message::{Id, Json, Pin, WireKind};
use crate::{value, view};

pub fn document(json: &Json) -> Result<Document, Error> {
    Document::deserialize(&json.0)
        .map_err(|error| Error::new(ErrorKind::Input, format!("this is no document: {error}")))
}

/// The nodes that a request has created so far. Each that it has added comes with its definition.
#[derive(Default)]
struct Created(Vec<(NodeId, Option<NodeDefinition>)>);

impl Created {
    fn node(&self, target: Target) -> Result<NodeId, Error> {
        match target {
            Target::Existing(Id(node)) => Ok(node),
            Target::Created(position) => {
                self.0.get(position as usize).map(|it| it.0).ok_or_else(|| {
                    Error::new(
                        ErrorKind::Input,
                        format!("this request has created no node {position} so far"),
                    )
                })
            }
        }
    }

    fn input<'p>(&self, pin: &'p Pin<Target>) -> Result<Input<'p>, Error> {
        Ok(pin.input_on(self.node(pin.node)?))
    }

    fn output<'p>(&self, pin: &'p Pin<Target>) -> Result<Output<'p>, Error> {
        Ok(pin.output_on(self.node(pin.node)?))
    }

    /// The type by which a value on an input of a new node is read.
    fn reading_type(&self, pin: &Pin<Target>) -> Option<Type> {
        let Target::Created(position) = pin.node else { return None };
        let ports = self.0.get(position as usize)?.1.as_ref()?.inputs();
        Some(ports.iter().find(|it| it.name() == pin.port)?.declared_type())
    }
}

/// Refuses what cannot fit. Returns the nodes that it has created too.
pub fn one(graph: &mut Graph, scope: &Scope, edit: Edit) -> Result<(Vec<NodeId>, Changes), Error> {
    let none = Created::default();
    let changes = match &edit {
        Edit::Connect { from, to, wire } => {
            match (none.output(from)?, none.input(to)?, wire.unwrap_or_default()) {
                (from, to, WireKind::Plain) => graph.connect(from, to),
                (from, to, WireKind::Each) => graph.connect_each(from, to),
                (from, to, WireKind::Delayed) => graph.connect_delayed(from, to),
            }
        }
        Edit::Set { input, value } => {
            let input = none.input(input)?;
            graph.set(input, value::read(&value.0, &view::reading_type(graph, input)?, scope)?)
        }
        Edit::SetFormula { input, formula } => graph.set_formula(none.input(input)?, formula),
        Edit::Narrow { output, formula } if formula != "any" => {
            graph.narrow_formula(none.output(output)?, formula)
        }
        _ => return batch(graph, scope, &[edit]),
    };
    Ok((Vec::new(), changes?))
}

pub fn batch(
    graph: &mut Graph,
    scope: &Scope,
    edits: &[Edit],
) -> Result<(Vec<NodeId>, Changes), Error> {
    // While a batch is under way, the graph cannot be read.
    let reading_type = |edit: &Edit| match edit {
        Edit::Set { input, .. } => {
            view::reading_type(graph, Created::default().input(input).ok()?).ok()
        }
        _ => None,
    };
    let (types, mut created): (Vec<_>, _) =
        (edits.iter().map(reading_type).collect(), Created::default());
    let ((), changes) = graph.batch(|batch| {
        edits
            .iter()
            .zip(types)
            .try_for_each(|(edit, ty)| apply(batch, scope, &mut created, edit, ty))
    })?;
    Ok((created.0.into_iter().map(|it| it.0).collect(), changes))
}

fn apply(
    batch: &mut Batch<'_>,
    scope: &Scope,
    created: &mut Created,
    edit: &Edit,
    reading_type: Option<Type>,
) -> Result<(), Error> {
    match edit {
        Edit::Add { definition, data } => {
            let definition = scope.node(definition)?;
            let node = created.0.push_mut((batch.add(definition.clone()), Some(definition))).0;
            data.iter().try_for_each(|data| batch.set_data(node, data))?;
        }
        Edit::Paste { document: json } => {
            created.0.extend(batch.paste(&document(json)?, scope)?.into_iter().map(|it| (it, None)))
        }
        Edit::Group { nodes, name } => {
            let nodes = nodes.iter().map(|&it| created.node(it)).collect::<Result<Vec<_>, _>>()?;
            created.0.push((batch.group(&nodes, name)?, None));
        }
        Edit::Remove { node } => batch.remove(created.node(*node)?)?,
        Edit::Connect { from, to, wire } => {
            match (created.output(from)?, created.input(to)?, wire.unwrap_or_default()) {
                (from, to, WireKind::Plain) => batch.force_connect(from, to)?,
                (from, to, WireKind::Each) => batch.force_connect_each(from, to)?,
                (from, to, WireKind::Delayed) => batch.force_connect_delayed(from, to)?,
            }
        }
        Edit::Disconnect { input } => batch.disconnect(created.input(input)?)?,
        Edit::Set { input, value } => {
            let ty = reading_type.or_else(|| created.reading_type(input)).unwrap_or(Type::any());
            batch.force_set(created.input(input)?, value::read(&value.0, &ty, scope)?)?;
        }
        Edit::SetFormula { input, formula } => {
            batch.force_set_formula(created.input(input)?, formula)?
        }
        Edit::Narrow { output, formula } if formula == "any" => {
            batch.narrow(created.output(output)?, Type::any())?
        }
        Edit::Narrow { output, formula } => {
            batch.narrow_formula(created.output(output)?, formula)?
        }
        Edit::InsertSlot { input } => batch.insert_slot(created.input(input)?)?,
        Edit::RemoveSlot { input } => batch.remove_slot(created.input(input)?)?,
        Edit::MoveSlot { input, to } => batch.move_slot(created.input(input)?, (*to).into())?,
        Edit::SetBypassed { node, bypassed } => {
            batch.set_bypassed(created.node(*node)?, *bypassed)?
        }
        Edit::SetMuted { node, muted } => batch.set_muted(created.node(*node)?, *muted)?,
        Edit::SetData { node, data } => batch.set_data(created.node(*node)?, data)?,
        Edit::SetDocumentData { data } => batch.set_document_data(data),
        Edit::Ungroup { group } => batch.ungroup(created.node(*group)?)?,
        Edit::MoveInto { node, group } => {
            batch.move_into(created.node(*node)?, group.map(|it| created.node(it)).transpose()?)?
        }
        Edit::Expose { group, side, pin, name } => batch.expose(
            created.node(*group)?,
            pin.port_on(created.node(pin.node)?, *side),
            name,
        )?,
        Edit::Conceal { side, pin } => {
            batch.conceal(pin.port_on(created.node(pin.node)?, *side))?
        }
        Edit::MergeInputs { kept, merged } => {
            batch.merge_inputs(created.input(kept)?, created.input(merged)?)?
        }
    }
    Ok(())
}
