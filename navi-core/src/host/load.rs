//! Turns parsed definitions into a [`Module`].

use std::sync::Arc;

use foldhash::HashMap;

use crate::{
    base::{
        limits::Limits,
        sort,
        source::{Origin, Source},
        span::Span,
        suggest::did_you_mean,
    },
    compile::{self, FieldUse},
    error::{Error, ErrorKind},
    eval::Machine,
    host::intrinsic::Intrinsic,
    program::{Module, Native, Outer},
    syntax::{
        self, Arena,
        parse::Parser,
        tree::{Expr, Item, ItemKind},
    },
    types::Type,
};

#[derive(Default)]
pub struct Loader {
    pub parent: Option<Arc<Module>>,
    pub imports: Vec<Import>,
    pub intrinsics: Vec<(String, Intrinsic)>,
    pub origin: Origin,
    pub limits: Limits,
    /// Lets an intrinsic without a function count as its declared result, for checking.
    pub assumes_hosts: bool,
    /// Makes this the standard library.
    pub standard: Option<Standard>,
}

pub struct Import {
    pub module: Arc<Module>,
    /// How a message calls the import.
    pub label: String,
    pub span: Span,
}

/// What the engine supplies to the standard library's definitions.
pub struct Standard {
    pub native: fn(&str) -> Option<Native>,
    pub value: fn(&str) -> Option<Type>,
}

pub struct Loaded {
    pub module: Arc<Module>,
    /// Mistakes that stop the module from loading.
    pub errors: Vec<Error>,
    /// Mistakes that evaluation raises if it reaches them.
    pub(crate) latent: Vec<Error>,
    pub(crate) field_uses: Vec<FieldUse>,
}

impl Loaded {
    pub fn into_module(self) -> Result<Arc<Module>, Error> {
        self.errors.into_iter().next().map_or(Ok(self.module), Err)
    }
}

impl Loader {
    pub fn child_of(parent: &Arc<Module>, limits: Limits) -> Self {
        Self { parent: Some(Arc::clone(parent)), limits, ..Self::default() }
    }

    /// Loads texts as one module, so that each sees the definitions of all.
    pub fn load_sources(mut self, sources: &[Source]) -> Loaded {
        let arena = Arena::new();
        let (mut items, mut errors) = (Vec::new(), Vec::new());
        for source in sources {
            match syntax::parse_source(
                source,
                &mut self.origin,
                &self.limits,
                &arena,
                Parser::module,
            ) {
                Ok((parsed, faults)) => {
                    items.extend_from_slice(parsed);
                    errors.extend(faults);
                }
                Err(error) => errors.push(error),
            }
        }
        for item in &items {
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
        loaded.errors.splice(0..0, errors);
        loaded
    }

    pub fn load(self, items: &[Item<'_>]) -> Loaded {
        self.load_with(items, None)
    }

    /// Loads a module whose one function has these parameters and this result.
    pub fn load_expression(self, parameters: &[&str], result: &Expr<'_>) -> Loaded {
        self.load_with(&[], Some((parameters, result)))
    }

    fn load_with(self, items: &[Item<'_>], expression: Option<(&[&str], &Expr<'_>)>) -> Loaded {
        let mut errors = self.unused_intrinsics(items);
        let mut module = Module::default();
        module.outer = self.outer(items, &mut errors);
        module.origin = self.origin;
        module.assumes_hosts = self.assumes_hosts;
        module.origin.is_standard = self.standard.is_some();
        let hosts = self.intrinsics.into_iter().collect();
        let findings = compile::resolve(
            &mut module,
            items,
            expression,
            &hosts,
            self.standard.as_ref(),
            self.limits,
        );
        errors.extend(findings.errors);
        if module.origin.is_standard {
            // Later modules then take its values as constants, and call it without evaluating bounds.
            errors
                .extend(Machine::plain(self.limits).run(|machine| machine.warm_up(&module)).err());
        }
        Loaded {
            module: Arc::new(module),
            errors,
            latent: findings.latent,
            field_uses: findings.field_uses,
        }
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
    fn outer(&self, items: &[Item<'_>], errors: &mut Vec<Error>) -> Outer {
        let mut sources: HashMap<&Arc<str>, (&Arc<Module>, &str)> = HashMap::default();
        for import in &self.imports {
            let module = &import.module;
            let passed_on =
                module.outer.imported.iter().filter(|it| !module.names.contains_key(it.0));
            let mut offered: Vec<_> =
                module.names.keys().map(|name| (name, module)).chain(passed_on).collect();
            sort::by(&mut offered, |a, b| a.0.cmp(b.0));
            let mut clashes: Vec<&str> = Vec::new();
            for (name, home) in offered {
                let (known_home, label) = *sources.entry(name).or_insert((home, &import.label));
                let is_redefined =
                    || items.iter().flat_map(Item::with_variants).any(|it| it.name.0 == &**name);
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
                .map(|(name, it)| (Arc::clone(name), Arc::clone(it.0)))
                .collect(),
            imports: self.imports.iter().map(|import| Arc::clone(&import.module)).collect(),
            parent: self.parent.clone(),
        }
    }
}
