navi::navi! {
    mod example {
        node Root { input n: int; output root = n & uint else 404; }
    }
}

fn main() {}
