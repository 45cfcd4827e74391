navi::navi! {
    mod example {
        node Halve { input size: uint; output half: uint = size / 2; }
    }
}

fn main() {}
