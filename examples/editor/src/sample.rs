//! The graph that the editor starts with.

use eframe::egui::pos2;
use navi::{Scope, graph::Graph};

use crate::document::data_for;

pub fn graph(scope: &Scope) -> Result<Graph, navi::Error> {
    let mut graph = Graph::new();
    let mut add = |name, x, y| {
        let node = graph.add(scope.node(name)?);
        graph.set_data(node, &data_for(pos2(x, y)))?;
        Ok::<_, navi::Error>(node)
    };
    let (sample, crop, rotate) =
        (add("Sample", 0.0, 0.0)?, add("Crop", 330.0, 0.0)?, add("Rotate", 660.0, 0.0)?);
    let (brighten, strip, save) =
        (add("Brighten", 330.0, 250.0)?, add("Strip", 1020.0, 0.0)?, add("Save", 1020.0, 330.0)?);
    let (load, pad, mask) =
        (add("Load", 0.0, 500.0)?, add("Pad", 330.0, 500.0)?, add("ApplyMask", 720.0, 400.0)?);
    for (from, output, to, input) in [
        (sample, "image", crop, "image"),
        (crop, "cropped", rotate, "image"),
        (sample, "image", brighten, "image"),
        (rotate, "rotated", strip, "images"),
        (brighten, "image", strip, "images"),
        (strip, "strip", save, "image"),
        (load, "image", pad, "image"),
    ] {
        graph.connect(from.output(output), to.input(input))?;
    }
    graph.connect(brighten.output("image"), mask.input("image"))?;
    graph.set(crop.input("amount"), 20)?;
    graph.set(rotate.input("degrees"), 15)?;
    graph.set(pad.input("amount"), 8)?;
    graph.set(save.input("path"), "result.png")?;
    graph.name(load.output("image"), "photo")?;
    // The sample is nothing to undo.
    graph.set_undo_limit(0);
    graph.set_undo_limit(1000);
    Ok(graph)
}
