//! Rust that only rust-analyzer sees, so that it can follow the names in a block.
//!
//! Each module gets a hidden one that declares its names as Navi spells them, and each block gets
//! code that mentions them. Both carry the user's spans. A real build emits neither.

mod declarations;
mod mentions;

use std::env;

use once_cell::sync::Lazy;
use proc_macro2::{Ident, Span};

use crate::emit::bindings::KEYWORDS;

pub use declarations::declarations;
pub use mentions::{mentions, mentions_in_expression};

/// Whether an editor's macro server is running this, and not the compiler.
pub fn is_present() -> bool {
    static IS_PRESENT: Lazy<bool> = Lazy::new(|| {
        let program = env::current_exe().unwrap_or_default();
        let name = program.file_name().unwrap_or_default().to_string_lossy();
        proc_macro::is_available()
            && (name.contains("rust-analyzer") || name.contains("proc-macro-srv"))
    });
    *IS_PRESENT
}

/// A Navi word as a Rust name, if it can be one.
fn ident(word: &str, span: Span) -> Option<Ident> {
    let word = word.strip_prefix("r#").unwrap_or(word);
    match word {
        "" | "_" | "Self" | "crate" | "false" | "self" | "super" | "true" => None,
        _ if KEYWORDS.contains(&word) => Some(Ident::new_raw(word, span)),
        _ => Some(Ident::new(word, span)),
    }
}

/// By convention, that is a struct or a name for a set of them.
fn is_capitalised(name: &str) -> bool {
    name.rsplit("::").next().is_some_and(|it| it.starts_with(|it: char| it.is_ascii_uppercase()))
}
