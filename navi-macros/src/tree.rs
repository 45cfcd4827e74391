//! Writes a syntax tree out as a constant Rust expression.
//!
//! It is written as text and lexed by the compiler in one go, which is many times quicker than
//! building tokens in a macro that is not optimised.

use std::fmt::Write;

use navi_core::syntax::tree::{
    Arm, Class, End, Expr, ExprKind, Field, Item, ItemKind, Name, Operator, Signature,
};
use proc_macro2::TokenStream;
use quote::quote;

/// An expression of type `&'static [Item]`. `__navi` must name the private module.
pub fn items(items: &[Item<'_>]) -> TokenStream {
    let kept: Vec<_> =
        items.iter().filter(|it| !matches!(it.kind, ItemKind::Use(_))).copied().collect();
    tokens(&&kept[..])
}

/// An expression of type `&'static Expr`.
pub fn expression(expr: &Expr<'_>) -> TokenStream {
    tokens(&expr)
}

fn tokens(tree: &dyn Emit) -> TokenStream {
    let mut text = String::new();
    tree.emit(&mut text);
    let tree: TokenStream = text.parse().expect("the emitted tree is Rust");
    quote!({
        #[allow(unused_imports, clippy::wildcard_imports)]
        use __navi::tree::*;
        #tree
    })
}

trait Emit {
    fn emit(&self, out: &mut String);
}

/// Writes a template, with the next part in place of each `@`.
fn fill(out: &mut String, template: &str, parts: &[&dyn Emit]) {
    let (mut start, mut parts) = (0, parts.iter());
    for (at, &byte) in template.as_bytes().iter().enumerate() {
        if byte == b'@'
            && let Some(part) = parts.next()
        {
            out.push_str(&template[start..at]);
            part.emit(out);
            start = at + 1;
        }
    }
    out.push_str(&template[start..]);
}

impl Emit for str {
    fn emit(&self, out: &mut String) {
        _ = write!(out, "{self:?}");
    }
}

impl Emit for bool {
    fn emit(&self, out: &mut String) {
        out.push_str(if *self { "true" } else { "false" });
    }
}

impl Emit for f64 {
    fn emit(&self, out: &mut String) {
        match *self {
            value if value.is_nan() => out.push_str("f64::NAN"),
            f64::INFINITY => out.push_str("f64::INFINITY"),
            f64::NEG_INFINITY => out.push_str("f64::NEG_INFINITY"),
            value => _ = write!(out, "{value:?}"),
        }
    }
}

impl Emit for &str {
    fn emit(&self, out: &mut String) {
        (**self).emit(out);
    }
}

impl<T: Emit> Emit for &T {
    fn emit(&self, out: &mut String) {
        out.push('&');
        (**self).emit(out);
    }
}

impl<T: Emit> Emit for &[T] {
    fn emit(&self, out: &mut String) {
        out.push_str("&[");
        self.iter().for_each(|element| fill(out, "@,", &[element]));
        out.push(']');
    }
}

impl<T: Emit> Emit for Option<T> {
    fn emit(&self, out: &mut String) {
        match self {
            Some(value) => fill(out, "Some(@)", &[value]),
            None => out.push_str("None"),
        }
    }
}

impl<A: Emit, B: Emit> Emit for (A, B) {
    fn emit(&self, out: &mut String) {
        fill(out, "(@,@)", &[&self.0, &self.1]);
    }
}

impl Emit for (End, End, Class) {
    fn emit(&self, out: &mut String) {
        let (low, high, class) = self;
        fill(
            out,
            "(End{at:@,open:@},End{at:@,open:@},",
            &[&low.at, &low.open, &high.at, &high.open],
        );
        _ = write!(out, "Class::{class:?})");
    }
}

impl Emit for Operator {
    fn emit(&self, out: &mut String) {
        _ = write!(out, "Operator::{self:?}");
    }
}

impl Emit for Name<'_> {
    fn emit(&self, out: &mut String) {
        fill(out, "Name(@,NO)", &[&self.0]);
    }
}

impl Emit for Field<'_> {
    fn emit(&self, out: &mut String) {
        fill(out, r#"Field{docs:"",name:@,value:@}"#, &[&self.name, &self.value]);
    }
}

impl Emit for Arm<'_> {
    fn emit(&self, out: &mut String) {
        fill(
            out,
            "Arm{pattern:@,binding:@,result:@,span:NO}",
            &[&self.pattern, &self.binding, &self.result],
        );
    }
}

impl Emit for Signature<'_> {
    fn emit(&self, out: &mut String) {
        let template = "Signature{parameters:@,is_variadic:@,returns:@}";
        fill(out, template, &[&self.parameters, &self.is_variadic, &self.returns]);
    }
}

impl Emit for Expr<'_> {
    fn emit(&self, out: &mut String) {
        out.push_str("Expr(ExprKind::");
        match &self.0 {
            ExprKind::Invalid => out.push_str("Invalid"),
            ExprKind::Number(value) => fill(out, "Number(@)", &[value]),
            ExprKind::Range(range) => fill(out, "Range(@)", &[range]),
            ExprKind::String(text) => fill(out, "String(@)", &[text]),
            ExprKind::Name(name) => fill(out, "Name(@)", &[name]),
            ExprKind::Struct(name, spreads, fields) => {
                fill(out, "Struct(@,@,@)", &[name, spreads, fields])
            }
            ExprKind::Call(name, arguments) => fill(out, "Call(@,@)", &[name, arguments]),
            ExprKind::Field(of, name) => fill(out, "Field(@,@)", &[of, name]),
            ExprKind::Unary(operator, operand) => fill(out, "Unary(@,@)", &[operator, operand]),
            ExprKind::Chain(first, rest) => fill(out, "Chain(@,@)", &[first, rest]),
            ExprKind::Match(subject, arms) => fill(out, "Match(@,@)", &[subject, arms]),
            ExprKind::If(branches, otherwise) => fill(out, "If(@,@)", &[branches, otherwise]),
            ExprKind::Block(items, result) => fill(out, "Block(@,@)", &[items, result]),
        }
        out.push_str(",NO)");
    }
}

impl Emit for Item<'_> {
    fn emit(&self, out: &mut String) {
        let template = "Item{docs:@,is_unchecked:@,name:@,span:NO,kind:ItemKind::";
        fill(out, template, &[&self.docs, &self.is_unchecked, &self.name]);
        match &self.kind {
            ItemKind::Invalid | ItemKind::Use(_) | ItemKind::Include(_) => out.push_str("Invalid"),
            ItemKind::Let { bound, value } => fill(out, "Let{bound:@,value:@}", &[bound, value]),
            ItemKind::Struct(fields) => fill(out, "Struct(@)", &[fields]),
            ItemKind::Enum(variants) => fill(out, "Enum(@)", &[variants]),
            ItemKind::Def(signature, body) => fill(out, "Def(@,@)", &[signature, body]),
            ItemKind::Intrinsic(signature, _) => fill(out, "Intrinsic(@,None)", &[signature]),
            ItemKind::Assert(condition) => fill(out, "Assert(@)", &[condition]),
            ItemKind::Node(items) => fill(out, "Node(@)", &[items]),
            ItemKind::Input { bound, conversion, default } => {
                fill(out, "Input{bound:@,conversion:@,default:@}", &[bound, conversion, default]);
            }
            ItemKind::Output { bound, value, otherwise } => {
                fill(out, "Output{bound:@,value:@,otherwise:@}", &[bound, value, otherwise]);
            }
        }
        out.push('}');
    }
}
