navi::navi! {
    mod example {
        def grow(n: int): int = grow(n + 1);
        let huge = grow(0);
    }
}

fn main() {}
