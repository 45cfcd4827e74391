//! Values as Navi text, and back.

use std::sync::Arc;

use ahash::{HashMap, HashSet};
use navi_core::internal::host::expression::on_values;
use navi_core::internal::host::local_structs::module_with_locals;
use navi_core::internal::host::node_definition as definition;
use navi_core::internal::program::Module;
use navi_core::internal::syntax::Arena;
use navi_core::internal::syntax::lex::{Dialect, lex};
use navi_core::internal::syntax::token::{Symbol, TokenKind};
use navi_core::internal::types::number::integer::{enclosed_named, enclosing};
use navi_core::internal::unknown::{Namer, Value};
use navi_core::{Error, ErrorKind, Limits, NodeDefinition, Type};

use super::renames::Renames;
use crate::explain::text::text_of;
use crate::store::graph::Graph;
use crate::store::input_source::Given;
use crate::store::names::words;

/// The steps that a text may take for each of its bytes. Beyond that, all texts share one evaluation's.
const STEPS_PER_BYTE: u64 = 64;

/// A number or a string that needs no parser.
fn plain(text: &str) -> Option<Type> {
    if let Some(inner) = text.strip_prefix('"').and_then(|it| it.strip_suffix('"')) {
        return (!inner.contains(['"', '\\'])).then(|| inner.into());
    }
    let digits = text.strip_prefix('-').unwrap_or(text);
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, "0"));
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|it| it.is_ascii_digit());
    let integer = || {
        text.parse::<i128>().ok().filter(|it| it.unsigned_abs() <= u64::MAX.into()).map(enclosing)
    };
    (is_digits(whole) && is_digits(fraction))
        .then(|| integer().or_else(|| text.parse::<f64>().ok().map(Type::from)))?
}

pub struct Reader<'d> {
    scope: &'d Arc<Module>,
    limits: Limits,
    pub renames: Renames<'d>,
    /// The formulas that the host has given itself, which may call its intrinsics.
    trusted: &'d HashSet<&'d str>,
    shared_steps: u64,
    /// Each value by the address of the module that it was read for.
    known: HashMap<(usize, &'d str), Given>,
    /// The names that the values of each definition can use.
    homes: HashMap<usize, Arc<Module>>,
}

impl<'d> Reader<'d> {
    pub fn new(
        scope: &'d Arc<Module>,
        limits: Limits,
        renames: Renames<'d>,
        trusted: &'d HashSet<&'d str>,
    ) -> Self {
        Self {
            scope,
            limits,
            renames,
            trusted,
            shared_steps: limits.steps,
            known: HashMap::default(),
            homes: HashMap::default(),
        }
    }

    /// It keeps its text unless printing gives that again, so that other definitions can read it too.
    pub fn value(&mut self, text: &'d str, node: Option<&NodeDefinition>) -> Given {
        if let Some(value) = plain(text) {
            return Given::from(value);
        }
        let key = (node.map_or(0, definition::identity), text);
        if let Some(known) = self.known.get(&key) {
            return known.clone();
        }
        let given = self.unshared_value(text, node);
        self.known.entry(key).or_insert(given).clone()
    }

    /// The same for a text that is not the document's own.
    pub fn unshared_value(&mut self, text: &str, node: Option<&NodeDefinition>) -> Given {
        if let Some(value) = plain(text) {
            return Given::from(value);
        }
        let bound = words(text)
            .into_iter()
            .filter_map(|it| Some((it.to_owned(), enclosed_named(it)?.into())));
        let home = node.map(|node| {
            Arc::clone(
                self.homes
                    .entry(definition::identity(node))
                    .or_insert_with(|| module_with_locals(node)),
            )
        });
        let (value, text) = self.read(text, home.as_ref(), bound.collect(), Namer::default());
        let value = value.map(|it| Value::from(it.set));
        let is_as_printed = value.as_ref().is_ok_and(|it| text_of(&it.set) == text);
        Given {
            value,
            text: (!is_as_printed).then(|| text.into()),
            is_formula: false,
            is_old_default: false,
        }
    }

