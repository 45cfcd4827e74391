//! Resolves values, structs and functions, at the top of a module or in a block.

use std::{
    ops::Range,
    sync::{Arc, OnceLock},
};

use foldhash::{HashSet, HashSetExt};

use super::{Counts, Resolver, defined_twice, expression::cached};
use crate::{
    base::{id::unique_id, span::Span},
    error::{Error, ErrorKind},
    program::{
        Global, Symbol,
        code::{Bounded, Code, Define, Function, Implementation, Local, Op},
    },
    syntax::tree::{Expr, Field, Item, ItemKind, Name},
    types::Type,
};

impl<'a> Resolver<'a> {
    /// Reports the repeats, and returns the rest.
    pub(super) fn distinct(
        &mut self,
        (firsts, repeats): (Vec<&'a Item<'a>>, Vec<&'a Item<'a>>),
    ) -> Vec<&'a Item<'a>> {
        repeats.iter().for_each(|item| self.refuse(defined_twice(item), item.name.1));
        firsts
    }

    pub(super) fn refuse_repeats(&mut self, noun: &str, names: impl Iterator<Item = Name<'a>>) {
        let mut seen = HashSet::with_capacity(names.size_hint().0);
        for Name(name, span) in names.filter(|name| !seen.insert(name.0)) {
            self.refuse(
                Error::new(ErrorKind::Duplicate, format!("there are two {noun} named `{name}`")),
                span,
            );
        }
    }

    pub(super) fn global(&mut self, item: &'a Item<'a>, symbol: &Symbol) -> Global {
        let (body, mut code) = self.in_body(|resolver| resolver.value(item, symbol, false));
        if let Some(supplied) = self.standard.and_then(|standard| (standard.value)(item.name.0)) {
            code.op = Op::Constant(supplied);
        }
        Global { name: item.name.0.into(), body, code, value: OnceLock::new() }
    }

    pub(super) fn assertion(&mut self, item: &'a Item<'a>) -> Option<Global> {
        let ItemKind::Assert(condition) = item.kind else { return None };
        let (body, code) = self.in_body(|resolver| resolver.expr(condition));
        Some(Global { name: "assert".into(), body, code, value: OnceLock::new() })
    }

    /// Binds the definitions in the current scope and resolves them. Returns their slots.
    pub(super) fn local_definitions(&mut self, items: &[&'a Item<'a>]) -> (Range<u32>, Range<u32>) {
        let (values, functions) =
            (self.body().locals.len() as u32, self.body().functions.len() as u32);
        let mut counts = Counts { values, functions, nodes: 0 };
        let symbols: Vec<_> = items.iter().map(|item| counts.symbol(item)).collect();
        self.body().locals.resize_with(counts.values as usize, || None);
        self.body().functions.resize_with(counts.functions as usize, || None);
        for (item, symbol) in items.iter().zip(&symbols) {
            self.bind(item.name.0, symbol.clone(), false);
        }
        for (item, symbol) in items.iter().zip(&symbols) {
            match *symbol {
                // A node resolves its own ports.
                _ if matches!(item.kind, ItemKind::Input { .. } | ItemKind::Output { .. }) => {}
                Symbol::Value(slot) | Symbol::Struct(slot, _) => {
                    let code = self.value(item, symbol, true);
                    self.body().locals[slot as usize] =
                        Some(Local { name: item.name.0.into(), code });
                }
                Symbol::Function(slot, _) => {
                    self.body().functions[slot as usize] = self.function(item)
                }
                Symbol::Node(_) | Symbol::Argument(_) | Symbol::Broken => {}
            }
        }
        (values..counts.values, functions..counts.functions)
    }

