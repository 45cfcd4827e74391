//! Finds the modules in a file.

use std::rc::Rc;

use super::file::{File, Place};
use crate::blocks::blocks;

/// A module in a `navi!` block, or a whole `.navi` file.
#[derive(Clone, PartialEq)]
pub struct Unit {
    pub name: Option<Place>,
    pub body: Place,
}

pub fn units(file: &Rc<File>) -> Vec<Unit> {
    let (text, place) = (file.text(), |range| Place { file: Rc::clone(file), range });
    if !file.is_rust() {
        return vec![Unit { name: None, body: place(0..text.len()) }];
    }
    let modules = blocks(text).into_iter().flat_map(|block| block.modules);
    modules.map(|(name, body)| Unit { name: Some(place(name)), body: place(body) }).collect()
}
