navi::navi! {
    mod example {
        def falling(n: int): int = -n ** 2;
    }
}

fn main() {}