    fn value(&mut self, item: &'a Item<'a>, symbol: &Symbol, is_local: bool) -> Code {
        let op = match (item.kind, symbol) {
            (ItemKind::Let { bound: None, value }, _) => return self.expr(value),
            (ItemKind::Let { bound: Some(bound), value }, _) => {
                let (bound, value) = (self.expr(bound), self.expr(value));
                Op::Bounded(Box::new(Bounded { name: item.name.0.into(), bound, value }))
            }
            (ItemKind::Struct(fields), Symbol::Struct(_, shape)) => {
                self.refuse_repeats("fields", fields.iter().map(|field| field.name));
                self.shapes.push(Arc::clone(shape));
                let shared_id = self.recursion.struct_id(item);
                Op::Define(Box::new(Define {
                    id: shared_id.unwrap_or_else(unique_id),
                    shape: Arc::clone(shape),
                    bounds: fields.iter().map(|field| self.expr(&field.value)).collect(),
                    first: (is_local && shared_id.is_none()).then(OnceLock::new),
                }))
            }
            (ItemKind::Enum(variants), _) => {
                let variant =
                    |it: &Item<'a>| Code { op: self.value_named(it.name), span: it.name.1 };
                Op::Union(variants.iter().map(variant).collect())
            }
            _ => Op::Constant(Type::never()),
        };
        Code { op, span: item.name.1 }
    }

    /// A declared type, which is read on every call and so should be at hand.
    pub(super) fn bound(&mut self, bound: &'a Expr<'a>) -> Code {
        let Code { op, span } = self.expr(bound);
        let is_global = matches!(op, Op::Global(_));
        Code { op: cached(op, span, is_global), span }
    }

    pub(super) fn function(&mut self, item: &'a Item<'a>) -> Option<Function> {
        let (ItemKind::Def(signature, _) | ItemKind::Intrinsic(signature, _)) = item.kind else {
            return None;
        };
        self.refuse_repeats("parameters", signature.parameters.iter().map(|it| it.name));
        let (body, (parameters, returns, implementation)) = self.in_body(|resolver| {
            resolver.body().locals.resize_with(signature.parameters.len(), || None);
            let parameter = |it: &'a Field<'a>| (it.name.0.into(), resolver.bound(&it.value));
            let parameters = signature.parameters.iter().map(parameter).collect();
            let returns = signature.returns.as_ref().map(|returns| resolver.bound(returns));
            for (slot, parameter) in (0..).zip(signature.parameters) {
                resolver.bind(parameter.name.0, Symbol::Value(slot), false);
            }
            (parameters, returns, resolver.implementation(item))
        });
        let function = Function {
            name: item.name.0.into(),
            parameters,
            is_variadic: signature.is_variadic,
            is_unchecked: item.is_unchecked,
            returns,
            body,
            implementation,
            span: item.name.1,
        };
        if let Implementation::Host(host) = &function.implementation
            && let Err(error) = host.check_arity(&function)
        {
            self.refuse(error, item.name.1);
        }
        Some(function)
    }

    fn implementation(&mut self, item: &'a Item<'a>) -> Implementation {
        if let ItemKind::Def(_, result) = item.kind {
            return Implementation::Navi(self.expr(result));
        }
        let native = self.standard.and_then(|standard| (standard.native)(item.name.0));
        let host = self.hosts.get(item.name.0).cloned().map(Implementation::Host);
        native.map(Implementation::Native).or(host).unwrap_or(Implementation::Unbound)
    }

    /// A nameless function whose parameters take anything.
    pub(super) fn expression_function(
        &mut self,
        names: &[&'a str],
        result: &'a Expr<'a>,
    ) -> Function {
        self.refuse_repeats("parameters", names.iter().map(|name| Name(name, result.1)));
        let (body, code) = self.in_body(|resolver| {
            for (position, name) in (0..).zip(names) {
                resolver.bind(name, Symbol::Argument(position), false);
            }
            resolver.expr(result)
        });
        let any = || Code { op: Op::Constant(Type::any()), span: Span::NONE };
        Function {
            name: "the expression".into(),
            parameters: names.iter().map(|&name| (name.into(), any())).collect(),
            is_variadic: false,
            is_unchecked: false,
            returns: None,
            body,
            implementation: Implementation::Navi(code),
            span: result.1,
        }
    }
}
