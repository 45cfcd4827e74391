//! The names of fields and parameters, of which a module has few and repeats them often.

use std::sync::Arc;

use ahash::HashMap;

use crate::base::word::Word;

#[derive(Default)]
pub struct Words<'a>(HashMap<Word<'a>, Arc<str>>);

impl<'a> Words<'a> {
    /// The one copy of a word.
    pub fn share(&mut self, word: &'a str) -> Arc<str> {
        let known = self.0.get(&Word::from(word)).cloned();
        known.unwrap_or_else(|| Arc::clone(self.0.entry(word.into()).or_insert(word.into())))
    }
}
