//! A loaded set of definitions. It never changes, but for values that are computed on first use.

pub(crate) mod code;

use std::sync::{Arc, OnceLock};

use foldhash::{HashMap, HashSet};

use crate::{
    base::{
        budget::{Budget, Metered},
        limits::Limits,
        sort,
        source::{Location, Origin},
        span::Span,
        suggest::did_you_mean,
    },
    error::{Error, ErrorKind},
    eval::Machine,
    host::node::{NodeCode, NodeDefinition},
    types::{
        Type,
        structs::{Definition, Shape},
    },
};
use code::{Body, Code, Function};

#[derive(Default)]
pub struct Module {
    pub(crate) origin: Origin,
    pub(crate) names: HashMap<Arc<str>, Entry>,
    pub(crate) outer: Outer,
    /// The other modules that the code refers to.
    pub(crate) uses: Vec<Arc<Module>>,
    pub(crate) values: Vec<Global>,
    pub(crate) functions: Vec<Function>,
    pub(crate) nodes: Vec<NodeCode>,
    pub(crate) assertions: Vec<Global>,
    /// Every struct here, local ones too.
    pub(crate) shapes: Vec<Arc<Shape>>,
    /// Whether an intrinsic without a function counts as its declared result, and is no error.
    pub(crate) assumes_hosts: bool,
}

/// What a module sees besides its own definitions.
#[derive(Default)]
pub(crate) struct Outer {
    /// Each name with the module that defines it.
    pub imported: HashMap<Arc<str>, Arc<Module>>,
    pub imports: Vec<Arc<Module>>,
    pub parent: Option<Arc<Module>>,
}

pub(crate) struct Entry {
    pub symbol: Symbol,
    pub docs: Box<str>,
    pub span: Span,
}

/// What a name stands for, with its position among the things of its sort.
#[derive(Clone)]
pub(crate) enum Symbol {
    Value(u32),
    Struct(u32, Arc<Shape>),
    Function(u32, Arity),
    Node(u32),
    Argument(u32),
    /// A definition that did not parse.
    Broken,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Arity {
    pub parameters: usize,
    pub is_variadic: bool,
}

pub(crate) struct Global {
    pub name: Arc<str>,
    pub body: Body,
    pub code: Code,
    /// Racing threads each compute the value and one wins, so none ever waits for another.
    pub value: OnceLock<Known>,
}

pub(crate) struct Known {
    pub ty: Type,
    /// Whether a host function was taken for its declared result on the way.
    pub is_assumed: bool,
}

/// A function of the standard library. Its arguments are checked, and its result is trusted.
#[derive(Clone, Copy)]
pub enum Native {
    Unary(fn(&Type, &mut Budget) -> Metered<Type>),
    Binary(fn(&Type, &Type, &mut Budget) -> Metered<Type>),
    Test(fn(&Type, &Type, &mut Budget) -> Metered<&'static Type>),
    /// Takes any number of arguments, two at a time. Without any, it gives the second function's.
    Fold(fn(&Type, &Type, &mut Budget) -> Metered<Type>, fn() -> Type),
    TestFold(fn(&Type, &Type, &mut Budget) -> Metered<&'static Type>, fn() -> Type),
    Many(fn(&[Type], &mut Budget) -> Metered<Type>),
}

impl Symbol {
    pub fn noun(&self) -> &'static str {
        match self {
            Self::Value(_) | Self::Argument(_) | Self::Broken => "a value",
            Self::Struct(..) => "a struct",
            Self::Function(..) => "a function",
            Self::Node(_) => "a node",
        }
    }
}

impl Arity {
    pub fn check(self, name: &str, given: usize) -> Result<(), Error> {
        let needed = self.parameters - usize::from(self.is_variadic);
        if given == needed || (self.is_variadic && given > needed) {
            return Ok(());
        }
        let (at_least, plural) =
            (if self.is_variadic { "at least " } else { "" }, if needed == 1 { "" } else { "s" });
        let message =
            format!("`{name}` takes {at_least}{needed} argument{plural}, but is given {given}");
        Err(Error::new(ErrorKind::ArgumentCount, message))
    }
}

impl Outer {
    pub fn find(&self, name: &str) -> Option<(&Arc<Module>, &Entry)> {
        let mut outer = self;
        loop {
            if let Some(module) = outer.imported.get(name) {
                return Some((module, module.names.get(name)?));
            }
            let parent = outer.parent.as_ref()?;
            if let Some(entry) = parent.names.get(name) {
                return Some((parent, entry));
            }
            outer = &parent.outer;
        }
    }

    /// Every module that is in sight, each once.
    pub fn modules(&self) -> Vec<&Arc<Module>> {
        let (mut found, mut seen) = (Vec::new(), HashSet::default());
        let mut pending: Vec<_> = self.parent.iter().chain(&self.imports).collect();
        while let Some(module) = pending.pop() {
            if seen.insert(module.origin.id) {
                found.push(module);
                pending.extend(module.outer.parent.iter().chain(&module.outer.imports));
            }
        }
        found
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        let names = self.modules().into_iter().flat_map(|module| module.names.keys());
        names.map(|name| &**name).filter(|name| self.find(name).is_some())
    }
}

impl Module {
    #[inline]
    pub(crate) fn used(&self, module: u32) -> &Self {
        if module == 0 { self } else { &self.uses[module as usize - 1] }
    }

