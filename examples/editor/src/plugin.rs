//! Nodes that are loaded from a file, again whenever it changes, and the functions that they may name.

use std::path::PathBuf;

use imaging::Picture;
use navi::{Scope, Source, run::Runner};

use crate::document::Outcome;

pub struct Plugin {
    path: PathBuf,
    text: Option<Source>,
}

impl Plugin {
    pub fn new(path: PathBuf) -> Self {
        Self { path, text: None }
    }

    /// All definitions, if the file has changed. While it cannot be read, the last ones stay.
    pub fn changed(&mut self) -> Option<Outcome<Scope>> {
        let source = Source::read(&self.path).ok().filter(|it| self.text.as_ref() != Some(it))?;
        self.text = Some(source.clone());
        let scope = imaging::all::scope();
        let mistake = scope.check(source.clone()).errors().first().cloned();
        Some(mistake.map_or_else(|| scope.load(source), Err).map_err(Into::into))
    }
}

pub fn bind(runner: Runner) -> Runner {
    runner.bind("Brighten", |image: &Picture, amount: i32| {
        image.map(|plane| image::imageops::brighten(plane, amount))
    })
}
