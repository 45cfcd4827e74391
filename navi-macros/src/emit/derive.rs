//! `#[derive(Typed)]`. It fills the builder of the generated view, whose setters are the field names.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::{Attribute, Data, DeriveInput, LitStr, Member, Path, spanned::Spanned};

use crate::emit::bindings::setter_name;

/// What `#[navi(..)]` on the struct says.
#[derive(Default)]
struct Settings {
    view: Option<Path>,
    krate: Option<Path>,
    /// The fields that come from functions of `&Self`.
    computed: Vec<(Ident, Path)>,
}

pub fn expand(input: TokenStream) -> TokenStream {
    syn::parse2(input)
        .and_then(|input| implement(&input))
        .unwrap_or_else(syn::Error::into_compile_error)
}

fn own(attributes: &[Attribute]) -> impl Iterator<Item = &Attribute> {
    attributes.iter().filter(|it| it.path().is_ident("navi"))
}

fn settings(input: &DeriveInput) -> syn::Result<Settings> {
    let mut settings = Settings::default();
    for attribute in own(&input.attrs) {
        attribute.parse_nested_meta(|meta| {
            match meta.path.get_ident().filter(|_| meta.input.peek(syn::Token![=])) {
                Some(key) if key == "crate" => settings.krate = Some(meta.value()?.parse()?),
                Some(field) => settings.computed.push((field.clone(), meta.value()?.parse()?)),
                None if settings.view.is_none() => settings.view = Some(meta.path),
                None => return Err(meta.error("expected `field = Self::method`")),
            }
            Ok(())
        })?;
    }
    Ok(settings)
}

/// The Navi name of a field and where that is written, unless it is skipped.
fn navi_name(field: &syn::Field) -> syn::Result<Option<(String, Span)>> {
    let (mut name, mut is_skipped) =
        (field.ident.as_ref().map(|it| (it.to_string(), it.span())), false);
    for attribute in own(&field.attrs) {
        attribute.parse_nested_meta(|meta| {
            if meta.path.is_ident("rename") {
                name = Some(meta.value()?.parse::<LitStr>().map(|it| (it.value(), it.span()))?);
            } else if meta.path.is_ident("skip") {
                is_skipped = true;
            } else {
                return Err(meta.error("expected `skip` or `rename = \"..\"`"));
            }
            Ok(())
        })?;
    }
    match name {
        None if !is_skipped => Err(syn::Error::new(
            field.span(),
            "this field needs `#[navi(rename = \"..\")]` or `#[navi(skip)]`",
        )),
        name => Ok(name.filter(|_| !is_skipped)),
    }
}

fn implement(input: &DeriveInput) -> syn::Result<TokenStream> {
    let (Settings { view, krate, computed }, name) = (settings(input)?, &input.ident);
    let view = view.ok_or_else(|| {
        syn::Error::new(name.span(), "name its Navi struct: `#[navi(module::Struct)]`")
    })?;
    let Data::Struct(data) = &input.data else {
        return Err(syn::Error::new(
            name.span(),
            "`Typed` is only derived for structs; implement `navi_type` for this",
        ));
    };
    let krate = krate.map_or_else(|| quote!(::navi), |path| quote!(#path));
    let mut values: Vec<_> = computed
        .iter()
        .map(|(field, function)| {
            let function = function
                .get_ident()
                .map_or_else(|| quote!(#function), |method| quote!(Self::#method));
            ((field.to_string(), field.span()), quote!(&#function(self)))
        })
        .collect();
    let (bind, mut rebuilt, mut skipped) =
        (quote!(#krate::__private::bind::field), Vec::new(), None);
    let (mut generics, ty_parameter) = (input.generics.clone(), quote!(_ty));
    let is_generic = generics.type_params().next().is_some();
    for (field, member) in data.fields.iter().zip(data.fields.members()) {
        let Some((name, span)) = navi_name(field)? else {
            skipped.get_or_insert(quote!(#member).to_string());
            continue;
        };
        let (navi_name, ty) = (name.trim_start_matches("r#"), &field.ty);
        rebuilt.push(quote_spanned!(member.span()=> #member: #bind::rebuild_field(#ty_parameter, #navi_name)?));
        generics.make_where_clause().predicates.extend(
            is_generic.then(|| -> syn::WherePredicate { syn::parse_quote!(#ty: #bind::Describe) }),
        );
        values.push(((name, span), reference_to(&member)));
    }
    let shared = is_generic.then(|| -> syn::WherePredicate {
        syn::parse_quote!(Self: ::core::marker::Send + ::core::marker::Sync + 'static)
    });
    generics.make_where_clause().predicates.extend(shared);
    let rebuilt = skipped.map_or_else(
        || quote!(::core::result::Result::Ok(Self { #(#rebuilt),* })),
        |field| quote!(#bind::skipped(#field)),
    );
    let setters = values.into_iter().map(|((name, span), value)| {
        let setter = setter_name(name.trim_start_matches("r#"), span)
            .ok_or_else(|| syn::Error::new(span, "this is not a Navi name"))?;
        Ok(quote_spanned!(span=> .#setter(#bind::Describe::describe(#value)?)))
    });
    let setters = setters.collect::<syn::Result<Vec<_>>>()?;
    let (parameters, arguments, bounds) = generics.split_for_impl();
    Ok(quote! {
        #[automatically_derived]
        impl #parameters #krate::Typed for #name #arguments #bounds {
            fn navi_type(&self) -> ::core::result::Result<#krate::Type, #krate::Error> {
                use #bind::Unit as _;
                #view::builder() #(#setters)*.build().map(::core::convert::Into::into)
            }

            fn rebuild(#ty_parameter: &#krate::Type) -> ::core::result::Result<Self, #bind::Why> {
                #rebuilt
            }
        }
    })
}

fn reference_to(member: &Member) -> TokenStream {
    let own = quote!(self);
    quote_spanned!(member.span()=> &#own.#member)
}
