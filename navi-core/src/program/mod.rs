//! Compiled modules, functions and nodes, as data.
//!
//! A module never changes, but for values that are computed on first use.

pub mod code;
pub mod group_code;
pub mod instruction;
pub mod native;
pub mod node_code;
pub mod notes;

use std::sync::Arc;

use ahash::{HashMap, HashSet};
use code::{Code, Global};
use instruction::Target;

use crate::base::limits::Limits;
use crate::base::sort;
use crate::base::source::{Location, Origin};
use crate::base::span::Span;
use crate::error::{Error, ErrorKind};
use crate::types::structs::Shape;

#[derive(Default)]
pub struct Module {
    pub(crate) origin: Origin,
    /// Those that it was loaded under.
    pub(crate) limits: Limits,
    pub(crate) names: HashMap<Arc<str>, Entry>,
    /// Stands in for `names` in a module from `navi!`.
    pub(crate) deferred: Option<Box<dyn Deferred>>,
    pub(crate) outer: Outer,
    /// The other modules that the code refers to.
    pub(crate) uses: Vec<Arc<Module>>,
    pub(crate) code: Code,
    /// Every struct here, local ones too.
    pub(crate) shapes: Vec<Arc<Shape>>,
    /// It is compiled only to be checked, so an intrinsic without a function counts as its declared
    /// result, and the code can try the definitions of each block.
    pub(crate) is_for_checking: bool,
    /// The code shows the values of names, for a text editor.
    pub(crate) is_for_hover: bool,
}

/// Definitions that are compiled when they are first needed, a few at a time. Each such part is a
/// module of its own, whose parent is the whole.
pub(crate) trait Deferred: Send + Sync {
    fn names(&self) -> Vec<&str>;

    fn defines(&self, name: &str) -> bool;

    /// The part that defines a name.
    fn part(&self, whole: &Arc<Module>, name: &str) -> Option<&Arc<Module>>;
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
    /// A definition that did not parse.
    Broken,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Arity {
    pub parameters: usize,
    pub is_variadic: bool,
}

impl Symbol {
    pub fn noun(&self) -> &'static str {
        match self {
            Self::Value(_) | Self::Broken => "a value",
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

    /// The number of arguments in front of the rest, if a spread may stand at `position`.
    pub fn check_spread(self, name: &str, position: usize) -> Result<usize, Error> {
        let fixed = self.parameters - usize::from(self.is_variadic);
        let message = match self.is_variadic {
            true if position >= fixed => return Ok(fixed),
            true => format!("a spread can only stand for the last parameter of `{name}`"),
            false => format!("`{name}` has no parameter with `...`, so it cannot take a spread"),
        };
        Err(Error::new(ErrorKind::Spread, message)
            .with_help("pass the items one by one: `items[0]`"))
    }

    /// Compares a declaration with the Rust function behind it.
    pub fn check_host(self, name: &str, host: Self) -> Result<(), Error> {
        if self == host {
            return Ok(());
        }
        let [declared, own] = [self, host].map(|it| {
            format!(
                "{}{}",
                it.parameters,
                if it.is_variadic { " (the last for a list)" } else { "" }
            )
        });
        let message =
            format!("the parameters of `{name}` number {declared}, but its Rust function's {own}");
        Err(Error::new(ErrorKind::Intrinsic, message))
    }
}

impl Outer {
    pub fn find(&self, name: &str) -> Option<(&Arc<Module>, &Entry)> {
        let mut outer = self;
        loop {
            if let Some(module) = outer.imported.get(name) {
                return module.own(name);
            }
            let parent = outer.parent.as_ref()?;
            if let Some(found) = parent.own(name) {
                return Some(found);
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
        let names = self.modules().into_iter().flat_map(|module| module.own_names());
        names.filter(|name| self.has(name))
    }

    /// Whether [`find`](Self::find) would succeed. This compiles nothing.
    fn has(&self, name: &str) -> bool {
        let mut outers =
            std::iter::successors(Some(self), |outer| Some(&outer.parent.as_ref()?.outer));
        outers.any(|it| {
            it.imported.contains_key(name) || it.parent.as_ref().is_some_and(|it| it.defines(name))
        })
    }

    /// The modules that hold the code of those in sight.
    pub fn compiled_modules(&self) -> impl Iterator<Item = &Arc<Module>> {
        self.modules().into_iter().flat_map(Module::parts)
    }
}

impl Module {
    pub(crate) fn used(&self, module: u32) -> &Self {
        if module == 0 { self } else { &self.uses[module as usize - 1] }
    }

    pub(crate) fn global(&self, target: Target) -> (&Self, &Global) {
        let module = self.used(target.module);
        (module, &module.code.globals[target.index as usize])
    }

    pub(crate) fn find<'a>(self: &'a Arc<Self>, name: &str) -> Option<(&'a Arc<Self>, &'a Entry)> {
        self.own(name).or_else(|| self.outer.find(name))
    }

    /// One of its own definitions, with the module that has its code.
    fn own<'a>(self: &'a Arc<Self>, name: &str) -> Option<(&'a Arc<Self>, &'a Entry)> {
        let home = self.deferred.as_ref().map_or(Some(self), |it| it.part(self, name))?;
        Some((home, home.names.get(name)?))
    }

    pub(crate) fn defines(&self, name: &str) -> bool {
        self.deferred.as_ref().map_or_else(|| self.names.contains_key(name), |it| it.defines(name))
    }

    pub(crate) fn own_names(&self) -> Vec<&str> {
        self.deferred
            .as_ref()
            .map_or_else(|| self.names.keys().map(|it| &**it).collect(), |it| it.names())
    }

    /// The modules that hold its code. This compiles all that was deferred.
    pub(crate) fn parts(self: &Arc<Self>) -> Vec<&Arc<Self>> {
        let Some(deferred) = &self.deferred else { return vec![self] };
        let mut seen = HashSet::default();
        let parts = deferred.names().into_iter().filter_map(|name| deferred.part(self, name));
        parts.filter(|part| seen.insert(part.origin.id)).collect()
    }

    /// Every name in sight, sorted.
    pub fn visible_names(&self) -> Vec<&str> {
        let mut names = self.own_names();
        names.extend(self.outer.names());
        sort::by(&mut names, Ord::cmp);
        names.dedup();
        names
    }

    /// The documentation of a definition, and its text if it has any.
    pub fn describe<'a>(self: &'a Arc<Self>, name: &str) -> Option<(&'a str, Option<Location>)> {
        self.find(name).map(|(module, entry)| (&*entry.docs, module.origin.locate(entry.span)))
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
