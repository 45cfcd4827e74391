navi::navi! {
    mod example {
        def half(n: int): int = n / 2;
    }
}

fn main() {}
