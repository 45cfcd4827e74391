navi::navi! {
    mod example {
        def upTo(n: uint) = 0..n;
    }
}

fn main() {}
