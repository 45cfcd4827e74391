//! The names of fields and parameters, of which a module has few and repeats them often.

use std::sync::Arc;

use ahash::HashSet;

#[derive(Default)]
pub struct Words(HashSet<Arc<str>>);

impl Words {
    /// The one copy of a word.
    pub fn share(&mut self, word: &str) -> Arc<str> {
        self.0.get(word).cloned().unwrap_or_else(|| {
            let new = Arc::<str>::from(word);
            self.0.insert(Arc::clone(&new));
            new
        })
    }
}
