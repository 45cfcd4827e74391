//! The names that a piece of syntax refers to without defining them.

use ahash::HashMap;

use super::tree::{Expr, ExprKind, Item, ItemKind};
use crate::syntax::tree::Name;

/// The free names, in order of first mention. The functions behind operators are not listed.
pub fn of_expr<'a>(expr: &Expr<'a>) -> Vec<&'a str> {
    let mut walk = Walk::default();
    walk.expr(expr);
    walk.free
}

pub fn of_item<'a>(item: &'a Item<'a>) -> Vec<&'a str> {
    let mut walk = Walk::default();
    walk.item(item);
    walk.free
}

/// The free names, and each field that is read directly from one.
pub fn with_fields<'a>(item: &'a Item<'a>) -> (Vec<&'a str>, Vec<(&'a str, Name<'a>)>) {
    let mut walk = Walk { fields: Some(Vec::new()), ..Walk::default() };
    walk.item(item);
    (walk.free, walk.fields.unwrap_or_default())
}

#[derive(Default)]
struct Walk<'a> {
    /// How many enclosing scopes define each name, and whether it is listed as free.
    bound: HashMap<&'a str, (usize, bool)>,
    fields: Option<Vec<(&'a str, Name<'a>)>>,
    free: Vec<&'a str>,
}

impl<'a> Walk<'a> {
    fn mention(&mut self, name: &'a str) {
        if let (0, is_listed @ false) = self.bound.entry(name).or_default() {
            *is_listed = true;
            self.free.push(name);
        }
    }

    fn with(&mut self, names: &[&'a str], inside: impl FnOnce(&mut Self)) {
        names.iter().for_each(|name| self.bound.entry(name).or_default().0 += 1);
        inside(self);
        names.iter().for_each(|name| self.bound.entry(name).or_default().0 -= 1);
    }

    fn expr(&mut self, expr: &Expr<'a>) {
        match expr.0 {
            ExprKind::Name(name) => self.mention(name),
            ExprKind::Field(&Expr(ExprKind::Name(name), _), field)
                if let Some(fields) = &mut self.fields =>
            {
                fields.extend(
                    self.bound.get(name).is_none_or(|it| it.0 == 0).then_some((name, field)),
                );
            }
            ExprKind::Struct(&name, ..) | ExprKind::Call(name, _) => self.mention(name.0),
            ExprKind::Block(items, result) => return self.scope(items, Some(result)),
            ExprKind::Each(each) => {
                self.expr(&each.items);
                return self.with(&[each.name.0], |walk| {
                    each.test.iter().chain([&each.value]).for_each(|it| walk.expr(it));
                });
            }
            ExprKind::Match(subject, arms) => {
                self.expr(subject);
                for arm in arms {
                    arm.pattern.iter().for_each(|pattern| self.expr(pattern));
                    self.with(arm.binding.map(|name| name.0).as_slice(), |walk| {
                        walk.expr(&arm.result)
                    });
                }
                return;
            }
            _ => {}
        }
        expr.for_each_operand(&mut |operand| self.expr(operand));
    }

    fn scope(&mut self, items: &'a [Item<'a>], result: Option<&Expr<'a>>) {
        let definitions = items.iter().flat_map(Item::with_variants).filter(|it| it.defines_name());
        self.with(&definitions.map(|item| item.name.0).collect::<Vec<_>>(), |walk| {
            items.iter().flat_map(Item::with_variants).for_each(|item| walk.item(item));
            result.into_iter().for_each(|result| walk.expr(result));
        });
    }

    fn item(&mut self, item: &'a Item<'a>) {
        match item.kind {
            ItemKind::Enum(variants) => {
                return variants.iter().for_each(|it| self.mention(it.name.0));
            }
            ItemKind::Node(items) | ItemKind::Group(items) => return self.scope(items, None),
            ItemKind::Input { conversion: Some(name), .. } => self.mention(name.0),
            _ => {}
        }
        item.for_each_expr(&mut |expr| match item.kind {
            ItemKind::Def(signature, body) if std::ptr::eq(expr, body) => {
                let names: Vec<_> = signature.parameters.iter().map(|it| it.name.0).collect();
                self.with(&names, |walk| walk.expr(body));
            }
            ItemKind::Input { condition: Some(condition), is_variadic: true, .. }
                if std::ptr::eq(expr, condition) =>
            {
                self.with(&["slot"], |walk| walk.expr(expr))
            }
            _ => self.expr(expr),
        });
    }
}
