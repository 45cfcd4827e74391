//! The nodes around the catalogue's: where pictures come from, and where they go.

use navi::run::Items;
use std::error::Error;
use std::path::Path;
use std::sync::Arc;
use std::{fs, io};

use image::codecs::gif::{GifEncoder, Repeat};
use image::imageops::FilterType;
use image::{Delay, DynamicImage, Frame, ImageFormat, ImageReader, ImageResult};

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
        #[meta(cache = false, files)]
        node Folder {
            input path: string;
            output paths = list(string);
        } = pictures_in;

        /// Gives the path of a PNG file in a folder, named after another file.
        #[meta(files)]
        node Destination {
            input source: string;
            input folder: string;
            output path = string;
        } = destination;

        /// Writes a picture, in the format that its path ends in.
        #[meta(cache = false, files)]
        node Save {
            input image: Image;
            input path: string;
        } = save;

        /// Writes pictures as an animated GIF, one at a time. Any that failed are left out.
        #[meta(cache = false, files)]
        node Animate {
            input frames: list(Image);
            input path: string;
            #[meta(unit = " ms")]
            input delay: int(10..10000) via round = 400;
            output count = int(1..);
        } = animate;

        /// Passes on one of two pictures. The other is not even made.
        node Switch {
            input first: bool = true;
            input yes: Image if first;
            input no: Image if not first;
            output image = if first { yes } else { no };
        } = |_: bool, yes: Option<Arc<Picture>>, no: Option<Arc<Picture>>| yes.or(no).ok_or("both are off");

        /// Gives each channel as a picture of its own, however many there are.
        node Channels {
            input image: Image;
            output ...channels = List {
                item: Image { ...image, channels: 1 },
                length: image.channels,
            };
        } = operations::channels;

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
    let picture = ImageReader::open(path).map_err(Into::into).and_then(Picture::decode);
    picture.map_err(|error| format!("cannot open `{path}`: {error}"))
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

/// Each frame gets the size of the first.
fn animate(frames: Items<Arc<Picture>>, path: &str, delay: u32) -> Result<usize, Box<dyn Error>> {
    let mut frames = frames.flatten().peekable();
    let first = frames.peek().ok_or("there is no picture")?;
    let (width, height, mut count) = (first.width(), first.height(), 0);
    Path::new(path).parent().map_or(Ok(()), fs::create_dir_all)?;
    let mut encoder = GifEncoder::new_with_speed(fs::File::create(path)?, 20);
    encoder.set_repeat(Repeat::Infinite)?;
    for picture in frames {
        let pixels = DynamicImage::from(&*picture)
            .resize_to_fill(width, height, FilterType::Triangle)
            .into_rgba8();
        encoder.encode_frame(Frame::from_parts(
            pixels,
            0,
            0,
            Delay::from_numer_denom_ms(delay, 1),
        ))?;
        count += 1;
    }
    Ok(count)
}
