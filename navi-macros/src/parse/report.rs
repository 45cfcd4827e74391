//! Puts errors and warnings on the tokens that they are about.

use navi_core::{
    Error,
    internal::{base::span, error::raw_span},
};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

/// Maps the spans of a module to Rust's.
pub struct Places<'a> {
    pub spans: &'a [Span],
    /// For each included file, its first offset and the span of its name.
    pub includes: &'a [(u32, Span)],
    pub fallback: Span,
}

pub fn error(span: Span, message: &str) -> TokenStream {
    error_between(span, span, message)
}

/// Rustc underlines from the start of a macro's path to the end of its braces.
fn error_between(first: Span, last: Span, message: &str) -> TokenStream {
    let (path, braces) =
        (quote_spanned!(first=> ::core::compile_error!), quote_spanned!(last=> { #message }));
    quote!(#path #braces)
}

impl Places<'_> {
    fn of_offset(&self, offset: u32) -> Span {
        let included =
            || self.includes.iter().rfind(|include| include.0 <= offset).map(|include| include.1);
        self.spans.get(offset as usize).copied().or_else(included).unwrap_or(self.fallback)
    }

    pub fn first(&self, span: span::Span) -> Span {
        self.of_offset(span.start)
    }

    fn ends(&self, error: &Error) -> (Span, Span) {
        let ends = |span: span::Span| {
            (self.first(span), self.of_offset(span.end.saturating_sub(1).max(span.start)))
        };
        raw_span(error).map_or((self.fallback, self.fallback), ends)
    }

    pub fn error(&self, error: &Error) -> TokenStream {
        let (first, last) = self.ends(error);
        error_between(first, last, &text(error))
    }

    /// A stable macro cannot warn, but it can use something that is deprecated.
    pub fn warning(&self, warning: &Error) -> TokenStream {
        let name = warning.kind().to_string().replace('-', "_");
        let (note, used) = (text(warning), Ident::new(&name, self.ends(warning).0));
        let defined = Ident::new(&name, Span::call_site());
        quote! {
            const _: () = {
                #[deprecated(note = #note)]
                const fn #defined() {}
                #used();
            };
        }
    }
}

/// An error in an included file has no token of its own, so it gives its line and column.
fn text(error: &Error) -> String {
    let location = error.location().filter(|it| it.source().name().is_some());
    let mut text =
        location.map(|location| format!("{location}: ")).unwrap_or_default() + error.message();
    for help in error.help().into_iter().flat_map(str::lines) {
        text += &format!("\nhelp: {help}");
    }
    text
}
