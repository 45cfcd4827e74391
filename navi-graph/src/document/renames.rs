//! Follows renames: forwards by `#[was]`, and backwards by what a document remembers of those.

use std::collections::BTreeMap;

use super::format::Pairs;

/// A name is followed back through this many renames.
const MOST_RENAMES: usize = 32;

pub struct Renames<'d> {
    remembered: &'d Pairs<String>,
    /// What the graph is to remember.
    pub kept: BTreeMap<String, String>,
}

impl<'d> Renames<'d> {
    pub fn new(remembered: &'d Pairs<String>) -> Self {
        Self {
            remembered,
            kept: remembered.iter().map(|(new, old)| (new.to_owned(), old.clone())).collect(),
        }
    }

    /// The entries of a node's ports follow the node.
    pub fn move_ports(&mut self, saved: &str, today: &str) {
        let prefix = format!("{saved}.");
        let moved: Vec<_> =
            self.kept.extract_if(prefix.clone()..format!("{saved}/"), |_, _| true).collect();
        self.kept.extend(
            moved.into_iter().map(|(key, old)| (format!("{today}.{}", &key[prefix.len()..]), old)),
        );
    }

    /// Today's name for one that is not defined. A port's entry starts with its node and side, as
    /// `prefixes` has them for the document and for today.
    pub fn follow(
        &mut self,
        name: &str,
        prefixes: [&str; 2],
        is_defined: impl Fn(&str) -> bool,
        renamed: impl Fn(&str) -> Option<String>,
    ) -> Option<String> {
        if let Some(new) = renamed(name).filter(|it| is_defined(it)) {
            self.kept.insert(format!("{}{new}", prefixes[1]), name.to_owned());
            return Some(new);
        }
        let (mut name, mut followed) = (name, Vec::new());
        while followed.len() < MOST_RENAMES {
            followed.push(format!("{}{name}", prefixes[1]));
            name = self.remembered.get(&format!("{}{name}", prefixes[0]))?;
            if is_defined(name) {
                followed.iter().for_each(|key| _ = self.kept.remove(key));
                return Some(name.to_owned());
            }
        }
        None
    }
}
