//! Predicts a graph's types, and then runs it on a folder of pictures.

use std::{env, error::Error, fs, path::PathBuf, process::ExitCode};

use clap::Parser;
use image::DynamicImage;
use imaging::{Picture, all, imaging::Side, nodes};
use indicatif::ProgressBar;
use navi::{
    Source,
    graph::Graph,
    run::{Event, Runner},
};

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

/// Makes tilted grey thumbnails of the pictures in a folder, or runs a saved graph
#[derive(Parser)]
struct Options {
    /// A folder of pictures, or one picture; without it, a few are drawn
    pictures: Option<PathBuf>,
    /// Where the results go [default: a folder among the temporary files]
    #[arg(long, value_name = "FOLDER")]
    out: Option<PathBuf>,
    /// Run this saved graph instead; PICTURES and --out replace its folders
    #[arg(long, value_name = "FILE")]
    document: Option<PathBuf>,
    /// Write the graph to this file before running it
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
}

fn main() -> ExitCode {
    pipeline(Options::parse()).map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn pipeline(mut options: Options) -> Outcome {
    let mut graph = if let Some(path) = &options.document {
        Graph::open(&serde_json::from_str(Source::read(path)?.text())?, &all::scope())?
    } else {
        let scratch = env::temp_dir().join("navi-pipeline");
        options.out.get_or_insert(scratch.join("thumbnails"));
        options.pictures =
            Some(options.pictures.map_or_else(|| samples(scratch.join("samples")), Ok)?);
        thumbnails()?
    };
    for node in graph.nodes().collect::<Vec<_>>() {
        let definition = graph.definition(node)?.clone();
        for (wanted, input, path) in [
            (all::Folder::definition(), "path", &options.pictures),
            (all::Destination::definition(), "folder", &options.out),
        ] {
            if let Some(path) = path.as_ref().filter(|_| definition == wanted) {
                graph.set(node.input(input), path.display().to_string())?;
            }
        }
    }
    if let Some(path) = &options.save {
        fs::write(path, serde_json::to_string_pretty(&graph.to_document())?)?;
    }
    show("Before any file is read", &graph)?;
    if let Some(problem) = graph.problems().next() {
        return Err(problem.to_string().into());
    }
    run(&mut graph)?;
    options.out.inspect(|folder| println!("The results are in {}", folder.display()));
    Ok(())
}

fn samples(folder: PathBuf) -> Outcome<PathBuf> {
    fs::create_dir_all(&folder)?;
    for (width, height) in [(320, 200), (200, 200), (180, 240)] {
        DynamicImage::from(&Picture::sample(width, height))
            .save(folder.join(format!("{width}x{height}.png")))?;
    }
    Ok(folder)
}

fn thumbnails() -> Result<Graph, navi::Error> {
    let mut graph = Graph::new();
    let folder = all::Folder::add_to(&mut graph);
    let load = nodes::Load::add_to(&mut graph);
    let resize = nodes::ResizeToSide::add_to(&mut graph);
    let crop = nodes::Crop::add_to(&mut graph);
    let rotate = nodes::Rotate::add_to(&mut graph);
    let gray = nodes::Grayscale::add_to(&mut graph);
    let destination = all::Destination::add_to(&mut graph);
    let save = all::Save::add_to(&mut graph);
    graph.connect_each(folder.output_paths(), load.input_path())?;
    graph.connect_each(load.output_image(), resize.input_image())?;
    graph.connect_each(resize.output_resized(), crop.input_image())?;
    graph.connect_each(crop.output_cropped(), rotate.input_image())?;
    graph.connect_each(rotate.output_rotated(), gray.input_image())?;
    graph.connect_each(gray.output_gray(), save.input_image())?;
    graph.connect_each(folder.output_paths(), destination.input_source())?;
    graph.connect_each(destination.output_path(), save.input_path())?;
    graph.set(resize.input_side(), Side::Width)?;
    graph.set(crop.input_amount(), 8)?;
    graph.set(rotate.input_degrees(), 5)?;
    graph.name(folder.output_paths(), "files")?;
    Ok(graph)
}

fn run(graph: &mut Graph) -> Outcome {
    const STEPS: f64 = 1000.0;
    let (bar, last) = (ProgressBar::new(STEPS as u64), graph.order().last());
    let shown = bar.clone();
    let mut runner = Runner::new().weigh(Picture::bytes).on_event(move |event| match event {
        Event::Progress(node, share) if Some(node) == last => {
            shown.set_position((share * STEPS) as u64)
        }
        Event::Failed(failure) => shown.suspend(|| eprintln!("{failure}")),
        _ => {}
    });
    let results = runner.run(graph);
    bar.finish_and_clear();
    results.narrow(graph);
    show("After the run", graph)?;
    match results.failures().count() {
        0 => Ok(()),
        count => Err(format!("{count} of the steps failed").into()),
    }
}

fn show(heading: &str, graph: &Graph) -> Result<(), navi::Error> {
    println!("{heading}");
    for node in graph.order() {
        let definition = graph.definition(node)?;
        for port in definition.outputs() {
            let title = format!("{}.{}", definition.name(), port.name());
            println!("  {title:<22} {:.120}", graph.formula(node.output(port.name()))?);
        }
    }
    Ok(())
}
