//! What the code from `navi!` and `ty!` calls at run time. The macro has checked the definitions
//! with this same engine, so loading them cannot fail.

use navi_core::{
    Error, ErrorKind, Expression, Function, Limits, NodeDefinition, Type,
    internal::{
        check,
        host::{fields::require_within, intrinsic::Late, load::Loader},
        program::node_code::Binding,
        syntax::{
            Arena,
            lex::{Dialect, lex},
            parse::Parser,
        },
    },
};

use crate::{Scope, ScopeBuilder, module_of, scope_of};
pub use once_cell::sync::OnceCell;

const CHECKED: &str = "the macro checked this at compile time";

/// The text is not the user's, so it gets no source, and errors do not point into it.
fn parser<'a>(text: &'a str, arena: &'a Arena) -> Parser<'a> {
    let mut limits = Limits::default();
    // Printing adds brackets.
    limits.nesting *= 2;
    Parser::new(lex(text, 1, Dialect::Text, arena), arena, &limits)
}

/// The definitions of one `navi!` module, which are loaded on first use.
pub struct Definitions {
    /// The module as the macro printed it. For rustc, that is far less work than a tree.
    text: &'static str,
    /// Adds the imports and the intrinsics.
    link: fn(ScopeBuilder) -> ScopeBuilder,
    scope: OnceCell<Scope>,
}

impl Definitions {
    pub const fn new(text: &'static str, link: fn(ScopeBuilder) -> ScopeBuilder) -> Self {
        Self { text, link, scope: OnceCell::new() }
    }

    pub fn scope(&self) -> &Scope {
        self.scope.get_or_init(|| {
            let loader = (self.link)(Scope::standard().builder()).loader;
            let arena = Arena::new();
            scope_of(loader.load(parser(self.text, &arena).module()).into_module().expect(CHECKED))
        })
    }

    pub fn value(&self, name: &str) -> Result<Type, Error> {
        module_of(self.scope()).value(name, Limits::default())
    }

    /// A struct without fields, which has nothing to evaluate.
    pub fn unit(&self, name: &str) -> Type {
        self.value(name).expect(CHECKED)
    }

    pub fn node(&self, name: &str) -> NodeDefinition {
        self.scope().node(name).expect(CHECKED)
    }

    pub fn call(
        &self,
        cell: &OnceCell<Function>,
        name: &str,
        arguments: &[Type],
    ) -> Result<Type, Error> {
        cell.get_or_init(|| self.scope().function(name).expect(CHECKED)).call(arguments)
    }

    /// The type itself, if it lies within the struct of this name.
    pub fn view(&self, name: &str, ty: &Type) -> Result<Type, Error> {
        require_within(ty, &self.value(name)?, name).map(|()| ty.clone())
    }

    /// The position of the one variant that the type is.
    pub fn variant(&self, name: &str, variants: &[&str], ty: &Type) -> Result<usize, Error> {
        variants.iter().position(|variant| self.unit(variant) == *ty).ok_or_else(|| {
            Error::new(
                ErrorKind::Value,
                format!("expected exactly `{name}`, found `{}`", ty.short()),
            )
        })
    }

    /// Runs an assertion that needs a host function, in a test.
    #[track_caller]
    pub fn assert(&self, position: usize, text: &str) {
        if let Err(error) =
            check::run_assertion(module_of(self.scope()), position, Limits::default())
        {
            panic!("`{text}` failed: {error}");
        }
    }
}

impl ScopeBuilder {
    #[doc(hidden)]
    pub fn bound_node(mut self, name: &'static str, binding: Binding) -> Self {
        self.loader.bindings.push((name, binding));
        self
    }

    #[doc(hidden)]
    pub fn late_intrinsic(mut self, name: &str, function: &'static Late) -> Self {
        self.loader.intrinsics.push((name.to_owned(), std::sync::Arc::new(function)));
        self
    }
}

/// The arguments of a variadic function.
pub fn with_rest<const N: usize>(
    first: [Type; N],
    rest: impl IntoIterator<Item = impl Into<Type>>,
) -> Vec<Type> {
    first.into_iter().chain(rest.into_iter().map(Into::into)).collect()
}

/// A field of a view, which lies within a struct that has it.
pub fn field(view: &Type, name: &str) -> Type {
    view.field(name).unwrap_or_else(|_| Type::any())
}

/// Evaluates the expression of a `ty!`.
pub fn evaluate(
    cell: &OnceCell<Expression>,
    scope: fn() -> Scope,
    parameters: &[&str],
    text: &str,
    arguments: &[Type],
) -> Result<Type, Error> {
    let compile = || {
        let (loader, arena) =
            (Loader::child_of(module_of(&scope()), Limits::default()), Arena::new());
        loader.compile(parameters, &parser(text, &arena).program())
    };
    cell.get_or_init(|| compile().expect(CHECKED)).eval(arguments)
}

/// The value of a `ty!` that needs only the standard library, and so gave one at compile time too.
pub fn constant(cell: &OnceCell<Type>, text: &str) -> Type {
    cell.get_or_init(|| evaluate(&OnceCell::new(), Scope::standard, &[], text, &[]).expect(CHECKED))
        .clone()
}
