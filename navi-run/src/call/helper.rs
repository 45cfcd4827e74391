//! The tasks that need no Rust function: the helpers of defined groups, and taking a slot out of a list.

use std::borrow::Cow;

use navi_core::NodeDefinition;
use navi_core::internal::host::node_definition::code;
use navi_core::internal::program::group_code::Helper;
use navi_core::internal::program::node_code::Activity;
use navi_graph::plan::Work;

use super::argument;
use super::given::{Given, Supplied};
use super::terms::infer;
use crate::bind::value::Value;
use crate::failure::{FailureKind, Reason};

/// An output has no value if the input that it passes on is off.
pub(crate) fn help(
    work: Work,
    definition: &NodeDefinition,
    values: &mut [Supplied],
) -> Result<Vec<Option<Value>>, Reason> {
    let Work::Helper(helper) = work else { return slot(values).map(|it| vec![Some(it)]) };
    let (given, own) = (Given::new(definition, values), code(definition));
    let state = infer(definition, &given)?;
    let output = |position: usize| match own.outputs[position].bypass.map(|it| it as usize) {
        Some(input) if helper == Helper::Gate && state.ports[input].activity == Activity::Off => {
            Ok(None)
        }
        Some(input) => argument(definition, input, &given, &state).map(Cow::into_owned).map(Some),
        None => {
            let computed = Value::only_one_in(&state.ports[own.inputs.len() + position].value.set);
            computed.map(Some).map_err(|error| FailureKind::Refused.because(error.message()))
        }
    };
    (0..own.outputs.len()).map(output).collect()
}

fn slot(values: &[Supplied]) -> Result<Value, Reason> {
    let slot = values[1].1.navi_type().as_integer().unwrap_or(0) as usize;
    let missing = || {
        FailureKind::Refused.because(format!(
            "its output has no slot {slot}, since it has {} items",
            values[0].1.item_count().unwrap_or(0)
        ))
    };
    values[0].1.item(slot).and_then(Result::ok).ok_or_else(missing)
}
