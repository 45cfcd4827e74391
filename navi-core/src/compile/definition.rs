//! Compiles values, structs and functions, at the top of a module or in a block.

use std::{ops::Range, sync::Arc};

use ahash::HashSet;
use once_cell::sync::OnceCell;

use super::{Compiler, Options, defined_twice, interner::Interner, spelling::shape_of};
use crate::{
    base::{id::unique_id, span::Span},
    error::{Error, ErrorKind},
    program::{
        Arity, Symbol,
        code::{Assertion, Code, Function, Global, Implementation, Local, LocalSort, Parameter},
        instruction::{Define, Instruction, Operand},
    },
    syntax::tree::{Expr, ExprKind, Item, ItemKind, Name},
    types::{Type, structs::Definition},
    unknown::Value,
};

/// Makes room for a top-level definition, so that code can refer to it before it is compiled.
pub fn declare_global<'a>(
    item: &Item<'a>,
    name: &Arc<str>,
    options: &Options<'_>,
    code: &mut Code,
    interner: &mut Interner<'a>,
) -> Symbol {
    let symbol = symbol_of(item, name, code.globals.len() as u32, false, options, code, interner);
    let unit = match &symbol {
        Symbol::Struct(_, shape) if shape.fields.is_empty() => {
            let id = (options.reserved_id)(name).unwrap_or_else(unique_id);
            Some(Definition::new(id, Arc::clone(shape), Box::default()))
        }
        Symbol::Struct(..) | Symbol::Value(_) => None,
        _ => return symbol,
    };
    let supplied = options.standard.and_then(|standard| (standard.value)(name));
    let known = supplied.or_else(|| Some(Type::from_box(Some(unit?.whole()))));
    let value = known.map_or_else(OnceCell::new, |it| Value::from(it).into());
    let is_struct = matches!(symbol, Symbol::Struct(..));
    code.globals.push(Global {
        name: Arc::clone(name),
        span: item.name.1,
        entry: 0,
        slots: 0,
        is_struct,
        value,
    });
    symbol
}

/// What a definition's name stands for, if as a value it has the position `next`.
fn symbol_of<'a>(
    item: &Item<'a>,
    name: &Arc<str>,
    next: u32,
    is_local: bool,
    options: &Options<'_>,
    code: &mut Code,
    interner: &mut Interner<'a>,
) -> Symbol {
    let (signature, implementation) = match item.kind {
        ItemKind::Invalid => return Symbol::Broken,
        ItemKind::Struct(fields) => {
            return Symbol::Struct(next, shape_of(item, fields, is_local, interner));
        }
        ItemKind::Def(signature, _) => (signature, Implementation::Navi),
        ItemKind::Intrinsic(signature, _) => {
            let native = options.standard.and_then(|standard| (standard.native)(item.name.0));
            let host = options.hosts.iter().rfind(|it| it.0 == item.name.0);
            let host = host.map(|it| Implementation::Host(Arc::clone(&it.1)));
            (signature, native.map(Implementation::Native).or(host).unwrap_or_default())
        }
        _ => return Symbol::Value(next),
    };
    let arity =
        Arity { parameters: signature.parameters.len(), is_variadic: signature.is_variadic };
    code.functions.push(Function {
        is_variadic: arity.is_variadic,
        is_unchecked: item.is_unchecked,
        takes_unknowns: options.standard.is_none() && !options.is_first_release,
        ..new_function(Arc::clone(name), item.name.1, implementation)
    });
    Symbol::Function(code.functions.len() as u32 - 1, arity)
}

fn new_function(name: Arc<str>, span: Span, implementation: Implementation) -> Function {
    Function {
        name,
        span,
        parameters: Box::default(),
        is_variadic: false,
        is_unchecked: false,
        takes_unknowns: false,
        returns: None,
        implementation,
        entry: 0,
        body: 0,
        slots: 0,
    }
}

/// The definitions of a block or a node, once they have their names and slots.
pub struct Declared {
    /// Each one's symbol, and its position among the module's locals.
    pub symbols: Vec<(Symbol, Option<u32>)>,
    pub locals: Range<u32>,
    pub functions: Range<u32>,
}

impl<'a> Compiler<'a> {
    /// Reports the repeats, and returns the rest.
    pub(super) fn distinct(
        &mut self,
        (firsts, repeats): (Vec<&'a Item<'a>>, Vec<&'a Item<'a>>),
    ) -> Vec<&'a Item<'a>> {
        repeats.iter().for_each(|item| self.refuse(defined_twice(item), item.name.1));
        firsts
    }

    pub(super) fn refuse_repeats(&mut self, noun: &str, names: impl Iterator<Item = Name<'a>>) {
        let mut seen = HashSet::default();
        for Name(name, span) in names.filter(|name| !seen.insert(name.0)) {
            let message = format!("there are two {noun} named `{name}`");
            self.refuse(Error::new(ErrorKind::Duplicate, message), span);
        }
    }

