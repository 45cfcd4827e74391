//! Each definition as a Rust constant, from which the program makes it on first use.

use std::collections::HashSet;

use navi_core::internal::base::suggest::words;
use navi_core::internal::syntax::table::Writer;
use navi_core::internal::syntax::tree::{Attribute, Expr, Field, Item, ItemKind};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

/// A `static` for each definition, and their names.
pub fn statics(items: &[Item<'_>]) -> (TokenStream, Vec<Ident>) {
    let (mut statics, mut names, mut taken) = (TokenStream::new(), Vec::new(), HashSet::new());
    for (position, item) in items.iter().enumerate().filter(|it| it.1.defines_name()) {
        let mut name = format!("_{}", words(item.name.0).join("_").to_ascii_uppercase());
        while name == "_" || !taken.insert(name.clone()) {
            name += &format!("_{position}");
        }
        let (name, value) = (format_ident!("{name}"), definition(item));
        statics.extend(quote!(pub static #name: Definition = #value;));
        names.push(name);
    }
    (statics, names)
}

/// A definition that has nothing but this value.
pub fn expression(expr: &Expr<'_>) -> TokenStream {
    let mut fields = Fields::default();
    fields.table("value", Some(expr));
    fields.finish()
}

pub fn definition(item: &Item<'_>) -> TokenStream {
    let mut fields = Fields::named(kind_of(item), item.name.0, item.docs, item.attributes);
    fields.flag("is_unchecked", item.is_unchecked);
    let (bound, value, clause) = match item.kind {
        ItemKind::Let { bound, value } => (bound, Some(value), None),
        ItemKind::Struct(members) => {
            fields.list("members", members.iter().map(|it| field("Field", it)));
            (None, None, None)
        }
        ItemKind::Enum(members) | ItemKind::Node(members) | ItemKind::Group(members) => {
            fields.list("members", members.iter().map(definition));
            (None, None, None)
        }
        ItemKind::Def(signature, _) | ItemKind::Intrinsic(signature, _) => {
            fields.flag("is_variadic", signature.is_variadic);
            fields.list("members", signature.parameters.iter().map(|it| field("Parameter", it)));
            let body = if let ItemKind::Def(_, body) = item.kind { Some(body) } else { None };
            (signature.returns.as_ref(), body, None)
        }
        ItemKind::Assert(value) | ItemKind::Member(value) => (None, Some(value), None),
        ItemKind::Input { bound, conversion, default, is_variadic, condition } => {
            fields.flag("is_variadic", is_variadic);
            fields.text("conversion", conversion.map_or("", |it| it.0));
            (Some(bound), default, condition)
        }
        ItemKind::Output { bound, value, otherwise, is_variadic } => {
            fields.flag("is_variadic", is_variadic);
            (bound, Some(value), otherwise)
        }
        ItemKind::Require { condition, otherwise } => (None, Some(condition), otherwise),
        ItemKind::Invalid | ItemKind::Use(_) | ItemKind::Include(_) => (None, None, None),
    };
    fields.table("bound", bound);
    fields.table("value", value);
    fields.table("clause", clause);
    fields.finish()
}

fn kind_of(item: &Item<'_>) -> &'static str {
    match item.kind {
        ItemKind::Let { .. } | ItemKind::Invalid | ItemKind::Use(_) | ItemKind::Include(_) => "Let",
        ItemKind::Struct(_) => "Struct",
        ItemKind::Enum(_) => "Enum",
        ItemKind::Def(..) => "Function",
        ItemKind::Intrinsic(..) => "Intrinsic",
        ItemKind::Assert(_) => "Assert",
        ItemKind::Node(_) => "Node",
        ItemKind::Group(_) => "Group",
        ItemKind::Member(_) => "Member",
        ItemKind::Input { .. } => "Input",
        ItemKind::Output { .. } => "Output",
        ItemKind::Require { .. } => "Require",
    }
}

fn field(kind: &str, field: &Field<'_>) -> TokenStream {
    let mut fields = Fields::named(kind, field.name.0, field.docs, field.attributes);
    fields.table("bound", Some(&field.value));
    fields.finish()
}

/// The fields of one `Definition`. Those that are empty are left out.
#[derive(Default)]
struct Fields<'a> {
    tokens: TokenStream,
    writer: Writer<'a>,
}

impl<'a> Fields<'a> {
    fn named(kind: &str, name: &str, docs: &str, attributes: &[Attribute<'a>]) -> Self {
        let (mut fields, kind) = (Self::default(), format_ident!("{kind}"));
        fields.add("kind", quote!(Kind::#kind));
        fields.text("name", name);
        fields.text("docs", docs);
        let attributes: Vec<_> = attributes.iter().map(|it| fields.attribute(it)).collect();
        fields.list("attributes", attributes);
        fields
    }

    fn attribute(&mut self, attribute: &Attribute<'a>) -> TokenStream {
        let (topic, key, is_inherited) = (
            format_ident!("{}", format!("{:?}", attribute.topic)),
            attribute.key.0,
            attribute.is_inherited,
        );
        let value = Literal::byte_string(
            &attribute.value.map(|it| self.writer.table(&it)).unwrap_or_default(),
        );
        quote!(Attribute { topic: Topic::#topic, key: #key, value: #value, is_inherited: #is_inherited })
    }

    fn add(&mut self, name: &str, value: TokenStream) {
        let name = format_ident!("{name}");
        self.tokens.extend(quote!(#name: #value,));
    }

    fn flag(&mut self, name: &str, is_set: bool) {
        if is_set {
            self.add(name, quote!(true));
        }
    }

    fn text(&mut self, name: &str, text: &str) {
        if !text.is_empty() {
            self.add(name, quote!(#text));
        }
    }

    fn list(&mut self, name: &str, items: impl IntoIterator<Item = TokenStream>) {
        let items: Vec<_> = items.into_iter().collect();
        if !items.is_empty() {
            self.add(name, quote!(&[#(#items),*]));
        }
    }

    fn table(&mut self, name: &str, expr: Option<&Expr<'a>>) {
        if let Some(table) = expr.map(|it| Literal::byte_string(&self.writer.table(it))) {
            self.add(name, quote!(#table));
        }
    }

    fn finish(mut self) -> TokenStream {
        let locals = std::mem::take(&mut self.writer.locals);
        self.list("locals", locals.into_iter().map(definition));
        let fields = self.tokens;
        quote!(Definition { #fields ..EMPTY })
    }
}
