//! The user's handle on a set of definitions.

use std::{fmt, sync::Arc};

use navi_core::{
    Error, Expression, Function, IntrinsicFn, Limits, NodeDefinition, Report, Source, Type,
    internal::{
        base::span::Span,
        host::{
            intrinsic::Intrinsic,
            load::{Import, Loader},
        },
        program::Module,
    },
};

use crate::natives::STANDARD;

/// A set of definitions in which expressions are evaluated.
///
/// A scope never changes: loading makes a child that sees its parent and may shadow it. Scopes are
/// cheap to clone, and threads share one without locking.
///
/// ```
/// use navi::Scope;
///
/// let scope = Scope::standard().load("def double(n: int): int = n * 2;")?;
/// assert_eq!(scope.eval("double(1 | 5)")?.to_string(), "2 | 10");
/// # Ok::<(), navi::Error>(())
/// ```
#[derive(Clone)]
pub struct Scope {
    module: Arc<Module>,
    limits: Limits,
}

/// Wraps a module, with the default limits.
pub fn scope_of(module: Arc<Module>) -> Scope {
    Scope { module, limits: Limits::default() }
}

/// The module behind a scope.
pub fn module_of(scope: &Scope) -> &Arc<Module> {
    &scope.module
}

/// The limits that a scope hands on.
pub fn limits_of(scope: &Scope) -> Limits {
    scope.limits
}

impl Scope {
    /// The standard library.
    pub fn standard() -> Self {
        scope_of(Arc::clone(&STANDARD))
    }

    /// The same definitions with other limits, which all that comes from the result keeps.
    #[must_use]
    pub fn with_limits(&self, limits: Limits) -> Self {
        Self { limits, ..self.clone() }
    }

    /// A child scope with the definitions in `source`.
    ///
    /// # Errors
    ///
    /// The first syntax error or duplicate. Any other mistake is raised when evaluation reaches it;
    /// [`check`](Self::check) finds them all beforehand.
    pub fn load(&self, source: impl Into<Source>) -> Result<Self, Error> {
        self.builder().source(source).build()
    }

    /// Starts a child scope with several sources, imports or intrinsics.
    pub fn builder(&self) -> ScopeBuilder {
        ScopeBuilder { loader: Loader::child_of(&self.module, self.limits), sources: Vec::new() }
    }

    /// Runs the checks of `navi!` on the definitions in `source`.
    pub fn check(&self, source: impl Into<Source>) -> Report {
        self.builder().source(source).check()
    }

    /// Evaluates an expression, which may have definitions in front of it.
    ///
    /// # Errors
    ///
    /// If the text does not parse, or evaluation fails.
    pub fn eval(&self, source: impl Into<Source>) -> Result<Type, Error> {
        self.compile(source, &[])?.eval(&[])
    }

    /// Compiles an expression with named parameters, to evaluate it many times.
    ///
    /// # Errors
    ///
    /// If the text does not parse, or defines a name twice.
    pub fn compile(
        &self,
        source: impl Into<Source>,
        parameters: &[&str],
    ) -> Result<Expression, Error> {
        self.module.compile(&source.into(), parameters, self.limits)
    }

    /// The function of this name.
    ///
    /// # Errors
    ///
    /// If the name is unknown, or is no function.
    pub fn function(&self, name: &str) -> Result<Function, Error> {
        self.module.function(name, self.limits)
    }

    /// The node definition of this name.
    ///
    /// # Errors
    ///
    /// If the name is unknown, or is no node.
    pub fn node(&self, name: &str) -> Result<NodeDefinition, Error> {
        self.module.node(name, self.limits)
    }

    /// Every node definition in sight, sorted by name.
    pub fn nodes(&self) -> Vec<NodeDefinition> {
        self.module.visible_nodes(self.limits)
    }

    /// The value of a key in the `#[meta(..)]` of a node, a struct, an enum or a variant.
    pub fn meta(&self, name: &str, key: &str) -> Option<Type> {
        self.module.meta(name, key, self.limits)
    }

    /// The smallest type that holds a real value. Needs the `serde` feature.
    ///
    /// ```
    /// #[derive(serde::Serialize)]
    /// struct Size { width: u32 }
    ///
    /// let scope = navi::Scope::standard().load("struct Size { width: uint }")?;
    /// let sizes = scope.type_of(&[Size { width: 3 }, Size { width: 9 }])?;
    /// assert_eq!(sizes.to_string(), "[Size { width: 3 }, Size { width: 9 }]");
    /// # Ok::<(), navi::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a Rust struct or variant has no namesake here or does not fit it.
    #[cfg(feature = "serde")]
    pub fn type_of<T: serde_core::Serialize + ?Sized>(&self, value: &T) -> Result<Type, Error> {
        navi_core::internal::real_value::type_of(value, &self.module, self.limits)
    }
}

impl fmt::Debug for Scope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scope").field("limits", &self.limits).finish_non_exhaustive()
    }
}

/// Builds a child scope. See [`Scope::builder`].
///
/// ```
/// let scope = navi::Scope::standard()
///     .builder()
///     .source("intrinsic def shout(text: string): string;")
///     .intrinsic("shout", |text: &str| text.to_uppercase())
///     .build()?;
/// assert_eq!(scope.eval(r#"shout("a" | "b")"#)?.to_string(), r#""A" | "B""#);
/// # Ok::<(), navi::Error>(())
/// ```
#[must_use]
pub struct ScopeBuilder {
    pub(crate) loader: Loader,
    sources: Vec<Source>,
}

impl ScopeBuilder {
    /// Adds definitions. All sources of one builder see each other's.
    pub fn source(mut self, source: impl Into<Source>) -> Self {
        self.sources.push(source.into());
        self
    }

    /// Brings in a scope's own definitions and its imports, as `use` does in `navi!`.
    pub fn import(mut self, scope: &Scope) -> Self {
        let label = format!("import {}", self.loader.imports.len() + 1);
        self.loader.imports.push(Import {
            module: Arc::clone(&scope.module),
            label,
            span: Span::NONE,
        });
        self
    }

    /// Supplies the Rust function for an `intrinsic def` in one of the sources.
    pub fn intrinsic<Signature>(
        mut self,
        name: &str,
        function: impl IntrinsicFn<Signature>,
    ) -> Self {
        self.loader.intrinsics.push((name.to_owned(), Intrinsic::shared(function)));
        self
    }

    /// Makes the scope.
    ///
    /// # Errors
    ///
    /// As for [`Scope::load`], and if two imports clash or a function has no matching declaration.
    pub fn build(self) -> Result<Scope, Error> {
        let limits = self.loader.limits;
        Ok(Scope { module: self.loader.load_sources(&self.sources).into_module()?, limits })
    }

    /// Runs the checks of `navi!`. An intrinsic without a function counts as its declared result.
    pub fn check(self) -> Report {
        self.loader.check(&|loader| loader.load_sources(&self.sources)).1.report
    }
}

impl fmt::Debug for ScopeBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ScopeBuilder").field("sources", &self.sources.len()).finish_non_exhaustive()
    }
}
