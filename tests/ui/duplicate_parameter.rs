navi::navi! {
    mod example {
        def add2(a: int, a: int) = a;
    }
}

fn main() {}
