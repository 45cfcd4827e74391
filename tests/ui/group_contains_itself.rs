navi::navi! {
    mod example {
        struct Image { width: int(1..) }
        node Double { input image: Image; output image = Image { width: image.width * 2 }; }
        group Outer {
            input image: Image;
            node inner = Inner { image };
        }
        group Inner {
            input image: Image;
            node outer = Outer { image };
        }
    }
}

fn main() {}
