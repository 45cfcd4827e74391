//! How one module's definitions reach the macro call of another, at compile time only.
//!
//! An export is the module and all that it imports, each as a record, imports first. So a crate
//! never needs a path to what it imports indirectly.

use std::collections::BTreeMap;
use std::env;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, Mutex, PoisonError};

use navi_core::internal::base::span::Span;
use navi_core::internal::host::load::{Import, Loader};
use navi_core::internal::program::Module;
use navi_core::internal::syntax::tree::Item;
use navi_core::{Limits, Source};
use navi_std::{Scope, module_of};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

/// Printed Navi has all control characters escaped, so these cannot occur in it.
const BETWEEN_RECORDS: &str = "\u{1e}";
const BETWEEN_FIELDS: &str = "\u{1f}";

/// The modules that a request's exports describe. One that arrives twice is loaded once.
#[derive(Default)]
pub struct Imported<'a> {
    records: Vec<&'a str>,
    /// The definitions of each.
    pub texts: Vec<&'a str>,
    modules: BTreeMap<&'a str, Arc<Module>>,
    /// The key of the module that each export is from.
    direct: Vec<&'a str>,
    /// One of them has errors, and whatever is checked against it would only echo those.
    pub is_broken: bool,
}

pub fn checking_loader() -> Loader {
    Loader {
        is_for_checking: true,
        ..Loader::child_of(module_of(&Scope::standard()), Limits::default())
    }
}

/// The path of the macro that a module leaves behind.
pub fn macro_of(module: &TokenStream) -> TokenStream {
    quote!(#module::__navi_export)
}

impl<'a> Imported<'a> {
    pub fn load(exports: &'a [String]) -> Self {
        let mut imported = Self::default();
        for export in exports {
            let keys: Vec<_> =
                export.split(BETWEEN_RECORDS).filter_map(|it| imported.load_record(it)).collect();
            imported.direct.extend(keys.last());
        }
        imported
    }

    fn load_record(&mut self, record: &'a str) -> Option<&'a str> {
        let mut fields = record.split(BETWEEN_FIELDS);
        let (key, health, text) = (fields.next()?, fields.next()?, fields.next()?);
        if !self.modules.contains_key(key) {
            let import = |module: &Arc<Module>| Import {
                module: Arc::clone(module),
                label: String::new(),
                span: Span::NONE,
            };
            let imports = fields.filter_map(|key| self.modules.get(key)).map(import).collect();
            let loaded =
                Loader { imports, ..checking_loader() }.load_sources(&[Source::from(text)]);
            self.is_broken |= health != "ok";
            self.modules.insert(key, loaded.module);
            self.records.push(record);
            self.texts.push(text);
        }
        Some(key)
    }

    /// The module of each export, in order.
    pub fn modules(&self) -> impl Iterator<Item = &Arc<Module>> {
        self.direct.iter().map(|key| &self.modules[key])
    }

    /// The macro that exports a module with these items and these imports.
    pub fn export(
        &self,
        name: &str,
        items: &[Item<'_>],
        is_public: bool,
        is_broken: bool,
    ) -> TokenStream {
        let text = items.iter().filter(|item| item.defines_name()).map(Item::to_string);
        let (text, health) = (text.collect::<String>(), if is_broken { "broken" } else { "ok" });
        let key = unique_key(name, &text);
        let own = [&[&*key, health, &text][..], &self.direct].concat().join(BETWEEN_FIELDS);
        let export = [&self.records[..], &[&own]].concat().join(BETWEEN_RECORDS);
        let (attribute, visibility) = if is_public {
            (quote!(#[macro_export] #[allow(non_local_definitions)]), quote!(pub))
        } else {
            (quote!(), quote!(pub(crate)))
        };
        let name = format_ident!("__navi_{key}");
        quote! {
            #[doc(hidden)]
            #attribute
            macro_rules! #name {
                ({ $($next:tt)* } $($request:tt)*) => { $($next)*! { $($request)* #export } };
            }
            #[doc(hidden)]
            #visibility use #name as __navi_export;
        }
    }
}

/// Equal modules in one crate, as a `macro_rules!` may make them, are told apart by their order.
fn unique_key(name: &str, text: &str) -> String {
    static OCCURRENCES: Mutex<BTreeMap<u64, usize>> = Mutex::new(BTreeMap::new());
    let mut hasher = DefaultHasher::new();
    let krate = ["CARGO_PKG_NAME", "CARGO_PKG_VERSION", "CARGO_CRATE_NAME", "CARGO_BIN_NAME"]
        .map(env::var_os);
    (krate.map(|it| it.filter(|_| proc_macro::is_available())), name, text).hash(&mut hasher);
    let mut occurrences = OCCURRENCES.lock().unwrap_or_else(PoisonError::into_inner);
    let earlier = occurrences.entry(hasher.finish()).or_default();
    let key = format!("{:016x}_{earlier}", hasher.finish());
    *earlier += usize::from(proc_macro::is_available());
    key
}
