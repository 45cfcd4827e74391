navi::navi! {
    mod example {
        node Pair { input a: b; input b: a; }
    }
}

fn main() {}