    pub(crate) fn find<'a>(self: &'a Arc<Self>, name: &str) -> Option<(&'a Arc<Self>, &'a Entry)> {
        self.names.get(name).map(|entry| (self, entry)).or_else(|| self.outer.find(name))
    }

    /// Finds a name that the host asks for, and that `pick` takes for `wanted`.
    fn require<'a, T>(
        self: &'a Arc<Self>,
        name: &str,
        wanted: &str,
        pick: impl Fn(&Symbol) -> Option<T>,
    ) -> Result<(&'a Arc<Self>, T), Error> {
        let Some((module, entry)) = self.find(name) else {
            let fits = |name: &&str| self.find(name).is_some_and(|it| pick(&it.1.symbol).is_some());
            let help = did_you_mean(name, self.visible_names().into_iter().filter(fits));
            let message = format!("there is no {wanted} named `{name}`");
            return Err(Error::new(ErrorKind::UnknownName, message).with_optional_help(help));
        };
        pick(&entry.symbol).map(|picked| (module, picked)).ok_or_else(|| {
            let message = format!("`{name}` is {}, not a {wanted}", entry.symbol.noun());
            Error::new(ErrorKind::WrongKind, message)
        })
    }

    /// Every name in sight, sorted.
    pub fn visible_names(&self) -> Vec<&str> {
        let mut names: Vec<_> =
            self.names.keys().map(|it| &**it).chain(self.outer.names()).collect();
        sort::by(&mut names, Ord::cmp);
        names.dedup();
        names
    }

    /// The documentation of a definition, and its text if it has any.
    pub fn describe<'a>(self: &'a Arc<Self>, name: &str) -> Option<(&'a str, Option<Location>)> {
        self.find(name).map(|(module, entry)| (&*entry.docs, module.origin.locate(entry.span)))
    }

    pub fn value(self: &Arc<Self>, name: &str, limits: Limits) -> Result<Type, Error> {
        let (module, index) = self.require(name, "type", |symbol| match symbol {
            Symbol::Value(index) | Symbol::Struct(index, _) => Some(*index),
            _ => None,
        })?;
        Machine::plain(limits).run(|machine| machine.global(module, index).cloned())
    }

    /// The struct of this name, if the name is one.
    pub fn struct_definition(
        self: &Arc<Self>,
        name: &str,
        limits: Limits,
    ) -> Result<Option<Definition>, Error> {
        if !matches!(self.find(name), Some((_, Entry { symbol: Symbol::Struct(..), .. }))) {
            return Ok(None);
        }
        let whole = self.value(name, limits)?;
        Ok(whole.structs().boxes.first().map(|whole| whole.definition().clone()))
    }

    pub fn function(
        self: &Arc<Self>,
        name: &str,
        limits: Limits,
    ) -> Result<crate::host::function::Function, Error> {
        let (module, index) = self.require(name, "function", |symbol| match symbol {
            Symbol::Function(index, _) => Some(*index as usize),
            _ => None,
        })?;
        Ok(crate::host::function::Function::new(Arc::clone(module), index, limits))
    }

    pub fn node(self: &Arc<Self>, name: &str, limits: Limits) -> Result<NodeDefinition, Error> {
        let (module, index) = self.require(name, "node", |symbol| match symbol {
            Symbol::Node(index) => Some(*index as usize),
            _ => None,
        })?;
        Ok(NodeDefinition::new(Arc::clone(module), index, limits))
    }

    /// The nodes that are not shadowed, sorted by name.
    pub fn visible_nodes(self: &Arc<Self>, limits: Limits) -> Vec<NodeDefinition> {
        let node = |name| match self.find(name)? {
            (module, Entry { symbol: Symbol::Node(index), .. }) => {
                Some(NodeDefinition::new(Arc::clone(module), *index as usize, limits))
            }
            _ => None,
        };
        self.visible_names().into_iter().filter_map(node).collect()
    }

    /// Compiles an expression whose names are looked up here.
    pub fn compile(
        self: &Arc<Self>,
        source: &crate::base::source::Source,
        parameters: &[&str],
        limits: Limits,
    ) -> Result<crate::host::expression::Expression, Error> {
        crate::host::expression::Expression::compile(self, source, parameters, limits)
    }
}

/// A long line of ancestors is let go one by one, since dropping them in turn would recurse.
impl Drop for Module {
    fn drop(&mut self) {
        fn release(module: &mut Module, held: &mut Vec<Arc<Module>>) {
            let outer = std::mem::take(&mut module.outer);
            held.extend(outer.parent.into_iter().chain(outer.imports).chain(module.uses.drain(..)));
        }
        let mut held = Vec::new();
        release(self, &mut held);
        while let Some(module) = held.pop() {
            if let Some(mut last) = Arc::into_inner(module) {
                release(&mut last, &mut held);
            }
        }
    }
}
