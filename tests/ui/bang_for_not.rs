navi::navi! {
    mod example {
        def flip(a: bool): bool = !a;
    }
}

fn main() {}
