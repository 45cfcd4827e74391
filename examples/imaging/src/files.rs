//! The nodes around the catalogue's: where pictures come from, and where they go.

use std::{fs, io, path::Path};

use image::{DynamicImage, ImageFormat, ImageResult};

use crate::{Picture, operations};

navi::navi! {
    /// Every node.
    pub mod all {
        use crate::catalogue::nodes;

        /// Draws a colourful picture to try things on.
        node Sample {
            input width: int(1..2048) via round = 320;
            input height: int(1..2048) via round = 200;
            output image = Image { width, height, channels: 3 };
        } = Picture::sample;

        /// Lists the pictures in a folder, or just one file.
        #[meta(cache = false)]
        node Folder {
            input path: string;
            output paths = list(string);
        } = pictures_in;

        /// Gives the path of a PNG file in a folder, named after another file.
        node Destination {
            input source: string;
            input folder: string;
            output path = string;
        } = destination;

        /// Writes a picture, in the format that its path ends in.
        #[meta(cache = false)]
        node Save {
            input image: Image;
            input path: string;
        } = save;

        /// Puts any number of pictures side by side.
        node Strip {
            input ...images: Image;
            output strip = Image {
                width: number::add(...[for image in images => image.width]) & int(1..),
                height: max(1, ...[for image in images => image.height]),
                channels: max(1, ...[for image in images => image.channels]),
            } else "There is no picture";
        } = operations::strip;
    }
}

pub fn load(path: &str) -> Result<Picture, String> {
    image::open(path).map(Picture::from).map_err(|error| format!("cannot open `{path}`: {error}"))
}

fn pictures_in(path: &str) -> Result<Vec<String>, String> {
    if Path::new(path).is_file() {
        return Ok(vec![path.to_owned()]);
    }
    let entries = fs::read_dir(path)
        .and_then(|entries| entries.map(|it| Ok(it?.path())).collect::<io::Result<Vec<_>>>());
    let mut paths = entries.map_err(|error| format!("cannot read `{path}`: {error}"))?;
    paths.retain(|path| path.is_file() && ImageFormat::from_path(path).is_ok());
    paths.sort();
    Ok(paths.iter().map(|path| path.display().to_string()).collect())
}

/// `a.jpg` becomes `a.jpg.png`, so that it cannot meet `a.png`.
fn destination(source: &str, folder: &str) -> Result<String, String> {
    let name = Path::new(source).file_name().unwrap_or_default().display().to_string();
    let path = Path::new(folder).join(if name.ends_with(".png") { name } else { name + ".png" });
    if path
        .canonicalize()
        .is_ok_and(|own| Path::new(source).canonicalize().is_ok_and(|it| it == own))
    {
        return Err(format!("`{source}` would be overwritten"));
    }
    Ok(path.display().to_string())
}

fn save(image: &Picture, path: &str) -> ImageResult<()> {
    Path::new(path).parent().map_or(Ok(()), fs::create_dir_all)?;
    DynamicImage::from(image).save(path)
}
