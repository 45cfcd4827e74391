//! Scopes and lookup.

use std::{borrow::Cow, sync::Arc};

use ahash::HashMap;

use super::Compiler;
use crate::{
    base::{span::Span, suggest::did_you_mean},
    error::{Error, ErrorKind},
    program::{
        Arity, Module, Symbol,
        code::Implementation,
        instruction::{Callee, Instruction, Operand, Standard, Target},
    },
    syntax::tree::Name,
    types::{Type, structs::Shape},
};

/// A search for a similar name reads every name, so only the first mistakes get one.
const MOST_SUGGESTIONS: usize = 64;

#[derive(Default)]
pub struct Scopes<'a> {
    pub bindings: Vec<Binding<'a>>,
    /// The position in `meanings` of each name that has come up.
    seen: HashMap<&'a str, usize>,
    meanings: Vec<Meaning<'a>>,
    /// How often a local value or function has been looked up.
    pub variables_read: usize,
}

#[derive(Default)]
struct Meaning<'a> {
    innermost: Option<usize>,
    /// The top-level definition, once it has been looked up.
    global: Option<(Home<'a>, &'a Symbol)>,
    /// Where its value is, once that has been read.
    constant: Option<Constant>,
}

#[derive(Clone, Copy)]
struct Constant {
    index: u32,
    /// The definition that fills it, unless the value is known already.
    source: Option<Target>,
}

impl<'a> Scopes<'a> {
    fn meaning_of(&mut self, name: &'a str) -> usize {
        *self.seen.entry(name).or_insert_with(|| {
            self.meanings.push(Meaning::default());
            self.meanings.len() - 1
        })
    }
}

pub struct Binding<'a> {
    pub name: &'a str,
    meaning: usize,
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
    pub native: Option<Standard>,
}