    pub(super) fn global(&mut self, item: &'a Item<'a>, index: u32, symbol: &Symbol) {
        let entry = self.here();
        let known = self.code.globals[index as usize].value.get().map(|it| it.set.clone());
        let (slots, span) = self.in_body(|compiler| match known {
            Some(known) => {
                if let Symbol::Struct(_, shape) = symbol {
                    compiler.shapes.push(Arc::clone(shape));
                }
                let known = compiler.literal(known);
                compiler.emit(Instruction::Return(known), item.name.1);
                item.name.1
            }
            None => compiler.running_once(true, |it| it.value(item, symbol, false)),
        });
        let global = &mut self.code.globals[index as usize];
        (global.entry, global.slots, global.span) = (entry, slots, span);
    }

    pub(super) fn assertion(&mut self, item: &'a Item<'a>) {
        let ItemKind::Assert(condition) = item.kind else { return };
        let mut operands = Vec::new();
        let is_operator = matches!(condition.0, ExprKind::Chain(..));
        if is_operator || matches!(condition.0, ExprKind::Call(..) | ExprKind::Unary(..)) {
            condition.for_each_operand(&mut |operand| operands.push(self.nameless(operand)));
        }
        let condition = self.nameless(condition);
        self.code.assertions.push(Assertion { condition, operands, is_operator });
    }

    pub(super) fn nameless(&mut self, expr: &'a Expr<'a>) -> Global {
        let entry = self.here();
        let (slots, _) = self.in_body(|compiler| compiler.result(expr));
        Global {
            name: "assert".into(),
            span: expr.1,
            entry,
            slots,
            is_struct: false,
            value: OnceCell::new(),
        }
    }

    /// Code that returns the value of an expression.
    pub(super) fn result(&mut self, expr: &'a Expr<'a>) -> Operand {
        let result = self.expr(expr);
        self.emit(Instruction::Return(result), expr.result_span());
        result
    }

    /// Gives the definitions their slots, and binds them in the current scope.
    pub(super) fn declare(
        &mut self,
        items: &[&'a Item<'a>],
        facts: u32,
        sort: LocalSort,
    ) -> Declared {
        let (locals, functions) = (self.code.locals.len() as u32, self.code.functions.len() as u32);
        let declare = |item: &&'a Item<'a>| {
            let has_slot = !matches!(item.kind, ItemKind::Def(..) | ItemKind::Invalid);
            let local = has_slot.then(|| self.new_local(item, facts, sort));
            let slot = local.map_or(0, |local| self.code.locals[local as usize].slot);
            let name = local.map_or_else(
                || item.name.0.into(),
                |it| Arc::clone(&self.code.locals[it as usize].name),
            );
            let symbol = symbol_of(
                item,
                &name,
                slot,
                true,
                self.options,
                &mut self.code,
                &mut self.interner,
            );
            self.bind(item.name.0, symbol.clone()).local = local;
            (symbol, local)
        };
        Declared {
            symbols: items.iter().map(declare).collect(),
            locals: locals..self.code.locals.len() as u32,
            functions: functions..self.code.functions.len() as u32,
        }
    }

    pub(super) fn new_local(&mut self, item: &Item<'_>, facts: u32, sort: LocalSort) -> u32 {
        let sort = if let ItemKind::Struct(_) = item.kind { LocalSort::Struct } else { sort };
        let (Name(name, span), slot) = (item.name, self.new_slot());
        self.code.locals.push(Local {
            name: name.into(),
            span,
            entry: 0,
            slot,
            facts,
            sort,
            is_constant: false,
        });
        self.code.locals.len() as u32 - 1
    }

    pub(super) fn local_definition(
        &mut self,
        item: &'a Item<'a>,
        (symbol, local): &(Symbol, Option<u32>),
    ) {
        if let Symbol::Function(index, _) = *symbol {
            self.function(item, index);
        } else if let Some(local) = *local {
            let (entry, variables_read) = (self.here(), self.names.variables_read);
            let span = self.apart(|compiler| compiler.value(item, symbol, true));
            let is_constant = self.names.variables_read == variables_read;
            let local = &mut self.code.locals[local as usize];
            (local.entry, local.span, local.is_constant) = (entry, span, is_constant);
        }
    }

    /// Compiles the definitions of a block, which stay bound until the current scope ends.
    pub(super) fn block_definitions(&mut self, items: &[&'a Item<'a>], span: Span) -> Declared {
        let facts = self.new_slot();
        let start = self.emit(Instruction::Block { facts, skip: 0 }, span);
        let declared = self.declare(items, facts, LocalSort::InBlock);
        items
            .iter()
            .zip(&declared.symbols)
            .for_each(|(item, symbol)| self.local_definition(item, symbol));
        self.land(start);
        declared
    }

