//! Compiles `#[meta]` and `#[was]`, and keeps the written order of a choice.

use std::sync::Arc;

use super::Compiler;
use crate::{
    base::span::Span,
    program::{
        code::Global,
        notes::{Listed, Notes},
    },
    syntax::tree::{Expr, ExprKind, Item, ItemKind, Operator, Topic},
};

/// A longer union is no menu.
const MOST_LISTED: usize = 512;

/// An enum's variants take on this many of its former names.
const MOST_FAMILIES: usize = 16;

fn former_names<'a>(item: &Item<'a>) -> impl Iterator<Item = &'a str> + use<'a> {
    item.attributes.iter().filter(|it| it.topic == Topic::Was).filter_map(|it| it.text())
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
        Some(Arc::new(Notes { file_endings, meta, former_names, listed: listed.into() }))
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
