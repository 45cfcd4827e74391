navi::navi! {
    mod example {
        node Shrink { input size: uint; output smaller = -1 - size & uint; }
    }
}

fn main() {}
