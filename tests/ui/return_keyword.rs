navi::navi! {
    mod example {
        def double(n: int): int { return n * 2; }
    }
}

fn main() {}
