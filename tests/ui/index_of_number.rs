navi::navi! {
    mod example {
        def first(sizes: int) = sizes[0];
    }
}

fn main() {}
