navi::navi! {
    mod example {
        def either(a: bool, b: bool): bool = a || b;
    }
}

fn main() {}
