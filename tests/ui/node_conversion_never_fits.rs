navi::navi! {
    mod example {
        node Blur { input radius: uint via toString; }
    }
}

fn main() {}