    /// Code that returns the value of a definition. Returns where that is written.
    fn value(&mut self, item: &'a Item<'a>, symbol: &Symbol, is_local: bool) -> Span {
        let span = item.name.1;
        match (item.kind, symbol) {
            (ItemKind::Let { bound: None, value }, _) => {
                let result = self.expr(value);
                self.hover(result, span);
                self.emit(Instruction::Return(result), value.result_span());
                return value.1;
            }
            (ItemKind::Let { bound: Some(bound), value }, _) => {
                self.pushed(value);
                self.check(bound, format!("`{}`", item.name.0), value.result_span());
                self.hover(Operand::Stack, span);
            }
            (ItemKind::Struct(fields), Symbol::Struct(_, shape)) => {
                self.refuse_repeats("fields", fields.iter().map(|field| field.name));
                self.shapes.push(Arc::clone(shape));
                let start = self.here();
                let is_closed = self.all_pushed(fields.iter().map(|field| &field.value));
                let shared_id = self.recursion.struct_id(item);
                let define = Define {
                    id: shared_id.unwrap_or_else(unique_id),
                    shape: Arc::clone(shape),
                    first: (is_local && shared_id.is_none()).then(OnceCell::new),
                };
                self.emit(Instruction::Define(Box::new(define)), span);
                self.with_parts(fields.iter().map(|field| field.value.1));
                let whole = self.result_from(start, is_local && is_closed, span);
                self.push(whole, span);
            }
            (kind, _) => {
                let variants = if let ItemKind::Enum(variants) = kind { variants } else { &[] };
                for variant in variants {
                    let operand = self.value_named(variant.name);
                    self.push(operand, variant.name.1);
                }
                self.emit(Instruction::Union(variants.len() as u32), span);
            }
        }
        self.emit(Instruction::Return(Operand::Stack), span);
        span
    }

    /// Requires the top of the stack, which comes from `span`, to lie within a declared type.
    pub(super) fn check(&mut self, bound: &'a Expr<'a>, subject: String, span: Span) {
        let bound = self.bound(bound);
        self.emit(Instruction::Check { bound, subject: subject.into() }, span);
    }

    /// A declared type or a pattern.
    pub(super) fn bound(&mut self, bound: &'a Expr<'a>) -> Operand {
        self.quietly(|compiler| compiler.expr(bound))
    }

    pub(super) fn function(&mut self, item: &'a Item<'a>, index: u32) {
        let (ItemKind::Def(signature, _) | ItemKind::Intrinsic(signature, _)) = item.kind else {
            return;
        };
        self.refuse_repeats("parameters", signature.parameters.iter().map(|it| it.name));
        let entry = self.here();
        let (slots, (parameters, returns, body)) = self.in_body(|compiler| {
            signature.parameters.iter().for_each(|_| _ = compiler.new_slot());
            let parameters = (0..).zip(signature.parameters).map(|(parameter, written)| {
                let bound = compiler.bound(&written.value);
                compiler.emit(Instruction::Accept { parameter, bound }, written.value.1);
                Parameter { name: compiler.interner.share(written.name.0), bound }
            });
            let parameters = parameters.collect();
            let returns = signature.returns.as_ref().map(|returns| {
                let bound = compiler.bound(returns);
                compiler.kept(bound, returns.1)
            });
            let body = compiler.emit(Instruction::Enter, Span::NONE) + 1;
            if let ItemKind::Def(_, result) = item.kind {
                for (slot, parameter) in (0..).zip(signature.parameters) {
                    compiler.bind(parameter.name.0, Symbol::Value(slot));
                    compiler.hover(Operand::Slot(slot), parameter.name.1);
                }
                compiler.result(result);
            }
            (parameters, returns, body)
        });
        let function = &mut self.code.functions[index as usize];
        (function.parameters, function.returns) = (parameters, returns);
        (function.entry, function.body, function.slots) = (entry, body, slots);
        if let Implementation::Host(host) = &function.implementation
            && let Err(error) = function.arity().check_host(&function.name, host.arity())
        {
            self.refuse(error, item.name.1);
        }
    }

    /// A nameless function whose parameters take anything. It is the module's first.
    pub(super) fn expression_function(&mut self, names: &[&'a str], result: &'a Expr<'a>) {
        self.refuse_repeats("parameters", names.iter().map(|name| Name(name, result.1)));
        let (index, entry) = (self.code.functions.len(), self.here());
        self.code.functions.push(new_function(
            "the expression".into(),
            result.1,
            Implementation::Navi,
        ));
        let (slots, parameters) = self.in_body(|compiler| {
            for name in names {
                let slot = compiler.new_slot();
                compiler.bind(name, Symbol::Value(slot));
            }
            compiler.result(result);
            let parameter = |it: &super::names::Binding<'_>| Parameter {
                name: it.name.into(),
                bound: Operand::Stack,
            };
            compiler.names.bindings.iter().map(parameter).collect()
        });
        let function = &mut self.code.functions[index];
        (function.parameters, function.entry, function.slots) = (parameters, entry, slots);
    }
}
