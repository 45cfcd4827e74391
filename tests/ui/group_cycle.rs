navi::navi! {
    mod example {
        struct Image { width: int(1..) }
        node Double { input image: Image; output image = Image { width: image.width * 2 }; }
        group Large {
            node first = Double { image: second.image };
            node second = Double { image: first.image };
        }
    }
}

fn main() {}
