//! Names for unknown values, and formulas in those names.

use navi_core::{
    Type,
    eval::node::{Offer, Side},
    host::{expression::on_values, node as definition},
    syntax::lex::is_name,
    unknown::{Namer, Names, Value},
};

use crate::{
    Changes, Error, Graph, Input, NodeId, Output, Port,
    node::{Feed, Given},
    step::Step,
};

/// What the host has given a name.
#[derive(Clone, Debug)]
pub(crate) enum Named {
    Port(NodeId, Side),
    Unknown(Given),
}

impl Graph {
    /// Names the value on a port, for [`formula`](Self::formula) and for refusals. This replaces the
    /// port's earlier name. Any label may read differently afterwards.
    ///
    /// # Errors
    ///
    /// [`Error::Name`] if `name` is taken, or is no Navi name.
    pub fn name<'a>(&mut self, port: impl Into<Port<'a>>, name: &str) -> Result<(), Error> {
        let (node, side) = self.locate(port.into()).map(|(node, side)| (node.id, side))?;
        let is_own = |it: &Named| matches!(*it, Named::Port(id, own) if (id, own) == (node, side));
        if !self.names.iter().any(|it| *it.0 == *name && is_own(&it.1)) {
            self.check_name(name)?;
            if let Some(position) = self.names.iter().position(|it| is_own(&it.1)) {
                self.perform(Step::Name(position, None));
            }
            self.add_name(name, Named::Port(node, side));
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
        if set.is_never() {
            return Err(Error::Name(format!("`{name}` needs a set with some value in it")));
        }
        let value = Value::one_of(set, Namer::for_node(self.new_origin()));
        self.add_name(
            name,
            Named::Unknown(Given { value: Ok(value), text: None, is_formula: false }),
        );
        Ok(())
    }

    /// Like [`set`](Self::set), with a Navi expression that may use the [declared](Self::declare)
    /// unknowns and the definitions in sight of the node's own.
    ///
    /// # Errors
    ///
    /// [`Error::Evaluation`] if the expression fails, and otherwise as for `set`.
    pub fn set_formula(&mut self, input: Input<'_>, formula: &str) -> Result<Changes, Error> {
        let pin = self.pin_to_feed(input)?;
        let given = self.evaluate(pin.node, formula);
        self.check_offer(pin, Offer::Formula(given.evaluated()?))?;
        Ok(self.feed(pin, Feed::Given(Box::new(given))))
    }

    /// Like [`narrow`](Self::narrow), with an expression as in [`set_formula`](Self::set_formula).
    pub fn narrow_formula(&mut self, output: Output<'_>, formula: &str) -> Result<Changes, Error> {
        let pin = self.pin_to_draw(output)?;
        let known = self.evaluate(pin.node, formula);
        self.narrow_to(pin, known)
    }

    /// The value on a port as Navi text, in the names that unknowns have been given. Whatever has no
    /// name in it is written as its set.
    pub fn formula<'a>(&self, port: impl Into<Port<'a>>) -> Result<String, Error> {
        let (node, side) = self.locate(port.into())?;
        Ok(self.names().formula(&self.port(node, side).value))
    }

    #[inline]
    pub(crate) fn has_names(&self) -> bool {
        !self.names.is_empty()
    }

    pub(crate) fn names(&self) -> Names {
        Names::new(self.names.iter().filter_map(|(name, named)| match named {
            Named::Port(node, side) => {
                Some((&**name, &self.port(self.at(node.index), *side).value))
            }
            Named::Unknown(given) => Some((&**name, given.value.as_ref().ok()?)),
        }))
    }

    fn check_name(&self, name: &str) -> Result<(), Error> {
        check_word(name)?;
        if self.names.iter().any(|it| *it.0 == *name) {
            return Err(Error::Name(format!("the name `{name}` is taken")));
        }
        Ok(())
    }

    fn add_name(&mut self, name: &str, named: Named) {
        self.perform(Step::Name(self.names.len(), Some(Box::new((name.into(), named)))));
        self.commit();
    }

    pub(crate) fn unknowns(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.names.iter().filter_map(|(name, named)| match named {
            Named::Unknown(given) => Some((&**name, given.value.as_ref().ok()?)),
            Named::Port(..) => None,
        })
    }

    pub(crate) fn evaluate(&mut self, node: u32, formula: &str) -> Given {
        let (namer, definition) = (Namer::for_node(self.new_origin()), &self.at(node).definition);
        let (names, values): (Vec<_>, Vec<_>) = self.unknowns().unzip();
        let expression = definition::module(definition).compile(
            &formula.into(),
            &names,
            definition::limits(definition),
        );
        let value =
            expression.and_then(|it| on_values(&it, values.into_iter().cloned(), namer, false).0);
        Given { value, text: Some(formula.into()), is_formula: true }
    }
}

pub(crate) fn check_word(name: &str) -> Result<(), Error> {
    if !is_name(name) {
        let rule = "a name is ASCII letters, digits and `_`, and no reserved word";
        return Err(Error::Name(format!("`{}` cannot be a name: {rule}", name.escape_debug())));
    }
    Ok(())
}
