navi::navi! {
    mod example {
        struct Image { width: uint }
        let icon = Imgae { width: 16 };
    }
}

fn main() {}
