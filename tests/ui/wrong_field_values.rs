navi::navi! {
    mod example {
        struct Image { width: uint, height: uint }
        let icon = Image { width: -1, height: "tall" };
    }
}

fn main() {}
