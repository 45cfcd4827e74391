//! Turns parsed definitions into a [`Module`].

use std::{borrow::Cow, sync::Arc};

use ahash::HashMap;

use crate::{
    base::{
        limits::Limits,
        sort,
        source::{Origin, Source},
        span::Span,
        suggest::did_you_mean,
    },
    check::Checked,
    compile::{Compiled, Options, Standard},
    error::{Error, ErrorKind},
    eval::Machine,
    program::{
        Module, Outer,
        instruction::{Callee, Target},
        native::HostFunction,
        node_code::Binding,
    },
    syntax::{
        self, Arena,
        tree::{Expr, Item, ItemKind},
    },
};

#[derive(Clone, Default)]
pub struct Loader {
    pub parent: Option<Arc<Module>>,
    pub imports: Vec<Import>,
    pub intrinsics: Vec<(String, Arc<dyn HostFunction>)>,
    pub bindings: Vec<(&'static str, Binding)>,
    pub origin: Origin,
    pub limits: Limits,
    pub is_for_checking: bool,
    pub is_for_hover: bool,
    pub is_first_release: bool,
    /// Makes this the standard library.
    pub standard: Option<Standard>,
}

#[derive(Clone)]
pub struct Import {
    pub module: Arc<Module>,
    /// How a message calls the import.
    pub label: String,
    pub span: Span,
}

impl Loader {
    pub fn child_of(parent: &Arc<Module>, limits: Limits) -> Self {
        Self { parent: Some(Arc::clone(parent)), limits, ..Self::default() }
    }

    /// Loads texts as one module, so that each sees the definitions of all.
    pub fn load_sources(mut self, sources: &[Source]) -> Compiled {
        let arena = Arena::new();
        let (mut items, mut errors, mut warnings) = (Cow::from(&[]), Vec::new(), Vec::new());
        for source in sources {
            match syntax::parse_source(source, &mut self.origin, &self.limits, &arena, |parser| {
                warnings.extend(parser.take_warnings());
                parser.module()
            }) {
                Ok((parsed, faults)) => {
                    match items {
                        Cow::Borrowed([]) => items = Cow::Borrowed(parsed),
                        _ => items.to_mut().extend_from_slice(parsed),
                    }
                    errors.extend(faults);
                }
                Err(error) => errors.push(error),
            }
        }
        for item in &*items {
            if let ItemKind::Use(_) | ItemKind::Include(_) = item.kind {
                let error = Error::new(
                    ErrorKind::Syntax,
                    format!("`{}` only works in `navi!`", item.name.0),
                );
                let help = "load the other definitions together with this text, or before it";
                errors.push(error.with_help(help).at(&self.origin, item.name.1));
            }
        }
        let mut loaded = self.load(&items);
        loaded
            .findings
            .warnings
            .extend(warnings.into_iter().map(|it| it.into_error(&loaded.module.origin)));
        loaded.findings.errors.splice(0..0, errors);
        loaded
    }

    /// Checks the module that `load` makes, and returns that too.
    pub fn check(self, load: &dyn Fn(Self) -> Compiled) -> (Compiled, Checked) {
        let loader = Self { is_for_checking: true, ..self };
        let (compiled, as_released) =
            (load(loader.clone()), || load(Self { is_first_release: true, ..loader.clone() }));
        let checked = crate::check::check(&compiled, loader.limits, Some(&as_released));
        (compiled, checked)
    }

    pub fn load(self, items: &[Item<'_>]) -> Compiled {
        self.load_with(items, None)
    }

    /// Loads a module whose one function has these parameters and this result.
    pub fn load_expression(self, parameters: &[&str], result: &Expr<'_>) -> Compiled {
        self.load_with(&[], Some((parameters, result)))
    }

    fn load_with(self, items: &[Item<'_>], expression: Option<(&[&str], &Expr<'_>)>) -> Compiled {
        let mut errors = self.unused_intrinsics(items);
        let mut module = Module::default();
        module.outer = self.outer(items, &mut errors);
        module.origin = self.origin;
        module.origin.is_standard = self.standard.is_some();
        module.is_for_checking = self.is_for_checking;
        module.is_for_hover = self.is_for_hover;
        let options = Options {
            hosts: &self.intrinsics,
            bindings: &self.bindings,
            standard: self.standard,
            limits: self.limits,
            is_first_release: self.is_first_release,
            reserved_id: &|_| None,
        };
        let mut compiled = crate::compile::compile(module, items, expression, &options);
        if self.standard.is_some() {
            errors.extend(warm_up(&compiled.module, self.limits).err());
        }
        compiled.findings.errors.splice(0..0, errors);
        compiled
    }

    fn unused_intrinsics(&self, items: &[Item<'_>]) -> Vec<Error> {
        let declared = || {
            items
                .iter()
                .filter(|item| matches!(item.kind, ItemKind::Intrinsic(..)))
                .map(|it| it.name.0)
        };
        let unused = self.intrinsics.iter().filter(|(name, _)| !declared().any(|it| it == name));
        let error = |(name, _): &(String, _)| {
            let message =
                format!("a function is given for `{name}`, but no `intrinsic def` declares it");
            Error::new(ErrorKind::Intrinsic, message)
                .with_optional_help(did_you_mean(name, declared()))
        };
        unused.map(error).collect()
    }

    /// An import brings its own imports along. A name that the module defines itself cannot clash.
    pub(super) fn outer(&self, items: &[Item<'_>], errors: &mut Vec<Error>) -> Outer {
        let mut sources: HashMap<&str, (&Arc<Module>, &str)> = HashMap::default();
        for import in &self.imports {
            let module = &import.module;
            let passed_on = module
                .outer
                .imported
                .iter()
                .map(|it| (&**it.0, it.1))
                .filter(|it| !module.defines(it.0));
            let mut offered: Vec<_> = module
                .own_names()
                .into_iter()
                .map(|name| (name, module))
                .chain(passed_on)
                .collect();
            sort::by(&mut offered, |a, b| a.0.cmp(b.0));
            let mut clashes: Vec<&str> = Vec::new();
            for (name, home) in offered {
                let (known_home, label) = *sources.entry(name).or_insert((home, &import.label));
                let is_redefined =
                    || items.iter().flat_map(Item::with_variants).any(|it| it.name.0 == name);
                let is_variant =
                    |of: &&str| name.strip_prefix(of).is_some_and(|it| it.starts_with("::"));
                if Arc::ptr_eq(known_home, home) || is_redefined() || clashes.iter().any(is_variant)
                {
                    continue;
                }
                clashes.push(name);
                let message = format!("`{name}` comes from both {label} and {}", import.label);
                let help = format!("rename one of them, or define `{name}` here to hide both");
                errors.push(
                    Error::new(ErrorKind::Duplicate, message)
                        .with_help(help)
                        .at(&self.origin, import.span),
                );
            }
        }
        Outer {
            imported: sources
                .into_iter()
                .map(|(name, it)| (name.into(), Arc::clone(it.0)))
                .collect(),
            imports: self.imports.iter().map(|import| Arc::clone(&import.module)).collect(),
            parent: self.parent.clone(),
        }
    }
}

/// Evaluates every value and every declared type, so that later modules can take them as constants.
fn warm_up(module: &Module, limits: Limits) -> Result<(), Error> {
    let mut machine = Machine::new(module, limits);
    module.code.globals.iter().try_for_each(|global| machine.global(global).map(drop))?;
    let mut functions =
        (0..module.code.functions.len() as u32).map(|index| Target { module: 0, index });
    functions.try_for_each(|target| machine.signature(Callee::Global(target)).map(drop))
}
