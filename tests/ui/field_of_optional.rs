navi::navi! {
    mod example {
        struct Image { width: uint }
        def size(image: Image | null) = image.width;
    }
}

fn main() {}
