navi::navi! {
    mod example {
        struct Image { width: int(1..) }
        node Double { input image: Image; output image = Image { width: image.width * 2 }; }
        group Large {
            input image: Image;
            node once = Double { imgae: image };
        }
        group Larger {
            input image: Image;
            node once = Double { image };
            output image = once.picture;
        }
    }
}

fn main() {}
