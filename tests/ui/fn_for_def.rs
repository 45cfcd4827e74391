navi::navi! {
    mod example {
        fn double(n: int): int = n * 2;
    }
}

fn main() {}
