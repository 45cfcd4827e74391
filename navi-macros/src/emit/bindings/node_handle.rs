//! A node becomes a handle whose ports are methods, so that a wrong name does not compile.

use navi_core::internal::syntax::tree::{Item, ItemKind};
use proc_macro2::TokenStream;
use quote::quote;

use super::names::{Namespace, snake_case};
use super::{Bindings, item_docs};

impl Bindings<'_> {
    pub(super) fn node(
        &mut self,
        item: &Item<'_>,
        items: &[Item<'_>],
        noun: &str,
    ) -> Option<TokenStream> {
        let (rust, name, docs) =
            (self.type_name(item.name, "")?, item.name.0, item_docs(item, noun));
        let mut namespace = Namespace::reserving(&[]);
        let ports = items.iter().filter_map(|port| {
            let (side, handle, constructor) = match port.kind {
                ItemKind::Input { .. } => ("input", quote!(Input), quote!(input)),
                ItemKind::Output { .. } => ("output", quote!(Output), quote!(output)),
                _ => return None,
            };
            let (name, docs) = (port.name.0, item_docs(port, side));
            let method = self.member_name(
                &mut namespace,
                format!("{side}_{}", snake_case(name)),
                port.name,
            )?;
            Some(quote! {
                #docs
                #[must_use]
                pub fn #method(self) -> __navi::graph::#handle<'static> {
                    self.0.#constructor(#name)
                }
            })
        });
        Some(quote! {
            #docs
            #[derive(Clone, Copy, Debug)]
            pub struct #rust(pub __navi::graph::NodeId);

            impl #rust {
                /// The node's definition.
                #[must_use]
                pub fn definition() -> __navi::graph::NodeDefinition {
                    __DEFINITIONS.node(#name)
                }

                /// Adds an instance to a graph.
                pub fn add_to(graph: &mut __navi::graph::Graph) -> Self {
                    Self(graph.add(Self::definition()))
                }

                #(#ports)*
            }
        })
    }
}
