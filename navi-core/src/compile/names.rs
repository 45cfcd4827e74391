//! Scopes and lookup.

use std::sync::Arc;

use super::Resolver;
use crate::{
    base::suggest::did_you_mean,
    error::{Error, ErrorKind},
    program::{
        Arity, Module, Symbol,
        code::{Callee, Op, Place, Target},
    },
    syntax::tree::Name,
    types::structs::Shape,
};

/// A search for a similar name reads every name, so only the first mistakes get one.
const MOST_SUGGESTIONS: usize = 64;

pub struct Binding<'a> {
    name: &'a str,
    symbol: Symbol,
    /// The number of bodies around it.
    level: usize,
    /// The binding of the same name that this one hides.
    hides: Option<usize>,
    /// Made by `match` for its subject, and so no obstacle to building a struct of that name.
    is_narrowing: bool,
    pub is_read: bool,
}

/// Where a name was found.
#[derive(Clone, Copy)]
enum Home<'a> {
    Local { hops: u32 },
    Own,
    Other(&'a Arc<Module>),
}

impl<'a> Resolver<'a> {
    pub(super) fn in_scope<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.bindings.len();
        let result = work(self);
        for binding in self.bindings.drain(outer..).rev() {
            match binding.hides {
                Some(hidden) => self.innermost.insert(binding.name, hidden),
                None => self.innermost.remove(binding.name),
            };
        }
        result
    }

    pub(super) fn bind(&mut self, name: &'a str, symbol: Symbol, is_narrowing: bool) {
        let hides = self.innermost.insert(name, self.bindings.len());
        let level = self.bodies.len();
        self.bindings.push(Binding { name, symbol, level, hides, is_narrowing, is_read: false });
    }

    /// Runs `work` as if the innermost binding of `name` were not there.
    pub(super) fn without_binding<T>(
        &mut self,
        name: &'a str,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let hidden = self.innermost.remove(name);
        if let Some(outer) = hidden.and_then(|hidden| self.bindings[hidden].hides) {
            self.innermost.insert(name, outer);
        }
        let result = work(self);
        self.innermost.extend(hidden.map(|hidden| (name, hidden)));
        result
    }

    fn find(&mut self, name: &str, sees_narrowing: bool) -> Option<(Home<'a>, Symbol)> {
        let mut position = self.innermost.get(name).copied();
        while let Some(binding) = position.map(|position| &mut self.bindings[position]) {
            if sees_narrowing || !binding.is_narrowing {
                binding.is_read = true;
                let hops = (self.bodies.len() - binding.level) as u32;
                return Some((Home::Local { hops }, binding.symbol.clone()));
            }
            position = binding.hides;
        }
        let own = self.module.names.get(name).map(|entry| (Home::Own, entry));
        let found =
            own.or_else(|| self.module.outer.find(name).map(|it| (Home::Other(it.0), it.1)));
        found.map(|(home, entry)| (home, entry.symbol.clone()))
    }

    /// Whether the name means what the standard library defines.
    pub(super) fn is_standard(&mut self, name: &str) -> bool {
        matches!(self.find(name, false), Some((Home::Other(module), _)) if module.origin.is_standard)
    }

    fn reference(&mut self, home: Home<'a>, index: u32) -> Callee {
        let module = match home {
            Home::Local { hops } => return Callee::Local(Place { hops, index }),
            Home::Own => 0,
            Home::Other(module) => {
                let known = self.uses.iter().position(|used| Arc::ptr_eq(used, module));
                1 + known.unwrap_or_else(|| {
                    self.uses.push(Arc::clone(module));
                    self.uses.len() - 1
                })
            }
        };
        Callee::Global(Target { module: module as u32, index })
    }

    fn read(&mut self, home: Home<'a>, index: u32) -> Op {
        if let Home::Other(module) = home
            && module.origin.is_standard
            && let Some(known) = module.values[index as usize].value.get()
        {
            return Op::Constant(known.ty.clone());
        }
        match self.reference(home, index) {
            Callee::Global(target) => Op::Global(target),
            Callee::Local(place) => Op::Local(place),
        }
    }

    pub(super) fn value_named(&mut self, name: Name<'a>) -> Op {
        match self.find(name.0, true) {
            Some((home, Symbol::Value(index) | Symbol::Struct(index, _))) => self.read(home, index),
            Some((_, Symbol::Argument(index))) => Op::Argument(index),
            other => {
                let error = self.misuse(name.0, other.map(|it| it.1), "name", "a type");
                self.fail(error, name.1, Box::default())
            }
        }
    }

    pub(super) fn struct_named(&mut self, name: &str) -> Result<(Op, Arc<Shape>), Error> {
        match self.find(name, false) {
            Some((home, Symbol::Struct(index, shape))) => Ok((self.read(home, index), shape)),
            other => Err(self.misuse(name, other.map(|it| it.1), "struct", "a struct")),
        }
    }

    /// The function, and whether it is the standard library's and so gives the same result always.
    pub(super) fn function_named(
        &mut self,
        name: &str,
        arguments: usize,
    ) -> Result<(Callee, bool), Error> {
        match self.find(name, false) {
            Some((home, Symbol::Function(index, arity))) => {
                Arity::check(arity, name, arguments)?;
                let is_standard = matches!(home, Home::Other(module) if module.origin.is_standard);
                Ok((self.reference(home, index), is_standard))
            }
            other => Err(self.misuse(name, other.map(|it| it.1), "function", "a function")),
        }
    }

    #[cold]
    fn misuse(&self, name: &str, found: Option<Symbol>, noun: &str, wanted: &str) -> Error {
        let Some(symbol) = found else {
            let locals = self.bindings.iter().map(|binding| binding.name);
            let help = (self.findings.latent.len() < MOST_SUGGESTIONS)
                .then(|| did_you_mean(name, locals.chain(self.module.visible_names())));
            let error = Error::new(ErrorKind::UnknownName, format!("unknown {noun} `{name}`"));
            return error.with_optional_help(help.flatten());
        };
        let help = match symbol {
            Symbol::Broken => {
                return Error::echo(ErrorKind::Syntax, "this definition has an error");
            }
            Symbol::Function(..) => Some(format!("call it: `{name}(...)`")),
            Symbol::Struct(..) => {
                Some(format!("give its fields in braces: `{name} {{ field: value }}`"))
            }
            Symbol::Value(_) if name == "int" => {
                Some("a range of integers is written `int(0..9)`".into())
            }
            _ => None,
        };
        let message = format!("`{name}` is {}, not {wanted}", symbol.noun());
        Error::new(ErrorKind::WrongKind, message).with_optional_help(help)
    }
}
