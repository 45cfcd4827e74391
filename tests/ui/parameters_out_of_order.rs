#![deny(deprecated)]

navi::navi! {
    mod example {
        node Less { input left: int; input right: int; output n = left - right; }
            = |right: i32, left: i32| left - right;
    }
}

fn main() {}
