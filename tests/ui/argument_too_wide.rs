navi::navi! {
    mod example {
        def stars(n: int) = string::repeat("*", n);
    }
}

fn main() {}
