//! Naming unknown values, and setting formulas in those names.

use navi_core::internal::host::expression::on_values;
use navi_core::internal::host::node_definition as definition;
use navi_core::internal::infer::InputValue;
use navi_core::internal::syntax::lex::is_name;
use navi_core::internal::unknown::{Namer, Value};
use navi_core::{ErrorKind, Type};

use crate::explain::error::Error;
use crate::infer::changes::Changes;
use crate::port::name::{Input, Output, Port};
use crate::store::graph::Graph;
use crate::store::input_source::{Given, InputSource};
use crate::store::names::Named;
use crate::store::step::Step;

impl Graph {
    /// Names the value on a port, for [`formula`](Self::formula) and for refusals. This replaces the
    /// port's earlier name. Any label may read differently afterwards.
    ///
    /// # Errors
    ///
    /// [`Error::Name`] if `name` is taken, or is no Navi name.
    pub fn name<'a>(&mut self, port: impl Into<Port<'a>>, name: &str) -> Result<(), Error> {
        let port = port.into();
        self.editable(port.node())?;
        let (node, port_index) =
            self.locate(port).map(|(node, port_index)| (node.id, port_index))?;
        let own = self.names.on_port((node.index, port_index));
        if own.is_none() || own != self.names.find(name) {
            self.check_name(name)?;
            own.into_iter().for_each(|serial| self.perform(Step::Name(serial, None)));
            self.add_name(name, Named::Port(node, port_index));
            self.commit();
        }
        Ok(())
    }

    /// Makes a named unknown: one value out of a set, which formulas can use in many places.
    ///
    /// ```
    /// # let scope = navi::Scope::standard().load("node Less { input a: int; input b: int; output n = a - b; }")?;
    /// let mut graph = navi::graph::Graph::new();
    /// let less = graph.add(scope.node("Less")?);
    /// graph.declare("batch", navi::ty!(int(1..)))?;
    /// graph.set_formula(less.input("a"), "3 * batch")?;
    /// graph.set_formula(less.input("b"), "batch + 1")?;
    /// assert_eq!(graph.formula(less.output("n"))?, "2 * batch - 1");
    /// # Ok::<(), navi::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Name`] if `name` is taken or is no Navi name, or if the set is empty.
    pub fn declare(&mut self, name: &str, set: impl Into<Type>) -> Result<(), Error> {
        let set = set.into();
        self.check_name(name)?;
        self.check_savable(&set, None)?;
        if set.is_never() {
            return Err(Error::Name(format!("`{name}` needs a set with some value in it")));
        }
        let value = Value::one_of(set, Namer::for_node(self.new_origin()));
        self.add_name(
            name,
            Named::Unknown(Given {
                value: Ok(value),
                text: None,
                is_formula: false,
                is_old_default: false,
            }),
        );
        self.commit();
        Ok(())
    }

    /// Like [`set`](Self::set), with a Navi expression that may use the [declared](Self::declare)
    /// unknowns and the definitions in sight of the node's own.
    ///
    /// # Errors
    ///
    /// [`Error::Evaluation`] if the expression fails, and otherwise as for `set`.
    pub fn set_formula(&mut self, input: Input<'_>, formula: &str) -> Result<Changes, Error> {
        let address = self.address_to_feed(input)?;
        let given = self.evaluate(address.node, formula);
        self.check_value(address, InputValue::Formula(given.evaluated()?))?;
        Ok(self.put_and_commit(address, InputSource::Given(Box::new(given))))
    }

    /// Like [`narrow`](Self::narrow), with an expression as in [`set_formula`](Self::set_formula).
    pub fn narrow_formula(&mut self, output: Output<'_>, formula: &str) -> Result<Changes, Error> {
        self.defined_output(output)?;
        let address = self.address_to_narrow(output)?;
        let known = self.evaluate(address.node, formula);
        self.narrow_to(address, known)
    }

    fn check_name(&self, name: &str) -> Result<(), Error> {
        check_word(name)?;
        if self.names.find(name).is_some() {
            return Err(Error::Name(format!("the name `{name}` is taken")));
        }
        Ok(())
    }

    /// As a part of the edit under way.
    pub(crate) fn add_name(&mut self, name: &str, named: Named) {
        self.perform(Step::Name(self.names.end(), Some(Box::new((name.into(), named)))));
    }

    pub(crate) fn evaluate(&mut self, node: u32, formula: &str) -> Given {
        let (namer, definition) = (Namer::for_node(self.new_origin()), &self.at(node).definition);
        let with = |unknowns: Vec<(&str, &Value)>| {
            let (names, values): (Vec<_>, Vec<_>) = unknowns.into_iter().unzip();
            let expression = definition::module(definition).compile(
                &formula.into(),
                &names,
                definition::limits(definition),
            )?;
            on_values(&expression, &mut values.into_iter().cloned(), namer, false).0
        };
        // The error for a wrong name suggests one of all the unknowns.
        let value = with(self.unknowns_in(formula)).or_else(|error| match error.kind() {
            ErrorKind::UnknownName => {
                with(self.names.iter().flat_map(|it| self.unknowns_in(&it.1.0)).collect())
            }
            _ => Err(error),
        });
        Given { value, text: Some(formula.into()), is_formula: true, is_old_default: false }
    }
}

pub(crate) fn check_word(name: &str) -> Result<(), Error> {
    if !is_name(name) {
        let rule = "a name is ASCII letters, digits and `_`, and no reserved word";
        return Err(Error::Name(format!("`{}` cannot be a name: {rule}", name.escape_debug())));
    }
    Ok(())
}
