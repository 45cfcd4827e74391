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
            table::{Definition, Reader},
        },
    },
};
pub use once_cell::sync::OnceCell;

use crate::{Scope, ScopeBuilder, module_of, scope_of};

const CHECKED: &str = "the macro checked this at compile time";

/// The definitions of one `navi!` module. Each is compiled on its first use.
pub struct Definitions {
    all: &'static [&'static Definition],
    /// Adds the imports, the intrinsics and the functions of nodes.
    link: fn(ScopeBuilder) -> ScopeBuilder,
    scope: OnceCell<Scope>,
}

impl Definitions {
    pub const fn new(
        all: &'static [&'static Definition],
        link: fn(ScopeBuilder) -> ScopeBuilder,
    ) -> Self {
        Self { all, link, scope: OnceCell::new() }
    }

    pub fn scope(&self) -> &Scope {
        self.scope.get_or_init(|| {
            scope_of((self.link)(Scope::standard().builder()).loader.defer(self.all))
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
    pub fn assert(&self, assertion: &'static Definition) {
        let arena = Arena::new();
        let item = Reader::new(&arena).item(assertion);
        let module = self.scope().builder().loader.load(&[item]).module;
        if let Err(error) = check::run_assertion(&module, 0, Limits::default()) {
            panic!("`{item}` failed: {error}");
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
    expression: &'static Definition,
    arguments: &[Type],
) -> Result<Type, Error> {
    let compile = || {
        let (loader, arena) =
            (Loader::child_of(module_of(&scope()), Limits::default()), Arena::new());
        loader.compile(
            parameters,
            &Reader::new(&arena).table(expression.value, expression.locals).expect(CHECKED),
        )
    };
    cell.get_or_init(|| compile().expect(CHECKED)).eval(arguments)
}

/// The value of a `ty!` that needs only the standard library, and so gave one at compile time too.
pub fn constant(cell: &OnceCell<Type>, expression: &'static Definition) -> Type {
    cell.get_or_init(|| {
        evaluate(&OnceCell::new(), Scope::standard, &[], expression, &[]).expect(CHECKED)
    })
    .clone()
}
