//! Predicts a graph's types, and then runs it on a folder of pictures.

use std::error::Error;
use std::path::PathBuf;
use std::process::ExitCode;
use std::{env, fs};

use clap::Parser;
use image::DynamicImage;
use imaging::{Picture, recipes};
use indicatif::ProgressBar;
use navi::Source;
use navi::graph::{Graph, NodeId};
use navi::run::{Event, Failure, Runner};

mod settings;

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

/// Makes tilted grey thumbnails of the pictures in a folder, or runs a saved graph
#[derive(Parser)]
struct Options {
    /// A folder of pictures, or one picture; without it, a few are drawn
    pictures: Option<PathBuf>,
    /// Where the results go [default: a folder among the temporary files]
    #[arg(long, value_name = "FOLDER")]
    out: Option<PathBuf>,
    /// Make one animated GIF instead, and skip the files that are damaged
    #[arg(long, conflicts_with = "document")]
    gif: bool,
    /// Give a value to an input of the group, or to a named input of the document
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<String>,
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
        Graph::open(&serde_json::from_str(Source::read(path)?.text())?, &recipes::scope())?
    } else {
        let scratch = env::temp_dir().join("navi-pipeline");
        options.out.get_or_insert(scratch.join("thumbnails"));
        options.pictures =
            Some(options.pictures.map_or_else(|| samples(scratch.join("samples")), Ok)?);
        let mut graph = Graph::new();
        graph.add(if options.gif {
            recipes::Slideshow::definition()
        } else {
            recipes::Thumbnails::definition()
        });
        graph
    };
    for (name, path) in [("pictures", &options.pictures), ("out", &options.out)] {
        path.iter().try_for_each(|path| {
            settings::set_folder(&mut graph, name, &path.display().to_string())
        })?;
    }
    options.set.iter().try_for_each(|setting| settings::apply(&mut graph, setting))?;
    if let Some(path) = &options.save {
        fs::write(path, serde_json::to_string_pretty(&graph.to_document())?)?;
    }
    show("Before any file is read", &graph)?;
    if let Some(problem) = graph.problems().next() {
        return Err(problem.to_string().into());
    }
    run(&mut graph, options.gif)?;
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

fn run(graph: &mut Graph, skips_items: bool) -> Outcome {
    const STEPS: f64 = 1000.0;
    let (bar, last) = (ProgressBar::new(STEPS as u64), last_for_each(graph));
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
    // A GIF does without a picture that fails.
    let is_skipped = |failure: &&Failure| skips_items && failure.item().is_some();
    match results.failures().filter(|it| !is_skipped(it)).count() {
        0 => Ok(()),
        count => Err(format!("{count} of the steps failed").into()),
    }
}

/// The progress of that node is the progress of all.
fn last_for_each(graph: &Graph) -> Option<NodeId> {
    let runs_for_each = |&node: &NodeId| {
        graph.definition(node).is_ok_and(|it| {
            it.inputs().iter().any(|port| graph.is_each(node.input(port.name())).unwrap_or(false))
        })
    };
    steps(graph).into_iter().rfind(runs_for_each)
}

/// The nodes in order, each group as its members.
fn steps(graph: &Graph) -> Vec<NodeId> {
    graph
        .order()
        .flat_map(|node| graph.members(node).ok().flatten().unwrap_or(vec![node]))
        .collect()
}

fn show(heading: &str, graph: &Graph) -> Result<(), navi::Error> {
    println!("{heading}");
    for node in steps(graph) {
        let definition = graph.definition(node)?;
        for port in definition.outputs() {
            let title = format!("{}.{}", definition.name(), port.name());
            println!("  {title:<22} {:.120}", graph.formula(node.output(port.name()))?);
        }
    }
    Ok(())
}
