//! Runs documents, away from the page's thread.

use std::collections::{BTreeMap, HashMap};
use std::io::Cursor;
use std::sync::Arc;

use image::{DynamicImage, ImageFormat, ImageReader};
use imaging::Picture;
use imaging::imaging::Image;
use navi::graph::{Graph, NodeId, Output};
use navi::run::{FailureKind, Runner};
use navi::{Scope, Typed};
use serde_json::json;
use wasm_bindgen::prelude::*;

const PREVIEW_SIZE: [f64; 2] = [400.0, 260.0];

/// The pictures that the user has opened, by name, or why one cannot be read.
type Files = HashMap<String, Result<Arc<Picture>, String>>;

#[wasm_bindgen]
pub struct Studio {
    scope: Scope,
    runner: Runner,
    files: Files,
    /// What each node has given in the last run.
    pictures: BTreeMap<NodeId, Arc<Picture>>,
}

fn runner(files: Files) -> Runner {
    let load = move |path: &str| {
        files.get(path).cloned().unwrap_or_else(|| Err(format!("choose the file `{path}` again")))
    };
    let brighten =
        |image: &Picture, amount: i32| image.map(|plane| image::imageops::brighten(plane, amount));
    Runner::new()
        .single_threaded()
        .memory_limit(256 << 20)
        .weigh(Picture::bytes)
        .bind("Load", load)
        .bind("Brighten", brighten)
}

fn first_picture(graph: &Graph, node: NodeId) -> Option<Output<'_>> {
    let mut outputs =
        graph.definition(node).ok()?.outputs().iter().map(|port| node.output(port.name()));
    outputs.find(|&output| graph.type_of(output).is_ok_and(|ty| Image::try_from(ty).is_ok()))
}

#[wasm_bindgen]
impl Studio {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Result<Self, JsError> {
        Ok(Self {
            scope: crate::scope()?,
            runner: runner(Files::new()),
            files: Files::new(),
            pictures: BTreeMap::new(),
        })
    }

    #[wasm_bindgen(js_name = addFile)]
    pub fn add_file(&mut self, name: String, bytes: &[u8]) {
        let picture = ImageReader::new(Cursor::new(bytes))
            .with_guessed_format()
            .map_err(Into::into)
            .and_then(Picture::decode);
        let picture =
            picture.map(Arc::new).map_err(|error| format!("cannot open `{name}`: {error}"));
        self.files.insert(name, picture);
        self.runner = runner(self.files.clone());
    }

    /// Makes the first picture of each node. The answer is a `Report` in JSON.
    pub fn run(&mut self, document: &str) -> Result<String, JsError> {
        let graph = Graph::open(&serde_json::from_str(document)?, &self.scope)?;
        let outputs: Vec<_> =
            graph.nodes().filter_map(|node| first_picture(&graph, node)).collect();
        let results = self.runner.run_for(&graph, &outputs);
        let made = outputs
            .iter()
            .filter_map(|&it| Some((it.node(), results.get::<Arc<Picture>>(it).ok()?)));
        let earlier = std::mem::replace(&mut self.pictures, made.collect());
        let changed = self
            .pictures
            .iter()
            .filter(|(node, new)| earlier.get(node).is_none_or(|old| !Arc::ptr_eq(old, new)));
        let outermost =
            |node| std::iter::successors(Some(node), |&it| graph.parent(it).ok()?).last();
        // A node that is not wired up yet needs no telling.
        let failures = results.failures().filter(|it| it.kind() != FailureKind::MissingInput);
        let shapes = self
            .files
            .iter()
            .filter_map(|(name, it)| Some((name, it.as_ref().ok()?.navi_type().ok()?.to_string())));
        Ok(json!({
            "shown": self.pictures.keys().collect::<Vec<_>>(),
            "changed": changed.map(|it| it.0).collect::<Vec<_>>(),
            "failures": failures.filter_map(|it| Some((outermost(it.node()?)?, it.message()))).collect::<BTreeMap<_, _>>(),
            "shapes": shapes.collect::<BTreeMap<_, _>>(),
        }).to_string())
    }

    /// A node's picture from the last run, as a PNG file.
    pub fn png(&self, node: &str, is_preview: bool) -> Result<Vec<u8>, JsError> {
        let picture = self
            .pictures
            .get(&node.parse()?)
            .ok_or_else(|| JsError::new("this node has no picture"))?;
        let factor = (PREVIEW_SIZE[0] / f64::from(picture.width()))
            .min(PREVIEW_SIZE[1] / f64::from(picture.height()));
        let small = (is_preview && factor < 1.0).then(|| picture.scaled(factor).ok()).flatten();
        let mut file = Cursor::new(Vec::new());
        DynamicImage::from(small.as_ref().unwrap_or(picture))
            .write_to(&mut file, ImageFormat::Png)?;
        Ok(file.into_inner())
    }
}
