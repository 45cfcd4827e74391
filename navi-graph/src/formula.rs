//! Names for unknown values, and formulas in those names.

use navi_core::{
    Type,
    eval::node::{Offer, Side},
    host::{expression::on_values, node as definition},
    syntax::token::TokenKind,
    unknown::{Namer, Names, Value},
};

use crate::{Changes, Error, Graph, Input, NodeId, Output, Port, node::Feed};

/// What the host has given a name.
#[derive(Clone, Debug)]
pub(crate) enum Named {
    Port(NodeId, Side),
    Unknown(Value),
}

impl Graph {
    /// Names the value on a port, for [`formula`](Self::formula) and for refusals. This replaces the
    /// port's earlier name. Any label may read differently afterwards.
    ///
    /// # Errors
    ///
    /// [`Error::Name`] if `name` is taken, or is no Navi name.
    pub fn name<'a>(&mut self, port: impl Into<Port<'a>>, name: &str) -> Result<(), Error> {
        let port = port.into();
        let (node, side) = (port.node(), self.side(port)?);
        let is_own = |it: &Named| matches!(*it, Named::Port(id, own) if (id, own) == (node, side));
        if !self.names.iter().any(|it| *it.0 == *name && is_own(&it.1)) {
            self.check_name(name)?;
            self.names.retain(|it| !is_own(&it.1));
            self.names.push((name.into(), Named::Port(node, side)));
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
        self.names.push((name.into(), Named::Unknown(value)));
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
        let value = self.evaluate(pin.node, formula)?;
        self.check_offer(pin, Offer::Formula(&value))?;
        Ok(self.feed(pin, Feed::Formula(Box::new(value))))
    }

    /// Like [`narrow`](Self::narrow), with an expression as in [`set_formula`](Self::set_formula).
    pub fn narrow_formula(&mut self, output: Output<'_>, formula: &str) -> Result<Changes, Error> {
        let pin = self.output_pin(output)?;
        let known = self.evaluate(pin.node, formula)?;
        self.narrow_to(pin, known)
    }

    /// The value on a port as Navi text, in the names that unknowns have been given. Whatever has no
    /// name in it is written as its set.
    pub fn formula<'a>(&self, port: impl Into<Port<'a>>) -> Result<String, Error> {
        let port = port.into();
        Ok(self.names().formula(&self.node(port.node())?.port(self.side(port)?).value))
    }

    #[inline]
    pub(crate) fn has_names(&self) -> bool {
        !self.names.is_empty()
    }

    pub(crate) fn names(&self) -> Names {
        Names::new(self.names.iter().map(|(name, named)| match named {
            Named::Port(node, side) => (&**name, &self.at(node.index).port(*side).value),
            Named::Unknown(value) => (&**name, value),
        }))
    }

    fn check_name(&self, name: &str) -> Result<(), Error> {
        let is_word = name.starts_with(|it: char| !it.is_ascii_digit())
            && name.bytes().all(|it| it.is_ascii_alphanumeric() || it == b'_')
            && matches!(TokenKind::from_word(name), TokenKind::Word(_));
        if !is_word {
            let rule = "a name is ASCII letters, digits and `_`, and no reserved word";
            return Err(Error::Name(format!("`{}` cannot be a name: {rule}", name.escape_debug())));
        }
        if self.names.iter().any(|it| *it.0 == *name) {
            return Err(Error::Name(format!("the name `{name}` is taken")));
        }
        Ok(())
    }

    pub(crate) fn evaluate(&mut self, node: u32, formula: &str) -> Result<Value, Error> {
        let namer = Namer::for_node(self.new_origin());
        let declared = self.names.iter().filter_map(|(name, named)| match named {
            Named::Unknown(value) => Some((&**name, value.clone())),
            Named::Port(..) => None,
        });
        let ((names, values), definition): ((Vec<_>, Vec<_>), _) =
            (declared.unzip(), &self.at(node).definition);
        let expression = definition::module(definition).compile(
            &formula.into(),
            &names,
            definition::limits(definition),
        );
        expression
            .and_then(|it| on_values(&it, values.into_iter(), namer))
            .map_err(Error::Evaluation)
    }
}
