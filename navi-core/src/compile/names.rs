//! Scopes and lookup.

use std::sync::Arc;

use ahash::HashMap;

use super::Compiler;
use crate::{
    base::{span::Span, suggest::did_you_mean},
    error::{Error, ErrorKind},
    program::native::Native,
    program::{
        Arity, Module, Symbol,
        code::Implementation,
        instruction::{Callee, Instruction, Operand, Target},
    },
    syntax::tree::Name,
    types::structs::Shape,
};

/// A search for a similar name reads every name, so only the first mistakes get one.
const MOST_SUGGESTIONS: usize = 64;

#[derive(Default)]
pub struct Scopes<'a> {
    pub bindings: Vec<Binding<'a>>,
    /// The innermost binding of each name.
    innermost: HashMap<&'a str, usize>,
    /// The top-level names that have been looked up, since each is looked up again and again.
    globals: HashMap<&'a str, (Home<'a>, &'a Symbol)>,
    constants: HashMap<Target, u32>,
    /// How often a local value or function has been looked up.
    pub variables_read: usize,
}

pub struct Binding<'a> {
    pub name: &'a str,
    /// It has the slot of a value, or the position of a function.
    symbol: Symbol,
    /// The definition that fills the slot on first use.
    pub local: Option<u32>,
    /// Its position among the definitions of the node that it stands directly in.
    pub vertex: Option<u32>,
    /// The number of bodies around it.
    level: usize,
    /// The binding of the same name that this one hides.
    hides: Option<usize>,
    /// Made by a guard or a `match`, and so no obstacle to building a struct of that name.
    pub is_narrowing: bool,
    pub is_read: bool,
}

/// Where a name was found.
#[derive(Clone, Copy)]
enum Home<'a> {
    Local { hops: u32, local: Option<u32> },
    Own,
    Other(&'a Arc<Module>),
}

/// A function that a call has found.
#[derive(Clone, Copy)]
pub struct Found {
    pub callee: Callee,
    /// The standard library's functions give the same result always.
    pub is_standard: bool,
    pub native: Option<(Target, &'static Native)>,
}

impl<'a> Compiler<'a> {
    pub(super) fn in_scope<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.names.bindings.len();
        let result = work(self);
        while self.names.bindings.len() > outer
            && let Some(binding) = self.names.bindings.pop()
        {
            match binding.hides {
                Some(hidden) => self.names.innermost.insert(binding.name, hidden),
                None => self.names.innermost.remove(binding.name),
            };
        }
        result
    }

