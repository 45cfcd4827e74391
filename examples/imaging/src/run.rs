//! Runs a graph for real. Only the wiring and the settings are read from it, never a prediction.

use std::collections::HashMap;

use image::imageops;
use navi::{
    Type,
    graph::{Graph, NodeId},
};
use serde::Serialize;

use super::{
    catalogue::imaging::{Direction, Operation, ResizeMode, Side},
    picture::{Picture, pixels},
};

#[derive(Clone, Serialize)]
#[serde(untagged)]
pub enum Value {
    Number(f64),
    Text(String),
    Picture(Picture),
    Model(Model),
    Batch(Vec<Picture>),
}

#[derive(Clone, Copy, Serialize)]
pub struct Model {
    scale: u32,
    channels: usize,
}

/// The outputs of the nodes that have run, in the order of their definitions.
pub type Results = HashMap<NodeId, Vec<Value>>;

struct Inputs<'a> {
    graph: &'a Graph,
    node: NodeId,
    results: &'a Results,
}

impl Inputs<'_> {
    fn setting(&self, name: &str) -> Option<Type> {
        self.graph.type_of(self.node.input(name)).ok()
    }

    fn is_wired(&self, name: &str) -> bool {
        matches!(self.graph.source(self.node.input(name)), Ok(Some(_)))
    }

    fn value(&self, name: &str) -> Option<Value> {
        let Some(source) = self.graph.source(self.node.input(name)).ok()? else {
            let setting = self.setting(name)?;
            return setting
                .as_number()
                .map(Value::Number)
                .or(setting.as_str().map(|it| Value::Text(it.into())));
        };
        let outputs = self.graph.definition(source.node()).ok()?.outputs();
        let position = outputs.iter().position(|port| port.name() == source.name())?;
        self.results.get(&source.node()).map(|values| values[position].clone())
    }

    fn choice<T: TryFrom<Type>>(&self, name: &str) -> Option<T> {
        self.setting(name)?.try_into().ok()
    }

    fn number(&self, name: &str) -> Option<f64> {
        if let Value::Number(number) = self.value(name)? { Some(number) } else { None }
    }

    /// A number that is rounded, and is at least `least`.
    fn whole(&self, name: &str, least: u32) -> Option<u32> {
        Some((self.number(name)? + 0.5).floor())
            .filter(|&it| it >= least.into())
            .map(|it| it as u32)
    }

    /// A number that must be one of these as it is.
    fn one_of(&self, name: &str, allowed: &[u8]) -> Option<u8> {
        let number = self.number(name)?;
        allowed.iter().copied().find(|&it| f64::from(it) == number)
    }

    fn text(&self, name: &str) -> Option<String> {
        match self.value(name)? {
            Value::Text(text) => Some(text),
            Value::Number(number) => Some((number + 0.0).to_string()),
            _ => None,
        }
    }

    fn picture(&self, name: &str) -> Option<Picture> {
        if let Value::Picture(picture) = self.value(name)? { Some(picture) } else { None }
    }

    fn colored(&self, name: &str) -> Option<Picture> {
        self.picture(name).filter(|picture| picture.0.len() >= 3)
    }

    /// A picture of one channel, and of the size of `like`.
    fn plane(&self, name: &str, like: &Picture) -> Option<image::GrayImage> {
        let [plane] = self.picture(name)?.0.try_into().ok()?;
        (plane.dimensions() == like.0[0].dimensions()).then_some(plane)
    }

    fn batch(&self, name: &str) -> Option<Vec<Picture>> {
        if let Value::Batch(batch) = self.value(name)? { Some(batch) } else { None }
    }

    fn factor(&self) -> Option<f64> {
        self.number("percent").filter(|&percent| percent > 0.0).map(|percent| percent / 100.0)
    }
}

/// Runs one node whose sources have run. It is `None` if the node fails on these values.
pub fn run(
    graph: &Graph,
    node: NodeId,
    results: &Results,
    load: &dyn Fn(&str) -> Option<Picture>,
) -> Option<Vec<Value>> {
    let (inputs, name) = (Inputs { graph, node, results }, graph.definition(node).ok()?.name());
    Some(match name {
        "Load" => vec![Value::Picture(load(&inputs.text("path")?)?)],
        "LoadModel" => {
            let scale = inputs.one_of("scale", &[1, 2, 3, 4, 5, 6, 7, 8])?.into();
            vec![Value::Model(Model {
                scale,
                channels: inputs.one_of("channels", &[1, 3, 4])?.into(),
            })]
        }
        "Number" => vec![Value::Number(inputs.number("value")?)],
        "Text" => vec![Value::Text(inputs.text("text")?)],
        "Append" => {
            let Value::Text(separator) = inputs.value("separator")? else { return None };
            vec![Value::Text(inputs.text("first")? + &separator + &inputs.text("second")?)]
        }
        "TextLength" => vec![Value::Number(inputs.text("text")?.chars().count() as f64)],
        "Math" => vec![Value::Number(compute(&inputs).filter(|result| result.is_finite())?)],
        "Dimensions" => {
            let (width, height) = inputs.picture("image")?.0[0].dimensions();
            [width, height, width * height].map(|it| Value::Number(it.into())).into()
        }
        "SplitChannels" => inputs.colored("image")?.0[..3]
            .iter()
            .map(|it| Value::Picture(Picture(vec![it.clone()])))
            .collect(),
        "Repeat" | "ResizeBatch" | "JoinBatches" | "Interleave" => {
            vec![Value::Batch(make_batch(name, &inputs)?)]
        }
        "Create" | "Stack" | "Blend" | "MergeChannels" | "Pick" => {
            vec![Value::Picture(make_picture(name, &inputs)?)]
        }
        _ => vec![Value::Picture(change_picture(name, inputs.picture("image")?, &inputs)?)],
    })
}

