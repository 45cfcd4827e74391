//! `tensors MODEL.onnx` prints each tensor's name and shape. Without a file, it shows a small network.

use std::{
    env,
    io::{self, Write},
    process::ExitCode,
};

use navi::{Error, Source};
use tensors::{Model, Network};

fn shapes(model: Result<Model, Error>) -> Result<String, Error> {
    let shapes = Network::build(&model?)?.shapes()?;
    Ok(shapes.iter().map(|(name, shape)| format!("{}\t{shape}\n", name.escape_debug())).collect())
}

fn demonstration() -> Result<String, Error> {
    let text = include_str!("digits.json");
    let mut shown = shapes(Model::parse(&Source::new("digits.json", text)))?;
    shown += "\nIf the pooling is given a stride of 1, the last layer's weights no longer fit:\n";
    let mistaken = text.replace(r#""strides": [2, 2]"#, r#""strides": [1, 1]"#);
    shown += &shapes(Model::parse(&mistaken.into())).unwrap_or_else(|error| format!("{error}\n"));
    Ok(shown)
}

fn main() -> ExitCode {
    let report = match &env::args_os().skip(1).collect::<Vec<_>>()[..] {
        [] => demonstration().map_err(|error| error.to_string()),
        [path] => shapes(Model::read(path.as_ref())).map_err(|error| error.to_string()),
        _ => Err("usage: tensors [MODEL.onnx | MODEL.json]".to_owned()),
    };
    let write = |text: String| match io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.to_string()),
        _ => Ok(()),
    };
    report.and_then(write).map_or_else(
        |message| {
            eprintln!("error: {message}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
