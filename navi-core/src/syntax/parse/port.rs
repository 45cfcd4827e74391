//! The ports and requirements of a node.

use super::item::Place;
use super::{Parsed, Parser};
use crate::syntax::Fault;
use crate::syntax::token::Symbol;
use crate::syntax::tree::ItemKind;

impl<'a> Parser<'a> {
    /// What follows `input name`: `: Type`, then optionally `via function`, `= default` and `if condition`.
    pub(super) fn input(&mut self, is_variadic: bool) -> Parsed<ItemKind<'a>> {
        if !self.eat(Symbol::Colon) {
            return Err(self.expected("`:` and the input's type"));
        }
        let bound = self.expression()?;
        let conversion = self.eat_word("via").then(|| self.path("a function name")).transpose()?;
        let default = self.eat(Symbol::Assign).then(|| self.value(Place::Node));
        if let Some(default) = default.filter(|_| is_variadic) {
            let fault = Fault::new(default.1, "an input with `...` cannot have a default");
            self.report(fault.help("delete it: with nothing on its slots, the node sees `[]`"));
        }
        let condition = self.eat(Symbol::If).then(|| self.value(Place::Node));
        let conversion = conversion.map(|name| self.keep(name));
        Ok(ItemKind::Input { bound: self.keep(bound), conversion, default, is_variadic, condition })
    }

    /// What follows `require`: a condition, then optionally `else text`.
    pub(super) fn requirement(&mut self) -> ItemKind<'a> {
        let condition = self.value(Place::Node);
        let otherwise = self.eat(Symbol::Else).then(|| self.value(Place::Node));
        ItemKind::Require { condition, otherwise }
    }

    /// What follows `output name`: optionally `: Type`, then `= value`, then optionally `else text`.
    pub(super) fn output(&mut self, is_variadic: bool) -> Parsed<ItemKind<'a>> {
        let (bound, value) = (self.bound()?, self.assigned_value(Place::Node)?);
        let otherwise = self.eat(Symbol::Else).then(|| self.value(Place::Node));
        Ok(ItemKind::Output { bound, value, otherwise, is_variadic })
    }
}
