//! Checks a group, with an unknown value on each input.

use super::hover_values::HoverValues;
use crate::error::{Error, ErrorKind};
use crate::explain::mismatch::Mismatch;
use crate::infer::Fault;
use crate::infer::group::{Finding, GroupInference, Inside, port_index};
use crate::program::Module;
use crate::program::group_code::{GroupCode, Helper};
use crate::program::node_code::NodeCode;
use crate::types::algebra::is_single_value;
use crate::types::fit::share_kind;
use crate::types::{Part, Type, brief};
use crate::unknown::{NamedValues, Names};

struct GroupChecker<'c> {
    module: &'c Module,
    group: &'c GroupCode,
    names: Names,
}

pub fn check(
    inference: &mut GroupInference,
    module: &Module,
    node: &NodeCode,
    hover_values: &mut HoverValues,
) -> Vec<Error> {
    let Some(group) = node.group.as_deref().filter(|it| it.size > 0 && inference.steps_left > 0)
    else {
        return Vec::new();
    };
    let Some(inside) = inference.open(module, group) else {
        inference.steps_left = 0;
        return vec![
            Error::new(ErrorKind::Limit, "checking takes too many steps, so it stopped here")
                .at(&module.origin, node.span),
        ];
    };
    let has_words = module.is_for_hover || !inside.findings.is_empty();
    let labels = if has_words { labels(module, group, &inside) } else { Vec::new() };
    let names = Names::new(NamedValues::new(
        labels.iter().map(|(label, member, port)| (&**label, &inside.members[*member][*port].0)),
    ));
    let mut checker = GroupChecker { module, group, names };
    if module.is_for_hover {
        checker.describe_members(&inside, hover_values);
    }
    let mut errors: Vec<_> = checker.uncomputable(&inside).collect();
    errors.extend(inside.findings.into_iter().map(|finding| checker.error(finding)));
    errors
}

/// What formulas are written in: the inputs of the group, and the outputs where a new unknown arises.
fn labels(module: &Module, group: &GroupCode, inside: &Inside<'_>) -> Vec<(String, usize, usize)> {
    let inputs = group.inputs.iter().map(|gate| {
        (
            group.members[gate.member].definition(module).1.input_ports[gate.port]
                .name()
                .to_owned(),
            gate.member,
            gate.port,
        )
    });
    let sources =
        group.members.iter().enumerate().filter(|it| it.1.definition(module).1.helper.is_none());
    let outputs = sources.flat_map(|(position, member)| {
        let fed = || {
            member
                .feeds
                .iter()
                .filter_map(|it| it.outlet())
                .map(|it| &inside.members[it.member][it.port].0)
        };
        let is_new = move |unknown| {
            !fed().any(|value| value.about.term.mentions(&|it| it.has_root_of(unknown)))
        };
        let ports = member.definition(module).1.output_ports.iter().enumerate();
        let with_new =
            ports.filter(move |it| inside.members[position][it.0].0.about.term.mentions(&is_new));
        with_new.map(move |(port, it)| (format!("{}.{}", member.name, it.name()), position, port))
    });
    inputs.chain(outputs).collect()
}

/// Whether only Rust code can make such a value.
fn has_fields(set: &Type) -> bool {
    set.parts().any(|part| matches!(part, Part::Struct(it) if it.fields().len() > 0 && !matches!(it.name(), "List" | "Dict")))
}

