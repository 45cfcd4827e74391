navi::navi! {
    mod example {
        struct Image { width: uint }
        let icon = Image { widht: 16 };
    }
}

fn main() {}
