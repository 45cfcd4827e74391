//! A catalogue with the size and the mix of chaiNNer's: mostly copies and small matches, and a few
//! heavy nodes. It is plain Navi 0.8, so the reference reads the same text.

use std::fmt::Write;

pub const SHARED: &str = include_str!("shared.navi");

/// An input: its name, its declared type, and a concrete and a partly known value.
pub type Input = [&'static str; 4];

const IMAGE: Input = [
    "image",
    "Image",
    "Image { width: 640, height: 480, channels: 3 }",
    "Image { width: int(100..2000), channels: 3 | 4 }",
];
const OTHER: Input =
    ["other", "Image", "Image { width: 320, height: 480, channels: 4 }", "Image { height: 480 }"];
const THIRD: Input = [
    "third",
    "Image | null",
    "Image { width: 64, height: 64, channels: 1 }",
    "Image { channels: 1 } | null",
];
const FOURTH: Input = ["fourth", "Image | null", "null", "Image { width: 32 } | null"];
const AMOUNT: Input = ["amount", "uint", "8", "int(0..40)"];
const PERCENT: Input = ["percent", "1..1000", "50", "25 | 50 | 200"];
const ANGLE: Input = ["angle", "-360..360", "30", "10..80"];
const TEXT: Input = ["text", "string", "\"frame\"", "\"left\" | \"right\""];
const NUMBER: Input = ["value", "-1000..1000", "12.5", "int(1..100)"];
const FLAG: Input = ["flag", "bool", "true", "bool"];
const MODE: Input = ["mode", "Mode", "Mode::Percentage", "Mode::Absolute"];
const SIDE: Input = ["side", "Side", "Side::Longer", "Side::Width | Side::Height"];
const SPACE: Input = ["space", "Space", "Space::Rgba", "Space::Gray | Space::Rgb"];
const ORIENTATION: Input =
    ["orientation", "Orientation", "Orientation::Horizontal", "Orientation::Vertical"];
const OPERATION: Input =
    ["operation", "Operation", "Operation::Multiply", "Operation::Add | Operation::Maximum"];
const MODEL: Input = [
    "model",
    "Model",
    "Model { scale: 4, inputChannels: 3, outputChannels: 3, arch: \"net\" }",
    "Model { scale: 2 | 4 }",
];
const DIRECTORY: Input =
    ["directory", "Directory", "Directory { path: \"out\" }", "Directory { path: \"a\" | \"b\" }"];

/// Settings that no output depends on, as most are.
const SETTINGS: [Input; 4] = [
    ["strength", "0..1", "0.5", "0.25..0.75"],
    ["seed", "int", "7", "uint"],
    ["quality", "int(0..100)", "95", "int(50..100)"],
    ["tint", "Color | null", "null", "Color"],
];

/// A sort of node: its name, how many of 165 are like it, its inputs and its output.
/// `@` stands for a number that differs between them.
const SORTS: [(&str, usize, &[Input], &str); 19] = [
    ("filter", 38, &[IMAGE], "image"),
    ("recolor", 26, &[IMAGE], "Image { width: image.width, height: image.height, channels: @ }"),
    ("measure", 12, &[IMAGE], "image.width"),
    (
        "convert",
        14,
        &[IMAGE, SPACE],
        "Image { ...image, channels: match space { Space::Gray => 1, Space::Rgb => 3, _ => @ } }",
    ),
    (
        "choose",
        12,
        &[MODE, IMAGE, OTHER],
        "match mode { Mode::Percentage => image, Mode::Absolute => other }",
    ),
    (
        "create",
        6,
        &[AMOUNT, SPACE],
        "Image { width: amount + @, height: amount + @, channels: channelsOf(space) }",
    ),
    (
        "blend",
        8,
        &[IMAGE, OTHER],
        "Image { width: max(image.width, other.width), height: max(image.height, other.height), channels: max(image.channels, other.channels, @) }",
    ),
    (
        "pad",
        6,
        &[IMAGE, AMOUNT],
        "let border = amount * 2; Image { ...image, width: image.width + border, height: image.height + border + @ }",
    ),
    (
        "crop",
        6,
        &[IMAGE, AMOUNT],
        "let width = (image.width - amount) & int(1..); let height = (image.height - @) & int(1..); Image { ...image, width, height }",
    ),
    (
        "caption",
        6,
        &[IMAGE, AMOUNT, FLAG],
        "if flag { Image { ...image, height: image.height + min(amount, @0) } } else { image }",
    ),
    ("name", 8, &[DIRECTORY, TEXT], "string::concat(directory.path, \"/\", text, \"-@.png\")"),
    (
        "compute",
        5,
        &[NUMBER, OPERATION],
        "match operation { Operation::Add => value + @, Operation::Subtract => value - @, Operation::Multiply => value * 2, Operation::Maximum => max(value, @), Operation::Minimum => min(value, @) }",
    ),
    ("snap", 4, &[NUMBER], "let steps = round(value / 4); if steps > @ { steps } else { @ }"),
    (
        "upscale",
        4,
        &[IMAGE, MODEL],
        "Image { width: image.width * model.scale, height: image.height * model.scale, channels: if model.inputChannels == model.outputChannels { image.channels } else { model.outputChannels } }",
    ),
    (
        "resize",
        4,
        &[IMAGE, MODE, PERCENT, AMOUNT],
        "match mode { Mode::Percentage => Image { ...image, width: pixels(image.width * percent / 100), height: pixels(image.height * percent / 100) }, Mode::Absolute => Image { ...image, width: amount + @, height: amount + @ } }",
    ),
    (
        "fit",
        2,
        &[IMAGE, SIDE],
        "let current = match side { Side::Width => image.width, Side::Height => image.height, Side::Shorter => min(image.width, image.height), Side::Longer => max(image.width, image.height) }; def scale(length: number) = pixels(length * @00 / current); Image { ...image, width: scale(image.width), height: scale(image.height) }",
    ),
    (
        "rotate",
        1,
        &[IMAGE, ANGLE, FLAG],
        "struct Point { x: number, y: number } let turn = number::degToRad(angle); let cosine = number::cos(turn); let sine = number::sin(turn); let middleX = image.width / 2; let middleY = image.height / 2; def turned(x: number, y: number) = Point { x: cosine * x + sine * y, y: cosine * y - sine * x }; let a = turned(-middleX, -middleY); let b = turned(middleX, -middleY); let c = turned(-middleX, middleY); let d = turned(middleX, middleY); let width = pixels(ceil(max(a.x, b.x, c.x, d.x)) - floor(min(a.x, b.x, c.x, d.x))); let height = pixels(ceil(max(a.y, b.y, c.y, d.y)) - floor(min(a.y, b.y, c.y, d.y))); if flag { Image { ...image, width, height } } else { image }",
    ),
    (
        "stack",
        2,
        &[IMAGE, OTHER, THIRD, FOURTH, ORIENTATION],
        "let widest = max(widthOf(image), widthOf(other), widthOf(third), widthOf(fourth)); let tallest = max(heightOf(image), heightOf(other), heightOf(third), heightOf(fourth)); def across(part: Image | null) = match part { Image => int(1..) & round(part.width * tallest / part.height), _ => 0 }; def down(part: Image | null) = match part { Image => int(1..) & round(part.height * widest / part.width), _ => 0 }; let channels = max(depthOf(image), depthOf(other), depthOf(third), depthOf(fourth)); match orientation { Orientation::Horizontal => Image { width: across(image) + across(other) + across(third) + across(fourth), height: tallest, channels }, Orientation::Vertical => Image { width: widest, height: down(image) + down(other) + down(third) + down(fourth), channels } }",
    ),
    (
        "resolution",
        1,
        &[["preset", "Preset", "Preset::P37", "Preset::P3 | Preset::P20 | Preset::P39"]],
        "",
    ),
];

const PRESETS: usize = 40;

pub struct Node {
    pub name: String,
    pub sort: &'static str,
    pub inputs: Vec<Input>,
    pub output: String,
}

/// The sorts are interleaved, and come round again after 165.
pub fn nodes(count: usize) -> Vec<Node> {
    let sorts: Vec<_> = SORTS.iter().flat_map(|sort| std::iter::repeat_n(sort, sort.1)).collect();
    let node = |at: usize| {
        let &(sort, _, inputs, output) = sorts[at * 7 % sorts.len()];
        let arms = (0..PRESETS).map(|it| {
            format!(
                "Preset::P{it} => Image {{ width: {}, height: {} }},",
                320 + it * 96,
                240 + it * 54
            )
        });
        let output = if output.is_empty() {
            format!("match preset {{ {} }}", arms.collect::<String>())
        } else {
            output.into()
        };
        let inputs =
            inputs.iter().chain(&SETTINGS[..[2, 3, 2, 3, 2, 3, 3][at % 7]]).copied().collect();
        Node {
            name: format!("{sort}{at}"),
            sort,
            inputs,
            output: output.replace('@', &(1 + at % 4).to_string()),
        }
    };
    (0..count).map(node).collect()
}

pub fn shared() -> String {
    let presets: Vec<_> = (0..PRESETS).map(|it| format!("P{it}")).collect();
    format!("{SHARED}enum Preset {{ {} }}\n", presets.join(", "))
}

/// Each node as a struct of its inputs, two values of that, and a function. That makes about 100 KB.
pub fn as_functions(nodes: &[Node]) -> String {
    let mut text = shared();
    for Node { name, inputs, output, .. } in nodes {
        let list = |value: usize| {
            inputs.iter().map(|it| format!("    {}: {},\n", it[0], it[value])).collect::<String>()
        };
        _ = writeln!(text, "struct {name}::Inputs {{\n{}}}", list(1));
        _ = writeln!(text, "let {name}::defaults = {name}::Inputs {{\n{}}};", list(2));
        _ = writeln!(text, "let {name}::unknown = {name}::Inputs {{\n{}}};", list(3));
        _ = writeln!(text, "def {name}(\n{}) {{\n    {output}\n}}\n", list(1));
    }
    text
}

pub fn as_nodes(nodes: &[Node]) -> String {
    let node = |Node { name, inputs, output, .. }: &Node| {
        let inputs: String =
            inputs.iter().map(|it| format!("    input {}: {};\n", it[0], it[1])).collect();
        format!("node {name} {{\n{inputs}    output result = {{ {output} }};\n}}\n")
    };
    nodes.iter().map(node).collect()
}
