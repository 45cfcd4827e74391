#![deny(deprecated)]

navi::navi! {
    mod nodes {
        node Next { input n: int; output same: n = n + 1; }
    }
}

fn main() {}
