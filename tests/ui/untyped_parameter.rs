navi::navi! {
    mod example {
        def double(n) = n * 2;
    }
}

fn main() {}