    pub fn formula(&mut self, text: &str, node: &NodeDefinition, graph: &mut Graph) -> Given {
        let namer = Namer::for_node(graph.new_origin());
        let unknowns = graph
            .unknowns_in(text)
            .into_iter()
            .map(|(name, value)| (name.to_owned(), value.clone()));
        let (value, text) =
            self.read(text, Some(definition::module(node)), unknowns.collect(), namer);
        Given { value, text: Some(text.into()), is_formula: true, is_old_default: false }
    }

    /// Names mean what they do in the node's own definition, or else in the scope. Returns the text
    /// with today's names.
    fn read(
        &mut self,
        text: &str,
        home: Option<&Arc<Module>>,
        bound: Vec<(String, Value)>,
        namer: Namer,
    ) -> (Result<Value, Error>, String) {
        let (scope, is_data) = (self.scope, !self.trusted.contains(text));
        let modules = [home.unwrap_or(scope), scope];
        let is_unknown = |outcome: &Result<_, Error>| {
            outcome.as_ref().is_err_and(|it| it.kind() == ErrorKind::UnknownName)
        };
        let evaluate = |reader: &mut Self, text: &str| {
            let first = reader.evaluate(modules[0], text, &bound, namer, is_data);
            if is_unknown(&first) && !Arc::ptr_eq(modules[0], scope) {
                reader.evaluate(scope, text, &bound, namer, is_data)
            } else {
                first
            }
        };
        let outcome = evaluate(self, text);
        if is_unknown(&outcome) {
            let is_defined = |name: &str| {
                bound.iter().any(|it| it.0 == name)
                    || modules.iter().any(|it| it.describe(name).is_some())
            };
            let renamed = |name: &str| scope.renamed(name).map(str::to_owned);
            let today = with_names(text, |name, _| {
                if is_defined(name) {
                    None
                } else {
                    self.renames.follow(name, ["", ""], is_defined, renamed)
                }
            });
            if today != text {
                return (evaluate(self, &today), today);
            }
        }
        (outcome, text.to_owned())
    }

    fn evaluate(
        &mut self,
        module: &Arc<Module>,
        text: &str,
        bound: &[(String, Value)],
        namer: Namer,
        is_data: bool,
    ) -> Result<Value, Error> {
        let (own_steps, mut limits) = (STEPS_PER_BYTE * (16 + text.len() as u64), self.limits);
        limits.steps = limits.steps.min(own_steps.saturating_add(self.shared_steps));
        let names: Vec<_> = bound.iter().map(|it| &*it.0).collect();
        let expression = module.compile(&text.into(), &names, limits)?;
        let (outcome, steps) =
            on_values(&expression, &mut bound.iter().map(|it| it.1.clone()), namer, is_data);
        // The step that passes the limit is not counted, and may be a large one.
        let steps = if outcome.as_ref().is_err_and(|it| it.kind() == ErrorKind::Limit) {
            limits.steps
        } else {
            steps
        };
        self.shared_steps = self.shared_steps.saturating_sub(steps.saturating_sub(own_steps));
        outcome
    }
}

/// The text with some of its names replaced. Those of fields stay. The closure also learns whether a name is called.
pub fn with_names(text: &str, mut replacement: impl FnMut(&str, bool) -> Option<String>) -> String {
    let arena = Arena::new();
    let tokens = lex(text, 0, Dialect::Text, &arena).tokens;
    let is = |at: usize, symbol| tokens.get(at).is_some_and(|it| it.kind.is(symbol));
    let (mut result, mut copied, mut first) = (String::new(), 0, 0);
    while let Some(token) = tokens.get(first) {
        let mut last = first;
        while is(last + 1, Symbol::PathSeparator) && last + 2 < tokens.len() {
            last += 2;
        }
        let is_name = matches!(token.kind, TokenKind::Word(_))
            && !is(first.wrapping_sub(1), Symbol::Dot)
            && !is(last + 1, Symbol::Colon);
        let span = token.span.start as usize..tokens[last].span.end as usize;
        if let Some(new) = is_name
            .then(|| replacement(&text[span.clone()], is(last + 1, Symbol::OpenParen)))
            .flatten()
        {
            result.extend([&text[copied..span.start], &new]);
            copied = span.end;
        }
        first = last + 1;
    }
    result + &text[copied..]
}
