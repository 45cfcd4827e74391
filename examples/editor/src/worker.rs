//! Runs the graph on another thread, for the previews and to write the results.

use std::collections::HashMap;
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex};
use std::thread;

use eframe::egui::{ColorImage, Context, TextureHandle, TextureOptions};
use image::DynamicImage;
use imaging::Picture;
use imaging::imaging::Image;
use navi::graph::{Graph, NodeId, Output};
use navi::run::{Canceller, FailureKind, Results, Runner};

use crate::document::Document;
use crate::plugin;

const PREVIEW_SIZE: [f64; 2] = [220.0, 96.0];

struct Request {
    graph: Graph,
    /// The nodes whose pictures are wanted. Without any, everything runs.
    shown: Option<Vec<NodeId>>,
}

struct Reply {
    results: Results,
    /// A preview that has not changed is not sent again.
    previews: Option<Vec<(NodeId, Option<ColorImage>)>>,
}

pub struct Worker {
    requests: Sender<Request>,
    replies: Receiver<Reply>,
    /// That of the preview under way.
    canceller: Arc<Mutex<Option<Canceller>>>,
    unanswered: usize,
    /// The edit and the group that the latest previews are for.
    asked: (u64, Option<NodeId>),
    pub previews: HashMap<NodeId, TextureHandle>,
    pub failures: HashMap<NodeId, String>,
    written: Option<String>,
}

impl Worker {
    pub fn start() -> Self {
        let ((requests, asked), (answers, replies)) = (mpsc::channel(), mpsc::channel());
        let canceller = Arc::default();
        let shared = Arc::clone(&canceller);
        thread::spawn(move || serve(&asked, &answers, &shared));
        let (previews, failures) = Default::default();
        Self {
            requests,
            replies,
            canceller,
            unanswered: 0,
            asked: (0, None),
            previews,
            failures,
            written: None,
        }
    }

    pub fn is_busy(&self) -> bool {
        self.unanswered > 0
    }

    pub fn status(&self) -> &str {
        let advice = "Drag a wire from a pin. Right-click to add a node, or on one to group, mute or bypass it. Shift selects; then copy, paste, Ctrl+D, Delete or M.";
        if self.is_busy() { "Running" } else { self.written.as_deref().unwrap_or(advice) }
    }

    pub fn write(&mut self, document: &Document) {
        self.ask(Request { graph: document.graph.clone(), shown: None });
    }

    fn ask(&mut self, request: Request) {
        self.unanswered += usize::from(self.requests.send(request).is_ok());
    }

    /// Takes in what has been done, and asks for new previews after an edit.
    pub fn follow(&mut self, document: &mut Document, context: &Context) {
        while let Ok(Reply { results, previews }) = self.replies.try_recv() {
            self.unanswered -= 1;
            results.narrow(&mut document.graph);
            // A node that is not wired up yet needs no telling.
            let failures = results
                .failures()
                .filter(|it| previews.is_none() || it.kind() != FailureKind::MissingInput);
            self.failures =
                failures.filter_map(|it| Some((it.node()?, it.message().to_owned()))).collect();
            let Some(previews) = previews else {
                self.written = Some(format!(
                    "Everything has run, and {} of the nodes failed.",
                    self.failures.len()
                ));
                continue;
            };
            let mut earlier = std::mem::take(&mut self.previews);
            for (node, image) in previews {
                let texture = image
                    .map(|image| context.load_texture("preview", image, TextureOptions::LINEAR));
                self.previews
                    .extend(texture.or_else(|| earlier.remove(&node)).map(|it| (node, it)));
            }
        }
        if self.asked == (document.edits, document.level) {
            return;
        }
        // Edits come faster than runs. Only the latest is worth running.
        if self.is_busy() {
            self.canceller.lock().iter().flat_map(|it| it.iter()).for_each(Canceller::cancel);
        } else {
            (self.asked, self.written) = ((document.edits, document.level), None);
            let shown = Some(document.visible_nodes());
            self.ask(Request { graph: document.graph.clone(), shown });
        }
    }
}

fn serve(
    requests: &Receiver<Request>,
    replies: &Sender<Reply>,
    canceller: &Mutex<Option<Canceller>>,
) {
    let mut runner = plugin::bind(Runner::new().weigh(Picture::bytes));
    let mut sent = HashMap::<NodeId, Arc<Picture>>::new();
    for Request { graph, shown } in requests {
        _ = canceller.lock().map(|mut it| *it = shown.is_some().then(|| runner.canceller()));
        let Some(shown) = shown else {
            _ = replies.send(Reply { results: runner.run(&graph), previews: None });
            continue;
        };
        let outputs: Vec<_> =
            shown.into_iter().filter_map(|node| first_picture(&graph, node)).collect();
        let results = runner.run_for(&graph, &outputs);
        let (earlier, mut previews) = (std::mem::take(&mut sent), Vec::new());
        for output in outputs {
            let (node, old) = (output.node(), earlier.get(&output.node()));
            let Some(picture) = results
                .get::<Arc<Picture>>(output)
                .ok()
                .or(old.filter(|_| results.was_cancelled()).cloned())
            else {
                continue;
            };
            previews.push((
                node,
                old.is_none_or(|old| !Arc::ptr_eq(old, &picture)).then(|| preview(&picture)),
            ));
            sent.insert(node, picture);
        }
        _ = replies.send(Reply { results, previews: Some(previews) });
    }
}

fn first_picture(graph: &Graph, node: NodeId) -> Option<Output<'_>> {
    let mut outputs =
        graph.definition(node).ok()?.outputs().iter().map(|port| node.output(port.name()));
    outputs.find(|&output| graph.type_of(output).is_ok_and(|ty| Image::try_from(ty).is_ok()))
}

fn preview(picture: &Picture) -> ColorImage {
    let factor = (PREVIEW_SIZE[0] / f64::from(picture.width()))
        .min(PREVIEW_SIZE[1] / f64::from(picture.height()));
    let small = DynamicImage::from(picture.scaled(factor).as_ref().unwrap_or(picture)).into_rgba8();
    ColorImage::from_rgba_unmultiplied([small.width() as usize, small.height() as usize], &small)
}
