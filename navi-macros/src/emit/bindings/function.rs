//! A `def` becomes a function, and a `let` an accessor.

use navi_core::internal::syntax::tree::{Item, Signature};
use proc_macro2::TokenStream;
use quote::quote;

use super::{
    Bindings, item_docs,
    names::{Namespace, snake_case},
    result_of,
};

impl Bindings<'_> {
    pub(super) fn value(&mut self, item: &Item<'_>) -> Option<TokenStream> {
        let (rust, name) = (self.function_name(item.name)?, item.name.0);
        let (docs, result) = (item_docs(item, "type"), result_of(quote!(__navi::Type)));
        Some(quote! {
            #docs
            pub fn #rust() -> #result {
                __DEFINITIONS.value(#name)
            }
        })
    }

    pub(super) fn function(
        &mut self,
        item: &Item<'_>,
        signature: &Signature<'_>,
    ) -> Option<TokenStream> {
        let (rust, name) = (self.function_name(item.name)?, item.name.0);
        let mut namespace = Namespace::reserving(&[]);
        let names = signature
            .parameters
            .iter()
            .map(|it| self.member_name(&mut namespace, snake_case(it.name.0), it.name));
        let mut names = names.collect::<Option<Vec<_>>>()?;
        let rest = names.pop_if(|_| signature.is_variadic);
        let into = quote!(impl ::core::convert::Into<__navi::Type>);
        let mut arguments = quote!([#(::core::convert::Into::into(#names)),*]);
        if let Some(rest) = &rest {
            arguments = quote!(__navi::with_rest(#arguments, #rest));
        }
        let rest = rest.map(|rest| quote!(#rest: impl ::core::iter::IntoIterator<Item = #into>));
        let (docs, result) = (item_docs(item, "function"), result_of(quote!(__navi::Type)));
        let count = signature.parameters.len();
        let tolerance = (count > 7).then(|| quote!(#[allow(clippy::too_many_arguments)]));
        Some(quote! {
            #docs
            #tolerance
            pub fn #rust(#(#names: #into,)* #rest) -> #result {
                static FUNCTION: __navi::OnceCell<__navi::Function> = __navi::OnceCell::new();
                __DEFINITIONS.call(&FUNCTION, #name, &#arguments)
            }
        })
    }
}
