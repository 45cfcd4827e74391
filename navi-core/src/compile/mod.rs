//! From a tree to code: every name is looked up once, here.
//!
//! A wrong name is no reason to refuse a text, since evaluation may never reach it. It becomes code
//! that fails, and is also listed for the checker.

mod definition;
mod expression;
mod names;
mod node;
mod recursion;

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use crate::{
    base::{
        budget::{Budget, Recursive},
        limits::Limits,
        span::Span,
    },
    error::{Error, ErrorKind},
    host::{intrinsic::Intrinsic, load::Standard},
    program::{
        Arity, Entry, Module, Symbol,
        code::{Body, Code, Op},
    },
    syntax::tree::{Expr, Item, ItemKind},
    types::structs::Shape,
};
use names::Binding;

/// The name of a field that is read, and where.
pub type FieldUse = (Box<str>, Span);

#[derive(Default)]
pub struct Findings {
    pub errors: Vec<Error>,
    pub latent: Vec<Error>,
    pub field_uses: Vec<FieldUse>,
}

struct Resolver<'a> {
    module: &'a Module,
    hosts: &'a HashMap<String, Intrinsic>,
    standard: Option<&'a Standard>,
    uses: Vec<Arc<Module>>,
    /// The bodies being built, innermost last.
    bodies: Vec<Body>,
    bindings: Vec<Binding<'a>>,
    /// The innermost binding of each name.
    innermost: HashMap<&'a str, usize>,
    recursion: recursion::Plan<'a>,
    shapes: Vec<Arc<Shape>>,
    findings: Findings,
    budget: Budget,
}

impl Recursive for Resolver<'_> {
    fn budget(&mut self) -> &mut Budget {
        &mut self.budget
    }
}

/// Fills `module` with the definitions in `items`, and with one more function for `expression`.
pub fn resolve(
    module: &mut Module,
    items: &[Item<'_>],
    expression: Option<(&[&str], &Expr<'_>)>,
    hosts: &HashMap<String, Intrinsic>,
    standard: Option<&Standard>,
    limits: Limits,
) -> Findings {
    let mut findings = Findings::default();
    let (definitions, duplicates) = distinct_definitions(items);
    findings
        .errors
        .extend(duplicates.iter().map(|item| defined_twice(item).at(&module.origin, item.name.1)));
    let mut counts = Counts::default();
    module.names.reserve(definitions.len());
    for item in &definitions {
        let entry = Entry { symbol: counts.symbol(item), docs: item.docs.into(), span: item.span };
        module.names.insert(item.name.0.into(), entry);
    }

    // The source's size and nesting bound this work, but for the copies that recursive types need.
    let steps = Limits::default().steps.max(limits.source_size as u64);
    let mut resolver = Resolver {
        module,
        hosts,
        standard,
        uses: Vec::new(),
        bodies: Vec::new(),
        bindings: Vec::new(),
        innermost: HashMap::default(),
        recursion: recursion::Plan::default(),
        shapes: Vec::new(),
        findings,
        budget: Budget::new(Limits { steps, call_depth: usize::MAX, ..limits }),
    };
    resolver.recursion.add(&definitions);
    let (mut values, mut functions, mut nodes) = (Vec::new(), Vec::new(), Vec::new());
    for item in definitions {
        match &resolver.module.names[item.name.0].symbol {
            symbol @ (Symbol::Value(_) | Symbol::Struct(..)) => {
                values.push(resolver.global(item, symbol))
            }
            Symbol::Function(..) => functions.extend(resolver.function(item)),
            Symbol::Node(_) => nodes.push(resolver.node(item)),
            Symbol::Argument(_) | Symbol::Broken => {}
        }
    }
    let assertions = items.iter().filter_map(|item| resolver.assertion(item)).collect();
    functions.extend(
        expression.map(|(parameters, result)| resolver.expression_function(parameters, result)),
    );

    let Resolver { uses, shapes, findings, .. } = resolver;
    (module.values, module.functions, module.nodes) = (values, functions, nodes);
    (module.assertions, module.uses, module.shapes) = (assertions, uses, shapes);
    findings
}

/// The first definition of each name, with variants counted as definitions, and the repeats.
fn distinct_definitions<'a>(
    items: impl IntoIterator<Item = &'a Item<'a>>,
) -> (Vec<&'a Item<'a>>, Vec<&'a Item<'a>>) {
    let mut seen = HashSet::default();
    let definitions =
        items.into_iter().flat_map(Item::with_variants).filter(|it| it.defines_name());
    definitions.partition(|item| seen.insert(item.name.0))
}

fn defined_twice(item: &Item<'_>) -> Error {
    Error::new(ErrorKind::Duplicate, format!("`{}` is defined twice", item.name.0))
        .with_help("rename or remove one of the two")
}

/// Hands out the next position of each sort.
#[derive(Default)]
struct Counts {
    values: u32,
    functions: u32,
    nodes: u32,
}

impl Counts {
    fn symbol(&mut self, item: &Item<'_>) -> Symbol {
        let next = |count: &mut u32| std::mem::replace(count, *count + 1);
        match item.kind {
            ItemKind::Invalid => Symbol::Broken,
            ItemKind::Struct(fields) => {
                let names = fields.iter().map(|field| field.name.0);
                let shape = Shape::new(item.name.0, names);
                Symbol::Struct(next(&mut self.values), shape)
            }
            ItemKind::Def(signature, _) | ItemKind::Intrinsic(signature, _) => {
                let (parameters, is_variadic) = (signature.parameters.len(), signature.is_variadic);
                Symbol::Function(next(&mut self.functions), Arity { parameters, is_variadic })
            }
            ItemKind::Node(_) => Symbol::Node(next(&mut self.nodes)),
            _ => Symbol::Value(next(&mut self.values)),
        }
    }
}

impl Resolver<'_> {
    fn refuse(&mut self, error: Error, span: Span) {
        self.findings.errors.push(error.at(&self.module.origin, span));
    }

    /// Code that fails when it is reached.
    fn fail(&mut self, error: Error, span: Span, inside: Box<[Code]>) -> Op {
        let error = error.at(&self.module.origin, span);
        self.findings.latent.push(error.clone());
        Op::Fail(error, inside)
    }

    fn body(&mut self) -> &mut Body {
        self.bodies.last_mut().expect("every expression is resolved inside a body")
    }

    fn in_body<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (Body, T) {
        self.bodies.push(Body::default());
        let result = self.in_scope(work);
        (self.bodies.pop().unwrap_or_default(), result)
    }

    /// A slot that is filled from outside.
    fn new_slot(&mut self) -> u32 {
        self.body().locals.push(None);
        self.body().locals.len() as u32 - 1
    }
}
