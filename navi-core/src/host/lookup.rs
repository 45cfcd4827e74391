//! Finds the definitions that a host asks for by name.

use std::sync::Arc;

use super::{expression::Expression, function::Function, node_definition::NodeDefinition};
use crate::{
    base::{limits::Limits, source::Source, suggest::did_you_mean},
    error::{Error, ErrorKind},
    eval::Machine,
    program::{Entry, Module, Symbol},
    types::{Type, structs::Definition},
};

impl Module {
    /// Finds a name that the host asks for, and that `pick` takes for `wanted`.
    fn require<'a, T>(
        self: &'a Arc<Self>,
        name: &str,
        wanted: &str,
        pick: impl Fn(&Symbol) -> Option<T>,
    ) -> Result<(&'a Arc<Self>, T), Error> {
        let Some((module, entry)) = self.find(name) else {
            let fits = |name: &&str| self.find(name).is_some_and(|it| pick(&it.1.symbol).is_some());
            let help = did_you_mean(name, self.visible_names().into_iter().filter(fits));
            let message = format!("there is no {wanted} named `{name}`");
            return Err(Error::new(ErrorKind::UnknownName, message).with_optional_help(help));
        };
        pick(&entry.symbol).map(|picked| (module, picked)).ok_or_else(|| {
            let message = format!("`{name}` is {}, not a {wanted}", entry.symbol.noun());
            Error::new(ErrorKind::WrongKind, message)
        })
    }

    pub fn value(self: &Arc<Self>, name: &str, limits: Limits) -> Result<Type, Error> {
        let (module, index) = self.require(name, "type", |symbol| match symbol {
            Symbol::Value(index) | Symbol::Struct(index, _) => Some(*index),
            _ => None,
        })?;
        Machine::new(module, limits).global(&module.code.globals[index as usize]).map(|it| it.set)
    }

    /// The struct of this name, if the name is one.
    pub fn struct_definition(
        self: &Arc<Self>,
        name: &str,
        limits: Limits,
    ) -> Result<Option<Definition>, Error> {
        if !matches!(self.find(name), Some((_, Entry { symbol: Symbol::Struct(..), .. }))) {
            return Ok(None);
        }
        let whole = self.value(name, limits)?;
        Ok(whole.structs().boxes.first().map(|whole| whole.definition().clone()))
    }

    pub fn function(self: &Arc<Self>, name: &str, limits: Limits) -> Result<Function, Error> {
        let (module, index) = self.require(name, "function", |symbol| match symbol {
            Symbol::Function(index, _) => Some(*index as usize),
            _ => None,
        })?;
        Ok(Function::new(Arc::clone(module), index, limits))
    }

    pub fn node(self: &Arc<Self>, name: &str, limits: Limits) -> Result<NodeDefinition, Error> {
        let (module, index) = self.require(name, "node", |symbol| match symbol {
            Symbol::Node(index) => Some(*index as usize),
            _ => None,
        })?;
        Ok(NodeDefinition::new(Arc::clone(module), index, limits))
    }

    /// The nodes that are not shadowed, sorted by name.
    pub fn visible_nodes(self: &Arc<Self>, limits: Limits) -> Vec<NodeDefinition> {
        let node = |name| match self.find(name)? {
            (module, Entry { symbol: Symbol::Node(index), .. }) => {
                Some(NodeDefinition::new(Arc::clone(module), *index as usize, limits))
            }
            _ => None,
        };
        self.visible_names().into_iter().filter_map(node).collect()
    }

    /// Compiles an expression whose names are looked up here.
    pub fn compile(
        self: &Arc<Self>,
        source: &Source,
        parameters: &[&str],
        limits: Limits,
    ) -> Result<Expression, Error> {
        Expression::compile(self, source, parameters, limits)
    }
}
