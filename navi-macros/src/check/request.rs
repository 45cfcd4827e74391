//! The protocol between the macro's stages: `features stage (crate) { tokens } "import"...`.
//!
//! A macro call cannot see another. So each module leaves a `macro_rules!` behind that appends its
//! definitions to a request and passes that on, and a request is sent through those of its imports.

use proc_macro2::{Group, TokenStream};
use quote::quote;

use crate::check::export;

/// The features of the facade crate.
#[derive(Clone, Copy)]
pub struct Features {
    pub run: bool,
    pub serde: bool,
}

pub struct Request {
    pub features: Features,
    /// The path of the facade crate.
    pub krate: TokenStream,
    pub body: Group,
    /// What the imports have appended, in order.
    pub exports: Vec<String>,
}

impl Request {
    /// A macro call that comes back as `stage`, with the exports of the modules at these paths.
    pub fn through(
        &self,
        imports: &[TokenStream],
        stage: TokenStream,
        body: TokenStream,
    ) -> TokenStream {
        let krate = &self.krate;
        let mut hops =
            imports.iter().map(export::macro_of).chain([quote!(#krate::__private::expand)]);
        let first = hops.next();
        let (serde, run) =
            (self.features.serde.then(|| quote!(serde)), self.features.run.then(|| quote!(run)));
        quote!(#first! { #({ #hops })* #serde #run #stage (#krate) #body })
    }
}
