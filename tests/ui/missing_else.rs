navi::navi! {
    mod example {
        def sign(n: int): int = if n > 0 { 1 };
    }
}

fn main() {}
