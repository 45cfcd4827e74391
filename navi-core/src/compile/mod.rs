//! From a tree to flat code: every name is looked up once, here.
//!
//! A wrong name is no reason to refuse a text, since evaluation may never reach it. It becomes code
//! that fails, and is also listed for the checker.

mod branch;
mod call;
mod definition;
mod dependencies;
mod emit;
mod expression;
mod group;
mod guard;
mod interner;
mod list;
mod names;
mod node_body;
mod notes;
mod recursion;
pub mod spelling;

use std::collections::hash_map;
use std::sync::Arc;

use ahash::HashSet;

use crate::base::budget::Budget;
use crate::base::deep::Recursive;
use crate::base::limits::Limits;
use crate::base::span::Span;
use crate::error::{Error, ErrorKind};
use crate::program::code::Code;
use crate::program::instruction::{Instruction, Operand};
use crate::program::native::{HostFunction, Native};
use crate::program::{Entry, Module, Symbol};
use crate::syntax::Arena;
use crate::syntax::tree::{Expr, Item, ItemKind};
use crate::types::Type;
use crate::types::structs::Shape;

/// What the engine supplies to the standard library's definitions.
#[derive(Clone, Copy)]
pub struct Standard {
    pub native: fn(&str) -> Option<&'static Native>,
    pub value: fn(&str) -> Option<Type>,
}

pub struct Options<'a> {
    pub hosts: &'a [(String, Arc<dyn HostFunction>)],
    pub bindings: &'a [(&'static str, crate::program::node_code::Binding)],
    pub standard: Option<Standard>,
    pub limits: Limits,
    /// Compiles as version 0.1 did: conditions narrow nothing, and parameters are sets.
    pub is_first_release: bool,
    /// The identity of a struct without fields, if it has one already. Menus are in the order of these.
    pub reserved_id: &'a (dyn Fn(&str) -> Option<u64> + Sync),
}

/// A module, and the mistakes that compiling it found.
pub struct Compiled {
    pub module: Arc<Module>,
    pub findings: Findings,
}

#[derive(Default)]
pub struct Findings {
    /// Mistakes that stop the module from loading.
    pub errors: Vec<Error>,
    /// Mistakes that evaluation raises if it reaches them.
    pub latent: Vec<Error>,
    pub warnings: Vec<Error>,
    /// The name of each field that is read, and where.
    pub field_uses: Vec<(Box<str>, Span)>,
}

impl Compiled {
    pub fn into_module(self) -> Result<Arc<Module>, Error> {
        self.findings.errors.into_iter().next().map_or(Ok(self.module), Err)
    }
}

struct Compiler<'a> {
    module: &'a Module,
    options: &'a Options<'a>,
    code: Code,

    buffer: emit::Buffer,
    names: names::Scopes<'a>,
    interner: interner::Interner<'a>,
    uses: Vec<Arc<Module>>,
    recursion: recursion::Plan<'a>,
    dependencies: dependencies::Dependencies,
    shapes: Vec<Arc<Shape>>,
    findings: Findings,
    budget: Budget,
}

impl Recursive for Compiler<'_> {
    fn budget(&mut self) -> &mut Budget {
        &mut self.budget
    }
}

