navi::navi! {
    mod example {
        struct Image { width: int(1..) }
        node Double { input image: Image; output image = Image { width: image.width * 2 }; }
        node Blend { input a: Image; input b: Image { width: a.width }; output image = a; }
        group Ghost {
            input image: Image;
            node large = Double { image };
            node blend = Blend { a: image, b: large.image };
            output image = blend.image;
        }
    }
}

fn main() {}
