//! Real pixels, as one grey plane for each channel.

use image::{DynamicImage, GrayImage, Luma, imageops};
use serde::Serialize;

#[derive(Clone)]
pub struct Picture(pub Vec<GrayImage>);

/// What Navi knows of a picture. It goes by the name of the Navi struct.
#[derive(Serialize)]
struct Image {
    width: u32,
    height: u32,
    channels: usize,
}

impl Serialize for Picture {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Image { width: self.width(), height: self.height(), channels: self.0.len() }
            .serialize(serializer)
    }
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
        Self(channels.map(plane).collect())
    }
}

impl Picture {
    pub fn filled(width: u32, height: u32, channels: usize) -> Self {
        Self(vec![GrayImage::from_pixel(width, height, Luma([128])); channels])
    }

    pub fn width(&self) -> u32 {
        self.0[0].width()
    }

    pub fn height(&self) -> u32 {
        self.0[0].height()
    }

    pub fn map(&self, change: impl Fn(&GrayImage) -> GrayImage) -> Self {
        Self(self.0.iter().map(change).collect())
    }

    pub fn resized(&self, width: u32, height: u32) -> Self {
        self.map(|plane| imageops::resize(plane, width, height, imageops::FilterType::Nearest))
    }

    pub fn scaled(&self, factor: f64) -> Self {
        self.resized(
            pixels(f64::from(self.width()) * factor),
            pixels(f64::from(self.height()) * factor),
        )
    }

    /// Draws `other` at a place. Its last channel stands in for any that it lacks.
    pub fn draw(&mut self, other: &Self, x: u32, y: u32) {
        for (channel, plane) in self.0.iter_mut().enumerate() {
            imageops::replace(plane, other.channel(channel), x.into(), y.into());
        }
    }

    fn channel(&self, channel: usize) -> &GrayImage {
        &self.0[channel.min(self.0.len() - 1)]
    }

    pub fn blended(&self, other: &Self, opacity: f64) -> Self {
        let plane = |channel| {
            let at = |picture: &Self, x, y| f64::from(picture.channel(channel).get_pixel(x, y)[0]);
            let mix =
                |x, y| Luma([(at(self, x, y) * (1.0 - opacity) + at(other, x, y) * opacity) as u8]);
            GrayImage::from_fn(self.width(), self.height(), mix)
        };
        Self((0..self.0.len().max(other.0.len())).map(plane).collect())
    }

    pub fn rotated(&self, degrees: f64, expands: bool) -> Self {
        let (sine, cosine) = degrees.to_radians().sin_cos();
        let (width, height) = (f64::from(self.width()), f64::from(self.height()));
        let extent = |along: f64, across: f64| {
            if expands { along * cosine.abs() + across * sine.abs() } else { along }
        };
        let (new_width, new_height) = (extent(width, height), extent(height, width));
        self.map(|plane| {
            GrayImage::from_fn(pixels(new_width), pixels(new_height), |x, y| {
                let (x, y) =
                    (f64::from(x) + 0.5 - new_width / 2.0, f64::from(y) + 0.5 - new_height / 2.0);
                let (x, y) =
                    (x * cosine + y * sine + width / 2.0, y * cosine - x * sine + height / 2.0);
                let source =
                    (x >= 0.0 && y >= 0.0).then(|| plane.get_pixel_checked(x as u32, y as u32));
                source.flatten().copied().unwrap_or(Luma([0]))
            })
        })
    }
}

pub fn pixels(length: f64) -> u32 {
    length.round().max(1.0) as u32
}
