//! The names of fields and parameters, of which a module has few and repeats them often.

use std::sync::Arc;

use ahash::HashMap;

#[derive(Default)]
pub struct Interner<'a>(HashMap<&'a str, Arc<str>>);

impl<'a> Interner<'a> {
    /// The one copy of a word.
    pub fn share(&mut self, word: &'a str) -> Arc<str> {
        Arc::clone(self.0.entry(word).or_insert_with(|| word.into()))
    }
}