impl GroupChecker<'_> {
    fn describe_members(&mut self, inside: &Inside<'_>, hover_values: &mut HoverValues) {
        for (member, outputs) in self.group.members.iter().zip(&inside.members) {
            let node = member.definition(self.module).1;
            if node.helper.is_none() {
                let lines = node.output_ports.iter().zip(outputs).map(|(port, value)| {
                    format!("{}.{} = {}", member.name, port.name(), self.names.formula(&value.0))
                });
                hover_values.members.insert(member.span, lines.collect());
            }
        }
    }

    /// The expressions for which the runner could make no value.
    fn uncomputable(&self, inside: &Inside<'_>) -> impl Iterator<Item = Error> {
        self.group.members.iter().zip(&inside.members).filter_map(|(member, outputs)| {
            let node = member.definition(self.module).1;
            let is_computed =
                node.helper == Some(Helper::Formula) && node.outputs[0].bypass.is_none();
            let set = &outputs.first().filter(|it| is_computed && !it.0.set.is_never())?.0.set;
            let mut sources = member
                .feeds
                .iter()
                .filter_map(|it| it.outlet())
                .map(|it| &inside.members[it.member][it.port].0.set);
            let message = if member.feeds.is_empty() && !is_single_value(set) {
                format!("this must be one value, but is `{}`", brief(set))
            } else if has_fields(set) && sources.any(|it| has_fields(it) && share_kind(it, set)) {
                format!(
                    "the runner computes numbers, texts and enums, but this is `{}`",
                    brief(set)
                )
            } else {
                return None;
            };
            Some(
                Error::new(ErrorKind::VariableType, message)
                    .with_help("take it from a port")
                    .at(&self.module.origin, member.span),
            )
        })
    }

    fn error(&mut self, finding: Finding<'_>) -> Error {
        let member = &self.group.members[finding.member];
        let feed =
            member.feeds.iter().find(|it| Some(port_index(it.input, it.slot)) == finding.through);
        let (node, path) = (finding.node, finding.path.join(" > "));
        let input = finding.port_index.input().map_or("", |it| node.input_ports[it].name());
        let texts = |set: &Type| {
            let listed: Vec<_> = set
                .parts()
                .filter_map(|it| if let Part::String(text) = it { Some(text) } else { None })
                .collect();
            (!listed.is_empty()).then(|| listed.join(", or: "))
        };
        let (kind, message) = match finding.fault {
            None => (
                ErrorKind::ArgumentCount,
                format!(
                    "`{}` needs something on its input `{input}`",
                    member.definition(self.module).1.name
                ),
            ),
            Some(Fault::Mismatch { found, declared }) => (
                ErrorKind::ArgumentType,
                Mismatch::new(
                    (input, finding.port_index.slot()),
                    &found,
                    &declared,
                    Some(&mut self.names),
                )
                .tersely(),
            ),
            Some(Fault::Unmet(position, reasons)) => {
                let requirement = &node.requirements[position];
                let formula = |&it: &u32| {
                    let formula =
                        self.names.named_formula(&finding.state.ports[it as usize].value)?;
                    Some(format!("\n`{}` is `{formula}`", node.input_ports[it as usize].name()))
                };
                let formulas: String = requirement.inputs.iter().filter_map(formula).collect();
                let reason = texts(&reasons).map(|it| format!(": {it}")).unwrap_or_default();
                (
                    ErrorKind::ArgumentType,
                    format!("the requirement `{}` cannot hold{reason}{formulas}", requirement.text),
                )
            }
            Some(Fault::NoValue(reasons) | Fault::Contradiction(reasons)) => {
                let output =
                    finding.port_index.output().map_or("", |it| node.output_ports[it].name());
                (
                    ErrorKind::VariableType,
                    texts(&reasons)
                        .unwrap_or_else(|| format!("`{output}` has no value for these inputs")),
                )
            }
            Some(Fault::UnequalLengths) => (
                ErrorKind::ArgumentType,
                "the lists that the node runs for differ in length".to_owned(),
            ),
            // A helper's code is the group's own, so the error is at the right token already.
            Some(Fault::Evaluation(error))
                if node.helper.is_some() && path.is_empty() && finding.through.is_some() =>
            {
                return error;
            }
            Some(Fault::Evaluation(error)) => (error.kind(), error.message().to_owned()),
        };
        let message = if path.is_empty() {
            message
        } else {
            format!("in `{} > {path}`: {message}", member.name)
        };
        Error::new(kind, message)
            .at(&self.module.origin, feed.map_or(member.definition_span, |it| it.span))
    }
}
