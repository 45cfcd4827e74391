//! What the nodes do. Each function may count on all that its node's definition says of the inputs.

use std::sync::Arc;

use image::imageops;
use navi::Typed;

use crate::imaging::{self, Direction, Operation, ResizeMode, Side};
use crate::picture::{Picture, TooLarge};

type Made = Result<Picture, TooLarge>;

#[derive(Typed)]
#[navi(imaging::Model)]
pub struct Model {
    pub scale: u32,
    pub channels: u8,
}

/// The mode decides which of the others are on.
pub fn resize(
    image: &Picture,
    _: ResizeMode,
    percent: Option<f64>,
    width: Option<f64>,
    height: Option<f64>,
) -> Made {
    match width.zip(height) {
        Some((width, height)) => image.resized(width, height),
        None => image.scaled(percent.unwrap_or(100.0) / 100.0),
    }
}

pub fn resize_to_side(image: &Picture, length: f64, side: Side) -> Made {
    let current = match side {
        Side::Width => image.width(),
        Side::Height => image.height(),
        Side::Shorter => image.width().min(image.height()),
        Side::Longer => image.width().max(image.height()),
    };
    image.scaled(length / f64::from(current))
}

pub fn crop(image: &Picture, amount: u32) -> Picture {
    let (width, height) = (image.width() - 2 * amount, image.height() - 2 * amount);
    image.map(|plane| imageops::crop_imm(plane, amount, amount, width, height).to_image())
}

pub fn pad(image: &Picture, amount: u32) -> Made {
    let [width, height] =
        [image.width(), image.height()].map(|it| f64::from(it) + 2.0 * f64::from(amount));
    let mut padded = Picture::filled(width, height, image.channels())?;
    padded.draw(image, amount, amount);
    Ok(padded)
}

pub fn flip(image: &Picture, direction: Direction) -> Picture {
    match direction {
        Direction::Horizontal => image.map(imageops::flip_horizontal),
        Direction::Vertical => image.map(imageops::flip_vertical),
    }
}

pub fn stack(
    first: &Picture,
    second: &Picture,
    third: Option<&Picture>,
    direction: Direction,
) -> Made {
    lined_up(&[first, second].into_iter().chain(third).collect::<Vec<_>>(), direction)
}

pub fn strip(images: &[&Picture]) -> Made {
    lined_up(images, Direction::Horizontal)
}

fn lined_up(pictures: &[&Picture], direction: Direction) -> Made {
    let (mut corner, mut size, mut places) = ((0.0, 0.0), (0.0_f64, 0.0_f64), Vec::new());
    for picture in pictures {
        places.push(corner);
        size = (
            size.0.max(corner.0 + f64::from(picture.width())),
            size.1.max(corner.1 + f64::from(picture.height())),
        );
        corner = if direction == Direction::Horizontal { (size.0, 0.0) } else { (0.0, size.1) };
    }
    let mut all = Picture::filled(
        size.0,
        size.1,
        pictures.iter().map(|it| it.channels()).fold(1, usize::max),
    )?;
    pictures.iter().zip(places).for_each(|(picture, (x, y))| all.draw(picture, x as u32, y as u32));
    Ok(all)
}

pub fn apply_mask(image: &Picture, mask: &Picture) -> Picture {
    Picture::of([&image.planes[..3], &mask.planes].concat())
}

pub fn split_channels(image: &Picture) -> (Picture, Picture, Picture) {
    [0, 1, 2].map(|channel| Picture::of(vec![image.planes[channel].clone()])).into()
}

pub fn channels(image: &Picture) -> Vec<Picture> {
    image.planes.iter().map(|plane| Picture::of(vec![plane.clone()])).collect()
}

pub fn merge_channels(
    red: &Picture,
    green: &Picture,
    blue: &Picture,
    alpha: Option<&Picture>,
) -> Picture {
    Picture::of(
        [red, green, blue].into_iter().chain(alpha).map(|it| it.planes[0].clone()).collect(),
    )
}

pub fn grayscale(image: &Picture) -> Picture {
    Picture::of(vec![image::DynamicImage::from(image).into_luma8()])
}

pub fn upscale(image: &Picture, model: &Model) -> Made {
    image.scaled(model.scale.into())
}

pub fn dimensions(image: &Picture) -> (u32, u32, u32) {
    (image.width(), image.height(), image.width() * image.height())
}

pub fn math(a: f64, operation: Operation, b: f64) -> f64 {
    match operation {
        Operation::Add => a + b,
        Operation::Subtract => a - b,
        Operation::Multiply => a * b,
        Operation::Divide => a / b,
        Operation::Maximum => a.max(b),
        Operation::Minimum => a.min(b),
    }
}

pub fn resize_batch(batch: &[&Picture], percent: f64) -> Result<Vec<Picture>, TooLarge> {
    batch.iter().map(|picture| picture.scaled(percent / 100.0)).collect()
}

pub fn interleave(first: Vec<Arc<Picture>>, second: Vec<Arc<Picture>>) -> Vec<Arc<Picture>> {
    first.into_iter().zip(second).flat_map(<[_; 2]>::from).collect()
}
