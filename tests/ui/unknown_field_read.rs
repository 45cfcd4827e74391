navi::navi! {
    mod example {
        struct Image { width: uint }
        def size(image: Image) = image.widht;
    }
}

fn main() {}
