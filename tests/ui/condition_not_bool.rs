navi::navi! {
    mod example {
        def sign(n: int) = if n { 1 } else { 0 };
    }
}

fn main() {}
