navi::navi! {
    mod example {
        def both(a: bool, b: bool): bool = a && b;
    }
}

fn main() {}
