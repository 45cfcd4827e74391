navi::navi! {
    mod example {
        struct Image { width: int(1..) }
        node Double { input image: Image; output image = Image { width: image.width * 2 }; }
        node Inset { input outer: Image; input inner: Image; require inner.width <= outer.width; }
        group Frame {
            input image: Image;
            node large = Double { image };
            node inset = Inset { outer: image, inner: large.image };
        }
    }
}

fn main() {}
