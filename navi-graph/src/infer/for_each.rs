//! The lists that a node runs for, item by item.

use navi_core::Type;
use navi_core::internal::base::budget::Metered;
use navi_core::internal::infer::{InputValue, Lists};
use navi_core::internal::unknown::Context;

use crate::infer::inputs::GraphInputs;
use crate::store::input_source::InputSource;
use crate::store::node::Node;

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
                InputValue::Nothing => continue,
                _ => Type::any().into(),
            };
            lists.add(input.port_index(), offered, context)?;
        }
        Ok(lists)
    }
}
