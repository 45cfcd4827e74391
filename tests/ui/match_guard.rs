navi::navi! {
    mod example {
        def sign(n: int) = match n { int if n > 0 => 1, _ => 0 };
    }
}

fn main() {}