fn compute(inputs: &Inputs<'_>) -> Option<f64> {
    let (a, b) = (inputs.number("a")?, inputs.number("b")?);
    Some(match inputs.choice("operation")? {
        Operation::Add => a + b,
        Operation::Subtract => a - b,
        Operation::Multiply => a * b,
        Operation::Divide => a / b,
        Operation::Maximum => a.max(b),
        Operation::Minimum => a.min(b),
    })
}

fn make_batch(name: &str, inputs: &Inputs<'_>) -> Option<Vec<Picture>> {
    Some(match name {
        "Repeat" => vec![inputs.picture("image")?; inputs.whole("count", 0)? as usize],
        "ResizeBatch" => {
            let factor = inputs.factor()?;
            inputs.batch("batch")?.iter().map(|picture| picture.scaled(factor)).collect()
        }
        "JoinBatches" => [inputs.batch("first")?, inputs.batch("second")?].concat(),
        _ => {
            let (first, second) = (inputs.batch("first")?, inputs.batch("second")?);
            (first.len() == second.len())
                .then(|| first.into_iter().zip(second).flat_map(<[_; 2]>::from).collect())?
        }
    })
}

fn make_picture(name: &str, inputs: &Inputs<'_>) -> Option<Picture> {
    let present = |names: &[&'static str]| {
        names.iter().copied().filter(|it| inputs.is_wired(it)).collect::<Vec<_>>()
    };
    Some(match name {
        "Create" => {
            let channels = inputs.one_of("channels", &[1, 2, 3, 4])?.into();
            Picture::filled(inputs.whole("width", 1)?, inputs.whole("height", 1)?, channels)
        }
        "Stack" => {
            let names = [vec!["first", "second"], present(&["third"])].concat();
            stack(
                &names.iter().map(|name| inputs.picture(name)).collect::<Option<Vec<_>>>()?,
                inputs.choice("direction")?,
            )
        }
        "Blend" => {
            let (base, overlay) = (inputs.picture("base")?, inputs.picture("overlay")?);
            let opacity = inputs.number("opacity").filter(|it| (0.0..=1.0).contains(it))?;
            (base.0[0].dimensions() == overlay.0[0].dimensions())
                .then(|| base.blended(&overlay, opacity))?
        }
        "MergeChannels" => {
            let (red, names) = (
                inputs.picture("red")?,
                [vec!["red", "green", "blue"], present(&["alpha"])].concat(),
            );
            Picture(names.iter().map(|name| inputs.plane(name, &red)).collect::<Option<_>>()?)
        }
        _ => inputs.batch("batch")?.get(inputs.whole("index", 0)? as usize)?.clone(),
    })
}

fn stack(pictures: &[Picture], direction: Direction) -> Picture {
    let (mut corner, mut size, mut places) = ((0, 0), (0, 0), Vec::new());
    for picture in pictures {
        places.push(corner);
        size = (size.0.max(corner.0 + picture.width()), size.1.max(corner.1 + picture.height()));
        corner = if direction == Direction::Horizontal { (size.0, 0) } else { (0, size.1) };
    }
    let mut stacked =
        Picture::filled(size.0, size.1, pictures.iter().map(|it| it.0.len()).fold(1, usize::max));
    pictures.iter().zip(places).for_each(|(picture, (x, y))| stacked.draw(picture, x, y));
    stacked
}

fn change_picture(name: &str, image: Picture, inputs: &Inputs<'_>) -> Option<Picture> {
    let (width, height) = (image.width(), image.height());
    Some(match name {
        "Resize" => {
            let (factor, size) =
                (inputs.factor()?, (inputs.whole("width", 1)?, inputs.whole("height", 1)?));
            match inputs.choice("mode")? {
                ResizeMode::Percentage => image.scaled(factor),
                ResizeMode::Absolute => image.resized(size.0, size.1),
            }
        }
        "ResizeToSide" => {
            let current = match inputs.choice("side")? {
                Side::Width => width,
                Side::Height => height,
                Side::Shorter => width.min(height),
                Side::Longer => width.max(height),
            };
            image.scaled(f64::from(inputs.whole("length", 1)?) / f64::from(current))
        }
        "Crop" => {
            let amount = inputs
                .whole("amount", 0)
                .filter(|&amount| amount < width.min(height).div_ceil(2))?;
            image.map(|plane| {
                imageops::crop_imm(plane, amount, amount, width - 2 * amount, height - 2 * amount)
                    .to_image()
            })
        }
        "Pad" => {
            let amount = inputs.whole("amount", 0)?;
            let mut padded =
                Picture::filled(width + 2 * amount, height + 2 * amount, image.0.len());
            padded.draw(&image, amount, amount);
            padded
        }
        "Rotate" => image.rotated(inputs.number("degrees")?, inputs.setting("expand")?.as_bool()?),
        "Flip" => match inputs.choice("direction")? {
            Direction::Horizontal => image.map(imageops::flip_horizontal),
            Direction::Vertical => image.map(imageops::flip_vertical),
        },
        "ApplyMask" => {
            Picture([&inputs.colored("image")?.0[..3], &[inputs.plane("mask", &image)?]].concat())
        }
        "Grayscale" => Picture(vec![image.0[(image.0.len() - 1) / 2].clone()]),
        "Upscale" => {
            let Value::Model(model) = inputs.value("model")? else { return None };
            let size = [width, height].map(|side| pixels(f64::from(side * model.scale)));
            (model.channels == image.0.len()).then(|| image.resized(size[0], size[1]))?
        }
        _ => return None,
    })
}