    pub(super) fn bind(&mut self, name: &'a str, symbol: Symbol) -> &mut Binding<'a> {
        let (level, position) = (self.level(), self.names.bindings.len());
        let hides = self.names.innermost.insert(name, position);
        let (local, vertex) = (None, None);
        let binding = Binding {
            name,
            symbol,
            local,
            vertex,
            level,
            hides,
            is_narrowing: false,
            is_read: false,
        };
        self.names.bindings.push(binding);
        &mut self.names.bindings[position]
    }

    /// Runs `work` as if the innermost binding of `name` were not there.
    pub(super) fn without_binding<T>(
        &mut self,
        name: &'a str,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let hidden = self.names.innermost.remove(name);
        if let Some(outer) = hidden.and_then(|hidden| self.names.bindings[hidden].hides) {
            self.names.innermost.insert(name, outer);
        }
        let result = work(self);
        self.names.innermost.extend(hidden.map(|hidden| (name, hidden)));
        result
    }

    /// The innermost definition of a name that `suits`, or else the innermost of all.
    fn find(
        &mut self,
        name: &'a str,
        suits: impl Fn(&Binding<'_>) -> bool,
    ) -> Option<(Home<'a>, Symbol)> {
        let (level, mut position) = (self.level(), self.names.innermost.get(name).copied());
        while let Some(binding) = position.map(|position| &mut self.names.bindings[position]) {
            if suits(binding) {
                binding.is_read = true;
                self.names.variables_read +=
                    usize::from(!matches!(binding.symbol, Symbol::Struct(..)));
                binding.vertex.inspect(|&vertex| self.dependencies.read(vertex));
                let home =
                    Home::Local { hops: (level - binding.level) as u32, local: binding.local };
                return Some((home, binding.symbol.clone()));
            }
            position = binding.hides;
        }
        self.find_global(name).map(|(home, symbol)| (home, symbol.clone()))
    }

    #[inline]
    fn find_global(&mut self, name: &'a str) -> Option<(Home<'a>, &'a Symbol)> {
        if let Some(&known) = self.names.globals.get(name) {
            return Some(known);
        }
        self.find_new_global(name)
    }

    #[inline(never)]
    fn find_new_global(&mut self, name: &'a str) -> Option<(Home<'a>, &'a Symbol)> {
        let own = self.module.names.get(name).map(|entry| (Home::Own, &entry.symbol));
        let outer = || self.module.outer.find(name).map(|it| (Home::Other(it.0), &it.1.symbol));
        own.or_else(outer).inspect(|&found| _ = self.names.globals.insert(name, found))
    }

    /// Whether the name means what the standard library defines.
    pub(super) fn is_standard(&mut self, name: &'a str) -> bool {
        let found = self.find(name, |it| !it.is_narrowing);
        matches!(found, Some((Home::Other(module), _)) if module.origin.is_standard)
    }

    /// Whether a name is a parameter, a port or a `let`. A guard leaves the name of a type alone.
    pub(super) fn can_narrow(&mut self, name: &'a str) -> bool {
        match self.find(name, |_| true) {
            Some((Home::Other(module), _)) if module.origin.is_standard => false,
            found => matches!(found, Some((_, Symbol::Value(_)))),
        }
    }

    /// Whether a name is a `let` of a set that is written down.
    pub(super) fn is_constant(&mut self, name: &'a str) -> bool {
        match self.find(name, |it| !it.is_narrowing) {
            Some((Home::Local { local, .. }, _)) => {
                local.is_some_and(|it| self.code.locals[it as usize].is_constant)
            }
            _ => true,
        }
    }

    /// Whether a definition outside the node or block gives this name to a type.
    pub(super) fn is_global_type(&mut self, name: &'a str) -> bool {
        matches!(self.find_global(name), Some((_, Symbol::Value(_) | Symbol::Struct(..))))
    }

    fn target(&mut self, home: Home<'a>, index: u32) -> Target {
        let Home::Other(module) = home else { return Target { module: 0, index } };
        let known = self.uses.iter().position(|used| Arc::ptr_eq(used, module));
        let position = known.unwrap_or_else(|| {
            self.uses.push(Arc::clone(module));
            self.uses.len() - 1
        });
        Target { module: 1 + position as u32, index }
    }

    fn read(&mut self, home: Home<'a>, index: u32, span: Span) -> Operand {
        let (global, is_standard) = match home {
            Home::Local { hops: 0, local } => {
                local.inspect(|&local| self.force(index, local, span));
                return Operand::Slot(index);
            }
            Home::Local { hops, local } => {
                return self.compute(Instruction::Outer { hops, slot: index, local }, span);
            }
            Home::Own => (&self.code.globals[index as usize], false),
            Home::Other(module) => {
                (&module.code.globals[index as usize], module.origin.is_standard)
            }
        };
        // A trace shows how a `let` is computed, so only these are taken as literals.
        let known =
            global.value.get().filter(|it| is_standard || (global.is_struct && it.is_exact()));
        let is_known = known.is_some();
        let target = self.target(home, index);
        let constant = match self.names.constants.get(&target) {
            Some(&constant) => constant,
            None => {
                let module = if let Home::Other(module) = home { &module.code } else { &self.code };
                let known = module.globals[index as usize]
                    .value
                    .get()
                    .filter(|_| is_known)
                    .map(|it| it.set.clone());
                let constant = self.new_constant(known);
                self.names.constants.insert(target, constant);
                constant
            }
        };
        if !is_known
            || self.code.known(Operand::Constant(constant)).is_none_or(|it| it.set.is_never())
        {
            self.emit(Instruction::Global { constant, target }, span);
        }
        Operand::Constant(constant)
    }

    pub(super) fn value_named(&mut self, Name(name, span): Name<'a>) -> Operand {
        match self.find(name, |_| true) {
            Some((home, Symbol::Value(index) | Symbol::Struct(index, _))) => {
                self.read(home, index, span)
            }
            other => {
                let error = self.misuse(name, other.map(|it| it.1), "name", "a type");
                self.fail(error, span)
            }
        }
    }

    pub(super) fn struct_named(
        &mut self,
        Name(name, span): Name<'a>,
    ) -> Result<(Operand, Arc<Shape>), Error> {
        match self.find(name, |it| !it.is_narrowing) {
            Some((home, Symbol::Struct(index, shape))) => {
                Ok((self.quietly(|it| it.read(home, index, span)), shape))
            }
            other => Err(self.misuse(name, other.map(|it| it.1), "struct", "a struct")),
        }
    }

    pub(super) fn function_named(
        &mut self,
        name: &'a str,
        arguments: usize,
    ) -> Result<Found, Error> {
        let (found, arity) = self.any_function_named(name)?;
        arity.check(name, arguments).map(|()| found)
    }

    pub(super) fn any_function_named(&mut self, name: &'a str) -> Result<(Found, Arity), Error> {
        // A port is named for the user, who should not have to avoid `min` or `error`.
        let is_of_node =
            |it: &Binding<'_>| it.vertex.is_some() && matches!(it.symbol, Symbol::Value(_));
        let outer = self.find(name, |it| !it.is_narrowing && !is_of_node(it));
        let (home, index, arity) = match outer.or_else(|| self.find(name, |it| !it.is_narrowing)) {
            Some((home, Symbol::Function(index, arity))) => (home, index, arity),
            other => return Err(self.misuse(name, other.map(|it| it.1), "function", "a function")),
        };
        let (function, is_standard) = match home {
            Home::Local { hops, .. } => {
                let callee = Callee::Local { hops, index };
                return Ok((Found { callee, is_standard: false, native: None }, arity));
            }
            Home::Own => (&self.code.functions[index as usize], false),
            Home::Other(module) => {
                (&module.code.functions[index as usize], module.origin.is_standard)
            }
        };
        let native = if let Implementation::Native(native) = function.implementation {
            Some(native)
        } else {
            None
        };
        let target = self.target(home, index);
        let native = native.map(|it| (target, it));
        Ok((Found { callee: Callee::Global(target), is_standard, native }, arity))
    }

    #[cold]
    fn misuse(&self, name: &str, found: Option<Symbol>, noun: &str, wanted: &str) -> Error {
        let Some(symbol) = found else {
            let locals = self.names.bindings.iter().map(|binding| binding.name);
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
