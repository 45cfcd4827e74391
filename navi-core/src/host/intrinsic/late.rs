//! An intrinsic whose function arrives after its module may have been loaded.

use std::sync::Arc;

use once_cell::sync::OnceCell;

use super::{Intrinsic, IntrinsicFn};
use crate::{
    base::budget::Budget,
    error::{Error, ErrorKind},
    program::{
        Arity,
        native::{Fidelity, HostFunction},
    },
    types::Type,
};

pub struct Late {
    arity: Arity,
    function: OnceCell<Arc<dyn HostFunction>>,
}

impl Late {
    pub const fn new(parameters: usize, is_variadic: bool) -> Self {
        Self { arity: Arity { parameters, is_variadic }, function: OnceCell::new() }
    }

    /// The first function stays.
    pub fn bind<Signature>(&self, function: impl IntrinsicFn<Signature>) {
        self.function.get_or_init(|| Intrinsic::shared(function));
    }
}

impl HostFunction for &Late {
    fn arity(&self) -> Arity {
        self.arity
    }

    fn call(
        &self,
        name: &str,
        arguments: &[Type],
        declared: &Type,
        budget: &mut Budget,
    ) -> Result<(Type, Fidelity), Error> {
        let function = self.function.get().ok_or_else(|| {
            let message = format!(
                "`{name}` is bound through `Self`, so it only works once its `navi!` call has run"
            );
            Error::new(ErrorKind::Intrinsic, message)
        })?;
        function.call(name, arguments, declared, budget)
    }
}
