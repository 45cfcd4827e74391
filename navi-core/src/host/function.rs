//! A function that the host holds, calls and partly applies.

use std::{fmt, sync::Arc};

use crate::{
    base::limits::Limits,
    error::{Error, misfit},
    eval::{CheckMode, Machine},
    program::{
        Module, code,
        instruction::{Callee, Target},
    },
    types::Type,
    unknown::Value,
};

/// A Navi function, perhaps with its first arguments given already.
///
/// It displays as its signature, with the result narrowed by what is bound.
///
/// ```
/// use navi::{Scope, Type};
///
/// let scope = Scope::standard().load("def scale(by: float, x: 0..1): float = by * x;")?;
/// let scale = scope.function("scale")?;
/// assert_eq!(scale.to_string(), "(float, 0..1) -> float");
///
/// let percent = scale.bind(&[Type::from(100)])?;
/// assert_eq!(percent.to_string(), "(0..1) -> 0..100");
/// assert_eq!(percent.call(&[Type::from(0.5)])?, Type::from(50));
/// # Ok::<(), navi::Error>(())
/// ```
#[derive(Clone)]
pub struct Function {
    module: Arc<Module>,
    index: usize,
    bound: Vec<Type>,
    limits: Limits,
}

impl Function {
    pub(crate) fn new(module: Arc<Module>, index: usize, limits: Limits) -> Self {
        Self { module, index, bound: Vec::new(), limits }
    }

    fn code(&self) -> &code::Function {
        &self.module.code.functions[self.index]
    }

    fn callee(&self) -> Callee {
        Callee::Global(Target { module: 0, index: self.index as u32 })
    }

    /// The name in its definition.
    pub fn name(&self) -> &str {
        &self.code().name
    }

    /// Calls the function with the arguments that are not bound.
    ///
    /// # Errors
    ///
    /// If the arguments do not fit the parameters, or evaluation fails.
    pub fn call(&self, arguments: &[Type]) -> Result<Type, Error> {
        self.call_on(&mut Machine::new(&self.module, self.limits), arguments)
    }

    fn call_on(&self, machine: &mut Machine<'_>, arguments: &[Type]) -> Result<Type, Error> {
        self.code().arity().check(self.name(), self.bound.len() + arguments.len())?;
        let arguments = &mut self.bound.iter().chain(arguments).cloned().map(Value::from);
        Ok(machine.apply(self.callee(), arguments)?.set)
    }

    /// Checks the leading arguments, and returns the function of the rest.
    ///
    /// # Errors
    ///
    /// If there are too many arguments, or one does not fit its parameter.
    pub fn bind(&self, arguments: &[Type]) -> Result<Self, Error> {
        let bound = [&self.bound, arguments].concat();
        if bound.len() > self.code().parameters.len() {
            self.code().arity().check(self.name(), bound.len())?;
        }
        let (parameters, _) = self.declared()?;
        for (position, argument) in bound.iter().enumerate().skip(self.bound.len()) {
            let parameter = &parameters[position.min(parameters.len() - 1)];
            if !argument.is_subset_of(parameter) {
                return Err(misfit::wrong_argument(
                    self.name(),
                    &self.code().parameter(position).name,
                    argument,
                    parameter,
                ));
            }
        }
        Ok(Self { bound, module: Arc::clone(&self.module), ..*self })
    }

    fn declared(&self) -> Result<(Vec<Type>, Type), Error> {
        let (parameters, result) =
            Machine::new(&self.module, self.limits).signature(self.callee())?;
        Ok((parameters.into_iter().map(|it| it.set).collect(), result.set))
    }

    /// The name and type of each parameter that is not bound.
    ///
    /// # Errors
    ///
    /// If a declared type fails to evaluate.
    pub fn parameters(&self) -> Result<Vec<(&str, Type)>, Error> {
        let fixed = self.code().parameters.len() - usize::from(self.is_variadic());
        let names = self.code().parameters.iter().map(|parameter| &*parameter.name);
        Ok(names.zip(self.declared()?.0).skip(self.bound.len().min(fixed)).collect())
    }

    /// Whether the last parameter takes any number of arguments.
    pub fn is_variadic(&self) -> bool {
        self.code().is_variadic
    }

    /// A type that holds every result: the declared one, narrowed by what is bound.
    ///
    /// # Errors
    ///
    /// If a declared type fails to evaluate.
    pub fn result(&self) -> Result<Type, Error> {
        let declared = self.declared()?.1;
        if self.is_variadic() || (self.bound.is_empty() && self.code().returns.is_some()) {
            return Ok(declared);
        }
        let rest: Vec<_> = self.parameters()?.into_iter().map(|parameter| parameter.1).collect();
        let (mode, mut nobody) = (CheckMode { is_general: true, ..CheckMode::default() }, ());
        let mut machine = Machine::observed(&self.module, self.limits, &mut nobody, mode);
        // A function may fail on all its arguments at once and still serve for each.
        Ok(self.call_on(&mut machine, &rest).unwrap_or(declared))
    }
}

impl fmt::Display for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Ok(parameters), Ok(result)) = (self.parameters(), self.result()) else {
            return f.write_str("(?) -> ?");
        };
        let mut parameters: Vec<_> = parameters.iter().map(|it| it.1.short().to_string()).collect();
        if let Some(last) = parameters.last_mut().filter(|_| self.is_variadic()) {
            last.insert_str(0, "...");
        }
        write!(f, "({}) -> {}", parameters.join(", "), result.short())
    }
}

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {self}", self.name())
    }
}
