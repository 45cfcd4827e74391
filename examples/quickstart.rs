//! Defines a few types, and computes with them.

use navi::{Type, navi};

navi! {
    /// Pictures, as far as their shape goes.
    pub mod imaging {
        /// A picture's shape.
        struct Image { width: int(1..), height: int(1..), channels: int(1..) }
        enum Fit { Cover, Contain }

        def upscale(image: Image, scale: int(1..)): Image {
            Image { ...image, width: image.width * scale, height: image.height * scale }
        }

        intrinsic def shout(text: string): string = shout;
    }
}

fn shout(text: &str) -> String {
    text.to_uppercase()
}

fn main() -> Result<(), navi::Error> {
    let scope = imaging::scope();
    let big: Type = scope.eval("upscale(Image { width: 640, height: 480, channels: 3 }, 2 | 4)")?;
    println!("{big}");
    println!("{}", scope.eval(r#"shout("a" | "b")"#)?);
    let again = scope.function("upscale")?.call(&[big, Type::from(2)])?;
    println!("{again}");

    // Each definition is also a Rust item.
    let icon = imaging::Image::builder().width(16).height(16).build()?;
    println!("{}", imaging::upscale(icon, 4)?.short());
    Ok(())
}
