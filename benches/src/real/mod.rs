//! Documents that are shaped like real ones, and opening them on this library and on the release.

use std::fmt::Write;

use fastrand::Rng;

const CONVERSIONS: &str = "
def whole(value: number) = int & round(value);
def asText(value: string | number) = match value { string => value, _ => toString(value) };
def asDirectory(value: string) = Directory { path: value };
";

/// The number of nodes in each document. Half have five or fewer.
const SIZES: [usize; 24] =
    [2, 3, 3, 3, 4, 4, 4, 4, 5, 5, 5, 5, 7, 9, 12, 15, 19, 24, 30, 38, 47, 62, 90, 146];

/// For each sort of node, the inputs that a document sets. `#` is a number that differs each time.
const SETTINGS: [(&str, &[(&str, &str)]); 10] = [
    ("Load", &[("path", "\"in/#.png\"")]),
    (
        "Save",
        &[
            ("name", "\"out#\""),
            ("format", "Space::Rgba"),
            ("quality", "#"),
            ("skip", "true"),
            ("directory", "\"out\""),
        ],
    ),
    ("Adjust", &[("amount", "#"), ("radius", "#")]),
    ("Convert", &[("space", "Space::Hsv"), ("alpha", "false")]),
    ("Measure", &[]),
    ("Math", &[("operation", "Operation::Multiply"), ("b", "#")]),
    (
        "Resize",
        &[("percent", "100 + 5 * #"), ("width", "#"), ("height", "#"), ("filter", "Side::Longer")],
    ),
    ("Upscale", &[("tile", "#"), ("custom", "true"), ("scale", "2")]),
    (
        "Crop",
        &[("side", "Side::Height"), ("left", "#"), ("top", "#"), ("right", "1"), ("bottom", "2")],
    ),
    ("Stack", &[("orientation", "Orientation::Vertical"), ("gap", "#")]),
];

pub struct Node {
    pub definition: String,
    pub values: Vec<(&'static str, String)>,
    /// An earlier node and its output, and the input that they feed.
    pub wire: Option<(usize, &'static str, &'static str)>,
    pub narrowing: Option<String>,
}

/// The name and the text of each definition. There are 170 for each of `times`.
fn definitions(times: usize) -> Vec<(String, String)> {
    let mut all = Vec::new();
    for part in include_str!("nodes.navi").split("\n\n// ").skip(1) {
        let (count, text) = part.split_once('\n').expect("a node follows its count");
        let sort = &text["node ".len()..text.find('@').expect("a name ends in `@`")];
        for copy in 1..=times * count.parse::<usize>().expect("a count is a number") {
            all.push((format!("{sort}{copy}"), text.replace('@', &copy.to_string())));
        }
    }
    all
}

pub fn module() -> String {
    repeated_module(1)
}

pub fn repeated_module(times: usize) -> String {
    let mut text = format!("{}{CONVERSIONS}", crate::catalogue::SHARED);
    definitions(times).iter().for_each(|it| _ = writeln!(text, "{}", it.1));
    text
}

/// In every other document, the sizes of the images are known.
pub fn documents() -> Vec<Vec<Node>> {
    let (names, mut random) = (definitions(1), Rng::with_seed(10));
    let document = |(at, size): (usize, usize)| {
        let (mut nodes, mut images, mut numbers) = (Vec::new(), Vec::new(), Vec::new());
        for position in 0..size {
            let definition =
                names[if position == 0 { 0 } else { random.usize(..names.len()) }].0.clone();
            let (sort, settings) = SETTINGS
                .into_iter()
                .find(|it| definition.starts_with(it.0))
                .expect("each sort has settings");
            let mut number = |text: &str| text.replace('#', &random.u8(1..40).to_string());
            let values = settings.iter().map(|&(input, value)| (input, number(value))).collect();
            let narrowing = (sort == "Load" && at % 2 == 0)
                .then(|| number("Image { width: 900 + #, height: 700, channels: 3 }"));
            let recent = |all: &[usize], random: &mut Rng| {
                all.iter().rev().nth(random.usize(..all.len().clamp(1, 3))).copied()
            };
            let wire = match sort {
                "Load" => None,
                "Math" => recent(&numbers, &mut random).map(|source| (source, "width", "a")),
                _ => recent(&images, &mut random).map(|source| (source, "image", "image")),
            };
            match sort {
                "Measure" => numbers.push(position),
                "Math" | "Save" => {}
                _ => images.push(position),
            }
            nodes.push(Node { definition, values, wire, narrowing });
        }
        nodes
    };
    SIZES.into_iter().chain(SIZES.into_iter().rev()).enumerate().map(document).collect()
}

/// The same code for both versions of the library. `edits` opens a document on a graph or a batch.
#[macro_export]
macro_rules! opener {
    ($module:ident, $navi:ident) => {
        pub mod $module {
            use $navi::{
                Error, Scope, Type,
                graph::{Graph, NodeDefinition},
            };

            pub struct Step {
                pub definition: NodeDefinition,
                pub values: Vec<(&'static str, Type)>,
                pub wire: Option<(usize, &'static str, &'static str)>,
                pub narrowing: Option<Type>,
            }

            pub fn scope() -> Result<Scope, Error> {
                Scope::standard().load($crate::real::module())
            }

            pub fn prepare(scope: &Scope) -> Result<Vec<Vec<Step>>, Error> {
                let step = |node: &$crate::real::Node| {
                    let values =
                        node.values.iter().map(|(input, value)| Ok((*input, scope.eval(value)?)));
                    Ok(Step {
                        definition: scope.node(&node.definition)?,
                        values: values.collect::<Result<_, Error>>()?,
                        wire: node.wire,
                        narrowing: node.narrowing.as_ref().map(|it| scope.eval(it)).transpose()?,
                    })
                };
                $crate::real::documents()
                    .iter()
                    .map(|nodes| nodes.iter().map(step).collect())
                    .collect()
            }

            pub fn edit_by_edit(document: &[Step]) -> Result<Graph, Error> {
                let mut graph = Graph::new();
                $crate::edits!(graph, document);
                Ok(graph)
            }

            /// The type of each output, as text.
            pub fn outputs(graph: &Graph) -> Result<Vec<String>, Error> {
                let mut texts = Vec::new();
                for node in graph.nodes() {
                    for port in graph.definition(node)?.outputs() {
                        texts.push(graph.type_of(node.output(port.name()))?.to_string());
                    }
                }
                Ok(texts)
            }
        }
    };
}

#[macro_export]
macro_rules! edits {
    ($target:expr, $document:expr) => {
        let mut ids = Vec::with_capacity($document.len());
        for step in $document {
            let id = $target.add(step.definition.clone());
            for (input, value) in &step.values {
                $target.force_set(id.input(input), value)?;
            }
            if let Some(known) = &step.narrowing {
                $target.narrow(id.output("image"), known)?;
            }
            ids.push(id);
            if let Some((source, output, input)) = step.wire {
                $target.force_connect(ids[source].output(output), id.input(input))?;
            }
        }
    };
}

opener!(today, navi);

pub fn in_a_batch(document: &[today::Step]) -> Result<navi::graph::Graph, navi::Error> {
    let mut graph = navi::graph::Graph::new();
    graph.batch(|edit| {
        edits!(edit, document);
        Ok::<_, navi::Error>(())
    })?;
    Ok(graph)
}
