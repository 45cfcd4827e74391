//! The modules of `navi!`, whose definitions are compiled on first use.
//!
//! A definition is compiled together with all that it may reach and that is not ready yet. So each
//! cycle lies within one part, and compiling never asks for another part of the same module.

use std::sync::{Arc, Mutex, PoisonError};

use ahash::{HashMap, HashSet};
use once_cell::sync::OnceCell;

use super::load::Loader;
use crate::{
    base::{id::unique_id, sort},
    compile::{Options, compile},
    program::{Deferred, Module},
    syntax::{
        Arena,
        table::{Definition, Kind, Reader},
    },
};

struct Parts {
    definitions: &'static [&'static Definition],
    /// For each name, the position of its definition, and the identity that it has if it is a struct.
    names: HashMap<&'static str, (usize, u64)>,
    /// The part that each definition is in.
    parts: Box<[OnceCell<Arc<Module>>]>,
    /// Has the intrinsics and the bindings. The lock sees to it that each struct is made once.
    loader: Mutex<Loader>,
}

impl Loader {
    /// A module of definitions that the macro has checked.
    pub fn defer(self, definitions: &'static [&'static Definition]) -> Arc<Module> {
        let mut names = HashMap::with_capacity_and_hasher(definitions.len(), Default::default());
        for (position, &definition) in definitions.iter().enumerate() {
            let variants = if definition.kind == Kind::Enum { definition.members } else { &[] };
            names.extend(
                [definition]
                    .into_iter()
                    .chain(variants)
                    .map(|it| (it.name, (position, unique_id()))),
            );
        }
        let mut module = Module::default();
        // The macro has found that the module itself hides each name that clashes.
        (module.outer, module.limits) = (self.outer(&[], &mut Vec::new()), self.limits);
        let parts = definitions.iter().map(|_| OnceCell::new()).collect();
        module.deferred =
            Some(Box::new(Parts { definitions, names, parts, loader: Mutex::new(self) }));
        Arc::new(module)
    }
}

impl Deferred for Parts {
    fn names(&self) -> Vec<&str> {
        let mut names: Vec<_> = self.names.keys().copied().collect();
        sort::by(&mut names, |a, b| self.names[a].cmp(&self.names[b]));
        names
    }

    fn defines(&self, name: &str) -> bool {
        self.names.contains_key(name)
    }

    fn part(&self, whole: &Arc<Module>, name: &str) -> Option<&Arc<Module>> {
        let position = self.names.get(name)?.0;
        self.parts[position].get().or_else(|| {
            self.compile(whole, position);
            self.parts[position].get()
        })
    }
}

impl Parts {
    fn compile(&self, whole: &Arc<Module>, first: usize) {
        let loader = self.loader.lock().unwrap_or_else(PoisonError::into_inner);
        let arena = Arena::new();
        let (mut reader, mut items, mut taken) =
            (Reader::new(&arena), Vec::new(), HashSet::default());
        // A key without a value, as in `#[meta(hidden)]`, stands for this name.
        reader.names.extend(["true", self.definitions[first].name]);
        while let Some(name) = reader.names.pop() {
            if let Some(&(position, _)) = self.names.get(name)
                && self.parts[position].get().is_none()
                && taken.insert(position)
            {
                items.push(reader.item(self.definitions[position]));
            }
        }
        let mut module = Module::default();
        module.outer.parent = Some(Arc::clone(whole));
        let options = Options {
            hosts: &loader.intrinsics,
            bindings: &loader.bindings,
            standard: None,
            limits: loader.limits,
            is_first_release: false,
            reserved_id: &|name| Some(self.names.get(name)?.1),
        };
        let part = compile(module, &items, None, &options).module;
        taken.into_iter().for_each(|position| _ = self.parts[position].set(Arc::clone(&part)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::table::EMPTY;

    #[test]
    fn only_what_a_definition_reaches_is_compiled() {
        static ALL: [&Definition; 3] = [
            &Definition { name: "a", value: b"$\x01b", ..EMPTY },
            &Definition { name: "b", value: b"#\x07", ..EMPTY },
            &Definition { name: "broken", value: b"no table", ..EMPTY },
        ];
        let module = Loader::default().defer(&ALL);
        assert_eq!(module.visible_names(), ["a", "b", "broken"]);
        assert_eq!(module.value("a", Default::default()).unwrap().as_number(), Some(7.0));
    }
}
