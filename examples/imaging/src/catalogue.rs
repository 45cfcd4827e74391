//! The nodes of a small image editor, which the examples and some tests share.

use std::sync::Arc;

use navi::run::Value;

use crate::operations::{self, Model};
use crate::{Picture, files};

navi::navi! {
    /// The types that flow along the wires.
    pub mod imaging {
        /// A picture's shape.
        struct Image { width: int(1..), height: int(1..), channels: int(1..4) }
        /// A network that enlarges pictures.
        struct Model { scale: int(1..8), channels: 1 | 3 | 4 }

        enum ResizeMode { Percentage, Absolute }
        enum Side { Width, Height, Shorter, Longer }
        enum Direction { Horizontal, Vertical }
        enum Operation { Add, Subtract, Multiply, Divide, Maximum, Minimum }

        /// A length in whole pixels, of which there is always at least one.
        def pixels(length: float): int(1..) = max(round(length), 1);

        def scaled(image: Image, factor: float): Image {
            Image {
                ...image,
                width: pixels(image.width * factor),
                height: pixels(image.height * factor),
            }
        }

        assert set::equals(
            scaled(Image { width: 10, height: 1 }, 0.25),
            Image { width: 3, height: 1 },
        );
    }

    /// The node definitions.
    pub mod nodes {
        use super::imaging;

        /// Reads a picture from a file.
        node Load {
            #[file("png", "jpg", "jpeg")]
            input path: string;
            output image = Image;
        } = files::load;

        /// Makes a grey picture.
        node Create {
            input width: int(1..) via round = 64;
            input height: int(1..) via round = 64;
            input channels: int(1..4) = 3;
            output image = Image { width, height, channels };
        } = Picture::filled;

        /// Picks a network.
        node LoadModel {
            input scale: int(1..8) = 2;
            input channels: 1 | 3 | 4 = 3;
            output model = Model { scale, channels };
        } = |scale: u32, channels: u8| Model { scale, channels };

        /// A number to wire to several inputs.
        node Number {
            input value: float = 1;
            output value = value;
        } = |value: f64| value;

        /// A text to wire to several inputs.
        node Text {
            input text: string via toString = "";
            output text = text;
        } = |text: String| text;

        /// Resizes by a percentage, or to a size.
        node Resize {
            input image: Image;
            input mode: ResizeMode = ResizeMode::Percentage;
            #[meta(label = "scale", unit = "%", step = 1)]
            input percent: 0!..!inf = 100 if mode == ResizeMode::Percentage;
            input width: int(1..) via round = 256 if mode == ResizeMode::Absolute;
            input height: int(1..) via round = 256 if mode == ResizeMode::Absolute;
            output resized = match mode {
                ResizeMode::Percentage => scaled(image, percent / 100),
                ResizeMode::Absolute => Image { ...image, width, height },
            };
        } = operations::resize;

        /// Resizes so that one side has a length, and keeps the proportions.
        node ResizeToSide {
            input image: Image;
            input length: int(1..) via round = 256;
            input side: Side = Side::Longer;
            let current = match side {
                Side::Width => image.width,
                Side::Height => image.height,
                Side::Shorter => min(image.width, image.height),
                Side::Longer => max(image.width, image.height),
            };
            let resized = scaled(image, length / current);
            output resized = match side {
                Side::Width => Image { ...resized, width: length },
                Side::Height => Image { ...resized, height: length },
                _ => resized,
            };
        } = operations::resize_to_side;

        /// Cuts a border from every side.
        node Crop {
            input image: Image;
            #[meta(unit = "px")]
            input amount: uint via round = 0;
            let width = (image.width - amount * 2) & int(1..);
            let height = (image.height - amount * 2) & int(1..);
            output cropped = Image { ...image, width, height } else "The crop leaves no pixels";
        } = operations::crop;

        /// Adds a border to every side.
        node Pad {
            input image: Image;
            #[meta(unit = "px")]
            input amount: uint via round = 0;
            output padded = Image {
                ...image,
                width: image.width + amount * 2,
                height: image.height + amount * 2,
            };
        } = operations::pad;

        /// Turns a picture, and grows it to hold the corners if asked to.
        node Rotate {
            input image: Image;
            #[meta(unit = "°", step = 1)]
            input degrees: float = 90;
            input expand: bool = true;
            let cosine = abs(number::cos(number::degToRad(degrees)));
            let sine = abs(number::sin(number::degToRad(degrees)));
            let width = pixels(image.width * cosine + image.height * sine);
            let height = pixels(image.width * sine + image.height * cosine);
            output rotated = if expand { Image { ...image, width, height } } else { image };
        } = Picture::rotated;

        /// Mirrors a picture.
        node Flip {
            input image: Image;
            input direction: Direction = Direction::Horizontal;
            output flipped = image;
        } = operations::flip;

        /// Puts up to three pictures side by side, or one above the other.
        node Stack {
            input first: Image;
            input second: Image;
            input third: Image | null;
            input direction: Direction = Direction::Horizontal;
            let width = match third {
                Image => third.width,
                null => 0,
            };
            let height = match third {
                Image => third.height,
                null => 0,
            };
            let channels = max(
                first.channels,
                second.channels,
                match third {
                    Image => third.channels,
                    null => 1,
                },
            );
            output stacked = match direction {
                Direction::Horizontal => Image {
                    width: first.width + second.width + width,
                    height: max(first.height, second.height, height),
                    channels,
                },
                Direction::Vertical => Image {
                    width: max(first.width, second.width, width),
                    height: first.height + second.height + height,
                    channels,
                },
            };
        } = operations::stack;

        /// Mixes two pictures of one size.
        node Blend {
            input base: Image;
            input overlay: Image { width: base.width, height: base.height };
            input opacity: 0..1 = 0.5;
            output blended = Image { ...overlay, channels: max(base.channels, overlay.channels) };
        } = Picture::blended;

        /// Makes a picture transparent where a mask is dark.
        node ApplyMask {
            input image: Image { channels: 3 | 4 };
            input mask: Image { width: image.width, height: image.height, channels: 1 };
            output masked = Image { ...mask, channels: 4 };
        } = operations::apply_mask;

        /// Gives each colour as a picture of its own.
        node SplitChannels {
            input image: Image { channels: 3 | 4 };
            output red = Image { ...image, channels: 1 };
            output green = red;
            output blue = red;
        } = operations::split_channels;

        /// Joins single channels into one picture.
        node MergeChannels {
            input red: Image { channels: 1 };
            input green: red;
            input blue: red;
            input alpha: red | null;
            output merged = Image {
                ...(green & blue),
                channels: match alpha {
                    null => 3,
                    _ => 4,
                },
            } else "The channels differ in size";
        } = operations::merge_channels;

        /// Keeps only the brightness.
        node Grayscale {
            input image: Image;
            output gray = Image { ...image, channels: 1 };
        } = operations::grayscale;

        /// Enlarges a picture with a network.
        node Upscale {
            input image: Image;
            input model: Model;
            output upscaled = if image.channels == model.channels {
                Image {
                    width: image.width * model.scale,
                    height: image.height * model.scale,
                    channels: image.channels & model.channels,
                }
            } else {
                error(
                    concat(
                        "The model takes ",
                        toString(model.channels),
                        " channels, not ",
                        toString(image.channels),
                    )
                )
            };
        } = operations::upscale;

        /// Measures a picture.
        node Dimensions {
            input image: Image;
            output width = image.width;
            output height = image.height;
            output area = width * height;
        } = operations::dimensions;

        /// Computes with two numbers.
        node Math {
            input a: float = 0;
            input operation: Operation = Operation::Add;
            input b: float = 1;
            output result = float & match operation {
                Operation::Add => a + b,
                Operation::Subtract => a - b,
                Operation::Multiply => a * b,
                Operation::Divide => a / b,
                Operation::Maximum => max(a, b),
                Operation::Minimum => min(a, b),
            } else "This divides by zero";
        } = operations::math;

        /// Joins two texts.
        node Append {
            input first: string via toString = "";
            input second: string via toString = "";
            input separator: string = " ";
            output text = concat(first, separator, second);
        } = |first: &str, second: &str, separator: &str| [first, second].join(separator);

        /// Counts the characters of a text.
        node TextLength {
            input text: string via toString;
            output length = string::len(text);
        } = |text: &str| text.chars().count();

        /// Makes a batch of copies of a picture.
        node Repeat {
            input image: Image;
            input count: uint via round = 2;
            output batch = List { item: image, length: count };
        } = |image: Arc<Picture>, count: u16| vec![image; count.into()];

        /// Resizes every picture of a batch.
        node ResizeBatch {
            input batch: list(Image);
            #[meta(label = "scale", unit = "%", step = 1)]
            input percent: 0!..!inf = 100;
            output batch = List { ...batch, item: scaled(batch.item, percent / 100) };
        } = operations::resize_batch;

        /// Puts one batch after another.
        node JoinBatches {
            input first: list(Image);
            input second: list(Image);
            output batch = list::concat(first, second);
        } = |first: Vec<Value>, second: Vec<Value>| [first, second].concat();

        /// Takes turns between two batches of one length.
        node Interleave {
            input first: list(Image);
            input second: List { item: Image, length: first.length };
            output batch = List { item: first.item | second.item, length: second.length * 2 };
        } = operations::interleave;

        /// Takes one picture out of a batch.
        node Pick {
            input batch: list(Image);
            input index: uint via round = 0;
            output image = (list::get(batch, index) & Some).value
                else "The batch has no such picture";
        } = |batch: &[&Value], index: usize| batch[index].clone();
    }
}
