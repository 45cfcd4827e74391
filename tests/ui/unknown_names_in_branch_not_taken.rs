navi::navi! {
    mod example {
        struct Image { width: uint }
        def size(image: Image) = if true { 1 } else { flor(image.widht) };
    }
}

fn main() {}
