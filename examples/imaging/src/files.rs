//! The nodes around the catalogue's: where pictures come from, and where they go.

use std::{fs, io, path::Path};

use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader, ImageResult, Limits};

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

/// A camera's picture is turned as its EXIF data says.
pub fn load(path: &str) -> Result<Picture, String> {
    let upright = || -> ImageResult<DynamicImage> {
        let mut decoder = ImageReader::open(path)?.into_decoder()?;
        // As `image::open` does, or a small file could claim a vast picture.
        Limits::default().reserve(decoder.total_bytes())?;
        let orientation = decoder.orientation()?;
        let mut image = DynamicImage::from_decoder(decoder)?;
        image.apply_orientation(orientation);
        Ok(image)
    };
    upright().map(Picture::from).map_err(|error| format!("cannot open `{path}`: {error}"))
}

fn pictures_in(path: &str) -> Result<Vec<String>, String> {
    if Path::new(path).is_file() {
        return Ok(vec![path.to_owned()]);
    }
    let entries = fs::read_dir(path)
        .and_then(|entries| entries.map(|it| Ok(it?.path())).collect::<io::Result<Vec<_>>>());
    let mut paths = entries.map_err(|error| format!("cannot read `{path}`: {error}"))?;
    paths.retain(|path| {
        path.is_file() && ImageFormat::from_path(path).is_ok_and(|it| it.reading_enabled())
    });
    paths.sort();
    Ok(paths.iter().map(|path| path.display().to_string()).collect())
}

/// No two sources get one name: `a.png` stays, `a.jpg` becomes `a.jpg.png`, and that `a.jpg.png.png`.
fn destination(source: &str, folder: &str) -> Result<String, String> {
    let source = Path::new(source);
    let name = source.file_name().unwrap_or_default().display().to_string();
    let stays = name.strip_suffix(".png").is_some_and(|stem| ImageFormat::from_path(stem).is_err());
    let path = Path::new(folder).join(if stays { name } else { name + ".png" });
    // Any picture that lies beside the source may be a source too.
    let folder_of = |file: &Path| std::path::absolute(file).ok()?.parent()?.canonicalize().ok();
    let folders_of =
        |file: &Path| [folder_of(file), file.canonicalize().ok().and_then(|it| folder_of(&it))];
    if path.exists()
        && folders_of(&path).iter().any(|it| it.is_some() && folders_of(source).contains(it))
    {
        return Err(format!("`{}` would be overwritten", path.display()));
    }
    Ok(path.display().to_string())
}

fn save(image: &Picture, path: &str) -> ImageResult<()> {
    Path::new(path).parent().map_or(Ok(()), fs::create_dir_all)?;
    DynamicImage::from(image).save(path)
}
