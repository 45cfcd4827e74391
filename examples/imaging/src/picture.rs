//! Real pixels, as one grey plane for each channel.

use std::fmt;
use std::io::{BufRead, Seek};

use image::{
    DynamicImage, GrayImage, ImageBuffer, ImageDecoder, ImageReader, ImageResult, Limits, Luma,
    Pixel, Rgb, RgbImage, imageops,
};

use crate::imaging;

const MOST_PIXELS: f64 = 1e8;

/// A picture of one to four channels.
#[derive(Clone, Debug, PartialEq, navi::Typed)]
#[navi(imaging::Image, width = Self::width, height = Self::height, channels = Self::channels)]
pub struct Picture {
    /// They are all of one size.
    #[navi(skip)]
    pub planes: Vec<GrayImage>,
}

/// A picture that would not fit in memory.
#[derive(Debug)]
pub struct TooLarge;

impl fmt::Display for TooLarge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the picture would have over {MOST_PIXELS} pixels")
    }
}

/// Whole pixels, of which there is always at least one.
fn size(width: f64, height: f64) -> Result<(u32, u32), TooLarge> {
    let (width, height) = (width.round().max(1.0), height.round().max(1.0));
    if width * height > MOST_PIXELS { Err(TooLarge) } else { Ok((width as u32, height as u32)) }
}

impl From<DynamicImage> for Picture {
    fn from(image: DynamicImage) -> Self {
        let (rgba, color) = (image.to_rgba8(), image.color());
        let channels = (0..4)
            .filter(|&it| it == 0 || if it == 3 { color.has_alpha() } else { color.has_color() });
        let plane = |channel| {
            GrayImage::from_fn(rgba.width(), rgba.height(), |x, y| {
                Luma([rgba.get_pixel(x, y)[channel]])
            })
        };
        Self::of(channels.map(plane).collect())
    }
}

impl From<&Picture> for DynamicImage {
    fn from(picture: &Picture) -> Self {
        match picture.channels() {
            1 => Self::ImageLuma8(picture.interleaved()),
            2 => Self::ImageLumaA8(picture.interleaved()),
            3 => Self::ImageRgb8(picture.interleaved()),
            _ => Self::ImageRgba8(picture.interleaved()),
        }
    }
}

impl Picture {
    /// The picture with these planes.
    pub fn of(planes: Vec<GrayImage>) -> Self {
        Self { planes }
    }

    /// Reads a file. A camera's picture is turned as its EXIF data says.
    pub fn decode(reader: ImageReader<impl BufRead + Seek>) -> ImageResult<Self> {
        let mut decoder = reader.into_decoder()?;
        // As `image::open` does, or a small file could claim a vast picture.
        Limits::default().reserve(decoder.total_bytes())?;
        let orientation = decoder.orientation()?;
        let mut image = DynamicImage::from_decoder(decoder)?;
        image.apply_orientation(orientation);
        Ok(image.into())
    }

    /// A grey picture.
    pub fn filled(width: f64, height: f64, channels: usize) -> Result<Self, TooLarge> {
        let (width, height) = size(width, height)?;
        Ok(Self::of(vec![GrayImage::from_pixel(width, height, Luma([128])); channels]))
    }

    /// A Julia set.
    pub fn sample(width: u32, height: u32) -> Self {
        let pixel = |x, y| {
            let place = |at: u32, side: u32| {
                (f64::from(at) - f64::from(side) / 2.0) * 3.2 / f64::from(width)
            };
            let orbit =
                std::iter::successors(Some((place(x, width), place(y, height))), |(a, b)| {
                    Some((a * a - b * b - 0.79, 2.0 * a * b + 0.15))
                });
            let share = (orbit.take(96).take_while(|(a, b)| a * a + b * b < 4.0).count() as f64
                / 96.0)
                .sqrt();
            Rgb([share * 330.0 - 30.0, share * share * 230.0 + 25.0, 150.0 - share * 110.0]
                .map(|it| it as u8))
        };
        DynamicImage::from(RgbImage::from_fn(width, height, pixel)).into()
    }

    /// The number of columns.
    pub fn width(&self) -> u32 {
        self.planes[0].width()
    }

    /// The number of rows.
    pub fn height(&self) -> u32 {
        self.planes[0].height()
    }

    /// The number of planes.
    pub fn channels(&self) -> usize {
        self.planes.len()
    }

    /// The bytes of its pixels.
    pub fn bytes(&self) -> usize {
        self.planes.iter().map(|plane| plane.len()).sum()
    }

    /// Changes each plane alike.
    pub fn map(&self, change: impl Fn(&GrayImage) -> GrayImage) -> Self {
        Self::of(self.planes.iter().map(change).collect())
    }

    fn interleaved<P: Pixel<Subpixel = u8>>(&self) -> ImageBuffer<P, Vec<u8>> {
        ImageBuffer::from_fn(self.width(), self.height(), |x, y| {
            let all = [0, 1, 2, 3].map(|channel| self.channel(channel).get_pixel(x, y)[0]);
            *P::from_slice(&all[..P::CHANNEL_COUNT.into()])
        })
    }

    pub(crate) fn resized(&self, width: f64, height: f64) -> Result<Self, TooLarge> {
        let (width, height) = size(width, height)?;
        Ok(self.map(|plane| imageops::resize(plane, width, height, imageops::FilterType::Triangle)))
    }

    /// Both sides times a factor.
    pub fn scaled(&self, factor: f64) -> Result<Self, TooLarge> {
        self.resized(f64::from(self.width()) * factor, f64::from(self.height()) * factor)
    }

    /// Draws `other` at a place. Its last channel stands in for any that it lacks.
    pub(crate) fn draw(&mut self, other: &Self, x: u32, y: u32) {
        for (channel, plane) in self.planes.iter_mut().enumerate() {
            imageops::replace(plane, other.channel(channel), x.into(), y.into());
        }
    }

    fn channel(&self, channel: usize) -> &GrayImage {
        &self.planes[channel.min(self.channels() - 1)]
    }

    pub(crate) fn blended(&self, other: &Self, opacity: f64) -> Self {
        let plane = |channel| {
            let at = |picture: &Self, x, y| f64::from(picture.channel(channel).get_pixel(x, y)[0]);
            let mix =
                |x, y| Luma([(at(self, x, y) * (1.0 - opacity) + at(other, x, y) * opacity) as u8]);
            GrayImage::from_fn(self.width(), self.height(), mix)
        };
        Self::of((0..self.channels().max(other.channels())).map(plane).collect())
    }

    pub(crate) fn rotated(&self, degrees: f64, expands: bool) -> Result<Self, TooLarge> {
        let (sine, cosine) = degrees.to_radians().sin_cos();
        let (width, height) = (f64::from(self.width()), f64::from(self.height()));
        let extent = |along: f64, across: f64| {
            if expands { along * cosine.abs() + across * sine.abs() } else { along }
        };
        let (new_width, new_height) = (extent(width, height), extent(height, width));
        let (columns, rows) = size(new_width, new_height)?;
        Ok(self.map(|plane| {
            GrayImage::from_fn(columns, rows, |x, y| {
                let (x, y) =
                    (f64::from(x) + 0.5 - new_width / 2.0, f64::from(y) + 0.5 - new_height / 2.0);
                let (x, y) =
                    (x * cosine + y * sine + width / 2.0, y * cosine - x * sine + height / 2.0);
                let source =
                    (x >= 0.0 && y >= 0.0).then(|| plane.get_pixel_checked(x as u32, y as u32));
                source.flatten().copied().unwrap_or(Luma([0]))
            })
        }))
    }
}
