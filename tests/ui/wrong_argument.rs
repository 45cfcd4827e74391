navi::navi! {
    mod example {
        def size(n: int) = string::len(n);
    }
}

fn main() {}