impl<'a> Compiler<'a> {
    pub(super) fn in_scope<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.names.bindings.len();
        let result = work(self);
        while self.names.bindings.len() > outer
            && let Some(binding) = self.names.bindings.pop()
        {
            self.names.meanings[binding.meaning].innermost = binding.hides;
        }
        result
    }

    pub(super) fn bind(&mut self, name: &'a str, symbol: Symbol) -> &mut Binding<'a> {
        let (level, position) = (self.level(), self.names.bindings.len());
        let meaning = self.names.meaning_of(name);
        let hides = self.names.meanings[meaning].innermost.replace(position);
        let (local, vertex) = (None, None);
        let binding = Binding {
            name,
            meaning,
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
        let meaning = self.names.meaning_of(name);
        let hidden = self.names.meanings[meaning].innermost;
        self.names.meanings[meaning].innermost =
            hidden.and_then(|it| self.names.bindings[it].hides);
        let result = work(self);
        self.names.meanings[meaning].innermost = hidden;
        result
    }

    /// The innermost definition of a name that `suits`, or else the top-level one.
    fn find(
        &mut self,
        name: &'a str,
        suits: impl Fn(&Binding<'_>) -> bool,
    ) -> Option<(Home<'a>, Cow<'a, Symbol>)> {
        let meaning = self.names.meaning_of(name);
        self.find_meaning(name, meaning, suits)
    }

    fn find_meaning(
        &mut self,
        name: &str,
        meaning: usize,
        suits: impl Fn(&Binding<'_>) -> bool,
    ) -> Option<(Home<'a>, Cow<'a, Symbol>)> {
        let (level, mut position) = (self.level(), self.names.meanings[meaning].innermost);
        while let Some(binding) = position.map(|position| &mut self.names.bindings[position]) {
            if suits(binding) {
                binding.is_read = true;
                self.names.variables_read +=
                    usize::from(!matches!(binding.symbol, Symbol::Struct(..)));
                binding.vertex.inspect(|&vertex| self.dependencies.read(vertex));
                let home =
                    Home::Local { hops: (level - binding.level) as u32, local: binding.local };
                return Some((home, Cow::Owned(binding.symbol.clone())));
            }
            position = binding.hides;
        }
        self.find_global(name, meaning).map(|(home, symbol)| (home, Cow::Borrowed(symbol)))
    }

    fn find_global(&mut self, name: &str, meaning: usize) -> Option<(Home<'a>, &'a Symbol)> {
        self.names.meanings[meaning].global.or_else(|| self.find_new_global(name, meaning))
    }

    fn find_new_global(&mut self, name: &str, meaning: usize) -> Option<(Home<'a>, &'a Symbol)> {
        let own = self.module.names.get(name).map(|entry| (Home::Own, &entry.symbol));
        let outer = || self.module.outer.find(name).map(|it| (Home::Other(it.0), &it.1.symbol));
        own.or_else(outer).inspect(|&found| self.names.meanings[meaning].global = Some(found))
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
            found => found.is_some_and(|it| matches!(*it.1, Symbol::Value(_))),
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
        let meaning = self.names.meaning_of(name);
        matches!(self.find_global(name, meaning), Some((_, Symbol::Value(_) | Symbol::Struct(..))))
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

    fn read(&mut self, home: Home<'a>, index: u32, meaning: usize, span: Span) -> Operand {
        match home {
            Home::Local { hops: 0, local } => {
                local.inspect(|&local| self.force(index, local, span));
                Operand::Slot(index)
            }
            Home::Local { hops, local } => {
                self.compute(Instruction::Outer { hops, slot: index, local }, span)
            }
            _ => {
                let known = self.names.meanings[meaning].constant;
                let constant = known.unwrap_or_else(|| self.constant_for(home, index));
                self.names.meanings[meaning].constant = Some(constant);
                self.read_constant(constant, span)
            }
        }
    }

    fn read_constant(&mut self, Constant { index, source }: Constant, span: Span) -> Operand {
        if let Some(target) = source {
            self.emit(Instruction::Global { constant: index, target }, span);
        }
        Operand::Constant(index)
    }

    fn constant_for(&mut self, home: Home<'a>, index: u32) -> Constant {
        let (code, is_standard) = match home {
            Home::Other(module) => (&module.code, module.origin.is_standard),
            _ => (&self.code, false),
        };
        let global = &code.globals[index as usize];
        // A trace shows how a `let` is computed, so only these are taken as literals.
        let known =
            global.value.get().filter(|it| is_standard || (global.is_struct && it.is_exact()));
        let known = known.map(|it| it.set.clone());
        let target = self.target(home, index);
        let source = known.as_ref().is_none_or(Type::is_never).then_some(target);
        Constant { index: self.new_constant(known), source }
    }

    pub(super) fn value_named(&mut self, Name(name, span): Name<'a>) -> Operand {
        let meaning = self.names.meaning_of(name);
        match self.find_meaning(name, meaning, |_| true) {
            Some((home, symbol))
                if let Symbol::Value(index) | Symbol::Struct(index, _) = *symbol =>
            {
                self.read(home, index, meaning, span)
            }
            other => {
                let error = self.misuse(name, other, "name", "a type");
                self.fail(error, span)
            }
        }
    }

    pub(super) fn struct_named(
        &mut self,
        Name(name, span): Name<'a>,
    ) -> Result<(Operand, Cow<'a, Arc<Shape>>), Error> {
        let meaning = self.names.meaning_of(name);
        let (home, index, shape) = match self.find_meaning(name, meaning, |it| !it.is_narrowing) {
            Some((home, Cow::Borrowed(Symbol::Struct(index, shape)))) => {
                (home, *index, Cow::Borrowed(shape))
            }
            Some((home, Cow::Owned(Symbol::Struct(index, shape)))) => {
                (home, index, Cow::Owned(shape))
            }
            other => return Err(self.misuse(name, other, "struct", "a struct")),
        };
        Ok((self.quietly(|it| it.read(home, index, meaning, span)), shape))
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
            Some((home, symbol)) if let Symbol::Function(index, arity) = *symbol => {
                (home, index, arity)
            }
            other => return Err(self.misuse(name, other, "function", "a function")),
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
        let native = native.map(|native| Standard { target, native });
        Ok((Found { callee: Callee::Global(target), is_standard, native }, arity))
    }

    #[cold]
    fn misuse(
        &self,
        name: &str,
        found: Option<(Home<'a>, Cow<'a, Symbol>)>,
        noun: &str,
        wanted: &str,
    ) -> Error {
        let Some((_, symbol)) = found else {
            // Only a port is hidden from its own definition.
            if self.names.bindings.iter().any(|it| it.name == name) {
                let help = "to relate the slots of an input, use `require`, as in `require list::len(items) >= 2;`";
                return Error::new(
                    ErrorKind::UnknownName,
                    format!("the port `{name}` cannot mention itself"),
                )
                .with_help(help);
            }
            let locals = self.names.bindings.iter().map(|binding| binding.name);
            let help = (self.findings.latent.len() < MOST_SUGGESTIONS)
                .then(|| did_you_mean(name, locals.chain(self.module.visible_names())));
            let error = Error::new(ErrorKind::UnknownName, format!("unknown {noun} `{name}`"));
            return error.with_optional_help(help.flatten());
        };
        let help = match *symbol {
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
