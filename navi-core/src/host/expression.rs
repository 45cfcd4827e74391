//! An expression that is compiled once and evaluated many times.

use std::{fmt, sync::Arc};

use super::load::Loader;
use crate::{
    base::{limits::Limits, source::Source},
    check::trace::Trace,
    error::Error,
    eval::Machine,
    program::Module,
    syntax::{self, Arena, mentions, parse::Parser, tree::Expr},
    types::Type,
    unknown::{Namer, Value},
};

/// A compiled expression with named parameters. It is cheap to clone.
///
/// ```
/// use navi::{Scope, Type};
///
/// let area = Scope::standard().compile("max(width * height, 1)", &["width", "height"])?;
/// assert_eq!(area.eval(&[Type::from(4), Type::from(3)])?, Type::from(12));
/// assert!(area.references().eq(["max", "width", "height"]));
/// # Ok::<(), navi::Error>(())
/// ```
#[derive(Clone)]
pub struct Expression {
    /// Its one function is the expression.
    module: Arc<Module>,
    references: Arc<[Box<str>]>,
    limits: Limits,
}

impl Expression {
    pub(crate) fn compile(
        scope: &Arc<Module>,
        source: &Source,
        parameters: &[&str],
        limits: Limits,
    ) -> Result<Self, Error> {
        let (mut loader, arena) = (Loader::child_of(scope, limits), Arena::new());
        let (tree, errors) =
            syntax::parse_source(source, &mut loader.origin, &limits, &arena, Parser::program)?;
        errors.into_iter().next().map_or_else(|| loader.compile(parameters, &tree), Err)
    }

    /// Evaluates the expression with one argument for each parameter, in their order.
    ///
    /// # Errors
    ///
    /// If the number of arguments is wrong, or evaluation fails.
    pub fn eval(&self, arguments: &[Type]) -> Result<Type, Error> {
        let arguments = &mut self.counted(arguments)?.iter().cloned().map(Value::from);
        Ok(Machine::new(&self.module, self.limits).expression(arguments)?.set)
    }

    /// Evaluates the expression and records each step.
    pub fn trace(&self, arguments: &[Type]) -> Trace {
        Trace::of(&self.module, self.limits, self.counted(arguments))
    }

    fn counted<'t>(&self, arguments: &'t [Type]) -> Result<&'t [Type], Error> {
        self.module.code.functions[0].arity().check("the expression", arguments.len())?;
        Ok(arguments)
    }

    /// The names of the parameters, in the order that [`eval`](Self::eval) takes them.
    pub fn parameters(&self) -> impl ExactSizeIterator<Item = &str> {
        self.module.code.functions[0].parameters.iter().map(|parameter| &*parameter.name)
    }

    /// The names that the expression refers to and does not define, in order of first mention.
    /// Parameters count if they are used; the functions behind operators do not.
    pub fn references(&self) -> impl ExactSizeIterator<Item = &str> {
        self.references.iter().map(|name| &**name)
    }
}

/// Evaluates an expression on values that may be unknown, and counts the steps.
pub fn on_values(
    expression: &Expression,
    arguments: &mut dyn Iterator<Item = Value>,
    namer: Namer,
    is_data: bool,
) -> (Result<Value, Error>, u64) {
    let mut machine = Machine::new(&expression.module, expression.limits);
    (machine.context.namer, machine.is_data) = (namer, is_data);
    (machine.expression(arguments), machine.steps_used())
}

impl Loader {
    #[doc(hidden)]
    pub fn compile(self, parameters: &[&str], tree: &Expr<'_>) -> Result<Expression, Error> {
        let limits = self.limits;
        let module = self.load_expression(parameters, tree).into_module()?;
        Ok(Expression {
            module,
            references: mentions::of_expr(tree).into_iter().map(Box::from).collect(),
            limits,
        })
    }
}

impl fmt::Debug for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parameters: Vec<_> = self.parameters().collect();
        f.debug_struct("Expression").field("parameters", &parameters).finish_non_exhaustive()
    }
}
