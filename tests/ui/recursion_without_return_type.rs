navi::navi! {
    mod example {
        def count(n: uint) = match n { 0 => 0, _ => 1 + count(n - 1) };
    }
}

fn main() {}
