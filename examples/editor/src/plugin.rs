//! Nodes that are loaded from a file, again whenever it changes, and the functions that they may name.

use std::path::PathBuf;

use imaging::Picture;
use navi::graph::NodeId;
use navi::run::Runner;
use navi::{Scope, Source};

use crate::document::{Document, Outcome, replace_file};

pub struct Plugin {
    path: PathBuf,
    text: Option<Source>,
}

impl Plugin {
    pub fn new(path: PathBuf) -> Self {
        Self { path, text: None }
    }

    /// Adds a group to the file, under a name that is free. The next reload brings it into the menu.
    pub fn add_group(&self, document: &Document, group: NodeId) -> Outcome {
        let source = document.graph.group_source(group)?;
        let (head, body) = source.split_once(" {").unwrap_or_default();
        let stem = head.trim_start_matches("group ");
        let mut names = (1..)
            .map(|number| if number == 1 { stem.to_owned() } else { format!("{stem}{number}") });
        let name = names.find(|it| document.scope.node(it).is_err()).unwrap_or_default();
        let text = format!("{}\ngroup {name} {{{body}", Source::read(&self.path)?.text());
        load(Source::from(&*text))?;
        replace_file(&self.path, &text)
    }

    /// All definitions, if the file has changed. While it cannot be read, the last ones stay.
    pub fn changed(&mut self) -> Option<Outcome<Scope>> {
        let source = Source::read(&self.path).ok().filter(|it| self.text.as_ref() != Some(it))?;
        self.text = Some(source.clone());
        Some(load(source))
    }
}

fn load(source: Source) -> Outcome<Scope> {
    let scope = imaging::recipes::scope();
    let mistake = scope.check(source.clone()).errors().first().cloned();
    Ok(mistake.map_or_else(|| scope.load(source), Err)?)
}

pub fn bind(runner: Runner) -> Runner {
    runner.bind("Brighten", |image: &Picture, amount: i32| {
        image.map(|plane| image::imageops::brighten(plane, amount))
    })
}
