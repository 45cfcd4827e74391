//! Builds a graph, predicts its types, runs it on a real picture, and compares the two.
//!
//! `cargo run --example pipeline [IMAGE]`

mod catalogue;
mod picture;
mod run;

use std::{env, error::Error, process::ExitCode};

use catalogue::{imaging, nodes};
use image::{Rgb, RgbImage};
use navi::graph::{Graph, Output};
use picture::Picture;

fn main() -> ExitCode {
    demonstrate().map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn demonstrate() -> Result<(), Box<dyn Error>> {
    let picture = Picture::from(match env::args_os().nth(1) {
        Some(path) => image::open(&path)
            .map_err(|error| format!("cannot open {}: {error}", path.display()))?,
        None => RgbImage::from_fn(320, 200, |x, y| Rgb([x as u8, y as u8, 160])).into(),
    });

    let mut graph = Graph::new();
    let load = nodes::Load::add_to(&mut graph);
    let resize = nodes::ResizeToSide::add_to(&mut graph);
    let crop = nodes::Crop::add_to(&mut graph);
    let rotate = nodes::Rotate::add_to(&mut graph);
    let gray = nodes::Grayscale::add_to(&mut graph);
    let size = nodes::Dimensions::add_to(&mut graph);
    let label = nodes::Append::add_to(&mut graph);
    graph.connect(load.output_image(), resize.input_image())?;
    graph.connect(resize.output_resized(), crop.input_image())?;
    graph.connect(crop.output_cropped(), rotate.input_image())?;
    graph.connect(rotate.output_rotated(), gray.input_image())?;
    graph.connect(gray.output_gray(), size.input_image())?;
    graph.connect(size.output_width(), label.input_first())?;
    graph.connect(size.output_height(), label.input_second())?;
    graph.set(load.input_path(), "the picture")?;
    graph.set(resize.input_side(), imaging::Side::Width)?;
    graph.set(crop.input_amount(), 8)?;
    graph.set(rotate.input_degrees(), 30)?;
    graph.set(label.input_separator(), "x")?;
    graph.name(load.output_image(), "photo")?;
    graph.name(resize.output_resized(), "resized")?;
    show_formulas("Before the picture is loaded", &graph)?;
    println!("The picture must be {}\n", graph.demand(load.output_image())?.short());

    graph.narrow(load.output_image(), imaging::scope().type_of(&picture)?)?;
    show_formulas("Once its shape is known", &graph)?;

    let split = nodes::SplitChannels::add_to(&mut graph);
    if let Err(refusal) = graph.connect(gray.output_gray(), split.input_image()) {
        println!("A wire from Grayscale to SplitChannels is refused:\n  {refusal}\n");
    }
    graph.remove(split.0)?;
    if let Some(problem) = graph.problems().next() {
        return Err(format!("this picture cannot go through: {problem}").into());
    }

    println!("Running it");
    let mut results = run::Results::new();
    for node in graph.nodes() {
        let definition = graph.definition(node)?;
        let values =
            run::run(&graph, node, &results, &|_| Some(picture.clone())).ok_or("a node failed")?;
        for (port, value) in definition.outputs().iter().zip(&values) {
            let output = node.output(port.name());
            graph.check_output(output, value)?;
            println!(
                "  {:<22} {} is as predicted",
                title(&graph, output)?,
                imaging::scope().type_of(value)?
            );
        }
        results.insert(node, values);
    }
    Ok(())
}

fn title(graph: &Graph, output: Output<'_>) -> Result<String, navi::Error> {
    Ok(format!("{}.{}", graph.definition(output.node())?.name(), output.name()))
}

fn show_formulas(heading: &str, graph: &Graph) -> Result<(), navi::Error> {
    println!("{heading}");
    for node in graph.nodes() {
        for port in graph.definition(node)?.outputs() {
            let output = node.output(port.name());
            println!("  {:<22} {}", title(graph, output)?, graph.formula(output)?);
        }
    }
    println!();
    Ok(())
}
