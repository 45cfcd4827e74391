navi::navi! {
    mod example {
        def double(n: int): int { n * 2; }
    }
}

fn main() {}