/// Fills `module` with the definitions in `items`, or with one function for `expression`.
pub fn compile(
    mut module: Module,
    items: &[Item<'_>],
    expression: Option<(&[&str], &Expr<'_>)>,
    options: &Options<'_>,
) -> Compiled {
    let mut findings = Findings::default();
    let count = items.iter().flat_map(Item::with_variants).count();
    let (mut code, mut definitions) = (Code::default(), Vec::with_capacity(count));
    module.names.reserve(count);
    let (mut nodes, mut interner, mut symbols) =
        (0.., interner::Interner::default(), Vec::with_capacity(count));
    for item in items.iter().flat_map(Item::with_variants).filter(|it| it.defines_name()) {
        let hash_map::Entry::Vacant(place) = module.names.entry(item.name.0.into()) else {
            findings.errors.push(defined_twice(item).at(&module.origin, item.name.1));
            continue;
        };
        let symbol = match item.kind {
            ItemKind::Node(_) | ItemKind::Group(_) => {
                Symbol::Node(nodes.next().unwrap_or_default())
            }
            _ => definition::declare_global(item, place.key(), options, &mut code, &mut interner),
        };
        definitions.push(item);
        symbols.push(symbol.clone());
        place.insert(Entry { symbol, docs: item.docs.into(), span: item.span });
    }

    // The source's size and nesting bound this work, but for the copies that recursive types need.
    let steps = Limits::default().steps.max(options.limits.source_size as u64);
    let (arena, mut groups) = (Arena::new(), Vec::new());
    let mut compiler = Compiler {
        module: &module,

        options,
        code,
        buffer: emit::Buffer::default(),
        names: names::Scopes::default(),
        interner,
        uses: Vec::new(),
        recursion: recursion::Plan::default(),
        dependencies: dependencies::Dependencies::default(),
        shapes: Vec::new(),
        findings,
        budget: Budget::new(Limits { steps, call_depth: usize::MAX, ..options.limits }),
    };
    compiler.recursion.add(&definitions);
    for (item, symbol) in definitions.into_iter().zip(&symbols) {
        match *symbol {
            Symbol::Value(index) | Symbol::Struct(index, _) => compiler.global(item, index, symbol),
            Symbol::Function(index, _) => compiler.function(item, index),
            Symbol::Node(index) => match item.kind {
                ItemKind::Group(items) => {
                    groups.push(compiler.group_outside(item, items, index as usize, &arena));
                }
                ItemKind::Node(items) => compiler.node(item, items, None),
                _ => {}
            },
            Symbol::Broken => {}
        }
        compiler.keep_notes(item);
    }
    compiler.group_insides(groups);
    items.iter().for_each(|item| compiler.assertion(item));
    if let Some((parameters, result)) = expression {
        compiler.expression_function(parameters, result);
    }
    compiler.append_constant_code();

    let Compiler { code, uses, shapes, findings, .. } = compiler;
    (module.code, module.uses, module.shapes) = (code, uses, shapes);
    module.limits = options.limits;
    let module = Arc::new_cyclic(|own| {
        let ports = module
            .code
            .nodes
            .iter_mut()
            .filter_map(Arc::get_mut)
            .flat_map(|it| it.input_ports.iter_mut().chain(&mut it.output_ports));
        ports.flat_map(|port| &mut port.seat).for_each(|seat| seat.module = own.clone());
        module
    });
    Compiled { module, findings }
}

/// The first definition of each name, with variants counted as definitions, and the repeats.
fn distinct_definitions<'a>(
    items: impl IntoIterator<Item = &'a Item<'a>>,
) -> (Vec<&'a Item<'a>>, Vec<&'a Item<'a>>) {
    let items = items.into_iter();
    let mut seen = HashSet::with_capacity_and_hasher(items.size_hint().0, Default::default());
    let definitions = items.flat_map(Item::with_variants).filter(|it| it.defines_name());
    definitions.partition(|item| seen.insert(item.name.0))
}

fn defined_twice(item: &Item<'_>) -> Error {
    Error::new(ErrorKind::Duplicate, format!("`{}` is defined twice", item.name.0))
        .with_help("rename or remove one of the two")
}

impl Compiler<'_> {
    fn refuse(&mut self, error: Error, span: Span) {
        self.findings.errors.push(error.at(&self.module.origin, span));
    }

    /// Code that fails when it is reached.
    fn fail(&mut self, error: Error, span: Span) -> Operand {
        let error = error.at(&self.module.origin, span);
        self.findings.latent.push(error.clone());
        self.compute(Instruction::Fail(error), span)
    }
}
