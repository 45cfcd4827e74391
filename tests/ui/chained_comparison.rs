navi::navi! {
    mod example {
        def inside(n: int): bool = 0 < n < 10;
    }
}

fn main() {}
