//! An expression that is compiled once and evaluated many times.

use std::{fmt, sync::Arc};

use crate::{
    base::{limits::Limits, source::Source},
    check::trace::Trace,
    error::Error,
    eval::{Machine, watch::Mode},
    host::load::Loader,
    program::{
        Module,
        code::{Code, Implementation, Op},
    },
    syntax::{self, Arena, mentions, parse::Parser, tree::Expr},
    types::Type,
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
        // Many outputs just pass an input on, which needs no machine.
        let function = &self.module.functions[0];
        if let Implementation::Navi(Code { op: Op::Argument(index), .. }) = function.implementation
            && arguments.len() == function.parameters.len()
        {
            return Ok(arguments[index as usize].clone());
        }
        self.eval_on(&mut Machine::plain(self.limits), arguments)
    }

    /// Evaluates the expression and records each step.
    pub fn trace(&self, arguments: &[Type]) -> Trace {
        let mut machine = Machine::watched(self.limits, Mode { traces: true, ..Mode::default() });
        let result = self.eval_on(&mut machine, arguments);
        machine.into_watch().recorder.unwrap_or_default().finish(result)
    }

    #[inline]
    fn eval_on<'a, const WATCHED: bool>(
        &'a self,
        machine: &mut Machine<'a, WATCHED>,
        arguments: &'a [Type],
    ) -> Result<Type, Error> {
        let function = &self.module.functions[0];
        if arguments.len() != function.parameters.len() {
            function.arity().check("the expression", arguments.len())?;
        }
        let Implementation::Navi(code) = &function.implementation else {
            unreachable!("an expression is Navi")
        };
        machine.arguments = arguments;
        let result = machine
            .run(|it| it.enter(&self.module, &function.body, |it, frame| it.eval(code, frame)));
        result.map(std::borrow::Cow::into_owned)
    }

    /// The names of the parameters, in the order that [`eval`](Self::eval) takes them.
    pub fn parameters(&self) -> impl ExactSizeIterator<Item = &str> {
        self.module.functions[0].parameters.iter().map(|parameter| &*parameter.0)
    }

    /// The names that the expression refers to and does not define, in order of first mention.
    /// Parameters count if they are used; the functions behind operators do not.
    pub fn references(&self) -> impl ExactSizeIterator<Item = &str> {
        self.references.iter().map(|name| &**name)
    }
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
