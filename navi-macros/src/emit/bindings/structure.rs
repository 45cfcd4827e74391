//! A struct becomes a view and a builder, and an enum without fields a Rust enum.

use navi_core::{
    ErrorKind,
    internal::{
        syntax::{
            Fault,
            tree::{Field, Item, Name},
        },
        types::structs::family_of,
    },
};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::{
    Bindings, docs, item_docs,
    names::{Namespace, VIEW_METHODS, camel_case, snake_case},
    result_of, serde,
};
use crate::{check::request::Features, emit::run::family_hash};

/// Methods that every view has through a trait. An accessor of that name wins over it, or loses.
const TRAIT_METHODS: [&str; 6] =
    ["clone", "clone_from", "into", "to_owned", "to_string", "try_into"];

/// The conversions to and from `Type`. `into` reads `value: &Self`, and `from` reads `ty: &Type`.
fn conversions(
    features: Features,
    rust: &Ident,
    family: &str,
    into: TokenStream,
    from: TokenStream,
) -> TokenStream {
    let family = family_hash(family);
    let on_wires = features.run.then(|| quote!(__navi::bind::plain!(#rust, #family);));
    let result = result_of(quote!(Self));
    quote! {
        #on_wires

        impl ::core::convert::From<&#rust> for __navi::Type {
            fn from(_value: &#rust) -> Self {
                #into
            }
        }

        impl ::core::convert::From<#rust> for __navi::Type {
            fn from(value: #rust) -> Self {
                ::core::convert::From::from(&value)
            }
        }

        impl ::core::convert::TryFrom<&__navi::Type> for #rust {
            type Error = __navi::Error;

            fn try_from(ty: &__navi::Type) -> #result {
                #from
            }
        }

        impl ::core::convert::TryFrom<__navi::Type> for #rust {
            type Error = __navi::Error;

            fn try_from(ty: __navi::Type) -> #result {
                ::core::convert::TryFrom::try_from(&ty)
            }
        }
    }
}

impl Bindings<'_> {
    pub(super) fn unit(&mut self, item: &Item<'_>) -> Option<TokenStream> {
        let (rust, name, docs) =
            (self.type_name(item.name, "")?, item.name.0, item_docs(item, "struct"));
        let from = quote!(__DEFINITIONS.variant(#name, &[#name], ty).map(|_| Self));
        let conversions = conversions(
            self.features,
            &rust,
            family_of(name),
            quote!(__DEFINITIONS.unit(#name)),
            from,
        );
        let buildable = self.features.run.then(
            || quote!(impl __navi::bind::field::Unit for #rust { fn builder() -> Self { Self } }),
        );
        Some(quote! {
            #docs
            #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
            pub struct #rust;

            #conversions
            #buildable
        })
    }

    pub(super) fn view(&mut self, item: &Item<'_>, fields: &[Field<'_>]) -> Option<TokenStream> {
        let (rust, name) = (self.type_name(item.name, "")?, item.name.0);
        let builder = self.type_name(item.name, "Builder")?;
        let mut namespace = Namespace::reserving(VIEW_METHODS);
        let (mut accessors, mut setters) = (TokenStream::new(), TokenStream::new());
        for field in fields {
            let Some(method) =
                self.member_name(&mut namespace, snake_case(field.name.0), field.name)
            else {
                continue;
            };
            let name = field.name.0;
            if TRAIT_METHODS.iter().any(|it| method == it) {
                let fault = Fault::new(
                    field.name.1,
                    format!(
                        "the accessor of `{name}` clashes with Rust's `.{method}()` on `{rust}`"
                    ),
                );
                self.warnings
                    .push(Fault { kind: ErrorKind::Duplicate, ..fault.help("rename the field") });
            }
            let docs = docs(field.docs, &format!("The field `{name}`."), &field.to_string());
            accessors.extend(quote! {
                #docs
                #[must_use]
                pub fn #method(&self) -> __navi::Type {
                    __navi::field(&self.0, #name)
                }
            });
            setters.extend(quote! {
                #docs
                pub fn #method(self, value: impl ::core::convert::Into<__navi::Type>) -> Self {
                    Self(self.0.and_then(|ty| ty.with_field(#name, value)))
                }
            });
        }
        let from = quote!(__DEFINITIONS.view(#name, ty).map(Self));
        let conversions = conversions(
            self.features,
            &rust,
            family_of(name),
            quote!(::core::clone::Clone::clone(&_value.0)),
            from,
        );
        let (docs, builder_docs) = (item_docs(item, "struct"), format!("Builds a [`{rust}`]."));
        let (partial, built) = (result_of(quote!(__navi::Type)), result_of(quote!(#rust)));
        Some(quote! {
            #docs
            #[derive(Clone, Debug, PartialEq, Eq, Hash)]
            pub struct #rust(__navi::Type);

            impl #rust {
                /// Starts with every field as declared.
                pub fn builder() -> #builder {
                    #builder(__DEFINITIONS.value(#name))
                }

                #accessors
            }

            impl ::core::fmt::Display for #rust {
                fn fmt(&self, formatter: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                    ::core::fmt::Display::fmt(&self.0, formatter)
                }
            }

            #conversions

            #[doc = #builder_docs]
            #[derive(Clone, Debug)]
            #[must_use]
            pub struct #builder(#partial);

            impl #builder {
                #setters

                /// Fails if a value was outside its field's declared type.
                pub fn build(self) -> #built {
                    self.0.map(#rust)
                }
            }
        })
    }

    pub(super) fn enumeration(
        &mut self,
        item: &Item<'_>,
        variants: &[Item<'_>],
    ) -> Option<TokenStream> {
        let (rust, name) = (self.type_name(item.name, "")?, item.name.0);
        let mut namespace = Namespace::reserving(&["ALL"]);
        let (mut idents, mut names, mut comments) = (Vec::new(), Vec::new(), Vec::new());
        let (serde, variant_serde) = match self.features.serde {
            true => serde::attributes(item, variants),
            false => (TokenStream::new(), vec![TokenStream::new(); variants.len()]),
        };
        let mut attributes = Vec::new();
        for (variant, own) in variants.iter().zip(variant_serde) {
            let Name(full_name, _) = variant.name;
            if let Some(ident) =
                self.member_name(&mut namespace, camel_case(&full_name[name.len()..]), variant.name)
            {
                idents.push(ident);
                attributes.push(own);
                names.push(full_name);
                comments.push(if variant.docs.is_empty() {
                    format!("`{full_name}`")
                } else {
                    variant.docs.to_owned()
                });
            }
        }
        let (count, docs) = (idents.len(), item_docs(item, "enum"));
        let into = quote!(match *_value { #(#rust::#idents => __DEFINITIONS.unit(#names),)* });
        let from = quote!(__DEFINITIONS.variant(#name, &[#(#names),*], ty).map(|position| Self::ALL[position]));
        let conversions = conversions(self.features, &rust, name, into, from);
        Some(quote! {
            #docs
            #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
            #serde
            pub enum #rust {
                #(#[doc = #comments] #attributes #idents,)*
            }

            impl #rust {
                /// Every variant. Collected into a type, they are the whole enum.
                pub const ALL: [Self; #count] = [#(Self::#idents),*];
            }

            #conversions
        })
    }
}
