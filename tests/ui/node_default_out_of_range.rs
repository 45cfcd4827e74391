navi::navi! {
    mod example {
        node Blur { input radius: uint = -1; }
    }
}

fn main() {}
