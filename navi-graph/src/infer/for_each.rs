//! The lists that a node runs for, item by item.

use navi_core::{
    Fit, Type,
    internal::{
        base::budget::Metered,
        infer::{Fault, InputValue, PortIndex},
        unknown::{Context, Value},
    },
};

use crate::{
    infer::inputs::GraphInputs,
    store::{input_source::InputSource, node::Node},
};

/// The wires from lists into one node.
#[derive(Default)]
pub(crate) struct Lists {
    pub items: Vec<(PortIndex, Type)>,
    pub fits: Vec<Fit>,
    pub length: Option<Value>,
    pub faults: Vec<(PortIndex, Fault)>,
}

impl Node {
    pub(crate) fn lists(
        &self,
        node_inputs: &GraphInputs<'_>,
        context: &mut Context,
    ) -> Metered<Lists> {
        let mut lists = Lists::default();
        for (input, input_source) in
            self.defined_inputs_with_sources().filter(|it| !node_inputs.replaces(it.0))
        {
            let InputSource::Each(source) = *input_source else { continue };
            let offered = match node_inputs.wire_from(source) {
                InputValue::Wire(value) => value.clone(),
                _ => Type::any().into(),
            };
            let (item, length, mut fit) = context.items_and_length(&offered)?;
            if fit == Fit::Impossible {
                let declared = Type::list(Type::any()).unwrap_or(Type::never()).into();
                lists
                    .faults
                    .push((input.port_index(), Fault::Mismatch { found: offered, declared }));
            }
            lists.length = Some(match lists.length.take() {
                Some(first) => {
                    let (shared, agreement) = context.shared_length(first, &length)?;
                    lists.faults.extend(
                        (agreement == Fit::Impossible)
                            .then_some((input.port_index(), Fault::UnequalLengths)),
                    );
                    fit = fit.min(agreement);
                    shared
                }
                None => length,
            });
            // The node never runs for an empty list, so any item will do.
            lists
                .items
                .push((input.port_index(), if item.is_never() { Type::any() } else { item }));
            lists.fits.push(fit);
        }
        Ok(lists)
    }
}
