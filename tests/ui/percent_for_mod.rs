navi::navi! {
    mod example {
        def parity(n: int): int = n % 2;
    }
}

fn main() {}
