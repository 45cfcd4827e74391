#![deny(deprecated)]

navi::navi! {
    mod example {
        struct Tool { clone: bool, toString: bool }
    }
}

fn main() {}
