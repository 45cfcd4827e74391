//! Calls the Rust function behind an `intrinsic def`: the standard library's, or the host's.

use smallvec::SmallVec;

use super::{Machine, Outcome, frame::Purpose, native};
use crate::{
    error::{Error, ErrorKind, misfit},
    program::{
        code::{Function, Implementation},
        native::{HostFunction, Native},
    },
    types::Type,
    unknown::{Context, Value},
};

pub enum RustFunction<'a> {
    Native(&'static Native),
    Host { name: &'a str, host: &'a dyn HostFunction, declared: Type },
}

impl RustFunction<'_> {
    /// The arguments fit its parameters.
    pub fn call(&self, context: &mut Context, arguments: &[&Value]) -> Outcome<Value> {
        let (name, host, declared) = match self {
            Self::Native(native) => return native::apply(context, native, arguments),
            Self::Host { name, host, declared } => (name, host, declared),
        };
        let sets: SmallVec<[Type; 4]> = arguments.iter().map(|it| it.set.clone()).collect();
        sets.iter().try_for_each(misfit::require_whole)?;
        let (set, fidelity) = host.call(name, &sets, declared, &mut context.budget)?;
        context.budget.admit(&set)?;
        if fidelity.is_exact && arguments.iter().all(|it| it.is_exact()) {
            return Ok(set.into());
        }
        Ok(context.within(set, native::traits_of(arguments, fidelity)))
    }
}

impl<'a> Machine<'a> {
    /// What stands behind the running call of an `intrinsic def`.
    pub(super) fn rust_function(&self, function: &'a Function) -> Outcome<RustFunction<'a>> {
        let is_in_definition =
            || self.callers.iter().any(|it| matches!(it.purpose, Purpose::Global(_)));
        let (name, problem) = (
            &*function.name,
            match &function.implementation {
                Implementation::Native(native) => return Ok(RustFunction::Native(native)),
                Implementation::Host(host) if !self.is_data || is_in_definition() => {
                    let declared = self.declared_result(function).set;
                    return Ok(RustFunction::Host {
                        name: &function.name,
                        host: &**host,
                        declared,
                    });
                }
                Implementation::Host(_) => "a value in a document cannot call",
                Implementation::Navi | Implementation::Unbound => "the host has not supplied",
            },
        );
        Err(Error::new(ErrorKind::Intrinsic, format!("{problem} the intrinsic `{name}`")))
    }
}
