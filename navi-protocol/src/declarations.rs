//! Makes the TypeScript declarations, and fails if the file is stale.

use std::collections::BTreeMap;
use std::{env, fs};

use ts_rs::{Config, TS, TypeVisitor};

use crate::message::reply::Reply;
use crate::message::request::Request;

/// Each declaration by its name.
struct Declarations(BTreeMap<String, String>);

impl TypeVisitor for Declarations {
    fn visit<T: TS + 'static + ?Sized>(&mut self) {
        let config = Config::new();
        if T::output_path().is_some() && !self.0.contains_key(&T::ident(&config)) {
            self.0.insert(
                T::ident(&config),
                format!("\n{}export {}\n", T::docs().unwrap_or_default(), T::decl(&config)),
            );
            T::visit_dependencies(self);
        }
    }
}

#[test]
fn the_declarations_are_up_to_date() {
    let mut declarations = Declarations(BTreeMap::new());
    declarations.visit::<Request>();
    declarations.visit::<Reply>();
    let head = format!(
        "// Version {} of Navi's protocol. This file is generated from the Rust types.\n",
        crate::message::VERSION
    );
    let text = head + &declarations.0.into_values().collect::<String>().replace(" \n", "\n");
    if env::var_os("UPDATE_DECLARATIONS").is_some() {
        return fs::write(concat!(env!("CARGO_MANIFEST_DIR"), "/src/protocol.d.ts"), text).unwrap();
    }
    assert_eq!(text, crate::TYPESCRIPT, "run this test with UPDATE_DECLARATIONS=1");
}
