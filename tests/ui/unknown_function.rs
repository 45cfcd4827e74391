navi::navi! {
    mod example {
        def root(n: 0..) = sqrt(n);
    }
}

fn main() {}
