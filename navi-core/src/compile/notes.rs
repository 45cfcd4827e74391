//! Compiles `#[meta]` and `#[was]`, and keeps the written order of a choice.

use std::mem::discriminant;
use std::sync::Arc;

use ahash::HashSet;

use super::Compiler;
use crate::base::span::Span;
use crate::error::{Error, ErrorKind};
use crate::program::code::Global;
use crate::program::notes::{Listed, Notes};
use crate::syntax::tree::{Expr, ExprKind, Item, ItemKind, Operator, Topic};

/// A longer union is no menu.
const MOST_LISTED: usize = 512;

/// An enum's variants take on this many of its former names.
const MOST_FAMILIES: usize = 16;

fn former_names<'a>(item: &Item<'a>) -> impl Iterator<Item = &'a str> + use<'a> {
    item.attributes.iter().filter(|it| it.topic == Topic::Was).filter_map(|it| it.text())
}

fn version(item: &Item<'_>) -> Option<u32> {
    let written = item.attributes.iter().find(|it| it.topic == Topic::Version)?.value?;
    if let ExprKind::Number(number) = written.0 { Some(number as u32) } else { None }
}

fn add_listed(expr: &Expr<'_>, listed: &mut Vec<Listed>) {
    match expr.0 {
        ExprKind::Number(number) => listed.push(Listed::Value(number.into())),
        ExprKind::String(text) => listed.push(Listed::Value(text.into())),
        ExprKind::Name(name) => listed.push(Listed::Name(name.into())),
        ExprKind::Chain(_, rest @ [(Operator::Union, _), ..]) if rest.len() < MOST_LISTED => {
            expr.for_each_operand(&mut |operand| add_listed(operand, listed));
        }
        _ => {}
    }
}

impl<'a> Compiler<'a> {
    /// No body may be open, since `#[meta]` sees only the top of the module.
    pub(super) fn notes(&mut self, item: &'a Item<'a>) -> Option<Arc<Notes>> {
        let mut listed = Vec::new();
        if let ItemKind::Let { value: set, .. } | ItemKind::Input { bound: set, .. } = item.kind
            && matches!(set.0, ExprKind::Name(_) | ExprKind::Chain(..))
        {
            add_listed(set, &mut listed);
        }
        if listed.is_empty() && item.attributes.is_empty() {
            return None;
        }
        let first = self.code.meta.len();
        for setting in item.attributes.iter().filter(|it| it.topic == Topic::Meta) {
            let value = self.nameless(setting.value.as_ref().unwrap_or(&TRUE));
            self.code.meta.push(Global { name: setting.key.0.into(), ..value });
        }
        let (meta, former_names) =
            (first..self.code.meta.len(), former_names(item).map(Box::from).collect());
        let mut files = item.attributes.iter().filter(|it| it.topic == Topic::File).peekable();
        let file_endings = files.peek().is_some().then(|| {
            files.filter_map(|it| Some(it.text()?.trim_start_matches('.').to_owned())).collect()
        });
        let migrations = item
            .attributes
            .iter()
            .filter_map(|it| it.migration())
            .map(|it| (it.0, it.1.to_string().into()))
            .collect();
        Some(Arc::new(Notes {
            version: version(item),
            migrations,
            file_endings,
            meta,
            former_names,
            listed: listed.into(),
        }))
    }

    /// Finds each `#[was]` on a node's ports that could never take effect.
    pub(super) fn check_history(&mut self, node: &Item<'a>, ports: &[&Item<'a>]) {
        for port in ports {
            let mut versions = HashSet::default();
            for attribute in port.attributes {
                if let Some((old, _)) = attribute.migration() {
                    let (message, help) = match versions.insert(old) {
                        false => (
                            format!("`{}` has two values for version {old}", port.name.0),
                            "delete one".to_owned(),
                        ),
                        true if old < version(node).unwrap_or(1) => continue,
                        true => (
                            format!("version {old} is not an earlier version of `{}`", node.name.0),
                            format!("put `#[version = {}]` on it", u64::from(old) + 1),
                        ),
                    };
                    self.refuse(
                        Error::new(ErrorKind::Syntax, message).with_help(help),
                        attribute.key.1,
                    );
                } else if let Some(old) = attribute.text().filter(|_| attribute.topic == Topic::Was)
                    && ports.iter().any(|it| {
                        it.name.0 == old && discriminant(&it.kind) == discriminant(&port.kind)
                    })
                {
                    let message =
                        format!("this has no effect, since there still is a port `{old}`");
                    let help = format!(
                        "to move an input, put `#[version = 2]` on the node and write `#[was(version = 1, value = {old})]`"
                    );
                    let warning = Error::new(ErrorKind::Doubtful, message).with_help(help);
                    self.findings.warnings.push(warning.at(&self.module.origin, attribute.key.1));
                }
            }
        }
    }

    /// Keeps the notes of a definition at the top of the module, and what it used to be called.
    pub(super) fn keep_notes(&mut self, item: &'a Item<'a>) {
        if let Some(notes) = self.notes(item) {
            self.code.notes.insert(item.name.0.into(), notes);
        }
        let renamed = &mut self.code.renamed;
        renamed.extend(former_names(item).map(|old| (old.into(), item.name.0.into())));
        let ItemKind::Enum(variants) = item.kind else { return };
        for family in former_names(item).take(MOST_FAMILIES).chain([item.name.0]) {
            for variant in variants {
                let own = &variant.name.0[item.name.0.len() + 2..];
                let names = former_names(variant).chain((family != item.name.0).then_some(own));
                renamed.extend(
                    names.map(|old| (format!("{family}::{old}").into(), variant.name.0.into())),
                );
            }
        }
    }
}

/// What a key without a value stands for.
static TRUE: Expr<'static> = Expr(ExprKind::Name("true"), Span::NONE);
